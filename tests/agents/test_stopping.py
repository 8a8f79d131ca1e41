import pandas as pd
import pytest
from policy_towns import MIDDLE, bypass, zoned_town
from towns import roads

from cityhaul.agents import Carrier, simulate
from cityhaul.agents.planning.hopeless import hopeless_customers
from cityhaul.analysis.verdict import ban_lines
from cityhaul.scenarios import make_scenario
from cityhaul.scenarios.coverage import ban_warnings
from cityhaul.sim import Plan, Stop, Tour

MORNING = {"start": "07:00", "end": "11:00"}
NO_STOPPING = {"bans": [MORNING | {"area": "centre", "stopping": False}]}


def ring(ban):
    """Three shops on a ring whose windows are the ban's own hours."""
    steps = [(1, 2, 2.5), (2, 3, 3.5), (3, 4, 4.25), (4, 1, 1.5)]
    links = roads(*((*ends, minutes, 1000, 0) for a, b, minutes in steps for ends in ((a, b), (b, a))))
    shops = pd.DataFrame({"id": list("ABC"), "node": [2, 3, 4], "earliest": "07:00", "latest": "11:00"})
    depots = pd.DataFrame({"id": ["yard"], "node": [1]})
    return make_scenario(links, depots=depots, customers=shops.assign(service_minutes=8), settings={"bans": [ban]})


def inside(**shop):
    return {"node": "M", "service_minutes": 10} | shop


def test_trucks_that_sit_out_a_ban_inside_it_are_reported():
    scenario = ring(MORNING)
    windows, standing = ban_lines(simulate(scenario, threads=1))
    assert windows.startswith('The windows of 3 customers lie wholly in the ban from 07:00 to 11:00: "A", "B", "C".')
    assert standing == "3 trucks stand inside the ban from 07:00 to 11:00, for 12.0 h in all."
    assert list(ban_warnings(scenario)) == [windows]


@pytest.mark.parametrize("where", [{}, {"links": [3, 4, 5, 6]}])
def test_with_no_stopping_they_stay_away_and_the_ban_is_the_reason(where):
    scenario = ring(MORNING | where | {"stopping": False})
    run = simulate(scenario, threads=1)
    assert run.converged and run.trucks.empty and len(hopeless_customers(scenario)) == 3
    assert run.unserved["reason"].str.endswith("were it not for the ban from 07:00 to 11:00.").tolist() == [True] * 3


@pytest.mark.parametrize(("earliest", "served"), [("06:49", True), ("06:51", False)])
def test_a_shop_is_served_before_the_ban_only_if_the_truck_can_be_out_in_time(earliest, served):
    run = simulate(bypass(customers=[inside(earliest=earliest, latest="09:00")], **NO_STOPPING), threads=1)
    assert (run.unserved.empty, run.summary["policies"][0]["standing_hours"]) == (served, 0)
    assert run.summary["cost"] == pytest.approx(27 * served)


def test_a_truck_that_must_leave_early_waits_outside():
    run = simulate(bypass([{"departure": "06:30"}], [inside(earliest="10:00")], **NO_STOPPING), threads=1)
    assert run.truck_links["enter"][0] == 660 and run.stops["start"][1] == 664


@pytest.mark.parametrize("hours", [{}, {"latest": "06:40"}])
def test_one_truck_does_not_bridge_the_ban_inside_it(hours):
    shops = [inside(**hours), inside(earliest="10:00"), {"service_minutes": 0}]
    run = simulate(bypass([{"count": 1, "departure": "06:00"}], shops, **NO_STOPPING), threads=1)
    assert run.converged and run.unserved.empty and run.summary["policies"][0]["standing_hours"] == 0


def test_a_shop_with_two_windows_is_not_waited_at_between_them():
    hours = {"earliest": "06:00", "latest": "06:20", "earliest_2": "06:55", "latest_2": "12:00"}
    town = bypass([{"departure": "06:30"}], [inside(**hours)], **NO_STOPPING)
    run = simulate(town, threads=1)
    assert run.stops["start"][1] == 664 and run.summary["policies"][0]["standing_hours"] == 0


def test_a_driver_takes_no_break_inside():
    rest = {"break_minutes": 30, "break_earliest": "06:40", "break_latest": "06:54", "departure": "06:30"}
    run = simulate(bypass([rest], [inside(latest="06:45"), {}], **NO_STOPPING), threads=1)
    assert run.unserved.empty and (run.stops["kind"] == "break").sum() == 1
    assert (run.summary["policies"][0]["standing_hours"], run.summary["late_stops"]) == (0, 0)


def test_an_exempt_type_serves_in_the_ban():
    fleet = [{"type": "lorry", "dispatch_cost": 0}, {"type": "bike", "dispatch_cost": 99}]
    ban = NO_STOPPING["bans"][0] | {"truck_types": ["lorry"]}
    run = simulate(bypass(fleet, [inside(earliest="08:00", latest="09:00")], bans=[ban]), threads=1)
    assert run.trucks["type"].tolist() == ["bike"] and ban_lines(run) == []


def test_in_a_town_no_truck_stands_in_the_ban_and_all_who_can_be_are_served():
    ban = {"start": "07:40", "end": "08:50", "area": MIDDLE["name"]}
    towns = [zoned_town({"bans": [ban | {"stopping": stopping}]}, 40) for stopping in (True, False)]
    shops = towns[0].customers
    shops = shops.assign(latest=shops["latest"].where(shops.index % 3 > 0, shops["earliest"] + 20))
    loose, strict = (town.replace(customers=shops) for town in towns)
    assert simulate(loose, threads=1).summary["policies"][0]["standing_hours"] > 0
    run = simulate(strict, threads=1)
    inner = [node for node in range(25) if 0 < node % 5 < 4 and 0 < node // 5 < 4]
    driven = run.truck_links.merge(run.links.drop_duplicates("link"), on="link", how="left")
    driven["until"] = driven.groupby("truck")["enter"].shift(-1)
    standing = driven[driven["to_node"].isin(inner) & (driven["until"] > driven["leave"] + 1e-6)]
    assert len(standing) and ((standing["until"] <= 460) | (standing["leave"] >= 530)).all()
    assert run.converged and run.summary["late_stops"] == 0
    assert 0 < len(run.unserved) == len(hopeless_customers(strict))


def one_truck_on_the_ring(departure, service_minutes):
    """A and B are on the banned street, and C is outside."""
    shops = pd.DataFrame({"id": list("ABC"), "node": [2, 3, 4], "service_minutes": service_minutes})
    fleet = pd.DataFrame({"depot": ["yard"], "count": 1, "departure": departure})
    return ring(MORNING | {"links": [3, 4], "stopping": False}).replace(customers=shops, fleet=fleet)


def test_a_truck_that_serves_inside_both_before_and_after_goes_to_a_customer_outside_in_between():
    run = simulate(one_truck_on_the_ring("06:00", [35, 35, 0]), threads=1)
    assert run.stops["site"][2] == "C" and run.stops["start"][1] < 420 < 660 < run.stops["start"][3]


def test_a_plan_that_ignores_the_ban_loses_the_customer_rather_than_stand_in_it():
    class Heedless(Carrier):
        def search(self, problem, start, seed, iterations):
            stops = tuple(Stop(at, 0.0, 0.0, 0.0, 0.0) for at in range(3))
            return Plan((Tour(0, 400.0, stops, 0.0, 0.0, 0.0),), (), 0.0)

    run = simulate(one_truck_on_the_ring("06:40", [5, 30, 0]), carrier=Heedless, threads=1)
    assert run.summary["policies"][0]["standing_hours"] == 0 and run.unserved["customer"].tolist() == ["B"]
    assert "had to stand in a ban on stopping" in run.unserved["reason"][0]
