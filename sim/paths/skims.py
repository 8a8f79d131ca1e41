"""Skims: travel times and distances between chosen nodes, period by period."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Indices
from ..errors import InputError
from ..network import Network
from ..periods import Periods
from ..streets import Vehicle
from ..threads import workers
from .access import open_links, usual_truck
from .excerpt import Excerpt
from .metric import Metric, arc_totals, customise
from .search_graph import SearchGraph, search_graph

MINUTES_A_KM = 1e6  # for shortest paths, so that time only breaks ties between paths of one length
NO_SITES = np.zeros(0, np.int32)


@dataclass(frozen=True, eq=False)
class Matrices:
    """`minutes` and `km` along the fastest path, indexed [from site, to site, period]; infinite where there is none."""

    sites: Sequence[str]
    periods: Periods
    minutes: Floats
    km: Floats


class CheapestPaths:
    """The cheapest paths at one `cost` for each of the search graph's links, and the sums of some `values` along them.

    With `sites`, it keeps only what paths among those need, and any others take longer to find.
    """

    def __init__(self, graph: SearchGraph, cost: Floats, values: Sequence[Floats], sites: Indices) -> None:
        self._graph = graph
        self._of_links = cost, values
        self._excerpt = graph.excerpt(sites)
        self._whole: tuple[Metric, list[Floats]] | None = None
        self._part: list[Floats] | None = None  # the cost and the totals of the excerpt's arcs
        if self._excerpt is None:
            self._whole = self._customised()
        else:
            self._part = self._of_excerpt(self._excerpt)

    def between(self, sources: Indices, targets: Indices, value: int = 0) -> tuple[Floats, Floats]:
        """The cost from each of these nodes of the graph to each of those, and the sum of one of the values."""
        if self._excerpt is not None and self._excerpt.has(sources) and self._excerpt.has(targets):
            cost, *totals = self._part = self._part or self._of_excerpt(self._excerpt)
            return self._excerpt.between(cost, totals[value], sources, targets)
        metric, totals = self._whole = self._whole or self._customised()
        return self._graph.between(metric, totals[value], sources, targets)

    def free(self) -> None:
        """Drop what it has worked out, until it is next asked."""
        self._whole = self._part = None

    def _of_excerpt(self, excerpt: Excerpt) -> list[Floats]:
        metric, totals = self._customised()
        return [of_arcs[excerpt.arcs] for of_arcs in (metric.cost, *totals)]

    def _customised(self) -> tuple[Metric, list[Floats]]:
        cost, values = self._of_links
        metric = customise(self._graph.hierarchy, cost)
        return metric, [arc_totals(self._graph.graph, metric, of_links) for of_links in values]


class Skimmer:
    """The fastest paths open to a `vehicle` in each period, at fixed link times `minutes[period, link]`.

    The vehicle is by default the network's usual truck. With `shortest`, the paths are those of the fewest kilometres.
    `turn_minutes[period, kind]` takes the place of the turns' own times. Naming the only `sites` that will be asked
    for saves memory.
    """

    def __init__(
        self,
        network: Network,
        minutes: Floats,
        *,
        shortest: bool = False,
        vehicle: Vehicle | None = None,
        turn_minutes: Floats | None = None,
        sites: Indices = NO_SITES,
        threads: int = 1,
    ) -> None:
        if minutes.ndim != 2 or minutes.shape[1] != network.link_count or not (minutes >= 0).all():
            raise InputError(f"Link times need a row for each period, of {network.link_count} times of 0 or more.")
        vehicle = vehicle or usual_truck(network)
        self.graph = graph = search_graph(network, vehicle)
        self._node_count = network.node_count
        self._shortest = shortest
        km = graph.with_turns(network.length_km)
        is_open = graph.with_turns(open_links(network, vehicle), True)
        sites = sites if len(minutes) > 1 else NO_SITES
        _ = graph.hierarchy, graph.excerpt(sites)  # made once, before the threads ask for them

        def prepare(row: Floats) -> CheapestPaths:
            cost = row + MINUTES_A_KM * km if shortest else row
            return CheapestPaths(graph, np.where(is_open, cost, np.inf), [row if shortest else km], sites)

        rows = graph.with_turns(minutes, graph.turn_minutes if turn_minutes is None else turn_minutes)
        first_with: dict[bytes, int] = {}
        alike = [first_with.setdefault(row.tobytes(), at) for at, row in enumerate(rows)]
        distinct = list(first_with.values())
        with workers(threads) as each:
            prepared = dict(zip(distinct, each(lambda at: prepare(rows[at]), distinct), strict=True))
        self._paths = [prepared[at] for at in alike]

    def cost(self, sources: Indices, targets: Indices, period: int) -> Floats:
        """What the paths between these nodes of the graph are chosen by, [source, target]."""
        return self._paths[period].between(sources, targets)[0]

    def between(
        self, sources: ArrayLike, targets: ArrayLike | None = None, periods: Sequence[int] | None = None
    ) -> tuple[Floats, Floats]:
        """Minutes and kilometres [source, target, period] between node positions; by default among the sources."""
        rows, row_of = self._distinct(sources)
        columns, column_of = self._distinct(sources if targets is None else targets)
        periods = range(len(self._paths)) if periods is None else periods
        shape = (len(periods), len(rows), len(columns))
        minutes, km = np.empty(shape), np.empty(shape)
        for at, period in enumerate(periods):
            minutes[at], km[at] = self._paths[period].between(rows, columns)
        if self._shortest:
            costs, minutes = minutes, km
            km = np.round((costs - np.where(minutes < np.inf, minutes, 0)) / MINUTES_A_KM, 9)
        cells = np.ix_(row_of, column_of)
        return np.moveaxis(minutes, 0, 2).copy()[cells], np.moveaxis(km, 0, 2).copy()[cells]

    def free(self) -> None:
        """Drop what it has worked out, until it is next asked."""
        for paths in self._paths:
            paths.free()

    def _distinct(self, nodes: ArrayLike) -> tuple[Indices, Indices]:
        distinct, position = np.unique(np.asarray(nodes, dtype=np.int32), return_inverse=True)
        if len(distinct) and (distinct[0] < 0 or distinct[-1] >= self._node_count):
            raise InputError(f"Node positions must lie between 0 and {self._node_count - 1}.")
        return distinct, position.astype(np.int32)
