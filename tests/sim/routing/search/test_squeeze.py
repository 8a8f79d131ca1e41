"""Savings that no small step leads to: a whole truck, and a long wait."""

import numpy as np

from cityhaul.sim.routing import Customer, Depot, RoutingProblem, TruckType, route


def minutes_between(count, rng):
    places = rng.uniform(0, 10, (count + 1, 2))
    return np.hypot(*(places[:, None] - places).T)


def full_trucks(seed, trucks):
    """The demands are cut from full loads, so that many trucks are enough and none can be spared."""
    rng = np.random.default_rng(seed)
    cuts = [[0, *sorted(rng.choice(np.arange(10, 90), 3, replace=False)), 100] for _ in range(trucks)]
    demands = np.diff(cuts).ravel().tolist()
    customers = [Customer(site=site, demand=demand) for site, demand in enumerate(demands, 1)]
    fleet = [TruckType(depot=0, count=2 * trucks, capacity=100, dispatch_cost=500)]
    minutes = minutes_between(len(customers), rng)
    return RoutingProblem(minutes=minutes, depots=[Depot(site=0)], customers=customers, fleet=fleet)


def full_morning(seed, trucks):
    """Likewise the service fills each truck's morning. All may be served in the afternoon too, after a long wait."""
    rng = np.random.default_rng(seed)
    cuts = [[0, *sorted(rng.choice(np.arange(20, 180), 3, replace=False)), 200] for _ in range(trucks)]
    customers = [
        Customer(site=site, latest=206 - service, more_windows=[(400, 600)], service_minutes=service)
        for site, service in enumerate(np.diff(cuts).ravel().tolist(), 1)
    ]
    fleet = [TruckType(depot=0, count=trucks, departure=0)]
    minutes = minutes_between(len(customers), rng) / 10
    return RoutingProblem(minutes=minutes, depots=[Depot(site=0)], customers=customers, fleet=fleet)


def test_a_truck_is_saved_even_where_the_others_must_then_be_exactly_full():
    """Small steps alone find none of these packings."""
    plans = [route(full_trucks(seed, 10), iterations=9000) for seed in range(8)]
    assert not any(plan.unserved for plan in plans)
    assert sum(len(plan.tours) == 10 for plan in plans) >= 2


def test_no_truck_waits_for_the_afternoon_if_the_morning_is_enough():
    plans = [route(full_morning(seed, 8), iterations=6000) for seed in range(8)]
    assert all(not plan.unserved and max(tour.finish for tour in plan.tours) < 400 for plan in plans)
