"""Kernels for links whose times change by period: driving them, loading them, and finding the fastest way."""

from typing import NamedTuple

import numpy as np

from .arrays import Flags, Floats, Indices, Ints
from .buffers import copy_run, with_room
from .delay import Delay, link_cost
from .graph import Graph
from .heap import pop, push
from .jit import inline, inner, kernel
from .periods import arrival, period_at

LEAST_GAIN_MINUTES = 1e-7  # a path that is faster by less is a tie


class Conditions(NamedTuple):
    """The roads through one day. `flow` and `minutes` are indexed [link, period]."""

    edges: Floats
    delay: Delay
    flow: Floats
    minutes: Floats


class Itinerary(NamedTuple):
    """A truck's day on the roads. Its stops begin and end with the depot; leg n leads from stop n to the next.

    Leg n runs along `links[first_link[n]:first_link[n + 1]]`. `weight` is the cars that the truck counts as.
    """

    nodes: Indices
    opens: Floats
    service_minutes: Floats
    first_link: Ints
    links: Indices
    depart: float
    weight: float


class Timing(NamedTuple):
    """When an itinerary reaches, starts at and departs from each stop, and enters and leaves each link."""

    arrive: Floats
    start: Floats
    depart: Floats
    enter: Floats
    leave: Floats


class _Finder(NamedTuple):
    reached: Floats
    came: Indices
    keys: Floats
    items: Indices
    touched: Indices
    own_period: Indices  # the period in which the leg being reconsidered already loads each link, or -1


@inline
def _hourly(edges: Floats, period: int, weight: float) -> float:
    return weight * 60 / (edges[period + 1] - edges[period])


@inline
def _leave(edges: Floats, minutes: Floats, link: int, enter: float) -> float:
    period = period_at(edges, enter)
    return arrival(edges, minutes[link], period, enter, minutes[link, period])


@kernel
def traverse(edges: Floats, minutes: Floats, links: Indices, depart: float) -> tuple[Floats, Floats]:
    """When a vehicle that sets off at `depart` enters and leaves each of these links."""
    enter, leave, clock = np.empty(len(links)), np.empty(len(links)), depart
    for at, link in enumerate(links):
        enter[at] = clock
        leave[at] = clock = _leave(edges, minutes, link, clock)
    return enter, leave


@kernel
def drive(edges: Floats, minutes: Floats, plan: Itinerary) -> Timing:
    """The itinerary's times at these link times."""
    stops, links = len(plan.nodes), len(plan.links)
    timing = Timing(np.empty(stops), np.empty(stops), np.empty(stops), np.empty(links), np.empty(links))
    clock = timing.arrive[0] = timing.start[0] = timing.depart[0] = plan.depart
    for stop in range(1, stops):
        for at in range(plan.first_link[stop - 1], plan.first_link[stop]):
            timing.enter[at] = clock
            timing.leave[at] = clock = _leave(edges, minutes, plan.links[at], clock)
        timing.arrive[stop], timing.start[stop] = clock, max(clock, plan.opens[stop])
        timing.depart[stop] = clock = timing.start[stop] + plan.service_minutes[stop]
    return timing


@inline
def _add_entry(roads: Conditions, link: int, enter: float, weight: float) -> None:
    if weight == 0:  # roads that do not respond are shared between threads
        return
    period = period_at(roads.edges, enter)
    roads.flow[link, period] = max(roads.flow[link, period] + _hourly(roads.edges, period, weight), 0.0)
    roads.minutes[link, period] = link_cost(roads.delay, link, roads.flow[link, period])[0]


@kernel
def add_load(roads: Conditions, links: Indices, enter: Floats, weight: float) -> None:
    """Put a truck's load on the links that it enters, or take it off with a negative weight."""
    for at, link in enumerate(links):
        _add_entry(roads, link, enter[at], weight)


@kernel
def reroute(
    roads: Conditions, graph: Graph, allowed: Flags, plan: Itinerary, enter: Floats, weight: float, move: bool
) -> tuple[Ints, Indices, float]:
    """Each leg's fastest path, as `first_link` and `links`, and the minutes that those save.

    The roads carry the truck's load, at the times in `enter`. A link that a leg does not yet enter in that period is
    timed with the truck's `weight` added, so a saving is one that survives the move. With `move`, the load moves to the
    new paths, and each leg starts when the one before it lets it. Without, nothing changes, and legs start as now.
    """
    nodes, entries = len(graph.through), len(graph.tail) + 1
    finder = _Finder(
        np.full(nodes, np.inf),
        np.empty(nodes, np.int32),
        np.empty(entries),
        np.empty(entries, np.int32),
        np.empty(nodes, np.int32),
        np.full(entries, -1, np.int32),
    )
    first_link, links = np.zeros(len(plan.nodes), np.int64), np.empty(len(plan.links) + nodes, np.int32)
    clock, saved = plan.depart, 0.0
    for leg in range(len(plan.nodes) - 1):
        old, source, target = (
            range(plan.first_link[leg], plan.first_link[leg + 1]),
            plan.nodes[leg],
            plan.nodes[leg + 1],
        )
        arrives = clock if len(old) or source == target else np.inf
        for at in old:
            finder.own_period[plan.links[at]] = period_at(roads.edges, enter[at])
            arrives = _leave_loaded(roads, finder, plan.links[at], period_at(roads.edges, arrives), arrives, weight)
        links = with_room(links, first_link[leg], max(nodes, len(old)))
        best = _fastest(roads, graph, allowed, finder, source, target, clock, arrives - LEAST_GAIN_MINUTES, weight)
        if best < np.inf:
            first_link[leg + 1] = _trace(graph, finder, source, target, links, first_link[leg])
            saved += arrives - best
        else:
            copy_run(plan.links, plan.first_link[leg], links, first_link[leg], len(old))
            first_link[leg + 1] = first_link[leg] + len(old)
        for at in old:
            finder.own_period[plan.links[at]] = -1
        if move:
            for at in old:
                _add_entry(roads, plan.links[at], enter[at], -weight)
            arrives = clock
            for at in range(first_link[leg], first_link[leg + 1]):
                _add_entry(roads, links[at], arrives, weight)
                arrives = _leave(roads.edges, roads.minutes, links[at], arrives)
        clock = max(arrives, plan.opens[leg + 1]) + plan.service_minutes[leg + 1]
    return first_link, links[: first_link[-1]].copy(), saved


@inline
def _leave_loaded(roads: Conditions, finder: _Finder, link: int, period: int, enter: float, weight: float) -> float:
    minutes = roads.minutes[link, period]
    if weight > 0 and finder.own_period[link] != period:
        minutes = link_cost(roads.delay, link, roads.flow[link, period] + _hourly(roads.edges, period, weight))[0]
    return arrival(roads.edges, roads.minutes[link], period, enter, minutes)


@inner
def _fastest(
    roads: Conditions,
    graph: Graph,
    allowed: Flags,
    finder: _Finder,
    source: int,
    target: int,
    depart: float,
    before: float,
    weight: float,
) -> float:
    """Dijkstra's search, which is exact because links are first in, first out. Infinite if none arrives `before`."""
    finder.reached[source], finder.touched[0] = depart, source
    waiting, touched, best = push(finder.keys, finder.items, np.int64(0), depart, source), 1, np.inf
    while waiting > 0 and finder.keys[0] < before:
        clock, node = finder.keys[0], finder.items[0]
        waiting = pop(finder.keys, finder.items, waiting)
        if node == target:
            best = clock
            break
        if clock > finder.reached[node]:
            continue
        period = period_at(roads.edges, clock)
        for at in range(graph.out_start[node], graph.out_start[node + 1]):
            link = graph.out_links[at]
            head = graph.head[link]
            if allowed[link] and finder.reached[head] > clock and (graph.through[head] or head == target):
                leave = _leave_loaded(roads, finder, link, period, clock, weight)
                if leave < finder.reached[head]:
                    if finder.reached[head] == np.inf:
                        finder.touched[touched] = head
                        touched += 1
                    finder.reached[head], finder.came[head] = leave, link
                    waiting = push(finder.keys, finder.items, waiting, leave, head)
    for at in range(touched):
        finder.reached[finder.touched[at]] = np.inf
    return best


@inline
def _trace(graph: Graph, finder: _Finder, source: int, target: int, links: Indices, first: int) -> int:
    end, node = first, target
    while node != source:
        links[end] = finder.came[node]
        node = graph.tail[links[end]]
        end += 1
    for step in range((end - first) // 2):
        links[first + step], links[end - 1 - step] = links[end - 1 - step], links[first + step]
    return end
