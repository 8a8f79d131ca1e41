"""Bans, closures, parking, docks, several paths and emissions, each against a case solved by hand."""

import numpy as np
import pandas as pd
import pytest
from public_data import SHARED, needs_shared
from towns import grid_town, roads

from cityhaul.agents import Carrier, simulate
from cityhaul.analysis import save_report
from cityhaul.analysis.report.street import bay_savings
from cityhaul.scenarios import InputError, InputWarning, load, make_scenario

# From A to B in 10 minutes by link 1, or in 25 by way of M (links 2 and 3); back by link 4 in 10.
DETOUR = roads(("A", "B", 10, 1000, 1), ("A", "M", 12, 1000, 0), ("M", "B", 13, 1000, 0), ("B", "A", 10, 1000, 0))
NODES = pd.DataFrame({"node": ["A", "B", "M"], "x": [0, 10, 5], "y": [0, 0, 5]})


def town(settings=None, fleet=None, customers=({},), depots=({},), cars=0):
    return make_scenario(
        DETOUR,
        nodes=NODES,
        trips=pd.DataFrame({"origin": ["A"], "destination": ["B"], "cars": [cars]}),
        depots=pd.DataFrame([{"id": "yard", "node": "A"} | row for row in depots]),
        fleet=pd.DataFrame([{"depot": "yard", "pce": 0, "capacity": 1} | row for row in fleet or [{}]]),
        customers=pd.DataFrame(
            [{"id": f"shop {n}", "node": "B", "demand": 1} | row for n, row in enumerate(customers)]
        ),
        settings={"day.end": "12:00", "traffic.sampled_cars": 20, **(settings or {})},
    )


def passages(run):
    return run.truck_links[["link", "enter", "leave"]].to_numpy().tolist()


@pytest.mark.parametrize(
    ("ban", "expected"),
    [
        ({"end": "08:07", "links": [1]}, [[1, 487, 497], [4, 497, 507]]),  # waiting beats the detour
        ({"end": "08:20", "links": [1]}, [[2, 480, 492], [3, 492, 505], [4, 505, 515]]),  # and now it does not
        ({"end": "08:20"}, [[1, 500, 510], [4, 510, 520]]),
        ({"end": "08:20", "area": [[9, -1], [11, -1], [11, 1], [9, 1]]}, [[1, 500, 510], [4, 510, 520]]),
        ({"start": "08:03", "end": "08:33"}, [[1, 480, 490], [4, 513, 523]]),  # it finishes the link that it is on
        ({"start": "22:00", "end": "08:05"}, [[1, 485, 495], [4, 495, 505]]),
    ],
)
def test_a_truck_detours_or_waits_to_the_minute(ban, expected):
    run = simulate(town({"bans": [{"start": "07:30"} | ban]}, [{"departure": "08:00"}]))
    assert run.converged and passages(run) == expected


def test_a_truck_that_may_choose_leaves_clear_of_the_ban():
    run = simulate(
        town({"bans": [{"start": "07:50", "end": "09:10"}]}, customers=[{"earliest": "08:00", "latest": "10:00"}])
    )
    assert run.trucks["duration_minutes"].item() == 20 and run.trucks["depart"].item() >= 550


def test_an_exempt_van_serves_during_the_ban_and_the_cheaper_lorry_after_it():
    fleet = [{"type": "lorry"}, {"type": "van", "dispatch_cost": 5}]
    customers = [{"earliest": "08:00", "latest": "08:30"}, {"earliest": "10:00"}]
    run = simulate(town({"bans": [{"start": "00:00", "end": "09:00", "truck_types": ["lorry"]}]}, fleet, customers))
    assert run.converged and run.unserved.empty and run.summary["cost"] == pytest.approx(45)
    assert run.trucks.sort_values("depart")["type"].tolist() == ["van", "lorry"]


def test_a_closure_turns_cars_and_trucks_away_for_its_periods():
    closure = {"start": "08:00", "end": "09:00", "links": [1]}
    run = simulate(town({"closures": [closure]}, [{"departure": "08:00"}], cars=500))
    assert run.converged and [link for link, _, _ in passages(run)] == [2, 3, 4]
    assert run.links.query("link == 1")["cars"].tolist() == [500, 500, 0, 500, 500, 500]
    assert run.summary["mean_car_minutes"] == pytest.approx((5 * 15 + 25) / 6)


def test_last_nights_closure_that_ends_within_a_period_gets_a_warning():
    with pytest.warns(InputWarning, match="07:20 is within a period.*as if it were 07:00"):
        scenario = town({"closures": [{"start": "22:00", "end": "07:20", "links": [1]}]}, cars=500)
    run = simulate(scenario)
    assert run.links.query("link == 1")["cars"].tolist() == [0, 500, 500, 500, 500, 500]
    assert "as if it were 07:00" in run.summary["warnings"][-1]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"bans": [{"start": "08:00", "end": "09:00", "links": [9]}]}, r"\[\[bans\]\] number 1: .* no link 9"),
        ({"bans": [{"start": "08:00", "end": "09:00", "truck_types": ["truk"]}]}, 'Did you mean "truck"'),
        ({"bans": [{"start": "08:00", "end": "09:00", "area": [[50, 50], [51, 50], [50, 51]]}]}, "no node lies in"),
        ({"bans": [{"start": "08:00"}]}, "bans.end is missing"),
        ({"bans": [{"start": "09:00", "end": "08:00"}]}, "ends before it starts"),
        ({"closures": [{"start": "08:20", "end": "09:00", "links": [1]}]}, "08:20 is within a period"),
        (
            {"closures": [{"start": "08:00", "end": "09:00", "links": [1, 3]}]},
            "at 08:00, 500 trips an hour have no path",
        ),
    ],
)
def test_a_faulty_ban_or_closure_is_named(settings, message):
    with pytest.raises(InputError, match=message):
        town(settings, cars=500)


@needs_shared
def test_anaheim_settles_around_an_hours_ban():
    run = simulate(
        load(SHARED / "scenarios" / "anaheim" / "scenario.toml", {"bans": [{"start": "08:00", "end": "09:00"}]})
    )
    assert run.converged and run.unserved.empty and run.summary["worst_late_minutes"] <= 1
    assert not run.truck_links["enter"].between(480, 540, inclusive="left").any()


@pytest.mark.parametrize(("bays", "lost"), [(0, 0.5 * 24 / 60), (1, 0)])
def test_a_double_parked_truck_narrows_its_street_while_it_stands(bays, lost):
    shop = {"service_minutes": 24, "bays": bays}
    run = simulate(town({"freight.double_parking": 0.5}, [{"departure": "08:00"}], [shop], cars=400))
    street = run.links.query("link == 1")
    assert run.converged and street["capacity_lost"].tolist() == pytest.approx([0, 0, lost, 0, 0, 0])
    assert street["minutes"].iloc[2] == pytest.approx(10 * (1 + 400 / (1000 * (1 - lost))))


def test_cars_go_round_a_double_parked_truck():
    run = simulate(
        town({"freight.double_parking": 0.8}, [{"departure": "07:00"}], [{"service_minutes": 150}], cars=400)
    )
    # With a fifth of its capacity, link 1 takes the 25 minutes of the detour at 300 cars.
    assert run.converged and run.links.query("period_start == 480")["cars"].tolist() == pytest.approx(
        [300, 100, 100, 0]
    )


def test_the_exact_log_of_queues_at_a_dock_and_at_a_bay_that_two_carriers_share():
    depots = [{"carrier": "red", "docks": 1, "loading_minutes": 6}, {"id": "shed", "carrier": "blue"}]
    fleet = [{"departure": "08:00"}, {"depot": "shed", "departure": "08:03"}]
    customers = [{"carrier": carrier, "service_minutes": 8, "bays": 1} for carrier in ("red", "red", "blue")]
    run = simulate(town(None, fleet, customers, depots))
    log = run.stops[["kind", "carrier", "arrive", "start", "depart", "queue_minutes"]].to_numpy().tolist()
    assert run.converged and sorted(log, key=lambda row: row[3]) == [
        ["depot", "red", 474, 474, 480, 0],
        ["depot", "red", 474, 480, 486, 6],
        ["depot", "blue", 483, 483, 483, 0],
        ["customer", "red", 490, 490, 498, 0],
        ["customer", "blue", 493, 498, 506, 5],
        ["customer", "red", 496, 506, 514, 10],
        ["depot", "red", 508, 508, 508, 0],
        ["depot", "blue", 516, 516, 516, 0],
        ["depot", "red", 524, 524, 524, 0],
    ]


def test_carriers_learn_the_waits_and_spread_their_departures():
    run = simulate(town(None, None, [{"latest": "08:00"}] * 5, [{"docks": 2, "loading_minutes": 10}]))
    assert run.converged and run.days["queue_hours"].tolist() == pytest.approx([(10 + 10 + 20) / 60, 0])
    assert sorted(run.trucks["depart"]) == pytest.approx([370, 370, 380, 380, 390])


def test_a_busy_town_settles_with_docks_bays_parking_and_a_ban_together():
    plain = grid_town()
    scenario = plain.replace(
        {"freight.double_parking": 0.3, "bans": [{"start": "07:40", "end": "07:55", "links": list(range(1, 30))}]},
        depots=plain.depots.assign(docks=1, loading_minutes=9),
        customers=plain.customers.assign(bays=np.arange(24) % 2),
    )
    run = simulate(scenario)
    assert run.converged and run.unserved.empty and run.summary["worst_late_minutes"] <= 1
    loading = run.stops.groupby("truck").head(1).sort_values("start")
    for _, dock in loading.groupby("site"):
        assert (dock["start"].to_numpy()[1:] >= dock["depart"].to_numpy()[:-1] - 1e-9).all()


def test_trucks_draw_their_paths_by_the_logit_rule_and_plan_on_the_mean():
    run = simulate(
        town({"freight.paths": 3, "freight.dispersion": 0.1, "search.first_iterations": 5}, customers=[{}] * 300)
    )
    direct = 1 / (1 + np.exp(-0.1 * 15))
    assert run.converged and (run.truck_links["link"] == 1).sum() / 300 == pytest.approx(direct, abs=0.06)


def test_with_several_paths_the_matrices_hold_the_expected_times():
    seen = []

    class Watched(Carrier):
        def adjust(self, problem):
            seen.append(problem.minutes[0, 1, 0])
            return problem

    simulate(town({"freight.paths": 3, "freight.dispersion": 0.1}), carrier=Watched)
    assert seen[0] == pytest.approx(10 + 15 / (1 + np.exp(0.1 * 15)))


def test_emissions_come_from_kilometres_and_from_time_in_congestion():
    run = simulate(town(None, [{"departure": "08:55", "co2_kg_per_km": 0.7, "co2_kg_per_congested_hour": 6}], cars=500))
    assert run.emissions.to_numpy().tolist() == [
        ["carrier", 1, 480, 1, pytest.approx(0.7 + 6 * 5 / 60)],
        ["carrier", 4, 540, 1, 0.7],
    ]
    assert run.summary["co2_kg"] == pytest.approx(1.9) == run.trucks["co2_kg"].item()


def test_the_report_says_what_a_bay_would_save_and_shows_queues_and_emissions(tmp_path):
    fleet, depots = [{"departure": "08:00", "co2_kg_per_km": 5}], [{"docks": 1, "loading_minutes": 6}]
    run = simulate(town({"freight.double_parking": 0.5}, fleet, [{"service_minutes": 12}] * 2, depots, cars=400))
    # The link loses a fifth of its capacity for an hour, so 400 cars take 15 minutes instead of 14.
    assert bay_savings(run)[["link", "saving_hours"]].to_numpy().tolist() == [[1, pytest.approx(400 / 60)]]
    save_report(run, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("6.7 h a day", "Trucks queue for 0.1 h in all", "emit 20 kg"))
