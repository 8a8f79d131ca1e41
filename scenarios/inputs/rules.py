"""The rules of a scenario's roads, and where its trucks stand: at docks, in bays or at the kerb."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...sim.arrays import Indices, Ints
from ...sim.clock import format_clock
from ...sim.driving.road_rules import PeriodDelays, RoadRules, TruckClass
from ...sim.errors import InputError
from ...sim.network import Network
from ...sim.times.bans import MOST_BANS, LinkBan
from ...sim.traffic.measured import delays_through
from ...sim.traffic.reach import reachable, stranded_text
from ...sim.traffic.trips import Trips
from ..maps.areas import Extent
from ..settings.schema import Settings
from ..streets.pieces import pieces_of
from .areas import Outlines
from .charges import pricing_of
from .freight import Freight
from .policies import Policy, area_extents, horizon_of, policies_of
from .speeds import Speeds, measured_minutes
from .street_rules import alike_vehicles, signed_bans
from .trips import period_trips
from .vehicles import vehicles_of


@dataclass(frozen=True, eq=False)
class ScenarioRules:
    """The rules of the `roads`, and what they mean for each row of the tables. A place or link of -1 is none."""

    roads: RoadRules
    fleet_classes: Sequence[TruckClass]  # of each row of the fleet
    ban_names: Sequence[str]  # in the order of their bits
    docks: Indices  # the place of each depot's docks
    bays: Indices  # the place of each customer's bays
    kerbs: Indices  # the link on which trucks double-park at each customer
    areas: Mapping[str, Extent]
    policies: Sequence[Policy]

    @property
    def truck_classes(self) -> set[TruckClass]:
        """The distinct ones, and that of a carrier with no truck."""
        return {TruckClass(), *self.fleet_classes}


def scenario_rules(
    settings: Settings,
    network: Network,
    freight: Freight,
    matrices: Sequence[Trips],
    speeds: Speeds | None,
    outlines: Outlines,
) -> ScenarioRules:
    """Raises InputError for a ban or closure that names what is not there, or that cuts off a period's trips."""
    areas = area_extents(outlines, network)
    policies = policies_of(settings, network, freight, areas)
    barring = [policy for policy in policies if policy.kind != "charge"]
    bans = [policy.as_ban for policy in barring]
    fleet_bans = np.zeros(len(freight.fleet), np.int64)
    for bit, policy in enumerate(barring):
        fleet_bans[policy.trucks] |= 1 << bit
    pricing = pricing_of(policies, network, freight.fleet, settings.freight.toll_factor)
    docks, dock_counts = _places(freight.depots, "docks", 0)
    bays, bay_counts = _places(freight.customers, "bays", len(dock_counts))
    share = settings.freight.double_parking
    double_parks = (bays < 0) & (share > 0)
    kerbs = np.where(double_parks, _kerbs(network, freight.customers), -1).astype(np.int32)
    vehicles, fleet_vehicles = alike_vehicles(vehicles_of(freight.fleet, network), network)
    places = [*dock_counts, *bay_counts]
    roads = RoadRules(network, settings.day.periods, bans, places, share, settings.freight.scale, vehicles)
    sites = np.unique(network.node_index.find([*freight.depots["node"], *freight.customers["node"]])).astype(np.int32)
    roads = replace(roads, charges=pricing.charges, tariffs=pricing.tariffs, sites=sites)
    roads = replace(roads, has_queues=settings.traffic.queues)

    signed = signed_bans(network, vehicles, max(MOST_BANS - len(bans) - len(pricing.charges), 1))
    trips = period_trips(matrices, settings, 1.0) if settings.closures or signed else []
    if stranding := _stranding(roads, trips):
        raise InputError(f"[[closures]]: {stranding}. Close fewer links.")
    for bit, ban in enumerate(signed, len(bans)):
        roads = _with_signed_ban(roads, ban.on(horizon_of(settings, freight)), trips)
        fleet_bans[np.array([vehicles[vehicle] in ban.vehicles for vehicle in fleet_vehicles], np.bool_)] |= 1 << bit
    if speeds is not None:
        roads = replace(roads, delays=_measured_delays(settings, network, matrices, speeds))
    classes = [TruckClass(*row) for row in zip(fleet_bans.tolist(), fleet_vehicles, pricing.fleet_tariffs, strict=True)]
    names = [ban.name for ban in (*barring, *signed)]
    return ScenarioRules(roads, classes, names, docks, bays, kerbs, areas, policies)


def _with_signed_ban(roads: RoadRules, ban: LinkBan, trips: Sequence[Trips]) -> RoadRules:
    """Cars that would have no other way are taken to be those of residents, and then the ban binds no car."""
    with_ban = replace(roads, bans=[*roads.bans, ban])
    if ban.binds_cars and _stranding(with_ban, trips):
        return replace(roads, bans=[*roads.bans, ban._replace(binds_cars=False)])
    return with_ban


def _measured_delays(settings: Settings, network: Network, matrices: Sequence[Trips], speeds: Speeds) -> PeriodDelays:
    minutes = measured_minutes(speeds, network, len(settings.day.periods))
    trips = period_trips(matrices, settings, settings.traffic.speeds_scale)
    options = settings.traffic.model_dump(include={"method", "dispersion", "toll_weight", "distance_weight"})
    return delays_through(network, minutes, trips, gap=settings.equilibrium.car_gap, **options)


def _stranding(roads: RoadRules, trips: Sequence[Trips]) -> str:
    """When the closures first cut off some trips, and which; nothing if they never do."""
    for period in np.flatnonzero(roads.closed.any(axis=1)).tolist():
        stranded = ~reachable(roads.network, trips[period], roads.closed[period]) & (trips[period].cars > 0)
        if stranded.any():
            pairs = stranded_text(roads.network, trips[period].select(stranded))
            when = format_clock(roads.periods.starts[period])
            return f"at {when}, {pairs}"
    return ""


def _places(sites: pd.DataFrame, column: str, first: int) -> tuple[Indices, Sequence[int]]:
    """Sites at one node share their docks or bays, whoever their carrier is, and have the most that any row gives."""
    limited = sites[sites[column] > 0].groupby("node", sort=False)[column]
    places = np.full(len(sites), -1, np.int32)
    places[(sites[column] > 0).to_numpy()] = first + limited.ngroup().to_numpy()
    return places, limited.max().astype(int).tolist()


def _kerbs(network: Network, customers: pd.DataFrame) -> Ints:
    """A customer's `street`, or else the slowest, and then the narrowest, of the roads that lead to its node."""
    roads = np.flatnonzero((network.free_flow_minutes * network.b > 0) & network.through[network.tail])
    speed = np.round(network.length_km[roads] / network.free_flow_minutes[roads], 2)
    ranked = roads[np.lexsort((roads, network.capacity[roads], speed))][::-1]
    street = np.full(network.node_count, -1)
    street[network.head[ranked]] = ranked
    named = network.link_index.find(customers["street"])
    nodes = network.node_index.find(customers["node"])
    rows = np.flatnonzero(named >= 0)
    for row, pieces in zip(rows, pieces_of(network, named[rows]), strict=True):
        named[row] = next(iter(pieces[network.head[pieces] == nodes[row]]), named[row])
    return np.where(named >= 0, named, street[nodes])
