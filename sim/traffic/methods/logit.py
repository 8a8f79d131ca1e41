"""Logit stochastic user equilibrium, by successive averages over each pair's set of paths.

A path's share is proportional to exp(-dispersion × its cost). The set starts with the shortest paths under a few
seeded disturbances of the empty roads' costs, and gains the shortest path at the current costs as those change.
The averages regulate their own step (Liu, He and He 2009): it shrinks fast after an overshoot and slowly otherwise.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ...arrays import Flags, Floats
from ...compiled.jit import kernel
from ...paths.path_sets import Paths, sum_over
from ...times.volume_delay import link_costs
from ..blocks import Pairs, Sweep, load, no_paths
from .task import Iterate, Task

DISTURBED_SEARCHES = 8
NOISE = 0.3  # the standard deviation of the logarithm of a disturbed cost
PENALTY = 1.3  # on the links of one search's paths, in the searches that follow


def logit(task: Task, start: Sequence[Paths] | None, dispersion: float) -> Iterator[Iterate]:
    """Iterates whose gap is the share of cars that the logit rule, at their own costs, would put on another path."""
    paths = _first_paths(task) if start is None else start
    cars = sum(pairs.cars.sum() for pairs in task.blocks) or 1.0
    divisor = 1.0 if start is None else 2.0
    last_gap = sweep_below = np.inf

    def choose(cost: Floats) -> tuple[Sequence[Floats], float]:
        chosen = task.each(lambda pairs, block: _choose(pairs, block, cost, dispersion), task.blocks, paths)
        shares = [share for share, _ in chosen]
        misplaced = sum(moved for _, moved in chosen)
        return shares, misplaced / cars

    while True:
        flow = task.load(paths)
        cost = link_costs(task.delay, flow)[0]
        shares, gap = choose(cost)
        divisor += 0.01 if gap < last_gap else 1.0
        if gap <= max(sweep_below, task.gap):
            paths = [swept.paths for swept in _add_shortest(task, cost, paths)]
            shares, gap = choose(cost)
            sweep_below = gap / 4
        yield Iterate(flow, paths, gap)
        last_gap = gap
        paths = [
            block._replace(share=block.share + (share - block.share) / divisor)
            for block, share in zip(paths, shares, strict=True)
        ]


def _add_shortest(task: Task, cost: Floats, paths: Sequence[Paths]) -> list[Sweep]:
    sweep = task.sweeper(task.metric(cost), keep_unused=True)
    swept = task.each(sweep, task.blocks, paths)
    task.least_total([block.least_cost for block in swept])  # for its error, if some cars have no path
    return swept


def _first_paths(task: Task) -> list[Paths]:
    links = task.graph.link_count
    random = np.random.default_rng(0)
    cost = link_costs(task.delay, np.zeros(links))[0]
    swept = _add_shortest(task, cost, [no_paths(pairs) for pairs in task.blocks])
    for _ in range(DISTURBED_SEARCHES):
        used = np.zeros(links, dtype=np.bool_)
        for pairs, block in zip(task.blocks, swept, strict=True):
            used |= _on_shortest_paths(pairs, block, links)
        cost = np.where(used, PENALTY * cost, cost)
        disturbed = cost * random.lognormal(0, NOISE, links)
        swept = _add_shortest(task, disturbed, [block.paths for block in swept])
    return [block.paths for block in swept]


def _on_shortest_paths(pairs: Pairs, swept: Sweep, link_count: int) -> Flags:
    """Which links are on the path that the sweep found shortest for some pair."""
    share = np.zeros(len(swept.paths.share))
    share[swept.shortest[swept.shortest >= 0]] = 1.0
    one_car_each = pairs._replace(cars=np.ones(len(pairs.cars)))
    return load(one_car_each, swept.paths._replace(share=share), link_count) > 0


@kernel
def _choose(pairs: Pairs, paths: Paths, cost: Floats, dispersion: float) -> tuple[Floats, float]:
    """The logit shares at these costs, and how many cars would have to change path to reach them."""
    share = np.empty(len(paths.share))
    moved = 0.0
    for pair in range(len(pairs.cars)):
        own = range(paths.first_path[pair], paths.first_path[pair + 1])
        least = np.inf
        for path in own:
            share[path] = sum_over(cost, paths.links, paths.first_link[path], paths.first_link[path + 1])
            least = min(least, share[path])
        total = 0.0
        for path in own:
            share[path] = np.exp(dispersion * (least - share[path]))
            total += share[path]
        for path in own:
            share[path] /= total
            moved += pairs.cars[pair] * abs(share[path] - paths.share[path]) / 2
    return share, moved
