"""What every assignment method is given, and what it yields at each iteration."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Indices
from ...errors import InputError
from ...network import Network
from ...paths.labels import label_targets
from ...paths.metric import Metric, customise
from ...paths.path_sets import Paths
from ...paths.search_graph import SearchGraph, search_graph
from ...threads import Mapper
from ...times.volume_delay import VolumeDelay
from ..blocks import Pairs, Sweep, load, sweep
from ..reach import no_path_message
from ..trips import Trips


class Iterate(NamedTuple):
    """Link flows, the paths behind them block by block, and their distance from equilibrium.

    The arrays may change when the method is asked for its next iterate.
    """

    flow: Floats
    paths: Sequence[Paths]
    gap: float


@dataclass(frozen=True)
class Task:
    """One assignment: the cars in `blocks` choose paths by the costs of `delay`, until the gap is down to `gap`."""

    network: Network
    blocks: Sequence[Pairs]
    delay: VolumeDelay
    gap: float
    each: Mapper

    @property
    def graph(self) -> SearchGraph:
        """Whose links the costs, flows and paths are of."""
        return search_graph(self.network)

    def metric(self, link_cost: Floats) -> Metric:
        """These costs, ready for searches."""
        return customise(self.graph.hierarchy, link_cost)

    def sweeper(self, metric: Metric, *, keep_unused: bool) -> Callable[[Pairs, Paths], Sweep]:
        """What gives one block's paths, with the shortest ones added."""
        hierarchy = self.graph.hierarchy
        labels = None if self.graph.kinds is None else label_targets(hierarchy, metric, self._destinations)
        return lambda pairs, paths: sweep(hierarchy, metric, pairs, labels, paths, keep_unused)

    @cached_property
    def _destinations(self) -> Indices:
        return np.unique(np.concatenate([pairs.destination for pairs in self.blocks]))

    def load(self, paths: Sequence[Paths]) -> Floats:
        """The link flows of these paths."""
        flows = self.each(lambda pairs, block: load(pairs, block, self.graph.link_count), self.blocks, paths)
        return sum(flows[1:], flows[0])

    def least_total(self, least_costs: Sequence[Floats]) -> float:
        """What all cars would pay on their shortest paths. Raises InputError if some have none."""
        total = sum(dot(pairs.cars, costs) for pairs, costs in zip(self.blocks, least_costs, strict=True))
        if np.isfinite(total):
            return total
        origin, destination, cars = (np.concatenate(parts) for parts in zip(*self.blocks, strict=True))
        costs = np.concatenate(least_costs)
        stranded = np.isinf(costs) & (cars > 0)
        if stranded.any():
            raise InputError(no_path_message(self.network, Trips(origin, destination, cars).select(stranded)))
        return dot(cars[cars > 0], costs[cars > 0])


def dot(left: Floats, right: Floats) -> float:
    """The inner product. BLAS would start threads of its own, and round differently on each number of them."""
    return float(np.einsum("i,i", left, right))


def relative_gap(total: float, least_total: float) -> float:
    """The share of their total cost that cars would save if all could have the shortest path's."""
    return max(1 - least_total / total, 0.0) if total > 0 else 0.0
