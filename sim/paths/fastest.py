"""The fastest path for a truck that leaves at a given time: an A* search, exact since links are first in, first out.

For a truck with prices it finds the cheapest, by a label that adds what has been paid to the time. That is exact while
times and charges stay as they are. Across a change it keeps only the cheapest way to each node.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Indices
from ..compiled.heap import pop, push
from ..compiled.jit import allocating, inline, inner
from ..times.bans import entry_time
from ..times.link_times import LinkTimes, exit_time, period_of
from .graph import Graph
from .landmarks import LANDMARKS
from .prices import NO_PRICES, Prices, price_at


class TruckGraph(NamedTuple):
    """Where trucks may drive, the landmarks' bounds on how fast, and what they pay."""

    graph: Graph
    allowed: Flags
    bounds: Floats
    prices: Prices = NO_PRICES


class TruckSearch(NamedTuple):
    """Scratch space for the searches of one truck, of this `weight` and `subject_to` these bans."""

    reached: Floats  # the time at each node, and what has been paid on the way there
    paid: Floats
    to_go: Floats  # the bound on the rest of the way; negative once the node is settled
    came: Indices
    keys: Floats
    items: Indices
    touched: Indices
    own_period: Indices  # the period in which the leg being reconsidered already loads each link, or -1
    weight: float
    subject_to: int


@allocating
def new_search(times: LinkTimes, graph: Graph, weight: float, subject_to: int) -> TruckSearch:
    """Room for one truck's searches."""
    nodes = len(graph.through)
    entries = len(graph.tail) + 1
    reached = np.empty(nodes)
    for node in range(nodes):
        reached[node] = np.inf
    own_period = np.empty(len(times.minutes), np.int32)
    for link in range(len(own_period)):
        own_period[link] = -1
    return TruckSearch(
        reached=reached,
        paid=np.empty(nodes),
        to_go=np.empty(nodes),
        came=np.empty(nodes, np.int32),
        keys=np.empty(entries),
        items=np.empty(entries, np.int32),
        touched=np.empty(nodes, np.int32),
        own_period=own_period,
        weight=weight,
        subject_to=subject_to,
    )


@inline
def leave_loaded(times: LinkTimes, search: TruckSearch, link: int, period: int, ready: float) -> float:
    """When the truck, at a link's tail in this period, leaves the link, with its own load on it."""
    enter = entry_time(times.bans, search.subject_to, link, ready)
    if enter != ready:
        period = period_of(times, enter)
    counted = search.own_period[link] == period
    return exit_time(times, link, period, enter, 0.0 if counted else search.weight)


@inline
def price_of(times: LinkTimes, prices: Prices, search: TruckSearch, link: int, ready: float) -> float:
    """What the truck, at a link's tail at this time, pays for the link."""
    if not len(prices.always):
        return 0.0
    return price_at(prices, link, entry_time(times.bans, search.subject_to, link, ready))


@inner
def fastest(
    times: LinkTimes,
    truck_graph: TruckGraph,
    search: TruckSearch,
    source: int,
    target: int,
    depart: float,
    before: float,
    thrift: float,
) -> float:
    """The least sum of the arrival at the target and `thrift` times the prices paid; infinity unless it is `before`."""
    graph = truck_graph.graph
    search.reached[source] = depart
    search.paid[source] = 0.0
    search.to_go[source] = 0.0
    search.touched[0] = source
    touched, best = 1, np.inf
    waiting = push(search.keys, search.items, 0, depart, source)
    while waiting > 0 and search.keys[0] < before:
        node = search.items[0]
        waiting = pop(search.keys, search.items, waiting)
        label = search.reached[node]
        if node == target:
            best = float(label)
            break
        if search.to_go[node] < 0:
            continue
        search.to_go[node] = -1.0
        clock = label - search.paid[node]
        period = period_of(times, clock)
        for at in range(graph.out_start[node], graph.out_start[node + 1]):
            link = graph.out_links[at]
            head = graph.head[link]
            if not (
                truck_graph.allowed[link] and search.reached[head] > label and (graph.through[head] or head == target)
            ):
                continue
            if search.reached[head] == np.inf:
                search.to_go[head] = _least_minutes(truck_graph, head, target)
                search.touched[touched] = head
                touched += 1
            leave, price = _pass(times, truck_graph, search, link, period, clock)
            paid = search.paid[node] + thrift * price
            if leave + paid < search.reached[head] and search.to_go[head] >= 0:
                search.reached[head], search.paid[head], search.came[head] = leave + paid, paid, link
                waiting = push(search.keys, search.items, waiting, leave + paid + search.to_go[head], head)
    for at in range(touched):
        search.reached[search.touched[at]] = np.inf
    return best


@inline
def _pass(
    times: LinkTimes, truck_graph: TruckGraph, search: TruckSearch, link: int, period: int, clock: float
) -> tuple[float, float]:
    """When the truck has passed one of the graph's links, and what it has paid for it."""
    graph = truck_graph.graph
    road = graph.road[link] if len(graph.road) else link
    if len(graph.road) and graph.turn[link] >= 0:
        clock = leave_loaded(times, search, graph.turn[link], period, clock)
        period = period if clock < times.edges[period + 1] else period_of(times, clock)
    if road < 0:
        return clock, 0.0
    return leave_loaded(times, search, road, period, clock), price_of(times, truck_graph.prices, search, road, clock)


@inline
def _least_minutes(truck_graph: TruckGraph, node: int, target: int) -> float:
    least = 0.0
    columns = 2 * LANDMARKS if truck_graph.graph.through[target] else LANDMARKS
    for column in range(np.uint64(columns)):
        bound = truck_graph.bounds[np.uint32(node), column] - truck_graph.bounds[np.uint32(target), column]
        least = bound if bound > least else least
    return least
