"""The graph on which paths are found, as against the user's `Network`, on which they are reported.

A path's links are the network's, and between them its *kinds of turn*, which are numbered on from the network's links.
Each has a fixed time and no length. A node of the network has the same position in the graph, so that a path can start
and end there. So link values go in through `with_turns`, and flows and paths come out through `without_turns` and
`network_paths`. A network without turns is its own graph, for all vehicles. In one with turns, each size of vehicle has
its own, but all number the links of their paths alike.
"""

import copy
from collections.abc import Callable, Hashable
from functools import cached_property
from threading import Lock
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..array_cache import cached_array, cached_record, code_key, key_of
from ..arrays import Flags, Floats, Indices
from ..network import Network, streets_of
from ..streets import CAR, Streets, Vehicle
from ..times.volume_delay import VolumeDelay
from .access import Allowed, allowed_to
from .dissection import cut_levels
from .excerpt import Excerpt
from .graph import Graph, build_graph
from .hierarchy import Hierarchy, build_hierarchy
from .labels import label_targets, labelled_skim
from .landmarks import landmark_bounds
from .metric import Metric, arc_totals, customise
from .path_sets import Paths
from .trees import many_to_many
from .turn_graph import TurnGraph, turn_graph
from .turn_kinds import TurnKinds

T = TypeVar("T")
LEAST_CACHED_LINKS = 20_000
_KEPT_AS = "_search_graphs"
_KEEPING = Lock()


class _AllVehicles:
    """What the graphs of all vehicles have in common, in a network with turns."""

    def __init__(self, network: Network, streets: Streets) -> None:
        self.kinds = TurnKinds(streets, network.link_count)
        self._map = network.tail, network.head, network.coordinates
        self._through = network.through

    @cached_property
    def key(self) -> str:
        """A digest of all that its graphs are made from, but for what a vehicle is allowed."""
        arrays = [array for array in (*self._map, self._through, *self.kinds.table) if array is not None]
        return key_of(code_key(), *arrays)

    @cached_property
    def levels(self) -> Indices:
        tail, head, points = self._map
        return np.zeros(len(tail), np.int32) if points is None else cut_levels(tail, head, points)


class SearchGraph:
    """The `graph` of the vehicles that are allowed the same, with all that makes searches on it fast."""

    def __init__(self, network: Network, common: _AllVehicles | None = None, allowed: Allowed | None = None) -> None:
        self.kinds = kinds = common and common.kinds
        self._common = common
        self.turn_minutes = np.zeros(0) if kinds is None else kinds.minutes
        self.link_count = network.link_count + len(self.turn_minutes)
        self._network = copy.copy(network)  # without the graphs that it keeps, which would make a cycle
        vars(self._network).pop(_KEPT_AS, None)
        self._allowed = allowed
        self._first_turn = network.link_count
        self._last_excerpt: tuple[Indices, Excerpt | None] = np.zeros(0, np.int32), None

    @cached_property
    def turns(self) -> TurnGraph | None:
        """If the network has any."""
        if self.kinds is None or self._allowed is None:
            return None
        kinds, (access, forbidden) = self.kinds, self._allowed
        return self._kept(
            TurnGraph, lambda: turn_graph(self._network, kinds, np.frombuffer(access, np.int8), forbidden)
        )

    @cached_property
    def graph(self) -> Graph:
        """What the searches walk."""
        network = self._network
        return self.turns.graph if self.turns else build_graph(network.tail, network.head, network.through)

    @cached_property
    def hierarchy(self) -> Hierarchy:
        """For static shortest paths."""
        graph, common = self.graph, self._common
        if common is None:
            return build_hierarchy(graph)

        def build() -> Hierarchy:
            level = np.zeros(len(graph.through), np.int32)
            drives = graph.road >= 0
            level[graph.head[drives]] = common.levels[graph.road[drives]]
            return build_hierarchy(graph, level)

        return self._kept(Hierarchy, build, graph=graph)

    @cached_property
    def free_flow(self) -> Metric:
        """The empty roads, with no ban."""
        return self.metric(self._network.free_flow_minutes)

    @cached_property
    def landmark_bounds(self) -> Floats:
        """For the time-dependent search, as long as no link is faster than at free flow."""
        return landmark_bounds(self.hierarchy, self.metric(self._network.free_flow_minutes))

    def stands_at(self, node: int) -> Indices:
        """The graph's nodes for the ways in which a truck can face when it stops at a node of the network."""
        if self.turns is None or not self._network.through[node]:
            return np.array([node], np.int32)
        start, nodes = self.turns.stands
        return nodes[start[node] : start[node + 1]]

    def excerpt(self, sites: Indices) -> Excerpt | None:
        """For searches among these nodes of the network, however trucks face there; if the network has turns."""
        if self.turns is None or not len(sites):
            return None
        asked, found = self._last_excerpt
        if not np.array_equal(asked, sites):
            found = Excerpt(self.hierarchy, np.concatenate([sites, *map(self.stands_at, sites.tolist())]))
            self._last_excerpt = sites, found
        return found

    def path_along(self, links: Indices) -> Indices:
        """The path that drives these links of the network."""
        if self.kinds is None:
            return links
        turns = np.append(self.kinds.between(links[:-1], links[1:]), np.int32(-1))
        path = np.column_stack([links, turns]).ravel()
        return path[path >= 0]

    def with_turns(self, link_values: NDArray[Any], turn_values: ArrayLike = 0) -> NDArray[Any]:
        """Values for the network's links, along the last axis, made into values for the graph's."""
        if not len(self.turn_minutes):
            return link_values
        turns = np.broadcast_to(turn_values, (*link_values.shape[:-1], len(self.turn_minutes)))
        return np.concatenate([link_values, turns.astype(link_values.dtype)], axis=-1)

    def without_turns(self, values: NDArray[Any]) -> NDArray[Any]:
        """The reverse of `with_turns`."""
        return values[..., : self._first_turn]

    def in_network(self, links: Indices) -> Flags:
        """Which of these links of the graph are no turns."""
        return links < self._first_turn

    def network_paths(self, paths: Paths) -> Paths:
        """The same paths, along the network's links alone."""
        if not len(self.turn_minutes):
            return paths
        kept = self.in_network(paths.links)
        kept_before = np.concatenate([[0], np.cumsum(kept)])
        return paths._replace(first_link=kept_before[paths.first_link], links=paths.links[kept])

    def delay(self, links: VolumeDelay) -> VolumeDelay:
        """The network's volume-delay functions, and a fixed time for each turn."""
        return VolumeDelay(
            base=self.with_turns(links.base, self.turn_minutes),
            factor=self.with_turns(links.factor),
            per_capacity=self.with_turns(links.per_capacity),
            power=self.with_turns(links.power, 4.0),
            preload=self.with_turns(links.preload),
        )

    def metric(self, link_minutes: Floats) -> Metric:
        """These times of the network's links, ready for static searches."""
        return customise(self.hierarchy, self.with_turns(link_minutes, self.turn_minutes))

    def skim(self, metric: Metric, values: Floats, sources: Indices, targets: Indices) -> Floats:
        """From each source to each target, the sum of the graph's link `values` along the cheapest path."""
        return self.between(metric, arc_totals(self.graph, metric, values), sources, targets)[1]

    def between(self, metric: Metric, arc_values: Floats, sources: Indices, targets: Indices) -> tuple[Floats, Floats]:
        """The least cost from each source to each target, and the sum of `arc_values` along that path."""
        if self.kinds is None:
            return many_to_many(self.hierarchy, metric, arc_values, sources, targets)
        return labelled_skim(
            self.hierarchy, metric, arc_values, sources, label_targets(self.hierarchy, metric, targets)
        )

    def cached(self, name: str, make: Callable[[], NDArray[Any]], *inputs: NDArray[Any]) -> NDArray[Any]:
        """An answer that depends on this graph and these `inputs` alone. That of a large graph of turns is cached."""
        if not self.is_cached:
            return make()
        key = key_of(name, self._key, *inputs)
        return cached_array(lambda: key, make)

    @property
    def is_cached(self) -> bool:
        """Whether it has turns, and is so large that it and its hierarchy take seconds to make."""
        return self._common is not None and self._first_turn >= LEAST_CACHED_LINKS

    @cached_property
    def _key(self) -> str:
        assert self._common is not None and self._allowed is not None
        access, forbidden = self._allowed
        runs = repr(sorted(tuple(map(int, run)) for run in forbidden))
        return key_of(self._common.key, np.frombuffer(access, np.int8), runs, self.turn_minutes)

    def _kept(self, kind: type[T], make: Callable[[], T], **known: Any) -> T:
        return cached_record(key_of(kind.__name__, self._key), kind, make, **known) if self.is_cached else make()


def search_graph(network: Network, vehicle: Vehicle = CAR) -> SearchGraph:
    """The network's graph for a vehicle. It is made once, and kept with the network."""
    with _KEEPING:
        kept: dict[Hashable, Any] = vars(network).setdefault(_KEPT_AS, {})
        streets = streets_of(network)
        if streets is None:
            return kept.get(CAR) or kept.setdefault(CAR, SearchGraph(network))
        if vehicle not in kept:
            common = kept.get(_AllVehicles) or kept.setdefault(_AllVehicles, _AllVehicles(network, streets))
            allowed = allowed_to(network, streets, vehicle)
            kept[vehicle] = kept.setdefault(allowed, SearchGraph(network, common, allowed))
        return kept[vehicle]


def with_costs(network: Network, **columns: Floats) -> Network:
    """The same roads with other capacities or times. They share the search graphs."""
    search_graph(network)
    twin = copy.copy(network)
    vars(twin).update(columns)
    return twin
