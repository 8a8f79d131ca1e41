"""One day in SimPy among queues: cars and trucks meet at the ends of links, as trucks do at docks.

`sim/traffic/queues/loader.py` drives the same day in compiled code, to the same event times.
"""

from collections.abc import Generator, Sequence
from functools import partial
from math import inf
from typing import Any

import numpy as np
import simpy
from simpy.events import EventPriority

from ..sim.arrays import Floats, Indices
from ..sim.driving.itinerary import Itinerary
from ..sim.driving.loaded_roads import LoadedRoads
from ..sim.traffic.queues.links import keeping_place, next_opening, patience_minutes, time_to_end
from ..sim.traffic.queues.loaded_day import LoadedDay
from .driving_day import DrivingDay, Process, Starter

FIRST_RANK = 2  # after SimPy's own events of the same moment
Wait = Generator[simpy.Event, Any, float]


class _Moment(simpy.Event):
    """A timeout to a time. At one moment, those of lower rank come first, so that ties do not depend on the past."""

    def __init__(self, env: simpy.Environment, time: float, rank: int) -> None:
        super().__init__(env)
        self._ok, self._value = True, time
        env.schedule(self, EventPriority(FIRST_RANK + rank), max(time - env.now, 0.0))


class _Road:
    """One vehicle at a time is at its `front`, and may leave once it `opens`. Others are `blocked` while it is full."""

    def __init__(self, env: simpy.Environment, storage: float) -> None:
        self.front = simpy.Resource(env)
        self.opens = self.last_left = -inf
        self.storage = storage
        self.filled = 0.0
        self.blocked: dict[simpy.Event, float] = {}

    def let_in(self, waiting: simpy.Event, now: float) -> None:
        self.filled += self.blocked.pop(waiting)
        waiting.succeed(now)

    def free(self, room: float, now: float) -> None:
        """Let in those who have waited longest."""
        self.filled -= room
        while self.blocked and self.filled < self.storage:
            self.let_in(next(iter(self.blocked)), now)


class QueuedDay(DrivingDay):
    """Vehicles have the numbers, weights and bans that they have in the `loaded` day, and its links the same rules."""

    def __init__(self, roads: LoadedRoads, loaded: LoadedDay) -> None:
        super().__init__(roads)
        self._loaded = loaded
        self._links = loaded.links
        self._vehicles = loaded.vehicles
        self._roads = [_Road(self.env, storage) for storage in loaded.links.storage.tolist()]
        self._numbers: dict[simpy.Process | None, int] = {}

    def run_all(self, trucks: Sequence[Starter], cars: Sequence[Starter]) -> None:
        """Drive these, and between them the trucks' followers."""
        followers = [partial(_follow, self._loaded, at) for at in range(len(self._loaded.followers.depart))]
        everyone = [partial(self._as, *numbered) for numbered in enumerate([*trucks, *followers, *cars])]
        departures = list(zip(self._vehicles.depart.tolist(), everyone, strict=True))
        self.run(list(zip(self._loaded.plan.trucks, everyone, strict=False)), departures[len(trucks) :])

    def drive(
        self, links: Indices, depart: float, truck: Itinerary | None = None
    ) -> Generator[simpy.Event, Any, tuple[Floats, Floats]]:
        """On each link a vehicle drives to the end, waits for its turn and for room ahead, and moves on."""
        vehicle = self._numbers[self.env.active_process]
        weight = float(self._vehicles.weight[vehicle])
        path = links.tolist()
        enter, leave = np.empty(len(path)), np.empty(len(path))
        now = yield _Moment(self.env, depart, vehicle)
        room, last_moved = 0.0, now  # a vehicle that joins from the kerb takes up no room
        for at, link in enumerate(path):
            enter[at] = self._after_bans(vehicle, link, now)
            if link >= len(self._roads):
                leave[at] = now = enter[at] + self._links.delay.base[link]
                continue
            road = self._roads[link]
            was_held = enter[at] > now or (at and path[at - 1] >= len(self._roads) and enter[at - 1] > last_moved)
            now = enter[at] + self._lag(vehicle, link, enter[at])
            if was_held:
                road.free(room, last_moved)
                room, now = 0.0, keeping_place(now, last_moved)
            if now > last_moved:
                yield _Moment(self.env, now, vehicle)
            ahead = next((other for other in path[at + 1 : at + 3] if other < len(self._roads)), None)
            with road.front.request() as turn:
                reaches_end = time_to_end(self._links.edges, self._links.running[link], now)
                yield turn
                now = yield _Moment(self.env, max(reaches_end, road.opens, road.last_left), vehicle)
                if ahead is not None:
                    now = yield from self._find_room(vehicle, link, self._roads[ahead], now)
                road.opens = next_opening(self._links, link, road.opens, now, weight)
                road.last_left = leave[at] = last_moved = now
            road.free(room, now)
            room = weight
        return enter, leave

    def _find_room(self, vehicle: int, link: int, ahead: _Road, now: float) -> Wait:
        """It waits to be let into a full link, and pushes in when its patience ends."""
        weight = float(self._vehicles.weight[vehicle])
        if ahead.filled < ahead.storage:
            ahead.filled += weight
            return now
        waiting = self.env.event()
        ahead.blocked[waiting] = weight
        pushes_at = now + patience_minutes(self._links, link)
        yield waiting | _Moment(self.env, pushes_at, len(self._vehicles.depart) + link)
        if not waiting.triggered:
            ahead.let_in(waiting, pushes_at)
        now = yield waiting
        return (yield _Moment(self.env, now, vehicle))

    def _after_bans(self, vehicle: int, link: int, time: float) -> float:
        bans = self._links.bans
        if binding := bans.on_link[link] & self._vehicles.subject_to[vehicle]:
            for start, end, bit in zip(bans.start, bans.end, bans.bit, strict=True):
                time = end if bit & binding and start <= time < end else time
        return time

    def _lag(self, vehicle: int, link: int, enter: float) -> float:
        """What a truck at its top speed loses on the others, who overtake it."""
        least = self._links.least_minutes[self._vehicles.size[vehicle], link]
        return max(enter + least - time_to_end(self._links.edges, self._links.running[link], enter), 0) if least else 0

    def _as(self, number: int, process: Starter, day: DrivingDay) -> Process:
        self._numbers[self.env.active_process] = number
        yield from process(day)
        del self._numbers[self.env.active_process]


def _follow(loaded: LoadedDay, at: int, day: DrivingDay) -> Process:
    first_link, links = loaded.followers.routes
    yield from day.drive(links[first_link[at] : first_link[at + 1]], float(loaded.followers.depart[at]))
