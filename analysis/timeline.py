"""A day's tables as who was where, doing what, at each moment. Figures, the playback and video all read this."""

from math import ceil
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..agents import Day, Run
from ..agents.results.stop_sites import site_rows, site_windows
from ..scenarios.reading.clock import parse_clock, within_day
from ..sim.arrays import Flags, Floats, Indices, Ints
from ..sim.driving.loaded_roads import LoadedRoads
from ..sim.driving.queued_roads import with_step_times
from ..sim.driving.road_rules import RoadRules
from ..sim.errors import InputError
from .link_queues import closures, link_steps

Moment = str | float  # a clock time such as "8:30", or minutes after midnight

MOST_CARS = 20_000
MOST_CAR_LINKS = 400_000
_INSTANT = 1e-6  # minutes


class Tracks(NamedTuple):
    """Vehicle v drives the links at the positions `link[first[v]:first[v + 1]]`, and stands still between them."""

    first: Ints
    link: Ints
    enter: Floats
    leave: Floats

    @property
    def vehicle(self) -> Ints:
        """The vehicle that drives each entry of `link`."""
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))


class Deliveries(NamedTuple):
    """For each row of `sites`: when its last delivery was `done`, infinite if never, and whether one was late."""

    done: Floats
    late: Flags

    @property
    def missed(self) -> Flags:
        """Those that were not served in full."""
        return np.isinf(self.done)


def by_period(run: Run, column: str, day: Day | None = None) -> Floats:
    """A column of `links`, indexed [period, link]."""
    return (day or run).links[column].to_numpy(np.float64).reshape(len(run.periods), -1)


def slowdown(run: Run, day: Day | None = None) -> Floats:
    """Each link's time as a multiple of its free-flow time, indexed [period, link]."""
    minutes = by_period(run, "minutes", day)
    free = run.network.free_flow_minutes
    return np.divide(minutes, free, out=np.ones_like(minutes), where=free > 0)


def mean_slowdown(run: Run, day: Day | None = None) -> Floats:
    """For each period, the time that all its traffic takes as a multiple of what it would take on empty roads."""
    flow = by_period(run, "cars", day) + by_period(run, "truck_pce", day)
    minutes = np.where(flow > 0, by_period(run, "minutes", day), 0)
    taken = (flow * minutes).sum(axis=1)
    free = flow @ run.network.free_flow_minutes
    return np.divide(taken, free, out=np.ones_like(free), where=free > 0)


def time_span(run: Run) -> tuple[float, float]:
    """The simulated day, and more if a truck of the first or the last day is out beyond it."""
    times = [day.stops[["arrive", "depart"]].to_numpy(np.float64).ravel() for day in (run, run.first_day)]
    every = np.concatenate([run.periods.edges, *times])
    return float(np.floor(every.min())), float(np.ceil(every.max()))


def minutes_of(run: Run, moment: Moment, name: str) -> float:
    """The argument called `name` as minutes after midnight. If the run's day passes midnight, "1:00" is after it."""
    try:
        if isinstance(moment, str):
            return within_day(parse_clock(moment), *time_span(run))
        return float(moment)
    except ValueError as error:
        raise InputError(f'{name} "{moment}" {error}') from None


def site_nodes(run: Run) -> Ints:
    """The position in the network of each site's node."""
    return run.network.node_index.find(run.sites["node"]).astype(np.int64)


def visits(run: Run, day: Day | None = None) -> pd.DataFrame:
    """`stops` by truck, with their `truck_row` in `trucks` and `site_row` in `sites`, and whether they were `late`."""
    day = day or run
    stops = day.stops.assign(
        truck_row=_truck_rows(day, day.stops["truck"]),
        site_row=site_rows(run.sites, day.stops),
        late=day.stops["late_minutes"] > run.summary["settings"]["equilibrium"]["late_minutes"],
        queue_minutes=day.stops.get("queue_minutes", 0.0),
    )
    return stops.sort_values("truck_row", kind="stable", ignore_index=True)


def opening_spans(run: Run) -> Floats:
    """For each row of `sites`, the start of its first window and the end of its last."""
    return np.array([(windows[0][0], windows[-1][1]) for windows in site_windows(run.sites)]).reshape(-1, 2)


def _truck_rows(day: Day, names: pd.Series) -> Ints:
    return pd.Index(day.trucks["truck"]).get_indexer(pd.Index(names))


def outcomes(run: Run, day: Day | None = None) -> Deliveries:
    """How each customer fared. One that was not served in full is never done."""
    stops = visits(run, day).query("kind != 'break'")
    rows = stops["site_row"].to_numpy()
    count = len(run.sites)
    done = np.full(count, -np.inf)
    np.maximum.at(done, rows, stops["depart"].to_numpy())
    delivered = np.bincount(rows, stops["quantity"].to_numpy(), count)
    short = np.isinf(done) | (delivered < run.sites["demand"].to_numpy() * (1 - 1e-6))
    late_stops = np.bincount(rows, stops["late"].to_numpy(), count)
    return Deliveries(done=np.where(short, np.inf, done), late=late_stops > 0)


def truck_tracks(run: Run, day: Day | None = None) -> Tracks:
    """The links that each row of `trucks` drove."""
    day = day or run
    driven = day.truck_links
    trucks = _truck_rows(day, driven["truck"])
    order = np.argsort(trucks, kind="stable")
    codes, ids = pd.factorize(driven["link"])
    links = run.network.link_index.find(ids)[codes]
    return Tracks(
        first=np.searchsorted(trucks[order], np.arange(len(day.trucks) + 1)),
        link=links[order],
        enter=driven["enter"].to_numpy(np.float64)[order],
        leave=driven["leave"].to_numpy(np.float64)[order],
    )


def car_tracks(run: Run, day: Day | None = None) -> Tracks:
    """The sampled cars, timed on the links' times. If there are too many to draw, a random share of them."""
    cars = (day or run).cars
    sample = np.random.default_rng(0).permutation(len(cars))[:MOST_CARS]
    cars = cars.iloc[np.sort(sample)]
    paths = [np.array(path.split(), np.int32) - np.int32(1) for path in cars["path"]]
    link_count = sum(len(path) for path in paths)
    every = max(1, ceil(link_count / MOST_CAR_LINKS))
    thinned = zip(paths[::every], cars["depart"][::every], strict=True)
    trips = [(path, depart) for path, depart in thinned if len(path)]
    minutes = by_period(run, "minutes", day)
    roads = LoadedRoads(RoadRules(run.network, run.periods), np.zeros_like(minutes)).with_minutes(run.periods, minutes)
    if (queues := (day or run).queues) is not None:
        roads = with_step_times(roads, link_steps(run, queues))
    times = [_car_times(roads, path, float(depart)) for path, depart in trips]
    tracks = Tracks(
        first=np.cumsum([0, *(len(path) for path, _ in trips)]),
        link=np.concatenate([np.zeros(0, np.int64), *(path for path, _ in trips)]),
        enter=np.concatenate([np.zeros(0), *(pair[0] for pair in times)]),
        leave=np.concatenate([np.zeros(0), *(pair[1] for pair in times)]),
    )
    for links, start, end in closures(run):  # the wait is part of the link's time, but is spent before it
        is_held = links[tracks.link] & (start <= tracks.enter) & (tracks.enter < end)
        tracks.enter[is_held] = np.minimum(tracks.leave[is_held], end)
    return tracks


def _car_times(roads: LoadedRoads, links: Indices, depart: float) -> tuple[Floats, Floats]:
    """When a car enters and leaves each link. It is on one until it has made the turn into the next."""
    graph = roads.rules.graph
    path = graph.path_along(links)
    enter, leave = roads.traverse(path, depart)
    enter = enter[graph.in_network(path)]
    return enter, np.append(enter[1:], leave[-1])


def activities(run: Run, day: Day | None = None) -> pd.DataFrame:
    """Each truck's day as spells, in order: `truck_row`, `activity`, `start` and `end`.

    A truck is driving, serving a customer, loading at its depot, resting, queueing for a dock or bay, or else waiting:
    for a window to open, or at a node for a ban to end.
    """
    stops = visits(run, day)
    truck, arrive, start, depart = (stops[name].to_numpy() for name in ("truck_row", "arrive", "start", "depart"))
    joins_queue = start - stops["queue_minutes"].to_numpy()
    work = stops["kind"].map({"depot": "loading", "customer": "serving", "break": "resting"}).to_numpy()
    parts = [
        _driving(truck_tracks(run, day)),
        _spells(truck, "waiting", arrive, joins_queue),
        _spells(truck, "queueing", joins_queue, start),
        _spells(truck, work, start, depart),
    ]
    spells = pd.concat(parts).sort_values(["truck_row", "start", "end"], ignore_index=True)
    busy_until = spells.groupby("truck_row")["end"].cummax()
    gaps = spells.assign(activity="waiting", start=busy_until.groupby(spells["truck_row"]).shift(), end=spells["start"])
    spells = pd.concat([spells, gaps])
    lasting = spells["end"] > spells["start"] + _INSTANT
    return spells[lasting].sort_values(["truck_row", "start"], ignore_index=True)


def _spells(truck_row: Ints, activity: ArrayLike, start: Floats, end: Floats) -> pd.DataFrame:
    return pd.DataFrame({"truck_row": truck_row, "activity": activity, "start": start, "end": end})


def _driving(tracks: Tracks) -> pd.DataFrame:
    """A spell for each run of links that a truck drives without standing still."""
    truck = tracks.vehicle
    other_truck = np.diff(truck) != 0
    stood_still = tracks.enter[1:] > tracks.leave[:-1] + _INSTANT
    sets_off = np.ones(len(truck), bool)
    sets_off[1:] = other_truck | stood_still
    pulls_up = np.roll(sets_off, -1)
    return _spells(truck[sets_off], "driving", tracks.enter[sets_off], tracks.leave[pulls_up])


def under_way(start: Floats, end: Floats, times: Floats) -> Ints:
    """How many of these spells have begun, and not yet ended, at each of these times."""
    return np.searchsorted(np.sort(start), times, "right") - np.searchsorted(np.sort(end), times, "right")
