"""The cars and their traffic, with or without queues: how a day settles around the trucks, and how it is driven."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ...scenarios.reading.limits import MOST_SAMPLED_CARS
from ...scenarios.scenario import Scenario, rules_of
from ...sim.arrays import Ints
from ...sim.driving.itinerary import Drive
from ...sim.errors import InputError
from ...sim.traffic.queues.cars import CarTrips, agent_count, draw_cars
from ...sim.traffic.queues.queued import QueuedTraffic, QueueOptions
from ...sim.traffic.static import StaticTraffic
from ...sim.traffic.trips import trips_by_cell
from ..car import Car, take_path
from ..car_sample import CarSample
from ..model import ScenarioModel
from ..queued_day import QueuedDay
from ..truck import Truck
from .driving import drive_day
from .settling import settle

MOST_SIMPY_LINKS = 100_000  # a day in which vehicles drive more links than this is left to the compiled loader


class StaticUsers:
    """The `cars` are a sample, which follows each period's equilibrium. `pairs` has each one's place in the trips."""

    def __init__(self, model: ScenarioModel, threads: int) -> None:
        self._scenario = model.scenario
        self._sample = CarSample(model)
        self.cars = self._sample.cars
        self.pairs = self._sample.pairs
        self.traffic = _static_traffic(model.scenario, self._sample.watched, threads)

    def settle(self, planned: Sequence[Drive]) -> list[Drive]:
        """How these trucks drive, once the cars have found their way around them."""
        rules, tolerance = rules_of(self._scenario).roads, self._scenario.settings.equilibrium
        return settle(self.traffic, rules, planned, tolerance.road_load)

    def drive(self, trucks: Sequence[Truck]) -> int:
        """Drive the settled day, and return how many cars have changed their paths."""
        changed = self._sample.follow(self.traffic)
        drive_day(self.traffic.roads(), trucks, self.cars)
        return changed

    def state(self) -> dict[str, Any]:
        """All that they carry from one day to the next."""
        return self.traffic.state() | self._sample.state()

    def restore(self, state: Mapping[str, Any]) -> None:
        """Take up such a state."""
        self.traffic.restore(state)
        self._sample.restore(state, self.traffic)


class QueuedUsers:
    """Likewise with queues, where the `cars` are all the traffic."""

    def __init__(self, model: ScenarioModel, threads: int) -> None:
        scenario = model.scenario
        trips = car_trips(scenario, model.rng)
        self._tolerance = scenario.settings.equilibrium
        self.cars = [Car(model, depart, trips.weight) for depart in trips.depart.tolist()]
        self.pairs = trips.pair
        self.traffic = queued_traffic(scenario, trips, threads)

    def settle(self, planned: Sequence[Drive]) -> list[Drive]:
        return self.traffic.settle(planned, self._tolerance.road_load)

    def drive(self, trucks: Sequence[Truck]) -> int:
        day = self.traffic.day
        changed = self._hand_out_paths()
        if (day.vehicles.end_link - day.vehicles.first_link).sum() <= MOST_SIMPY_LINKS:
            work, driving = [truck.work for truck in trucks], [car.drive for car in self.cars]
            QueuedDay(self.traffic.roads(), day).run_all(work, driving)
        else:
            self._note_arrivals()
        return changed

    def state(self) -> dict[str, Any]:
        return self.traffic.state() | {"cars": np.array([(car.changes, car.arrive) for car in self.cars])}

    def restore(self, state: Mapping[str, Any]) -> None:
        self.traffic.restore(state)
        self._hand_out_paths()
        for car, (changes, arrive) in zip(self.cars, state["cars"].tolist(), strict=True):
            car.changes, car.arrive = int(changes), arrive

    def _hand_out_paths(self) -> int:
        first_link, links = self.traffic.day.plan.routes
        every = links.tobytes()
        spans = pairwise((first_link * links.itemsize).tolist())
        return sum(take_path(car, every[first:end]) for car, (first, end) in zip(self.cars, spans, strict=True))

    def _note_arrivals(self) -> None:
        for car, arrive in zip(self.cars, self.traffic.day.car_arrivals.tolist(), strict=True):
            car.arrive = arrive


def road_users(model: ScenarioModel, threads: int) -> StaticUsers | QueuedUsers:
    """As its scenario has them."""
    return QueuedUsers(model, threads) if model.scenario.settings.traffic.queues else StaticUsers(model, threads)


def queued_traffic(scenario: Scenario, trips: CarTrips, threads: int) -> QueuedTraffic:
    """Of these agents, on the scenario's roads."""
    settings = scenario.settings
    if settings.traffic.spillback and not scenario.network.length_km.any():
        raise InputError("traffic.spillback needs to know how many cars a link holds. Give the links their lengths.")
    options = settings.traffic.model_dump(include={"spillback", "capacity_scale", "toll_weight", "distance_weight"})
    options = QueueOptions(gap=settings.equilibrium.queue_gap, seed=settings.seed, **options)
    watched = [trips.pair[trips.period == period] for period in range(len(scenario.periods))]
    return QueuedTraffic(rules_of(scenario).roads, trips, _static_traffic(scenario, watched, threads), options, threads)


def _static_traffic(scenario: Scenario, watched: Sequence[Ints], threads: int) -> StaticTraffic:
    options = scenario.settings.traffic.model_dump(include={"method", "dispersion", "toll_weight", "distance_weight"})
    options["gap"] = scenario.settings.equilibrium.car_gap
    return StaticTraffic(rules_of(scenario).roads, scenario.trips, watched, threads, **options)


def car_trips(scenario: Scenario, random: np.random.Generator) -> CarTrips:
    """The agents that stand for its trips."""
    periods, trips = scenario.periods, scenario.trips
    count = agent_count(float(trips_by_cell(periods, trips).sum()), scenario.settings.traffic.cars_per_agent)
    if count > MOST_SAMPLED_CARS:
        raise InputError(
            f"{count:,} car agents are more than the limit of {MOST_SAMPLED_CARS:,}. Raise traffic.cars_per_agent."
        )
    return draw_cars(periods, trips, count, random)
