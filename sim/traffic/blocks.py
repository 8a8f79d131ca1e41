"""The paths that each pair's cars use, and the sweep that adds the shortest path to them.

The pairs are cut into blocks of whole origins, which threads can sweep side by side. How they are cut depends on the
problem alone, so results do not depend on the number of threads.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices, Ints
from ..compiled.buffers import copy_run, with_room
from ..compiled.jit import inline, kernel
from ..paths.graph import most_path_links
from ..paths.hierarchy import Hierarchy
from ..paths.labels import Labels, meet, trace_met
from ..paths.metric import Metric
from ..paths.path_sets import Paths, first_alike, sum_over
from ..paths.trees import aim, new_tree, search, trace
from .trips import Trips

PAIRS_IN_A_BLOCK = 3000
MOST_BLOCKS = 32


class Pairs(NamedTuple):
    """One block of the trips."""

    origin: Indices
    destination: Indices
    cars: Floats


class Sweep(NamedTuple):
    """A block's new paths, and for each pair the least cost and which path has it (-1 if there is no path)."""

    paths: Paths
    least_cost: Floats
    shortest: Ints


def cut_into_blocks(trips: Trips) -> list[Pairs]:
    """Blocks of about equal size. There is always one, even with no trips."""
    count = min(max(len(trips) // PAIRS_IN_A_BLOCK, 1), MOST_BLOCKS)
    cuts = np.searchsorted(trips.origin, trips.origin[np.arange(1, count) * len(trips) // count])
    edges = [0, *sorted(set(cuts.tolist()) - {0}), len(trips)]
    return [Pairs(trips.origin[a:b], trips.destination[a:b], trips.cars[a:b]) for a, b in pairwise(edges)]


def no_paths(pairs: Pairs) -> Paths:
    """A block's paths before its first sweep."""
    return Paths(np.zeros(len(pairs.cars) + 1, np.int64), np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0))


@inline
def origin_end(pairs: Pairs, first: int) -> int:
    """The end of the run of pairs that have the origin of pair `first`."""
    end = first
    while end < len(pairs.origin) and pairs.origin[end] == pairs.origin[first]:
        end += 1
    return end


@kernel
def sweep(
    hierarchy: Hierarchy, metric: Metric, pairs: Pairs, labels: Labels | None, old: Paths, keep_unused: bool
) -> Sweep:
    """Copy each pair's paths, and add its shortest one if that is new. A pair's first path gets all of its cars.

    Paths with no share are dropped, unless `keep_unused`. A graph of turns needs the `labels` of the destinations, in
    rising order.
    """
    longest, count = most_path_links(hierarchy.graph), len(pairs.cars)
    most_paths = len(old.share) + count
    tree = new_tree(len(hierarchy.parent))
    least_cost = np.empty(count)
    shortest = np.empty(count, np.int64)
    first_path = np.zeros(count + 1, np.int64)
    first_link = np.zeros(most_paths + 1, np.int64)
    share = np.empty(most_paths)
    links = np.empty(len(old.links) * 3 // 2 + 2 * longest, np.int32)
    columns = 0 if labels is None else len(labels.targets)
    costs, summits = np.empty(columns), np.empty((columns, 2), np.int32)
    path, searched, column = 0, 0, 0
    for pair in range(count):
        source, target = pairs.origin[pair], pairs.destination[pair]
        if pair == searched:
            searched = origin_end(pairs, pair)
            if labels is None:
                targets = pairs.destination[pair:searched]
                search(hierarchy, metric, tree, source, targets, aim(hierarchy, tree, targets))
            else:
                meet(hierarchy, metric, tree, labels, source, costs, summits)
        if labels is None:
            least_cost[pair] = tree.cost[target]
        else:
            column = column if labels.targets[column] <= target else 0
            while labels.targets[column] != target:
                column += 1
            least_cost[pair] = costs[column]
        more = old.first_link[old.first_path[pair + 1]] - old.first_link[old.first_path[pair]] + longest
        if first_link[path] + more > len(links):
            links = with_room(links, first_link[path], more)
        shortest[pair], least_known = -1, np.inf
        for known in range(old.first_path[pair], old.first_path[pair + 1]):
            if old.share[known] > 0 or keep_unused:
                first, end = old.first_link[known], old.first_link[known + 1]
                copy_run(old.links, first, links, first_link[path], end - first)
                first_link[path + 1] = first_link[path] + end - first
                share[path] = old.share[known]
                cost = sum_over(metric.link_cost, old.links, first, end)
                if cost < least_known:
                    least_known, shortest[pair] = cost, path
                path += 1
        if least_cost[pair] < (np.inf if keep_unused else least_known * (1 - 1e-14)):
            if labels is None:
                end = trace(hierarchy, metric, tree, source, target, links, first_link[path])
            else:
                end = trace_met(hierarchy, metric, tree, labels, source, summits[column], links, first_link[path])
            first_link[path + 1] = end
            share[path] = 1.0 if path == first_path[pair] else 0.0
            shortest[pair] = first_alike(first_link, links, first_path[pair], path)
            if shortest[pair] == path:
                path += 1
        first_path[pair + 1] = path
    paths = Paths(first_path, first_link[: path + 1], links[: first_link[path]], share[:path])
    return Sweep(paths, least_cost, shortest)


@kernel
def load(pairs: Pairs, paths: Paths, link_count: int) -> Floats:
    """The flow that a block's paths put on each link."""
    flow = np.zeros(link_count)
    for pair in range(len(pairs.cars)):
        for path in range(paths.first_path[pair], paths.first_path[pair + 1]):
            cars = pairs.cars[pair] * paths.share[path]
            for at in range(np.uint64(paths.first_link[path]), np.uint64(paths.first_link[path + 1])):
                flow[np.uint32(paths.links[at])] += cars
    return flow


@kernel
def load_shortest(hierarchy: Hierarchy, metric: Metric, pairs: Pairs) -> tuple[Floats, Floats]:
    """The flow on each arc with a block's cars on their shortest paths, and each pair's least cost."""
    tree = new_tree(len(hierarchy.parent))
    flow = np.zeros(len(metric.cost))
    least_cost = np.empty(len(pairs.cars))
    searched = 0
    for pair in range(len(pairs.cars)):
        source, node = pairs.origin[pair], pairs.destination[pair]
        if pair == searched:
            searched = origin_end(pairs, pair)
            targets = pairs.destination[pair:searched]
            search(hierarchy, metric, tree, source, targets, aim(hierarchy, tree, targets))
        least_cost[pair] = tree.cost[node]
        while node != source and least_cost[pair] < np.inf:
            flow[tree.came[node]] += pairs.cars[pair]
            node = hierarchy.arc_tail[tree.came[node]]
    return flow, least_cost
