"""A string of stops in the place of another: what that would cost, and the edit itself."""

from math import inf
from typing import NamedTuple

from ...compiled.jit import inline, outlined
from ...times.stop_rules import is_in_time, service_start
from ..packed.cargo import is_able
from ..packed.hours import SLACK
from ..packed.instance import Instance, is_depot
from ..packed.solution import Solution
from ..packed.summaries import is_intricate
from ..packed.travel import arrive_at, km_near

IN_ORDER, REVERSED = 0, -1


class Splice(NamedTuple):
    """The tour in `slot` loses its stops after `start` and up to `end`, and gets such a string of the tour in `source`.

    A `turn` above 0 takes so many stops from the front of that string to its back.
    """

    slot: int
    start: int
    end: int
    source: int
    source_start: int
    source_end: int
    turn: int


NO_SPLICE = Splice(-1, 0, 0, -1, 0, 0, IN_ORDER)


@inline
def mirror_of(splice: Splice) -> Splice:
    """What happens to the source when two tours swap strings."""
    return Splice(
        splice.source, splice.source_start, splice.source_end, splice.slot, splice.start, splice.end, IN_ORDER
    )


@inline
def _origin(splice: Splice, offset: int) -> int:
    """Where in its source a stop of the new string stands."""
    if splice.turn == REVERSED:
        return splice.source_end - offset
    position = splice.source_start + 1 + splice.turn + offset
    return position if position <= splice.source_end else position - (splice.source_end - splice.source_start)


@outlined
def added_cost(instance: Instance, solution: Solution, splice: Splice) -> float:
    """An estimate with the other legs frozen, and with the mirror's if it has another source.

    It is infinite if a string has a reload, or seems to break a limit.
    """
    cost = 0.0
    for _ in range(1 if splice.slot == splice.source else 2):
        if cost < inf:
            cost += _added_to_tour(instance, solution, splice)
        splice = mirror_of(splice)
    return cost


@inline
def _added_to_tour(instance: Instance, solution: Solution, splice: Splice) -> float:
    tour, visits, source = solution.tours[splice.slot], solution.visits[splice.slot], solution.visits[splice.source]
    truck = instance.trucks[tour.truck]
    count = splice.source_end - splice.source_start
    size = tour.size + count - (splice.end - splice.start)
    if size == 0:
        return -tour.cost
    before, after = visits[splice.start], visits[splice.end + 1]
    room, driving, km = before.room, -before.leg, -before.leg_km
    for position in range(splice.start + 1, splice.end + 1):
        room += visits[position].quantity
        driving -= visits[position].leg
        km -= visits[position].leg_km
    for position in range(splice.source_start + 1, splice.source_end + 1):
        room -= source[position].quantity
        node = source[position].node
        if room < 0 or is_depot(instance, node) or not is_able(instance.rules, tour.truck, node):
            return inf
    if size + 4 > solution.visits.shape[1]:
        return inf

    earliest, planned, busy = before.earliest_depart, before.depart, before.busy
    calm, due = before.calm_before, before.due_before
    last, last_position = before, -2
    for offset in range(count + 1):
        position = _origin(splice, offset) if offset < count else -2
        visit = source[position] if offset < count else after
        leg, leg_km = last.leg, last.leg_km
        if position != last_position + 1:
            leg = arrive_at(instance, truck, last.node, visit.node, planned) - planned
            if instance.measured:
                leg_km = km_near(instance, truck, last.node, visit.node, planned)
        node = instance.nodes[visit.node]
        driving += leg
        km += leg_km
        busy += leg
        earliest += leg
        if leg == inf or (instance.timed and not is_in_time(node, earliest, SLACK)):
            return inf
        if offset < count:
            calm, due = max(calm, node.earliest - busy), min(due, node.due - busy)
            earliest = service_start(node, earliest) + visit.service
            planned = service_start(node, planned + leg) + visit.service
            busy += visit.service
        last, last_position = visit, position
    if instance.timed and earliest > after.latest_arrival + SLACK:
        return inf

    longer = busy + after.service - after.busy
    cost = truck.minute_cost * longer + truck.driving_cost * driving + truck.km_cost * km
    if instance.timed and not is_intricate(instance.rules):
        delay = max(max(calm, after.calm_after - longer) - min(due, after.due_after - longer), 0.0)
        cost += min(truck.minute_cost, instance.least_late_rate) * delay - tour.delay_cost
    return inf if tour.busy + longer > truck.shift + SLACK or tour.km + km > truck.range_km + SLACK else cost


@outlined
def make_splice(original: Solution, edited: Solution, splice: Splice) -> None:
    """Edit a copy of the `original` solution. The tour's summaries are stale until it is refreshed."""
    visits, size = edited.visits[splice.slot], original.tours[splice.slot].size
    count = splice.source_end - splice.source_start
    for offset in range(count):
        visits[splice.start + 1 + offset] = original.visits[splice.source, _origin(splice, offset)]
    growth = count - (splice.end - splice.start)
    for position in range(splice.end + 1, size + 2):
        visits[position + growth] = original.visits[splice.slot, position]
    edited.tours[splice.slot].size = size + growth
