"""Who drives from where to where."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Flags, Floats, Indices
from ..errors import InputError
from ..periods import Periods


@dataclass(frozen=True, eq=False, repr=False)
class Trips:
    """`cars` an hour from `origin` to `destination`, both positions of nodes in a network.

    The pairs are kept sorted, and a pair that is given twice is added up. Trips within a zone use no road.
    """

    origin: Indices
    destination: Indices
    cars: Floats

    def __init__(self, origin: ArrayLike, destination: ArrayLike, cars: ArrayLike) -> None:
        starts, ends = np.asarray(origin, dtype=np.int64), np.asarray(destination, dtype=np.int64)
        amounts = np.array(cars, dtype=np.float64)
        if starts.ndim != 1 or not starts.shape == ends.shape == amounts.shape:
            raise InputError("Trips need three lists of one length: origin, destination and cars.")
        wrong = np.flatnonzero(~np.isfinite(amounts) | (amounts < 0) | ((starts | ends) >> 31 != 0))
        if len(wrong):
            remedy = "Give node positions from 0, and a number of cars that is 0 or more."
            raise InputError(
                *(f"Trip {at} has {amounts[at]} cars from {starts[at]} to {ends[at]}. {remedy}" for at in wrong)
            )
        keys = starts << 32 | ends
        if (keys[1:] <= keys[:-1]).any():
            keys, position = np.unique(keys, return_inverse=True)
            amounts = np.bincount(position, amounts)
        vars(self).update(
            origin=(keys >> 32).astype(np.int32), destination=(keys & 0xFFFFFFFF).astype(np.int32), cars=amounts
        )

    def __len__(self) -> int:
        return len(self.cars)

    def __repr__(self) -> str:
        return f"Trips({self.cars.sum():,.1f} cars an hour between {len(self):,} pairs)"

    def scaled(self, factor: float | Floats) -> "Trips":
        """The same pairs, with the cars multiplied by one factor or by one for each pair."""
        return Trips(self.origin, self.destination, self.cars * factor)

    def select(self, pairs: Flags) -> "Trips":
        """Only the pairs marked True."""
        return Trips(self.origin[pairs], self.destination[pairs], self.cars[pairs])


def trips_by_cell(periods: Periods, trips: Sequence[Trips]) -> Floats:
    """The cars that leave their zone, [period, pair]."""
    on_road = trips[0].origin != trips[0].destination
    return np.array([matrix.cars * on_road for matrix in trips]) * periods.minutes[:, None] / 60
