"""A table of checked columns, in which each value remembers the row that it came from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from ...sim.arrays import Flags, Ints
from ...sim.ids import IdIndex, id_key
from ..reading.findings import Findings, HeaderReading


@dataclass
class Table:
    """`table[name]` is a column's values. A cell that could not be read has been reported, and is NaN."""

    name: str
    row_numbers: Sequence[int]
    cells: dict[str, Sequence[str]]  # as written, for the columns that the file has
    findings: Findings
    values: dict[str, NDArray[Any]] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)  # what the file calls each column that it has
    unread: dict[str, list[str]] = field(default_factory=dict)  # its other headers, each with some of its cells
    units: dict[str, str] = field(default_factory=dict)  # as stated in the file. The values have been converted
    foreign: set[str] = field(default_factory=set)  # the columns whose headers are none of our own names
    declined: set[str] = field(default_factory=set)  # those that the user says it does not have
    section: str = ""  # of [columns]
    from_python: bool = False
    is_layer: bool = False
    crs: str | None = None
    held: dict[tuple[str, int], str] = field(default_factory=dict)  # the faults of spare columns, by row number
    reading: HeaderReading = field(default_factory=HeaderReading)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self.values[column]

    def given(self, column: str) -> Flags:
        """Which rows have something written in this column."""
        if column not in self.cells:
            return np.zeros(len(self), dtype=np.bool_)
        return np.fromiter(map(bool, self.cells[column]), np.bool_, len(self))

    def first_row(self, rows: Flags) -> int:
        """The number in the file of the first row marked True."""
        return self.row_numbers[int(np.argmax(rows))]

    def select(self, rows: Flags) -> "Table":
        """Only the rows marked True."""
        return self.take(np.flatnonzero(rows).tolist())

    def take(self, rows: Sequence[int]) -> "Table":
        """The rows at these positions."""
        return replace(
            self,
            row_numbers=[self.row_numbers[row] for row in rows],
            cells={name: [cells[row] for row in rows] for name, cells in self.cells.items()},
            values={name: values[list(rows)] for name, values in self.values.items()},
        )

    def give_up(self, column: str, default: Any) -> None:
        """Leave a column unread after all, since its cells show that its header means something else."""
        header = self.headers.pop(column)
        self.unread[header] = [cell for cell in self.cells.pop(column) if cell]
        self.reading.unread.append(header)
        self.findings.notes.append(f"{self.name}: not read: {header}.")
        self.values[column][:] = default

    def count(self, rows: Flags) -> int:
        """How many rows of the file are marked True. One of them may have been taken twice."""
        return len(np.unique(np.asarray(self.row_numbers)[rows]))

    def need(self, column: str, rows: Flags) -> None:
        """Report the faults that a spare column has in these rows."""
        if self.held:
            keys = ((column, self.row_numbers[row]) for row in np.flatnonzero(rows).tolist())
            self.findings.problems.extend(self.held[key] for key in keys if key in self.held)

    def reject(self, rows: Flags | Sequence[int], column: str, why: str | Callable[[int], str]) -> None:
        """Report a problem with these rows' cells. `why` ends a sentence that starts with the column and value."""
        positions = np.flatnonzero(rows).tolist() if isinstance(rows, np.ndarray) else rows
        for row in positions:
            self.findings.problems.append(self.fault(row, column, why if isinstance(why, str) else why(row)))

    def fault(self, row: int, column: str, why: str) -> str:
        """A sentence about a cell, which names the user's own header if that is not ours."""
        cell = self.cells[column][row] if column in self.cells else ""
        value = f' "{cell[:80]}"' if cell else ""
        header = f' (under "{self.headers[column]}")' if column in self.foreign else ""
        return f"{self.name}, row {self.row_numbers[row]}: {column}{value}{header} {why}"

    def require_unique(self, column: str) -> None:
        """Report each id that an earlier row has."""
        first: dict[str, int] = {}
        for row, value in enumerate(self[column]):
            earlier = first.setdefault(id_key(value), row)
            if earlier != row and value:
                self.reject([row], column, f"is already in row {self.row_numbers[earlier]}. Give each its own id.")

    def look_up(self, column: str, index: IdIndex, why: str | Callable[[int], str]) -> Ints:
        """The position in the index of each id. A blank or unknown one is -1, and the unknown are reported."""
        found, is_given = index.find(self[column]), self.given(column)
        for form in ("NFC", "NFD"):  # an accent may be stored with its letter, or after it
            rows = np.flatnonzero((found < 0) & is_given)
            found[rows] = index.find([normalize(form, str(text)) for text in self[column][rows]])
        self.reject((found < 0) & is_given, column, why)
        return found
