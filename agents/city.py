"""The Mesa model, whose step is a day."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import mesa
import numpy as np
import pandas as pd
from mesa.agent import AgentSet

from ..scenarios.scenario import Scenario, rules_of
from ..sim import ticker
from ..sim.driving.itinerary import Drive
from ..sim.driving.load import Load
from ..sim.driving.loaded_roads import LoadedRoads
from ..sim.driving.truck_skims import TruckSkims
from ..sim.memory import LARGE_CITY, hand_back_memory
from ..sim.routing.packed.rules import visit_loads
from ..sim.threads import thread_count, workers
from ..sim.traffic.model import TrafficModel
from ..sim.warm_ups import expect_a_run
from .carrier import Carrier, carrier_state, dispatcher_of, restore_carrier
from .loop.equilibrium import Test, all_passed, judge, truck_test
from .loop.moves import Moves, count_changed, move_carriers, move_trucks
from .loop.road_users import road_users
from .model import ScenarioModel
from .progress import Progress
from .results.daily_figures import DailyFigures, day_row
from .results.day_tables import day_tables
from .results.run import Day, Run
from .results.run_tables import finished_run
from .settled import SettledCarrier, SettledCity
from .truck import Truck

T = TypeVar("T")
# After the first day, trucks change paths and traffic settles up to so many times before carriers search again.
MOST_PATH_ROUNDS = 6
Seed = int | np.integer | Sequence[int] | np.random.SeedSequence | np.random.BitGenerator | np.random.Generator


class City(ScenarioModel):
    """Cars, trucks and carriers on a scenario's roads. `step` simulates a day; `running` ends with the last one.

    Its arguments are those of `simulate`, and Mesa's `rng`, which takes the place of the scenario's seed.
    `datacollector` has a row for each day, and once a day has been simulated, `result` gives the run so far. A city can
    be pickled, all but its `progress`. Use it in a `with` block if you make many, so that each is freed.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        start: pd.DataFrame | Sequence[pd.DataFrame] = (),
        carrier: type[Carrier] = Carrier,
        threads: int | None = None,
        progress: Callable[[Progress], None] | None = None,
        rng: Seed | None = None,
    ) -> None:
        super().__init__(
            scenario if rng is None else scenario.replace({"seed": _whole_seed(rng)}), thread_count(threads)
        )
        self.day = 0
        self.carriers = [carrier(self, name) for name in scenario.carriers]
        self._users = road_users(self, self._threads)
        self.cars = self._users.cars
        self._daily = DailyFigures()
        self.datacollector = self._daily.collector
        self._settings = self.scenario.settings
        self._rules = rules_of(self.scenario)
        self._starts = [start] if isinstance(start, pd.DataFrame) else start
        self._progress = progress
        self._traffic: TrafficModel = self._users.traffic
        self._tests: dict[str, Test] = {}
        self._first_day: Day | None = None
        loads = [visit_loads(dispatcher_of(carrier).terms) for carrier in self.carriers]
        expect_a_run(self._threads, self._settings.search.method, min(loads, default=0))

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_progress": None}

    @property
    def trucks(self) -> list[Truck]:
        """The trucks that have a tour."""
        return [truck for carrier in self.carriers for truck in carrier.trucks]

    @property
    def converged(self) -> bool:
        """Whether the last day passed every test of equilibrium."""
        return all_passed(self._tests)

    @ticker.working("simulating a day")
    def step(self) -> None:
        """Simulate a day: those who found a gain yesterday move, traffic settles, all drive, and all look for gains."""
        self.day += 1
        self.random.seed(f"{self._settings.seed} {self.day}")  # so that a day needs no state from the last
        moves = self._first_day_moves() if self.day == 1 else self._later_day_moves()
        self._report("driving the day")
        cars_changed = self._users.drive(self.trucks)
        self._review()
        self._record(cars_changed, moves)
        self.running = self._goes_on()

    def result(self) -> Run:
        """The last day's tables, and the run's summary."""
        if self._first_day is None:
            raise RuntimeError("No day has been simulated yet. Call step() first.")
        city = self._settled()
        last_day = self._first_day if self.day == 1 else day_tables(city)
        return finished_run(city, self._daily.rows, last_day, self._first_day)

    def _first_day_moves(self) -> Moves:
        self._report("finding the cars' equilibrium")
        self._start_traffic()
        skims = self._first_skims()
        trials = self._for_each_carrier(
            "planning tours", lambda carrier: dispatcher_of(carrier).first_plan(skims, self._starts)
        )
        self._group(self.carriers).do(lambda carrier: dispatcher_of(carrier).adopt(trials[carrier]))
        self._free(skims)
        self._report("settling traffic")
        self._settle()
        return Moves()

    def _start_traffic(self) -> None:
        self._traffic.start()

    def _first_skims(self) -> TruckSkims:
        return self._skims(self._first_roads())

    def _later_day_moves(self) -> Moves:
        self._report("changing plans and paths")
        tolerance = self._settings.equilibrium
        before = {truck: truck.duty for truck in self.trucks}
        roads = self._believed_roads()
        if not self._tests["roads"]["passed"]:
            surplus = self._driven_load().flow - self._traffic.load.flow
            self._group(self.carriers).do(
                lambda carrier: dispatcher_of(carrier).step_off_edges(roads, surplus, self.random)
            )
        roads, replanned = move_carriers(self._group(self.carriers), roads)
        self._report("settling traffic")
        for _ in range(MOST_PATH_ROUNDS):
            move_trucks(self._group(self.trucks), roads, tolerance)
            self._settle()
            roads = self._believed_roads()
            self._group(self.trucks).do("remember", roads).do("review_paths", roads)
            if truck_test(self.trucks, tolerance)["passed"]:
                break
        return Moves(count_changed(before, self.trucks), replanned)

    def _settle(self) -> None:
        trucks = self.trucks
        planned = [truck.planned for truck in trucks if truck.planned]
        drives = self._users.settle(planned)
        for truck, drive in zip(trucks, drives, strict=True):
            truck.driven = drive

    def _review(self) -> None:
        """Everyone looks for a gain on the same roads, which no one changes yet.

        One search can miss a gain by luck, so a day that seems to pass every test is searched again.
        """
        skims = self._skims(self._believed_roads())

        def review(carrier: Carrier) -> None:
            self._group(carrier.trucks).do("remember", skims.roads).do("review_paths", skims.roads)
            dispatcher_of(carrier).review(skims, self.day)

        def confirm(carrier: Carrier) -> None:
            dispatcher_of(carrier).confirm(skims, self.day)

        self._for_each_carrier("looking for better plans", review)
        self._judge()
        if self.converged:
            self._for_each_carrier("searching again", confirm)
            self._judge()
        if self.converged:
            self._free(skims)

    def _free(self, skims: TruckSkims) -> None:
        """The carriers keep their last skims, which in a large city take hundreds of megabytes."""
        if self._is_large:
            skims.free()
            hand_back_memory()

    @property
    def _is_large(self) -> bool:
        return self.scenario.network.link_count * len(self.scenario.periods) > LARGE_CITY

    def _judge(self) -> None:
        gains = [dispatcher_of(carrier).gain for carrier in self.carriers]
        road_load = self._driven_load().difference(self._traffic.load)
        self._tests = judge(self._traffic.gap, road_load, self.trucks, gains, self._settings)

    def _record(self, cars_changed: int, moves: Moves) -> None:
        city = self._settled()
        row = day_row(city, cars_changed, moves)
        self._daily.add(self, row)
        self._first_day = self._first_day or day_tables(city)
        self._report("done", row=row)

    def _goes_on(self) -> bool:
        return not self.converged and self.day < self._settings.equilibrium.max_days

    def _first_roads(self) -> LoadedRoads:
        """Before any truck has driven, at most the cars' traffic is known."""
        return self._traffic.roads("free-flow" if self._settings.freight.planning == "free-flow" else "partial")

    def _believed_roads(self) -> LoadedRoads:
        """The roads that carriers and trucks plan on."""
        roads = self._traffic.roads(self._settings.freight.planning)
        for drive in self._driven():
            roads.book(drive)
        return roads

    def _skims(self, roads: LoadedRoads) -> TruckSkims:
        return TruckSkims(roads, self._rules.truck_classes, self._settings.freight.buffer_minutes, self._threads)

    def _driven(self) -> list[Drive]:
        return [truck.driven for truck in self.trucks if truck.driven]

    def _driven_load(self) -> Load:
        return Load.of(self._rules.roads, self._driven())

    def _group(self, agents: Iterable[mesa.Agent]) -> AgentSet:
        return AgentSet(agents, random=self.random)

    def _for_each_carrier(self, stage: str, work: Callable[[Carrier], T]) -> dict[Carrier, T]:
        """Side by side on threads, the largest first."""
        results: dict[Carrier, T] = {}

        def work_and_report(carrier: Carrier) -> None:
            results[carrier] = work(carrier)
            self._report(stage, len(results), len(self.carriers))

        self._report(stage, 0, len(self.carriers))
        largest_first = sorted(self.carriers, key=lambda carrier: -len(dispatcher_of(carrier).inputs.customers))
        with workers(self._threads) as each:
            each(work_and_report, largest_first)
        return results

    def _report(self, stage: str, done: int = 0, total: int = 0, row: Mapping[str, Any] | None = None) -> None:
        if self._is_large and not done:
            hand_back_memory()
        ticker.stage(f"day {self.day}: {stage}" + (f", {done:,} of {total:,} carriers done" if total else ""))
        if self._progress:
            self._progress(Progress(self.day, stage, done, total, row))

    def _settled(self) -> SettledCity:
        carriers = [SettledCarrier.of(dispatcher_of(carrier), self._rules.roads) for carrier in self.carriers]
        return SettledCity(self.scenario, self.day, self._tests, self._traffic, carriers, self.cars, self._users.pairs)

    def _state(self) -> dict[str, Any]:
        return {
            "day": self.day,
            "days": self._daily.rows,
            "tests": self._tests,
            "first_day": self._first_day,
            **self._users.state(),
            "carriers": [carrier_state(carrier) for carrier in self.carriers],
        }

    def _restore(self, state: Mapping[str, Any]) -> None:
        self.day = self.steps = state["day"]
        self._tests = state["tests"]
        self._first_day = state["first_day"]
        self.running = self._goes_on()
        for row in state["days"]:
            self._daily.add(self, row)
        self._users.restore(state)
        saved = dict(zip(self.carriers, state["carriers"], strict=True))
        for carrier in self.carriers:
            restore_carrier(carrier, saved[carrier])
        first_roads = self._first_roads()
        skims = self._skims(self._believed_roads())
        self._group(self.trucks).do("remember", skims.roads)
        self._for_each_carrier(
            "resuming", lambda carrier: dispatcher_of(carrier).recall(saved[carrier], first_roads, skims)
        )


def settled(city: City) -> SettledCity:
    """The day that was simulated last, to be read."""
    return city._settled()


def city_state(city: City) -> dict[str, Any]:
    """All that a city carries to the next day, as numbers, arrays, tables and records. It shares the city's arrays."""
    return city._state()


def restore_city(city: City, state: Mapping[str, Any]) -> None:
    """Put a new city of the same scenario in such a state."""
    city._restore(state)


def _whole_seed(rng: Seed) -> int:
    """Searches and days each derive their own numbers from one whole number, which the results record."""
    if isinstance(rng, int | np.integer):
        return int(rng)
    return int(np.random.default_rng(rng).integers(2**31))
