"""Builds a better plan out of the tours that all the walks have come across."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np

from ...arrays import Floats, Indices
from ..packed.instance import Instance, Records
from ..packed.timetable import StopSequence
from ..set_partition.partition import ROW
from ..set_partition.pool import COLUMN, TourPool, absorb, new_pool
from ..set_partition.scaling import scale_prices
from .population import Member
from .repartition import CORE_PER_ROW, Choice, Repartition

KEPT_PER_ROW = 200  # the columns that are kept for the next time
PART_COLUMNS_PER_ROW = 100
FIRST_TEMPERATURE = 2.0  # of the scaling, in legs
PRICING_STEPS = 200
WHOLE_WORK, PARTS_SHARE = 10**7, 0.75  # of the work beyond this much, that share is spent on parts of the plan


class Recombination:
    """The columns that have proved promising so far, and the prices of their rows once there are any."""

    def __init__(self, instance: Instance, rng: np.random.Generator) -> None:
        self.instance = instance
        self.rng = rng
        self.columns = np.zeros(0, COLUMN)
        self.covered = np.zeros(0, np.int32)
        self.prices: Floats | None = None

    def improve(self, pools: Sequence[TourPool], best: Member, leg_cost: float, work: int) -> list[StopSequence]:
        """Tours that serve the same customers as `best` for less, or none if `work` is not enough to find any.

        The pools are emptied, and given the new prices.
        """
        self._collect(pools)
        rows = self._rows(best)
        columns = self._within(rows)
        if not len(columns):
            return []
        self.prices = np.zeros(len(rows))
        space = np.empty_like(self.covered), np.empty(len(columns))
        scale_prices(columns, self.covered, rows, self.prices, FIRST_TEMPERATURE * leg_cost, *space)

        # The best plan's own tours go first, so that the core is sure to hold a solution.
        rank = np.where(columns["merit"] < best.cost + 1e-6, -inf, columns["reduced"])
        self.columns = columns.take(np.argsort(rank, kind="stable")[: KEPT_PER_ROW * len(rows)])
        core = Choice(self.columns[: CORE_PER_ROW * len(rows)], self.covered, rows, self.prices)
        on_parts = int(PARTS_SHARE * max(work - WHOLE_WORK, 0))
        better, spent = core.cheaper_than(sum(best.tour_costs), len(best.sequences), PRICING_STEPS, work - on_parts)
        for pool in pools:
            pool.prices[:] = self.prices
        tours = _sequences(self.instance, better, self.covered)
        if not on_parts or spent < work - on_parts:
            return tours
        plan = replace(best, sequences=tours, tour_costs=better["cost"].tolist()) if tours else best
        return self.refine(plan, leg_cost, on_parts) or tours

    def refine(self, plan: Member, leg_cost: float, work: int) -> list[StopSequence]:
        """Likewise for any plan, a few tours at a time, with the columns and prices that there are already."""
        rows = self._rows(plan)
        columns = self._within(rows)[: PART_COLUMNS_PER_ROW * len(rows)]
        if self.prices is None or not len(columns) or not plan.sequences:
            return []
        own_rows = [[*nodes, len(self.instance.nodes) + truck] for truck, nodes, _ in plan.sequences]
        covered = np.concatenate([self.covered, *own_rows], dtype=np.int32)
        edges = np.cumsum([len(self.covered), *map(len, own_rows)])
        tours = np.zeros(len(own_rows), COLUMN)
        tours["cost"], tours["first"], tours["end"] = plan.tour_costs, edges[:-1], edges[1:]
        better = Repartition(Choice(columns, covered, rows, self.prices), tours, leg_cost, self.rng).run(work)
        return [] if better is tours else _sequences(self.instance, better, covered)

    def _within(self, rows: Records) -> Records:
        """The columns that serve only customers who are needed."""
        is_needed = rows["need"][: self.instance.customers] > 0
        if is_needed.all():
            return self.columns
        unwanted = np.concatenate([[0], np.cumsum(rows["need"][self.covered] == 0)])
        return self.columns[unwanted[self.columns["end"]] == unwanted[self.columns["first"]]]

    def _collect(self, pools: Sequence[TourPool]) -> None:
        """Move the pools' columns to those kept here, without duplicates."""
        parts = [(self.columns, self.covered)]
        parts += [(pool.columns[: pool.fill["columns"][0]], pool.covered) for pool in pools]
        length = sum(int((columns["end"] - columns["first"]).sum()) for columns, _ in parts)
        merged = new_pool(self.instance, sum(len(columns) for columns, _ in parts), length)
        for columns, covered in parts:
            absorb(merged, columns, covered)
        for pool in pools:
            pool.table[:], pool.fill[0] = 0, (0, 0)
        self.columns = merged.columns[: merged.fill["columns"][0]]
        self.covered = merged.covered[: merged.fill["covered"][0]]

    def _rows(self, best: Member) -> Records:
        """Each customer that `best` serves is needed once. Reloads are as good as free, and trucks are limited."""
        customers, nodes = self.instance.customers, len(self.instance.nodes)
        rows = np.zeros(nodes + len(self.instance.trucks), ROW)
        rows["need"][:customers] = [customer not in best.missing for customer in range(customers)]
        rows["need"][customers:nodes] = customers
        rows["need"][nodes:] = np.minimum(self.instance.trucks["count"], customers)
        rows["limit"][customers:] = True
        return rows


def _sequences(instance: Instance, columns: Records, covered: Indices) -> list[StopSequence]:
    sequences: list[StopSequence] = []
    for column in columns:
        *nodes, truck_row = covered[column["first"] : column["end"]].tolist()
        sequences.append((truck_row - len(instance.nodes), nodes, instance.nodes["demand"][nodes].tolist()))
    return sequences
