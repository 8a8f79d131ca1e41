"""Which links leave and enter each node."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Indices, Ints
from ..compiled.jit import inline

_NONE = np.zeros(0, np.int32)


class Graph(NamedTuple):
    """The links that leave node n are `out_links[out_start[n]:out_start[n + 1]]`, and likewise those that enter.

    In a graph of turns, each of its links makes a `turn` and then drives a `road`. Both are links of a path, or -1. In
    any other graph both arrays are empty, and its links are those of the paths.
    """

    tail: Indices
    head: Indices
    through: Flags
    out_start: Indices
    out_links: Indices
    in_start: Indices
    in_links: Indices
    turn: Indices
    road: Indices


def build_graph(tail: Indices, head: Indices, through: Flags, turn: Indices = _NONE, road: Indices = _NONE) -> Graph:
    """Group the links by the node they leave and by the node they enter."""
    return Graph(tail, head, through, *group(tail, len(through)), *group(head, len(through)), turn, road)


def group(nodes: Indices, node_count: int) -> tuple[Indices, Indices]:
    """Where each node's run starts, among the positions in `nodes` sorted by node."""
    start = np.zeros(node_count + 1, dtype=np.int32)
    np.cumsum(np.bincount(nodes, minlength=node_count), out=start[1:])
    return start, np.argsort(nodes, kind="stable").astype(np.int32)


def onward(start: Indices, members: Indices, nodes: Indices) -> tuple[Ints, Indices]:
    """Each position in `nodes`, once for each member of that node's group; and those members."""
    counts = np.diff(start)[nodes]
    position = np.repeat(np.arange(len(nodes)), counts)
    within = np.arange(len(position)) - np.repeat(np.cumsum(counts) - counts, counts)
    return position, members[start[nodes[position]] + within]


@inline
def most_path_links(graph: Graph) -> int:
    """How long a path that the searches find can be."""
    return len(graph.through) * (2 if len(graph.road) else 1)


@inline
def link_total(graph: Graph, link: int, values: Floats) -> float:
    """A value of the paths' links, such as time, for one of the graph's."""
    if not len(graph.road):
        return values[link]
    turn, road = graph.turn[link], graph.road[link]
    return float((values[turn] if turn >= 0 else 0.0) + (values[road] if road >= 0 else 0.0))


@inline
def write_link(graph: Graph, link: int, path: Indices, end: int) -> int:
    """Add one of the graph's links to a path, and return the path's new end."""
    if not len(graph.road):
        path[end] = link
        return end + 1
    path[end] = graph.turn[link]
    end += graph.turn[link] >= 0
    path[end] = graph.road[link]
    return end + (graph.road[link] >= 0)


@inline
def write_found(graph: Graph, search: Any, source: int, target: int, path: Indices, end: int) -> int:
    """Likewise the links by which a search `came` from its source to a target. Its `touched` is written over."""
    count, node = 0, target
    while node != source:
        search.touched[count] = search.came[node]
        node = graph.tail[search.came[node]]
        count += 1
    for at in range(count - 1, -1, -1):
        end = write_link(graph, search.touched[at], path, end)
    return end
