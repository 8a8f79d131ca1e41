"""Ruin: cut strings of stops out of neighbouring tours (Christiaens and Vanden Berghe 2020).

While the tours have slack, two of them may also swap tails, and one may change its truck type and so its depot. These
reach plans that moving one customer at a time cannot.
"""

import numpy as np

from ...compiled.jit import inline, inner, outlined
from ..packed.instance import Instance, is_customer, is_depot
from ..packed.rules import has_rules
from ..packed.solution import Solution, copy_tour, scratch_slot
from .draft import Draft, below, enqueue, is_touched, mend, release, touch, uniform
from .optional import invite, is_optional

MEAN_REMOVED = 10
LONGEST_STRING = 10
GAP_RATE = 0.5  # how often a string leaves some stops standing in its middle
GAP_END_RATE = 0.1
TAIL_SWAP_RATE = 0.25
WHOLE_TRIPS_RATE = 0.5  # of tail swaps: how often tours with reloads swap whole trips
RETYPE_RATE = 0.15
UNSERVED_TRIED = 5
REPLACE_RATE = 0.8  # on a fleet that is too small: how often the unserved from anywhere may replace any others


@inner
def ruin(instance: Instance, solution: Solution, draft: Draft) -> None:
    """Take some customers near a random one out of their tours, and queue them with a few that are unserved."""
    state, totals = draft.state[0], solution.totals[0]
    seed = below(state, instance.customers)
    if 0 < totals.shortfall <= state.least_shortfall and uniform(state) < REPLACE_RATE:
        _queue_any_unserved(instance, solution, draft, below(state, instance.customers), np.int64(UNSERVED_TRIED))
    elif totals.shortfall > 0:
        seed = _queue_unserved(instance, solution, draft, seed)
    invite(instance.rules, instance, solution, draft, seed)

    tours = 0
    for truck in range(len(instance.trucks)):
        tours += instance.trucks[truck].count - solution.spare[truck]
    longest = min(LONGEST_STRING, max(instance.customers / max(tours, 1), 2.0))
    strings = int(1 + uniform(state) * (4 * MEAN_REMOVED / (1 + longest) - 1))
    first_cut = second_cut = 0
    for customer in instance.neighbours[seed]:
        link = draft.customer_marks[customer].visit
        while link >= 0 and state.touched < strings:
            visit = draft.links[link]
            if not is_touched(draft, visit.slot):
                cut = _cut_string(instance, solution, draft, visit.slot, visit.position, longest)
                if state.touched == 1:
                    first_cut = cut
                elif state.touched == 2:
                    second_cut = cut
            link = visit.next
        if state.touched >= strings:
            break

    if state.touched > 1 and uniform(state) < TAIL_SWAP_RATE:
        if has_rules(instance.rules) and uniform(state) < WHOLE_TRIPS_RATE:
            first_cut = _last_reload(instance, solution, draft.touched[0], first_cut)
            second_cut = _last_reload(instance, solution, draft.touched[1], second_cut)
        _swap_tails(instance, solution, draft.touched[0], first_cut, draft.touched[1], second_cut)
    if state.touched > 0 and len(instance.trucks) > 1 and uniform(state) < RETYPE_RATE:
        _retype(instance, solution, draft)
    for index in range(state.touched):
        mend(instance, solution, draft, draft.touched[index])


@inline
def _queue_unserved(instance: Instance, solution: Solution, draft: Draft, seed: int) -> int:
    """Queue one unserved customer from anywhere and a few from near the seed. Half the time the first is the seed."""
    state = draft.state[0]
    _queue_any_unserved(instance, solution, draft, seed, np.int64(1))
    if state.pending > 0 and uniform(state) < 0.5:
        seed = int(np.int64(draft.pending[0]))
    for customer in instance.neighbours[seed]:
        if _is_left_out(instance, solution, customer) and state.pending < UNSERVED_TRIED:
            enqueue(draft, customer)
    return seed


@outlined
def _queue_any_unserved(instance: Instance, solution: Solution, draft: Draft, first: int, most: int) -> None:
    for offset in range(instance.customers):
        customer = np.uint32((first + offset) % instance.customers)
        if _is_left_out(instance, solution, customer) and not draft.customer_marks[customer].hopeless:
            enqueue(draft, customer)
            if draft.state[0].pending == most:
                break


@inline
def _is_left_out(instance: Instance, solution: Solution, customer: int) -> bool:
    return solution.orders[customer].unserved and not is_optional(instance, customer)


@inline
def _cut_string(instance: Instance, solution: Solution, draft: Draft, slot: int, position: int, longest: float) -> int:
    """Remove a string that covers `position`. Returns the position of the last visit before it."""
    state, tour, visits = draft.state[0], solution.tours[slot], solution.visits[slot]
    touch(draft, slot)
    length = min(int(1 + uniform(state) * min(tour.size, longest)), tour.size)
    gap = 0
    if 1 < length < tour.size and uniform(state) < GAP_RATE:
        gap = 1
        while length + gap < tour.size and uniform(state) > GAP_END_RATE:
            gap += 1
    span = length + gap
    lowest, highest = max(1, position - span + 1), min(position, tour.size - span + 1)
    first = lowest + below(state, highest - lowest + 1)
    gap_start = first + 1 + below(state, length - 1)

    kept = first
    for index in range(first, tour.size + 2):
        visit = visits[index]
        if index < first + span and not gap_start <= index < gap_start + gap:
            if is_customer(instance, visit.node):
                release(solution, draft, visit)
                continue
            if uniform(state) < 0.5:  # a reload goes only sometimes, as the trips on either side must then fit in one
                continue
        visits[kept] = visit
        kept += 1
    tour.size = kept - 2
    return first - 1


@inline
def _last_reload(instance: Instance, solution: Solution, slot: int, cut: int) -> int:
    """Where the trip with this cut starts, on a tour that may have several. Otherwise the cut itself."""
    if instance.trucks[solution.tours[slot].truck].max_trips > 1:
        while is_customer(instance, solution.visits[slot, cut].node):
            cut -= 1
    return cut


@inline
def _swap_tails(instance: Instance, solution: Solution, slot: int, cut: int, other: int, other_cut: int) -> None:
    """Let two tours exchange the stops that follow their cuts."""
    size, other_size = solution.tours[slot].size, solution.tours[other].size
    if max(cut + other_size - other_cut, other_cut + size - cut) + 4 > solution.visits.shape[1]:
        return
    scratch = scratch_slot(solution)
    copy_tour(solution, slot, solution, scratch)
    _graft(instance, solution, slot, cut, other, other_cut)
    _graft(instance, solution, other, other_cut, scratch, cut)


@outlined
def _graft(instance: Instance, solution: Solution, slot: int, cut: int, source: int, source_cut: int) -> None:
    tail = solution.tours[source].size - source_cut
    for offset in range(1, tail + 2):
        solution.visits[slot, cut + offset] = solution.visits[source, source_cut + offset]
    solution.tours[slot].size = cut + tail
    _rebase(instance, solution, slot)


@inline
def _retype(instance: Instance, solution: Solution, draft: Draft) -> None:
    """Give the first ruined tour another type of truck: a spare one, or else that of a tour which takes its own."""
    state, slot = draft.state[0], draft.touched[0]
    tour = solution.tours[slot]
    truck = (tour.truck + 1 + below(state, len(instance.trucks) - 1)) % len(instance.trucks)
    if solution.spare[truck] > 0:
        solution.spare[truck] -= 1
        solution.spare[tour.truck] += 1
    elif state.touched > 1:
        other = draft.touched[1]
        truck, solution.tours[other].truck = solution.tours[other].truck, tour.truck
        _rebase(instance, solution, other)
    else:
        return
    tour.truck = truck
    _rebase(instance, solution, slot)


@outlined
def _rebase(instance: Instance, solution: Solution, slot: int) -> None:
    """Move a tour's start, reloads and end to those of its truck."""
    tour = solution.tours[slot]
    depot = instance.trucks[tour.truck].depot
    for position in range(tour.size + 2):
        visit = solution.visits[slot, position]
        if is_depot(instance, visit.node):
            visit.node = depot
            visit.service = instance.nodes[depot].service_minutes if 0 < position <= tour.size else 0.0
    solution.visits[slot, tour.size + 1].node = instance.trucks[tour.truck].end
