"""Large problems, which are searched in groups of tours."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from random_problems import random_fleet_day, random_problem
from towns import grid_town

from cityhaul.agents import simulate
from cityhaul.sim.routing import Customer, Depot, Interrupted, RoutingProblem, TruckType, check_plan, route
from cityhaul.sim.routing.search import decomposition

VILLAGES, HOUSES = 50, 10


@pytest.fixture
def group_counts(monkeypatch):
    """Makes small problems count as large, and lists the number of groups in each stage."""
    counts, divide = [], decomposition.divide

    def counting(*arguments):
        groups = divide(*arguments)
        counts.append(len(groups))
        return groups

    for name, value in {"LARGE": 10, "GROUP_CUSTOMERS": 10, "FEWEST_GROUP_TOURS": 1, "divide": counting}.items():
        monkeypatch.setattr(decomposition, name, value)
    return counts


@pytest.fixture(scope="module")
def villages():
    """Each village fills one truck, and is 100 minutes from the depot. Its houses are a minute apart."""
    village = np.random.default_rng(0).permutation(VILLAGES * HOUSES) // HOUSES
    minutes = np.pad(np.where(village[:, None] == village, 1.0, 150), (1, 0), constant_values=100)
    np.fill_diagonal(minutes, 0)
    customers = [Customer(site=site + 1, demand=1) for site in range(len(village))]
    fleet = [TruckType(depot=0, count=VILLAGES + 3, capacity=HOUSES)]
    return RoutingProblem(minutes=minutes, depots=[Depot(site=0)], customers=customers, fleet=fleet)


def rank(problem, plan):
    return sum(problem.customers[left.customer].miss_cost is None for left in plan.unserved), plan.cost


def test_any_number_of_threads_gives_the_same_plan_which_is_the_best(villages):
    one, three = (route(villages, iterations=30_000, threads=threads) for threads in (1, 3))
    assert one == three and one.cost == VILLAGES * (200 + HOUSES - 1)


@pytest.mark.parametrize("limit", [{"iterations": 0}, {"iterations": 1}, {"seconds": 0}, {"seconds": 0.2}])
def test_next_to_no_budget_still_gives_a_plan(villages, limit):
    assert not route(villages, threads=3, **limit).unserved


def test_ctrl_c_leaves_the_best_plan_so_far(villages):
    def press(spent, cost):
        raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        route(villages, seconds=3600, threads=2, progress=press)
    assert not caught.value.plan.unserved and check_plan(villages, caught.value.plan)


@pytest.mark.parametrize("draw", [random_problem, random_fleet_day])
@pytest.mark.parametrize("seed", range(25))
def test_groups_keep_every_rule_and_never_spoil_a_start(group_counts, draw, seed):
    problem = replace(draw(seed, 40, rough=True), split=False)
    first = route(problem, iterations=0)
    plan = route(problem, start=first.tours, iterations=600)
    assert check_plan(problem, plan) == pytest.approx(plan.cost)
    assert rank(problem, plan) <= (rank(problem, first)[0], first.cost + 1e-6)
    assert plan == route(problem, start=first.tours, iterations=600, threads=2)
    assert len(first.tours) < 4 or max(group_counts) > 1


def test_split_deliveries_are_searched_whole(group_counts):
    problem = replace(random_problem(7, 30, rough=True), split=True)
    assert route(problem, iterations=100).tours and not group_counts


def test_a_run_gives_a_large_carrier_its_threads_and_the_same_tables(group_counts, monkeypatch):
    given, begin = set(), decomposition.Decomposition.run
    monkeypatch.setattr(decomposition.Decomposition, "run", lambda self: (given.add(self.threads), begin(self)))
    town = grid_town({"search.first_iterations": 20, "search.daily_iterations": 10}, customers=40)
    one, two = (simulate(town, threads=threads) for threads in (1, 2))
    pd.testing.assert_frame_equal(one.stops, two.stops, check_exact=True)
    assert given == {1, 2} and max(group_counts) > 1
