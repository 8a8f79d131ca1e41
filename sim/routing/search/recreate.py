"""Recreate: put the waiting customers back one by one, each where it costs least."""

from math import ceil, inf

import numpy as np

from ...compiled.jit import inline, inner
from ..packed.cargo import is_able
from ..packed.instance import Instance, Record
from ..packed.rules import has_rules
from ..packed.solution import Solution, drop_stop
from ..packed.summaries import refresh
from .draft import Draft, deliver, mend, open_tour, release, touch, uniform
from .insertion import NEW_TOUR, Place, add_visit, between_visits, on_further_trip, on_new_tour
from .optional import dismiss, forfeit, has_optional, is_optional, shortfall_of

BLINK_RATE = 0.01
# A bold iteration overlooks many places and tries odd quantities, so that no plan is out of the search's reach.
BOLD_RATE = 0.02
BOLD_BLINK_RATE = 0.4
NEW_TOUR_RATE = 0.08  # a tour's first customer pays for the whole round trip, so new tours need a push
NEAR_CUSTOMERS = 30  # with many tours, only the tours of this many neighbours are tried at first
MANY_TOURS = 16
# Optional customers may pay only together. So an eager iteration takes them at a loss, and then drops those that don't.
EAGER_RATE = 0.8
MOST_EAGERNESS = 4.0


@inner
def recreate(instance: Instance, solution: Solution, draft: Draft, allowance: float) -> bool:
    """Insert the pending customers. Gives up, and returns False, if the cost will rise by more than `allowance`."""
    state = draft.state[0]
    state.bold = allowance < inf and uniform(state) < BOLD_RATE
    state.blink_rate = BOLD_BLINK_RATE if state.bold else BLINK_RATE
    state.split_bias = 1.5 * uniform(state)
    if instance.split:
        for index in range(state.pending):
            _lift_part_loads(instance, solution, draft, draft.pending[index])
    _sort_pending(instance, solution, draft)
    forced = allowance < inf and uniform(state) < NEW_TOUR_RATE
    state.eagerness = _eagerness(state, allowance) if has_optional(instance.rules) else 1.0
    is_eager = has_optional(instance.rules) and state.eagerness > 1
    index = 0
    while index < state.pending:
        customer = draft.pending[index]
        if state.eagerness > 0 or not is_optional(instance, customer):
            _serve(instance, solution, draft, customer, forced and index == 0)
        state.change += forfeit(instance, solution, customer)
        too_dear = state.change + _still_to_pay(instance, solution, draft, index + 1) > allowance
        too_dear &= not state.bold and not (is_eager and is_optional(instance, customer))
        state.leeway -= shortfall_of(instance, solution, customer)
        if too_dear or state.leeway < -1e-12:
            return False
        index += 1
    if is_eager and not state.bold:
        dismiss(instance.rules, instance, solution, draft)
    return state.bold or not state.change > allowance


@inline
def _still_to_pay(instance: Instance, solution: Solution, draft: Draft, first: int) -> float:
    """The least that the pending customers from `first` on are likely to add: their service, unless it fills a wait."""
    state = draft.state[0]
    if state.leeway > 0 or state.touched == 0:
        return 0.0
    minutes, rate, delays = 0.0, inf, 0.0
    for index in range(first, state.pending):
        if not is_optional(instance, draft.pending[index]):
            minutes += instance.nodes[draft.pending[index]].service_minutes
    for index in range(state.touched):
        tour = solution.tours[draft.touched[index]]
        rate = min(rate, instance.trucks[tour.truck].minute_cost)
        delays += tour.delay_cost
    return max(rate * minutes - delays, 0.0)


@inline
def _eagerness(state: Record, allowance: float) -> float:
    """A first plan takes all that it can. Given tours take none, as an estimate could make them worse."""
    if allowance == inf:
        return 0.0 if state.touched else inf
    if uniform(state) >= EAGER_RATE:
        return 1.0
    return inf if state.bold else 1 + (MOST_EAGERNESS - 1) * uniform(state)


@inline
def _sort_pending(instance: Instance, solution: Solution, draft: Draft) -> None:
    """Order the customers at random, or by demand, by distance from a depot or by window. Optional ones go last."""
    state, marks, pending = draft.state[0], draft.customer_marks, draft.pending
    rule = uniform(state) * (15 if instance.timed else 11)
    for index in range(state.pending):
        customer = pending[index]
        node = instance.nodes[customer]
        if rule < 4 or state.bold:
            rank = uniform(state)
        elif rule < 8:
            rank = -solution.orders[customer].missing
        elif rule < 11:
            rank = inf
            for depot in range(instance.customers, len(instance.nodes)):
                rank = min(rank, instance.least_minutes[customer, depot].back)
            rank = -rank if rule < 10 else rank
        elif rule < 13:
            rank = node.due - node.earliest
        else:
            rank = node.earliest if rule < 14 else -node.due
        marks[customer].rank = rank
        while index > 0 and _goes_after(instance, draft, pending[index - 1], customer):
            pending[index] = pending[index - 1]
            index -= 1
        pending[index] = customer


@inline
def _goes_after(instance: Instance, draft: Draft, customer: int, other: int) -> bool:
    if is_optional(instance, customer) != is_optional(instance, other) and not draft.state[0].bold:
        return is_optional(instance, customer)
    return draft.customer_marks[customer].rank > draft.customer_marks[other].rank


@inner
def _lift_part_loads(instance: Instance, solution: Solution, draft: Draft, customer: int) -> None:
    """Take back the customer's visits on trips that have room, so that it can get more there in one stop."""
    link = draft.customer_marks[customer].visit
    while link >= 0:
        slot = draft.links[link].slot
        for position in range(solution.tours[slot].size, 0, -1):
            visit = solution.visits[slot, position]
            if visit.node == customer and visit.room > 1e-6 * visit.quantity:
                touch(draft, slot)
                release(solution, draft, visit)
                drop_stop(solution, slot, position)
                mend(instance, solution, draft, slot)
                break
        link = draft.links[link].next


@inline
def _serve(instance: Instance, solution: Solution, draft: Draft, customer: int, forced: bool) -> None:
    """Insert a customer, in several parts if it may be split, until it is served or nothing more fits."""
    state, order = draft.state[0], solution.orders[customer]
    turn = state.scan + np.uint64(1)
    may_open = True
    while order.unserved:
        wanted = order.missing
        if instance.split and state.bold and uniform(state) < 0.3:
            wanted *= 1 - uniform(state)
            wanted = float(ceil(wanted)) if instance.whole else wanted
        best = Place(inf, NEW_TOUR, 0, 0.0, 0.0, False)
        if may_open:
            best = on_new_tour(instance, solution, draft, customer, wanted, forced)
        worth = inf
        if is_optional(instance, customer) and state.eagerness < inf:
            worth = state.eagerness * forfeit(instance, solution, customer)
        if best.score >= worth:
            best = Place(worth, NEW_TOUR, 0, 0.0, 0.0, False)
        # With no truck to spare, the push goes to a new trip.
        own_trip = forced and has_rules(instance.rules) and best.score > -inf
        best = _cheapest_place(instance, solution, draft, customer, wanted, turn, best, own_trip)
        if best.score == worth:
            return
        forced = False
        if not _insert(instance, solution, draft, customer, best, turn) and best.slot == NEW_TOUR:
            may_open = False


@inline
def _cheapest_place(
    instance: Instance,
    solution: Solution,
    draft: Draft,
    customer: int,
    wanted: float,
    turn: np.uint64,
    best: Place,
    own_trip: bool,
) -> Place:
    """Look through the tours: the touched ones, the neighbours' and, if there are few or these are full, the rest."""
    state, slots = draft.state[0], solution.totals[0].slots
    state.scan += np.uint64(1)
    near = min(NEAR_CUSTOMERS, instance.neighbours.shape[1]) if slots > MANY_TOURS else 0
    for index in range(state.touched + near + slots):
        if index < state.touched:
            slot = draft.touched[index]
        elif index < state.touched + near:
            link = draft.customer_marks[instance.neighbours[customer, index - state.touched]].visit
            if link < 0:
                continue
            slot = draft.links[link].slot
        else:
            slot = index - state.touched - near
            if slot == 0 and near > 0 and (best.slot != NEW_TOUR or is_optional(instance, customer)):
                break
        tour, mark = solution.tours[slot], draft.tour_marks[slot]
        if mark.seen == state.scan or tour.size == 0 or tour.size + 4 > solution.visits.shape[1]:
            continue
        mark.seen = state.scan
        if mark.barred == turn or not is_able(instance.rules, tour.truck, customer):
            continue
        may_reload = tour.trips < instance.trucks[tour.truck].max_trips
        has_room = tour.room >= wanted or (instance.split and tour.room > 1e-6 * wanted)
        if has_room and not (own_trip and may_reload):
            best = between_visits(instance, solution, state, slot, customer, wanted, best)
        if may_reload:
            best = on_further_trip(instance, solution, state, slot, customer, wanted, best)
    return best


@inner
def _insert(instance: Instance, solution: Solution, draft: Draft, customer: int, place: Place, turn: np.uint64) -> bool:
    """Make an insertion. If it proves to break a limit, undo it and bar that tour for the customer's turn."""
    slot = place.slot
    if slot == NEW_TOUR:
        slot = open_tour(instance, solution, draft, place.position)
        if slot < 0:
            return False
        place = Place(place.score, slot, 0, place.quantity, place.depart, False)
    touch(draft, slot)
    tour, visits = solution.tours[slot], solution.visits[slot]
    cost, depart, size = tour.cost, tour.depart, tour.size
    add_visit(instance, solution, slot, customer, place)
    last_edited = place.position + tour.size - size
    if size == 0:
        last_edited += 1  # the return to the depot has no times yet
    if refresh(instance, tour, visits, place.position + 1, last_edited):
        draft.state[0].change += tour.cost - cost
        deliver(instance, solution, customer, place.quantity)
        if instance.trucks[tour.truck].max_trips == 1:
            draft.tour_marks[slot].barred = turn
        return True
    while tour.size > size:
        drop_stop(solution, slot, place.position + 1)
    tour.cost, tour.depart = cost, depart
    mend(instance, solution, draft, slot)
    draft.tour_marks[slot].barred = turn
    return False
