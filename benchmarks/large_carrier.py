"""One large carrier, on one thread and on two: python benchmarks/large_carrier.py

The carrier is made up: customers with three-hour windows in a 40 km square, and 16 periods with two rush hours.
"""

import resource
import time
from collections.abc import Sequence
from statistics import mean

import numpy as np

from cityhaul.sim import Customer, Depot, Periods, RoutingProblem, TruckType, route
from cityhaul.sim.routing import compile_search

SIZES = (1000, 2000)
BUDGETS = ((1, 35), (2, 20))  # threads and seconds


def problem(size: int) -> RoutingProblem:
    random = np.random.default_rng(1)
    places = random.uniform(0, 40, (size + 1, 2))
    places[0] = 20
    km = np.hypot(*(places[:, None] - places).T)
    hours = np.arange(6, 22)
    morning = np.exp(-((hours - 8) ** 2) / 2)
    evening = np.exp(-((hours - 17) ** 2) / 2)
    pace = 1.3 + morning + evening  # minutes a kilometre
    opens = (60 * random.integers(7, 17, size)).tolist()
    demands = random.integers(1, 9, size).tolist()
    customers = [
        Customer(site=site, demand=demand, earliest=start, latest=start + 180, service_minutes=8)
        for site, (start, demand) in enumerate(zip(opens, demands, strict=True), 1)
    ]
    return RoutingProblem(
        minutes=km[:, :, None] * pace,
        periods=Periods(60 * np.arange(6, 23)),
        depots=[Depot(site=0, opens=360, closes=1320)],
        customers=customers,
        fleet=[TruckType(depot=0, count=400, capacity=60)],
    )


def compare_threads(seeds: Sequence[int]) -> None:
    """Print the mean costs as a Markdown table."""
    compile_search()
    print("| customers | threads | seconds | cost | unserved | peak GB so far |\n|---|---|---|---|---|---|")
    for size in SIZES:
        carrier = problem(size)
        for threads, seconds in BUDGETS:
            started = time.perf_counter()
            plans = [route(carrier, seconds=seconds, threads=threads, seed=seed) for seed in seeds]
            taken = (time.perf_counter() - started) / len(seeds)
            cost, unserved = mean(plan.cost for plan in plans), max(len(plan.unserved) for plan in plans)
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
            print(f"| {size:,} | {threads} | {taken:.1f} | {cost:,.0f} | {unserved} | {peak:.2f} |", flush=True)


if __name__ == "__main__":
    compare_threads([1])
