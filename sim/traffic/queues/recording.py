"""A loading summed up link by link, in steps of a few minutes."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...clock import format_clock
from ...compiled.jit import inline, kernel
from ...driving.queued_roads import with_turn_steps
from ...driving.road_rules import RoadRules
from ...errors import InputError
from ...times.progress_rule import period_at
from ...times.step_times import StepTimes, first_in_first_out
from .links import QueueLinks, end_reached, step_at
from .loading import Loading
from .vehicles import Vehicles

LONGEST_OVERRUN_MINUTES = 24 * 60


class Recording(NamedTuple):
    """[link, step], from the start of the day until after the last car: the `inflow` as cars, and the link's times.

    Its `minutes` are the mean of those who came to it in the step, without any wait for a closure to end. If no one
    came, they are its `running_minutes`, or the time until those before had left, if that is longer. The `flow` of all
    vehicles and of the `cars` is [link, period].
    """

    inflow: Floats
    running_minutes: Floats
    minutes: Floats
    flow: Floats
    cars: Floats


class QueueCounts(NamedTuple):
    """[link, step], as cars: the `outflow`, and the `queue` of those who would have left by the step's end.

    `held_minutes` is the sum of the waits for a closure to end, of the cars that came in the step.
    """

    outflow: Floats
    queue: Floats
    held_minutes: Floats


def record(rules: RoadRules, links: QueueLinks, vehicles: Vehicles, loading: Loading, first_car: int) -> Recording:
    """Raises InputError if the cars' queues outlast the day by another."""
    last_arrival = loading.left[vehicles.end_link[first_car:] - 1].max(initial=links.edges[-1])
    if last_arrival > links.edges[-1] + LONGEST_OVERRUN_MINUTES:
        raise InputError(_endless_queue(rules, links, vehicles, loading))
    sums, entries = _sum_up(links, vehicles, loading, step_at(links, last_arrival) + 2, first_car)
    inflow, spent, last_left = np.moveaxis(sums, 2, 0).copy()
    trucks, cars = np.moveaxis(entries, 2, 0) * (60 / rules.periods.minutes)
    middles = StepTimes(links.edges[0], inflow).middles
    running = _running_from(links, middles)
    behind_others = np.maximum.accumulate(last_left, axis=1) - _entry_times(rules, middles)
    minutes = np.divide(spent, inflow, out=np.maximum(running, behind_others), where=inflow > 0)
    return Recording(inflow, running, first_in_first_out(minutes), trucks + cars, np.ascontiguousarray(cars))


def step_times(rules: RoadRules, recording: Recording) -> StepTimes:
    """Of the search graph's links."""
    return with_turn_steps(rules, StepTimes(float(rules.periods.edges[0]), recording.minutes))


def count_queues(links: QueueLinks, vehicles: Vehicles, loading: Loading, steps: int, first_car: int) -> QueueCounts:
    """What only results need."""
    outflow, changes, held = _count(links, vehicles, loading, steps, first_car)
    return QueueCounts(outflow, np.maximum(np.cumsum(changes, axis=1).round(6), 0.0), held)


def _entry_times(rules: RoadRules, times: Floats) -> Floats:
    """When a car that comes at each of these times may enter, [link, time], or [time] if nothing closes."""
    closures = [(spell, ban.links) for ban in rules.bans if ban.binds_cars for spell in ban.spells]
    for (start, end), links in sorted(closures, key=lambda closure: closure[0]):
        times = np.where(links[:, None] & (start <= times) & (times < end), end, times)
    return times


@inline
def _came(vehicles: Vehicles, loading: Loading, vehicle: int, at: int, first_car: int) -> float:
    """When a vehicle came to the link at this position. Only a car that waits out a closure joins it later."""
    if vehicle < first_car or loading.held_minutes[vehicle] == 0:
        return float(loading.joined[at])
    return float(loading.left[at - 1] if at > vehicles.first_link[vehicle] else vehicles.depart[vehicle])


@kernel
def _running_from(links: QueueLinks, times: Floats) -> Floats:
    minutes = np.empty((len(links.capacity), len(times)))
    for at, time in enumerate(times):
        period = period_at(links.edges, time)
        for link in range(len(minutes)):
            minutes[link, at] = end_reached(links.edges, links.running[link], period, time) - time
    return minutes


@kernel
def _sum_up(
    links: QueueLinks, vehicles: Vehicles, loading: Loading, steps: int, first_car: int
) -> tuple[Floats, Floats]:
    """Of those who come to a link in a step: their weight, their weighted minutes on it, and when the last leaves.

    And of those who join it in a period: the weight of the trucks, and of the cars.
    """
    roads, edges = len(links.capacity), links.edges
    sums = np.zeros((roads, steps, 3))
    entries = np.zeros((roads, len(edges) - 1, 2))
    for vehicle, weight in enumerate(vehicles.weight):
        period = period_at(edges, vehicles.depart[vehicle])
        for at in range(vehicles.first_link[vehicle], vehicles.end_link[vehicle]):
            link, joined, left = vehicles.links[at], loading.joined[at], loading.left[at]
            step = step_at(links, _came(vehicles, loading, vehicle, at, first_car))
            if link >= roads or not 0 <= step < steps:
                continue
            sums[link, step, 0] += weight
            sums[link, step, 1] += weight * (left - joined)
            if weight > 0:  # a truck that counts as no car holds no one up
                sums[link, step, 2] = max(sums[link, step, 2], left)
            if joined < edges[-1]:
                while joined >= edges[period + 1]:
                    period += 1
                entries[link, period, int(vehicle >= first_car)] += weight
    return sums, entries


@kernel
def _count(
    links: QueueLinks, vehicles: Vehicles, loading: Loading, steps: int, first_car: int
) -> tuple[Floats, Floats, Floats]:
    """The weight that leaves a link in a step, by how much its queue grows, and the weighted minutes held."""
    roads = len(links.capacity)
    outflow, changes, held = np.zeros((roads, steps)), np.zeros((roads, steps)), np.zeros((roads, steps))
    for vehicle, weight in enumerate(vehicles.weight):
        for at in range(vehicles.first_link[vehicle], vehicles.end_link[vehicle]):
            link, joined = vehicles.links[at], loading.joined[at]
            leaves = step_at(links, loading.left[at])
            if link >= roads or leaves < 0:
                continue
            came = _came(vehicles, loading, vehicle, at, first_car)
            if came < joined and step_at(links, came) < steps:
                held[link, step_at(links, came)] += weight * (joined - came)
            reached = end_reached(links.edges, links.running[link], period_at(links.edges, came), came)
            queues = max(step_at(links, reached), 0)
            if queues < steps:
                changes[link, queues] += weight
            if leaves < steps:
                changes[link, leaves] -= weight
                outflow[link, leaves] += weight
    return outflow, changes, held


def _endless_queue(rules: RoadRules, links: QueueLinks, vehicles: Vehicles, loading: Loading) -> str:
    network, end = rules.network, format_clock(rules.periods.edges[-1])
    if loading.gridlocks.any():
        return (
            f"With traffic.spillback, full links locked one another for more than a day beyond {end}, above all round "
            f"link {network.link_ids[np.argmax(loading.gridlocks)]}. Run without spillback, and the report names the "
            "bottlenecks. Correct their capacities, raise traffic.capacity_scale, or lower traffic.scale."
        )
    steps = step_at(links, links.edges[-1] + LONGEST_OVERRUN_MINUTES)
    outflow, _, _ = _count(links, vehicles, loading, steps, len(vehicles.depart))
    link = np.argmax(outflow.sum(axis=1) / links.capacity)
    return (
        f"The queue on link {network.link_ids[link]}, whose capacity is {network.capacity[link]:g} cars an hour, would "
        f"last more than a day beyond {end}. Queues need the capacities that roads really have. "
        "Correct them, raise traffic.capacity_scale, or lower traffic.scale."
    )
