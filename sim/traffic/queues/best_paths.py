"""A car's best path at its own departure.

It is an A* search that gives up at the cost of the path that the car already has. Its bounds come from one backward
search for each destination, on the least times that the links have while the cars are under way.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Indices
from ...compiled.heap import pop, push
from ...compiled.jit import inline, inner
from ...paths.graph import Graph, link_total
from ...times.bans import Bans, entry_time
from ...times.step_times import STEP_MINUTES, StepTimes, minutes_at

TIE_MINUTES = 1e-7
UNREACHED = 1e9  # minutes


class CarCosts(NamedTuple):
    """A link costs a car its time, and the `fixed` minutes that its toll and length are worth."""

    steps: StepTimes
    fixed: Floats
    bans: Bans
    closures: int


class CarSearch(NamedTuple):
    """Scratch space for searches on one `graph`."""

    graph: Graph
    cost: Floats
    clock: Floats
    came: Indices
    touched: Indices
    keys: Floats
    items: Indices


def new_car_search(graph: Graph) -> CarSearch:
    """For one thread."""
    nodes, entries = len(graph.through), len(graph.tail) + 1
    return CarSearch(
        graph=graph,
        cost=np.full(nodes, np.inf),
        clock=np.empty(nodes),
        came=np.empty(nodes, np.int32),
        touched=np.empty(nodes, np.int32),
        keys=np.empty(entries),
        items=np.empty(entries, np.int32),
    )


def least_costs(costs: CarCosts, first: float, last: float) -> Floats:
    """Of each link, for a car that enters it between these times."""
    start, minutes = costs.steps
    low, high = np.clip((np.array([first, last]) - start) // STEP_MINUTES, 0, minutes.shape[1] - 1).astype(int)
    return np.maximum(minutes[:, max(low - 1, 0) : high + 2].min(axis=1), 0.0) + costs.fixed


@inner
def path_cost(costs: CarCosts, links: Indices, depart: float, closures: int) -> float:
    """For a car that waits at these closures."""
    clock, fixed = depart, 0.0
    for link in links:
        clock = leave_time(costs, link, clock, closures)
        fixed += costs.fixed[link]
    return float(clock - depart + fixed)


@inner
def fill_bounds(search: CarSearch, least: Floats, target: int, to_go: Floats) -> None:
    """The least cost from each node to the target, but for nodes that no path may pass."""
    graph = search.graph
    for node in range(len(to_go)):
        to_go[node] = UNREACHED
    to_go[target] = 0.0
    waiting = push(search.keys, search.items, 0, 0.0, target)
    while waiting > 0:
        so_far, node = search.keys[0], search.items[0]
        waiting = pop(search.keys, search.items, waiting)
        if so_far > to_go[node]:
            continue
        for at in range(graph.in_start[node], graph.in_start[node + 1]):
            link = graph.in_links[at]
            tail, cost = graph.tail[link], so_far + link_total(graph, link, least)
            if graph.through[tail] and cost < to_go[tail]:
                to_go[tail] = cost
                waiting = push(search.keys, search.items, waiting, cost, tail)


@inner
def cheapest(
    search: CarSearch, costs: CarCosts, to_go: Floats, source: int, target: int, depart: float, below: float
) -> float:
    """The least cost of a path, if that is `below` this one; otherwise this one."""
    graph = search.graph
    search.cost[source], search.clock[source] = 0.0, depart
    search.touched[0] = source
    touched, best = 1, below
    waiting = push(search.keys, search.items, 0, 0.0, source)
    while waiting > 0 and search.keys[0] < best:
        key, node = search.keys[0], search.items[0]
        waiting = pop(search.keys, search.items, waiting)
        so_far, now = search.cost[node], search.clock[node]
        if key > so_far + to_go[node]:
            continue
        for at in range(graph.out_start[node], graph.out_start[node + 1]):
            link = graph.out_links[at]
            head = graph.head[link]
            to_beat = min(search.cost[head], best - to_go[head]) - TIE_MINUTES
            if so_far >= to_beat:
                continue
            clock = _pass(graph, costs, link, now)
            cost = so_far + (clock - now) + link_total(graph, link, costs.fixed)
            if cost >= to_beat or waiting == len(search.keys):
                continue
            if search.cost[head] == np.inf:
                search.touched[touched] = head
                touched += 1
            search.cost[head], search.clock[head], search.came[head] = cost, clock, link
            if head == target:
                best = float(cost)
            else:
                waiting = push(search.keys, search.items, waiting, cost + to_go[head], head)
    for at in range(touched):
        search.cost[search.touched[at]] = np.inf
    return best


@inline
def _pass(graph: Graph, costs: CarCosts, link: int, clock: float) -> float:
    """When a car has passed one of the graph's links."""
    if not len(graph.road):
        return leave_time(costs, link, clock, costs.closures)
    if graph.turn[link] >= 0:
        clock = leave_time(costs, graph.turn[link], clock, costs.closures)
    return leave_time(costs, graph.road[link], clock, costs.closures) if graph.road[link] >= 0 else clock


@inline
def leave_time(costs: CarCosts, link: int, comes: float, closures: int) -> float:
    """A car that waits out a closure keeps its place, so its time on the link is that of those who came with it."""
    return entry_time(costs.bans, closures, link, comes) + max(minutes_at(costs.steps, link, comes), 0.0)
