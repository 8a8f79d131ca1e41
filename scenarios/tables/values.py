"""A column's cells read as text, numbers, flags or clock times."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...sim.arrays import Flags, Floats
from ..reading.clock import DAY, could_be_hhmm, parse_clock
from .columns import REQUIRED, Column, parse_flag, parse_number, range_remedy
from .headings import MINUTES_AND_SECONDS, header_key, size_in
from .remedies import lines_to_add, quoted
from .table import Table
from .writing import unescape

_WITH_UNIT = re.compile(r"([0-9][0-9\s.,'’]*?)\s*([^\W\d][\w/]*)\.?")
_DURATION = re.compile(r"([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9]))?")


def take_unit_from_cells(table: Table, column: Column) -> None:
    """Cells that all end in the same unit, such as `15 min`, are read as if their header had it."""
    cells = table.cells[column.name]
    first = _WITH_UNIT.fullmatch(next(filter(None, cells), ""))
    if not first or size_in(first[2], column.measure) is None:
        return
    parts = {cell: _WITH_UNIT.fullmatch(cell) for cell in cells if cell}
    numbers = {cell: found[1] for cell, found in parts.items() if found and found[2].lower() == first[2].lower()}
    if len(numbers) == len(parts):
        table.cells[column.name] = [numbers.get(cell, "") for cell in cells]
        table.units[column.name] = first[2]


def read_column(table: Table, column: Column, mark: str | None) -> NDArray[Any]:
    """The column's values, in a table with this decimal mark. Faulty cells are reported."""
    dtype = {"text": object, "flag": np.bool_}.get(column.kind, np.float64)
    if column.name not in table.cells:
        return np.full(len(table), column.default, dtype=dtype)
    cells = table.cells[column.name]
    given = table.given(column.name)
    blank = column.default
    if column.default is REQUIRED:
        blank = "" if column.kind == "text" else np.nan
        table.reject(~given, column.name, "is blank. Fill it in, or delete the row.")
    values = np.full(len(table), blank, dtype=dtype)
    if column.kind == "text":
        values[given] = [cell if table.from_python else unescape(cell) for cell in cells if cell]
        return values
    size = _size(table, column)
    if column.is_numeric and mark == "." and _read_plain_numbers(cells, given, values):
        read = given
        if size != 1:
            values[given] *= size
    else:
        read = _read_each(table, column, _parser(table, column, mark, size), values)
    if column.is_numeric:
        wrong = read & ~_in_range(column, values)
        if table.from_python:
            wrong &= values != column.default
        for row in np.flatnonzero(wrong).tolist():
            _report(table, column, row, f"is out of range. {range_remedy(column)}")
        values[wrong] = np.nan
    return values


def _report(table: Table, column: Column, row: int, why: str) -> None:
    if column.spare:
        table.held[column.name, table.row_numbers[row]] = table.fault(row, column.name, why)
    else:
        table.reject([row], column.name, why)


def _size(table: Table, column: Column) -> float:
    """What its numbers are multiplied by. Loads are converted later, when the other table's unit is known."""
    unit = table.units.get(column.name)
    if not unit or column.measure in ("", "load"):
        return 1.0
    size = size_in(unit, column.measure)
    header = table.headers[column.name]
    if size is None:
        del table.units[column.name]
        stated = lines_to_add(column.section, {column.name: f"{header} ({column.measure})"})
        table.findings.warnings.append(
            f'{table.name}: "{unit}" in {quoted(header)} is no unit that is known for {column.name}, so the numbers '
            f"were read as they stand. Confirm or correct the unit. {stated}"
        )
    elif size != 1:
        table.findings.notes.append(f"{table.name}: {quoted(header)} was converted from {unit} to {column.measure}.")
    return size or 1.0


def _in_range(column: Column, values: Floats) -> Flags:
    sound = np.isfinite(values) & (column.least <= values) & (values <= column.most)
    if column.positive:
        sound &= values != 0
    if column.kind == "count":
        sound &= np.floor(values) == values
    return sound


def _read_plain_numbers(cells: Sequence[str], given: Flags, values: NDArray[Any]) -> bool:
    """The quick way, for a column that Python reads as it stands."""
    with suppress(ValueError):
        if "_" not in "".join(cells):
            values[given] = [float(cell) for cell in cells if cell]
            return True
    return False


def _read_each(table: Table, column: Column, parse: Callable[[str], Any], values: NDArray[Any]) -> Flags:
    read = np.zeros(len(table), dtype=np.bool_)
    parsed = {}
    for row, cell in enumerate(table.cells[column.name]):
        if not cell:
            continue
        try:
            if cell not in parsed:
                parsed[cell] = parse(cell)
            values[row] = parsed[cell]
            read[row] = True
        except ValueError as error:
            values[row] = False if column.kind == "flag" else np.nan
            _report(table, column, row, str(error))
    return read


def _parser(table: Table, column: Column, mark: str | None, size: float) -> Callable[[str], Any]:
    if column.kind == "flag":
        return parse_flag
    if column.is_numeric:
        if max(-column.least, column.most) < 1000 * size:  # so that 48.123 and 48,123 cannot be thousands
            return lambda cell: size * parse_number(cell.replace(",", "."), ".")
        if column.measure in ("min", "min/unit"):
            from_minutes = header_key(table.units.get(column.name, "")) == MINUTES_AND_SECONDS
            return partial(_duration, mark, size, from_minutes)
        return lambda cell: size * parse_number(cell, mark)
    if minutes := size_in(table.units.get(column.name, ""), "min"):
        return partial(_clock_in_unit, minutes)
    if table.from_python or column.kind == "minutes":
        return partial(_minutes_or_clock, column, table.from_python)
    return parse_clock


def _duration(mark: str | None, size: float, from_minutes: bool, cell: str) -> float:
    """A number, or hours and minutes as a spreadsheet shows them: `0:15`. With `from_minutes`, that is 15 seconds."""
    clock = _DURATION.fullmatch(cell)
    if clock is None:
        return size * parse_number(cell, mark)
    if from_minutes and clock[3] is None:
        return int(clock[1]) + int(clock[2]) / 60
    return 60 * int(clock[1]) + int(clock[2]) + int(clock[3] or 0) / 60


def _clock_in_unit(minutes: float, cell: str) -> float:
    """Under a header such as `From (h)`, a plain number is in that unit. `8.30` and `0830` are still clock times."""
    is_number = re.fullmatch(r"(0|[1-9][0-9]*)([.,][0-9]+)?", cell)
    if not is_number or (minutes == 60 and re.fullmatch(r"[0-9]+[.,][0-5][0-9]", cell)):
        return parse_clock(cell)
    time = minutes * float(cell.replace(",", "."))
    if time > 2 * DAY:
        raise ValueError("is not a time of day in its header's unit. Write it like 8:30 or 17:00.")
    return time


def _minutes_or_clock(column: Column, from_python: bool, cell: str) -> float:
    if cell == "inf" and column.default == np.inf:
        return np.inf
    last_digit = "0" if from_python else "[0-9]"  # no float is written 8.30
    is_dotted_clock = re.fullmatch(r"[0-9]{1,2}\.[0-9]" + last_digit, cell)
    is_number = re.fullmatch(r"(0|[1-9][0-9]{0,5})(\.[0-9]+)?", cell)
    return float(cell) if is_number and not is_dotted_clock else parse_clock(cell)


def warn_of_hours(table: Table, columns: Sequence[str]) -> None:
    """In a DataFrame numbers are minutes after midnight, but a column of them that are all small is likely hours."""
    for name in columns:
        values = table[name]
        times = values[table.given(name) & (values > 0) & np.isfinite(values)]
        all_small = len(times) > 0 and times.max() <= 24
        if all_small and not any(":" in cell for cell in table.cells[name]):
            table.findings.warnings.append(
                f'{table.name}: {name} {times[0]:g} was read as minutes after midnight. For hours, write "8:30".'
            )


def reject_bare_clocks(table: Table, columns: Sequence[str]) -> None:
    """Bare numbers are minutes after midnight, unless every one of them reads as well as hours and minutes."""
    bare = [
        (row, name, cell)
        for name in columns
        for row, cell in enumerate(table.cells.get(name, ()))
        if cell.isdigit() and not cell.startswith("0")
    ]
    if bare and all(could_be_hhmm(cell) for _, _, cell in bare):
        row, name, cell = bare[0]
        why = f"could be {cell[:-2]}:{cell[-2:]} or minutes after midnight. Write this table's times with a colon."
        table.reject([row], name, why)
