"""Set partitioning on a few of a plan's tours at a time.

Branch and bound on a whole plan tries the choices in one district again for each choice in another. A few tours that
compete for the same customers make a problem that it can finish.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Floats, Indices
from ..packed.instance import Records
from ..set_partition.partition import LEVEL, Partitioning, partition
from ..set_partition.pool import COLUMN

CORE_PER_ROW = 20  # the columns that branch and bound works on
FEWEST_TOURS, MOST_TOURS = 4, 8  # of a part
PART_STEPS = 60  # on a part's prices, before any branching
PART_WORK = 1_500_000
SETTING_UP_WORK = 100_000
RIVALRY_SCALE = 0.5  # in legs: the reduced cost over which a column's weight falls by a factor of e


class Choice(NamedTuple):
    """The `columns` to choose from, the most promising first, with their `rows` and those rows' `prices`."""

    columns: Records
    covered: Indices
    rows: Records
    prices: Floats

    def cheaper_than(self, cost: float, tours: int, steps: int, work: int) -> tuple[Records, int]:
        """Columns that beat this `cost` of so many `tours`, or none, and the work done. It improves the `prices`."""
        levels = np.zeros(2 * tours + 11, LEVEL)
        levels["size"][0] = len(self.columns)
        prices = np.tile(self.prices, (len(levels), 1))
        columns = np.concatenate([self.columns, self.columns[:1]], dtype=COLUMN)
        problem = Partitioning(columns, self.rows.copy(), self.covered, prices, levels)
        chosen = np.zeros(len(levels), COLUMN)
        found, left = partition(problem, cost - 1e-6, work, chosen, steps, self.prices)
        return chosen[:found], work - left


class Repartition:
    """Improves `plan`, which is columns too, and whose rows are in the same `covered` as those of the choice."""

    def __init__(self, choice: Choice, plan: Records, leg_cost: float, rng: np.random.Generator) -> None:
        self.choice, self.rng = choice, rng
        columns = choice.columns
        lengths = (columns["end"] - columns["first"]).astype(np.int64)
        self.column_of = np.repeat(np.arange(len(columns)), lengths)
        offsets = np.repeat(columns["first"] - lengths.cumsum() + lengths, lengths)
        self.row_of = choice.covered[offsets + np.arange(len(offsets))]
        reduced = columns["reduced"][: CORE_PER_ROW * len(choice.rows)]
        self.weights = np.exp(-np.maximum(reduced, 0) / (RIVALRY_SCALE * leg_cost))
        self._move_to(plan)

    def run(self, work: int) -> Records:
        """The plan after so much work."""
        while work > 0 and len(self.plan) > FEWEST_TOURS:
            part = self._draw_part()
            work -= SETTING_UP_WORK
            if part.tobytes() not in self.tried:
                self.tried.add(part.tobytes())
                work -= self._solve(part)
        return self.plan

    def _move_to(self, plan: Records) -> None:
        """Note which tours each column takes customers from. Two tours are rivals if good columns take from both."""
        self.plan = plan
        self.tried: set[bytes] = set()
        tour_of = np.empty(len(self.choice.rows), np.int64)
        for at, tour in enumerate(plan):
            tour_of[self._rows_of(tour)] = at
        tour_of[self.choice.rows["limit"]] = len(plan)
        overlaps = np.zeros((len(plan) + 1, len(self.choice.columns)), np.bool_)
        overlaps[tour_of[self.row_of], self.column_of] = True
        self.overlaps = overlaps[:-1]
        core = self.overlaps[:, : len(self.weights)]
        self.rivalry = np.array([(core[:, own] * self.weights[own]).sum(axis=1) for own in core]) + 1e-9

    def _draw_part(self) -> Flags:
        part = np.zeros(len(self.plan), np.bool_)
        part[self.rng.integers(len(part))] = True
        for _ in range(min(self.rng.integers(FEWEST_TOURS, MOST_TOURS + 1), len(part)) - 1):
            pull = np.where(part, 0.0, self.rivalry[part].sum(axis=0) ** 2).cumsum()
            part[pull.searchsorted(self.rng.random() * pull[-1], side="right")] = True
        return part

    def _solve(self, part: Flags) -> int:
        """Replace these tours if there are cheaper ones for their customers. Returns the work done."""
        columns, covered, rows, prices = self.choice
        rows = rows.copy()
        for tour in self.plan[~part]:
            np.subtract.at(rows["need"], self._rows_of(tour), 1)
        has_truck = rows["need"][covered[columns["end"] - 1]] > 0
        inside = np.flatnonzero(has_truck & ~self.overlaps[~part].any(axis=0))
        if not len(inside):
            return 0
        core = columns[inside[: CORE_PER_ROW * rows["need"][~rows["limit"]].sum()]]
        choice = Choice(core, covered, rows, prices.copy())
        better, work = choice.cheaper_than(self.plan["cost"][part].sum(), part.sum(), PART_STEPS, PART_WORK)
        if len(better):
            self._move_to(np.concatenate([self.plan[~part], better], dtype=COLUMN))
        return work + PART_STEPS * int((core["end"] - core["first"]).sum())

    def _rows_of(self, column: Records) -> Indices:
        return self.choice.covered[column["first"] : column["end"]]
