"""The day's periods, and the progress rule that turns a time for each period into a continuous travel time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Ints
from .errors import InputError
from .jit import inline


@dataclass(frozen=True, eq=False)
class Periods:
    """A day cut into periods. `edges` holds each period's start and then the last one's end, in minutes after midnight.

    The first period's conditions hold before it, and the last one's after it.
    """

    edges: Floats

    def __init__(self, edges: ArrayLike) -> None:
        values = np.array(edges, dtype=np.float64)
        if values.ndim != 1 or len(values) < 2 or not np.isfinite(values).all() or (np.diff(values) <= 0).any():
            raise InputError(f"Period edges {values} must be two or more finite times, each later than the last.")
        object.__setattr__(self, "edges", values)

    def __len__(self) -> int:
        return len(self.edges) - 1

    @property
    def starts(self) -> Floats:
        """When each period starts."""
        return self.edges[:-1]

    @property
    def minutes(self) -> Floats:
        """How long each period lasts."""
        return np.diff(self.edges)

    def index(self, times: ArrayLike) -> Ints:
        """The period whose conditions hold at each of these times."""
        return np.searchsorted(self.edges[1:-1], np.asarray(times), side="right")


@inline
def period_at(edges: Floats, time: float) -> int:
    """The period whose conditions hold at `time`."""
    low, high = 0, len(edges) - 2
    while low < high:
        middle = (low + high + 1) // 2
        if edges[middle] <= time:
            low = middle
        else:
            high = middle - 1
    return low


@inline
def arrival(edges: Floats, minutes: Floats, period: int, depart: float, first_minutes: float) -> float:
    """When a vehicle that leaves at `depart`, in `period`, arrives (Ichoua, Gendreau and Potvin 2003).

    In a period in which the trip takes m minutes it covers 1/m of the trip each minute, so leaving later never means
    arriving earlier. The trip takes `first_minutes` in the period of departure and `minutes[p]` in each later one.
    """
    time, left, pace = depart, 1.0, first_minutes
    while period < len(edges) - 2 and time + left * pace > edges[period + 1]:
        left -= (edges[period + 1] - time) / pace
        period += 1
        time, pace = edges[period], minutes[period]
    return time + left * pace
