"""Car trips from whatever form they are given in."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..sim.errors import InputError
from ..sim.network import Network
from ..sim.periods import Periods
from ..sim.traffic import Trips
from ..sim.traffic.reach import no_path_message, reachable
from .findings import Findings, gather
from .formats.tntp import read_tntp_trips
from .formats.trip_table import TRIP_COLUMNS, trips_from_table
from .networks import suffix
from .tables import Source, read_table

TripSource = Source | Trips


def read_trips(source: Source, network: Network, *, drop_unreachable: bool = False) -> Trips:
    """Read one matrix of cars an hour. Trips that have no path are an error, unless `drop_unreachable`."""
    with gather() as findings:
        (trips,) = build_trips([source], network, None, drop_unreachable, findings)
    return trips


def build_trips(
    sources: Sequence[TripSource], network: Network, periods: Periods | None, drop_unreachable: bool, findings: Findings
) -> tuple[Trips, ...]:
    """One matrix, or one for each period, all with the same pairs in the same order."""
    matrices = [
        trips
        for source in sources
        for trips in _read(source, network, periods if len(sources) == 1 else None, findings)
    ]
    if periods is not None and len(matrices) not in (0, 1, len(periods)):
        raise InputError(f"There are {len(matrices)} trip matrices for {len(periods)} periods. Give one, or one each.")
    matrices = _align(matrices or [Trips([], [], [])])
    name = Path(source).name if sources and isinstance(source := sources[0], str | Path) else "trips"
    mean = Trips(matrices[0].origin, matrices[0].destination, np.mean([trips.cars for trips in matrices], axis=0))
    joined = reachable(network, mean)
    within = mean.cars[mean.origin == mean.destination].sum()
    total, dropped = mean.cars.sum(), mean.cars[~joined].sum()
    if dropped and not drop_unreachable:
        raise InputError(f"{name}: {no_path_message(network, mean.select(~joined))}")
    if dropped:
        findings.warnings.append(f"{name}: {dropped:,.6g} trips an hour have no path, and were dropped.")
    if sources:
        findings.notes.append(
            f"{name}: {total:,.10g} trips an hour were read{' on average' if len(matrices) > 1 else ''}: "
            f"{total - within - dropped:,.10g} use the roads, {within:,.10g} stay within a zone, "
            f"and {dropped:,.10g} were dropped."
        )
    return tuple(trips if joined.all() else trips.select(joined) for trips in matrices)


def _read(source: TripSource, network: Network, periods: Periods | None, findings: Findings) -> list[Trips]:
    if isinstance(source, Trips):
        return [source]
    if suffix(source) == ".tntp":
        return trips_from_table(read_tntp_trips(Path(str(source)), network, findings), network, periods)
    return trips_from_table(read_table(source, TRIP_COLUMNS, findings, "trips"), network, periods)


def _align(matrices: list[Trips]) -> list[Trips]:
    """Give each matrix the pairs of all, so that one period's equilibrium can start from another's."""
    if len(matrices) == 1:
        return matrices
    keys = [trips.origin.astype(np.int64) << 32 | trips.destination for trips in matrices]
    every, aligned = np.unique(np.concatenate(keys)), []
    for trips, own in zip(matrices, keys, strict=True):
        cars = np.zeros(len(every))
        cars[np.searchsorted(every, own)] = trips.cars
        aligned.append(Trips(every >> 32, every & 0xFFFFFFFF, cars))
    return aligned
