"""Which customers are near each other, in place and in time."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats

# Kernels pass a node as an unsigned number: a function is compiled again for each type that it is given.
Nodes = NDArray[np.uint32]

NEIGHBOURS = 200
WAIT_WEIGHT = 0.2
LATE_WEIGHT = 1.0


def nearest(least_minutes: Floats, customers: Any) -> Nodes:
    """For each of the customers' nodes, itself and then those that it best precedes or follows (Vidal et al. 2013)."""
    minutes = least_minutes.astype(np.float32)
    earliest, due, service = (customers[name].astype(np.float32) for name in ("earliest", "due", "service_minutes"))
    with np.errstate(invalid="ignore", over="ignore"):
        wait = np.fmax(earliest - minutes - (due + service)[:, None], 0)
        late = np.fmax((earliest + service)[:, None] + minutes - due, 0)
        remoteness = minutes + WAIT_WEIGHT * wait + LATE_WEIGHT * late
    remoteness = np.minimum(remoteness, remoteness.T)
    np.fill_diagonal(remoteness, -1.0)
    # With the index in the low bits there are no ties, so the quickest sort gives the same order on any processor.
    keys = remoteness.view(np.int32).astype(np.int64) << 32 | np.arange(len(customers))
    keys.sort(axis=1)
    return keys[:, :NEIGHBOURS].astype(np.uint32, order="C")
