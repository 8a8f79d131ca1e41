"""Simulated annealing over ruin and recreate, and exchanges: the kernel that the search calls."""

from math import inf, log, nan

import numpy as np

from ...compiled.jit import inline, inner, kernel
from ...compiled.random_bits import scramble
from ..packed.breaks import best_timing
from ..packed.instance import Instance, Record, Records, is_customer
from ..packed.solution import Solution, copy_solution, copy_tour, is_better
from ..packed.summaries import is_estimated, is_intricate, needs_rehearsal
from ..packed.timing import TIE, drive
from ..set_partition.pool import reduced_cost, remember
from .draft import Draft, is_touched, uniform
from .exchange import exchange
from .optional import forfeit, shortfall_of
from .recreate import recreate
from .ruin import ruin
from .start import load
from .walk import Walk

EXCHANGE_HEAT = 0.25  # of the temperature. An exchange is a random move, where recreating is a greedy one
MARGIN = 0.5  # in legs: how far over the threshold a trial may be and still be finished and priced exactly
INSIST_ABOVE = 0.3  # in legs: the temperature above which customers that are often left out take precedence
STRIVE_RATE = 0.2


@kernel
def anneal(
    instance: Instance,
    walk: Walk,
    start: Records,
    iterations: int,
    hottest: float,
    coolest: float,
    leg_cost: float,
    keep_below: float,
) -> None:
    """Take turns to ruin and recreate, and to exchange, while the temperature falls geometrically.

    Tours whose reduced cost is under `keep_below` go into the pool, as do those of the best solution.
    With no iterations, move to the tours in `start`, insert everyone whom they lack, and forget the best so far.
    One kernel does both, since a second would compile all that they share again.
    """
    current, trial, draft = walk.current, walk.trial, walk.draft
    state = draft.state[0]
    temperature = hottest
    cooling = (coolest / hottest) ** (1 / max(iterations, 1))
    margin = MARGIN * leg_cost
    for _ in range(max(iterations, 1)):
        temperature *= cooling
        state.exchanging = not state.exchanging and iterations > 0 and not instance.split
        if state.exchanging:
            allowance = exchange(instance, current, trial, draft, EXCHANGE_HEAT * temperature)
            if allowance == -inf:
                continue
        elif iterations:
            allowance = -temperature * log(1 - uniform(state))
            ruin(instance, trial, draft)
        else:
            allowance = walk.best.totals[0].shortfall = inf
            load(instance, trial, draft, start)
        is_resigned = 0 < current.totals[0].shortfall <= state.least_shortfall
        hope = _hope(instance, current, draft, is_resigned, allowance + margin)
        finished = recreate(instance, trial, draft, hope)
        if keep_below > -inf and (finished or keep_below < inf):
            _pool_tours(instance, walk, keep_below)
        insisting = temperature > INSIST_ABOVE * leg_cost and not is_resigned
        if finished and _judge(instance, walk, allowance, insisting):
            _index(instance, current, trial, draft, instance.split or not iterations)
            _transfer(trial, current, draft)
            if is_better(current.totals[0], walk.best.totals[0]):
                copy_solution(current, walk.best)
        else:
            _transfer(current, trial, draft)
    for slot in range(walk.best.totals[0].slots):
        if walk.best.tours[slot].size > 0:
            remember(instance, walk.pool, walk.best.tours[slot], walk.best.visits[slot], walk.best.totals[0].cost)


@inline
def _hope(instance: Instance, current: Solution, draft: Draft, is_resigned: bool, usual: float) -> float:
    """By how much a trial's cost may rise before it is given up. It also sets the draft's `leeway`.

    A search that strives to serve more gives up no trial. One that is resigned to its shortfall strives now and then.
    """
    state = draft.state[0]
    state.leeway = inf
    if usual == inf:
        return inf
    if current.totals[0].shortfall > 0 and not is_resigned:
        return 1e300
    state.leeway = 0.0
    if not is_resigned:
        return usual
    for index in range(state.pending):
        state.leeway += shortfall_of(instance, current, draft.pending[index])
    return 1e300 if uniform(state) < STRIVE_RATE else usual


@inline
def _pool_tours(instance: Instance, walk: Walk, keep_below: float) -> None:
    """Keep the promising tours of a trial, whatever becomes of the trial as a whole."""
    for index in range(walk.draft.state[0].touched):
        slot = walk.draft.touched[index]
        tour, visits = walk.trial.tours[slot], walk.trial.visits[slot]
        if tour.size > 0 and reduced_cost(instance, walk.pool, tour, visits) < keep_below:
            tour.signature = _signature(tour, visits)
            if tour.signature != walk.current.tours[slot].signature:
                _price_exactly(instance, walk.prices, tour, visits, np.bool_(False))
                remember(instance, walk.pool, tour, visits, inf)


@inline
def _judge(instance: Instance, walk: Walk, allowance: float, insisting: bool) -> bool:
    """Price the touched tours exactly, and say whether the trial is to replace the current solution."""
    current, trial, draft = walk.current, walk.trial, walk.draft
    change, shortfall, neglect, differs = 0.0, 0.0, 0.0, False
    for index in range(draft.state[0].pending):
        customer = draft.pending[index]
        mark = draft.customer_marks[customer]
        lack = shortfall_of(instance, current, customer)
        more = shortfall_of(instance, trial, customer) - lack
        if insisting and lack > 0 and not mark.hopeless:
            mark.absences += 1
        shortfall += more
        neglect += more * mark.absences
        change += forfeit(instance, trial, customer) - forfeit(instance, current, customer)
    # Trading a customer that is hard to place for easy ones is the way to fit everybody into a tight fleet.
    relief = shortfall < -1e-9 or (insisting and neglect < -1e-9)
    if (shortfall > 1e-9 or (insisting and neglect > 1e-9)) and not relief and allowance < inf:
        return False
    for index in range(draft.state[0].touched):
        slot = draft.touched[index]
        tour, accepted = trial.tours[slot], current.tours[slot]
        tour.signature = _signature(tour, trial.visits[slot])
        differs |= tour.signature != accepted.signature
        if tour.signature == accepted.signature:
            tour.cost, tour.depart = accepted.cost, accepted.depart
        elif tour.size > 0:
            _price_exactly(instance, walk.prices, tour, trial.visits[slot], allowance == inf)
        change += tour.cost - accepted.cost
    return allowance == inf or (differs and change < inf and (relief or change < allowance))


@inline
def _signature(tour: Record, visits: Records) -> np.uint64:
    """A hash of the truck type, the stops and their quantities. That of an empty tour is 0."""
    word = np.uint64(tour.truck + 1 if tour.size else 0)
    for position in range(1, tour.size + 1):
        visit = visits[position]
        quantity_bits = np.float64(visit.quantity).view(np.uint64)
        word = scramble(word * np.uint64(1_000_003) + np.uint64(visit.node)) ^ quantity_bits
    return scramble(word)


@inner
def _price_exactly(instance: Instance, prices: Records, tour: Record, visits: Records, thorough: bool) -> None:
    """Unless it is `thorough`, the price of a long tour with a break is that of the likeliest place for it."""
    truck = instance.trucks[tour.truck]
    if not (needs_rehearsal(instance, truck) if is_intricate(instance.rules) else is_estimated(instance)):
        return
    known = prices[tour.signature & np.uint64(len(prices) - 1)]
    if known.signature != tour.signature:
        known.signature, known.cost, known.depart = tour.signature, inf, tour.depart
        if truck.break_minutes == 0:
            known.cost = drive(instance, truck, visits, tour.size, tour.depart, False)[0]
        near = nan if thorough else tour.depart
        cost, depart = best_timing(instance, truck, visits, tour.size, known.cost - TIE, near)
        if cost < known.cost:
            known.cost, known.depart = cost, depart
    tour.cost, tour.depart = known.cost, known.depart


@inner
def _transfer(source: Solution, target: Solution, draft: Draft) -> None:
    """End an iteration, by copying whatever it touched from one solution to the other."""
    state = draft.state[0]
    for index in range(state.touched):
        copy_tour(source, draft.touched[index], target, draft.touched[index])
    for index in range(state.pending):
        target.orders[draft.pending[index]] = source.orders[draft.pending[index]]
    for truck in range(len(source.spare)):
        target.spare[truck] = source.spare[truck]
    target.totals[0] = source.totals[0]
    state.touched, state.pending, state.change = 0, 0, 0.0
    state.stamp += np.uint64(1)


@inline
def _index(instance: Instance, current: Solution, trial: Solution, draft: Draft, afresh: bool) -> None:
    """Total a trial that is accepted, and chain up each customer's visits: `afresh`, or where it has changed."""
    state, totals, marks = draft.state[0], trial.totals[0], draft.customer_marks
    while totals.slots > 0 and trial.tours[totals.slots - 1].size == 0:
        totals.slots -= 1
    if afresh:
        totals.forfeits = totals.shortfall = 0.0
    for index in range(instance.customers if afresh else state.pending):
        customer = np.uint32(index) if afresh else draft.pending[index]
        marks[customer].visit = -1
        totals.shortfall += shortfall_of(instance, trial, customer)
        totals.forfeits += forfeit(instance, trial, customer)
        if not afresh:
            totals.shortfall -= shortfall_of(instance, current, customer)
            totals.forfeits -= forfeit(instance, current, customer)
    totals.cost = totals.forfeits
    count = 0
    for slot in range(totals.slots):
        totals.cost += trial.tours[slot].cost
        if not (afresh or is_touched(draft, slot)):
            continue
        for position in range(1, trial.tours[slot].size + 1):
            customer = trial.visits[slot, position].node
            if is_customer(instance, customer):
                at = count if instance.split else np.int64(customer)
                link = draft.links[at]
                link.slot, link.position, link.next = slot, position, marks[customer].visit if instance.split else -1
                marks[customer].visit = at
                count += 1
