"""From `cityhaul init --network` to a run and its exports."""

import io
import json
import re
import shlex
import shutil
from pathlib import Path

import h5py
import networkx as nx
import numpy as np
import osmium
import pandas as pd
import pytest
from public_data import SHARED, needs_shared
from typer.testing import CliRunner

from cityhaul.agents import simulate
from cityhaul.analysis import open_run, save_geojson, save_run, to_networkx
from cityhaul.cli.app import app
from cityhaul.scenarios import load, read_network

TUTORIAL = Path(__file__).resolve().parents[3] / "docs" / "tutorial.md"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def cityhaul(line, status=0):
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == status, result.stderr
    return result.stdout + result.stderr


def layer(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))["features"]


def test_the_tutorial(write, grid_osm):
    text = TUTORIAL.read_text(encoding="utf-8")
    with osmium.SimpleWriter("city.osm.pbf") as writer:
        for item in osmium.FileProcessor(write("city.osm", grid_osm)):
            writer.add(item)
    for name, table in re.findall(r"`(\w+\.(?:csv|xlsx))`[^`]*```csv\n(.*?)```", text, re.DOTALL):
        pd.read_csv(io.StringIO(table)).to_excel(name, index=False) if "xlsx" in name else write(name, table)
    commands = re.findall(r"^cityhaul (.*)", "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)), re.MULTILINE)
    assert len(commands) >= 4
    *commands, comparison = commands
    said = "".join(map(cityhaul, commands))
    totals = re.findall(r"`(\d+ (?:customers|trucks), .*?)`", text)
    assert len(totals) == 2 and all(line in said for line in totals) and "warning" not in said
    for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(code, {})
    run = open_run("results")
    assert run.converged and run.unserved.empty and len(run.sites) == 7
    assert "Made up: the car trips" in Path("results/report.html").read_text(encoding="utf-8")
    assert "OpenStreetMap contributors" in Path("results/playback.html").read_text(encoding="utf-8")

    (ban,) = re.findall(r"```toml\n(.*?)```", text, re.DOTALL)
    write("city/ban.toml", Path("city/scenario.toml").read_text(encoding="utf-8") + ban)
    cityhaul(f"{comparison} --replications 1")
    outcomes = pd.read_csv("ban/customers.csv", index_col="customer")["outcome"]
    assert outcomes.index[outcomes == "no longer served"].tolist() == ["Bakery"]


def test_a_network_alone_is_enough_and_can_be_moved_with_its_scenario(write, grid_osm, tmp_path):
    write("old/maps/city.osm", grid_osm)
    assert "Made up: the deliveries" in cityhaul("init old/city --network old/maps/city.osm --set day.end=10:00")
    shutil.move("old", "new")
    scenario = load("new/city")
    assert len(scenario.settings.traffic.profile) == 4 and scenario.settings.generate.congestion is None
    assert simulate(scenario.replace({"traffic.sampled_cars": 100})).converged
    assert "already has scenario.toml" in cityhaul("init new/city --network new/maps/city.osm", 2)


def test_customers_without_depots_get_one_for_each_carrier(write, grid_osm):
    write("city.osm", grid_osm)
    write("c.csv", "id,carrier,lon,lat\na,red,24.94,60.17\nb,blue,24.95,60.17\n")
    assert "2 of 2 depots are generated" in cityhaul("init city --network city.osm --customers c.csv")
    assert load("city").carriers == ["red", "blue"]


def test_nothing_is_written_unless_it_loads(write, grid_osm):
    write("city.osm", grid_osm)
    write("c.csv", "id,lon,lat\na,60.17,24.94\n")
    assert "Swap longitude and latitude" in cityhaul("init city --network city.osm --customers c.csv", 2)
    assert "--network" in cityhaul("init city --customers c.csv", 2) and not Path("city").exists()


@pytest.fixture
def utm_run(town):
    """Node 2 is where UTM zone 31 has 3 degrees east on the equator."""
    nodes = "node,x,y\n1,499250,0\n2,500000,0\n3,500750,0\n"
    run = simulate(town({"day.end": "08:00", "network.crs": "EPSG:32631"}, nodes=nodes, customers="id,node\ncafé,2\n"))
    save_run(run, "run", pages=False)
    return run


def test_geojson_is_in_the_right_place(utm_run):
    assert open_run("run").network.crs == "EPSG:32631"
    cityhaul("export run")
    links, (tour,), stops = (layer(f"run/map/{name}.geojson") for name in ("links", "tours", "stops"))
    yard = [pytest.approx(3 - 750 / 0.9996 / 111_319.49, abs=1e-7), 0]
    assert (
        [stop["geometry"]["coordinates"] for stop in stops] == tour["geometry"]["coordinates"] == [yard, [3, 0], yard]
    )
    assert stops[1]["properties"]["site"] == "café" and tour["properties"]["capacity"] is None
    first = links[0]["properties"]
    assert (first["cars_0700"], first["cars_a_day"], first["truck_passes"]) == (100, 200, 1)
    assert open_run("run").converged


def test_coordinates_of_no_known_system_are_not_exported_as_degrees(town):
    save_run(
        simulate(town({"day.end": "08:00"}, nodes="node,x,y\n1,499250,0\n2,500000,0\n3,500750,0\n")), "run", pages=False
    )
    assert "--crs" in cityhaul("export run", 2)
    cityhaul("export run --crs EPSG:32631 --out gis")
    assert layer("gis/links.geojson")[0]["geometry"]["coordinates"][1] == [3, 0]


def test_the_loaded_graph_goes_out_and_comes_back(utm_run):
    graph = to_networkx(utm_run)
    assert nx.shortest_path_length(graph, 1, 3, "minutes_0700") == pytest.approx(15 * (1 + 0.15 * 0.1**4), rel=1e-6)
    cityhaul("export run --out loaded.graphml")
    for back in (read_network(graph), read_network("loaded.graphml")):
        order = back.link_index.find(utm_run.network.link_ids)
        assert back.crs == "EPSG:32631" and back.free_flow_minutes[order].tolist() == [10, 10, 5, 5]


def test_matrices_go_out_as_omx(utm_run):
    cityhaul("matrices run --out m.omx")
    assert "100 trips an hour were read" in cityhaul("assign links.csv trips.csv --zone-minutes z.omx")
    with h5py.File("m.omx") as file, h5py.File("z.omx") as zones:
        assert file.attrs["OMX_VERSION"] == b"0.2" and file.attrs["SHAPE"].tolist() == [2, 2]
        assert [name.decode() for name in file["lookup/site"]] == ["yard", "café"] and file["data/km_0600"].chunks
        assert file["data/minutes_0700"][()] == pytest.approx(np.array([[0, 10.00015], [10, 0]]), abs=2e-5)
        assert zones["lookup/node"][()].tolist() == [1, 3] and zones["data/minutes"][1, 0] == 15
    assert "Converged" in cityhaul("assign links.csv 'z.omx#minutes'")
    assert "is one of the inputs" in cityhaul("assign links.csv 'z.omx#minutes' --zone-minutes z.omx", 2)


@needs_shared
@pytest.mark.filterwarnings("ignore:.*read as nodes")
@pytest.mark.parametrize(
    ("source", "options", "centre"),
    [
        ("osm/Helsinki.osm.pbf", "", (24.94, 60.17)),
        ("osm/favoriten.graphml", "--set generate.trips_per_hour=15000", (16.38, 48.16)),
        ("gmns/lima", "--set network.length_unit=ft", (-84.11, 40.74)),
    ],
)
def test_real_cities_go_from_init_to_a_converged_run(source, options, centre):
    start = (
        f"init city --network {shlex.quote(str(SHARED / 'data' / source))} --set day.end=10:00 --set generate.shops=20"
    )
    if "length_unit" in options:
        assert options in cityhaul(start, 2)
    cityhaul(f"{start} {options}")
    run = simulate(load("city", {"traffic.sampled_cars": 100}))
    assert run.converged and run.unserved.empty
    stops = layer(save_geojson(run, "map")[2])
    assert np.median([stop["geometry"]["coordinates"] for stop in stops], axis=0) == pytest.approx(centre, abs=0.06)
