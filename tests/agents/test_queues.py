"""The whole loop with queues."""

import dataclasses
import shutil

import numpy as np
import pandas as pd
import pytest
from audit_queues import audit
from queue_towns import bridge, corridor, first_day, rush_wait
from towns import grid_town

from cityhaul.agents import simulate
from cityhaul.agents.loop import road_users
from cityhaul.analysis import departure_study, open_run, reliability_study, run_scenario
from cityhaul.analysis.figures.theme import QUEUE
from cityhaul.analysis.link_queues import queue_lengths
from cityhaul.analysis.playback.frames import Frames
from cityhaul.scenarios import InputError

TOWN = {
    "traffic.queues": True,
    "traffic.cars_per_agent": 2,
    "day.end": "09:00",
    "traffic.profile": [0.6, 1.3, 0.5],
    "freight.scale": 5,
    "freight.double_parking": 0.3,
    "search.first_iterations": 20,
    "search.daily_iterations": 5,
    "equilibrium.max_days": 2,
    "equilibrium.carrier_share": 0.0,
}
FEW = {"traffic.cars_per_agent": 4}


@pytest.fixture(scope="module")
def town_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("queues")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(road_users, "MOST_SIMPY_LINKS", 0)
        run_scenario(grid_town(TOWN, customers=12), folder, threads=2)
    return folder


def eventful_town(spillback):
    """With docks, turns, a slow truck, a ban, a closure, and links that hold a few cars."""
    town = grid_town(customers=12)
    links = town.network
    onward = [(one, other) for one in range(40) for other in np.flatnonzero(links.tail == links.head[one])]
    turns = pd.DataFrame(links.link_ids[np.array(onward)], columns=["from_link", "to_link"]).assign(minutes=0.2)
    rules = {
        "bans": [{"start": "06:40", "end": "07:10", "links": list(range(1, 30))}],
        "closures": [{"start": "07:05", "end": "07:25", "links": [9, 10, 51]}],
        "traffic.spillback": spillback,
        "traffic.cars_per_agent": 4,
        "traffic.capacity_scale": 0.6,
        "equilibrium.queue_gap": 0.9,
    }
    tables = {"depots": town.depots.assign(docks=1, loading_minutes=8), "fleet": town.fleet.assign(max_speed_kmh=20)}
    scenario = grid_town(TOWN | rules, customers=12, turns=turns, **tables)
    scenario.network.length_km[::2] = 0.1
    return scenario


@pytest.mark.parametrize("spillback", [False, True])
def test_simpy_and_the_compiled_loader_drive_the_same_day(spillback):
    city = first_day(eventful_town(spillback))
    day = city.traffic.day
    assert [car.arrive for car in city.cars] == pytest.approx(day.car_arrivals, abs=1e-6)
    for truck, loaded in zip(city.trucks, day.drives, strict=True):
        assert truck.driven.drive is not loaded
        assert np.concatenate(truck.driven.drive.timing) == pytest.approx(np.concatenate(loaded.timing), abs=1e-6)
    assert day.loading.held_minutes.any() and day.counts.queue.max() > 10
    assert day.loading.gridlocks.any() == spillback

    vehicles, loading = day.vehicles, day.loading
    at = np.concatenate([np.arange(*span) for span in zip(vehicles.first_link, vehicles.end_link, strict=True)])
    assert (loading.left[at] >= loading.joined[at]).all()
    for link in range(city.scenario.network.link_count):
        own = at[vehicles.links[at] == link]
        in_order = own[np.lexsort((loading.left[own], loading.joined[own]))]
        assert (np.diff(loading.left[in_order]) >= 0).all(), "first in, first out"


def test_a_truck_waits_in_the_cars_queue_and_adds_to_it():
    fleet = pd.DataFrame({"depot": ["yard"], "departure": ["08:00"], "pce": 100})
    run = simulate(bridge(fleet=fleet), threads=1)
    out = run.stops["arrive"].iloc[1] - run.stops["depart"].iloc[0]
    assert out == pytest.approx(10 + rush_wait(480), abs=0.5)
    cars = run.cars[run.cars["depart"].between(470, 540)]
    expected = 10 + rush_wait(cars["depart"]) + (cars["depart"] > 480) * 60 * 100 / 2000
    assert (cars["arrive"] - cars["depart"]).to_numpy() == pytest.approx(expected.to_numpy(), abs=0.5)
    assert run.converged and run.summary["overload"] is None


def test_a_double_parked_truck_takes_capacity_while_it_stands():
    """For 10 minutes the bridge passes 1,000 of the 1,800 that come in an hour."""
    fleet = pd.DataFrame({"depot": ["yard"], "departure": ["06:20"]})
    run = simulate(bridge({"freight.double_parking": 0.5}, fleet=fleet, profile=[0.9, 0.9], b=1e-9), threads=1)
    assert run.queues["queue"].max() == pytest.approx(800 / 6, abs=10)


def test_the_departure_study_names_the_end_of_the_rush_as_worst_and_the_static_one_owns_up():
    times = ["06:00", "08:00", "09:00", "10:00"]
    study = departure_study(bridge(FEW | {"day.end": "12:00"}, b=0.15), times=times, workers=1)
    out = 60 * study.results["truck_driving_hours"].to_numpy()[:4] - 10
    assert out == pytest.approx([10, 28, 46, 28], abs=1) and "the worst time, 09:00" in study.answer
    static = departure_study(bridge({"traffic.queues": False}, b=0.15), times=times[2:], workers=1)
    assert any("above capacity" in text and "traffic.queues = true" in text for text in static.caveats)
    assert not any("capacity" in text for text in study.caveats)


def test_carriers_plan_round_a_queue_that_outlasts_its_period():
    """To be there by 10:10, and not to wait, it must leave before the queue is long, although 09:00 has few cars."""
    scenario = bridge(FEW)
    run = simulate(scenario.replace(customers=scenario.customers.assign(earliest=590, latest=610)), threads=1)
    depart = run.stops["depart"].iloc[0]
    assert run.stops["arrive"].iloc[1] == pytest.approx(depart + 10 + rush_wait(depart), abs=1)
    assert run.converged and run.summary["late_stops"] == 0 and run.summary["unserved"] == 0


def test_an_incident_leaves_a_queue_on_a_bad_day():
    calm = {f"bad_days.{name}_spread": 0 for name in ("day", "link", "service")}
    scenario = bridge(
        FEW | calm, profile=[0.9] * 3, b=1e-9, fleet=pd.DataFrame({"depot": ["yard"], "departure": "08:00"})
    )
    scenario = scenario.replace(customers=scenario.customers.assign(latest=495))
    shares = [
        reliability_study(scenario.replace({"bad_days.incidents": count}), days=20, workers=1).results["on_time_share"]
        for count in (0, 6)
    ]
    assert shares[0].iloc[0] == 1 and shares[1].iloc[0] < 0.7


def test_a_queue_that_never_clears_is_named_with_the_setting():
    run = simulate(corridor([("A", "B", 5, 6000), ("B", "C", 5, 1500)], profile=[1], settings=FEW))
    assert "BC (" in run.summary["overload"] and "traffic.capacity_scale" in run.summary["overload"]


def test_the_audit_passes(town_folder):
    audit(town_folder)


@pytest.mark.parametrize(
    ("name", "column", "complaint"),
    [("queues", "outflow", "capacity"), ("truck_links", "leave", "ends at"), ("queues", "minutes", "link times")],
)
def test_the_audit_fails_on_a_tampered_folder(town_folder, tmp_path, name, column, complaint):
    folder = shutil.copytree(town_folder, tmp_path / "run")
    table = pd.read_csv(folder / f"{name}.csv")
    table.assign(**{column: table[column] * 1.3}).to_csv(folder / f"{name}.csv", index=False)
    with pytest.raises(AssertionError, match=complaint):
        audit(folder)


def test_a_resumed_run_on_one_thread_ends_as_an_unbroken_one_on_two(town_folder, tmp_path, monkeypatch):
    monkeypatch.setattr(road_users, "MOST_SIMPY_LINKS", 0)
    monkeypatch.setattr("cityhaul.analysis.running.save_run", lambda *_: None)
    run_scenario(grid_town(TOWN | {"equilibrium.max_days": 1}, customers=12), tmp_path, threads=1)
    resumed = run_scenario(grid_town(TOWN, customers=12), tmp_path, resume=True, threads=1)
    whole = open_run(town_folder)
    assert whole.summary["days"] == 2
    for name in ("stops", "cars", "queues", "followers", "days"):
        pd.testing.assert_frame_equal(getattr(resumed, name), getattr(whole, name), check_exact=True)
    pd.testing.assert_frame_equal(resumed.first_day.queues, whole.first_day.queues)


def test_queues_are_in_the_report_and_grow_and_clear_in_the_video(town_folder):
    assert "The worst bottlenecks" in (town_folder / "report.html").read_text(encoding="utf-8")
    run = simulate(bridge(FEW), threads=1)
    lengths = queue_lengths(run)
    assert [lengths.at(time)[0] for time in (400, 550, 700)] == pytest.approx([0, 1, 0])
    assert lengths.at(490)[0] == pytest.approx(600 / (133 * 5 * 2000 / 1800), abs=0.04)
    frames = Frames(run, (360, 720), 960)
    dark = [
        (frames.at(time)[:, 330:] == tuple(bytes.fromhex(QUEUE[1:]))).all(axis=2).sum() for time in (400, 460, 490, 700)
    ]
    assert dark[0] == dark[3] == 0 < dark[1] < dark[2]


def test_tolerances_follow_the_model_unless_they_are_given():
    scenario = bridge({"equilibrium.truck_share": 0.001})
    tolerance = scenario.settings.equilibrium
    assert tolerance.truck_share == 0.001 and tolerance.truck_seconds > 3
    assert scenario.replace({"traffic.queues": False}).settings.equilibrium.truck_seconds == 3


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [({"traffic.queues": False, "traffic.spillback": True}, "without queues"), ({"traffic.method": "logit"}, "logit")],
)
def test_what_queues_cannot_do_is_refused(settings, complaint):
    with pytest.raises(InputError, match=complaint):
        bridge(settings)


def test_without_cars_a_truck_drives_at_free_flow():
    run = simulate(bridge({"traffic.scale": 0}), threads=1)
    assert run.converged and run.trucks["driving_minutes"].tolist() == pytest.approx([20])


def test_the_static_model_owns_up_on_a_link_whose_time_is_fixed():
    assert "1.30 times on link BC" in simulate(bridge({"traffic.queues": False})).summary["overload"]


def test_an_overloaded_link_is_named_with_its_street():
    town = bridge({"traffic.queues": False})
    named = town.replace(network=dataclasses.replace(town.network, link_names=["", "Old Bridge", ""]))
    assert "on link BC (Old Bridge) from" in simulate(named).summary["overload"]


def test_a_truck_keeps_its_place_at_a_closure_whose_queue_does_not_spill_back():
    closure = {"closures": [{"links": ["BC"], "start": "06:10", "end": "06:40"}], "traffic.spillback": True}
    run = simulate(bridge(closure | FEW, fleet=pd.DataFrame({"depot": ["yard"], "count": 1, "departure": "06:25"})))
    cars_before = 1200 * 20 / 60
    assert run.stops["arrive"].iloc[1] == pytest.approx(400 + 5 + 60 * cars_before / 2000, abs=1)
    assert "their queue blocks no other street" in run.summary["overload"]
