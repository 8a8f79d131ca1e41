"""The state of one annealing."""

from typing import NamedTuple

import numpy as np

from ..packed.instance import Instance, Records, record
from ..packed.solution import Solution, empty_solution
from ..set_partition.pool import TourPool, new_pool
from .draft import Draft, new_draft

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
    return Walk(current, trial, best, draft, prices, new_pool(instance, pool_size, 16 * pool_size))
