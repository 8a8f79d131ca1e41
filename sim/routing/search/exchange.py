"""Exchanges: moves that change two to four legs, of which dozens are screened in the time of one ruin and recreate.

Each makes a customer follow a near one: by moving a string of stops (Or-opt), reversing one (2-opt), or swapping two
tours' tails (2-opt*) or strings (CROSS). Recreating inserts one stop at a time, so it seldom finds these, least of all
where a detour through a third site can be quicker than the direct leg.
"""

from math import inf, log

from ...compiled.jit import inline, outlined
from ..packed.instance import Instance, Record
from ..packed.solution import Solution
from .draft import Draft, below, mend, touch, uniform
from .splice import IN_ORDER, NO_SPLICE, REVERSED, Splice, added_cost, make_splice, mirror_of

NEAR = 30  # neighbours, of whom the nearer are tried more often
LONGEST_STRING = 4


@outlined
def exchange(instance: Instance, current: Solution, trial: Solution, draft: Draft, temperature: float) -> float:
    """Make in `trial` the first exchange that seems to pass the annealing's test.

    Returns the rise in cost that its test allows, or -inf if none passes. Each customer must have at most one visit.
    """
    state, marks = draft.state[0], draft.customer_marks
    near = min(NEAR, instance.neighbours.shape[1] - 1)
    for _ in range(state.pairs if near else 0):
        customer = below(state, instance.customers)
        follower = instance.neighbours[customer, 1 + int(near * uniform(state) * uniform(state))]
        node = instance.nodes[customer]
        soonest = node.earliest + node.service_minutes + instance.least_minutes[customer, follower].out
        if marks[customer].visit < 0 or marks[follower].visit < 0 or soonest > instance.nodes[follower].latest:
            continue
        one, other = draft.links[marks[customer].visit], draft.links[marks[follower].visit]
        allowance = -temperature * log(1 - uniform(state))
        splice = _joining(instance, current, one, other, uniform(state) < 0.5, allowance)
        if splice.slot >= 0:
            for _ in range(1 if splice.slot == splice.source else 2):
                touch(draft, splice.slot)
                make_splice(current, trial, splice)
                mend(instance, trial, draft, splice.slot)
                splice = mirror_of(splice)
            return allowance
    return -inf


@inline
def _joining(
    instance: Instance, solution: Solution, one: Record, other: Record, forwards: bool, allowance: float
) -> Splice:
    """An exchange after which the `other` visit follows the `one`, for less than the `allowance`, or else `NO_SPLICE`.

    A string starts at the second visit if it goes `forwards`, and otherwise ends at the first.
    """
    slot, cut, source, source_cut = one.slot, one.position, other.slot, other.position - 1
    if slot == source and cut == source_cut:
        return NO_SPLICE
    visits, sources = solution.visits[slot], solution.visits[source]
    if slot == source:
        shift = 0 if forwards else 1
        start, end = min(cut, other.position) - shift, max(cut, other.position) - shift
        legs = visits[start].node, visits[start + 1].node, visits[end + 1].node, visits[end].node  # as if two-way
        splice = Splice(slot, start, end, slot, start, end, REVERSED)
    else:
        legs = visits[cut].node, visits[cut + 1].node, sources[source_cut].node, sources[source_cut + 1].node
        splice = Splice(slot, cut, solution.tours[slot].size, source, source_cut, solution.tours[source].size, IN_ORDER)
    crossing = _crossing(instance, instance.trucks[solution.tours[slot].truck], *legs)
    is_change = slot != source or splice.end - splice.start > 1
    if is_change and crossing < allowance and added_cost(instance, solution, splice) < allowance:
        return splice
    if forwards:
        strings = Splice(slot, cut, cut, source, source_cut, source_cut, IN_ORDER)
    else:
        strings = Splice(source, source_cut, source_cut, slot, cut, cut, IN_ORDER)
    return _growing(instance, solution, strings, 1 if forwards else -1, crossing, allowance)


@inline
def _growing(
    instance: Instance, solution: Solution, cuts: Splice, step: int, crossing: float, allowance: float
) -> Splice:
    """Try ever longer strings from two cuts on. Two strings are swapped only if the `crossing` there is cheap."""
    slot, cut, source, source_cut = cuts.slot, cuts.start, cuts.source, cuts.source_start
    tour, visits, sources = solution.tours[slot], solution.visits[slot], solution.visits[source]
    truck = instance.trucks[tour.truck]
    most, source_most = (tour.size - cut, solution.tours[source].size - source_cut) if step > 0 else (cut, source_cut)
    most = min(most, LONGEST_STRING) if slot != source and crossing < allowance else 0
    for length in range(most + 1):
        far = cut + step * length
        head, tail = visits[far].node, visits[far + 1].node
        for source_length in range(1, min(source_most, LONGEST_STRING) + 1):
            source_far = source_cut + step * source_length
            start, end = min(source_cut, source_far), max(source_cut, source_far)
            if length > 0:
                change = crossing + _crossing(
                    instance, truck, head, tail, sources[source_far].node, sources[source_far + 1].node
                )
            else:
                before = sources[start].node
                change = _crossing(instance, truck, head, tail, before, sources[start + 1].node)
                change += _crossing(instance, truck, before, tail, sources[end].node, sources[end + 1].node)
            if not change < allowance:
                continue
            if slot != source:
                splice = Splice(slot, min(cut, far), max(cut, far), source, start, end, IN_ORDER)
            elif cut < start:
                splice = Splice(slot, cut, end, slot, cut, end, start - cut)
            elif cut > end:
                splice = Splice(slot, start, cut, slot, start, cut, end - start)
            else:
                break
            if added_cost(instance, solution, splice) < allowance:
                return splice
    return NO_SPLICE


@inline
def _crossing(instance: Instance, truck: Record, head: int, tail: int, other_head: int, other_tail: int) -> float:
    """What it adds, on the fastest roads, to cut two legs and join each one's head to the other's tail."""
    least, km = instance.least_minutes, instance.least_km
    joined = least[head, other_tail].out + least[other_head, tail].out
    cost = (truck.minute_cost + truck.driving_cost) * (
        joined - least[head, tail].out - least[other_head, other_tail].out
    )
    if instance.measured:
        cost += truck.km_cost * (
            km[head, other_tail] + km[other_head, tail] - km[head, tail] - km[other_head, other_tail]
        )
    return cost
