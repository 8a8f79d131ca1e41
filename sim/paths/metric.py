"""Link costs put on a hierarchy's arcs, and values and flows carried between the arcs and the links."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from ..compiled.jit import inline, kernel
from .graph import Graph, link_total
from .hierarchy import Hierarchy, down_arc, up_arc

# No link is free in a search. Otherwise rounding could favour a path that loops over links of zero cost.
LEAST_COST = 1e-12


class Metric(NamedTuple):
    """Each arc's cost. An edge's arc stands for the arc `first`, followed by the arc `second` unless that is -1.

    `link_cost` is that of each link that a path can have.
    """

    cost: Floats
    first: Indices
    second: Indices
    link_cost: Floats


def customise(hierarchy: Hierarchy, link_cost: Floats) -> Metric:
    """Give each arc the cost of the cheapest path between its ends that passes only lower nodes."""
    arcs = len(hierarchy.arc_tail)
    # numpy asks for large pages, and numba does not, which on a large network takes a third of the time.
    metric = Metric(
        np.empty(arcs), np.empty(arcs, np.int32), np.empty(arcs, np.int32), np.maximum(link_cost, LEAST_COST)
    )
    _customise(hierarchy, link_cost, metric)
    return metric


@kernel
def _customise(hierarchy: Hierarchy, link_cost: Floats, metric: Metric) -> None:
    """Each node's arcs are offered the ways through each of its lower neighbours (Buchhold, Sanders, Wagner 2019)."""
    links, upper = len(hierarchy.graph.tail), hierarchy.upper
    for arc in range(len(metric.cost)):
        metric.cost[arc] = max(link_total(hierarchy.graph, arc, link_cost), LEAST_COST) if arc < links else np.inf
        metric.first[arc], metric.second[arc] = -1, -1
    for link, arc in enumerate(hierarchy.link_arc):
        if arc >= 0 and metric.cost[link] < metric.cost[arc]:
            metric.cost[arc] = metric.cost[link]
            metric.first[arc] = link
    arc_up_to = np.empty(len(hierarchy.parent), np.uint32)
    for node in hierarchy.order:
        for edge in range(np.uint32(hierarchy.edge_start[node]), np.uint32(hierarchy.edge_end[node])):
            arc_up_to[np.uint32(upper[edge])] = up_arc(links, edge)
        for at in range(np.uint32(hierarchy.lower_start[node]), np.uint32(hierarchy.lower_start[node + 1])):
            low, end = hierarchy.lower_edges[at, 0], hierarchy.lower_edges[at, 1]
            up_low, down_low = np.uint32(up_arc(links, low)), np.uint32(down_arc(links, low))
            going, coming = metric.cost[down_low], metric.cost[up_low]
            for high in range(np.uint32(low + 1), np.uint32(end)):
                across = arc_up_to[np.uint32(upper[high])]
                up_high, down_high = np.uint32(up_arc(links, high)), np.uint32(down_arc(links, high))
                _offer(metric, across, going + metric.cost[up_high], down_low, up_high)
                _offer(metric, np.uint32(across + 1), metric.cost[down_high] + coming, down_high, up_low)


@inline
def _offer(metric: Metric, arc: int, cost: float, first: int, second: int) -> None:
    if cost < metric.cost[arc]:
        metric.cost[arc] = cost
        metric.first[arc], metric.second[arc] = first, second


@kernel
def arc_totals(graph: Graph, metric: Metric, link_values: Floats) -> Floats:
    """The sum of a value, such as length, over the links that each arc stands for."""
    totals = np.zeros(len(metric.cost))
    for arc in range(len(totals)):
        if arc < len(graph.tail):
            totals[arc] = link_total(graph, arc, link_values)
        elif metric.first[arc] >= 0:
            second = metric.second[arc]
            second_total = totals[second] if second >= 0 else 0.0
            totals[arc] = totals[metric.first[arc]] + second_total
    return totals


@kernel
def push_down(graph: Graph, metric: Metric, arc_flow: Floats) -> Floats:
    """Hand the flow on each arc down to the links that it stands for. This overwrites `arc_flow`."""
    links = len(graph.tail)
    for arc in range(len(arc_flow) - 1, links - 1, -1):
        if arc_flow[arc] > 0:
            arc_flow[metric.first[arc]] += arc_flow[arc]
            if metric.second[arc] >= 0:
                arc_flow[metric.second[arc]] += arc_flow[arc]
    if not len(graph.road):
        return arc_flow[:links]
    flow = np.zeros(len(metric.link_cost))
    for link in range(links):
        for driven in (graph.turn[link], graph.road[link]):
            if driven >= 0:
                flow[driven] += arc_flow[link]
    return flow
