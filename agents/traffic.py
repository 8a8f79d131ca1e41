"""The cars' equilibrium in every period, kept from day to day."""

from collections.abc import Sequence

import numpy as np

from ..scenarios import Scenario
from ..sim.arrays import Floats, Ints
from ..sim.roads import Roads
from ..sim.threads import workers
from ..sim.traffic import Assignment, assign


class Traffic:
    """`assignments[period]` is the cars' equilibrium around the flow `trucks[period]`."""

    def __init__(self, scenario: Scenario, watched: Sequence[Ints], threads: int | None) -> None:
        """`watched` has, for each period, the pairs of zones whose paths the car agents need."""
        self._scenario, self._watched, self._threads = scenario, watched, threads
        self._trips = scenario.trips
        self.trucks = np.zeros((len(self._trips), scenario.network.link_count))
        self.assignments: list[Assignment] = []

    @property
    def cars(self) -> Floats:
        """Cars an hour [period, link]."""
        return np.array([assignment.flow for assignment in self.assignments])

    @property
    def gap(self) -> float:
        """The largest relative gap of any period."""
        return max(assignment.gap for assignment in self.assignments)

    def roads(self, *, respond: bool = True) -> Roads:
        """The roads under these cars and trucks."""
        return Roads(self._scenario.network, self._scenario.periods, self.cars + self.trucks, respond=respond)

    def start(self) -> None:
        """Find the equilibrium without trucks. Paths carry over, so all periods start from those of a middling one."""
        seed = None
        if self._scenario.settings.traffic.method in ("pairwise", "logit"):
            middling = int(
                np.argsort([trips.cars.sum() for trips in self._trips], kind="stable")[len(self._trips) // 2]
            )
            seed = self._solve(middling, None, self._threads)
        self.assignments = self._solve_all(range(len(self._trips)), [seed] * len(self._trips))

    def equilibrate(self, trucks: Floats) -> None:
        """Let the cars of each period in which the trucks' flow is new, or that has not settled, find their way."""
        periods = [
            period
            for period, assignment in enumerate(self.assignments)
            if not (assignment.converged and np.array_equal(trucks[period], self.trucks[period]))
        ]
        self.trucks = trucks
        solved = self._solve_all(periods, [self.assignments[period] for period in periods])
        for period, assignment in zip(periods, solved, strict=True):
            self.assignments[period] = assignment

    def _solve_all(self, periods: Sequence[int], starts: Sequence[Assignment | None]) -> list[Assignment]:
        threads_each = self._threads if len(periods) == 1 else 1
        with workers(self._threads) as each:
            return each(lambda period, start: self._solve(period, start, threads_each), periods, starts)

    def _solve(self, period: int, start: Assignment | None, threads: int | None) -> Assignment:
        settings = self._scenario.settings
        return assign(
            self._scenario.network,
            self._trips[period],
            gap=settings.equilibrium.car_gap,
            preload=self.trucks[period],
            keep_paths=self._watched[period],
            start=start,
            threads=threads,
            **settings.traffic.model_dump(include={"method", "dispersion", "toll_weight", "distance_weight"}),
        )
