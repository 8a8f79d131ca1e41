"""Builds a better plan out of the tours that all the walks have come across."""

from collections.abc import Sequence
from math import inf

import numpy as np

from ...arrays import Floats
from ..packed.instance import Instance, Records
from ..packed.timetable import StopSequence
from ..set_partition.partition import LEVEL, ROW, Partitioning, improve_prices, partition
from ..set_partition.pool import COLUMN, TourPool, absorb, new_pool
from ..set_partition.scaling import scale_prices
from .population import Member

CORE_PER_ROW = 20  # the columns that branch and bound works on
KEPT_PER_ROW = 200  # the columns that are kept for the next time
FIRST_TEMPERATURE = 2.0  # of the scaling, in legs
PRICING_STEPS = 200


class Recombination:
    """The columns that have proved promising so far, and the prices of their rows once there are any."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.columns = np.zeros(0, COLUMN)
        self.covered = np.zeros(0, np.int32)
        self.prices: Floats | None = None

    def improve(self, pools: Sequence[TourPool], best: Member, leg_cost: float, work: int) -> list[StopSequence]:
        """Tours that serve the same customers as `best` for less, or none if `work` is not enough to find any.

        The pools are emptied, and given the new prices.
        """
        self._collect(pools)
        rows, columns = self._rows(best), self.columns
        if best.missing and len(columns):
            columns = columns[np.minimum.reduceat(rows["need"][self.covered], columns["first"]) > 0]
        if not len(columns):
            return []
        levels = np.zeros(min(self.instance.customers, 2 * len(best.sequences) + 10) + 1, LEVEL)
        prices = np.zeros((len(levels), len(rows)))
        space = np.empty_like(self.covered), np.empty(len(columns))
        scale_prices(columns, self.covered, rows, prices[0], FIRST_TEMPERATURE * leg_cost, *space)

        # The best plan's own tours go first, so that the core is sure to hold a solution.
        rank = np.where(columns["merit"] < best.cost + 1e-6, -inf, columns["reduced"])
        self.columns = columns.take(np.argsort(rank, kind="stable")[: KEPT_PER_ROW * len(rows)])
        core = self.columns[: CORE_PER_ROW * len(rows)]
        levels["size"][0] = len(core)
        problem = Partitioning(np.concatenate([core, core[:1]], dtype=COLUMN), rows, self.covered, prices, levels)
        forfeits = self.instance.nodes["miss_cost"][list(best.missing)]
        tours_cost = best.cost - forfeits[forfeits < inf].sum()
        improve_prices(problem, tours_cost, PRICING_STEPS)
        self.prices = prices[0].copy()
        for pool in pools:
            pool.prices[:] = self.prices

        chosen = np.zeros(len(levels), COLUMN)
        found, _ = partition(problem, tours_cost - 1e-6, work, chosen)
        return [self._sequence(column["first"], column["end"]) for column in chosen[:found]]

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

    def _sequence(self, first: int, end: int) -> StopSequence:
        *nodes, truck_row = self.covered[first:end].tolist()
        return truck_row - len(self.instance.nodes), nodes, self.instance.nodes["demand"][nodes].tolist()
