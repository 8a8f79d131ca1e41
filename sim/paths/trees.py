"""Shortest paths from one node to many, on a customised hierarchy.

A search climbs from the source through its ancestors, and then descends through the ancestors of the targets alone.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Indices
from ..compiled.jit import allocating, inline, inner, kernel
from .graph import write_link
from .hierarchy import Hierarchy
from .metric import Metric


class Tree(NamedTuple):
    """After `search`: each target's `cost`, and the arc by which it `came`. The other arrays are scratch space."""

    cost: Floats
    came: Indices
    listed: Flags
    descent: Indices
    climb: Indices
    stack: Indices


@allocating
def new_tree(nodes: int) -> Tree:
    """Room for the searches of one thread."""
    return Tree(
        cost=np.empty(nodes),
        came=np.empty(nodes, np.int32),
        listed=np.zeros(nodes, np.bool_),
        descent=np.empty(nodes, np.int32),
        climb=np.empty(nodes, np.int32),
        stack=np.empty(2 * nodes + 2, np.int32),
    )


@inner
def aim(hierarchy: Hierarchy, tree: Tree, targets: Indices) -> int:
    """List the nodes that a search for these targets descends through, and return how many there are."""
    graph = hierarchy.graph
    count = 0
    for target in targets:
        if graph.through[target]:
            count = _list_ancestors(hierarchy.parent, tree.listed, tree.descent, count, target)
            continue
        for at in range(graph.in_start[target], graph.in_start[target + 1]):
            gate = graph.tail[graph.in_links[at]]
            if graph.through[gate]:
                count = _list_ancestors(hierarchy.parent, tree.listed, tree.descent, count, gate)
    for at in range(count):
        tree.listed[tree.descent[at]] = False
    return count


@inline
def _list_ancestors(parent: Indices, listed: Flags, nodes: Indices, count: int, lowest: int) -> int:
    """Append a node and those of its ancestors that are not yet listed, so that every node follows its ancestors."""
    first = count
    node = lowest
    while node >= 0 and not listed[node]:
        listed[node] = True
        nodes[count] = node
        count += 1
        node = parent[node]
    for step in range((count - first) // 2):
        front, back = first + step, count - 1 - step
        nodes[front], nodes[back] = nodes[back], nodes[front]
    return count


@inner
def search(hierarchy: Hierarchy, metric: Metric, tree: Tree, source: int, targets: Indices, descending: int) -> None:
    """Find the shortest paths to the targets, for which `aim` returned `descending`. No path is an infinite cost."""
    links = np.uint64(len(hierarchy.graph.tail))
    upper, cost = hierarchy.upper, tree.cost
    for at in range(descending):
        cost[tree.descent[at]] = np.inf
    climb(hierarchy, metric, tree, source, False)
    for at in range(descending):
        node = np.uint32(tree.descent[at])
        best = cost[node]
        came = np.uint64(tree.came[node])
        for edge in range(np.uint32(hierarchy.edge_start[node]), np.uint32(hierarchy.edge_end[node])):
            down_arc = links + np.uint64(2) * edge + np.uint64(1)
            offer = cost[np.uint32(upper[edge])] + metric.cost[down_arc]
            came = down_arc if offer < best else came
            best = offer if offer < best else best
        cost[node], tree.came[node] = best, came
    for target in targets:
        if target != source and not hierarchy.graph.through[target]:
            _enter_zone(hierarchy, metric, tree, source, target)


@inline
def _gates(hierarchy: Hierarchy, end: int, backward: bool) -> range:
    """Positions among the links that leave an end that is no through node, or `backward`, that enter it."""
    start = hierarchy.graph.in_start if backward else hierarchy.graph.out_start
    return range(start[end], start[end] if hierarchy.graph.through[end] else start[end + 1])


@inline
def _gate(hierarchy: Hierarchy, at: int, backward: bool) -> tuple[int, int]:
    """Such a link, and the node at its other end."""
    graph = hierarchy.graph
    link = graph.in_links[at] if backward else graph.out_links[at]
    return link, int(graph.tail[link] if backward else graph.head[link])


@inner
def list_climb(hierarchy: Hierarchy, tree: Tree, end: int, backward: bool) -> int:
    """Fill `tree.climb` with the nodes that a climb can reach, each after its ancestors, and return their number."""
    count = 0
    if hierarchy.graph.through[end]:
        count = _list_ancestors(hierarchy.parent, tree.listed, tree.climb, count, end)
    for at in _gates(hierarchy, end, backward):
        gate = _gate(hierarchy, at, backward)[1]
        if hierarchy.graph.through[gate]:
            count = _list_ancestors(hierarchy.parent, tree.listed, tree.climb, count, gate)
    for at in range(count):
        tree.listed[tree.climb[at]] = False
    return count


@inner
def climb(hierarchy: Hierarchy, metric: Metric, tree: Tree, end: int, backward: bool) -> int:
    """Likewise, with each one's `tree.cost` from a source, or `backward` to a target, and how it `came`."""
    count, cost = list_climb(hierarchy, tree, end, backward), tree.cost
    for at in range(count):
        cost[tree.climb[at]] = np.inf
    cost[end] = 0.0
    for at in _gates(hierarchy, end, backward):
        link, gate = _gate(hierarchy, at, backward)
        if hierarchy.graph.through[gate] and metric.cost[link] < cost[gate]:
            cost[gate], tree.came[gate] = metric.cost[link], link
    first_arc = np.uint64(len(hierarchy.graph.tail) + backward)
    for at in range(count - 1, -1, -1):
        node = np.uint32(tree.climb[at])
        reached = cost[node]
        if reached == np.inf:
            continue
        for edge in range(np.uint32(hierarchy.edge_start[node]), np.uint32(hierarchy.edge_end[node])):
            arc, above = first_arc + np.uint64(2) * edge, np.uint32(hierarchy.upper[edge])
            if reached + metric.cost[arc] < cost[above]:
                cost[above], tree.came[above] = reached + metric.cost[arc], arc
    return count


@inline
def _enter_zone(hierarchy: Hierarchy, metric: Metric, tree: Tree, source: int, zone: int) -> None:
    graph = hierarchy.graph
    tree.cost[zone] = np.inf
    for at in range(graph.in_start[zone], graph.in_start[zone + 1]):
        link = graph.in_links[at]
        gate = graph.tail[link]
        if graph.through[gate] or gate == source:
            offer = tree.cost[gate] + metric.cost[link]
            if offer < tree.cost[zone]:
                tree.cost[zone], tree.came[zone] = offer, link


@inline
def trace(hierarchy: Hierarchy, metric: Metric, tree: Tree, source: int, target: int, out: Indices, end: int) -> int:
    """Write the links to a target that was reached, in driving order, at `out[end:]`, and return their end.

    There must be room for `most_path_links`.
    """
    stack, size = tree.stack, 0
    node = target
    while node != source:
        stack[size] = tree.came[node]
        node = hierarchy.arc_tail[tree.came[node]]
        size += 1
    return unpack(hierarchy, metric, stack, size, out, end)


@inline
def unpack(hierarchy: Hierarchy, metric: Metric, stack: Indices, size: int, out: Indices, end: int) -> int:
    """Likewise the links of the arcs in `stack[:size]`, the last of which is driven first."""
    links = len(hierarchy.graph.tail)
    while size > 0:
        size -= 1
        arc = np.uint32(stack[size])
        while arc >= links:
            stack[size] = metric.second[arc]
            has_second = metric.second[arc] >= 0
            size += has_second  # without a branch
            arc = np.uint32(metric.first[arc])
        end = write_link(hierarchy.graph, arc, out, end)
    return end


@kernel
def many_to_many(
    hierarchy: Hierarchy, metric: Metric, arc_values: Floats, sources: Indices, targets: Indices
) -> tuple[Floats, Floats]:
    """The least cost from each source to each target, and the sum of `arc_values` along that path."""
    tree = new_tree(len(hierarchy.parent))
    shape = len(sources), len(targets)
    costs, totals = np.empty(shape), np.empty(shape)
    descending = aim(hierarchy, tree, targets)
    for row, source in enumerate(sources):
        search(hierarchy, metric, tree, source, targets, descending)
        for column, target in enumerate(targets):
            costs[row, column] = tree.cost[target]
            totals[row, column] = _total_along(hierarchy, tree, arc_values, source, target)
    return costs, totals


@kernel
def costs_to_all(hierarchy: Hierarchy, metric: Metric, source: int) -> Floats:
    """The least cost from a source to each node."""
    tree = new_tree(len(hierarchy.parent))
    zones = np.empty(len(hierarchy.parent), np.int32)
    count = 0
    for node, through in enumerate(hierarchy.graph.through):
        zones[count] = node
        count += not through
    for at, node in enumerate(hierarchy.order[::-1]):
        tree.descent[at] = node
    search(hierarchy, metric, tree, source, zones[:count], len(hierarchy.order))
    return tree.cost


@inline
def _total_along(hierarchy: Hierarchy, tree: Tree, arc_values: Floats, source: int, target: int) -> float:
    """The sum of the arcs' values on the path to a target, infinite if there is no path."""
    reached = tree.cost[target] < np.inf
    if not reached:
        return np.inf
    total = 0.0
    node = target
    while node != source:
        total += arc_values[tree.came[node]]
        node = hierarchy.arc_tail[tree.came[node]]
    return float(total)
