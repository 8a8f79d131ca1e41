"""The routing search from the outside: budgets, temperatures and threads."""

import time
from collections.abc import Sequence

import numpy as np

from .annealing import Walk, anneal, load, new_walk
from .checker import check_plan, tour_cost
from .instance import Instance, pack
from .plan import Plan, Tour, Unserved
from .problem import RoutingProblem
from .reasons import reason_for
from .solution import Solution
from .timetable import Itinerary, itinerary_of, timetable

HOT, WARM, COLD = 0.5, 0.1, 0.01


def route(
    problem: RoutingProblem,
    *,
    start: Sequence[Tour] | None = None,
    seed: int = 0,
    iterations: int | None = None,
    seconds: float | None = None,
    threads: int = 1,
) -> Plan:
    """The best plan that the search finds."""
    began = time.perf_counter()
    instance = pack(problem)
    if iterations is None and seconds is None:
        iterations = 500 * instance.customers
    walk = new_walk(instance, np.random.SeedSequence(seed))
    if instance.customers:
        restart(instance, walk, [itinerary_of(problem, tour) for tour in start or ()])
        scale = leg_cost(instance, walk.current)
        hot = WARM if start else HOT
        done, progress = 0, 0.0
        while progress < 1:
            step = 1000 if iterations is None else min(1000, iterations - done)
            temperature = scale * hot * (COLD / hot) ** progress
            anneal(instance, walk, step, temperature, temperature, scale)
            done += step
            progress = max(
                0 if iterations is None else (done + 1e-9) / max(iterations, 1e-9),
                0 if seconds is None else (time.perf_counter() - began) / seconds,
            )
    return _plan(problem, instance, walk.best)


def restart(instance: Instance, walk: Walk, itineraries: Sequence[Itinerary]) -> None:
    """Move a walk to these tours, repaired and completed."""
    trucks = np.array([truck for truck, _, _ in itineraries], np.int64)
    ends = np.cumsum([len(nodes) for _, nodes, _ in itineraries], dtype=np.int64)
    nodes = np.array([node for _, nodes, _ in itineraries for node in nodes], np.int64)
    quantities = np.array([quantity for _, _, quantities in itineraries for quantity in quantities], np.float64)
    load(instance, walk, trucks, ends, nodes, quantities)
    anneal(instance, walk, 0, 1.0, 1.0, 0.0)


def leg_cost(instance: Instance, solution: Solution) -> float:
    """What the driving of an average leg costs."""
    cost, legs = 0.0, 0
    for slot in np.flatnonzero(solution.tours["size"][:-1]):
        tour = solution.tours[slot]
        truck, visits = instance.trucks[tour["truck"]], solution.visits[slot, : tour["size"] + 1]
        cost += (truck["minute_cost"] + truck["driving_cost"]) * visits["leg"].sum() + truck["km_cost"] * tour["km"]
        legs += len(visits)
    return float(cost / legs) if cost > 0 else 1.0


def itineraries_of(solution: Solution) -> list[Itinerary]:
    """A solution's tours."""
    itineraries: list[Itinerary] = []
    for slot in np.flatnonzero(solution.tours["size"][:-1]):
        stops = solution.visits[slot, 1 : solution.tours["size"][slot] + 1]
        itineraries.append((int(solution.tours["truck"][slot]), stops["node"].tolist(), stops["quantity"].tolist()))
    return itineraries


def _plan(problem: RoutingProblem, instance: Instance, solution: Solution) -> Plan:
    timed = (timetable(instance, itinerary) for itinerary in itineraries_of(solution))
    tours = tuple(tour for tour in timed if tour is not None)
    unserved = tuple(
        Unserved(customer, float(solution.orders["missing"][customer]), reason_for(problem, instance, tours, customer))
        for customer in np.flatnonzero(solution.orders["unserved"]).tolist()
    )
    plan = Plan(tours, unserved, sum((tour_cost(problem, tour) for tour in tours), 0.0))
    check_plan(problem, plan)
    return plan
