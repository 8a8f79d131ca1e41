"""Figures as text."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

Rows = Sequence[Mapping[str, object]]
Tables = Iterator[tuple[str, Rows]]


def markdown(rows: Rows) -> str:
    """A table whose header is the first row's keys. A cell that a row lacks is blank."""
    header = list(rows[0])
    lines = [header, ["---"] * len(header), *([str(row.get(name, "")) for name in header] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def percent(share: float) -> str:
    """To one decimal, with no minus sign before a zero."""
    return f"{round(100 * share, 1) + 0.0:.1f}%"


def mean_and_range(shares: ArrayLike) -> str:
    """Such as `1.2% (0.0% to 3.1%)`."""
    values = np.asarray(shares, dtype=np.float64)
    return f"{percent(values.mean())} ({percent(values.min())} to {percent(values.max())})"
