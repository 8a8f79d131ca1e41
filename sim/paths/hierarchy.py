"""A customisable contraction hierarchy (Dibbelt, Strasser and Wagner 2016), which makes shortest paths cheap.

Through nodes are eliminated one at a time, fewest neighbours first, and each one's remaining neighbours are joined by
edges. That depends on the roads alone, so it is done once. `metric.py` then puts any link costs on the edges, after
which some shortest path between any two nodes climbs to later-eliminated nodes and then descends.

An *arc* is a link, or an edge in one direction. With L links, arcs 0 to L - 1 are the links, arc L + 2e climbs edge e,
and arc L + 2e + 1 descends it.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Indices
from ..compiled.buffers import copy_run, with_room
from ..compiled.heap import pop, push
from ..compiled.jit import inline, inner, kernel
from .graph import Graph, group


class Hierarchy(NamedTuple):
    """The edges up from node n are `edge_start[n]` to `edge_end[n]`, sorted by the rank of their `upper` end."""

    graph: Graph
    order: Indices  # the through nodes, in the order of elimination
    parent: Indices  # a node's lowest upper neighbour, or -1; its other upper neighbours are all ancestors too
    edge_start: Indices
    edge_end: Indices
    upper: Indices
    link_arc: Indices  # the arc that a link between two through nodes lies on, or -1
    arc_tail: Indices
    lower_start: Indices  # the edges down from node n start here among the `lower_edges`
    lower_edges: Indices  # rows of an edge and its lower node's `edge_end`, for those that are not that node's last


def build_hierarchy(graph: Graph, level: Indices | None = None) -> Hierarchy:
    """Order the nodes, those of a lower `level` first, and find the edges."""
    order, *neighbours = _eliminate(graph, np.zeros(len(graph.through), np.int32) if level is None else level)
    edge_start, edge_end, upper = _sort_edges(order, *neighbours)
    if level is not None:  # a graph of turns is too large for the processor's cache unless it is taken part by part
        order = _branch_by_branch(order, edge_start, edge_end, upper)
        edge_start, edge_end, upper = _sort_edges(order, upper, edge_start, edge_end - edge_start)
    parent, link_arc, arc_tail = _index_arcs(graph, order, edge_start, edge_end, upper)
    end = edge_end[arc_tail[len(graph.tail) :: 2]]
    edges = np.flatnonzero(np.arange(1, len(upper) + 1) < end).astype(np.int32)
    lower_start, grouped = group(upper[edges], len(parent))
    lower_edges = np.column_stack([edges, end[edges]])[grouped]
    return Hierarchy(graph, order, parent, edge_start, edge_end, upper, link_arc, arc_tail, lower_start, lower_edges)


@kernel
def _eliminate(graph: Graph, level: Indices) -> tuple[Indices, Indices, Indices, Indices]:
    """Minimum-degree elimination: the order, and each node's upper neighbours as `pool[start:start + degree]`."""
    nodes = len(graph.through)
    pool = np.empty(8 * len(graph.tail) + nodes, np.int32)
    start = np.zeros(nodes, np.int32)
    degree = np.zeros(nodes, np.int32)
    room = np.zeros(nodes, np.int32)  # for each node's neighbours to grow in
    seen = np.zeros(nodes, np.int32)
    used = _list_neighbours(graph, pool, start, degree, room, seen)

    keys, items = np.empty(nodes), np.empty(nodes, np.int32)
    waiting = 0
    for node in range(nodes):
        if graph.through[node]:
            waiting = push(keys, items, waiting, _priority(level[node], degree[node], 0), node)

    depth = np.zeros(nodes, np.int32)
    order = np.empty(nodes, np.int32)
    eliminated = 0
    stamp = np.int64(nodes)
    while waiting > 0:
        node, key = items[0], keys[0]
        waiting = pop(keys, items, waiting)
        priority = _priority(level[node], degree[node], depth[node])
        if priority > key:
            waiting = push(keys, items, waiting, priority, node)
            continue
        order[eliminated] = node
        eliminated += 1
        for index in range(degree[node]):
            other = pool[start[node] + index]
            if degree[other] + degree[node] - 2 > room[other]:
                room[other] = 2 * (degree[other] + degree[node])
                pool = with_room(pool, used, room[other])
                copy_run(pool, start[other], pool, used, degree[other])
                start[other] = used
                used += room[other]
            stamp += 1
            _inherit_neighbours(pool, start, degree, seen, stamp, node, other)
            depth[other] = max(depth[other], depth[node] + 1)
    return order[:eliminated], pool, start, degree


@inline
def _priority(level: int, degree: int, depth: int) -> float:
    """Few neighbours keep the edges few, and a shallow tree keeps searches short."""
    return 1e6 * level + degree + 0.1 * depth


@inner
def _list_neighbours(graph: Graph, pool: Indices, start: Indices, degree: Indices, room: Indices, seen: Indices) -> int:
    used = 0
    for node in range(len(graph.through)):
        if not graph.through[node]:
            continue
        stamp = node + 1
        start[node] = used
        seen[node] = stamp
        leaving = graph.out_start[node + 1] - graph.out_start[node]
        entering = graph.in_start[node + 1] - graph.in_start[node]
        for index in range(leaving + entering):
            if index < leaving:
                other = graph.head[graph.out_links[graph.out_start[node] + index]]
            else:
                other = graph.tail[graph.in_links[graph.in_start[node] + index - leaving]]
            if graph.through[other] and seen[other] != stamp:
                seen[other] = stamp
                pool[used + degree[node]] = other
                degree[node] += 1
        room[node] = 2 * degree[node]
        used += room[node]
    return used


@inline
def _inherit_neighbours(
    pool: Indices, start: Indices, degree: Indices, seen: Indices, stamp: int, node: int, heir: int
) -> None:
    """Take `node` out of the heir's neighbours, and put its other neighbours in."""
    end = start[heir]
    seen[heir] = stamp
    for at in range(start[heir], start[heir] + degree[heir]):
        neighbour = pool[at]
        seen[neighbour] = stamp
        pool[end] = neighbour
        stays = neighbour != node
        end += stays  # without a branch
    for at in range(start[node], start[node] + degree[node]):
        if seen[pool[at]] != stamp:
            pool[end] = pool[at]
            end += 1
    degree[heir] = end - start[heir]


@kernel
def _branch_by_branch(order: Indices, edge_start: Indices, edge_end: Indices, upper: Indices) -> Indices:
    """An order with the same edges, in which each node's descendants come just before it."""
    size = np.ones(len(edge_start), np.int32)
    for node in order:
        if edge_end[node] > edge_start[node]:
            size[upper[edge_start[node]]] += size[node]
    free_end = np.zeros(len(edge_start), np.int32)  # of the places that are left for a node's descendants
    roots_end = len(order)
    reordered = np.empty_like(order)
    for node in order[::-1]:
        if edge_end[node] > edge_start[node]:
            parent = upper[edge_start[node]]
            end = free_end[parent]
            free_end[parent] -= size[node]
        else:
            end = roots_end
            roots_end -= size[node]
        reordered[end - 1] = node
        free_end[node] = end - 1
    return reordered


@kernel
def _sort_edges(order: Indices, pool: Indices, start: Indices, degree: Indices) -> tuple[Indices, Indices, Indices]:
    nodes = len(start)
    rank = np.zeros(nodes, np.int32)
    edge_start, edge_end = np.zeros(nodes, np.int32), np.zeros(nodes, np.int32)
    edges = 0
    for position, node in enumerate(order):
        rank[node] = position
        edge_start[node] = edges
        edges += degree[node]
        edge_end[node] = edges
    upper = np.empty(edges, np.int32)
    for node in order:
        for index in range(degree[node]):
            other = pool[start[node] + index]
            at = edge_start[node] + index
            while at > edge_start[node] and rank[upper[at - 1]] > rank[other]:
                upper[at] = upper[at - 1]
                at -= 1
            upper[at] = other
    return edge_start, edge_end, upper


@kernel
def _index_arcs(
    graph: Graph, order: Indices, edge_start: Indices, edge_end: Indices, upper: Indices
) -> tuple[Indices, Indices, Indices]:
    links = len(graph.tail)
    parent = np.empty(len(edge_start), np.int32)
    link_arc = np.empty(links, np.int32)
    arc_tail = np.empty(links + 2 * len(upper), np.int32)
    for node in order:
        is_root = edge_end[node] == edge_start[node]
        parent[node] = -1 if is_root else upper[edge_start[node]]
        for edge in range(edge_start[node], edge_end[node]):
            arc_tail[up_arc(links, edge)] = node
            arc_tail[down_arc(links, edge)] = upper[edge]
    for link in range(links):
        tail, head = graph.tail[link], graph.head[link]
        arc_tail[link] = tail
        link_arc[link] = -1
        for edge in range(edge_start[tail], edge_end[tail]):
            if upper[edge] == head:
                link_arc[link] = up_arc(links, edge)
        for edge in range(edge_start[head], edge_end[head]):
            if upper[edge] == tail:
                link_arc[link] = down_arc(links, edge)
    return parent, link_arc, arc_tail


@inline
def up_arc(links: int, edge: int) -> int:
    """The arc that climbs an edge, in a graph of so many links."""
    return links + 2 * edge


@inline
def down_arc(links: int, edge: int) -> int:
    """The arc that descends it."""
    return links + 2 * edge + 1
