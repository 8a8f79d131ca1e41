"""What keeps a customer from being served even on a tour of its own: the truck, the road, a ban or the traffic."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...scenarios.scenario import Scenario, rules_of
from ...sim.driving.loaded_roads import LoadedRoads
from ...sim.driving.road_rules import TruckClass
from ...sim.driving.truck_skims import TruckSkims
from ...sim.periods import Periods
from ...sim.routing.parts import Terms
from ...sim.routing.reasons import Prospect, SoloTours
from .carrier_inputs import CarrierInputs
from .clearways import keep_clear
from .margins import Margins
from .problems import ProblemMaker, ways_to_drive

BATCH = 100  # customers at a time, so that the matrices stay small


class Obstacles:
    """Finds the real obstacle by lifting one thing at a time, on the `roads` that carriers plan on or on empty ones."""

    def __init__(self, scenario: Scenario, roads: LoadedRoads | None = None) -> None:
        rules = rules_of(scenario).roads
        whole_day = replace(rules, periods=Periods(scenario.periods.edges[[0, -1]]), delays=rules.fastest_delays)
        self._empty = LoadedRoads(whole_day, np.zeros((1, scenario.network.link_count)), respond=False)
        self._roads = roads or self._empty
        self._early_minutes = scenario.settings.freight.buffer_minutes
        self._ban_names = rules_of(scenario).ban_names
        self._skims: dict[tuple[LoadedRoads, frozenset[TruckClass]], TruckSkims] = {}

    def of(self, inputs: CarrierInputs, terms: Terms, customers: Sequence[int]) -> dict[int, str]:
        """A sentence for each of these customers that has an obstacle, if its carrier keeps to these terms."""
        obstacles = {}
        for first in range(0, len(customers), BATCH):
            batch = customers[first : first + BATCH]
            maker = replace(ProblemMaker.of(inputs), terms=terms).only(batch)
            hopeless = self._hopeless(inputs, maker, self._roads)
            if hopeless:
                causes = self._causes(inputs, maker, batch, hopeless)
                obstacles |= {batch[at]: causes.get(at, prospect.obstacle) for at, prospect in hopeless.items()}
        return obstacles

    def _causes(
        self, inputs: CarrierInputs, maker: ProblemMaker, batch: Sequence[int], hopeless: Mapping[int, Prospect]
    ) -> dict[int, str]:
        """For the customers whom lifting one thing would let a truck serve, a sentence that names it."""

        def freed(lifted: ProblemMaker, roads: LoadedRoads) -> list[int]:
            still = self._hopeless(inputs, lifted, roads)
            return [at for at in hopeless if at not in still]

        def without(bits: int) -> ProblemMaker:
            classes = [truck._replace(bans=truck.bans & ~bits) for truck in maker.truck_classes]
            return replace(maker, truck_classes=classes)

        causes = {}
        if self._roads is not self._empty:
            for at in freed(maker, self._empty):
                causes[at] = f"Traffic is in the way; on empty roads it could be served. {hopeless[at].obstacle}"
        fleet_bans = [truck.bans for truck in maker.truck_classes]
        binding = [bit for bit in range(len(self._ban_names)) if any(bans >> bit & 1 for bans in fleet_bans)]
        if binding and (by_bans := freed(without(-1), self._roads)):
            alone = {bit: freed(without(1 << bit), self._roads) for bit in binding}
            for at in by_bans:
                causes[at] = self._blame([bit for bit in binding if at in alone[bit]], binding)
        for at in freed(ProblemMaker.of(inputs).only(batch), self._roads):
            causes[at] = f"Its carrier's own rules leave it out. By those: {hopeless[at].obstacle}"
        return causes

    def _blame(self, each_enough: Sequence[int], binding: Sequence[int]) -> str:
        if each_enough:
            names = ", or ".join(self._ban_names[bit] for bit in each_enough)
            return f"A truck could serve it in time and within its range, were it not for {names}."
        names = ", and ".join(self._ban_names[bit] for bit in binding)
        return f"A truck could serve it in time and within its range, were it not for several of these: {names}."

    def _hopeless(self, inputs: CarrierInputs, maker: ProblemMaker, roads: LoadedRoads) -> dict[int, Prospect]:
        """The customers whom no way to drive brings a truck to. No price stands in the way."""
        maker = replace(maker, truck_classes=[truck._replace(tariff=0) for truck in maker.truck_classes])
        key = roads, frozenset(maker.truck_classes or [TruckClass()])
        if key not in self._skims:
            self._skims[key] = TruckSkims(roads, key[1], self._early_minutes)
        found: dict[int, list[Prospect]] = {at: [] for at in range(len(maker.terms.customers))}
        for short in ways_to_drive(maker.terms):
            if not found:
                break
            problem = Margins(inputs.loading_minutes).tighten(maker.problem(self._skims[key], short), 0.0)
            solo = SoloTours(keep_clear(problem, maker.clearways(self._skims[key]), 0.0))
            prospects = {at: solo.prospect(at) for at in found}
            found = {at: [*found[at], prospect] for at, prospect in prospects.items() if prospect.obstacle}
        return {at: _on_any_roads(tried[0], tried[-1]) for at, tried in found.items()}


def _on_any_roads(fastest: Prospect, shortest: Prospect) -> Prospect:
    if fastest.hurdle == "range" and shortest.hurdle == "time":
        return fastest._replace(obstacle="The fastest roads are beyond the trucks' range, and the shortest too slow.")
    return fastest
