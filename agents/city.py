"""The Mesa model, whose step is a day."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Self

import mesa
import numpy as np
import pandas as pd
import simpy

from ..scenarios import Scenario
from ..sim.roads import Roads, truck_load
from ..sim.threads import thread_count, workers
from .car import sample_cars
from .carrier import Carrier
from .equilibrium import COLUMNS, Test, allowed_seconds, judge, load_difference
from .records import day_figures, day_tables, finished_run
from .run import Day, Run
from .traffic import Traffic
from .truck import Truck

MOST_SETTLING_ROUNDS = 12
ENOUGH_SETTLING_ROUNDS = 2
# On a day that is no equilibrium, a truck looks for new paths once it can save this share of its allowance. Were it
# to wait for the whole, many would sit just under it, and each day's small changes would tip a few over.
RESTLESS = 0.2


class Progress(NamedTuple):
    """How far a run is: `done` of the `total` steps in this `stage` of this day. A day's last report has its `row`."""

    day: int
    stage: str
    done: int = 0
    total: int = 0
    row: Mapping[str, Any] | None = None


class City(mesa.Model):
    """Cars, trucks and carriers on a scenario's roads. `step` simulates a day; `running` ends with the last one.

    Its arguments are those of `simulate`. Once a day has been simulated, `result` gives the run so far.
    Use it in a `with` block if you make many, so that each is freed.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        start: pd.DataFrame | Sequence[pd.DataFrame] = (),
        carrier: type[Carrier] = Carrier,
        threads: int | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> None:
        super().__init__(rng=scenario.settings.seed)
        self.scenario = scenario
        self.day = 0
        self.carriers = [carrier(self, name) for name in scenario.carriers]
        self._commutes, watched = sample_cars(self, scenario)
        self.cars = [car for commute in self._commutes for car in commute.cars]
        self._starts = [start] if isinstance(start, pd.DataFrame) else start
        self._threads, self._progress = thread_count(threads), progress or (lambda _: None)
        self._traffic = Traffic(scenario, watched, self._threads)
        self._tolerance = scenario.settings.equilibrium
        self._cars_alone = np.zeros(0)  # their flows before there were trucks
        self._tests: dict[str, Test] = {}
        self._days: list[dict[str, Any]] = []
        self._first_day: Day | None = None
        self._changed = {"trucks_changed": 0, "carriers_changed": 0}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        getattr(mesa.Agent, "_ids", {}).pop(self, None)  # Mesa 3.3 would keep the model alive through this

    @property
    def trucks(self) -> list[Truck]:
        """The trucks that have a tour."""
        return [truck for carrier in self.carriers for truck in carrier.trucks]

    @property
    def converged(self) -> bool:
        """Whether the last day passed every test of equilibrium."""
        return bool(self._tests) and all(test["passed"] for test in self._tests.values())

    def step(self) -> None:
        """Simulate a day: those who found a gain yesterday move, traffic settles, all drive, and all look for gains."""
        self.day += 1
        self.random.seed(f"{self.scenario.settings.seed} {self.day}")  # so that a day needs no state from the last
        if self.day == 1:
            self._make_first_plans()
        else:
            self._take_turns()
        roads = self._settle_traffic()
        cars_changed = sum(commute.follow(self._traffic.assignments[commute.period]) for commute in self._commutes)
        self._drive(roads)
        self._review()
        self._record(cars_changed)
        self.running = not self.converged and self.day < self._tolerance.max_days

    def result(self) -> Run:
        """The last day's tables, and the run's summary."""
        if self._first_day is None:
            raise RuntimeError("No day has been simulated yet. Call step() first.")
        return finished_run(self, self._first_day if self.day == 1 else day_tables(self), self._first_day)

    def _believed_roads(self, planning: str) -> Roads:
        """The roads that carriers and trucks plan on."""
        if planning == "total":
            return self._traffic.roads()
        flow = self._cars_alone * (planning == "partial")
        return Roads(self.scenario.network, self.scenario.periods, flow, respond=False)

    def _make_first_plans(self) -> None:
        """No truck has driven yet, so at most the cars' traffic is known."""
        self._progress(Progress(self.day, "finding the cars' equilibrium"))
        self._traffic.start()
        self._cars_alone = self._traffic.cars
        roads = self._believed_roads(
            "free-flow" if self.scenario.settings.freight.planning == "free-flow" else "partial"
        )
        router = roads.router()
        self._for_each_carrier("planning tours", lambda carrier: carrier._plan(roads, router, self._starts))
        for carrier in self.carriers:
            carrier._take_turn(roads, first=True)

    def _take_turns(self) -> None:
        """One at a time, each sees the link times that the moves before it left. All at once, they would oscillate."""
        self._progress(Progress(self.day, "changing plans and paths"))
        roads = self._believed_roads(self.scenario.settings.freight.planning)
        before = {truck: truck.duty for truck in self.trucks}
        restless = [
            truck
            for truck in self.trucks
            if 60 * truck.saving_minutes > RESTLESS * allowed_seconds(truck, self._tolerance)
        ]
        replanned = 0
        for carrier in self._in_random_order(
            [carrier for carrier in self.carriers if carrier._gain.matters(self._tolerance)]
        ):
            duties = [truck.duty for truck in carrier.trucks]
            roads = carrier._take_turn(roads)
            replanned += len(duties) != len(carrier.trucks) or any(
                old is not truck.duty for old, truck in zip(duties, carrier.trucks, strict=False)
            )
        for truck in self._in_random_order([truck for truck in restless if truck.duty]):
            truck.change_paths(roads)
        moved = sum(not _same_day(before.get(truck), truck.duty) for truck in {*before, *self.trucks})
        self._changed = {"trucks_changed": moved, "carriers_changed": replanned}

    def _settle_traffic(self) -> Roads:
        """Equilibrate the cars around the trucks, and time the trucks among the cars, until the two agree."""
        self._progress(Progress(self.day, "settling traffic"))
        network, periods, trucks = self.scenario.network, self.scenario.periods, self.trucks
        load = truck_load(network, periods, (truck.planned for truck in trucks if truck.planned))
        rounds = 0
        while True:
            self._traffic.equilibrate(load)
            roads, rounds = self._traffic.roads(), rounds + 1
            load = truck_load(network, periods, (roads.drive(truck.duty.itinerary) for truck in trucks if truck.duty))
            allowed = self._tolerance.road_load * (1 if rounds >= ENOUGH_SETTLING_ROUNDS else 0.1)
            if load_difference(load, self._traffic.trucks) <= allowed or rounds == MOST_SETTLING_ROUNDS:
                return roads

    def _drive(self, roads: Roads) -> None:
        self._progress(Progress(self.day, "driving the day"))
        departures: list[tuple[float, Callable[[simpy.Environment, Roads], Iterator[simpy.Event]]]]
        departures = [(truck.duty.itinerary.depart, truck.work) for truck in self.trucks if truck.duty]
        departures += [(car.depart, car.drive) for car in self.cars]
        departures.sort(key=lambda departure: departure[0])
        env = simpy.Environment(departures[0][0] if departures else 0.0)

        def dispatch() -> Iterator[simpy.Event]:
            for depart, process in departures:
                yield env.timeout(max(depart - env.now, 0.0))
                env.process(process(env, roads))  # pyright: ignore[reportArgumentType]

        env.process(dispatch())  # pyright: ignore[reportArgumentType]
        env.run()

    def _review(self) -> None:
        """Everyone looks for a gain on the same roads, which no one changes yet."""
        roads = self._believed_roads(self.scenario.settings.freight.planning)
        router = roads.router()

        def review(carrier: Carrier) -> None:
            for truck in carrier.trucks:
                assert truck.duty
                truck.planned = roads.drive(truck.duty.itinerary)
                truck.review_paths(roads)
            carrier._review(roads, router, self.day)

        self._for_each_carrier("looking for better plans", review)
        trucks = self.trucks
        driven = truck_load(
            self.scenario.network, self.scenario.periods, (truck.driven for truck in trucks if truck.driven)
        )
        gains = [carrier._gain for carrier in self.carriers]
        self._tests = judge(
            self._traffic.gap, load_difference(driven, self._traffic.trucks), trucks, gains, self._tolerance
        )

    def _record(self, cars_changed: int) -> None:
        row = {"day": self.day, "converged": self.converged, **day_figures(self), "cars_changed": cars_changed}
        row |= self._changed | {COLUMNS[name]: test["figure"] for name, test in self._tests.items()}
        self._days.append(row | {"truck_allowed_seconds": self._tests["trucks"]["tolerance"]})
        self._first_day = self._first_day or day_tables(self)
        self._progress(Progress(self.day, "done", row=self._days[-1]))

    def _for_each_carrier(self, stage: str, work: Callable[[Carrier], None]) -> None:
        finished: list[Carrier] = []

        def report(carrier: Carrier) -> None:
            work(carrier)
            finished.append(carrier)
            self._progress(Progress(self.day, stage, len(finished), len(self.carriers)))

        self._progress(Progress(self.day, stage, 0, len(self.carriers)))
        with workers(self._threads) as each:
            each(report, sorted(self.carriers, key=lambda carrier: -len(carrier._orders.customers)))

    def _in_random_order(self, agents: Sequence[Any]) -> list[Any]:
        return self.random.sample(agents, len(agents))


def _same_day(old: Any, new: Any) -> bool:
    if old is None or new is None:
        return old is new
    return all(np.array_equal(one, other) for one, other in zip(old.itinerary, new.itinerary, strict=True))


def simulate(
    scenario: Scenario,
    *,
    start: pd.DataFrame | Sequence[pd.DataFrame] = (),
    carrier: type[Carrier] = Carrier,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Run:
    """Repeat the day until neither cars nor trucks want to change, or until `equilibrium.max_days`.

    Args:
        start: an earlier run's `stops`, whose tours the first search starts from; of several, each carrier's best.
        carrier: the class of the carriers, for a behaviour of your own.
        threads: by default one for each core. The result is the same on any number.
        progress: called as each stage advances, from any of those threads.
    """
    with City(scenario, start=start, carrier=carrier, threads=threads, progress=progress) as city:
        city.run_model()
        return city.result()
