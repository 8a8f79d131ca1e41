"""The running totals along a tour that let an insertion be checked and priced in constant time."""

from math import inf, nan

import numpy as np

from ...compiled.jit import inline, inner, outlined
from ...times.stop_rules import is_in_time, service_start
from .breaks import SHORT_TOUR, best_timing, is_drivable
from .cargo import first_departure, stow
from .hours import SLACK, TOLERANCE, arrive_by, bound_break, start_of
from .instance import Instance, Record, Records, is_depot
from .rehearsal import NO_EXTRA, best_rehearsal
from .rules import Rules
from .timing import drive
from .travel import arrive_at, km_near, leave_by


@inline
def is_estimated(instance: Instance) -> bool:
    """Whether the summaries only estimate a tour's cost. With one period and hard windows they give it exactly."""
    return instance.varying or instance.soft


@inline
def is_intricate(rules: Rules | None) -> bool:
    """Whether the problem has gaps, breaks or releases."""
    if rules is None:
        return False
    return rules.intricate


@inline
def needs_rehearsal(instance: Instance, truck: Record) -> bool:
    """Whether it takes more than the bounds on an intricate tour's times to check and price it."""
    return is_estimated(instance) or truck.minute_cost > 0 or truck.shift < inf or truck.stint < inf


@inline
def refresh(instance: Instance, tour: Record, visits: Records, first: int, last: int) -> bool:
    """Bring a tour's summaries and cost up to date after an edit from `first` to `last`. False if it breaks a limit."""
    return _refresh(instance.rules, instance, tour, visits, first, last)


@outlined
def _refresh(rules: Rules | None, instance: Instance, tour: Record, visits: Records, first: int, last: int) -> bool:
    truck = instance.trucks[tour.truck]
    tour.delay_cost = 0.0
    if not _weigh(instance, truck, tour, visits) or not stow(rules, instance, tour, visits):
        return False
    if rules is not None and rules.released:
        first, last = 1, tour.size + 1  # a stop's release holds up the start of its trip
    if tour.size == 0:
        tour.cost = 0.0
        return True
    if instance.timed and not _bound_times(instance, truck, tour, visits, first, last):
        return False
    driving = _measure_legs(instance, truck, tour, visits)
    if not driving < inf:
        return False
    running = truck.minute_cost * tour.busy + truck.driving_cost * driving + truck.km_cost * tour.km
    if rules is not None and rules.intricate:
        tour.cost = truck.dispatch_cost + running
        return _fit_intricate(rules, instance, truck, tour, visits)
    waiting = _choose_departure(instance, truck, tour, visits) if instance.timed else 0.0
    tour.cost = truck.dispatch_cost + running + tour.delay_cost
    if not is_estimated(instance):
        return tour.busy + waiting <= truck.shift + SLACK and tour.km <= truck.range_km + SLACK
    if truck.shift == inf and truck.range_km == inf:
        return True
    if drive(instance, truck, visits, tour.size, tour.depart, False)[0] < inf:
        return True
    cost, tour.depart = best_timing(instance, truck, visits, tour.size, inf, nan)
    return cost < inf


@inline
def _fit_intricate(rules: Rules, instance: Instance, truck: Record, tour: Record, visits: Records) -> bool:
    """Add waiting and breaks to the cost of a tour that keeps its windows without them. False if they do not fit."""
    if truck.rested_from > -inf and not bound_break(rules, instance, truck, visits, tour.size):
        return False
    if not needs_rehearsal(instance, truck):
        return tour.km <= truck.range_km + SLACK
    busy_cost = tour.cost
    found = best_rehearsal(rules, instance, tour, visits, NO_EXTRA, truck.shift, busy_cost)
    if found.cost < inf:
        tour.cost, tour.delay_cost, tour.depart = found.cost, found.delay_cost, found.depart
        is_limited = truck.shift < inf or truck.range_km < inf or truck.stint < inf
        if not is_limited or is_drivable(rules, instance, truck, visits, tour.size, tour.depart):
            return True
    elif tour.size > SHORT_TOUR and truck.break_minutes > 0 and truck.stint == inf:
        return False  # a rehearsal seldom overlooks a place for one break, and trying all takes long
    tour.cost, tour.depart = best_timing(instance, truck, visits, tour.size, inf, tour.depart)
    tour.delay_cost = max(tour.cost - busy_cost, 0.0)
    return tour.cost < inf


@inline
def _weigh(instance: Instance, truck: Record, tour: Record, visits: Records) -> bool:
    """Find the room left on each trip. False if one is overloaded, or there are too many."""
    tour.trips, tour.room = 0, 0.0
    room, first = truck.capacity, 0
    for position in range(1, tour.size + 2):
        room -= visits[position].quantity
        if is_depot(instance, visits[position].node):
            if room < 0:
                return False
            for earlier in range(first, position):
                visits[earlier].room = room
            tour.trips += 1
            tour.room = max(tour.room, room)
            room, first = truck.capacity, position
    return tour.trips <= truck.max_trips


@inline
def _bound_times(instance: Instance, truck: Record, tour: Record, visits: Records, first: int, last: int) -> bool:
    """Find each visit's earliest departure and latest arrival. False if a hard window cannot be kept."""
    earliest = visits[0].earliest_depart = first_departure(instance.rules, truck, visits)
    time = visits[first - 1].earliest_depart
    for position in range(first, tour.size + 2):
        visit = visits[position]
        node = instance.nodes[visit.node]
        time = arrive_at(instance, truck, visits[position - 1].node, visit.node, time)
        if not is_in_time(node, time, SLACK) or time == inf:
            return False
        time = start_of(instance.rules, instance, visit, time, SLACK) + visit.service
        if position > last and time == visit.earliest_depart:
            break
        visit.earliest_depart = time
    visits[tour.size + 1].latest_arrival = instance.nodes[truck.end].latest
    last = min(last, tour.size)
    time = visits[last + 1].latest_arrival
    for position in range(last, -1, -1):
        visit = visits[position]
        time = leave_by(instance, truck, visit.node, visits[position + 1].node, time) - visit.service
        time = arrive_by(instance.rules, instance, visit.node, time)
        if position < first and time == visit.latest_arrival:
            break
        visit.latest_arrival = time
    tour.depart = max(min(tour.depart, visits[0].latest_arrival, truck.last_departure), earliest)
    return earliest <= truck.last_departure


@inline
def _measure_legs(instance: Instance, truck: Record, tour: Record, visits: Records) -> float:
    """Freeze each leg at what it takes when the tour leaves as now planned. Returns the minutes of driving."""
    time, driving, busy, km = tour.depart, 0.0, 0.0, 0.0
    for position in range(tour.size + 1):
        visit, following = visits[position], visits[position + 1]
        visit.depart, visit.busy = time, busy
        if instance.varying:
            arrive = arrive_at(instance, truck, visit.node, following.node, time)
            if arrive == inf:  # the road has closed for good, but the earliest departure gets through
                time = visit.depart = visit.earliest_depart
                arrive = arrive_at(instance, truck, visit.node, following.node, time)
            visit.leg = arrive - time
            time = start_of(instance.rules, instance, following, arrive, SLACK) + following.service
        else:
            visit.leg = instance.least_minutes[visit.node, following.node].out
        if instance.measured:
            visit.leg_km = km_near(instance, truck, visit.node, following.node, visit.depart)
            km += visit.leg_km
        driving += visit.leg
        busy += visit.leg + following.service
    tour.busy = visits[tour.size + 1].busy = busy
    tour.km = km
    return driving


@inline
def _choose_departure(instance: Instance, truck: Record, tour: Record, visits: Records) -> float:
    """Shift the departure to avoid waiting and lateness, on the frozen legs. Returns the waiting that is left."""
    calm, due = -inf, inf
    for position in range(tour.size + 1, 0, -1):
        visit = visits[position]
        node = instance.nodes[visit.node]
        reached = visit.busy - visit.service
        calm = visit.calm_after = max(calm, node.earliest - reached)
        due = visit.due_after = min(due, node.due - reached)
    calm, due = truck.first_departure, truck.last_departure
    for position in range(tour.size + 2):
        visit = visits[position]
        if position > 0:
            node = instance.nodes[visit.node]
            reached = visit.busy - visit.service
            calm, due = max(calm, node.earliest - reached), min(due, node.due - reached)
        visit.calm_before, visit.due_before = calm, due
    no_stop = np.int64(-1), np.uint32(0), 0.0, 0.0
    tour.delay_cost, tour.depart = price_delays(instance, truck, tour, visits, calm, due, no_stop)
    return max(calm - due, 0.0)


@inline
def price_delays(
    instance: Instance,
    truck: Record,
    tour: Record,
    visits: Records,
    calm: float,
    due: float,
    extra: tuple[int, int, float, float],
) -> tuple[float, float]:
    """What waiting and soft windows cost on the frozen legs, and the departure that this assumes.

    `extra` is a stop to imagine: the position that it follows, its node, the minutes to reach it, and those from
    starting its service to reaching the next visit.
    """
    punctual = max(min(max(tour.depart, calm), due), truck.first_departure)
    if calm <= due or not instance.soft:
        return truck.minute_cost * max(calm - due, 0.0), punctual
    cost = _soft_delays(instance.nodes, truck, tour, visits, punctual, extra)
    if tour.depart > punctual:
        unmoved = _soft_delays(instance.nodes, truck, tour, visits, tour.depart, extra)
        if unmoved < cost and tour.depart <= visits[0].latest_arrival:
            return unmoved, tour.depart
    return cost, punctual


@inner
def _soft_delays(
    nodes: Records, truck: Record, tour: Record, visits: Records, depart: float, extra: tuple[int, int, float, float]
) -> float:
    after, extra_node, to_extra, from_extra = extra
    time, cost = depart, 0.0
    for position in range(tour.size + 1):
        if position == after:
            time, charge = _serve(nodes[extra_node], truck, time + to_extra)
            time += from_extra
            cost += charge
        else:
            time += visits[position].leg
        time, charge = _serve(nodes[visits[position + 1].node], truck, time)
        time += visits[position + 1].service
        cost += charge
    return cost


@inline
def _serve(node: Record, truck: Record, arrive: float) -> tuple[float, float]:
    """When service starts, and what the wait or the lateness costs."""
    start = service_start(node, arrive)
    if arrive < start:
        return start, (start - arrive) * (truck.minute_cost + node.early_rate)
    if arrive > node.due + TOLERANCE:
        rate = node.late_rate if node.latest == inf else truck.minute_cost
        return arrive, node.late_cost + rate * (arrive - node.due)
    return arrive, 0.0
