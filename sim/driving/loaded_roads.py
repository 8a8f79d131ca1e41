"""The roads through one day, as trucks find them and change them."""

from collections.abc import Iterator
from copy import copy

import numpy as np

from ..arrays import Flags, Floats, Indices
from ..paths.alternatives import Alternatives
from ..periods import Periods
from ..times.link_times import LinkTimes, add_entries, copy_times, fixed_times, loaded_times, narrow
from .bookings import Booking, Bookings
from .itinerary import Drive, Itinerary
from .load import Load, double_parking
from .rerouting import reroute
from .road_rules import RoadRules
from .timing import shortest_begin, time_itinerary, traverse


class LoadedRoads:
    """Link `times` in each period, under `cars[period, link]` and the trucks' `load`.

    If the roads `respond`, a truck that is put on them or taken off changes those times and the `bookings` of docks;
    the cars stay where they are. Roads that do not respond are what a carrier believes in when it ignores trucks.
    """

    def __init__(self, rules: RoadRules, cars: Floats, load: Load | None = None, *, respond: bool = True) -> None:
        load = load or Load.of(rules, [])
        self.rules = rules
        self.network = rules.network
        self.respond = respond
        self.bookings = Bookings(rules.bays)
        self.parked = load.parked.T.copy() if rules.parking_share else load.parked.T  # [link, period]
        self.times = loaded_times(
            edges=rules.periods.edges,
            delay=rules.delay,
            flow=rules.graph.with_turns(cars + load.flow),
            capacity_lost=rules.graph.with_turns(rules.capacity_lost(load.parked)),
            bans=rules.packed_bans,
        )

    @property
    def minutes(self) -> Floats:
        """The times of the network's links, [period, link]."""
        return self.rules.graph.without_turns(self.times.minutes.T)

    @property
    def skim_periods(self) -> Periods:
        """Those for which carriers have matrices."""
        return self.rules.periods

    @property
    def skim_minutes(self) -> Floats:
        """The times of the search graph's links in those periods, [link, period]."""
        return self.times.minutes

    def copy(self) -> "LoadedRoads":
        """Roads on which to try a move."""
        twin = copy(self)
        if self.respond:
            twin.times = copy_times(self.times, with_capacities=self.rules.parking_share > 0)
            twin.bookings = self.bookings.copy()
            if self.rules.parking_share:
                twin.parked = self.parked.copy()
        return twin

    def with_minutes(self, periods: Periods, minutes: Floats) -> "LoadedRoads":
        """Roads with these link times [period, link] instead, only to drive on."""
        graph = self.rules.graph
        twin = copy(self)
        twin.respond = False
        twin.times = fixed_times(self.times, periods.edges, graph.with_turns(minutes, graph.turn_minutes))
        return twin

    def alternatives(self, nodes: Indices, count: int, dispersion: float, vehicle: int = 0) -> Alternatives:
        """A few distinct paths between these nodes, found on the day's mean link times."""
        day = self.with_minutes(Periods([0, 1]), self.minutes.mean(axis=0, keepdims=True))
        truck_graph = self.rules.truck_graphs[vehicle]
        return Alternatives(day.times_for(vehicle), truck_graph, self.network.link_count, nodes, count, dispersion)

    def times_for(self, vehicle: int) -> LinkTimes:
        """The times as one of the rules' vehicles meets them, with its top speed. They share the roads' load."""
        least = self.rules.least_minutes[vehicle]
        return self.times._replace(least_minutes=least) if len(least) else self.times

    def traverse(self, links: Indices, depart: float, truck: Itinerary | None = None) -> tuple[Floats, Floats]:
        """When a car, or the truck with this itinerary, enters and leaves each of these links of the search graph."""
        if truck is None:
            return traverse(self.times, 0, links, depart)
        return traverse(self.times_for(truck.vehicle), truck.subject_to, links, depart)

    def drive(self, itinerary: Itinerary, *, joining: bool = False) -> Drive:
        """The itinerary, timed. A truck that is `joining` is not on the roads yet, and adds its own load."""
        weight = self._felt(itinerary) if joining else 0.0
        return Drive(itinerary, time_itinerary(self.times_for(itinerary.vehicle), itinerary, weight))

    def shortest_begin(self, itinerary: Itinerary, begins: Floats, due: Floats) -> float:
        """For a truck that is not on the roads: which of these times gives the shortest punctual day, or NaN."""
        return shortest_begin(self.times_for(itinerary.vehicle), itinerary, self._felt(itinerary), begins, due)

    def fit(self, itinerary: Itinerary) -> Drive:
        """The itinerary of a truck that is not on the roads, timed as it queues for gaps between others' bookings."""
        queue_minutes = np.zeros(len(itinerary.nodes))
        itinerary = itinerary._replace(queue_minutes=queue_minutes)
        timed = self.drive(itinerary, joining=True)
        for stop in np.flatnonzero(itinerary.bays >= 0).tolist():
            ready = float(timed.timing.start[stop])
            gap = self.bookings.next_gap(int(itinerary.bays[stop]), ready, float(itinerary.service_minutes[stop]))
            if gap > ready:
                queue_minutes[stop] = gap - ready
                timed = self.drive(itinerary, joining=True)
        return timed

    def put(self, drive: Drive) -> None:
        """Put a truck on the roads."""
        self._load(drive, 1.0)
        self._stand(drive, 1.0)

    def take_off(self, drive: Drive) -> None:
        """Take off a truck that is on the roads."""
        self._load(drive, -1.0)
        self._stand(drive, -1.0)

    def book(self, drive: Drive) -> None:
        """Note when a truck holds docks and bays."""
        for place, booking in self._bookings_of(drive):
            self.bookings.add(place, booking)

    def unbook(self, drive: Drive) -> None:
        """Forget when a truck holds docks and bays."""
        for place, booking in self._bookings_of(drive):
            self.bookings.remove(place, booking)

    def better_paths(self, drive: Drive) -> tuple[Itinerary, Floats]:
        """For a truck that is on the roads: its best paths, and the minutes each would save once it had moved."""
        return self._reroute(drive.itinerary, drive.timing.enter, None, move=False)

    def move(self, drive: Drive, legs: Flags | None = None) -> Drive:
        """Move a truck that is on the roads to its best paths, on these legs or on all."""
        itinerary, _ = self._reroute(drive.itinerary, drive.timing.enter, legs, move=True)
        moved = self.drive(itinerary)
        self._stand(drive, -1.0)
        self._stand(moved, 1.0)
        return moved

    def send(self, itinerary: Itinerary) -> Drive:
        """Put a truck that is not yet on the roads on its best paths. Its own paths are ignored."""
        blank = itinerary._replace(first_link=np.zeros(len(itinerary.nodes), np.int64), links=np.zeros(0, np.int32))
        routed, _ = self._reroute(blank, np.zeros(0), None, move=True)
        sent = self.drive(routed)
        self._stand(sent, 1.0)
        return sent

    def _felt(self, itinerary: Itinerary) -> float:
        """The truck's weight, as far as these roads feel it."""
        return itinerary.weight if self.respond else 0.0

    def _reroute(self, itinerary: Itinerary, enter: Floats, legs: Flags | None, move: bool) -> tuple[Itinerary, Floats]:
        weight = self._felt(itinerary)
        if legs is None:
            legs = np.ones(len(itinerary.nodes) - 1, np.bool_)
        times, truck_graph = self.times_for(itinerary.vehicle), self.rules.truck_graphs[itinerary.vehicle]
        truck_graph = truck_graph._replace(prices=self.rules.prices[itinerary.tariff])
        first_link, links, saved = reroute(times, truck_graph, itinerary, enter, weight, legs, move)
        return itinerary._replace(first_link=first_link, links=links), saved

    def _load(self, drive: Drive, sign: float) -> None:
        if self.respond:
            add_entries(self.times, drive.itinerary.links, drive.timing.enter, sign * drive.itinerary.weight)

    def _stand(self, drive: Drive, sign: float) -> None:
        """Add or take away what a truck does while it stands: it holds a dock, or blocks a lane."""
        if sign > 0:
            self.book(drive)
        else:
            self.unbook(drive)
        if self.respond and self.rules.parking_share:
            links, parked = double_parking(self.rules, drive)
            np.add.at(self.parked, links, sign * parked)
            narrow(self.times, links, self.rules.capacity_lost(self.parked[links]))

    def _bookings_of(self, drive: Drive) -> Iterator[tuple[int, Booking]]:
        if not (self.respond and self.rules.bays):
            return
        itinerary, timing = drive
        for stop in np.flatnonzero(itinerary.bays >= 0):
            start = float(timing.start[stop])
            ready = start - float(itinerary.queue_minutes[stop])
            yield int(itinerary.bays[stop]), Booking(ready, start, float(timing.depart[stop]))
