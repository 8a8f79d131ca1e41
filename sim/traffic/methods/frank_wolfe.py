"""Frank-Wolfe on link flows: the textbook method, and the bi-conjugate one (Mitradjieva and Lindberg 2013).

Neither needs paths. For the pairs that a caller watches, each path's share is carried along behind the link flows in
one vector, so that it takes part in every convex combination that they do.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ...arrays import Floats
from ...compiled.jit import kernel
from ...paths.metric import push_down
from ...paths.path_sets import Paths
from ...times.volume_delay import VolumeDelay, link_cost, link_costs
from ..blocks import Pairs, load_shortest, no_paths
from .task import Iterate, Task, dot, relative_gap

STALLED_STEP = 1e-9


def frank_wolfe(task: Task, watched: Pairs, start: tuple[Floats, Paths] | None, conjugate: bool) -> Iterator[Iterate]:
    """Iterates from these link flows and watched paths, or from the shortest paths on empty roads."""
    links = task.graph.link_count
    if start is None:
        empty = link_costs(task.delay, np.zeros(links))[0]
        now, paths, _ = _vertex(task, empty, watched, no_paths(watched))
    else:
        now, paths = np.concatenate([start[0], start[1].share]), start[1]
    targets: list[Floats] = []  # the points that the last steps aimed at, latest first
    step = 1.0
    while True:
        flow = now[:links]
        cost, slope = link_costs(task.delay, flow)
        vertex, grown, least_total = _vertex(task, cost, watched, paths)
        now, *targets = (_widen(point, links, paths, grown) for point in (now, *targets))
        paths = grown._replace(share=now[links:])
        yield Iterate(flow, [paths], relative_gap(dot(flow, cost), least_total))
        target = _conjugate_target(now, vertex, targets, step, slope) if targets else vertex
        step = _line_search(task.delay, flow, target[:links])
        if targets and step < STALLED_STEP:
            targets, target = [], vertex
            step = _line_search(task.delay, flow, target[:links])
        now = (1 - step) * now + step * target
        targets = [target, *targets[:1]] if conjugate and step < 1 else []


def _vertex(task: Task, cost: Floats, watched: Pairs, paths: Paths) -> tuple[Floats, Paths, float]:
    """The point with every car on its shortest path; the watched paths, with those among them; and its total cost."""
    metric = task.metric(cost)
    loaded = task.each(partial(load_shortest, task.graph.hierarchy, metric), task.blocks)
    arc_flows, least_costs = zip(*loaded, strict=True)
    least_total = task.least_total(least_costs)
    swept = task.sweeper(metric, keep_unused=True)(watched, paths)
    share = np.zeros(len(swept.paths.share))
    share[swept.shortest[swept.shortest >= 0]] = 1.0
    flow = push_down(task.graph.graph, metric, np.sum(arc_flows, axis=0))
    return np.concatenate([flow, share]), swept.paths, least_total


def _widen(point: Floats, links: int, old: Paths, new: Paths) -> Floats:
    """The same point, with a share of zero for each path that is new."""
    if len(new.share) == len(old.share):
        return point
    gained = np.diff(new.first_path) > np.diff(old.first_path)
    return np.insert(point, links + old.first_path[1:][gained], 0.0)


def _conjugate_target(now: Floats, vertex: Floats, targets: Sequence[Floats], step: float, slope: Floats) -> Floats:
    """A mix of the vertex and the last targets, the way to which is conjugate to the last one or two steps."""
    links = len(slope)

    def ratio(top: Floats, bottom: Floats, direction: Floats) -> float:
        weighted = direction[:links] * slope
        divisor = dot(weighted, bottom[:links])
        return -dot(weighted, top[:links]) / divisor if divisor else 0.0

    plain, last = vertex - now, targets[0] - now
    older_weight = 0.0
    if len(targets) == 2:
        before_last = step * targets[0] + (1 - step) * targets[1] - now
        older_weight = max(ratio(plain, targets[1] - targets[0], before_last), 0.0)
    last_weight = max(ratio(plain, last, last) + older_weight * step / (1 - step), 0.0)
    mix = (vertex + last_weight * targets[0] + older_weight * targets[-1]) / (1 + last_weight + older_weight)
    return mix if np.isfinite(last_weight + older_weight) else vertex


@kernel
def _line_search(delay: VolumeDelay, flow: Floats, target: Floats) -> float:
    """The step toward the target, from 0 to 1, that minimises the objective: Newton's method inside a bracket."""
    low, high, step = 0.0, 1.0, 0.0
    for attempt in range(100):
        gradient, curvature = 0.0, 0.0
        for link in range(len(flow)):
            change = target[link] - flow[link]
            cost, slope = link_cost(delay, link, max(flow[link] + step * change, 0.0))
            gradient += cost * change
            curvature += slope * change * change
        if gradient == 0 or step == (1.0 if gradient < 0 else 0.0):
            break
        low, high = (step, high) if gradient < 0 else (low, step)
        guess = step - gradient / curvature
        if attempt == 0:
            guess = min(max(guess, 1e-12), 1.0)
        elif abs(guess - step) <= 1e-12 * step:
            break
        elif not low < guess < high:
            guess = (low + high) / 2
        step = guess
    return step
