"""`assign`: one interface to every method of bringing cars to equilibrium."""

from collections.abc import Callable, Iterator
from time import perf_counter
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from .. import ticker
from ..arrays import Floats, Ints
from ..errors import InputError
from ..network import Network
from ..paths.search_graph import search_graph
from ..threads import workers
from ..times.volume_delay import beckmann, link_costs, volume_delay
from .assignment import Assignment, SolverState, solver_state
from .blocks import Pairs, cut_into_blocks
from .methods.frank_wolfe import frank_wolfe
from .methods.logit import logit
from .methods.pairwise import pairwise
from .methods.task import Iterate, Task, dot
from .reach import check_nodes
from .trips import Trips

Method = Literal["pairwise", "bfw", "fw", "logit"]
ITERATION_LIMITS = {"pairwise": 500, "bfw": 10_000, "fw": 10_000, "logit": 10_000}


@ticker.watched("finding the cars' equilibrium")
def assign(
    network: Network,
    trips: Trips,
    *,
    method: Method = "pairwise",
    gap: float = 1e-6,
    max_iterations: int | None = None,
    preload: ArrayLike | None = None,
    toll_weight: float = 0.0,
    distance_weight: float = 0.0,
    system_optimum: bool = False,
    dispersion: float = 0.5,
    keep_paths: bool | Ints = False,
    start: Assignment | None = None,
    threads: int | None = None,
    progress: Callable[[int, float], None] | None = None,
) -> Assignment:
    """Spread the trips over the roads until no car can do better, to within a relative `gap`.

    Args:
        method: `pairwise`, `bfw` or `fw` for the user equilibrium; `logit` for the stochastic one.
        max_iterations: when to give up, and return a result that is not `converged`.
        preload: other traffic on each link, in cars an hour, which stays where it is.
        toll_weight, distance_weight: the minutes that a unit of toll and a kilometre are worth to a driver.
        system_optimum: minimise the total cost of all traffic, instead of each driver's own.
        dispersion: for `logit`, per minute: a path that is one minute dearer gets exp(-dispersion) times the cars.
        keep_paths: for `bfw` and `fw`, keep the paths of all pairs (True) or of these positions in `trips`.
        start: an earlier result on the same links and pairs, to start from.
        threads: by default one for each core. The result is the same on any number.
        progress: called with each iteration's number and gap.
    """
    started = perf_counter()
    _check_settings(method, max_iterations, system_optimum, gap=gap, dispersion=dispersion)
    _check_weights(toll_weight=toll_weight, distance_weight=distance_weight)
    check_nodes(network, trips)
    graph = search_graph(network)
    time = graph.delay(volume_delay(network, _checked_preload(network, preload)))
    toll, km = graph.with_turns(network.toll), graph.with_turns(network.length_km)
    paid = time._replace(base=time.base + toll_weight * toll + distance_weight * km)
    # Drivers who count the delay that they cause to others reach the system optimum.
    chosen_by = paid._replace(factor=paid.factor * (paid.power + 1)) if system_optimum else paid
    watched = _watched_pairs(trips, method, keep_paths)
    if start is not None:
        _check_start(start, network, trips, watched)
    blocks = cut_into_blocks(trips)
    gaps = []
    with workers(threads if len(blocks) > 1 else 1) as each:
        iterates = _iterates(Task(network, blocks, chosen_by, gap, each), trips, method, watched, start, dispersion)
        while True:
            last = next(iterates)
            gaps.append((perf_counter() - started, last.gap))
            if progress:
                progress(len(gaps), last.gap)
            if last.gap <= gap or len(gaps) >= (max_iterations or ITERATION_LIMITS[method]):
                break
    total_cost = dot(last.flow + paid.preload, link_costs(paid, last.flow)[0])
    turn_flow = last.flow[network.link_count :].copy()
    paths = [block._replace(links=block.links.copy()) for block in last.paths]  # without the sweep's spare room
    return Assignment(
        network=network,
        trips=trips,
        method=method,
        flow=graph.without_turns(last.flow),
        minutes=graph.without_turns(link_costs(time, last.flow)[0]),
        converged=last.gap <= gap,
        gap=last.gap,
        objective=total_cost if system_optimum else beckmann(paid, last.flow),
        total_cost=total_cost,
        iterations=len(gaps),
        seconds=perf_counter() - started,
        _kept=SolverState(paths, watched, link_costs(chosen_by, last.flow)[0], gaps, turn_flow),
    )


def price_of_anarchy(network: Network, trips: Trips, **options: Any) -> float:
    """The total cost at the user equilibrium over that at the system optimum. `options` are those of `assign`."""
    selfish = assign(network, trips, **options)
    optimum = assign(network, trips, **(options | {"start": selfish, "system_optimum": True}))
    for result in (selfish, optimum):
        if not result.converged:
            raise InputError(f"An assignment stopped at a gap of {result.gap:.1e}. Raise max_iterations or gap.")
    return selfish.total_cost / optimum.total_cost if optimum.total_cost > 0 else 1.0


def _iterates(
    task: Task, trips: Trips, method: Method, watched: Ints | None, start: Assignment | None, dispersion: float
) -> Iterator[Iterate]:
    if watched is None:
        paths = None if start is None else solver_state(start).paths
        return logit(task, paths, dispersion) if method == "logit" else pairwise(task, paths)
    pairs = Pairs(trips.origin[watched], trips.destination[watched], trips.cars[watched])
    point = None
    if start is not None and start.trips.cars.any():
        # Link flows carry over only to a multiple of the trips that made them.
        factor = trips.cars.sum() / start.trips.cars.sum()
        if np.allclose(trips.cars, factor * start.trips.cars, rtol=1e-13, atol=0):
            state = solver_state(start)
            point = (factor * task.graph.with_turns(start.flow, state.turn_flow), state.paths[0])
    return frank_wolfe(task, pairs, point, conjugate=method == "bfw")


def _watched_pairs(trips: Trips, method: Method, keep_paths: bool | Ints) -> Ints | None:
    if method in ("pairwise", "logit"):
        return None
    if isinstance(keep_paths, bool):
        return np.arange(len(trips) if keep_paths else 0)
    pairs = np.unique(np.asarray(keep_paths, dtype=np.int64))
    if len(pairs) and (pairs[0] < 0 or pairs[-1] >= len(trips)):
        raise InputError(f"keep_paths must hold positions in the trips, from 0 to {len(trips) - 1}.")
    return pairs


def _check_settings(method: str, max_iterations: int | None, system_optimum: bool, **positive: float) -> None:
    if method not in get_args(Method):
        raise InputError(f'There is no method "{method}". Choose from {", ".join(get_args(Method))}.')
    if method == "logit" and system_optimum:
        raise InputError("The logit method has no system optimum. Use pairwise, bfw or fw.")
    for name, value in (positive | {"max_iterations": 1 if max_iterations is None else max_iterations}).items():
        if not 0 < value < np.inf:
            raise InputError(f"{name} is {value}. Give a number above 0.")


def _check_weights(**weights: float) -> None:
    for name, value in weights.items():
        if not 0 <= value < np.inf:
            raise InputError(f"{name} is {value}. Give a number that is 0 or more.")


def _checked_preload(network: Network, preload: ArrayLike | None) -> Floats | None:
    if preload is None:
        return None
    values = np.array(preload, dtype=np.float64)
    if values.shape != (network.link_count,) or not np.isfinite(values).all() or (values < 0).any():
        raise InputError(f"preload needs a flow of 0 or more for each of the {network.link_count} links.")
    return values


def _check_start(start: Assignment, network: Network, trips: Trips, watched: Ints | None) -> None:
    alike = [(getattr(start.network, name), getattr(network, name)) for name in ("tail", "head", "through")]
    alike += [(start.trips.origin, trips.origin), (start.trips.destination, trips.destination)]
    if not all(old is new or np.array_equal(old, new) for old, new in alike):
        raise InputError("start was solved on other links or other pairs of zones. Leave it out to start afresh.")
    before = solver_state(start).watched
    same_kept = before is watched if before is None or watched is None else np.array_equal(before, watched)
    if not same_kept:
        raise InputError(
            f"start was solved by {start.method}, and kept other paths. Use the same method and keep_paths."
        )
