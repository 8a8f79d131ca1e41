"""The roads through one day, as trucks find them and change them."""

import copy
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .arrays import Floats, Indices
from .delay import link_costs, link_delay
from .driving import Conditions, Itinerary, Timing, add_load, drive, reroute, traverse
from .matrices import TruckRouter
from .network import Network
from .periods import Periods


class Drive(NamedTuple):
    """An itinerary with its times."""

    itinerary: Itinerary
    timing: Timing

    @property
    def driving_minutes(self) -> float:
        """The time spent on links."""
        return float((self.timing.leave - self.timing.enter).sum())


class Roads:
    """Link times in each period at the flows `flow[period, link]`.

    If the roads `respond`, a truck that is put on them or taken off changes those times; the cars stay where they are.
    Roads that do not respond are what a carrier believes in when it ignores the trucks' own traffic.
    """

    def __init__(self, network: Network, periods: Periods, flow: Floats, *, respond: bool = True) -> None:
        delay = link_delay(network)
        minutes = np.column_stack([link_costs(delay, row)[0] for row in flow])
        self.network, self.periods, self.respond = network, periods, respond
        self._now = Conditions(periods.edges, delay, np.array(flow.T, order="C"), minutes)

    @property
    def minutes(self) -> Floats:
        """Link times [period, link]."""
        return self._now.minutes.T

    def copy(self) -> "Roads":
        """Roads on which to try a move."""
        twin = copy.copy(self)
        if self.respond:
            twin._now = self._now._replace(flow=self._now.flow.copy(), minutes=self._now.minutes.copy())
        return twin

    def router(self) -> TruckRouter:
        """For matrices at the link times as they are now."""
        return TruckRouter(self.network, self.minutes)

    def traverse(self, links: Indices, depart: float) -> tuple[Floats, Floats]:
        """When a vehicle enters and leaves each of these links."""
        return traverse(self._now.edges, self._now.minutes, links, depart)

    def drive(self, itinerary: Itinerary) -> Drive:
        """The itinerary, timed."""
        return Drive(itinerary, drive(self._now.edges, self._now.minutes, itinerary))

    def put(self, loaded: Drive, sign: float = 1.0) -> None:
        """Put a truck's load on the roads, or with a sign of -1 take it off."""
        if self.respond:
            add_load(self._now, loaded.itinerary.links, loaded.timing.enter, sign * loaded.itinerary.weight)

    def better_paths(self, loaded: Drive) -> tuple[Itinerary, float]:
        """For a truck that is on the roads: its fastest paths, and the minutes they would save once it had moved."""
        return self._reroute(loaded.itinerary, loaded.timing.enter, move=False)

    def move(self, loaded: Drive) -> Drive:
        """Move a truck that is on the roads, and its load, to its fastest paths."""
        return self.drive(self._reroute(loaded.itinerary, loaded.timing.enter, move=True)[0])

    def send(self, itinerary: Itinerary) -> Drive:
        """Put a truck that is not yet on the roads on its fastest paths. Its own paths are ignored."""
        blank = itinerary._replace(first_link=np.zeros(len(itinerary.nodes), np.int64), links=np.zeros(0, np.int32))
        return self.drive(self._reroute(blank, np.zeros(0), move=True)[0])

    def _reroute(self, itinerary: Itinerary, enter: Floats, move: bool) -> tuple[Itinerary, float]:
        network, weight = self.network, itinerary.weight * self.respond
        found = reroute(self._now, network._graph, network.trucks_allowed, itinerary, enter, weight, move)
        return itinerary._replace(first_link=found[0], links=found[1]), found[2]


def truck_load(network: Network, periods: Periods, drives: Iterable[Drive]) -> Floats:
    """The flow [period, link], in cars an hour, of trucks that load each link in the period in which they enter it."""
    drives, shape = list(drives), (len(periods), network.link_count)
    if not drives:
        return np.zeros(shape)
    links = np.concatenate([itinerary.links for itinerary, _ in drives])
    period = periods.index(np.concatenate([timing.enter for _, timing in drives]))
    weights = np.repeat([itinerary.weight for itinerary, _ in drives], [len(timing.enter) for _, timing in drives])
    entries = np.bincount(period * shape[1] + links, weights, shape[0] * shape[1]).reshape(shape)
    return entries * (60 / periods.minutes)[:, None]
