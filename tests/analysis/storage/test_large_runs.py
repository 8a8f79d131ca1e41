"""What a whole city's run writes, tried on a small one."""

import json

import pandas as pd
import pytest
from pyarrow.parquet import ParquetFile
from street_maps import STREET, town, write_map
from towns import grid_town, roads

from cityhaul.agents import City, simulate
from cityhaul.analysis import compare, open_run, run_scenario, save_geojson, save_run
from cityhaul.analysis.storage import map_files
from cityhaul.analysis.storage.output import check_folder
from cityhaul.analysis.storage.run_folder import run_files
from cityhaul.scenarios import InputError, load, make_scenario
from cityhaul.scenarios.fingerprint import fingerprint
from cityhaul.scenarios.starter import own_city

PARQUET = {"output.links": "parquet"}
SQUARE = {1: (0, 0), 2: (300, 0), 3: (300, 300), 4: (0, 300)}, {1: ([1, 2, 3, 4, 1], STREET)}


def link_files(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("links.*"))


@pytest.mark.parametrize("ids", [[7, 8], ["=1", "007"]])
def test_parquet_has_the_table_that_csv_has_and_takes_its_place(tmp_path, ids):
    scenario = make_scenario(
        roads(("a", "b", 5, 100, 1), ("b", "a", 5, 100, 1)).assign(link=ids),
        depots=pd.DataFrame({"id": ["yard"], "node": "a"}),
        customers=pd.DataFrame({"id": ["shop"], "node": "b"}),
    )
    save_run(simulate(scenario), tmp_path, pages=False)
    assert link_files(tmp_path) == ["first_day/links.csv", "links.csv"]
    from_csv = open_run(tmp_path)
    save_run(simulate(scenario.replace(PARQUET)), tmp_path, pages=False)
    assert link_files(tmp_path) == ["first_day/links.parquet", "links.parquet"]
    opened = open_run(tmp_path)
    for links in (opened.links, opened.first_day.links, pd.read_parquet(tmp_path / "links.parquet")):
        pd.testing.assert_frame_equal(links, from_csv.links, check_exact=True)
    assert opened.links["link"].tolist()[:2] == ids
    assert "output" not in compare(from_csv, opened).answer


def test_a_damaged_parquet_file_is_named(tmp_path):
    save_run(simulate(grid_town(PARQUET, customers=4)), tmp_path, pages=False)
    path = tmp_path / "links.parquet"
    whole = path.read_bytes()
    cars = ParquetFile(path).read(["cars"])["cars"].to_numpy()
    at = whole.index(cars[0].tobytes())  # a number too irregular to have been compressed
    flipped = whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]
    path.write_bytes(flipped)
    assert (pd.read_parquet(path)["cars"] != cars).any(), "only a checksum shows this damage"
    for damaged in (b"", whole[:500], flipped):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match=r"(?s)links\.parquet: it cannot be read.*Run the scenario again"):
            open_run(tmp_path)


def test_the_form_of_the_output_is_no_change_of_inputs_and_spares_a_users_file(tmp_path):
    scenario = grid_town(customers=4)
    assert fingerprint(scenario.replace(PARQUET)) == fingerprint(scenario)
    (tmp_path / "links.parquet").write_text("mine")
    with pytest.raises(InputError, match=r"has links\.parquet"):
        run_scenario(scenario.replace(PARQUET), tmp_path)
    check_folder(tmp_path, run_files("csv"))


@pytest.mark.parametrize(("most_rows", "form"), [(10, "parquet"), (1000, "csv")])
def test_init_chooses_parquet_for_a_large_network(tmp_path, monkeypatch, most_rows, form):
    monkeypatch.setattr(own_city, "MOST_CSV_ROWS", most_rows)
    path = own_city.write_own_city(tmp_path / "city", {"network": write_map(tmp_path, *SQUARE)}, {})
    assert load(path).settings.output.links == form


def test_a_large_export_keeps_every_link_and_names_each_column_that_it_leaves_out(tmp_path, monkeypatch):
    run = simulate(town(write_map(tmp_path, *SQUARE), (100, 0), {"shop": (300, 150)}))
    monkeypatch.setattr(map_files, "MOST_LINK_PERIODS", 1)
    with pytest.warns(UserWarning, match="--whole") as said:
        brief = json.loads(save_geojson(run, tmp_path / "brief")[0].read_text("utf-8"))
    whole = json.loads(save_geojson(run, tmp_path / "whole", whole=True)[0].read_text("utf-8"))
    assert brief["description"] == str(said[0].message) and "description" not in whole
    for few, every in zip(brief["features"], whole["features"], strict=True):
        assert few["geometry"] == every["geometry"]
        assert few["properties"] == pytest.approx(
            {key: every["properties"][key] for key in few["properties"]}, abs=1e-4
        )
    left_out = set(every["properties"]) - set(few["properties"])
    assert {"cars_0600", "capacity"} < left_out
    assert all(name.rstrip("_0123456789") in brief["description"] for name in left_out)


def test_a_city_that_frees_its_skims_runs_and_goes_on_as_one_that_keeps_them(monkeypatch):
    def stops():
        city = City(grid_town({"freight.scale": 40, "network.junctions": True}, customers=8))
        city.run_model()
        city.step()
        return city.result().stops

    kept = stops()
    monkeypatch.setattr("cityhaul.agents.city.LARGE_CITY", 0)
    pd.testing.assert_frame_equal(stops(), kept, check_exact=True)
