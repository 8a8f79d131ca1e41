"""One iteration's unfinished work: which tours it has touched and which customers wait to be put back."""

from typing import NamedTuple

import numpy as np

from ...arrays import Ints
from ...compiled.jit import inline, inner
from ...compiled.random_bits import scramble
from ..packed.cargo import unskilled_stop
from ..packed.instance import Instance, Record, Records, is_customer, is_depot, record
from ..packed.neighbours import Nodes
from ..packed.solution import Solution, drop_stop, start_tour
from ..packed.summaries import refresh

# `change` is what the edits so far have added to the cost. `stamp` numbers the iterations, and `scan` the insertions.
# An optional customer is inserted for up to `eagerness` times the cost of missing it. The iteration is given up once it
# has left out more than its `leeway`. The search no longer insists on lacking less than the `least_shortfall`.
# An exchange may try so many `pairs` of customers.
STATE = record(
    floats="change blink_rate split_bias eagerness leeway least_shortfall",
    words="random stamp scan",
    ints="touched pending pairs",
    flags="bold exchanging",
)
# A tour is touched in the iteration, and seen or barred in the insertion, whose number it holds.
TOUR_MARK = record(words="touched seen barred")
# `visit` starts the chain of a customer's visits in the accepted solution, as an index into `links`.
# `absences` counts the iterations that failed to serve it. No truck can serve a `hopeless` one on a tour of its own.
CUSTOMER_MARK = record(floats="rank absences", words="pending", ints="visit", flags="hopeless")
LINK = record(ints="slot position next")
# The most that one truck of a type can bring to a customer on a tour of its own, at what cost, and leaving when.
SOLO = record(floats="cost depart quantity")

FIRST_STAMP = 1


class Draft(NamedTuple):
    """A search's working memory."""

    state: Records  # of length one
    touched: Ints
    pending: Nodes
    tour_marks: Records
    customer_marks: Records
    links: Records
    solo: Records  # [customer, truck type]


def new_draft(instance: Instance, solution: Solution, seed: np.random.SeedSequence) -> Draft:
    """Working memory for solutions of this shape, with random numbers of its own."""
    state = np.zeros(1, STATE)
    state["random"], state["stamp"] = seed.generate_state(1, np.uint64), FIRST_STAMP
    marks = np.zeros(instance.customers, CUSTOMER_MARK)
    marks["visit"] = -1
    return Draft(
        state=state,
        touched=np.zeros(len(solution.tours), np.int64),
        pending=np.zeros(instance.customers, np.uint32),
        tour_marks=np.zeros(len(solution.tours), TOUR_MARK),
        customer_marks=marks,
        links=np.zeros(solution.visits.size if instance.split else instance.customers, LINK),
        solo=np.zeros((instance.customers, len(instance.trucks)), SOLO),
    )


@inner
def uniform(state: Record) -> float:
    """A random number from 0 up to 1."""
    state.random += np.uint64(0x9E3779B97F4A7C15)
    return float(np.int64(scramble(state.random) >> np.uint64(11))) * 2.0**-53


@inline
def below(state: Record, limit: int) -> int:
    """A random whole number from 0 up to, but not including, `limit`."""
    return int(uniform(state) * limit)


@inline
def is_touched(draft: Draft, slot: int) -> bool:
    """Whether this iteration has edited the tour."""
    return draft.tour_marks[slot].touched == draft.state[0].stamp


@inline
def touch(draft: Draft, slot: int) -> None:
    """Note that a tour is about to be edited."""
    state = draft.state[0]
    if not is_touched(draft, slot):
        draft.tour_marks[slot].touched = state.stamp
        draft.touched[state.touched] = slot
        state.touched += 1


@inline
def enqueue(draft: Draft, customer: int) -> None:
    """Note that a customer is to be inserted."""
    state = draft.state[0]
    if draft.customer_marks[customer].pending != state.stamp:
        draft.customer_marks[customer].pending = state.stamp
        draft.pending[state.pending] = customer
        state.pending += 1


@inline
def release(solution: Solution, draft: Draft, visit: Record) -> None:
    """Give a visit's quantity back to its customer, who then waits to be inserted."""
    order = solution.orders[visit.node]
    order.missing += visit.quantity
    order.unserved = True
    enqueue(draft, visit.node)


@inline
def deliver(instance: Instance, solution: Solution, customer: int, quantity: float) -> None:
    """Count a quantity as brought to a customer."""
    order = solution.orders[customer]
    order.missing -= quantity
    if order.missing <= 1e-11 * instance.nodes[customer].demand:
        order.missing, order.unserved = 0.0, False


@inner
def open_tour(instance: Instance, solution: Solution, draft: Draft, truck: int) -> int:
    """Take a spare truck for a new tour. Returns its slot, or -1 if there is none."""
    for slot in range(len(solution.tours) - 1):
        if solution.tours[slot].size == 0:
            touch(draft, slot)
            start_tour(instance, solution, slot, truck)
            solution.spare[truck] -= 1
            solution.totals[0].slots = max(solution.totals[0].slots, slot + 1)
            return slot
    return -1


@inner
def mend(instance: Instance, solution: Solution, draft: Draft, slot: int) -> None:
    """Bring an edited tour up to date. Until it keeps every limit, shed the stops that lack a skill, then any.

    Even taking a stop out can break a tour, where the way past it is slower than the way through it.
    """
    state, tour, visits = draft.state[0], solution.tours[slot], solution.visits[slot]
    state.change -= tour.cost
    while True:
        for position in range(tour.size, 0, -1):
            beside_depot = position == tour.size or is_depot(instance, visits[position - 1].node)
            if is_depot(instance, visits[position].node) and beside_depot:
                drop_stop(solution, slot, position)
        if refresh(instance, tour, visits, np.int64(1), tour.size + 1):
            break
        position = unskilled_stop(instance.rules, tour, visits) or 1 + below(state, tour.size)
        if is_customer(instance, visits[position].node):
            release(solution, draft, visits[position])
        drop_stop(solution, slot, position)
    state.change += tour.cost
    if tour.size == 0:
        solution.spare[tour.truck] += 1
