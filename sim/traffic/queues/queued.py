"""The queue model of a day's traffic: from the static model's paths, cars move toward a dynamic equilibrium."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...driving.itinerary import Drive
from ...driving.load import Load
from ...driving.loaded_roads import LoadedRoads
from ...driving.queued_roads import LinkQueues, QueuedRoads, with_notice
from ...driving.road_rules import RoadRules
from ...threads import workers
from ...times.step_times import StepTimes
from ..model import Belief
from ..static import StaticTraffic
from .best_paths import CarCosts
from .cars import CarTrips, Routes, spread_over
from .forecast import new_forecast
from .gap import Savings, savings
from .links import QueueLinks, queue_links
from .loaded_day import DayPlan, LoadedDay
from .moves import Mover
from .recording import Recording, step_times
from .rolling_horizon import RollingHorizon
from .steering import AsTheyDepart, Steering
from .vehicles import closures_of

MOST_FIRST_LOADINGS = 60
MOST_LATER_LOADINGS = 8
# These are shares of the tolerance. Cars move until a sample's gap is within an aim. The first leaves room for trucks.
FIRST_AIM = 0.6
LATER_AIM = 0.95
REHEARSED_AIM = 0.85  # where cars need rehearsals, trucks upset the day whatever room is left for them
MOST_DRIFT = 0.5  # by which running times may differ from those of the flows that were driven
QUIET = 0.3  # where cars save less after a rehearsal, the next can wait
INERTIA = 1.5  # of its cost, that a car must save to move
SAMPLE = 12_000  # agents
LEAST_MOVING_SHARE = 0.4  # of the agents. In the nth round of moves, one in n reconsiders its path
STALLED_LOADINGS = 3
STALLED_SHARE = 0.93  # the gap has stalled if so many loadings have not cut it to this share


@dataclass(frozen=True)
class QueueOptions:
    """As the scenario's settings have them. `gap` is the tolerance."""

    gap: float = 0.01
    spillback: bool = False
    capacity_scale: float = 1.0
    toll_weight: float = 0.0
    distance_weight: float = 0.0
    seed: int = 1


class _Draw(IntEnum):
    """Each has its own random numbers. A gap that was sampled among those who have just moved would be too low."""

    PATHS = 0
    MOVERS = 1
    GAP = 2


class Gaps(NamedTuple):
    """The relative gap of the whole `day`, and of the cars that depart in the `worst_hour`, which has its start."""

    day: float
    worst_hour: float
    worst_hour_start: float


class QueuedTraffic:
    """Drives these `cars`, who start on the paths of the `static` model. `day` is the last that was loaded."""

    def __init__(
        self, rules: RoadRules, cars: CarTrips, static: StaticTraffic, options: QueueOptions, threads: int
    ) -> None:
        self.load = Load.of(rules, [])
        self.road_trips = static.road_trips
        self.moves = 0
        self.day: LoadedDay
        self._rules = rules
        self._cars = cars
        self._static = static
        self._options = options
        self._threads = threads
        self._gaps: Gaps | None = None
        self._rehearses = False
        self._links = queue_links(
            rules, cars_per_agent=cars.weight, capacity_scale=options.capacity_scale, spillback=options.spillback
        )
        self._alone: Recording
        self._minutes_alone: Floats

    @property
    def gaps(self) -> Gaps:
        """Of every agent, and not of a sample."""
        if self._gaps is None:
            agents = np.arange(len(self._cars.depart))
            everyone = self._savings(agents)
            start = self._rules.periods.edges[0]
            hours = start + 60 * ((self._cars.depart[everyone.agents] - start) // 60)
            by_hour = [(everyone.gap(hours == hour), float(hour)) for hour in np.unique(hours)]
            self._gaps = Gaps(everyone.gap(), *max(by_hour, default=(0.0, float(start))))
        return self._gaps

    @property
    def gap(self) -> float:
        """That of the day, unless the running times are further than that from those of the flows."""
        return max(self.gaps.day, self.day.drift)

    def cars(self, belief: Belief = "total") -> Floats:
        cars = self._recording(belief).cars.T
        return np.zeros_like(cars) if belief == "free-flow" else cars

    def car_minutes(self, belief: Belief = "total") -> Floats:
        if belief != "total":
            return self._minutes_alone * (belief == "partial")
        minutes = np.bincount(self._cars.period, self.day.cars.minutes, len(self.road_trips))
        return self._cars.weight * minutes.astype(np.float64)

    def roads(self, belief: Belief = "total", *, respond: bool = True) -> LoadedRoads:
        if belief == "free-flow":
            return LoadedRoads(self._rules, self.cars(belief), respond=False)
        recording = self._recording(belief)
        steps = step_times(self._rules, recording)
        queues = LinkQueues(steps, recording.running_minutes, recording.inflow, self._links.capacity)
        if belief == "total":
            return QueuedRoads(self._rules, self.load, queues, respond=respond)
        return QueuedRoads(self._rules, Load.of(self._rules, []), queues, respond=False)

    def start(self) -> None:
        """Find the equilibrium without trucks."""
        self._static.start()
        routes = spread_over(self._cars, self._static.paths, self._random(_Draw.PATHS))
        plan = DayPlan(routes, self._static.cars().T.copy())
        self._drive(self._without_spillback(plan) if self._options.spillback else plan, self._links)
        self._iterate(FIRST_AIM, MOST_FIRST_LOADINGS, np.inf)
        self._alone, self._minutes_alone = self.day.recording, self.car_minutes()

    def settle(self, planned: Sequence[Drive], load_tolerance: float) -> list[Drive]:
        """Drive these trucks among the cars, who move until both agree. Returns how the trucks drive."""
        has_failed = self._gaps is not None and self.gap > self._options.gap
        day = self.day
        assigned = self._keeping_places(planned)
        more = Load.of(self._rules, assigned).flow - Load.of(self._rules, day.plan.assigned).flow
        plan = DayPlan(day.plan.routes, day.plan.flow + more.T, [drive.itinerary for drive in planned], assigned)
        self._drive(plan, self._links)
        self._iterate(FIRST_AIM if has_failed else LATER_AIM, MOST_LATER_LOADINGS, load_tolerance)
        return self.day.drives

    def state(self) -> dict[str, Any]:
        """A loading follows from its plan, so it is driven again and not saved."""
        routes, flow, trucks, assigned = self.day.plan
        queues = {
            "plan": (tuple(routes), flow, list(trucks), list(assigned)),
            "alone": tuple(self._alone),
            "minutes_alone": self._minutes_alone,
            "moves": self.moves,
            "rehearses": self._rehearses,
            "gaps": tuple(self.gaps),
        }
        return {"queues": queues}

    def restore(self, state: Mapping[str, Any]) -> None:
        queues = state["queues"]
        routes, *rest = queues["plan"]
        self._drive(DayPlan(Routes(*routes), *rest), self._links)
        self._alone, self._minutes_alone = Recording(*queues["alone"]), queues["minutes_alone"]
        self.moves = queues["moves"]
        self._rehearses = queues.get("rehearses", False)
        self._gaps = Gaps(*queues["gaps"])

    def _without_spillback(self, plan: DayPlan) -> DayPlan:
        """The static paths overload some links by far, and could lock a network that has an equilibrium."""
        self._drive(plan, self._links._replace(storage=np.full_like(self._links.storage, np.inf)))
        self._iterate(1.0, MOST_LATER_LOADINGS, np.inf)
        return self.day.plan

    def _recording(self, belief: Belief) -> Recording:
        return self.day.recording if belief == "total" else self._alone

    def _random(self, purpose: _Draw) -> np.random.Generator:
        return np.random.default_rng([self._options.seed, self.moves, purpose])

    def _drive(self, plan: DayPlan, links: QueueLinks, steering: Steering | None = None) -> None:
        rules = self._rules
        self.day = LoadedDay(rules, links, self._cars, plan, steering)
        places_any = rules.scale > 1 or rules.parking_share > 0
        self.load = Load.of(rules, plan.assigned if places_any else self.day.drives)
        self._gaps = None

    def _iterate(self, aim: float, most_loadings: int, load_tolerance: float) -> None:
        """Drive the day again until the cars have come to rest, and it is as it was assigned."""
        gaps = []
        for _ in range(most_loadings - 1):
            day = self.day
            gaps.append(self._savings(self._sample(SAMPLE, _Draw.GAP)).gap() / self._options.gap)
            if _has_stalled(gaps) and gaps[-1] > LATER_AIM and not self._rehearses:
                self._rehearses, gaps = True, gaps[-1:]
            gap_aim, drift_aim = (max(aim, REHEARSED_AIM), LATER_AIM) if self._rehearses else (aim, MOST_DRIFT)
            at_rest = gaps[-1] <= gap_aim or _has_stalled(gaps)
            is_misplaced = Load.of(self._rules, day.drives).difference(self.load) > load_tolerance
            if at_rest and not is_misplaced and day.drift <= drift_aim * self._options.gap:
                return
            assigned = day.drives if is_misplaced else day.plan.assigned
            plan = day.plan._replace(flow=day.recording.flow, assigned=assigned)
            # Any change upsets the queues, so cars that are not well within the tolerance keep up with it.
            self._drive(plan, day.links, self._steering() if self._rehearses or gaps[-1] > FIRST_AIM else None)

    def _keeping_places(self, planned: Sequence[Drive]) -> list[Drive]:
        """The followers of a truck whose plan is unchanged stay where they are, or no day would be like the last."""

        def plan_of(drive: Drive) -> tuple[float, bytes, bytes, bytes]:
            itinerary = drive.itinerary
            stops = itinerary.first_link.tobytes(), itinerary.service_minutes.tobytes() + itinerary.holds.tobytes()
            return itinerary.begin, itinerary.links.tobytes(), *stops

        placed: dict[tuple[float, bytes, bytes, bytes], list[Drive]] = {}
        for drive in self.day.plan.assigned:
            placed.setdefault(plan_of(drive), []).append(drive)
        return [(placed.get(plan_of(drive)) or [drive]).pop(0) for drive in planned]

    def _sample(self, size: float, purpose: _Draw) -> Ints:
        """About so many of the agents."""
        count = len(self._cars.depart)
        return np.flatnonzero(self._random(purpose).random(count) * count < size)

    def _steering(self) -> Steering:
        day = self.day
        self.moves += 1
        mover = Mover(self._rules.graph.graph, self._cars, INERTIA * self._options.gap)
        if self._rehearses:
            return RollingHorizon(mover, day, self._costs, QUIET * self._options.gap, self._random(_Draw.MOVERS))
        agents = self._sample(max(1 / self.moves, LEAST_MOVING_SHARE) * len(self._cars.depart), _Draw.MOVERS)
        links = day.links._replace(running=day.links.running + day.running_change)
        forecast = new_forecast(links, self._costs(day.next_steps), day.recording, day.share_lost)
        return AsTheyDepart(mover, agents, forecast, day.backlog)

    def _savings(self, agents: Ints) -> Savings:
        with workers(self._threads) as each:
            return savings(self._rules.graph.graph, self._costs(self.day.steps), self.day.cars, agents, each)

    def _costs(self, steps: StepTimes) -> CarCosts:
        rules, options = self._rules, self._options
        fixed = options.toll_weight * rules.network.toll + options.distance_weight * rules.network.length_km
        return CarCosts(steps, rules.graph.with_turns(fixed), with_notice(rules.packed_bans), closures_of(rules))


def _has_stalled(gaps: Sequence[float]) -> bool:
    """Agents are lumps, so the gap has a floor. Whether that is within the tolerance is for the day's test to say."""
    earlier, lately = gaps[:-STALLED_LOADINGS], gaps[-STALLED_LOADINGS:]
    return bool(earlier) and min(lately) > STALLED_SHARE * min(earlier)
