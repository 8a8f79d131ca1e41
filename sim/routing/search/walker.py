"""Drives one walk through an annealing, in slices that are short enough to keep a deadline and to answer Ctrl-C."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from ..budget import Budget
from ..packed.instance import Instance
from ..packed.timetable import StopSequence
from .annealing import anneal
from .population import Member
from .start import given_stops
from .walk import new_walk

INNER_WEIGHT = 0.7  # of the legs between customers, in the cost of a typical leg
SLICE = 2000  # iterations
SLICE_SECONDS = 0.005
PAIRS = 80  # of customers, that one exchange may try
NO_STOPS = given_stops([])


@dataclass(frozen=True)
class Cooling:
    """An annealing, which lasts until this share of the budget is spent. Temperatures are in the cost of a leg."""

    until: float
    hottest: float
    coolest: float
    keep_below: float = -inf  # the reduced cost, in legs, under which a tour goes into the pool
    least_shortfall: float = 0.0  # at which it stops insisting on serving more
    pairs: int = PAIRS


class Walker:
    """One thread's walk, and how far it has gone."""

    def __init__(self, instance: Instance, budget: Budget, seed: np.random.SeedSequence, pool_size: int) -> None:
        self.instance, self.budget = instance, budget
        self.walk = new_walk(instance, seed, pool_size)
        self.done = 0
        self.seconds_each = 1e-4

    def restart(self, sequences: Sequence[StopSequence]) -> None:
        """Move to these tours, repaired and completed, and forget the best solution so far."""
        anneal(self.instance, self.walk, given_stops(sequences), 0, 1.0, 1.0, 0.0, -inf)

    def switch_to(self, instance: Instance) -> None:
        """The same problem with other limits, under which tours must be priced anew. A restart must follow."""
        self.walk.prices["signature"] = 0
        self.instance = instance

    def cool(self, cooling: Cooling, leg_cost: float, after_slice: Callable[[], None] | None) -> Member:
        """Anneal from where the walk stands. Returns the best plan since the last restart."""
        budget = self.budget
        self.walk.draft.state["least_shortfall"] = cooling.least_shortfall
        self.walk.draft.state["pairs"] = cooling.pairs
        first = budget.progress(self.done)

        def temperature(progress: float) -> float:
            share = min((progress - first) / (cooling.until - first), 1.0)
            return leg_cost * cooling.hottest * (cooling.coolest / cooling.hottest) ** share

        while (progress := budget.progress(self.done)) < cooling.until:
            left = cooling.until - progress
            count = min(SLICE, left * budget.iterations)
            if budget.seconds < inf:
                count = min(count, min(SLICE_SECONDS, left * budget.seconds) / self.seconds_each)
            count = max(round(count), 1)
            after = progress + max(count / budget.iterations, count * self.seconds_each / budget.seconds)
            temperatures = temperature(progress), temperature(after)
            began = time.perf_counter()
            anneal(self.instance, self.walk, NO_STOPS, count, *temperatures, leg_cost, cooling.keep_below * leg_cost)
            self.seconds_each = (time.perf_counter() - began) / count
            self.done += count
            if after_slice:
                after_slice()
        return Member.of(self.walk.best)

    def least_shortfall(self, lasting: float | None) -> float:
        """With `Rules`, a fleet that has long failed to serve everyone is taken to be too small, and cost is cut.

        Until there is such a `lasting` shortfall, only those whom no truck can serve are given up.
        """
        if self.instance.rules is None:
            return 0.0
        if lasting is not None:
            return lasting
        marks, optional = self.walk.draft.customer_marks, self.instance.nodes["miss_cost"] < inf
        return float((marks["hopeless"] & ~optional[: len(marks)]).sum())

    def leg_cost(self) -> float:
        """What it costs to drive a typical leg of the best solution, or 1 if driving is free.

        The legs to and from depots can be far longer than those that most moves change, so they count for less.
        """
        solution, legs = self.walk.best, []
        for slot in np.flatnonzero(solution.tours["size"][:-1]):
            tour = solution.tours[slot]
            truck = self.instance.trucks[tour["truck"]]
            visits = solution.visits[slot, : tour["size"] + 1]
            by_minute = truck["minute_cost"] + truck["driving_cost"]
            legs.append(by_minute * visits["leg"] + truck["km_cost"] * visits["leg_km"])
        if not legs or (overall := np.concatenate(legs).mean()) == 0:
            return 1.0
        inner = np.concatenate([tour[1:-1] for tour in legs])
        if not len(inner):
            return float(overall)
        return float(overall * max(inner.mean() / overall, 0.05) ** INNER_WEIGHT)
