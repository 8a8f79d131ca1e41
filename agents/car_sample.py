"""The car agents: a weighted sample of the day's trips, which follows the equilibrium."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from ..scenarios.reading.limits import MOST_SAMPLED_CARS
from ..sim.errors import InputError
from ..sim.traffic.static import StaticTraffic
from ..sim.traffic.trips import trips_by_cell
from .car import Car, Shares
from .model import ScenarioModel


@dataclass
class ODCell:
    """The sampled cars between one pair of zones in one period, and the `shares` of the paths that they follow."""

    period: int
    pair: int
    cars: list[Car]
    shares: Shares = field(default_factory=dict)

    def shares_in(self, traffic: StaticTraffic) -> Shares:
        """How the equilibrium spreads the pair's cars."""
        return {links.tobytes(): share for links, share in traffic.paths(self.period, self.pair)}


class CarSample:
    """`cars` drawn at even steps through all the day's trips, so that each pair and period gets its due to within one.

    `watched` has, for each period, the pairs that they drive between.
    """

    def __init__(self, model: ScenarioModel) -> None:
        periods, trips = model.scenario.periods, model.scenario.trips
        reached = np.cumsum(trips_by_cell(periods, trips))
        total = float(reached[-1]) if len(reached) else 0.0
        count = _sample_size(model.scenario.settings.traffic.sampled_cars, total)

        marks = (np.arange(count) + model.rng.random()) * total / max(count, 1)
        marks = np.minimum(marks, np.nextafter(total, 0))
        cells, sizes = np.unique(np.searchsorted(reached, marks, side="right"), return_counts=True)
        period, pair = np.divmod(cells, max(len(trips[0]), 1))
        period_of_car = np.repeat(period, sizes)
        departs = periods.starts[period_of_car] + periods.minutes[period_of_car] * model.rng.random(count)

        self.cars = [Car(model, depart, total / count) for depart in departs.tolist()]
        self.pairs = np.repeat(pair, sizes)  # each car's
        self.watched = [pair[period == at] for at in range(len(periods))]
        bounds = pairwise([0, *np.cumsum(sizes).tolist()])
        self._cells = [
            ODCell(when, who, self.cars[first:end])
            for when, who, (first, end) in zip(period.tolist(), pair.tolist(), bounds, strict=True)
        ]

    def follow(self, traffic: StaticTraffic) -> int:
        """Let the cars follow the equilibrium, and return how many changed path."""
        changed = 0
        for cell in self._cells:
            before = cell.shares
            cell.shares = cell.shares_in(traffic)
            if cell.shares != before:
                changed += sum(car.reconsider(before, cell.shares) for car in cell.cars)
        return changed

    def state(self) -> dict[str, Any]:
        """Each distinct path once, and for each car its path's number, its changes and its arrival."""
        distinct = dict.fromkeys(car.path for car in self.cars)
        numbers = {path: at for at, path in enumerate(distinct)}
        return {
            "car_links": np.frombuffer(b"".join(distinct), np.int32),
            "car_path_ends": np.cumsum([len(path) // 4 for path in distinct], dtype=np.int64),
            "cars": np.array([(numbers[car.path], car.changes, car.arrive) for car in self.cars]),
        }

    def restore(self, state: Mapping[str, Any], traffic: StaticTraffic) -> None:
        """Take up such a state, in the traffic of that day."""
        paths = [links.tobytes() for links in np.split(state["car_links"], state["car_path_ends"][:-1])]
        for car, (path, changes, arrive) in zip(self.cars, state["cars"].tolist(), strict=True):
            car.path, car.changes, car.arrive = paths[int(path)], int(changes), arrive
        for cell in self._cells:
            cell.shares = cell.shares_in(traffic)


def _sample_size(wanted: int | Literal["all"], trips: float) -> int:
    every = max(round(trips), 1) if trips else 0
    count = every if wanted == "all" else min(wanted, every)
    if count > MOST_SAMPLED_CARS:
        raise InputError(
            f"{count:,} cars are more than the limit of {MOST_SAMPLED_CARS:,}. Lower traffic.sampled_cars."
        )
    return count
