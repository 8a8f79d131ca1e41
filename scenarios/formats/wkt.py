"""Lines written as well-known text."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...sim.arrays import Floats
from ..tables import Table

_BETWEEN_PARTS = re.compile(r"\)\s*,\s*\(")  # of a MULTILINESTRING
_LINE = re.compile(r"(?i:(?:MULTI)?LINESTRING[\sZM]*)\((?:\s*\()?([^()]*)\)(?:\s*\))?")


def parse_lines(table: Table, column: str) -> NDArray[Any]:
    """The points of the WKT line in each cell, or None for one that is blank or faulty."""
    lines = np.full(len(table), None, dtype=object)
    for row in np.flatnonzero(table.given(column)).tolist():
        lines[row] = _parse_line(table, column, row)
    return lines


def _parse_line(table: Table, column: str, row: int) -> Floats | None:
    text = table[column][row]
    joined = _BETWEEN_PARTS.sub(",", text)
    inside = _LINE.fullmatch(joined)
    listed = inside[1] if inside else ""
    try:
        points = np.array([point.split()[:2] for point in listed.split(",")], dtype=np.float64)
        if points.shape[1] == 2 and len(points) > 1 and np.isfinite(points).all():
            return points
    except ValueError:
        pass
    table.reject([row], column, "is not a line. Write it like LINESTRING (0 0, 1 2), or leave it blank.")
    return None
