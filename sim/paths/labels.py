"""Shortest paths on a graph of turns, where descending to every target from every source would take most of a run.

Each source and each target only climbs to its ancestors, and is labelled with its cost at each. The cheapest path is
the cheapest sum at an ancestor that the two share (Knopp, Sanders, Schultes, Schulz and Wagner 2007).
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from ..compiled.jit import inner, kernel
from .hierarchy import Hierarchy
from .metric import Metric
from .trees import Tree, climb, list_climb, new_tree, trace, unpack


class Labels(NamedTuple):
    """Some targets' labels. Those at node n are `start[n]` to `start[n + 1]`, and each is of the target in a `column`.

    From its node, the way to the target starts with an `arc` to the node of the label `onward`, unless that is -1.
    """

    targets: Indices
    start: Indices
    column: Indices
    cost: Floats
    arc: Indices
    onward: Indices


@kernel
def label_targets(hierarchy: Hierarchy, metric: Metric, targets: Indices) -> Labels:
    """On a graph in which every link has a through node at one end or both."""
    nodes = len(hierarchy.parent)
    tree = new_tree(nodes)
    start = np.zeros(nodes + 1, np.int32)
    for target in targets:
        for node in tree.climb[: list_climb(hierarchy, tree, target, True)]:
            start[node] += 1
    for node in range(nodes):  # each node's labels are filled in from their end
        start[node + 1] += start[node]
    size = start[nodes]
    column_of, arc_of, onward_of = np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size, np.int32)
    labels = Labels(targets, start, column_of, np.empty(size), arc_of, onward_of)
    for column, target in enumerate(targets):
        for at in range(climb(hierarchy, metric, tree, target, True) - 1, -1, -1):
            node = tree.climb[at]
            start[node] -= 1
            label = start[node]
            column_of[label], labels.cost[label] = column, tree.cost[node]
            arc_of[label] = onward_of[label] = -1
            if node != target and tree.cost[node] < np.inf:
                arc = arc_of[label] = tree.came[node]
                if arc >= len(hierarchy.graph.tail):
                    onward_of[label] = start[hierarchy.arc_tail[arc - 1]]  # the tail of the same edge's way up
    return labels


@inner
def meet(
    hierarchy: Hierarchy, metric: Metric, tree: Tree, labels: Labels, source: int, costs: Floats, summits: Indices
) -> None:
    """Climb from a source, and for each column find the least cost, and the node and label at which its path turns."""
    for column, target in enumerate(labels.targets):
        costs[column] = 0.0 if target == source else np.inf
        summits[column, 0], summits[column, 1] = source, -1
    for node in tree.climb[: climb(hierarchy, metric, tree, source, False)]:
        reached = tree.cost[node]
        if reached == np.inf:
            continue
        for label in range(np.uint32(labels.start[node]), np.uint32(labels.start[node + 1])):
            column = np.uint32(labels.column[label])
            if reached + labels.cost[label] < costs[column]:
                costs[column] = reached + labels.cost[label]
                summits[column, 0], summits[column, 1] = node, label


@inner
def trace_met(
    hierarchy: Hierarchy,
    metric: Metric,
    tree: Tree,
    labels: Labels,
    source: int,
    summit: Indices,
    out: Indices,
    end: int,
) -> int:
    """As `trace`, for a path that `meet` found."""
    end = trace(hierarchy, metric, tree, source, summit[0], out, end)
    label = summit[1]
    while label >= 0 and labels.arc[label] >= 0:
        tree.stack[0] = labels.arc[label]
        end = unpack(hierarchy, metric, tree.stack, 1, out, end)
        label = labels.onward[label]
    return end


@kernel
def labelled_skim(
    hierarchy: Hierarchy, metric: Metric, arc_values: Floats, sources: Indices, labels: Labels
) -> tuple[Floats, Floats]:
    """As `many_to_many`, to the labels' targets."""
    tree = new_tree(len(hierarchy.parent))
    shape = len(sources), len(labels.targets)
    costs, totals = np.empty(shape), np.empty(shape)
    summits = np.empty((len(labels.targets), 2), np.int32)
    for row, source in enumerate(sources):
        meet(hierarchy, metric, tree, labels, source, costs[row], summits)
        for column in range(len(summits)):
            total = 0.0 if costs[row, column] < np.inf else np.inf
            node, label = summits[column, 0], summits[column, 1]
            while node != source:
                total += arc_values[tree.came[node]]
                node = hierarchy.arc_tail[tree.came[node]]
            while label >= 0 and labels.arc[label] >= 0:
                total += arc_values[labels.arc[label]]
                label = labels.onward[label]
            totals[row, column] = total
    return costs, totals
