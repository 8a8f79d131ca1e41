"""A network through a day, with the rules that hold on it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Indices
from ..network import Network, streets_of
from ..paths.fastest import TruckGraph
from ..paths.landmarks import landmark_bounds
from ..paths.prices import NO_PRICES, Prices
from ..paths.search_graph import SearchGraph, search_graph, with_costs
from ..periods import Periods
from ..streets import TRUCK, Vehicle
from ..times.bans import Bans, LinkBan, pack_bans
from ..times.volume_delay import VolumeDelay, volume_delay
from .itinerary import Drive, Itinerary, Passages
from .tariffs import BY_TIME, LinkCharge, Tariff, link_prices


class TruckClass(NamedTuple):
    """Trucks that meet the same roads: the bits of the `bans` on them, and the rules' `vehicle` and `tariff`."""

    bans: int = 0
    vehicle: int = 0
    tariff: int = 0


class PeriodDelays(NamedTuple):
    """What takes the place of the network's columns in each period, [period, link]."""

    free_flow_minutes: Floats
    b: Floats


@dataclass(frozen=True, eq=False)
class RoadRules:
    """`bays` has each place's number of docks or bays.

    While a truck is double-parked its link loses `parking_share` of its capacity. Each truck stands for `scale` real
    ones, and any that stand on a link together block the same lane. `vehicles` are the sizes of truck there are.
    With measured speeds, each period has its own `delays`. Trucks choose paths by one of the `tariffs`, and pay the
    `charges` that it names. `sites` are the nodes among which skims will be asked for, if those are known.
    """

    network: Network
    periods: Periods
    bans: Sequence[LinkBan] = ()
    bays: Sequence[int] = ()
    parking_share: float = 0.0
    scale: float = 1.0
    vehicles: Sequence[Vehicle] = (TRUCK,)
    delays: PeriodDelays | None = None
    charges: Sequence[LinkCharge] = ()
    tariffs: Sequence[Tariff] = (BY_TIME,)
    sites: Indices = field(default_factory=lambda: np.zeros(0, np.int32))
    has_queues: bool = False

    @property
    def graph(self) -> SearchGraph:
        """The cars' graph. The trucks' number the links of their paths in the same way."""
        return search_graph(self.network)

    @cached_property
    def truck_graphs(self) -> list[TruckGraph]:
        """For each of the vehicles, where it may drive."""
        return [self._truck_graph(vehicle) for vehicle in self.vehicles]

    @cached_property
    def least_minutes(self) -> list[Floats]:
        """For each of the vehicles, the times of the search graph's links at its top speed; empty if it has none."""
        streets = streets_of(self.network)
        at_junctions = 0.0 if streets is None else streets.junction_minutes
        return [
            self.graph.with_turns(60 * self.network.length_km / kmh + at_junctions) if kmh < np.inf else np.zeros(0)
            for kmh in (vehicle.max_speed_kmh for vehicle in self.vehicles)
        ]

    @cached_property
    def delay(self) -> VolumeDelay:
        """Of the search graph's links: once, or period after period."""
        periods = range(1 if self.delays is None else len(self.periods))
        each = [self.graph.delay(volume_delay(self.network_in(period))) for period in periods]
        return VolumeDelay(*map(np.concatenate, zip(*each, strict=True)))

    @cached_property
    def link_km(self) -> Floats:
        """The length of each of the search graph's links."""
        return self.graph.with_turns(self.network.length_km)

    @cached_property
    def packed_bans(self) -> Bans:
        """The bans on the search graph's links. Each charge follows as a ban, on the trucks that choose to shun it."""
        return pack_bans([*self.bans, *(charge.as_ban for charge in self.charges)], self.graph.link_count)

    @cached_property
    def graph_charges(self) -> list[LinkCharge]:
        """The charges on the search graph's links."""
        return [charge._replace(amounts=self.graph.with_turns(charge.amounts)) for charge in self.charges]

    @cached_property
    def prices(self) -> list[Prices]:
        """For each of the tariffs."""
        return [NO_PRICES, *(link_prices(tariff, self.graph_charges, self.link_km) for tariff in self.tariffs[1:])]

    @property
    def charge_bits(self) -> int:
        """Those of the packed bans that stand for charges."""
        return sum(map(self.charge_bit, range(len(self.charges))))

    def charge_bit(self, number: int) -> int:
        """That of one charge."""
        return 1 << (len(self.bans) + number)

    def charges_paid(self, drive: Drive) -> Floats:
        """[charge, position in the itinerary's links]"""
        itinerary, timing = drive
        paid = np.zeros((len(self.charges), len(itinerary.links)))
        for number in self.tariffs[itinerary.tariff].charges:
            charge = self.graph_charges[number]
            paid[number] = charge.amounts[itinerary.links] * charge.holds_at(timing.enter)
        return paid

    def bans_on_stopping(self, subject_to: int) -> list[tuple[LinkBan, Flags]]:
        """Those that bind a truck, each with its nodes."""
        binding = (ban for bit, ban in enumerate(self.bans) if subject_to >> bit & 1)
        return [(ban, ban.no_stopping) for ban in binding if ban.no_stopping is not None]

    @cached_property
    def closed(self) -> Flags:
        """The closures as the static model has them, [period, link]. With queues, only those of whole periods."""
        closed = np.zeros((len(self.periods), self.network.link_count), np.bool_)
        starts, ends = self.periods.edges[:-1], self.periods.edges[1:]
        for ban in self.bans:
            if ban.binds_cars and self.has_queues:
                for start, end in ban.spells:
                    closed[np.ix_((start <= starts) & (ends <= end), ban.links)] = True
            elif ban.binds_cars:
                closed[np.ix_(ban.holds_at(starts + self.periods.minutes / 2), ban.links)] = True
        return closed

    @property
    def fastest_delays(self) -> PeriodDelays | None:
        """For a single period, in which each link is as fast as it ever is."""
        if self.delays is None:
            return None
        return PeriodDelays(self.delays.free_flow_minutes.min(axis=0, keepdims=True), self.delays.b[:1])

    def network_in(self, period: int) -> Network:
        """The network with that period's volume-delay functions."""
        if self.delays is None:
            return self.network
        return with_costs(
            self.network, free_flow_minutes=self.delays.free_flow_minutes[period], b=self.delays.b[period]
        )

    def capacity_lost(self, parked: Floats) -> Floats:
        """The share of capacity that these parked trucks take."""
        return self.parking_share * np.clip(parked, 0, 1)

    def km(self, itinerary: Itinerary) -> float:
        """How far it drives."""
        return float(self.link_km[itinerary.links].sum())

    def leg_km(self, itinerary: Itinerary) -> Floats:
        """How far it drives on each leg."""
        so_far = np.concatenate([[0.0], np.cumsum(self.link_km[itinerary.links])])
        return np.diff(so_far[itinerary.first_link])

    def passages(self, drive: Drive) -> Passages:
        """A drive as results speak of it: along the network's links."""
        itinerary, timing = drive
        legs = np.repeat(np.arange(len(itinerary.nodes) - 1), np.diff(itinerary.first_link))
        kept = self.graph.in_network(itinerary.links)
        enter, leave = timing.enter.copy(), timing.leave.copy()
        # A turn is made at the end of the link before it, or from a stop, at the start of the next.
        turns = np.flatnonzero(~kept)
        from_stop = np.isin(turns, itinerary.first_link)
        enter[turns[from_stop] + 1] -= (leave - enter)[turns[from_stop]]
        leave[turns[~from_stop] - 1] = leave[turns[~from_stop]]
        return Passages(legs[kept], itinerary.links[kept], enter[kept], leave[kept])

    def _truck_graph(self, vehicle: Vehicle) -> TruckGraph:
        graph = search_graph(self.network, vehicle)
        allowed = self.network.trucks_allowed if graph.turns is None else np.ones(len(graph.graph.tail), np.bool_)
        if self.delays is None:
            return TruckGraph(graph.graph, allowed, graph.landmark_bounds)
        fastest = graph.metric(self.delays.free_flow_minutes.min(axis=0))
        return TruckGraph(graph.graph, allowed, landmark_bounds(graph.hierarchy, fastest))
