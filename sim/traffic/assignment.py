"""The result of an assignment, and the questions that it can answer."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Floats, Indices, Ints
from ..errors import InputError
from ..network import Network
from ..paths.metric import customise
from ..paths.path_sets import Paths, join, path_totals
from ..paths.search_graph import search_graph
from .trips import Trips


class SolverState(NamedTuple):
    """What a solve leaves for later: to start another from, and to answer questions. It is on the search graph."""

    paths: Sequence[Paths]  # block by block
    watched: Ints | None  # the pairs that have paths, if not all do
    cost: Floats  # by which the cars chose
    gaps: Sequence[tuple[float, float]]  # (seconds, gap) at each iteration
    turn_flow: Floats = np.zeros(0)


@dataclass(frozen=True, eq=False)
class Assignment:
    """Cars spread over the roads. `flow` (cars an hour) and `minutes` have an entry for each link.

    `gap` is that of these very flows, and `converged` says whether it is within the one asked for. `objective` is
    Beckmann's, or the total cost for a system optimum. `total_cost` is what all vehicles, the preload too, pay in an
    hour, in minutes. `seconds` is the time that the solve took.
    """

    network: Network
    trips: Trips
    method: str
    flow: Floats = field(repr=False)
    minutes: Floats = field(repr=False)
    converged: bool
    gap: float
    objective: float
    total_cost: float
    iterations: int
    seconds: float
    _kept: SolverState = field(repr=False)

    @property
    def links(self) -> pd.DataFrame:
        """A row for each link: `link, from_node, to_node, flow, minutes`."""
        network = self.network
        ends = {"from_node": network.node_ids[network.tail], "to_node": network.node_ids[network.head]}
        return pd.DataFrame({"link": network.link_ids, **ends, "flow": self.flow, "minutes": self.minutes})

    @property
    def history(self) -> pd.DataFrame:
        """A row for each iteration: `iteration, seconds, gap`."""
        seconds, gaps = zip(*self._kept.gaps, strict=True)
        return pd.DataFrame({"iteration": np.arange(1, len(gaps) + 1), "seconds": seconds, "gap": gaps})

    def zone_minutes(self) -> pd.DataFrame:
        """Minutes along the cheapest path, from each zone (rows) to each (columns). A zone is a node with trips."""
        zones = np.union1d(self.trips.origin, self.trips.destination)
        graph = search_graph(self.network)
        metric = customise(graph.hierarchy, self._kept.cost)
        minutes = graph.skim(metric, graph.with_turns(self.minutes, graph.turn_minutes), zones, zones)
        ids = self.network.node_ids[zones]
        return pd.DataFrame(minutes, pd.Index(ids, name="origin"), pd.Index(ids, name="destination"))

    def select_link(self, link: Any) -> pd.DataFrame:
        """Whose trips use the link with this id: `origin, destination, cars`, the largest first.

        An equilibrium fixes link flows but not always who makes them up, so this is one of the possible answers.
        """
        position = self.network.link_index.find([link])[0]
        if position < 0:
            raise InputError(f'The network has no link "{link}". A TNTP link\'s id is its row number, from 1.')
        if self._kept.watched is not None and len(self._kept.watched) < len(self.trips):
            raise InputError(f"Method {self.method} kept no paths. Assign with keep_paths=True, or with pairwise.")
        paths = kept_paths(self)
        on_link = np.zeros(self.network.link_count)
        on_link[position] = 1.0
        pair = np.repeat(np.arange(len(self.trips)), np.diff(paths.first_path))
        cars = self.trips.cars * np.bincount(pair, paths.share * path_totals(paths, on_link), len(self.trips))
        users = np.argsort(-cars, kind="stable")[: np.count_nonzero(cars)]
        origin, destination = (self.network.node_ids[end[users]] for end in (self.trips.origin, self.trips.destination))
        return pd.DataFrame({"origin": origin, "destination": destination, "cars": cars[users]})


def solver_state(assignment: Assignment) -> SolverState:
    """What the solve left for later."""
    return assignment._kept


def kept_paths(assignment: Assignment) -> Paths:
    """The paths of all the pairs that have any, along the network's links."""
    return search_graph(assignment.network).network_paths(join(solver_state(assignment).paths))


def paths_of(assignment: Assignment, pair: int) -> list[tuple[Indices, float]]:
    """The search graph's links and the share of each path that a pair's cars use. Its paths must have been kept."""
    state = solver_state(assignment)
    at = pair if state.watched is None else int(np.searchsorted(state.watched, pair))
    for paths in state.paths:
        pairs_in_block = len(paths.first_path) - 1
        if at < pairs_in_block:
            return [
                (paths.links[paths.first_link[path] : paths.first_link[path + 1]], float(paths.share[path]))
                for path in range(paths.first_path[at], paths.first_path[at + 1])
                if paths.share[path] > 0
            ]
        at -= pairs_in_block
    raise IndexError(pair)
