"""Each feature of the model on a case that is small enough to solve by hand."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest

from cityhaul.sim.periods import Periods
from cityhaul.sim.routing import Customer, Depot, RoutingProblem, Stop, TruckType, route, schedule, tour_cost


def street(places, customers, fleet=None, depots=None, paces=(1,), edges=None, **options):
    """Sites along one street, at these kilometres. In each period a kilometre takes so many minutes."""
    km = np.abs(np.subtract.outer(places, places)).astype(float)
    return RoutingProblem(
        minutes=km[:, :, None] * np.array(paces),
        km=km,
        periods=None if edges is None else Periods(edges),
        depots=depots or [Depot(site=0)],
        customers=customers,
        fleet=[TruckType(depot=0, count=1)] if fleet is None else fleet,
        **options,
    )


def test_a_leg_changes_pace_when_the_period_ends():
    problem = street(
        [0, 10], [Customer(site=1)], [TruckType(depot=0, count=1, departure=55)], None, (1, 3), [0, 60, 120]
    )
    (tour,) = route(problem).tours
    assert tour.stops == (Stop(0, 0, 75, 75, 75),)  # 5 km at one minute each, and 5 at three
    assert (tour.finish, tour.driving_minutes, tour.km) == (105, 50, 20)


def test_the_tour_leaves_so_that_service_spans_the_rush_hour():
    customers = [Customer(site=1, earliest=55, latest=100, service_minutes=60)]
    problem = street([0, 10], customers, paces=(1, 3, 1), edges=[0, 60, 120, 180])
    (tour,) = route(problem).tours
    assert (tour.depart, tour.finish) == (50, 130)
    late, early = schedule(problem, tour, 60), schedule(problem, tour, 0)
    assert late and late.finish == 160
    assert early and early.finish == pytest.approx(120 + 10 - 5 / 3)
    assert schedule(problem, tour, 71) is None


def test_a_truck_waits_out_a_closed_road():
    minutes = np.zeros((2, 2, 3))
    minutes[0, 1] = minutes[1, 0] = [10, inf, 10]
    problem = street([0, 10], [Customer(site=1)], [TruckType(depot=0, count=1, departure=45)])
    problem = replace(problem, minutes=minutes, km=None, periods=Periods([0, 60, 120, 180]))
    assert route(problem).tours[0].finish == 125


def test_kilometres_follow_the_share_of_the_leg_in_each_period():
    problem = street(
        [0, 10], [Customer(site=1)], [TruckType(depot=0, count=1, departure=55)], None, (1, 1), [0, 60, 120]
    )
    assert route(replace(problem, km=problem.minutes * [1, 2])).tours[0].km == pytest.approx(5 + 10 + 20)


def test_each_customer_gets_the_nearer_depot():
    fleet = [TruckType(depot=0, count=1), TruckType(depot=1, count=1)]
    plan = route(street([0, 100, 10, 95], [Customer(site=2), Customer(site=3)], fleet, [Depot(site=0), Depot(site=1)]))
    assert {(tour.truck_type, tour.stops[0].customer) for tour in plan.tours} == {(0, 0), (1, 1)}
    assert plan.cost == 30


def test_every_cost_of_a_truck_counts_and_the_cheaper_type_is_taken():
    lorry = TruckType(depot=0, count=1, dispatch_cost=7, cost_per_hour=30, cost_per_driving_hour=120, cost_per_km=0.25)
    problem = street([0, 10], [Customer(site=1, demand=4, service_minutes=2, service_minutes_per_unit=1)], [lorry])
    assert route(problem).cost == pytest.approx(7 + 26 / 2 + 20 * 2 + 20 / 4)
    assert route(replace(problem, fleet=[lorry, TruckType(depot=0, count=1, dispatch_cost=38)])).cost == 64


def test_a_type_with_times_of_its_own_drives_on_them():
    problem = street([0, 10, -10], [Customer(site=1, latest=15), Customer(site=2, latest=25)])
    slow = TruckType(depot=0, count=2, cost_per_hour=6, minutes=problem.minutes * 2)
    plan = route(replace(problem, fleet=[TruckType(depot=0, count=2), slow]))
    assert {(tour.truck_type, tour.stops[0].customer, tour.finish) for tour in plan.tours} == {(0, 0, 20), (1, 1, 40)}


def test_one_matrix_holds_through_all_the_periods():
    customers = [Customer(site=1, earliest=125)]
    assert route(street([0, 10], customers, edges=[0, 60, 120, 180])).tours[0].finish == 135


def test_splitting_saves_a_truck():
    customers = [Customer(site=1, demand=2)] * 3
    problem = street([0, 10], customers, [TruckType(depot=0, count=3, capacity=3)])
    assert route(problem).cost == 60
    assert route(replace(problem, split=True)).cost == 40


def test_a_split_is_sized_to_the_time_that_unloading_takes():
    fleet = [TruckType(depot=0, count=3, max_shift_minutes=27)]
    plan = route(street([0, 10], [Customer(site=1, demand=6, service_minutes_per_unit=2)], fleet, split=True))
    assert [tour.stops[0].quantity for tour in plan.tours] == [3, 3]


def test_soft_windows_charge_for_earliness_and_lateness():
    prices = {"soft": True, "early_cost_per_minute": 0.5, "late_cost_per_minute": 2, "late_cost": 100}
    fleet = [TruckType(depot=0, count=1, departure=0)]
    assert route(street([0, 10], [Customer(site=1, earliest=14, **prices)], fleet)).cost == 24 + 2
    assert route(street([0, 10], [Customer(site=1, latest=7, **prices)], fleet)).cost == 20 + 6 + 100
    assert route(street([0, 10], [Customer(site=1, latest=10, **prices)], fleet)).cost == 20


def test_a_shopkeeper_collects_in_two_trips():
    van = TruckType(depot=0, count=1, capacity=5, max_trips=2)
    wholesalers = [Customer(site=1, demand=4), Customer(site=2, demand=3), Customer(site=3, demand=2)]
    plan = route(street([0, 5, 10, 12], wholesalers, [van], [Depot(site=0, reload_minutes=15)], collect=True))
    (tour,) = plan.tours
    assert [stop.depart - stop.arrive for stop in tour.stops if stop.customer is None] == [15]
    assert plan.cost == 10 + 15 + 24


@pytest.mark.parametrize("demands, capacity", [((0.1, 0.25), 0.35), ((0.1, 0.2), 0.3)])
def test_decimal_demands_fill_a_truck_exactly(demands, capacity):
    customers = [Customer(site=1, demand=demand) for demand in demands]
    assert not route(street([0, 1], customers, [TruckType(depot=0, count=1, capacity=capacity)])).unserved


def test_a_short_fleet_serves_the_most_customers_and_then_the_cheapest():
    customers = [Customer(site=site, demand=demand) for site, demand in ((1, 4), (2, 2), (3, 2), (4, 2))]
    plan = route(street([0, 1, 20, 30, 40], customers, [TruckType(depot=0, count=1, capacity=4)]))
    assert [left.customer for left in plan.unserved] == [0, 3] and plan.cost == 60
    assert plan.unserved[0].reason == (
        "There are too few trucks: the fleet can deliver 4 in all, and the demand is 10. "
        "Add trucks, or raise their max_trips."
    )


@pytest.mark.parametrize(
    "customer, truck, depot, words",
    [
        ({"demand": 9}, {"capacity": 8}, {}, "demand of 9 is more than the largest truck holds (8)"),
        ({"site": 2}, {}, {}, "unreachable"),
        ({"latest": 9}, {}, {}, "before its window ends"),
        ({"earliest": 95}, {}, {"closes": 100}, "before its depot closes"),
        ({"service_minutes": 5}, {"max_shift_minutes": 24}, {}, "within its shift"),
        ({}, {"range_km": 19}, {}, "beyond the range"),
        ({}, {"departure": 5}, {"opens": 6}, "outside the depot's hours"),
        ({}, {"count": 0}, {}, "no trucks"),
    ],
)
def test_an_impossible_customer_gets_its_own_reason(customer, truck, depot, words):
    customers, fleet = [Customer(**{"site": 1} | customer)], [TruckType(**{"depot": 0, "count": 1} | truck)]
    problem = street([0, 10, 5], customers, fleet, [Depot(site=0, **depot)])
    problem.minutes[2, 0] = inf
    (left,) = route(problem).unserved
    assert words in left.reason


def test_clashing_windows_are_blamed_on_the_fleet():
    (left,) = route(street([0, 10, -10], [Customer(site=1, latest=10), Customer(site=2, latest=10)])).unserved
    assert left.reason.startswith("There are too few trucks: all that could serve it are in use")


def test_nothing_to_do_and_nothing_to_do_it_with():
    assert route(street([0], [])).cost == 0
    assert route(RoutingProblem(minutes=np.zeros((0, 0)), depots=[], customers=[], fleet=[])).tours == ()
    assert len(route(street([0], [Customer(site=0)], [])).unserved) == 1
    assert route(street([0], [Customer(site=0)] * 3)).cost == 0


def test_a_driven_tour_is_priced_from_its_own_times():
    problem = street([0, 10], [Customer(site=1, latest=12, soft=True, late_cost_per_minute=3)])
    driven = replace(route(problem).tours[0], stops=(Stop(0, 0, 14, 14, 14),), finish=31)
    assert tour_cost(problem, driven) == 31 + 6
