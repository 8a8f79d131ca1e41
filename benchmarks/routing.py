"""Runs cityhaul's routing beside KAYROS and PyVRP on public instances, and prints the mean gaps as a Markdown table.

    pip install -e ".[benchmarks]"
    python benchmarks/routing.py DATA --jobs 2
    python benchmarks/routing.py DATA --jobs 2 --seeds 1 --suites lera-large --thread-test

DATA holds the folders dabia, lera, solomon, cordeau, split and vrplib. Every run has one thread, but for the thread
test. Whatever cost a solver claims, its stops are timed afresh and priced by the checker: for lera, by MAMUT's.
"""

import argparse
import csv
import json
import os
import re
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import asdict, dataclass
from itertools import product
from math import inf
from multiprocessing import get_context
from pathlib import Path
from statistics import mean
from typing import Any

import large_carrier
import mamut
import numpy as np

from cityhaul.scenarios.instances import read_instance
from cityhaul.sim.routing import (
    Plan,
    PlanError,
    RoutingProblem,
    Stop,
    Tour,
    Unserved,
    check_plan,
    route,
    schedule,
    tour_cost,
)


@dataclass(frozen=True)
class Suite:
    """A row of the table: the files that match a pattern, the time for each, and who else can solve them."""

    pattern: str
    seconds: float
    peer: str | None
    pyvrp_rounding: str | None = None  # if PyVRP is to read the files itself


SUITES = {
    "dabia-100": Suite("dabia/*_100.json", 10, "kayros"),
    "dabia-100-quick": Suite("dabia/*_100.json", 1, None),
    "dabia-25": Suite("dabia/*_25.json", 10, None),
    "lera": Suite("lera/*_[246]_*.vrp.json", 30, "kayros"),
    "lera-large": Suite("lera/Lera-*[12]_[18]*_*.vrp.json", 30, "kayros"),
    "solomon": Suite("solomon/*.txt", 10, "pyvrp"),
    "cordeau": Suite("cordeau/p*.txt", 10, "pyvrp"),
    "split": Suite("split/[Se]*.[st]*", 10, None),
    "X-n502-k39": Suite("vrplib/X-n502-k39.vrp", 30, "pyvrp"),
    "RC1_10_1": Suite("vrplib/RC1_10_1.vrp", 30, "pyvrp"),
    "PR11A": Suite("vrplib/PR11A.vrp", 30, "pyvrp"),
    "X-n101-k25": Suite("vrplib/X-n101-k25.vrp", 10, "pyvrp"),
    "X115-HVRP": Suite("vrplib/X115-HVRP.vrp", 10, "pyvrp"),
    "site-dependent": Suite("vrplib/SDVRPTW/*.vrp", 20, "pyvrp", "exact"),
    "multi-trip": Suite("vrplib/MTVRPTWR/*.vrp", 20, "pyvrp", "dimacs"),
    "prize-collecting": Suite("vrplib/PCVRPTW/*.vrp", 20, "pyvrp", "dimacs"),
}
# The solutions of these files, or in these folders, are not in their instances' units.
SOLUTION_UNITS = {"PR11A": 0.001, "X115-HVRP": 100, "SDVRPTW": 0.001, "MTVRPTWR": 0.1, "PCVRPTW": 0.1}
# What release 0972d7e reached on one thread, with one seed.
LONG_RUNS = {
    "Lera-RC1_8_3-S2": "25,059 in 240 s",
    "Lera-RC1_10_1-S2": "51,294 in 200 s",
    "Lera-R2_10_4-S2": "26,500 in 300 s",
}
# In PyVRP's units, longer than any day. With its own far larger value, PyVRP 0.14.1 did not return from PR04.
BARRED_LEG = 10**7


@dataclass(frozen=True)
class SolverRun:
    """One solver on one file with one seed."""

    suite: str
    path: str
    solver: str
    seed: int
    seconds: float


def is_lera(path: Path) -> bool:
    """Whether MAMUT's library can read it."""
    return path.name.endswith(".vrp.json")


def best_known(path: Path) -> float:
    """The published cost, from the solution beside the file or from its folder's table."""
    if is_lera(path):
        return mamut.record(path)
    solution = path.with_suffix(".sol")
    if solution.exists():
        cost = re.findall(r"Cost:?\s*([\d.]+)", solution.read_text())[0]
        return float(cost) * SOLUTION_UNITS.get(path.parent.name, SOLUTION_UNITS.get(path.stem, 1))
    with (path.parent / "best.csv").open() as table:
        return next(float(row["best"]) for row in csv.DictReader(table) if row["instance"] == path.stem)


def untimed(problem: RoutingProblem, truck_type: int, customers: Sequence[int | None]) -> Tour:
    """A peer's tour, whose times are yet to be found. None is a reload."""
    stops = tuple(Stop(at, 0 if at is None else problem.customers[at].demand, 0, 0, 0) for at in customers)
    return Tour(truck_type, 0, stops, 0, 0, 0)


def prepare_cityhaul(problem: RoutingProblem) -> Callable[[float, int], list[Tour]]:
    """Load the compiled code. Like each `prepare_`, it returns the part that is timed."""
    route(problem, iterations=1)
    return lambda seconds, seed: list(route(problem, seconds=seconds, seed=seed).tours)


def whole_number_scale(distances: np.ndarray) -> int:
    """The least power of ten that loses next to nothing when the scaled distances are rounded."""
    for scale in (1, 10, 100):
        scaled = distances * scale
        if np.allclose(scaled, np.rint(scaled), rtol=0, atol=1e-6):
            return scale
    return 1000


def prepare_pyvrp(problem: RoutingProblem) -> Callable[[float, int], list[Tour]]:
    """PyVRP takes whole numbers, so everything is scaled."""
    import pyvrp

    distances = problem.minutes[:, :, 0]
    scale = whole_number_scale(distances)

    def scaled(value: float) -> int:
        return round(value * scale) if value < inf else np.iinfo(np.int64).max

    clients = [
        pyvrp.Client(
            location=customer.site,
            delivery=[scaled(customer.demand)],
            service_duration=scaled(customer.service_minutes),
            tw_early=scaled(customer.earliest),
            tw_late=scaled(customer.latest),
        )
        for customer in problem.customers
    ]
    trucks = [
        pyvrp.VehicleType(
            num_available=truck.count,
            capacity=[scaled(truck.capacity)],
            start_depot=truck.depot,
            end_depot=truck.depot,
            fixed_cost=scaled(truck.dispatch_cost),
            tw_early=scaled(problem.depots[truck.depot].opens),
            tw_late=scaled(problem.depots[truck.depot].closes),
            shift_duration=scaled(truck.max_shift_minutes),
            unit_distance_cost=round(truck.cost_per_driving_hour / 60),
        )
        for truck in problem.fleet
    ]
    depots = [pyvrp.Depot(depot.site, scaled(depot.opens), scaled(depot.closes)) for depot in problem.depots]
    lengths = np.rint(distances * scale).astype(np.int64)
    durations = np.ceil(distances * scale - 1e-6).astype(np.int64)  # up, so that no tour outlasts its shift unscaled
    locations = [pyvrp.Location(0, 0) for _ in distances]
    data = pyvrp.ProblemData(locations, clients, depots, trucks, [lengths], [durations])
    return pyvrp_solver(problem, data)


def prepare_pyvrp_from_file(problem: RoutingProblem, path: str, rounding: str) -> Callable[[float, int], list[Tour]]:
    """With PyVRP's own reader, which has its own way to model the rules of these files."""
    import pyvrp

    data = pyvrp.read(path, round_func=rounding)
    distances = [np.minimum(matrix, BARRED_LEG) for matrix in data.distance_matrices()]
    durations = [np.minimum(matrix, BARRED_LEG) for matrix in data.duration_matrices()]
    return pyvrp_solver(problem, data.replace(distance_matrices=distances, duration_matrices=durations))


def prepare_kayros_from_file(problem: RoutingProblem, path: Path) -> Callable[[float, int], list[Tour]]:
    """With its own reader."""
    solve = mamut.kayros_solver(path)
    return lambda seconds, seed: [untimed(problem, 0, [site - 1 for site in stops]) for stops in solve(seconds, seed)]


def pyvrp_solver(problem: RoutingProblem, data: Any) -> Callable[[float, int], list[Tour]]:
    """Its vehicle types and clients are in the order of the problem's."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    def solve(seconds: float, seed: int) -> list[Tour]:
        result = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False)
        tours = []
        for tour in result.best.routes():
            _, *stops, _ = (stop.idx if stop.is_client() else None for stop in tour)
            tours.append(untimed(problem, tour.vehicle_type(), stops))
        return tours

    return solve


def prepare_kayros(problem: RoutingProblem) -> Callable[[float, int], list[Tour]]:
    """KAYROS takes each arc's arrival time as a piecewise-linear function of the departure."""
    import kayros
    from mamut_routing_lib.td import BenchmarkInstanceTDVRPTW, InstanceATFs, LoadedTDInstance
    from mamut_routing_lib.td.pwlf import NDCPWLF

    assert problem.periods is not None
    edges = problem.periods.edges
    horizon = (float(edges[0]), float(edges[-1]))
    depot = problem.depots[0]
    (truck,) = problem.fleet
    sites = range(len(problem.minutes))

    def arrivals(minutes: np.ndarray) -> Any:
        if not minutes.any():
            return NDCPWLF(list(horizon), list(horizon))
        clock = np.append(edges, edges[-1] + 2 * minutes[-1])
        legs_a_period = np.diff(clock) / np.append(minutes, minutes[-1])
        covered = np.concatenate([[0], legs_a_period.cumsum()])
        to_arrive_at_edges = np.interp(covered[:-1] - 1, covered, clock)
        departs = np.union1d(edges, to_arrive_at_edges)
        arrives = np.interp(np.interp(departs, clock, covered) + 1, covered, clock)
        return NDCPWLF(departs.tolist(), np.maximum.accumulate(arrives).tolist())

    arcs = {(i, j): arrivals(problem.minutes[i, j]) for i in sites for j in sites if i != j}
    instance = BenchmarkInstanceTDVRPTW.model_construct(
        instance_name="instance",
        num_customers=len(problem.customers),
        num_vehicles=truck.count,
        vehicle_capacity=int(truck.capacity),
        demands=[0, *(int(customer.demand) for customer in problem.customers)],
        service_times=[0, *(float(customer.service_minutes) for customer in problem.customers)],
        time_windows=[(depot.opens, depot.closes), *((c.earliest, c.latest) for c in problem.customers)],
        horizon=horizon,
    )
    functions = InstanceATFs("instance", "Dabia2013", horizon, len(problem.customers), arcs)
    loaded = LoadedTDInstance(instance, functions, Path(), None)

    def solve(seconds: float, seed: int) -> list[Tour]:
        routes = kayros.solve(loaded, time_limit=seconds, seed=seed).routes
        return [untimed(problem, 0, [site - 1 for site in stops]) for stops in routes]

    return solve


SOLVERS = {"cityhaul": prepare_cityhaul, "kayros": prepare_kayros, "pyvrp": prepare_pyvrp}


def checked_cost(problem: RoutingProblem, tours: list[Tour]) -> float | None:
    """What the tours cost at their best departures, or None if they break a rule or leave out one who must go."""
    scheduled = [schedule(problem, tour) for tour in tours]
    timed = tuple(tour for tour in scheduled if tour is not None)
    cost = sum(tour_cost(problem, tour) for tour in timed)
    served = {stop.customer for tour in timed for stop in tour.stops}
    missed = {at: one for at, one in enumerate(problem.customers) if at not in served and one.miss_cost is not None}
    unserved = tuple(Unserved(at, one.demand, "") for at, one in missed.items())
    try:
        return check_plan(problem, Plan(timed, unserved, cost + sum(one.miss_cost for one in missed.values())))
    except PlanError:
        return None


def perform(run: SolverRun) -> dict[str, Any]:
    """Make one run, and return its row of raw results."""
    path, problem = Path(run.path), read_instance(run.path).problem
    if run.solver == "pyvrp" and (rounding := SUITES[run.suite].pyvrp_rounding):
        solve = prepare_pyvrp_from_file(problem, run.path, rounding)
    elif run.solver == "kayros" and is_lera(path):
        solve = prepare_kayros_from_file(problem, path)
    else:
        solve = SOLVERS[run.solver](problem)
    began = time.perf_counter()
    tours = solve(run.seconds, run.seed)
    took = time.perf_counter() - began
    if is_lera(path):
        cost = mamut.checked_duration(path, [[stop.customer + 1 for stop in tour.stops] for tour in tours])
    else:
        cost = checked_cost(problem, tours)
    best = best_known(path)
    gap = None if cost is None else 100 * (cost / best - 1)
    return asdict(run) | {"took": round(took, 3), "cost": cost, "best": best, "gap": gap}


def table(results: list[dict[str, Any]]) -> Iterator[str]:
    """The mean gap of each solver on each suite."""
    yield f"| instances | files | seconds | {' | '.join(SOLVERS)} |"
    yield "|---" * (3 + len(SOLVERS)) + "|"
    for suite in SUITES:
        rows = [row for row in results if row["suite"] == suite]
        if not rows:
            continue
        files = {row["path"] for row in rows}
        cells = [suite, str(len(files)), f"{rows[0]['seconds']:g}"]
        for solver in SOLVERS:
            cells.append(mean_gap([row["gap"] for row in rows if row["solver"] == solver]))
        yield f"| {' | '.join(cells)} |"


def records_table(results: list[dict[str, Any]]) -> Iterator[str]:
    """Each file's mean costs. These records are often beaten, so the gaps keep their signs."""
    yield "| instance | record | release 0972d7e, long run | seconds | cityhaul | KAYROS |"
    yield "|---" * 6 + "|"
    for path in sorted({row["path"] for row in results}):
        rows = [row for row in results if row["path"] == path]
        name, best = Path(path).name.removesuffix(".vrp.json"), rows[0]["best"]
        cells = [name, f"{best:,.0f}", LONG_RUNS.get(name, ""), f"{rows[0]['seconds']:g}"]
        for solver in ("cityhaul", "kayros"):
            costs = [row["cost"] for row in rows if row["solver"] == solver]
            if None in costs:
                cells.append("infeasible")
            else:
                cells.append(f"{mean(costs):,.0f} ({mean(costs) / best - 1:+.1%})" if costs else "")
        yield f"| {' | '.join(cells)} |"


def mean_gap(gaps: list[float | None]) -> str:
    """A cell of the table. A beaten best-known value counts as a gap of 0, and None is an infeasible run."""
    valid = [max(gap, 0.0) for gap in gaps if gap is not None]
    cell = f"{mean(valid):.3f}%" if valid else ""
    if len(valid) < len(gaps):
        cell += f" ({len(gaps) - len(valid)} of {len(gaps)} infeasible)"
    return cell


def main() -> None:
    """Run what the command line asks for."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder of public instances")
    parser.add_argument("--suites", nargs="*", choices=SUITES, default=list(SUITES))
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=list(SOLVERS))
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--seconds", type=float, help="for every run, in place of each suite's own limit")
    parser.add_argument("--jobs", type=int, default=1, help="runs side by side; at most one for each core")
    parser.add_argument("--raw", type=Path, default=Path(os.devnull), help="each run is appended here")
    parser.add_argument("--thread-test", action="store_true", help="then set two threads beside one, on large carriers")
    options = parser.parse_args()

    runs = []
    for name in options.suites:
        suite = SUITES[name]
        paths = sorted(options.data.glob(suite.pattern))
        if not paths:
            parser.error(f"no file matches {options.data / suite.pattern}")
        solvers = [solver for solver in options.solvers if solver in ("cityhaul", suite.peer)]
        seconds = options.seconds or suite.seconds
        for path, seed, solver in product(paths, options.seeds, solvers):
            runs.append(SolverRun(name, str(path), solver, seed, seconds))
    minutes = sum(run.seconds for run in runs) / options.jobs / 60
    print(f"{len(runs)} runs, which take about {minutes:.0f} minutes.", file=sys.stderr)

    results = []
    with ProcessPoolExecutor(options.jobs, mp_context=get_context("spawn")) as pool, options.raw.open("a") as raw:
        for future in as_completed([pool.submit(perform, run) for run in runs]):
            row = future.result()
            results.append(row)
            print(json.dumps(row), file=raw, flush=True)
            gap = "infeasible" if row["gap"] is None else f"{row['gap']:.3f}%"
            print(f"{len(results)}/{len(runs)} {Path(row['path']).stem} {row['solver']} {gap}", file=sys.stderr)
    if usual := [row for row in results if not is_lera(Path(row["path"]))]:
        print("\n".join(table(usual)), end="\n\n")
    if large := [row for row in results if is_lera(Path(row["path"]))]:
        print("\n".join(records_table(large)), end="\n\n")
    if options.thread_test:
        large_carrier.compare_threads(options.seeds)


if __name__ == "__main__":
    main()
