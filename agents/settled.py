"""A city after a day, as tables and studies read it. Nothing that is done with these changes the city."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..scenarios.scenario import Scenario, rules_of
from ..sim.arrays import Ints
from ..sim.driving.itinerary import Drive, Passages
from ..sim.driving.road_rules import RoadRules
from ..sim.routing.checker import missed_cost
from ..sim.routing.parts import Terms
from ..sim.routing.plan import Unserved
from ..sim.routing.timeline import Call, CallKind, calls_of
from ..sim.traffic.model import SettledTraffic
from .car import Car
from .loop.equilibrium import Test, all_passed
from .planning.carrier_inputs import CarrierInputs
from .planning.dispatcher import Dispatcher
from .planning.gain import Gain
from .planning.itineraries import DrivenTour


@dataclass(frozen=True, eq=False)
class SettledTruck:
    """A truck's day: as it was `driven`, and as its carrier had `planned` it. `calls` are by the scenario's windows."""

    name: str
    calls: list[Call]
    driven: DrivenTour
    planned: Drive
    passages: Passages
    saving_minutes: float

    @property
    def break_minutes(self) -> float:
        """How long its driver rests."""
        minutes = self.driven.drive.itinerary.service_minutes.tolist()
        return sum(length for length, call in zip(minutes, self.calls, strict=True) if call.kind is CallKind.BREAK)

    @property
    def late_minutes(self) -> list[float]:
        """How late each call starts."""
        starts = self.driven.drive.timing.start.tolist()
        return [max(start - call.due, 0.0) for start, call in zip(starts, self.calls, strict=True)]


@dataclass(frozen=True, eq=False)
class SettledCarrier:
    """A carrier's `trucks` that have a tour. `terms` are its prices and limits as it sees them."""

    name: str
    inputs: CarrierInputs
    terms: Terms
    trucks: Sequence[SettledTruck]
    unserved: Sequence[Unserved]
    gain: Gain

    @classmethod
    def of(cls, dispatcher: Dispatcher, rules: RoadRules) -> "SettledCarrier":
        """After its trucks have driven."""
        inputs = dispatcher.inputs
        trucks = []
        for truck, tour, planned in dispatcher.garage.on_duty:
            if truck.driven:
                driven = DrivenTour.of(rules, tour, truck.driven)
                calls, passages = calls_of(inputs.terms, driven.tour), rules.passages(truck.driven)
                trucks.append(SettledTruck(truck.name, calls, driven, planned, passages, truck.saving_minutes))
        return cls(inputs.name, inputs, dispatcher.terms, trucks, dispatcher.unserved, dispatcher.gain)

    @property
    def cost(self) -> float:
        """Of all its tours, and of the optional customers that it misses."""
        return sum(truck.driven.cost(self.terms) for truck in self.trucks) + missed_cost(self.terms, self.unserved)


@dataclass(frozen=True, eq=False)
class SettledCity:
    """It holds until the city's next step. `car_pairs` has each car's position in the scenario's trips."""

    scenario: Scenario
    day: int
    tests: Mapping[str, Test]
    traffic: SettledTraffic
    carriers: Sequence[SettledCarrier]
    cars: Sequence[Car]
    car_pairs: Ints

    @property
    def rules(self) -> RoadRules:
        """Those of its roads."""
        return rules_of(self.scenario).roads

    @property
    def converged(self) -> bool:
        """Whether the day passed every test of equilibrium."""
        return all_passed(self.tests)

    @property
    def trucks(self) -> list[SettledTruck]:
        """Carrier by carrier."""
        return [truck for carrier in self.carriers for truck in carrier.trucks]
