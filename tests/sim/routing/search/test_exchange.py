"""Exchanges on their own: a search's first iteration is one, and here only one of them gives the best plan."""

from itertools import pairwise

import numpy as np
import pytest

from cityhaul.sim.routing import Customer, Depot, RoutingProblem, Stop, Tour, TruckType, route

ONE, TWO = [[1, 2, 3, 4, 5, 6, 7, 8]], [[1, 2, 3, 4], [5, 6, 7, 8]]


def legs_of(tours):
    return [leg for sites in tours for leg in pairwise([0, *sites, 0])]


@pytest.mark.parametrize(
    "start, best, capacity",
    [
        ([[1, 5, 6, 7, 2, 3, 4, 8]], ONE, 10),
        ([[1, 7, 6, 5, 4, 3, 2, 8]], ONE, 10),
        ([[1, 2, 7, 8], [5, 6, 3, 4]], TWO, 10),
        ([[1, 6, 7, 4], [5, 2, 3, 8]], TWO, 5),  # to swap tails would overload a truck
        ([[1, 4], [5, 6, 2, 3, 7, 8]], TWO, 10),
    ],
    ids=["or-opt", "2-opt", "2-opt*", "cross", "move"],
)
def test_one_exchange_mends_a_plan(start, best, capacity):
    minutes = np.full((9, 9), 1000.0)
    for tours, length in ((start, 50), (best, 1)):
        for origin, destination in legs_of(tours):
            minutes[origin, destination] = minutes[destination, origin] = length
    minutes[0, [4, 8]] = 1000  # so that no whole tour can be reversed for nothing
    customers = [Customer(site=site, demand=2 if site in (4, 5) else 1) for site in range(1, 9)]
    fleet = [TruckType(depot=0, count=len(start), capacity=capacity)]
    problem = RoutingProblem(minutes=minutes, depots=[Depot(site=0)], customers=customers, fleet=fleet)
    tours = [Tour(0, 0, tuple(Stop(site - 1, 0, 0, 0, 0) for site in sites), 0, 0, 0) for sites in start]
    costs = [route(problem, start=tours, iterations=1, seed=seed).cost for seed in range(10)]
    assert costs.count(len(legs_of(best))) >= 8
