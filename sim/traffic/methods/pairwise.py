"""Pairwise Frank-Wolfe over paths.

Each iteration finds every pair's shortest path, which is the Frank-Wolfe vertex and gives the gap. That path joins the
pair's others, and cars then move from dearer paths to the cheapest until little of the excess cost is left.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ...arrays import Floats
from ...paths.path_sets import Paths
from ...times.volume_delay import link_costs
from ..blocks import Pairs, no_paths
from .rebalance import Choices, find_choices, rebalance
from .task import Iterate, Task, dot, relative_gap

EXCESS_LEFT = 0.01  # of the last sweep's: any less is wasted, since the next sweep brings new paths
AIM = 0.1  # of the gap asked for


def pairwise(task: Task, start: Sequence[Paths] | None) -> Iterator[Iterate]:
    """Iterates from these paths, or from the shortest paths on empty roads."""
    links = task.graph.link_count
    if start is None:
        empty_cost = link_costs(task.delay, np.zeros(links))[0]
        paths = [block for block, _, _ in _sweep_blocks(task, empty_cost, list(map(no_paths, task.blocks)))]
        flow = task.load(paths)
    else:
        paths = [block._replace(share=block.share.copy()) for block in start]
        flow = task.load(paths)
        choices = task.each(lambda pairs, block: find_choices(pairs, block, links), task.blocks, paths)
        total = dot(flow, link_costs(task.delay, flow)[0])
        rebalance(task.delay, flow, paths, choices, AIM * task.gap * total)
    while True:
        cost = link_costs(task.delay, flow)[0]
        paths, least_costs, choices = zip(*_sweep_blocks(task, cost, paths), strict=True)
        total = dot(flow, cost)
        gap = relative_gap(total, task.least_total(least_costs))
        yield Iterate(flow, paths, gap)
        rebalance(task.delay, flow, paths, choices, total * max(EXCESS_LEFT * gap, AIM * task.gap))


def _sweep_blocks(task: Task, cost: Floats, paths: Sequence[Paths]) -> list[tuple[Paths, Floats, Choices]]:
    sweep, links = task.sweeper(task.metric(cost), keep_unused=False), task.graph.link_count

    def sweep_block(pairs: Pairs, old: Paths) -> tuple[Paths, Floats, Choices]:
        swept = sweep(pairs, old)
        return swept.paths, swept.least_cost, find_choices(pairs, swept.paths, links)

    return task.each(sweep_block, task.blocks, paths)
