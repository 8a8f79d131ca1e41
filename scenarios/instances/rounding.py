"""How straight-line distances are rounded. Each family of instances is published with a way of its own."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...sim.arrays import Floats
from ...sim.errors import InputError
from ..reading.limits import MOST_SITES_PER_CARRIER


class Rounding(NamedTuple):
    """What is done to each leg, in words and in fact."""

    words: str
    apply: Callable[[Floats], Floats]


ROUNDINGS = {
    "none": Rounding("not rounded", lambda legs: legs),
    "round": Rounding("rounded to whole numbers", lambda legs: np.floor(legs + 0.5)),  # halves go up, as in TSPLIB
    "dimacs": Rounding("cut to one decimal", lambda legs: np.floor(legs * 10 + 1e-9) / 10),
    "thousandths": Rounding("rounded to three decimals", lambda legs: np.floor(legs * 1000 + 0.5) / 1000),
    "floor": Rounding("rounded down to whole numbers", np.floor),
    "ceil": Rounding("rounded up to whole numbers", np.ceil),
}


def euclidean(coordinates: ArrayLike, rounding: str) -> Floats:
    """Straight-line distances between all the points."""
    points = np.asarray(coordinates, dtype=np.float64)
    if len(points) > MOST_SITES_PER_CARRIER:
        raise InputError(f"its {len(points):,} sites are more than the limit of {MOST_SITES_PER_CARRIER:,}. Divide it.")
    from scipy.spatial.distance import cdist

    return ROUNDINGS[rounding].apply(np.asarray(cdist(points, points), np.float64))


def refuse_rounding(rounding: str | None) -> None:
    """For a file that gives its distances itself."""
    if rounding is not None:
        raise InputError("it lists its own distances, which are never rounded. Leave the rounding out.")
