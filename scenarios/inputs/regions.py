"""The part of a large extract that `network.area` asks for."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...sim.arrays import Floats
from ...sim.errors import InputError
from ..maps.areas import Region
from ..maps.geography import metres_a_degree, within_degrees
from ..maps.outlines import Box, signed_area
from ..reading.findings import Findings
from ..settings.schema import Settings
from .areas import check_area_name, read_outlines
from .freight import read_freight_table


def region_to_read(sources: Mapping[str, Any], settings: Settings, folder: Path, findings: Findings) -> Region | None:
    """A named area, or a box round the depots and customers."""
    area = settings.network.area
    if area is None:
        return None
    if isinstance(area, str):
        return Region(_named(area, settings, folder, findings))
    points = _site_points(sources, settings)
    margin = 1000 * area / metres_a_degree(abs(points[:, 1]).max())
    return Region(Box(points.min(axis=0) - margin, points.max(axis=0) + margin).corners)


def _named(name: str, settings: Settings, folder: Path, findings: Findings) -> Floats:
    check_area_name(name, [area.name for area in settings.areas], "network.area", "Or give a margin in km.")
    rings = read_outlines([area for area in settings.areas if area.name == name], folder, findings)[name]
    corners, *more = shores = [ring for ring in rings if signed_area(ring) > 0]
    if more:
        # Each part is reached from the first corner and left the same way, which encloses nothing more.
        corners = np.vstack([part for ring in shores for part in (ring, ring[:1], shores[0][:1])])
    if not within_degrees(corners):
        raise InputError(f'The area "{name}" is not in degrees. Write each corner as [longitude, latitude].')
    return corners


def _site_points(sources: Mapping[str, Any], settings: Settings) -> Floats:
    """The tables' faults are reported when they are read in earnest."""
    parts = [np.zeros((0, 2))]
    for name in ("depots", "customers"):
        if sources.get(name) is not None:
            table = read_freight_table(name, sources[name], settings, Findings())
            parts += [np.column_stack([table[east], table[north]]) for east, north in (("longitude", "latitude"), "xy")]
    points = np.concatenate(parts)
    points = points[(abs(points) < (180, 89)).all(axis=1)]
    if not len(points):
        raise InputError(
            "network.area is a margin round the sites, but no depot or customer has a longitude and a latitude. "
            "Give those, or name one of the [[areas]] instead."
        )
    return points
