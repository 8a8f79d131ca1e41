"""The static model of a day's traffic: one assignment for each period, independent of the others."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..arrays import Floats, Indices, Ints
from ..driving.load import Load
from ..driving.loaded_roads import LoadedRoads
from ..driving.road_rules import RoadRules
from ..network import Network
from ..paths.search_graph import with_costs
from ..threads import workers
from .assignment import Assignment, paths_of, solver_state
from .model import Belief
from .solve import assign
from .trips import Trips

CLOSED_MINUTES = 1e6  # what a closed link costs a car; every trip has been checked to have another way


class StaticTraffic:
    """A `TrafficModel` for each period's `trips`, which `assign` solves with these `options`.

    `watched` has, for each period, the pairs of zones whose paths will be asked for.
    """

    def __init__(
        self, rules: RoadRules, trips: Sequence[Trips], watched: Sequence[Ints], threads: int, **options: Any
    ) -> None:
        self.load = Load.of(rules, [])
        self._rules = rules
        self._trips = trips
        self._watched = watched
        self._threads = threads
        self._options = options
        self._assignments: list[Assignment] = []
        self._cars_alone = np.zeros(0)
        self._turning_alone = np.zeros(len(trips))

    @property
    def gap(self) -> float:
        return max(assignment.gap for assignment in self._assignments)

    @property
    def road_trips(self) -> Floats:
        hourly = [trips.cars[trips.origin != trips.destination].sum() for trips in self._trips]
        return self._rules.periods.minutes / 60 * hourly

    def cars(self, belief: Belief = "total") -> Floats:
        if belief == "total":
            return np.array([assignment.flow for assignment in self._assignments])
        return self._cars_alone if belief == "partial" else np.zeros_like(self._cars_alone)

    def car_minutes(self, belief: Belief = "total") -> Floats:
        hourly = (self.cars(belief) * self.roads(belief).minutes).sum(axis=1)
        if belief != "free-flow":
            hourly += self._turning() if belief == "total" else self._turning_alone
        return self._rules.periods.minutes / 60 * hourly

    def roads(self, belief: Belief = "total", *, respond: bool = True) -> LoadedRoads:
        if belief == "total":
            return LoadedRoads(self._rules, self.cars(), self.load, respond=respond)
        return LoadedRoads(self._rules, self.cars(belief), respond=False)

    def paths(self, period: int, pair: int) -> Sequence[tuple[Indices, float]]:
        """The search graph's links and the share of each path that a watched pair's cars take."""
        return paths_of(self._assignments[period], pair)

    def start(self) -> None:
        """Paths carry over, so all periods with no closure start from those of a middling one."""
        periods = range(len(self._trips))
        starts: list[Assignment | None] = [None for _ in periods]
        usual = np.flatnonzero(~self._rules.closed.any(axis=1)).tolist()
        if usual and self._options["method"] in ("pairwise", "logit"):
            by_cars = sorted(usual, key=lambda period: self._trips[period].cars.sum())
            middling = self._solve(by_cars[len(usual) // 2], None, self._threads)
            starts = [middling if period in usual else None for period in periods]
        twins = [next(other for other in periods if self._are_alike(other, period)) for period in periods]
        distinct = sorted(set(twins))
        solved = dict(zip(distinct, self._solve_all(distinct, [starts[period] for period in distinct]), strict=True))
        self._assignments = [solved[twin] for twin in twins]
        self._cars_alone, self._turning_alone = self.cars(), self._turning()

    def equilibrate(self, load: Load) -> None:
        """Let the cars find their way around this load. Only periods in which it is new, or unsettled, are solved."""
        same = (load.flow == self.load.flow).all(axis=1) & (load.parked == self.load.parked).all(axis=1)
        periods = [period for period, last in enumerate(self._assignments) if not (same[period] and last.converged)]
        self.load = load
        solved = self._solve_all(periods, [self._assignments[period] for period in periods])
        for period, assignment in zip(periods, solved, strict=True):
            self._assignments[period] = assignment

    def state(self) -> dict[str, Any]:
        found = [field.name for field in dataclasses.fields(Assignment) if field.name not in ("network", "trips")]
        assignments = [{name: getattr(assignment, name) for name in found} for assignment in self._assignments]
        alone = {"cars_alone": self._cars_alone, "turning_alone": self._turning_alone}
        return {"load": self.load, **alone, "assignments": assignments}

    def restore(self, state: Mapping[str, Any]) -> None:
        self.load = state["load"]
        self._cars_alone = state["cars_alone"]
        self._turning_alone = state.get("turning_alone", self._turning_alone)
        self._assignments = [
            Assignment(self._network_in(period), self._trips[period], **found)
            for period, found in enumerate(state["assignments"])
        ]

    def _are_alike(self, one: int, other: int) -> bool:
        """Whether two periods would be given the same assignment, and all of its paths are kept."""
        if self._options["method"] not in ("pairwise", "logit"):
            return one == other
        by_period = [self._rules.closed, *self.load, *(self._rules.delays or ())]
        same_cars = np.array_equal(self._trips[one].cars, self._trips[other].cars)
        return same_cars and all(np.array_equal(values[one], values[other]) for values in by_period)

    def _turning(self) -> Floats:
        """For each period, the minutes that an hour's cars spend in turns."""
        minutes = self._rules.graph.turn_minutes
        return np.array([(solver_state(assignment).turn_flow * minutes).sum() for assignment in self._assignments])

    def _network_in(self, period: int) -> Network:
        """The network as that period's cars find it, with its closures and its parked trucks."""
        network = self._rules.network_in(period)
        closed = self._rules.closed[period]
        if not closed.any() and not self.load.parked[period].any():
            return network
        return with_costs(
            network,
            capacity=network.capacity * (1 - self._rules.capacity_lost(self.load.parked[period])),
            free_flow_minutes=np.where(closed, CLOSED_MINUTES, network.free_flow_minutes),
            b=np.where(closed, 0.0, network.b),
        )

    def _solve_all(self, periods: Sequence[int], starts: Sequence[Assignment | None]) -> list[Assignment]:
        threads_each = self._threads if len(periods) == 1 else 1
        with workers(self._threads) as each:
            return each(lambda period, start: self._solve(period, start, threads_each), periods, starts)

    def _solve(self, period: int, start: Assignment | None, threads: int) -> Assignment:
        return assign(
            self._network_in(period),
            self._trips[period],
            preload=self.load.flow[period],
            keep_paths=self._watched[period],
            start=start,
            threads=threads,
            **self._options,
        )
