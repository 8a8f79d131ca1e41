"""The compiled loader: one pass over a day's events drives every vehicle. `agents/queued_day.py` tells it in SimPy.

Only the front of each link's line has an event, so the agenda stays short. An event's rank is its vehicle's number.
Trucks that ask for docks rank before those, in the order in which they came, and blocked links' alarms after them.
"""

from copy import deepcopy
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...compiled.jit import inline, inner, kernel
from ...driving.itinerary import ROUNDING_MINUTES
from ...times.bans import entry_time
from ...times.progress_rule import period_at
from ...times.stop_rules import Window, after_gaps, service_start
from .agenda import Agenda, drop_next, is_before, new_agenda, schedule
from .links import QueueLinks, end_reached, keeping_place, next_opening, patience_minutes
from .loading import ASKS_FOR_ROOM, JOINS_LINE, MOVES_ON, NONE, SETS_OFF, Loading, RoadState, empty_roads, new_loading
from .vehicles import TruckStops, Vehicles


class _Day(NamedTuple):
    links: QueueLinks
    vehicles: Vehicles
    stops: TruckStops
    roads: RoadState
    agenda: Agenda
    times: Loading


class Loader:
    """Drives a day, a stretch at a time. A car that has not departed yet can still be given another path."""

    def __init__(self, links: QueueLinks, vehicles: Vehicles, stops: TruckStops) -> None:
        self.links = links
        self.vehicles = vehicles
        self.truck_count = len(stops.order)
        self.loading = new_loading(links, vehicles, stops)
        roads = empty_roads(links, vehicles, stops)
        agenda = new_agenda(len(vehicles.depart) + len(links.capacity))
        self._day = _Day(links, vehicles, stops, roads, agenda, self.loading)

    def drive_until(self, time: float) -> None:
        """Handle all events before this time."""
        _drive(self._day, time)

    def rehearse(self, last_departure: float) -> Vehicles:
        """Drive a copy of the roads until they are empty, with no car departing after this time.

        Returns the trucks and all others who drove. Their times stand in `loading` until they are really driven.
        """
        day = self._day
        order, drivers = day.vehicles.order, day.roads.drivers
        departed, count = day.roads.departed[0], np.searchsorted(day.vehicles.depart[order], last_departure)
        under_way = order[:departed][(drivers["at"] < drivers["end"])[order[:departed]]]
        counts = {"held_minutes": day.times.held_minutes.copy(), "gridlocks": day.times.gridlocks.copy()}
        copy = day._replace(
            vehicles=day.vehicles._replace(order=order[:count]),
            roads=deepcopy(day.roads),
            agenda=deepcopy(day.agenda),
            times=day.times._replace(**counts),
        )
        _drive(copy, np.inf)
        return day.vehicles.select(np.concatenate([np.arange(self.truck_count), under_way, order[departed:count]]))

    def minutes_to_pass(self, now: float) -> Floats:
        """How long each link would need to pass all who are on it."""
        lines = self._day.roads.lines
        return np.maximum(lines["opens"] - now, 0.0) + lines["weight"] * (60 / self.links.capacity)


@kernel
def _drive(day: _Day, until: float) -> None:
    _handle_events(day, until)


@inline
def _handle_events(day: _Day, until: float) -> None:
    agenda, vehicles, roads = day.agenda, day.vehicles, day.roads
    if roads.calls[0] == 0:
        for truck in day.stops.order:
            _reach_stop(day, truck, vehicles.depart[truck])
    while True:
        now, rank = agenda.time[0], np.int64(agenda.rank[0])
        parked = vehicles.order[roads.departed[0]] if roads.departed[0] < len(vehicles.order) else NONE
        departs = parked != NONE and is_before(vehicles.depart[parked], parked, now, rank)
        if departs:
            now, rank = vehicles.depart[parked], parked
        if now >= until:
            return
        if departs:
            roads.departed[0] += 1
            roads.drivers[rank].at, roads.drivers[rank].end = vehicles.first_link[rank], vehicles.end_link[rank]
        else:
            drop_next(agenda)
        if rank < 0:
            _serve(day, roads.callers[rank + len(roads.callers)], now)
        elif rank < len(vehicles.depart):
            _act(day, rank, now)
        else:
            _hear_alarm(day, rank - len(vehicles.depart), now)


@inline
def _act(day: _Day, vehicle: int, now: float) -> None:
    """Take a vehicle as far as it gets at this moment."""
    driver = day.roads.drivers[vehicle]
    if driver.does == ASKS_FOR_ROOM and not _finds_room(day, vehicle, now):
        return
    if driver.does == ASKS_FOR_ROOM or driver.does == MOVES_ON:
        _leave_link(day, vehicle, now)
    if driver.at == driver.end:
        if vehicle < len(day.stops.order):
            _reach_stop(day, vehicle, now)
        return
    joins = now if driver.does == JOINS_LINE else _approach(day, vehicle, now)
    if joins > now:
        driver.does = JOINS_LINE
        schedule(day.agenda, joins, vehicle)
    else:
        _join_line(day, vehicle, now)


@inline
def _approach(day: _Day, vehicle: int, now: float) -> float:
    """Make the turn into the next link, and wait out any ban at the kerb. Returns when it joins that link's line."""
    links, times = day.links, day.times
    driver = day.roads.drivers[vehicle]
    subject_to = day.vehicles.subject_to[vehicle]
    clock, held = now, 0.0
    while True:
        link = day.vehicles.links[driver.at]
        enter = entry_time(links.bans, subject_to, link, clock)
        held += enter - clock
        if driver.at < len(times.entered):
            times.entered[driver.at] = enter
        if link < len(links.capacity):
            break
        clock = enter + links.delay.base[link]
        times.joined[driver.at], times.left[driver.at] = enter, clock
        driver.at += 1
    least = float(links.least_minutes[day.vehicles.size[vehicle], link])
    joins = enter + max(enter + least - _end_reached(links, link, enter), 0.0) if least > 0 else enter
    if held > 0:
        times.held_minutes[vehicle] += held
        _free_room(day, link, driver.room, now)
        driver.room = 0.0
        return keeping_place(joins, now)
    return joins


@inline
def _join_line(day: _Day, vehicle: int, now: float) -> None:
    driver = day.roads.drivers[vehicle]
    link = day.vehicles.links[driver.at]
    line = day.roads.lines[link]
    day.times.joined[driver.at] = now
    driver.reaches_end = _end_reached(day.links, link, now)
    driver.does, driver.behind = ASKS_FOR_ROOM, NONE
    line.weight += day.vehicles.weight[vehicle]
    if line.front == NONE:
        line.front = vehicle
        schedule(day.agenda, max(driver.reaches_end, line.opens), vehicle)
    else:
        day.roads.drivers[line.back].behind = vehicle
    line.back = vehicle


@inline
def _end_reached(links: QueueLinks, link: int, now: float) -> float:
    return end_reached(links.edges, links.running[link], period_at(links.edges, now), now)


@inline
def _finds_room(day: _Day, vehicle: int, now: float) -> bool:
    """For the front of a line: take room on its next link, or else wait for that link to let it in."""
    links, lines = day.vehicles.links, day.roads.lines
    driver = day.roads.drivers[vehicle]
    driver.next_room = 0.0
    if driver.at + 1 == driver.end:
        return True
    link, ahead = links[driver.at], links[driver.at + 1]
    if ahead >= len(lines):
        ahead = links[driver.at + 2]
    if lines[ahead].filled >= day.links.storage[ahead]:
        _block(day, link, ahead, now)
        return False
    driver.next_room = day.vehicles.weight[vehicle]
    lines[ahead].filled += driver.next_room
    return True


@inline
def _block(day: _Day, link: int, ahead: int, now: float) -> None:
    lines = day.roads.lines
    line = lines[link]
    line.blocked_by, line.next_blocked = ahead, NONE
    if lines[ahead].first_blocked == NONE:
        lines[ahead].first_blocked = link
    else:
        lines[lines[ahead].last_blocked].next_blocked = link
    lines[ahead].last_blocked = link
    line.pushes_at = now + patience_minutes(day.links, link)
    if not line.has_alarm:
        _set_alarm(day, link)


@inline
def _set_alarm(day: _Day, link: int) -> None:
    day.roads.lines[link].has_alarm = True
    schedule(day.agenda, day.roads.lines[link].pushes_at, len(day.vehicles.depart) + link)


@inline
def _hear_alarm(day: _Day, link: int, now: float) -> None:
    """The link's front pushes on, unless the vehicle that set the alarm has been let in since."""
    line = day.roads.lines[link]
    line.has_alarm = False
    if line.blocked_by == NONE:
        return
    if now < line.pushes_at:
        _set_alarm(day, link)
    else:
        day.times.gridlocks[line.blocked_by] += 1
        _let_in(day, link, now)


@inner
def _let_in(day: _Day, link: int, now: float) -> None:
    """End the wait of a blocked link's front."""
    lines = day.roads.lines
    line = lines[link]
    ahead = lines[line.blocked_by]
    if ahead.first_blocked == link:
        ahead.first_blocked = line.next_blocked
    else:
        before = ahead.first_blocked
        while lines[before].next_blocked != link:
            before = lines[before].next_blocked
        lines[before].next_blocked = line.next_blocked
        ahead.last_blocked = before if ahead.last_blocked == link else ahead.last_blocked
    line.blocked_by = NONE
    driver = day.roads.drivers[line.front]
    driver.does, driver.next_room = MOVES_ON, day.vehicles.weight[line.front]
    ahead.filled += driver.next_room
    schedule(day.agenda, now, line.front)


@inline
def _free_room(day: _Day, link: int, room: float, now: float) -> None:
    """Let in those who have waited longest for it."""
    line = day.roads.lines[link]
    line.filled -= room
    while line.first_blocked != NONE and line.filled < day.links.storage[link]:
        _let_in(day, line.first_blocked, now)


@inline
def _leave_link(day: _Day, vehicle: int, now: float) -> None:
    driver = day.roads.drivers[vehicle]
    link = day.vehicles.links[driver.at]
    line = day.roads.lines[link]
    day.times.left[driver.at] = now
    line.opens = next_opening(day.links, link, line.opens, now, day.vehicles.weight[vehicle])
    line.weight -= day.vehicles.weight[vehicle]
    line.front = driver.behind
    if line.front != NONE:
        reaches_end = day.roads.drivers[line.front].reaches_end
        schedule(day.agenda, max(reaches_end, line.opens, now), line.front)
    _free_room(day, link, driver.room, now)
    driver.room = driver.next_room
    driver.at += 1


@inline
def _reach_stop(day: _Day, truck: int, now: float) -> None:
    roads = day.roads
    stop = roads.drivers[truck].stop
    day.times.arrive[stop] = now
    roads.callers[roads.calls[0]] = truck
    ready = service_start(Window(float(day.stops.opens[stop])), now)
    ready = after_gaps(day.stops.gaps[stop], ready, ROUNDING_MINUTES)
    schedule(day.agenda, ready, roads.calls[0] - len(roads.callers))
    roads.calls[0] += 1


@inline
def _serve(day: _Day, truck: int, ready: float) -> None:
    """At the dock that is free first, if the stop needs one."""
    stops, times, dock_free = day.stops, day.times, day.roads.dock_free
    driver = day.roads.drivers[truck]
    stop = driver.stop
    place = stops.bays[stop]
    if place >= 0:
        dock = stops.first_dock[place]
        for other in range(dock + 1, stops.first_dock[place + 1]):
            dock = other if dock_free[other] < dock_free[dock] else dock
        times.queue_minutes[stop] = round(max(dock_free[dock] - ready, 0.0), 9)
        dock_free[dock] = max(dock_free[dock], ready) + stops.service_minutes[stop]
    times.start[stop] = ready + times.queue_minutes[stop]
    times.depart[stop] = times.start[stop] + stops.service_minutes[stop]
    driver.stop += 1
    if driver.stop < stops.first_stop[truck + 1]:
        driver.does, driver.end = SETS_OFF, stops.at_link[driver.stop]
        schedule(day.agenda, max(times.depart[stop], stops.holds[stop]), truck)
