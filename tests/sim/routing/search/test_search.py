"""The search as a whole: reproducibility, threads, interruption, set partitioning and published optima."""

import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from public_data import SHARED, needs_shared
from random_problems import random_problem
from scipy.optimize import Bounds, LinearConstraint, milp

from cityhaul.scenarios import read_instance
from cityhaul.sim.routing import Interrupted, Stop, Tour, check_plan, route, schedule, tour_cost
from cityhaul.sim.routing.search.repartition import Choice, Repartition
from cityhaul.sim.routing.set_partition.partition import LEVEL, ROW, Partitioning, partition
from cityhaul.sim.routing.set_partition.pool import COLUMN

DATA = SHARED / "data"


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("iterations", [2000, 12_000])
def test_the_same_seed_gives_the_same_plan_even_side_by_side(threads, iterations):
    problem = random_problem(7, 30, rough=True)
    with ThreadPoolExecutor(2) as pool:
        plans = list(pool.map(lambda _: route(problem, seed=5, iterations=iterations, threads=threads), range(3)))
    assert plans[0] == plans[1] == plans[2]


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_leaves_the_best_plan_so_far(threads):
    problem = random_problem(7, 30, rough=True)

    def press(spent, cost):
        raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        route(problem, seconds=3600, threads=threads, progress=press)
    assert caught.value.plan.tours
    check_plan(problem, caught.value.plan)


@pytest.mark.parametrize("limit", [{"iterations": 0}, {"seconds": 0}, {"seconds": 0.02}])
def test_next_to_no_budget_still_gives_a_plan(limit):
    assert route(random_problem(7, 30, rough=True), **limit).tours


@pytest.mark.parametrize("seed", range(10))
def test_set_partitioning_equals_highs(seed):
    rng, customers, trucks = np.random.default_rng(seed), 14, 5
    tours = [rng.choice(customers, rng.integers(1, 6), replace=False) for _ in range(150)]
    tours += np.array_split(np.arange(customers), 4)
    costs = np.array([10 + len(tour) * rng.uniform(1, 3) for tour in tours])
    matrix = np.array([np.isin(np.arange(customers + 1), [*tour, customers]) for tour in tours], float).T
    limits = LinearConstraint(matrix, [1] * customers + [0], [1] * customers + [trucks])
    optimum = milp(costs, constraints=limits, integrality=1, bounds=Bounds(0, 1), options={"mip_rel_gap": 0}).fun

    columns, rows, levels = np.zeros(len(tours) + 1, COLUMN), np.zeros(customers + 1, ROW), np.zeros(20, LEVEL)
    columns["cost"][:-1], columns["end"][:-1] = costs, np.cumsum([len(tour) + 1 for tour in tours])
    columns["first"][1:], levels["size"][0] = columns["end"][:-1], len(tours)
    rows["need"], rows["limit"][-1] = [1] * customers + [trucks], True
    covered = np.concatenate([[*tour, customers] for tour in tours]).astype(np.int32)
    chosen = np.zeros(20, COLUMN)
    problem = Partitioning(columns, rows, covered, np.zeros((20, len(rows))), levels)
    found, work_left = partition(problem, costs[-4:].sum() + 1, 10**9, chosen, 0, np.zeros(len(rows)))
    assert work_left > 0 and chosen["cost"][:found].sum() == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(3))
def test_partitioning_a_few_tours_at_a_time_mends_every_district(seed):
    """Each has four customers, whom two tours serve in one of three ways. The plan starts with the first."""
    rng, districts = np.random.default_rng(seed), 30
    pairs = np.array([[0, 1], [2, 3], [0, 2], [1, 3], [0, 3], [1, 2]])
    covered = np.full((districts, len(pairs), 3), 4 * districts, np.int32)
    covered[:, :, :2] = 4 * np.arange(districts)[:, None, None] + pairs
    costs = rng.uniform(10, 20, (districts, 3, 2))
    columns, rows = np.zeros(costs.size, COLUMN), np.zeros(4 * districts + 1, ROW)
    columns["cost"], columns["first"] = costs.ravel(), 3 * np.arange(costs.size)
    columns["end"] = columns["first"] + 3
    rows["need"], rows["limit"][-1] = [1] * 4 * districts + [2 * districts], True
    start = columns.reshape(costs.shape)[:, 0].ravel()
    plan = Repartition(Choice(columns, covered.ravel(), rows, np.zeros(len(rows))), start, 1.0, rng).run(3 * 10**7)
    served = [covered.ravel()[tour["first"] : tour["end"] - 1] for tour in plan]
    assert sorted(np.concatenate(served)) == list(range(4 * districts))
    assert plan["cost"].sum() == pytest.approx(costs.sum(axis=2).min(axis=1).sum())


@needs_shared
def test_published_time_dependent_tours_take_their_published_durations():
    for solution in json.loads((DATA / "dabia" / "solutions.json").read_text()):
        problem = read_instance(DATA / "dabia" / f"{solution['instance_name']}.json").problem
        for published in solution["routes"]:
            stops = tuple(
                Stop(site - 1, problem.customers[site - 1].demand, 0, 0, 0) for site in published["path"][1:-1]
            )
            tour = schedule(problem, Tour(0, 0, stops, 0, 0, 0))
            assert tour and tour_cost(problem, tour) == pytest.approx(published["duration"], rel=1e-6)


@needs_shared
@pytest.mark.parametrize(
    "name, optimum",
    [
        ("dabia/C101_25.json", 24709.177157),
        ("dabia/R101_25.json", 9079.419193),
        ("dabia/R201_25.json", 7932.168491),
        ("dabia/RC101_25.json", 7038.613082),
        ("solomon/C109.txt", 827.3),
        ("cordeau/pr07.txt", 1089.56),
        ("split/SD3.txt", 43060),
        ("split/eil33.sd", 835),
    ],
)
def test_published_optima_are_reached(name, optimum):
    plan = route(read_instance(DATA / name).problem, iterations=60_000)
    assert not plan.unserved and plan.cost == pytest.approx(optimum, abs=0.005)
