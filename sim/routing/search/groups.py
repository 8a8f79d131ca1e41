"""A plan cut into groups of neighbouring tours, each of which is a small routing problem of its own."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ..packed.instance import Instance
from ..packed.timetable import StopSequence
from .population import Member

NEAR = 10  # neighbours of each customer, which tell how close two tours are
NOISE = 0.5  # of the logarithm of that closeness, so that groups differ from one stage to the next


class Group(NamedTuple):
    """Some tours, their customers and some unserved ones, and how many trucks of each type they may use.

    `nodes` has those customers and then all the depots. In the group's own problem, they are numbered in this order.
    """

    tours: Sequence[StopSequence]
    nodes: Ints
    trucks: Ints

    def own_tours(self) -> list[StopSequence]:
        """Its tours in its own numbers."""
        own = {node: at for at, node in enumerate(self.nodes.tolist())}
        return [(truck, [own[node] for node in nodes], quantities) for truck, nodes, quantities in self.tours]


def divide(instance: Instance, plan: Member, count: int, rng: np.random.Generator) -> list[Group]:
    """At most `count` groups of about one size, and others each time. They share out the unserved and spare trucks."""
    tours, customers = plan.sequences, instance.customers
    depots = np.arange(customers, len(instance.nodes))
    if not tours:
        return [Group([], np.arange(len(instance.nodes)), instance.trucks["count"])]
    tour_of = _tour_of(instance, plan, rng)
    closeness = np.zeros((len(tours), len(tours)))
    np.add.at(closeness, (tour_of[:, None], tour_of[instance.neighbours[:, :NEAR]]), 1.0)
    sizes = np.bincount(tour_of, minlength=len(tours))
    members = _grow(closeness + closeness.T, sizes, count, rng)

    def trucks_of(some: Sequence[int]) -> Ints:
        return np.bincount([tours[at][0] for at in some], minlength=len(instance.trucks))

    spare = instance.trucks["count"] - trucks_of(range(len(tours)))
    shares = np.array([_deal(trucks, len(members), rng) for trucks in spare]).T
    groups = []
    for some, share in zip(members, shares, strict=True):
        served = [node for at in some for node in tours[at][1] if node < customers]
        unserved = [customer for customer in plan.missing if tour_of[customer] in some]
        nodes = np.concatenate([served + unserved, depots])
        groups.append(Group([tours[at] for at in some], nodes, trucks_of(some) + share))
    return groups


def join(parts: Sequence[tuple[Group, Member]]) -> Member:
    """The whole problem's plan, from one of each group's own problem."""
    tours: list[StopSequence] = []
    missing: dict[int, float] = {}
    for group, plan in parts:
        whole = group.nodes.tolist()
        tours += [(truck, [whole[node] for node in nodes], quantities) for truck, nodes, quantities in plan.sequences]
        missing |= {whole[customer]: quantity for customer, quantity in plan.missing.items()}
    costs = [cost for _, plan in parts for cost in plan.tour_costs]
    return Member(tours, costs, missing, sum(plan.shortfall for _, plan in parts), sum(plan.cost for _, plan in parts))


def _tour_of(instance: Instance, plan: Member, rng: np.random.Generator) -> Ints:
    """Each customer's tour. One who is unserved counts to that of a near customer, or else to any."""
    tour_of = np.full(len(instance.nodes), -1)
    for at, (_, nodes, _) in enumerate(plan.sequences):
        tour_of[nodes] = at
    served = tour_of.copy()
    for customer in plan.missing:
        near = served[instance.neighbours[customer]]
        near = near[near >= 0][:NEAR]
        tour_of[customer] = near[rng.integers(len(near))] if len(near) else rng.integers(len(plan.sequences))
    return tour_of[: instance.customers]


def _grow(closeness: Floats, sizes: Ints, count: int, rng: np.random.Generator) -> list[list[int]]:
    """Start each group with a random tour, and add the closest until it has its share of the customers."""
    is_free = np.ones(len(sizes), np.bool_)
    groups = []
    while is_free.any():
        share = sizes[is_free].sum() / (count - len(groups))
        pull = rng.random(len(sizes)) * 1e-3
        weights = rng.lognormal(0, NOISE, len(sizes)) / sizes
        group, size = [], 0
        while is_free.any():
            tour = int(np.argmax(np.where(is_free, pull * weights if group else pull, -1.0)))
            if group and size + sizes[tour] / 2 > share:
                break
            group.append(tour)
            is_free[tour] = False
            size += sizes[tour]
            pull += closeness[tour]
        groups.append(group)
    return groups


def _deal(trucks: int, groups: int, rng: np.random.Generator) -> Ints:
    return rng.permutation((trucks + np.arange(groups)) // groups)
