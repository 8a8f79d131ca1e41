"""A carrier from day to day: it looks for a better plan than the one in use, and changes if it gains."""

from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import Any

import mesa
import numpy as np
import pandas as pd

from ...sim.arrays import Floats
from ...sim.driving.loaded_roads import LoadedRoads
from ...sim.driving.truck_skims import TruckSkims
from ...sim.periods import in_the_day
from ...sim.routing.parts import Terms
from ...sim.routing.plan import Plan, Unserved
from ...sim.routing.problem import RoutingProblem
from ...sim.routing.timeline import earliest_begin
from .beliefs import Behaviour
from .carrier_inputs import CarrierInputs
from .departures import step_off_edge
from .gain import Gain, gain
from .garage import Garage
from .planner import Planner
from .problems import ShortLegs
from .trial import Trial, appraise
from .warm_start import earlier_tours

# Each further search of a day that seems settled is made if the best gain so far is above this part of the tolerance.
SEARCH_AGAIN_ABOVE = (0.0, 0.3, 0.5, 0.5)


class Dispatcher:
    """Keeps the plan in use, in its `garage` and `unserved`, and the `gain` of the best other one that it knows.

    `first_iterations` are the steps of its first search, for each customer. With none, it keeps its first start.
    """

    def __init__(self, model: mesa.Model, inputs: CarrierInputs, behaviour: Behaviour) -> None:
        self.inputs = inputs
        self.garage = Garage(model, inputs)
        self.unserved: Sequence[Unserved] = ()
        self.gain = Gain()
        self.first_iterations = inputs.settings.search.first_iterations
        self._planner = Planner(inputs, behaviour)
        self._settings = inputs.settings
        self._tolerance = inputs.settings.equilibrium
        self._proposal = Plan((), (), 0.0)

    @property
    def terms(self) -> Terms:
        """The prices and limits by which it judges its tours."""
        return self._planner.terms

    def first_plan(self, skims: TruckSkims, earlier: Sequence[pd.DataFrame]) -> Trial:
        """Propose a plan, starting from the most promising of the tours in these tables of stops."""
        self._planner.find_alternatives(skims.roads)
        problems = self._planner.problems_on(skims)
        starts = [tours for stops in earlier if (tours := earlier_tours(self.inputs, stops))]
        effort = self.first_iterations
        if not effort:
            starts, effort = starts[:1], 0 if starts else self._settings.search.first_iterations
        start = self._planner.best_start(problems(ShortLegs.NONE), starts)
        return self._planner.propose(problems, self._current(skims.roads), start, self._seeds(0, 0), effort).trial

    def review(self, skims: TruckSkims, day: int) -> None:
        """Find what it would gain by other departures, or by the plan that a search finds. Nothing changes yet."""
        self._planner.margins.forget(left.customer for left in self.unserved)
        problems = self._planner.problems_on(skims)
        current = self._current(skims.roads)
        self._proposal, found = self._search(problems, current, self._seeds(day, 0))
        self.gain = max(found, gain(current, self._planner.retimed(current), self._tolerance))

    def confirm(self, skims: TruckSkims, day: int) -> None:
        """After `review`, search again with other seeds, and keep the best proposal.

        The nearer the best gain is to the tolerance, the likelier another search is to pass it, so the more are made.
        """
        problems = self._planner.problems_on(skims)
        current = self._current(skims.roads)
        for number, nearness in enumerate(SEARCH_AGAIN_ABOVE, 1):
            is_near = not nearness or self.gain.exceeds(self._tolerance, nearness)
            if self.gain.exceeds(self._tolerance) or not is_near:
                return
            plan, found = self._search(problems, current, self._seeds(day, number))
            if found > self.gain:
                self._proposal, self.gain = plan, found

    def take_turn(self, roads: LoadedRoads) -> LoadedRoads | None:
        """Change if that still gains, now that others have moved; if so, return the roads that it leaves."""
        if not self.gain.is_worth_taking(self._tolerance):
            return None
        current = self._current(roads)
        options = self._planner.retimed(current), self._planner.try_out(self._proposal, current)
        best = max(options, key=lambda trial: gain(current, trial, self._tolerance))
        if not gain(current, best, self._tolerance).is_worth_taking(self._tolerance):
            return None
        self.adopt(best)
        return best.roads

    def adopt(self, trial: Trial) -> None:
        """Make a tried plan the one in use."""
        self.unserved = trial.unserved
        self.garage.hand_out(trial)

    def step_off_edges(self, roads: LoadedRoads, surplus: Floats, random: Random) -> None:
        """Shift each truck that may choose its time, and whose load was assigned to another period than it drove in.

        `surplus` is the load driven less the load assigned, [period, link].
        """
        periods = roads.rules.periods
        for truck, tour, planned in self.garage.on_duty:
            kind = self.terms.fleet[tour.truck_type]
            _, links, enter, _ = roads.rules.passages(truck.driven or planned)
            own = surplus[periods.index(enter), links]
            miscounted = np.where(in_the_day(periods, enter), own > 0, own < 0)
            if kind.departure is None and miscounted.any():
                truck.take(tour, step_off_edge(roads, planned, earliest_begin(self.terms, tour), random))

    def state(self) -> dict[str, Any]:
        """All that it carries from one day to the next, but for its trucks' few paths."""
        return {
            "terms": self.terms,
            "margins": list(self._planner.margins.learnt.items()),
            "plans": (self.unserved, self.gain, self._proposal),
            "trucks": self.garage.state(),
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        """Take up such a state."""
        self._planner.margins.learnt = dict(state["margins"])
        self.unserved, self.gain, self._proposal = state["plans"]
        self.garage.restore(state["trucks"])

    def recall(self, state: Mapping[str, Any], first_roads: LoadedRoads, skims: TruckSkims) -> None:
        """Once the whole city is restored, work out again what the state leaves out. One of version 1 has no terms."""
        self._planner.find_alternatives(first_roads)
        if "terms" in state:
            self._planner.terms, self._planner.skims = state["terms"], skims
        else:
            self._planner.problems_on(skims)

    def _seeds(self, day: int, search: int) -> np.random.Generator:
        return np.random.default_rng([self._settings.seed, day, search, *self.inputs.name.encode()])

    def _search(
        self, problems: Callable[[ShortLegs], RoutingProblem], current: Trial, seeds: np.random.Generator
    ) -> tuple[Plan, Gain]:
        start = [driven.tour for driven in current.tours]
        plan, trial = self._planner.propose(problems, current, start, seeds, self._settings.search.daily_iterations)
        return plan, gain(current, trial, self._tolerance)

    def _current(self, roads: LoadedRoads) -> Trial:
        on_duty = self.garage.on_duty
        tours, drives = [duty.tour for duty in on_duty], [duty.planned for duty in on_duty]
        return appraise(self.terms, roads, tours, drives, self.unserved)
