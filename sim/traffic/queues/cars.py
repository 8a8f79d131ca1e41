"""The day's car trips as agents, each of which stands for a few cars."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Indices, Ints
from ...periods import Periods
from ..trips import Trips, trips_by_cell

USUAL_AGENTS = 250_000
MOST_CARS_PER_AGENT = 20  # unless the user asks for more
_GOLDEN = (math.sqrt(5) - 1) / 2

PathShares = Callable[[int, int], Sequence[tuple[Indices, float]]]


class CarTrips(NamedTuple):
    """The agents in order of departure. Each stands for `weight` cars of one `pair` of zones in one `period`."""

    depart: Floats
    period: Ints
    pair: Ints
    origin: Indices
    destination: Indices
    weight: float


class Routes(NamedTuple):
    """Agent n drives the search graph's `links[first_link[n]:first_link[n + 1]]`."""

    first_link: Ints
    links: Indices

    def select(self, agents: Ints) -> "Routes":
        """The routes of these agents, in this order."""
        return gather(self.links, self.first_link[agents], self.first_link[agents + 1])


def gather(links: Indices, first: Ints, end: Ints) -> Routes:
    """The routes `links[first[n]:end[n]]`."""
    first_link = np.concatenate([[0], np.cumsum(end - first)])
    return Routes(first_link, links[np.arange(first_link[-1]) + np.repeat(first - first_link[:-1], end - first)])


def join_routes(parts: Sequence[Routes]) -> Routes:
    """One set after another."""
    counts = np.concatenate([[0], *(np.diff(part.first_link) for part in parts)])
    return Routes(np.cumsum(counts), np.concatenate([np.zeros(0, np.int32), *(part.links for part in parts)]))


def routes_of(paths: Sequence[Indices]) -> Routes:
    """From a path for each agent."""
    first_link = np.cumsum([0, *map(len, paths)], dtype=np.int64)
    return Routes(first_link, np.concatenate([np.zeros(0, np.int32), *paths]))


def agent_count(cars: float, cars_per_agent: float | None) -> int:
    """By default an agent is one car in a small day, and more in a large one."""
    weight = cars_per_agent or min(max(math.ceil(cars / USUAL_AGENTS), 1), MOST_CARS_PER_AGENT)
    return max(round(cars / weight), 1) if cars else 0


def draw_cars(periods: Periods, trips: Sequence[Trips], count: int, random: np.random.Generator) -> CarTrips:
    """At even steps through all the trips, so that each pair gets its due to within one, at even headways."""
    by_cell = trips_by_cell(periods, trips).ravel()
    reached = np.cumsum(by_cell)
    total = float(reached[-1]) if count else 0.0
    weight = total / count if count else 1.0
    marks = np.minimum((np.arange(count) + random.random()) * weight, np.nextafter(total, 0))
    cell = np.searchsorted(reached, marks, side="right")
    period, pair = np.divmod(cell, max(len(trips[0]), 1))
    # Each cell has a phase of its own, or cells of equal size would all send their cars off together.
    within = ((reached[cell] - marks) / by_cell[cell] + random.random(len(by_cell))[cell] * weight / by_cell[cell]) % 1
    depart = periods.starts[period] + periods.minutes[period] * within
    order = np.argsort(depart, kind="stable")
    period, pair = period[order], pair[order]
    return CarTrips(depart[order], period, pair, trips[0].origin[pair], trips[0].destination[pair], weight)


def spread_over(cars: CarTrips, shares: PathShares, random: np.random.Generator) -> Routes:
    """Give each period's agents of a pair its paths in turn, in proportion to their `shares`."""
    by_cell = np.lexsort((cars.pair, cars.period))
    draws = np.empty(len(by_cell))
    draws[by_cell] = (random.random() + _GOLDEN * np.arange(len(by_cell))) % 1
    known: dict[tuple[int, int], Sequence[tuple[Indices, float]]] = {}
    paths = []
    for period, pair, draw in zip(cars.period.tolist(), cars.pair.tolist(), draws.tolist(), strict=True):
        if (period, pair) not in known:
            known[period, pair] = shares(period, pair)
        paths.append(_drawn(known[period, pair], draw))
    return routes_of(paths)


def _drawn(options: Sequence[tuple[Indices, float]], draw: float) -> Indices:
    for links, share in options:
        draw -= share
        if draw < 0:
            return links
    return options[-1][0]
