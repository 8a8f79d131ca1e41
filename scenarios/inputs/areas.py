"""The outlines of a scenario's [[areas]], from their corners or from GeoJSON."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ...sim.arrays import Floats
from ...sim.errors import InputError
from ..maps.outlines import first_crossing, signed_area, turned
from ..reading.findings import Findings, did_you_mean
from ..settings.policies import Area
from .sources import path_in
from .water import read_polygons

Outlines = Mapping[str, Sequence[Floats]]


def read_outlines(areas: Sequence[Area], folder: Path, findings: Findings) -> Outlines:
    """The rings of each area, by its name. Raises InputError for every one that is at fault."""
    outlines, problems = {}, []
    for area in areas:
        try:
            if isinstance(area.outline, str):
                outlines[area.name] = _sound(read_polygons(path_in(folder, area.outline), findings))
            else:
                outlines[area.name] = rings_of(area.outline)
        except InputError as error:
            problems.append(f'[[areas]] "{area.name}": {error}')
    if problems:
        raise InputError(*problems)
    return outlines


def rings_of(corners: Sequence[Sequence[float]]) -> list[Floats]:
    """The one ring that these corners make, whichever way round they are listed."""
    return _sound([turned(np.array(corners, np.float64), anticlockwise=True)])


def check_area_name(name: str, known: Sequence[str], setting: str, otherwise: str = "") -> None:
    """Raise InputError unless it is one of the areas' names."""
    if name not in known:
        listed = f"There are {', '.join(known)}." if known else "Add one with that name and an outline."
        remedy = did_you_mean(name, known, f"{listed} {otherwise}".strip())
        raise InputError(f'{setting} "{name}" is none of the [[areas]]. {remedy}')


def _sound(rings: list[Floats]) -> list[Floats]:
    for ring in rings:
        if (point := first_crossing(ring)) is not None:
            raise InputError(
                f"its outline crosses itself near [{point[0]:.7g}, {point[1]:.7g}]. "
                "List the corners in the order in which you would walk round it."
            )
    if not any(signed_area(ring) > 0 for ring in rings):
        raise InputError("its corners lie on one line, so it covers nothing. Give three or more that enclose it.")
    return rings
