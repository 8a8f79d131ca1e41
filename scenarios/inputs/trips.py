"""Car trips from whatever form they are given in."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ...sim.amounts import amount_text
from ...sim.errors import InputError
from ...sim.network import Network, streets_of
from ...sim.periods import Periods
from ...sim.streets import CAR
from ...sim.traffic import Trips
from ...sim.traffic.reach import check_nodes, no_path_message, reachable
from ..formats.omx import is_omx, read_omx
from ..formats.tntp import read_tntp_trips
from ..formats.trip_square import read_trip_table
from ..formats.trip_table import MOST_ZONES_NAMED, trips_from_table, zone_nodes
from ..maps.connectivity import nearest_by_road, reached_nodes
from ..reading.findings import Findings, gather
from ..reading.limits import check_trip_cells
from ..settings.schema import Settings
from ..streets.kerbside import MappedStreets
from ..tables import Source
from .networks import suffix

TripSource = Source | Trips


def read_trips(source: Source, network: Network, *, drop_unreachable: bool = False) -> Trips:
    """Read one matrix of cars an hour. Trips that have no path are an error, unless `drop_unreachable`."""
    with gather() as findings:
        (trips,) = build_trips([source], network, None, drop_unreachable, {}, findings)
    return trips


def build_trips(
    sources: Sequence[TripSource],
    network: Network,
    periods: Periods | None,
    drop_unreachable: bool,
    headers: Mapping[str, str],
    findings: Findings,
) -> tuple[Trips, ...]:
    """One matrix, or one for each period, all with the same pairs in the same order."""
    matrices = _read_all(sources, network, periods, headers, findings)
    if periods is not None and len(matrices) not in (0, 1, len(periods)):
        raise InputError(f"There are {len(matrices)} trip matrices for {len(periods)} periods. Give one, or one each.")
    first = sources[0] if sources else None
    name = Path(first).name if isinstance(first, str | Path) else "trips"
    matrices = _within_reach(matrices, network, name, findings)
    matrices = _align(matrices or [Trips([], [], [])], name, len(periods) if periods else 1)
    mean_cars = np.mean([trips.cars for trips in matrices], axis=0)
    mean = Trips(matrices[0].origin, matrices[0].destination, mean_cars)
    joined = reachable(network, mean)
    total = mean.cars.sum()
    within = mean.cars[mean.origin == mean.destination].sum()
    dropped = mean.cars[~joined].sum()
    if dropped and not drop_unreachable:
        raise InputError(f"{name}: {no_path_message(network, mean.select(~joined))}")
    if dropped:
        findings.warnings.append(f"{name}: {amount_text(dropped)} trips an hour have no path, and were dropped.")
    if sources and not isinstance(first, Trips):
        on_average = " on average" if len(matrices) > 1 else ""
        findings.notes.append(
            f"{name}: {amount_text(total)} trips an hour were read{on_average}: "
            f"{amount_text(total - within - dropped)} use the roads, {amount_text(within)} stay within a zone, "
            f"and {amount_text(dropped)} were dropped."
        )
    return tuple(trips if joined.all() else trips.select(joined) for trips in matrices)


def period_trips(matrices: Sequence[Trips], settings: Settings, scale: float) -> list[Trips]:
    """The cars an hour in each period, at this scale."""
    profile = settings.traffic.profile or [1.0] * len(settings.day.periods)
    each = list(matrices) * (len(profile) // len(matrices))
    return [trips.scaled(scale * factor) for trips, factor in zip(each, profile, strict=True)]


def _within_reach(matrices: list[Trips], network: Network, name: str, findings: Findings) -> list[Trips]:
    """On a map, trips that start or end behind a barrier or a forbidden turn do so at the nearest node before it."""
    if not matrices or not isinstance(streets_of(network), MappedStreets):
        return matrices
    for trips in matrices:
        check_nodes(network, trips)
    reached = reached_nodes(network, CAR)
    ends = np.concatenate([end for trips in matrices for end in (trips.origin, trips.destination)])
    beyond = np.unique(ends[~np.isin(ends, reached)])
    if not len(beyond) or not len(reached):
        return matrices
    findings.warnings.append(
        f"{name}: cars cannot both reach and leave {len(beyond):,} of its nodes, for the map's barriers, signs or "
        f"turns. Trips at those, such as {network.node_ids[beyond[0]]}, use the nearest node that they can."
    )
    moved = np.arange(network.node_count)
    moved[beyond] = nearest_by_road(network, reached)[beyond]
    return [Trips(moved[trips.origin], moved[trips.destination], trips.cars) for trips in matrices]


def _read_all(
    sources: Sequence[TripSource],
    network: Network,
    periods: Periods | None,
    headers: Mapping[str, str],
    findings: Findings,
) -> list[Trips]:
    """A file that serves several periods is read once. Only a file that stands alone may hold several."""
    own_periods = periods if len(sources) == 1 else None
    read = {}
    matrices = []
    for source in sources:
        key = source if isinstance(source, str | Path) else id(source)
        if key not in read:
            read[key] = _read(source, network, own_periods, headers, findings)
        matrices += read[key]
    return matrices


def _read(
    source: TripSource, network: Network, periods: Periods | None, headers: Mapping[str, str], findings: Findings
) -> list[Trips]:
    if isinstance(source, Trips):
        return [source]
    if is_omx(source):
        return [_from_omx(str(source), network, periods, findings)]
    if suffix(source) == ".tntp":
        return trips_from_table(read_tntp_trips(Path(str(source)), network, findings), network, periods)
    return trips_from_table(read_trip_table(source, network, headers, findings), network, periods)


def _from_omx(source: str, network: Network, periods: Periods | None, findings: Findings) -> Trips:
    name = Path(source).name
    own_zones = network.zone_ids[network.zone_ids != ""].tolist()
    cells = read_omx(source, own_zones, len(periods) if periods else 1, findings)
    zones = [*cells.origins, *cells.destinations]
    column = len(cells.origins) + cells.column
    used = np.union1d(cells.row, column)
    distinct = list(dict.fromkeys(zones[at] for at in used))
    node_of = dict(zip(distinct, zone_nodes(distinct, network, name, "", findings).tolist(), strict=True))
    nodes = np.array([node_of.get(zone, -1) for zone in zones], dtype=np.int64)
    unknown = [zone for zone in distinct if node_of[zone] < 0]
    if unknown:
        raise InputError(
            f"{name}: {len(unknown):,} zones with trips are not zones or nodes of the network, such as "
            f"{', '.join(unknown[:MOST_ZONES_NAMED])}. Check that the trips are this network's."
        )
    return Trips(nodes[cells.row], nodes[column], cells.cars)


def _align(matrices: list[Trips], name: str, periods: int) -> list[Trips]:
    """Give each matrix the pairs of all, so that one period's equilibrium can start from another's."""
    check_trip_cells(name, max(map(len, matrices)), periods)
    if len(matrices) == 1:
        return matrices
    keys = [trips.origin.astype(np.int64) << 32 | trips.destination for trips in matrices]
    every = np.unique(np.concatenate(keys))
    check_trip_cells(name, len(every), periods)
    aligned = []
    for trips, own in zip(matrices, keys, strict=True):
        cars = np.zeros(len(every))
        cars[np.searchsorted(every, own)] = trips.cars
        aligned.append(Trips(every >> 32, every & 0xFFFFFFFF, cars))
    return aligned
