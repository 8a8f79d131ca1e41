"""A carrier's day as a routing problem, on skims of the roads."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cache
from math import inf

import numpy as np

from ...sim.arrays import Flags, Floats, Indices
from ...sim.driving.facing import traps
from ...sim.driving.road_rules import TruckClass
from ...sim.driving.truck_skims import TruckSkims
from ...sim.paths.alternatives import Alternatives
from ...sim.routing.parts import Terms
from ...sim.routing.problem import RoutingProblem
from .carrier_inputs import CarrierInputs
from .clearways import Clearway, clearways_of


class ShortLegs(Enum):
    """Which legs a truck with a limited range drives by the shortest roads, and not by the cheapest.

    With `HURRIED`, none does, and trucks that have prices take the fastest roads whatever they cost.
    """

    NONE = auto()
    HURRIED = auto()
    BACK_TO_DEPOT = auto()
    OUT_OF_DEPOT = auto()
    ALL = auto()


def ways_to_drive(terms: Terms, classes: Sequence[TruckClass] = ()) -> list[ShortLegs]:
    """In the order in which they are worth trying."""
    ways = [ShortLegs.NONE]
    if any(truck.tariff for truck in classes):
        ways.append(ShortLegs.HURRIED)
    if any(kind.range_km < inf for kind in terms.fleet):
        ways += [ShortLegs.BACK_TO_DEPOT, ShortLegs.OUT_OF_DEPOT, ShortLegs.ALL]
    return ways


@dataclass(frozen=True)
class ProblemMaker:
    """Sets a carrier's `terms` on skims. Each truck type has one of the `truck_classes`.

    If trucks draw from a few paths, each vehicle has its `alternatives`.
    """

    terms: Terms
    nodes: Indices
    truck_classes: Sequence[TruckClass]
    split: bool
    collect: bool
    alternatives: Mapping[int, Alternatives] = field(default_factory=dict)

    @classmethod
    def of(cls, inputs: CarrierInputs) -> "ProblemMaker":
        """As the scenario has it."""
        return cls(inputs.terms, inputs.nodes, inputs.truck_classes, inputs.settings.freight.split, inputs.collects)

    def only(self, customers: Sequence[int]) -> "ProblemMaker":
        """With these customers alone."""
        depots = len(self.terms.depots)
        kept = [replace(self.terms.customers[at], site=site) for site, at in enumerate(customers, depots)]
        nodes = self.nodes[[*range(depots), *(depots + at for at in customers)]]
        return replace(self, terms=replace(self.terms, customers=kept), nodes=nodes, alternatives={})

    def problem(self, skims: TruckSkims, short: ShortLegs = ShortLegs.NONE) -> RoutingProblem:
        """A truck type of another class than the first, or that takes other roads, has its own matrices."""

        @cache
        def matrices(truck: TruckClass, short: ShortLegs) -> tuple[Floats, Floats]:
            if short is ShortLegs.NONE:
                minutes, km = skims.between(self.nodes, truck, self.alternatives.get(truck.vehicle))
                return self._without_traps(skims, truck, minutes), km
            legs = self._legs(short)[:, :, None]
            minutes, km = skims.shortest_between(self.nodes, truck)
            fast_minutes, fast_km = matrices(truck, ShortLegs.NONE)
            return np.where(legs, self._without_traps(skims, truck, minutes), fast_minutes), np.where(legs, km, fast_km)

        classes = self.truck_classes
        if short is ShortLegs.HURRIED:
            classes, short = [truck._replace(tariff=0) for truck in classes], ShortLegs.NONE
        usual = classes[0] if classes else TruckClass()
        minutes, km = matrices(usual, ShortLegs.NONE)
        fleet = []
        for kind, truck in zip(self.terms.fleet, classes, strict=True):
            own_minutes, own_km = matrices(truck, short if kind.range_km < inf else ShortLegs.NONE)
            fleet.append(kind if own_minutes is minutes else replace(kind, minutes=own_minutes, km=own_km))
        matrices.cache_clear()  # it calls itself, so it would hold them until the next collection of cycles
        return RoutingProblem(
            minutes=minutes,
            km=km,
            periods=skims.periods,
            depots=self.terms.depots,
            customers=self.terms.customers,
            fleet=fleet,
            split=self.split,
            collect=self.collect,
        )

    def charges(self, skims: TruckSkims, short: ShortLegs) -> list[Floats | None]:
        """For each truck type that pays any, those of each leg in each period."""
        hurried = short is ShortLegs.HURRIED
        paid = {
            truck: skims.charges_between(self.nodes, truck, self.alternatives.get(truck.vehicle), hurried=hurried)
            for truck in set(self.truck_classes)
            if skims.roads.rules.tariffs[truck.tariff].charges
        }
        return [paid.get(truck) for truck in self.truck_classes]

    def clearways(self, skims: TruckSkims) -> list[Clearway]:
        """The spells in which its trucks may not stop at some of its customers."""
        return clearways_of(skims, self.nodes, len(self.terms.depots), self.truck_classes)

    def _without_traps(self, skims: TruckSkims, truck: TruckClass, minutes: Floats) -> Floats:
        """A skim lets a truck leave a site whichever way it came, which at a few sites would hide that it cannot."""
        for site in np.flatnonzero(traps(skims.roads.rules, truck.vehicle, self.nodes, len(self.terms.depots))):
            minutes[np.arange(len(self.nodes)) != site, site] = inf
        return minutes

    def _legs(self, short: ShortLegs) -> Flags:
        """[from site, to site]"""
        is_depot = np.arange(len(self.nodes)) < len(self.terms.depots)
        if short is ShortLegs.ALL:
            return np.ones((1, 1), np.bool_)
        return is_depot[None, :] if short is ShortLegs.BACK_TO_DEPOT else is_depot[:, None]
