"""Time-dependent skims between a carrier's sites, as its trucks may drive them."""

from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Indices
from ..paths.alternatives import Alternatives
from ..paths.skims import Skimmer
from ..times.bans import slice_day
from .loaded_roads import LoadedRoads
from .priced_skims import PricedSkim, stacked
from .road_rules import TruckClass


class _Slice(NamedTuple):
    """A part of the day, for one truck: the period that it lies in, and the bits of the bans that bind the truck."""

    period: int
    bans: int


class TruckSkims:
    """The roads as they are now, over `periods` that are cut wherever a ban or a charge starts or ends.

    While bans leave no way between two sites, the time between them is infinite: by the progress rule, the truck waits.
    """

    def __init__(
        self, roads: LoadedRoads, classes: Collection[TruckClass], early_minutes: float, threads: int = 1
    ) -> None:
        """For trucks of these `classes`. Each ban is taken to start `early_minutes` early."""
        bans = roads.rules.packed_bans
        self.roads = roads
        self.early_minutes = early_minutes
        self._priced: dict[tuple[TruckClass, _Slice, int, bool], PricedSkim] = {}
        self._threads = threads
        self.periods, self._period, self._in_force = slice_day(roads.skim_periods, bans, early_minutes)
        self._distinct = {
            vehicle: sorted({part for truck in classes if truck.vehicle == vehicle for part in self._slices(truck)})
            for vehicle in {truck.vehicle for truck in classes}
        }
        self._fastest = self._skimmers(shortest=False)

    def between(self, nodes: Indices, truck: TruckClass, alternatives: Alternatives | None) -> tuple[Floats, Floats]:
        """Minutes and kilometres [site, site, period]: along the cheapest paths, or their means over `alternatives`."""
        if alternatives is None and truck.tariff:
            skims = [self._priced_skim(truck, at) for at in range(len(self.periods))]
            minutes = stacked(skims, lambda skim: skim.total("minutes", nodes))
            return minutes, stacked(skims, lambda skim: skim.total("km", nodes))
        if alternatives is None:
            return self._fastest[truck.vehicle].between(nodes, periods=self._rows(truck))
        slices = self._slices(truck)
        minutes_in, km_in = {}, {}
        for part in set(slices):
            link_minutes = self._link_minutes(truck.vehicle, part)
            minutes_in[part], km_in[part] = alternatives.expected(link_minutes, self.roads.rules.link_km)
        return np.dstack([minutes_in[part] for part in slices]), np.dstack([km_in[part] for part in slices])

    def charges_between(
        self, nodes: Indices, truck: TruckClass, alternatives: Alternatives | None, *, hurried: bool
    ) -> Floats:
        """Likewise what the truck pays; if it is `hurried`, along the fastest paths."""
        if alternatives is None:
            skims = [self._priced_skim(truck, at, hurried) for at in range(len(self.periods))]
            return stacked(skims, lambda skim: skim.total("charges", nodes))
        paid = []
        for at, part in enumerate(self._slices(truck)):
            link_minutes = self._link_minutes(truck.vehicle, part)
            paid.append(alternatives.expected(link_minutes, self._link_charges(truck, at))[1])
        return np.dstack(paid)

    def shortest_between(self, nodes: Indices, truck: TruckClass) -> tuple[Floats, Floats]:
        """Likewise, along the paths of the fewest kilometres."""
        return self._shortest[truck.vehicle].between(nodes, periods=self._rows(truck))

    def leg_minutes(self, sources: Indices, targets: Indices, truck: TruckClass, depart: float) -> Floats:
        """The least costs, in minutes, between nodes of the truck's search graph, as the roads are when it departs."""
        at = int(self.periods.index(np.array([depart]))[0])
        if truck.tariff:
            return self._priced_skim(truck, at).cost(sources, targets)
        part = self._slice(truck, at)
        return self._fastest[truck.vehicle].cost(sources, targets, self._distinct[truck.vehicle].index(part))

    def free(self) -> None:
        """Drop most of its memory. If it is asked again, it works that out again."""
        for skimmer in self._fastest.values():
            skimmer.free()
        self._priced = {}
        vars(self).pop("_shortest", None)

    @cached_property
    def _shortest(self) -> dict[int, Skimmer]:
        return self._skimmers(shortest=True)

    def _skimmers(self, *, shortest: bool) -> dict[int, Skimmer]:
        network, vehicles = self.roads.network, self.roads.rules.vehicles
        skimmers = {}
        for vehicle, slices in self._distinct.items():
            minutes = np.array([self._link_minutes(vehicle, part) for part in slices])
            roads, turns = np.hsplit(minutes, [network.link_count])
            skimmers[vehicle] = Skimmer(
                network,
                roads,
                shortest=shortest,
                vehicle=vehicles[vehicle],
                turn_minutes=turns,
                sites=self.roads.rules.sites,
                threads=self._threads,
            )
        return skimmers

    def _priced_skim(self, truck: TruckClass, at: int, hurried: bool = False) -> PricedSkim:
        rules, part = self.roads.rules, self._slice(truck, at)
        key = truck, part, int(self._in_force[at]) & rules.charge_bits, hurried
        if key not in self._priced:
            minutes, charges = self._link_minutes(truck.vehicle, part), self._link_charges(truck, at)
            self._priced[key] = PricedSkim(rules, truck, minutes, charges, hurried=hurried)
        return self._priced[key]

    def _link_charges(self, truck: TruckClass, at: int) -> Floats:
        """Of the search graph's links, in one of the periods."""
        rules = self.roads.rules
        due = np.zeros(rules.graph.link_count)
        for number in rules.tariffs[truck.tariff].charges:
            charge = rules.graph_charges[number]
            if not charge.spells or self._in_force[at] & rules.charge_bit(number):
                due += charge.amounts
        return due

    def _link_minutes(self, vehicle: int, part: _Slice) -> Floats:
        """Of the search graph's links; infinite where a ban holds."""
        times = self.roads.times_for(vehicle)
        minutes = self.roads.skim_minutes[:, part.period]
        if len(times.least_minutes):
            minutes = np.maximum(minutes, times.least_minutes)
        return np.where(times.bans.on_link & part.bans, np.inf, minutes)

    def _slice(self, truck: TruckClass, at: int) -> _Slice:
        return _Slice(int(self._period[at]), int(self._in_force[at]) & truck.bans)

    def _slices(self, truck: TruckClass) -> list[_Slice]:
        return [self._slice(truck, at) for at in range(len(self.periods))]

    def _rows(self, truck: TruckClass) -> list[int]:
        return [self._distinct[truck.vehicle].index(part) for part in self._slices(truck)]
