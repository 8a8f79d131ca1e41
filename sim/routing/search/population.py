"""A few good and different plans, and the crossing of two into a start for another annealing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..packed.instance import Instance
from ..packed.solution import Solution
from ..packed.timetable import StopSequence

ALIKE = 0.15  # at first, plans must differ in this many legs for each customer to be both kept


@dataclass(frozen=True)
class Member:
    """A plan in the search's terms. `missing` has the quantity that each unserved customer lacks."""

    sequences: Sequence[StopSequence]
    tour_costs: Sequence[float]
    missing: Mapping[int, float]
    shortfall: float
    cost: float

    @classmethod
    def of(cls, solution: Solution) -> "Member":
        """A copy of a solution that no later edit touches."""
        sizes, trucks, orders = solution.tours["size"], solution.tours["truck"], solution.orders
        nodes, quantities = solution.visits["node"], solution.visits["quantity"]
        slots = np.flatnonzero(sizes[:-1])
        sequences = [
            (
                int(trucks[slot]),
                nodes[slot, 1 : sizes[slot] + 1].tolist(),
                quantities[slot, 1 : sizes[slot] + 1].tolist(),
            )
            for slot in slots.tolist()
        ]
        unserved = np.flatnonzero(orders["unserved"])
        missing = dict(zip(unserved.tolist(), orders["missing"][unserved].tolist(), strict=True))
        totals, costs = solution.totals[0], solution.tours["cost"][slots].tolist()
        return cls(sequences, costs, missing, float(totals["shortfall"]), float(totals["cost"]))

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better."""
        return round(self.shortfall, 8), self.cost

    @cached_property
    def legs(self) -> set[tuple[int, int]]:
        """The pairs of nodes that follow each other, with -1 at either end of a tour."""
        return {leg for _, nodes, _ in self.sequences for leg in zip([-1, *nodes], [*nodes, -1], strict=True)}


class Population:
    """At most `size` plans, the best first."""

    def __init__(self, instance: Instance, size: int, rng: np.random.Generator) -> None:
        self.instance, self.size, self.rng = instance, size, rng
        self.members: list[Member] = []

    def add(self, member: Member, progress: float) -> None:
        """Take a plan in. If that makes too many, drop the worse of the two most alike, or else the worst of all.

        Plans may be ever more alike as `progress` goes from 0 to 1.
        """
        members = sorted([*self.members, member], key=lambda member: member.rank)
        if len(members) > self.size:
            pairs = ((better, worse) for worse in range(len(members)) for better in range(worse))
            distance, twin = min((len(members[i].legs - members[j].legs), -j) for i, j in pairs)
            too_alike = distance < 1 + ALIKE * self.instance.customers * (1 - progress)
            members.pop(-twin if too_alike else -1)
        self.members = members

    def cross(self) -> list[StopSequence]:
        """One plan's tours around a random customer, and then those of another plan that overlap them least."""
        one, other = (self.members[index].sequences for index in self.rng.permutation(len(self.members))[[0, -1]])
        minutes = self.instance.least_minutes["out"][self.rng.integers(self.instance.customers)]
        count = self.rng.integers(1, max(len(one) // 2, 1) + 1)
        given = sorted(one, key=lambda tour: minutes[tour[1]].mean())[:count]
        served = {node for _, nodes, _ in given for node in nodes}
        rest = sorted(other, key=lambda tour: len(served.intersection(tour[1])) / len(tour[1]))
        return given + rest[: max(len(rest) - len(given), 0)]
