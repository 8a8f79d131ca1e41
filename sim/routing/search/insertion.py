"""Where one customer can go, and at what price: between two visits, on a further trip, or on a tour of its own."""

from math import floor, inf
from typing import NamedTuple

import numpy as np

from ...compiled.jit import inline, inner, outlined
from ...times.stop_rules import is_in_time, service_minutes, service_start
from ..packed.cargo import room_after, room_alone
from ..packed.hours import SLACK, leaves_break, opening
from ..packed.instance import Instance, Record, Records, is_depot
from ..packed.rehearsal import Extra, best_rehearsal
from ..packed.rules import LOAD_TOLERANCE, Rules
from ..packed.solution import Solution, add_stop, copy_tour, scratch_slot
from ..packed.summaries import is_estimated, is_intricate, needs_rehearsal, price_delays, refresh
from ..packed.travel import arrive_at, km_near, leave_by
from .draft import Draft, below, uniform

NEW_TOUR = -1
BENEFIT_OF_DOUBT = 1.02  # how far an estimate may pass a shift or range and still be checked exactly


class Place(NamedTuple):
    """An insertion after `position` of the tour in `slot`. For a new tour, `position` is the truck type."""

    score: float
    slot: int
    position: int
    quantity: float
    depart: float
    reload: bool


@inline
def portion(instance: Instance, wanted: float, room: float, capacity: float) -> float:
    """How much of `wanted` to bring where there is this much room. Negative if the visit is not worth making."""
    if wanted <= room:
        return wanted
    if not instance.split:
        return -1.0
    if instance.whole:
        return float(floor(room)) if room >= 1 else -1.0
    room -= LOAD_TOLERANCE * capacity if capacity < inf else 0.0
    return room if room > 1e-6 * wanted else -1.0


@inline
def weight(state: Record, wanted: float, quantity: float) -> float:
    """The factor on the price of a part delivery, which leaves the rest still to be paid for."""
    return 1.0 if quantity >= wanted else 1.0 + state.split_bias * (wanted / quantity - 1.0)


@inline
def between_visits(
    instance: Instance, solution: Solution, state: Record, slot: int, customer: int, wanted: float, best: Place
) -> Place:
    """The cheapest place on a tour's present trips, if it beats `best`. A few places are overlooked at random."""
    tour, visits = solution.tours[slot], solution.visits[slot]
    node, least = instance.nodes[customer], instance.least_minutes[customer]
    truck = instance.trucks[tour.truck]
    rate = truck.minute_cost + truck.driving_cost
    fixed = truck.minute_cost * node.service_minutes - tour.delay_cost
    first, last = _positions_in_time(node, tour, visits) if instance.timed else (0, tour.size + 1)
    for position in range(first, last):
        before, after = visits[position], visits[position + 1]
        to, onward = least[before.node].back, least[after.node].out
        bound = fixed + rate * (to + onward - before.leg)
        if instance.measured:
            least_km = instance.least_km[before.node, customer] + instance.least_km[customer, after.node]
            bound += truck.km_cost * (least_km - before.leg_km)
        if instance.timed:
            start = service_start(node, before.earliest_depart + to)
            reach = start + node.service_minutes + onward
            if max(start - node.latest, reach - after.latest_arrival) > SLACK:
                bound = inf
            if instance.soft and not is_intricate(instance.rules):
                late = max(start - node.due, reach - (after.due_after + after.busy - after.service), 0.0)
                bound += instance.least_late_rate * late
        if not bound < best.score:
            continue
        quantity = portion(instance, wanted, room_after(instance.rules, instance, before, customer), truck.capacity)
        if quantity >= 0 and instance.split and node.service_minutes_per_unit > 0:
            quantity = _unloadable(instance, truck, tour, visits, position, customer, quantity)
        if quantity < 0:
            continue
        cost, depart = _price(instance.rules, instance, state, tour, visits, position, customer, quantity, best.score)
        score = max(cost, cost * weight(state, wanted, quantity))
        if score < best.score and uniform(state) >= state.blink_rate:
            best = Place(score, slot, position, quantity, depart, False)
    return best


@inline
def _positions_in_time(node: Record, tour: Record, visits: Records) -> tuple[int, int]:
    """The range of positions that are neither too early in the tour for a customer's window, nor too late."""
    first = last = 0
    for position in range(tour.size + 1):
        first += visits[position + 1].latest_arrival + SLACK < node.earliest + node.service_minutes
        last += is_in_time(node, visits[position].earliest_depart, SLACK)
    return first, last


@inline
def _price(
    rules: Rules | None,
    instance: Instance,
    state: Record,
    tour: Record,
    visits: Records,
    position: int,
    customer: int,
    quantity: float,
    bound: float,
) -> tuple[float, float]:
    """What a stop after `position` adds to the cost, and when the tour then leaves.

    The cost is infinite if the stop breaks a limit, and may be so if it is not below `bound`.
    """
    before, after = visits[position], visits[position + 1]
    node, least = instance.nodes[customer], instance.least_minutes[customer]
    truck = instance.trucks[tour.truck]
    service = service_minutes(node, quantity)
    to, onward = least[before.node].back, least[after.node].out
    leave = before.depart
    if instance.varying:
        # Time the two new legs when the tour would really drive them: as planned, or as much earlier as it must.
        last_start = min(node.due, after.latest_arrival - onward - service)
        leave = max(min(leave, last_start - to), before.earliest_depart)
        to, onward = _new_legs(instance, truck, before, customer, service, after, leave)
    detour = to + onward - before.leg
    cost = truck.minute_cost * (detour + service) + truck.driving_cost * detour
    if cost - tour.delay_cost >= bound and not instance.measured and detour < inf:
        return inf, 0.0
    if rules is not None and rules.intricate:
        extra = Extra(position, int(np.int64(customer)), service, detour + service if detour < inf else 0.0)
        return _price_intricate(rules, instance, state, tour, visits, extra, cost, bound)
    if instance.timed and not _in_time(node, after, leave + to, service + onward):
        leave = before.earliest_depart
        first_to, first_onward = _new_legs(instance, truck, before, customer, service, after, leave)
        if not _in_time(node, after, leave + first_to, service + first_onward):
            return inf, 0.0
        if not detour < inf:
            to, onward = first_to, first_onward
            detour = to + onward - before.leg
            cost = truck.minute_cost * (detour + service) + truck.driving_cost * detour
    doubt = 1.0
    if is_estimated(instance):
        doubt = inf if state.bold else BENEFIT_OF_DOUBT
    if instance.measured:
        km = km_near(instance, truck, before.node, customer, leave)
        km += km_near(instance, truck, customer, after.node, leave + to)
        if tour.km + km - before.leg_km > truck.range_km * doubt + SLACK:
            return inf, 0.0
        cost += truck.km_cost * (km - before.leg_km)
    duration, depart = tour.busy + detour + service, tour.depart
    if instance.timed:
        reached = before.busy + to
        calm = max(before.calm_before, node.earliest - reached, after.calm_after - detour - service)
        due = min(before.due_before, node.due - reached, after.due_after - detour - service)
        cost -= tour.delay_cost
        if cost + min(truck.minute_cost, instance.least_late_rate) * max(calm - due, 0.0) >= bound:
            return inf, 0.0
        stop = (position, customer, to, service + onward)
        delay_cost, depart = price_delays(instance, truck, tour, visits, calm, due, stop)
        cost += delay_cost
        duration += 0.0 if instance.soft else max(calm - due, 0.0)
    return (inf if duration > truck.shift * doubt + SLACK else cost), depart


@outlined
def _price_intricate(
    rules: Rules,
    instance: Instance,
    state: Record,
    tour: Record,
    visits: Records,
    extra: Extra,
    cost: float,
    bound: float,
) -> tuple[float, float]:
    """Likewise with gaps, breaks or releases, for a stop whose minutes `cost` this much if no one waits."""
    before, after, truck = visits[extra.after], visits[extra.after + 1], instance.trucks[tour.truck]
    customer, node = extra.node, instance.nodes[extra.node]
    arrive = arrive_at(instance, truck, before.node, customer, before.earliest_depart)
    if arrive == inf or not is_in_time(node, arrive, SLACK):
        return inf, 0.0
    finish = opening(rules, instance, customer, arrive, SLACK) + extra.service
    if arrive_at(instance, truck, customer, after.node, finish) > after.latest_arrival + SLACK:
        return inf, 0.0
    trip = visits[before.trip]
    if node.release > trip.latest_arrival + SLACK:
        return inf, 0.0
    if truck.rested_from > -inf and not leaves_break(rules, instance, truck, before, customer, extra.service, after):
        return inf, 0.0
    doubt = inf if state.bold else BENEFIT_OF_DOUBT
    if instance.measured:
        km = km_near(instance, truck, before.node, customer, before.depart) - before.leg_km
        km += km_near(instance, truck, customer, after.node, before.depart + extra.added)
        cost += truck.km_cost * km
        if tour.km + km > truck.range_km * doubt + SLACK or inf > cost - tour.delay_cost >= bound:
            return inf, 0.0
    if not needs_rehearsal(instance, truck) and node.release <= trip.release:
        return cost, tour.depart
    found = best_rehearsal(rules, instance, tour, visits, extra, truck.shift, tour.cost + cost)
    if found.cost == inf and state.bold:
        return cost, tour.depart  # exact pricing may find what a rehearsal does not
    return found.cost - tour.cost, found.depart


@inline
def _new_legs(
    instance: Instance, truck: Record, before: Record, customer: int, service: float, after: Record, leave: float
) -> tuple[float, float]:
    """The minutes to a new stop and on from it, for a truck that leaves the visit before it at `leave`."""
    arrive = arrive_at(instance, truck, before.node, customer, leave)
    finish = service_start(instance.nodes[customer], arrive) + service
    return arrive - leave, arrive_at(instance, truck, customer, after.node, finish) - finish


@inline
def _in_time(node: Record, after: Record, arrive: float, minutes_to_next: float) -> bool:
    """Whether a stop reached at `arrive` keeps its own hard window and all the later ones."""
    reach = service_start(node, arrive) + minutes_to_next
    return is_in_time(node, arrive, SLACK) and reach <= after.latest_arrival + SLACK and reach < inf


@outlined
def _unloadable(
    instance: Instance, truck: Record, tour: Record, visits: Records, position: int, customer: int, wanted: float
) -> float:
    """How much of `wanted` there is time to unload after `position`. Negative if none."""
    before, after = visits[position], visits[position + 1]
    node, least = instance.nodes[customer], instance.least_minutes[customer]
    minutes = truck.shift - tour.busy - (least[before.node].back + least[after.node].out - before.leg)
    if instance.timed:
        start = service_start(node, arrive_at(instance, truck, before.node, customer, before.earliest_depart))
        minutes = min(minutes, leave_by(instance, truck, customer, after.node, after.latest_arrival) - start)
    return portion(instance, wanted, (minutes - node.service_minutes + SLACK / 2) / node.service_minutes_per_unit, inf)


@inline
def add_visit(instance: Instance, solution: Solution, slot: int, customer: int, place: Place) -> None:
    """Put the customer in its place, with the reload that a further trip needs."""
    tour = solution.tours[slot]
    last = place.position == tour.size
    add_stop(instance, solution, slot, place.position + 1, customer, place.quantity)
    if place.reload:
        add_stop(instance, solution, slot, place.position + (1 if last else 2), instance.trucks[tour.truck].depot, 0.0)
    tour.depart = place.depart


@inner
def on_further_trip(
    instance: Instance, solution: Solution, state: Record, slot: int, customer: int, wanted: float, best: Place
) -> Place:
    """The cheapest trip for this customer alone, before, between or after a tour's trips, if it beats `best`."""
    scratch = scratch_slot(solution)
    tour, trial = solution.tours[slot], solution.tours[scratch]
    truck = instance.trucks[tour.truck]
    quantity = portion(instance, wanted, room_alone(instance.rules, instance, tour.truck, customer), truck.capacity)
    arc = instance.least_minutes[customer, truck.depot]
    ends_at_home = instance.nodes[truck.end].site == instance.nodes[truck.depot].site
    detour = arc.out + arc.back if ends_at_home else 0.0
    bound = (truck.minute_cost + truck.driving_cost) * detour - tour.delay_cost
    if quantity < 0 or not bound < best.score:
        return best
    for position in range(tour.size + 1):
        at_depot = position == tour.size or is_depot(instance, solution.visits[slot, position].node)
        if not at_depot or uniform(state) < state.blink_rate:
            continue
        copy_tour(solution, slot, solution, scratch)
        add_visit(instance, solution, scratch, customer, Place(0.0, slot, position, quantity, tour.depart, True))
        if refresh(instance, trial, solution.visits[scratch], position + 1, position + 2):
            score = (trial.cost - tour.cost) * weight(state, wanted, quantity)
            if score < best.score:
                best = Place(score, slot, position, quantity, trial.depart, True)
    return best


@inline
def on_new_tour(
    instance: Instance, solution: Solution, draft: Draft, customer: int, wanted: float, forced: bool
) -> Place:
    """The cheapest spare truck for this customer alone or, if `forced`, a random one that nothing can beat."""
    state = draft.state[0]
    types = len(instance.trucks)
    best = Place(inf, NEW_TOUR, 0, 0.0, 0.0, False)
    first = below(state, types) if forced else 0
    for offset in range(types):
        truck = first + offset - (types if first + offset >= types else 0)
        solo = draft.solo[customer, truck]
        if solution.spare[truck] > 0 and solo.cost < inf:
            quantity = min(wanted, solo.quantity)
            unloading = instance.nodes[customer].service_minutes_per_unit * (solo.quantity - quantity)
            cost = solo.cost - instance.trucks[truck].minute_cost * unloading
            score = -inf if forced else cost * weight(state, wanted, quantity)
            if score < best.score:
                best = Place(score, NEW_TOUR, truck, quantity, solo.depart, False)
    return best
