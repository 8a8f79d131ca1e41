"""Set partitioning: the cheapest choice of known tours that serves each customer once, within the fleet.

Depth-first branch and bound. Bounds come from the Lagrangian relaxation of every row, maximised by the volume algorithm
(Barahona and Anbil 2000), whose running average of solutions also says which column to try first. The search strays
from that advice a limited number of times, and stops on a count of work, so that it is reproducible.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Indices
from ...compiled.jit import inline, inner, kernel
from ..packed.instance import Records, record

# A row must be covered exactly `need` times or, if it is a `limit`, at most that often. Its price is tried at `trial`,
# between `floor` and `ceiling`. `slope` is the subgradient there, and `drift` its running average. `first` and `end`
# are for the scaling.
ROW = record(floats="trial slope drift floor ceiling", ints="need", indices="first end", flags="limit")
# A level of the search may use `columns[:size]`, and while it waits for a deeper one has chosen `columns[size]`.
LEVEL = record(floats="cost", ints="size strays")

NODE_STEPS = 30


class Partitioning(NamedTuple):
    """The problem, and the working memory of its search. The last column is only space through which to swap."""

    columns: Records
    rows: Records
    covered: Indices
    prices: Floats  # [level, row]
    levels: Records


@kernel
def partition(
    problem: Partitioning, bound: float, work: int, chosen: Records, root_steps: int, root_prices: Floats
) -> tuple[int, int]:
    """Look for columns that cost less than `bound`. Returns how many it put in `chosen`, and the work left.

    The rows' prices are improved for `root_steps` before any branching, and then copied to `root_prices`.
    """
    columns, levels = problem.columns, problem.levels
    found = 0
    depth = np.int64(0)
    _relax(problem, depth, bound, root_steps)
    for row in range(len(root_prices)):
        root_prices[row] = problem.prices[0, row]
    patience = 0  # how often a branch may stray from the advice
    exhaustive = True
    everything = levels[0].size
    while work > 0:
        level = levels[depth]
        within_patience = level.strays <= patience
        promising = level.size > 0 and within_patience
        exhaustive &= within_patience
        if promising:
            lower, spent = _relax(problem, depth, bound - level.cost, np.int64(NODE_STEPS))
            work -= spent
            level.size = _discard_dear(columns, level.size, bound - level.cost - lower)
            if depth == 0 and level.strays == 0:
                everything = level.size
        if promising and level.size > 0 and depth + 1 < len(levels):
            complete = _descend(problem, depth)
            depth += 1
            if complete and levels[depth].cost < bound:
                bound = levels[depth].cost - 1e-6
                found = depth
                for index in range(depth):
                    chosen[index] = columns[levels[index].size]
        elif depth > 0:
            depth -= 1
            _cover(problem, levels[depth].size, 1)
            levels[depth].strays += 1
        elif exhaustive:
            break
        else:
            level.size = everything
            level.strays = 0
            patience += 1 + patience // 2
            exhaustive = True
    return int(found), work


@inner
def _relax(problem: Partitioning, depth: int, bound: float, steps: int) -> tuple[float, int]:
    """Raise the lower bound of a level by moving its prices. Returns the bound and the work done."""
    rows = problem.rows
    prices = problem.prices[depth]
    size = problem.levels[depth].size
    work = len(rows)
    for row in rows:
        row.floor, row.ceiling = (-inf, 0.0) if row.limit else (0.0, inf)
    for column in problem.columns[:size]:
        work += int(np.int64(column.end - column.first))
        for entry in range(column.first, column.end):
            row = rows[problem.covered[entry]]
            row.ceiling = min(row.ceiling, column.cost)
    for row in rows:
        if row.need > 0 and row.ceiling == inf:
            return inf, work

    best = -inf
    pace = 0.1
    length = 0.0
    failures = step = 0
    while step <= steps and (best < bound or step == 0):
        for index in range(len(rows)):
            row = rows[index]
            move = length * row.drift if step < steps else 0.0
            row.trial = min(max(prices[index] + move, row.floor), row.ceiling)
        blend = 1.0 if step == 0 else max(0.05, 1 / (step + 1))
        value = _evaluate(problem, size, blend)
        agreement = norm = 0.0
        for index in range(len(rows)):
            row = rows[index]
            if value > best:
                prices[index] = row.trial
            row.drift += blend * (row.slope - row.drift)
            can_move = prices[index] < row.ceiling if row.drift > 0 else prices[index] > row.floor
            if can_move:
                agreement += row.drift * row.slope
                norm += row.drift**2
        if value > best:
            best = value
            failures = 0
            if agreement >= 0:
                pace = min(pace * 1.2, 2.0)
        else:
            failures += 1
            if failures % 5 == 0:
                pace *= 0.66
        length = pace * (bound - best) / max(norm, 0.3)
        step += 1
    return best, work * (step + 1)


@inline
def _evaluate(problem: Partitioning, size: int, blend: float) -> float:
    """The Lagrangian at the trial prices, at which every column with a negative reduced cost is taken."""
    rows, covered = problem.rows, problem.covered
    value = 0.0
    for row in rows:
        row.slope = row.need
        value += row.need * row.trial
    for column in problem.columns[:size]:
        reduced = column.cost
        for entry in range(column.first, column.end):
            reduced -= rows[np.uint32(covered[entry])].trial
        column.reduced = reduced
        column.share *= 1 - blend
        if reduced < 0:
            value += reduced
            column.share += blend
            for entry in range(column.first, column.end):
                rows[covered[entry]].slope -= 1
    return value


@inline
def _swap(columns: Records, one: int, other: int) -> None:
    spare = len(columns) - 1
    columns[spare] = columns[one]
    columns[one] = columns[other]
    columns[other] = columns[spare]


@inline
def _discard_dear(columns: Records, size: int, gap: float) -> int:
    """Move the columns that cannot be part of a better solution to the back. Returns how many are left."""
    if gap <= 0:
        return 0
    for index in range(size - 1, -1, -1):
        if columns[index].reduced >= gap:
            size -= 1
            _swap(columns, index, size)
    return size


@inline
def _cover(problem: Partitioning, column: int, change: int) -> None:
    for entry in range(problem.columns[column].first, problem.columns[column].end):
        problem.rows[problem.covered[entry]].need += change


@inline
def _descend(problem: Partitioning, depth: int) -> bool:
    """Choose the likeliest column, and set up the next level without those that clash. True if all is covered."""
    columns, rows = problem.columns, problem.rows
    level, below = problem.levels[depth], problem.levels[depth + 1]
    likeliest = 0
    for index in range(level.size):
        if columns[index].share > columns[likeliest].share:
            likeliest = index
    level.size -= 1
    _swap(columns, likeliest, level.size)
    _cover(problem, level.size, -1)
    below.cost = level.cost + columns[level.size].cost
    below.size = level.size
    below.strays = level.strays
    for index in range(level.size - 1, -1, -1):
        for entry in range(columns[index].first, columns[index].end):
            if rows[problem.covered[entry]].need == 0:
                below.size -= 1
                _swap(columns, index, below.size)
                break
    complete = True
    for index in range(len(rows)):
        problem.prices[depth + 1, index] = problem.prices[depth, index]
        complete &= rows[index].limit or rows[index].need == 0
    return complete
