"""Calibration against planted truths, closed forms and finite differences. All counts here are made up."""

import dataclasses
import shutil
import warnings

import numpy as np
import pandas as pd
import pytest
from public_data import SHARED, needs_shared
from towns import grid_town, roads
from typer.testing import CliRunner

from cityhaul.agents import simulate
from cityhaul.analysis import calibrate
from cityhaul.analysis.calibration.files import with_traffic, write_calibrated
from cityhaul.analysis.calibration.response import Response
from cityhaul.analysis.calibration.trips import conjugate_gradients
from cityhaul.cli.app import app
from cityhaul.scenarios import InputError, InputWarning, load, make_scenario, read_network, read_trips
from cityhaul.scenarios.scenario import rules_of
from cityhaul.sim import assign

ONE_HOUR = {"day.start": "08:00", "day.end": "09:00"}


def disturbed(trips, random):
    by_origin, by_destination = random.normal(size=(2, max(trips.origin.max(), trips.destination.max()) + 1))
    logs = by_origin[trips.origin] + by_destination[trips.destination] + random.normal(size=len(trips))
    return trips.scaled(np.exp(0.3 * logs))


def counts_of(assignment, links, start=480):
    table = {"link": assignment.network.link_ids[links], "period_start": start, "count": assignment.flow[links]}
    return pd.DataFrame(table | {"minutes": assignment.minutes[links]})


def corridor(settings=ONE_HOUR):
    """1,000 cars an hour from a to e, on one road that forks between b and d."""
    links = roads(*((one, other, 1.0, 2000, 0.15) for one, other in ("ab", "bc", "cd", "bd", "de")))
    trips = pd.DataFrame({"origin": ["a"], "destination": ["e"], "cars": [1000]})
    return make_scenario(links, trips=trips, settings=settings)


@pytest.fixture(scope="module")
def town():
    """A town whose 7:00 and 8:00 have 30% more cars than it thinks, and slower roads; and its calibration."""
    ban = {"start": "07:00", "end": "07:30", "links": [3, 4]}
    scenario = grid_town({"traffic.scale": 1.1, "seed": 5, "freight.split": True, "bans": [ban]})
    customers = scenario.customers.assign(earliest=scenario.customers["earliest"] + 0.25, late_cost=3.0, soft=True)
    customers.loc[0, ["earliest", "latest"]] = 0.0, np.inf
    fleet = scenario.fleet.assign(count=[np.inf, 8, 8], departure=[np.nan, 400.0, np.nan])
    scenario = scenario.replace(customers=customers, fleet=fleet)
    real = dataclasses.replace(scenario.network, b=1.1, power=3.0)
    tables = [
        counts_of(assign(real, scenario.trips[period].scaled(1.3)), np.arange(0, 80, 2), 360 + 60 * period)
        for period in (1, 2)
    ]
    return scenario, pd.concat(tables), calibrate(scenario, pd.concat(tables))


@needs_shared
@pytest.mark.parametrize(("name", "hold_out"), [("anaheim", 0.2), ("chicago-sketch", 0.0)])
@pytest.mark.filterwarnings("ignore::cityhaul.scenarios.InputWarning")
def test_a_planted_truth_is_recovered(name, hold_out):
    network = read_network(SHARED / "data/tntp" / name / "net.tntp")
    trips, random = read_trips(SHARED / "data/tntp" / name / "trips.tntp", network), np.random.default_rng(11)
    second = network.link_type == sorted(set(network.link_type))[min(1, len(set(network.link_type)) - 1)]
    real = dataclasses.replace(network, b=np.where(second, 0.3, 0.2), power=np.where(second, 3.0, 4.5))
    truth, prior = assign(real, trips), disturbed(trips, random)
    counted, others = np.split(random.permutation(network.link_count), [int(0.3 * network.link_count)])
    scenario = make_scenario(network, trips=prior, settings=ONE_HOUR)

    found = calibrate(scenario, counts_of(truth, counted), hold_out=hold_out).scenario

    before, after = assign(real, prior).flow, assign(found.network, found.trips[0]).flow
    geh = np.sqrt(2 * (after - truth.flow) ** 2 / (after + truth.flow + 1e-9))
    assert (geh[counted] < 5).mean() >= 0.9
    assert np.linalg.norm((after - truth.flow)[others]) <= 0.5 * np.linalg.norm((before - truth.flow)[others])
    roads_proper = network.free_flow_minutes > 0
    assert found.network.b[roads_proper] == pytest.approx(real.b[roads_proper], rel=0.1)
    assert found.network.power[roads_proper] == pytest.approx(real.power[roads_proper], rel=0.1)


@pytest.mark.parametrize(("method", "dispersion"), [("pairwise", 1e6), ("logit", 0.5)])
def test_the_response_is_the_derivative_of_the_equilibrium(method, dispersion):
    scenario, random = grid_town(), np.random.default_rng(0)
    network, trips, preload = scenario.network, scenario.trips[1], random.uniform(0, 40, 80)
    options = {"method": method, "gap": 1e-13 if method == "pairwise" else 1e-10, "preload": preload}
    base, change = assign(network, trips, **options), random.normal(size=len(trips))
    moved = assign(network, trips.scaled(1 + 0.01 * change / trips.cars), start=base, **options)
    response, values = Response(base, preload, dispersion), random.normal(size=80)
    assert response.flows(change) == pytest.approx((moved.flow - base.flow) / 0.01, abs=0.01)
    assert response.credit(values) @ change == pytest.approx(values @ response.flows(change))


def test_conjugate_gradients_solve_a_positive_definite_system():
    root, wanted = np.random.default_rng(0).normal(size=(2, 20, 20))
    matrix = root.T @ root + np.eye(20)
    assert conjugate_gradients(matrix.dot, wanted[0], 1e-20) == pytest.approx(np.linalg.solve(matrix, wanted[0]))


def test_the_figures_are_those_of_the_scenario_that_comes_back(town):
    scenario, _, result = town
    rows = result.counts[result.counts["period_start"] == 420]
    for when, source in (("before", scenario), ("after", result.scenario)):
        flow = assign(source.network, source.trips[1], gap=1e-10).flow[::2]
        assert rows[f"flow_{when}"].to_numpy() == pytest.approx(flow, abs=1.0)
    row = result.counts.iloc[3]
    assert row["geh_before"] ** 2 == pytest.approx(
        2 * (row["flow_before"] - row["count"]) ** 2 / (row["flow_before"] + row["count"])
    )
    assert result.fit["rmse"][1] == pytest.approx(np.linalg.norm(result.counts.eval("flow_after - count")) / 80**0.5)
    assert (result.trips["trips_after"] / result.trips["trips_before"]).tolist() == pytest.approx([1.3, 1.3], rel=0.01)
    assert result.delays[["b_after", "power_after"]].iloc[0].tolist() == pytest.approx([1.1, 3.0], rel=0.01)
    for period in (0, 3, 4):
        assert np.array_equal(result.scenario.trips[period].cars, scenario.trips[period].cars)


def test_counts_held_out_do_not_reach_the_trial_fit(town):
    scenario, counts, result = town
    held = result.counts["held_out"].to_numpy()
    assert held.sum() == 16 and np.array_equal(held[:40], held[40:])
    with pytest.warns(InputWarning):
        spoiled = calibrate(
            scenario, counts.assign(count=counts["count"] * (1 + held), minutes=counts["minutes"] + held)
        )
    for column in ("flow_held_out", "minutes_held_out"):
        assert np.array_equal(spoiled.counts[column][held], result.counts[column][held])


def test_the_folder_holds_the_same_scenario_with_all_its_freight(town, tmp_path):
    scenario, _, result = town
    result.save(tmp_path)
    loaded = load(tmp_path / "scenario.toml")
    for name in ("depots", "fleet", "customers"):
        pd.testing.assert_frame_equal(getattr(loaded, name), getattr(scenario, name))
    files = {"network": True, "traffic": {"trips"}, "freight": {"depots", "fleet", "customers"}}
    assert loaded.settings.model_dump(exclude=files) == scenario.settings.model_dump(exclude=files)
    assert np.array_equal(loaded.network.b, result.scenario.network.b)
    for read, written in zip(loaded.trips, result.scenario.trips, strict=True):
        assert np.array_equal(read.cars, written.cars)
    assert len(list(tmp_path.glob("trips*.csv"))) == 3
    assert simulate(loaded.replace({"equilibrium.max_days": 1}), threads=1).unserved.empty


def test_the_folder_keeps_further_windows_and_loads_and_an_areas_file(tmp_path):
    files = {
        "links.csv": "from,to,free_flow_minutes,capacity\n1,2,1,900\n2,1,1,900\n",
        "nodes.csv": "node,x,y\n1,1000,1000\n2,2000,1000\n",
        "trips.csv": "origin,destination,cars\n1,2,500\n",
        "depots.csv": "id,node\nyard,1\n",
        "fleet.csv": "depot,capacity,capacity_pallets\nyard,9,4\n",
        "customers.csv": "id,node,demand,demand_pallets,earliest,latest,earliest_2,latest_2\n"
        "shop,2,1,2,7:00,8:00,14:00,15:00\nbar,2,1,0,,,,\n",
        "maps/east.geojson": '{"type": "Polygon", "coordinates": [[[1500, 500], [2500, 500], [2000, 1500]]]}',
        "scenario.toml": 'network = {links = "links.csv", nodes = "nodes.csv"}\ntraffic.trips = "trips.csv"\n'
        'freight = {depots = "depots.csv", fleet = "fleet.csv", customers = "customers.csv"}\n'
        'areas = [{name = "east", outline = "maps/east.geojson"}]\n',
    }
    (tmp_path / "city" / "maps").mkdir(parents=True)
    for name, text in files.items():
        (tmp_path / "city" / name).write_text(text)
    scenario = load(tmp_path / "city")
    calibrate(scenario, pd.DataFrame({"link": [1], "period_start": 420, "count": 700})).save(tmp_path / "out")
    shutil.rmtree(tmp_path / "city")
    loaded = load(tmp_path / "out")
    for name in ("fleet", "customers"):
        pd.testing.assert_frame_equal(getattr(loaded, name), getattr(scenario, name), check_like=True)
    assert rules_of(loaded).areas["east"].nodes.tolist() == [False, True]


@pytest.mark.filterwarnings("ignore::cityhaul.scenarios.InputWarning")
def test_a_further_load_is_not_taken_for_a_first_that_is_all_zero(tmp_path):
    road = corridor(ONE_HOUR)
    yard, *_, shop = road.network.node_ids
    scenario = road.replace(
        depots=pd.DataFrame({"id": ["yard"], "node": yard}),
        fleet=pd.DataFrame({"depot": ["yard"], "capacity": 9}),
        customers=pd.DataFrame({"id": ["shop"], "node": shop, "demand": 0, "demand_parcels": 20}),
    )
    write_calibrated(tmp_path, with_traffic(scenario, scenario.network, {}))
    assert load(tmp_path).customers.filter(like="demand").to_dict("list") == {"demand": [0], "demand_parcels": [20]}


def test_a_scenario_with_queues_is_told_that_the_fit_has_none():
    with pytest.warns(InputWarning, match="the fit is made without queues"):
        calibrate(corridor(ONE_HOUR | {"traffic.queues": True}), pd.DataFrame({"link": [1], "count": [1000]}))


def test_the_trucks_of_a_run_share_the_roads():
    scenario = grid_town({"equilibrium.max_days": 1, "freight.scale": 30, "freight.double_parking": 0.4})
    run = simulate(scenario, threads=1)
    counts = run.links.rename(columns={"cars": "count"}).query("period_start == 420")
    counts = counts[["link", "period_start", "count", "minutes"]]
    result = calibrate(scenario, counts, trucks=run, hold_out=0)
    assert result.scenario.network.b == pytest.approx(scenario.network.b, rel=1e-3)
    assert result.trips["change_by_pair"][0] < 1e-3
    with warnings.catch_warnings(action="ignore"):
        cars_alone = calibrate(scenario, counts, hold_out=0)
    assert result.fit["rmse_minutes"][1] < 0.01 * cars_alone.fit["rmse_minutes"][1]


def test_a_closure_holds_in_the_periods_that_are_counted():
    scenario = corridor(ONE_HOUR | {"closures": [{"start": "08:00", "end": "09:00", "links": [4]}]})
    result = calibrate(scenario, pd.DataFrame({"link": [2, 4], "count": [1300, 0]}))
    assert result.counts["flow_before"].tolist() == [1000, 0]
    assert result.scenario.trips[0].cars == pytest.approx([1300], abs=2)
    with pytest.raises(InputError, match='link "4" is closed'):
        calibrate(scenario, pd.DataFrame({"link": [4], "count": [50]}))


def test_times_on_links_without_counts_use_the_modelled_flows():
    scenario = grid_town()
    truth = assign(dataclasses.replace(scenario.network, b=0.5, power=2.5), scenario.trips[1].scaled(1.2))
    counts = counts_of(truth, np.arange(80), 420)
    counts.loc[::2, "minutes"], counts.loc[1::2, "count"] = np.nan, np.nan
    result = calibrate(scenario, counts, hold_out=0)
    assert result.delays[["b_after", "power_after"]].iloc[0].tolist() == pytest.approx([0.5, 2.5], rel=0.05)


def test_a_wrong_count_and_a_wrong_time_are_named_and_move_little(town):
    scenario, counts, _ = town
    counts = counts.reset_index(drop=True)
    row = int(counts["count"][:40].idxmax())
    counts.loc[row, "count"] *= 10
    counts.loc[50, "minutes"] *= 4
    with pytest.warns(InputWarning):
        result = calibrate(scenario, counts, hold_out=0)
        without = calibrate(scenario, counts.drop(index=row), hold_out=0).counts["flow_after"]
    assert any(f"(link {counts['link'][row]}) at 07:00: it counts" in text for text in result.warnings)
    assert any(f"(link {counts['link'][50]}) at 08:00: it took" in text for text in result.warnings)
    assert result.counts["flow_after"].drop(index=row).to_numpy() == pytest.approx(without, abs=25)
    assert result.delays["b_after"][0] == pytest.approx(1.1, rel=0.05)


@pytest.mark.parametrize(
    ("links", "cars", "named"),
    [
        ([2, 3], [400, 900], r"node c at 08:00 .* 400 cars an hour enter by row 2 \(link 2\), but 900 .* row 3"),
        ([1, 5], [1500, 800], r"the 3 nodes .* 1,500 cars an hour enter by row 2 \(link 1\), but 800 .*link 5"),
        ([1, 4], [500, 900], r"500 cars an hour enter by row 2 \(link 1\), but 900 cars an hour leave by row 3"),
        ([1, 1], [500, 1500], "rows 2 and 3 contradict each other: they count 500 and 1,500"),
    ],
)
def test_contradictions_are_named(tmp_path, links, cars, named):
    pd.DataFrame({"link": links, "period_start": "8:00", "count": cars}).to_csv(tmp_path / "c.csv", index=False)
    with pytest.warns(InputWarning) as caught:
        calibrate(corridor(), tmp_path / "c.csv")
    assert pd.Series([str(warning.message) for warning in caught]).str.contains(named).sum() == 1


def test_counts_that_differ_by_chance_meet_between():
    result = calibrate(corridor(), pd.DataFrame({"link": [1, 5], "count": [1480, 1520]}))
    assert not result.warnings
    assert result.scenario.trips[0].cars == pytest.approx([1500], abs=2)


def test_every_fault_in_the_counts_is_reported_at_once(tmp_path):
    (tmp_path / "c.csv").write_text("link,period_start,count\n9,8:00,10\n1,8:20,10\n2,480,-4\n3,9:00,\n4,,5\n")
    with pytest.raises(InputError) as error:
        calibrate(corridor({}), tmp_path / "c.csv")
    assert sorted(problem.split(".csv, ")[1].split(".")[0] for problem in error.value.problems) == [
        'row 2: link "9" is not in the network',
        'row 3: period_start "8:20" starts no period',
        'row 4: count "-4" is out of range',
        "row 5: count is blank, and the row has no minutes either",
        "row 6: period_start is blank",
    ]


def test_times_in_seconds_and_a_scenario_without_cars_are_refused():
    counts = pd.DataFrame({"link": [1, 5], "count": 900, "minutes": 66})
    with pytest.raises(InputError, match="If they are seconds"):
        calibrate(corridor(), counts)
    with pytest.raises(InputError, match="no car trips"):
        calibrate(corridor(ONE_HOUR | {"traffic.scale": 0}), counts)


def test_the_command_keeps_others_files_and_writes_a_scenario_that_checks(tmp_path):
    (tmp_path / "links.csv").write_text("from,to,free_flow_minutes,capacity\n1,2,1,900\n2,3,1,900\n")
    (tmp_path / "trips.csv").write_text("origin,destination,cars\n1,3,500\n")
    (tmp_path / "scenario.toml").write_text('[network]\nlinks = "links.csv"\n[traffic]\ntrips = "trips.csv"\n')
    (tmp_path / "counts.csv").write_text("link,period_start,count\n1,420,700\n2,07:00,700\n")
    command = ["calibrate", str(tmp_path / "scenario.toml"), "--counts", str(tmp_path / "counts.csv"), "--out"]
    assert CliRunner().invoke(app, [*command, str(tmp_path)]).exit_code == 2
    done = CliRunner().invoke(app, [*command, str(tmp_path / "out")])
    assert done.exit_code == 0 and "100% of the 2 counts have a GEH under 5, against 0% before" in done.output
    assert [trips.cars[0] for trips in load(tmp_path / "out").trips[:3]] == pytest.approx([500, 700, 500], abs=1)
    assert "GEH" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
