"""Polimeni, Russo and Vitetta, section 5.1: each heuristic's gap to the exact answer, on points placed at random.

As in the paper, one vehicle visits every point on constant times. A second set has what the paper models but does not
test: several trucks, windows, and times that change through the day.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from cityhaul.sim import Customer, Depot, Periods, RoutingProblem, TruckType, route

from .tables import Tables, percent

METHODS = ("insertion", "genetic", "hybrid", "search")
STEPS = {"search": 300}  # for each customer; the baselines take their default
THEIRS = {(3, 9): "7.0%, 0.0%", (10, 14): "15.5%, 12.5%", (15, 30): "genetic worse than insertion"}
LARGER = (15, 20, 30)


def tables() -> Tables:
    """Mean gaps, and how often each method is optimal."""
    groups = [range(3, 10), range(10, 15), LARGER]
    rows = [
        {"customers": f"{low} to {high}", "the paper: insertion, genetic": theirs, **_gaps(one_vehicle, sizes, 10)}
        for sizes, ((low, high), theirs) in zip(groups, THEIRS.items(), strict=True)
    ]
    yield "One vehicle on constant times", rows
    rows = [{"customers": f"{sizes[0]} to {sizes[-1]}", **_gaps(time_dependent, sizes, 3)} for sizes in groups[:2]]
    yield "Several trucks on changing times", rows


def one_vehicle(size: int, random: np.random.Generator) -> RoutingProblem:
    """Points in a square that takes 30 minutes to cross."""
    points = random.uniform(0, 30, (size + 1, 2))
    return RoutingProblem(
        minutes=np.linalg.norm(points[:, None] - points, axis=2),
        depots=[Depot(site=0)],
        customers=[Customer(site=site) for site in range(1, size + 1)],
        fleet=[TruckType(depot=0, count=1)],
    )


def time_dependent(size: int, random: np.random.Generator) -> RoutingProblem:
    """The same square in four periods, each leg up to twice as slow in each, with windows of two hours."""
    minutes = one_vehicle(size, random).minutes * random.uniform(1, 2, (size + 1, size + 1, 4))
    orders = zip(random.integers(1, 4, size).tolist(), random.uniform(480, 720, size).tolist(), strict=True)
    return RoutingProblem(
        minutes=minutes,
        periods=Periods(range(480, 841, 90)),
        depots=[Depot(site=0, opens=420)],
        customers=[
            Customer(site=site, demand=demand, earliest=opens, latest=opens + 120, service_minutes=10)
            for site, (demand, opens) in enumerate(orders, 1)
        ],
        fleet=[TruckType(depot=0, count=size, capacity=12)],
    )


def _gaps(
    make: Callable[[int, np.random.Generator], RoutingProblem], sizes: Sequence[int], each: int
) -> Mapping[str, object]:
    """Beyond 14 customers, the gap is to the best that any of the methods found."""
    gaps = []
    for size in sizes:
        for seed in range(each):
            problem = make(size, np.random.default_rng([size, seed]))
            steps = {method: size * count for method, count in STEPS.items()}
            plans = [route(problem, method=method, iterations=steps.get(method)) for method in METHODS]
            costs = np.array([np.inf if plan.unserved else plan.cost for plan in plans])
            gaps.append(costs / (route(problem, method="exact").cost if size <= 14 else costs.min()) - 1)
    cells = (f"{percent(column.mean())} ({(column < 1e-7).mean():.0%})" for column in np.array(gaps).T)
    return {"problems": len(gaps)} | {f"`{method}`": cell for method, cell in zip(METHODS, cells, strict=True)}
