"""The sizes of a fleet's trucks."""

from typing import Any

import numpy as np

from ...sim.network import Network
from ...sim.paths.access import usual_truck
from ...sim.streets import Vehicle

SIZES = ("tonnes", "height_metres", "width_metres", "length_metres")


def vehicles_of(fleet: Any, network: Network) -> list[Vehicle]:
    """One for each row of a table. A size that is blank is that of the network's usual truck."""
    usual = usual_truck(network)
    sizes = [np.where(np.isnan(fleet[name]), getattr(usual, name), fleet[name]).tolist() for name in SIZES]
    return [Vehicle(True, *row) for row in zip(*sizes, fleet["max_speed_kmh"].tolist(), strict=True)]
