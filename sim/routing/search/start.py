"""How a walk starts: from given tours, as far as they keep the limits."""

from collections.abc import Sequence
from math import floor, inf, nan

import numpy as np

from ...compiled.jit import inline, outlined
from ..packed.breaks import best_timing
from ..packed.cargo import room_alone
from ..packed.instance import Instance, Records, is_customer, record
from ..packed.solution import Solution, add_stop, scratch_slot, start_tour
from ..packed.timetable import StopSequence
from .draft import FIRST_STAMP, Draft, deliver, enqueue, mend, open_tour, touch
from .insertion import portion

# A stop of a given tour, which has this type of `truck` and whose stops go on up to `end`.
GIVEN = record(floats="quantity", ints="truck end", indices="node")


def given_stops(sequences: Sequence[StopSequence]) -> Records:
    """The tours' stops, one after another."""
    sizes = np.array([len(nodes) for _, nodes, _ in sequences], np.int64)
    stops = np.zeros(sizes.sum(), GIVEN)
    stops["truck"] = np.repeat([truck for truck, _, _ in sequences], sizes)
    stops["end"] = sizes.cumsum().repeat(sizes)
    stops["node"] = [node for _, nodes, _ in sequences for node in nodes]
    stops["quantity"] = [part for _, _, quantities in sequences for part in quantities]
    return stops


@outlined
def load(instance: Instance, solution: Solution, draft: Draft, stops: Records) -> None:
    """Make the solution these tours, and queue the customers that they lack."""
    if draft.state[0].stamp == FIRST_STAMP:
        _price_solo_tours(instance, solution, draft)
    for slot in range(solution.totals[0].slots):
        if solution.tours[slot].size > 0:
            solution.tours[slot].size, solution.tours[slot].cost = 0, 0.0
            touch(draft, slot)
    for truck in range(len(instance.trucks)):
        solution.spare[truck] = instance.trucks[truck].count
    for customer in range(instance.customers):
        order = solution.orders[customer]
        order.missing, order.unserved = instance.nodes[customer].demand, True
        enqueue(draft, np.uint32(customer))
    solution.totals[0].shortfall = instance.customers
    first = np.int64(0)
    while first < len(stops):
        if solution.spare[stops[first].truck] > 0:
            _load_tour(instance, solution, draft, stops, first)
        first = stops[first].end


@inline
def _load_tour(instance: Instance, solution: Solution, draft: Draft, stops: Records, first: int) -> None:
    slot = open_tour(instance, solution, draft, stops[first].truck)
    if slot < 0:
        return
    tour = solution.tours[slot]
    for index in range(first, stops[first].end):
        node, quantity = stops[index].node, 0.0
        if tour.size + 3 > solution.visits.shape[1]:
            break
        if is_customer(instance, node):
            order = solution.orders[node]
            quantity = order.missing
            if instance.split and stops[index].quantity < (1 - 1e-11) * order.missing:
                quantity = portion(instance, order.missing, stops[index].quantity, inf)
            if not order.unserved or quantity < 0:
                continue
            deliver(instance, solution, node, quantity)
        add_stop(instance, solution, slot, tour.size + 1, node, quantity)
    truck = instance.trucks[tour.truck]
    tour.depart = best_timing(instance, truck, solution.visits[slot], tour.size, inf, nan).depart
    mend(instance, solution, draft, slot)


@inline
def _price_solo_tours(instance: Instance, solution: Solution, draft: Draft) -> None:
    """Price each customer on a tour of its own, in each type of truck, with as much as there is room and time for."""
    slot = scratch_slot(solution)
    tour = solution.tours[slot]
    for number in range(instance.customers):
        customer = np.uint32(number)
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
