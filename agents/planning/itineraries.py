"""A tour put onto the roads as an itinerary, and read back from its drive."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ...sim.driving.facing import best_stands
from ...sim.driving.itinerary import Drive, Itinerary
from ...sim.driving.road_rules import RoadRules
from ...sim.driving.truck_skims import TruckSkims
from ...sim.paths.alternatives import Alternatives
from ...sim.paths.path_sets import NO_PATHS
from ...sim.routing.checker import shift_cost
from ...sim.routing.parts import Terms
from ...sim.routing.plan import Stop, Tour
from ...sim.routing.timeline import CallKind, Limit, calls_of, earliest_begin, overruns
from ...sim.routing.windows import packed_gaps
from .carrier_inputs import CarrierInputs


class DrivenTour(NamedTuple):
    """A `tour` with the times and kilometres of its `drive`, and the `charges` that it pays."""

    tour: Tour
    drive: Drive
    charges: float = 0.0

    @classmethod
    def of(cls, rules: RoadRules, tour: Tour, drive: Drive) -> "DrivenTour":
        """Only the tour's truck type, customers, quantities and breaks are read."""
        timing = drive.timing
        arrive, start, depart = timing.arrive.tolist(), timing.start.tolist(), timing.depart.tolist()
        stops = tuple(
            Stop(stop.customer, stop.quantity, arrive[at], start[at], depart[at], stop.break_at)
            for at, stop in enumerate(tour.stops, 1)
        )
        km = rules.km(drive.itinerary)
        charges = float(rules.charges_paid(drive).sum()) if rules.charges else 0.0
        return cls(Tour(tour.truck_type, depart[0], stops, depart[-1], drive.driving_minutes, km), drive, charges)

    @property
    def begin(self) -> float:
        """When the truck is ready to load, and its shift starts."""
        return float(self.drive.itinerary.begin)

    @property
    def duration_minutes(self) -> float:
        """The length of its shift."""
        return self.tour.finish - self.begin

    def cost(self, terms: Terms) -> float:
        """Loading, its queue and charges included."""
        return shift_cost(terms, self.tour, self.begin) + self.charges

    def driving_cost(self, terms: Terms) -> float:
        """The part of the cost that is spent on the move. Against the whole, service would swamp any saving."""
        prices = terms.fleet[self.tour.truck_type]
        hourly = prices.cost_per_hour + prices.cost_per_driving_hour
        return hourly * self.tour.driving_minutes / 60 + prices.cost_per_km * self.tour.km

    def overruns(self, terms: Terms) -> Iterator[tuple[Limit, float]]:
        """By how much it passes each of its hard limits."""
        return overruns(terms, self.tour, self.begin)


def itinerary_of(
    inputs: CarrierInputs, terms: Terms, tour: Tour, skims: TruckSkims, alternatives: Mapping[int, Alternatives]
) -> Itinerary:
    """A tour's calls on the roads, as yet with no paths. If its vehicle has `alternatives`, it may take only those."""
    kind = tour.truck_type
    loading_minutes = inputs.loading_minutes[terms.fleet[kind].depot]
    fixed = terms.fleet[kind].departure
    depart = tour.depart if fixed is None else fixed
    calls = calls_of(terms, tour, loading_minutes)
    sites = [call.site for call in calls]
    service = np.array([call.service_minutes for call in calls], np.float64)
    at_work = np.array([call.kind is not CallKind.BREAK for call in calls])  # a break holds no dock, and blocks no lane
    seed = (inputs.settings.seed, *inputs.name.encode())
    truck = inputs.truck_classes[kind]
    departs = [depart, *(stop.depart for stop in tour.stops), tour.finish]
    stands = best_stands(skims, truck, inputs.nodes[sites], departs)
    return Itinerary(
        nodes=stands,
        opens=np.array([call.earliest for call in calls], np.float64),
        queue_minutes=np.zeros(len(calls)),
        service_minutes=service,
        bays=np.where(at_work & (service > 0), inputs.places[sites], np.int32(-1)),
        kerbs=np.where(at_work, inputs.kerbs[sites], np.int32(-1)),
        options=alternatives[truck.vehicle].options(sites, stands, seed) if alternatives else NO_PATHS,
        first_link=np.zeros(len(calls), np.int64),
        links=np.zeros(0, np.int32),
        begin=float(max(depart - loading_minutes, earliest_begin(terms, tour))),
        weight=inputs.fleet_rows[kind]["pce"] * inputs.settings.freight.scale,
        subject_to=truck.bans,
        vehicle=truck.vehicle,
        gaps=packed_gaps([call.gaps for call in calls]),
        tariff=truck.tariff,
    )
