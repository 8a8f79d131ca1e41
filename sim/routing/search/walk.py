"""The state of one annealing, and how it is started: from nobody served, or from given tours."""

from math import floor, inf, nan
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...compiled.jit import kernel
from ..packed.breaks import best_timing
from ..packed.cargo import room_alone
from ..packed.instance import Instance, Records, is_customer, record
from ..packed.solution import Solution, add_stop, empty_solution, scratch_slot, start_tour
from ..set_partition.pool import TourPool, new_pool
from .draft import Draft, deliver, enqueue, mend, new_draft, open_tour, touch
from .insertion import portion

PRICE = record(floats="cost depart", words="signature")


PRICES_KEPT = 1 << 14


class Walk(NamedTuple):
    """One annealing: the accepted solution, a copy of it to edit, the best so far, and recently priced tours."""

    current: Solution
    trial: Solution
    best: Solution
    draft: Draft
    prices: Records
    pool: TourPool


def new_walk(instance: Instance, seed: np.random.SeedSequence, pool_size: int) -> Walk:
    """A walk that has yet to serve anybody."""
    current, trial, best = (empty_solution(instance) for _ in range(3))
    prices = np.zeros(PRICES_KEPT if instance.varying or instance.soft or instance.rules else 1, PRICE)
    draft = new_draft(instance, trial, seed)
    _price_solo_tours(instance, trial, draft)
    return Walk(current, trial, best, draft, prices, new_pool(instance, pool_size, 16 * pool_size))


@kernel
def load(instance: Instance, walk: Walk, trucks: Ints, ends: Ints, nodes: Ints, quantities: Floats) -> None:
    """Make these tours the trial solution, as far as they keep the limits, and queue the customers that they lack.

    Tour k has the type `trucks[k]`, and its stops end at `ends[k]` in `nodes` and `quantities`.
    """
    solution, draft = walk.trial, walk.draft
    for slot in range(solution.totals[0].slots):
        if solution.tours[slot].size > 0:
            solution.tours[slot].size = 0
            start_tour(instance, solution, slot, solution.tours[slot].truck)
            touch(draft, slot)
            mend(instance, solution, draft, slot)
    for customer in range(instance.customers):
        order = solution.orders[customer]
        order.missing, order.unserved = instance.nodes[customer].demand, True
        enqueue(draft, customer)
    solution.totals[0].shortfall = instance.customers
    walk.best.totals[0].shortfall = inf
    for index in range(len(trucks)):
        if solution.spare[trucks[index]] <= 0:
            continue
        slot = open_tour(instance, solution, draft, trucks[index])
        if slot < 0:
            continue
        tour = solution.tours[slot]
        for stop in range(ends[index - 1] if index else 0, ends[index]):
            node, quantity = nodes[stop], 0.0
            if tour.size + 3 > solution.visits.shape[1]:
                break
            if is_customer(instance, node):
                order = solution.orders[node]
                quantity = order.missing
                if instance.split and quantities[stop] < (1 - 1e-11) * order.missing:
                    quantity = portion(instance, order.missing, quantities[stop], inf)
                if not order.unserved or quantity < 0:
                    continue
                deliver(instance, solution, node, quantity)
            add_stop(instance, solution, slot, tour.size + 1, node, quantity)
        truck = instance.trucks[tour.truck]
        tour.depart = best_timing(instance, truck, solution.visits[slot], tour.size, inf, nan).depart
        mend(instance, solution, draft, slot)


@kernel
def _price_solo_tours(instance: Instance, solution: Solution, draft: Draft) -> None:
    """Price each customer on a tour of its own, in each type of truck, with as much as there is room and time for."""
    slot = scratch_slot(solution)
    tour = solution.tours[slot]
    for customer in range(instance.customers):
        node, mark = instance.nodes[customer], draft.customer_marks[customer]
        mark.hopeless = True
        for index in range(len(instance.trucks)):
            truck, solo = instance.trucks[index], draft.solo[customer, index]
            solo.cost = inf
            room = room_alone(instance.rules, instance, index, customer)
            quantity = too_much = portion(instance, node.demand, room, truck.capacity)
            while quantity >= 0:
                start_tour(instance, solution, slot, index)
                add_stop(instance, solution, slot, tour.size + 1, customer, quantity)
                cost, depart = best_timing(instance, truck, solution.visits[slot], tour.size, inf, nan)
                if cost < inf:
                    solo.cost, solo.depart, solo.quantity = cost, depart, quantity
                else:
                    too_much = quantity
                quantity = (solo.quantity + too_much) / 2
                quantity = float(floor(quantity)) if instance.whole else quantity
                if (
                    not instance.split
                    or node.service_minutes_per_unit == 0
                    or quantity - solo.quantity <= 1e-9 * node.demand
                ):
                    break
            if solo.cost < inf and truck.count > 0:
                mark.hopeless = False
