"""MAMUT's own checker and KAYROS, on the Lera2026 instances, read by MAMUT's library and not by cityhaul."""

import json
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path

Routes = Sequence[Sequence[int]]  # of the file's vertex numbers


def record(path: Path) -> float:
    """The best known cost, from the solution beside the instance."""
    return json.loads(path.with_name(path.name.replace(".vrp.", ".bks.Duration.")).read_text())["cost"]


def checked_duration(path: Path, routes: Routes) -> float | None:
    """The checker's cost, or None if it finds a fault. It is given only the arcs in use, as all would take minutes."""
    from mamut_routing_lib import td
    from mamut_routing_lib.models import BenchmarkSolution

    instance = td.load_td_benchmark_instance(path)
    categories = td.load_instance_categories(path.with_name(instance.td.categories_path))
    arcs = {}
    for origin, destination in (leg for stops in routes for leg in pairwise([0, *stops, 0])):
        distance = td.euclidean_distance(instance.coordinates[origin], instance.coordinates[destination])
        speeds = instance.td.speeds[categories.category(origin, destination)]
        arcs[origin, destination] = td.build_arc_atf(instance.td.time_periods, speeds, distance, instance.horizon)
    name = instance.instance_name
    functions = td.InstanceATFs(name, "Lera2026", instance.horizon, instance.num_customers, arcs)
    solution = BenchmarkSolution(instance_name=name, routes=[list(stops) for stops in routes])
    return td.check_td_solution(td.LoadedTDInstance(instance, functions, path, None), solution).routing_cost


def kayros_solver(path: Path) -> Callable[[float, int], Routes]:
    """Load the instance, and return the part that is timed."""
    import kayros
    from mamut_routing_lib.td import load_td_instance

    loaded = load_td_instance(path, verify_sha256=False)
    return lambda seconds, seed: kayros.solve(loaded, time_limit=seconds, seed=seed).routes
