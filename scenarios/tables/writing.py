"""Tables written as UTF-8 CSV in which text stays text, even in a spreadsheet."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute

from ...sim.arrays import Floats
from .columns import DASHES

# A spreadsheet runs a cell that starts with one of these as a formula. A leading apostrophe stops it. Text that has
# such apostrophes already gets one more, so that reading always gives back what was written.
# A lone dash gets one too, since it would be read as a blank.
_FORMULA = re.compile(rf"'*([=+\-@\t\r]|({'|'.join(sorted(DASHES))})$)")
_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_NEEDS_QUOTES = re.compile(r'[",\n\r]')
_TEXT = pa.large_string()
_ROWS_AT_ONCE = 100_000


def escape(text: str) -> str:
    """The text, made safe for a spreadsheet."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unescape(text: str) -> str:
    """The text that `escape` was given."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def write_table(frame: pd.DataFrame, path: Path) -> None:
    """Write every digit, so that the numbers read back exactly.

    Arrow formats and joins the cells. Its own CSV writer would quote all text, and write 360.0 as a whole number.
    """
    blank = '""' if len(frame.columns) == 1 else ""  # or the row would be an empty line
    columns = [_arrow_column(column, blank) for _, column in frame.items()]
    with path.open("wb") as file:
        file.write(",".join(_cell(str(name)) or blank for name in frame.columns).encode() + b"\n")
        for first in range(0, len(frame) if columns else 0, _ROWS_AT_ONCE):
            cells = [_as_text(column.slice(first, _ROWS_AT_ONCE)).fill_null(blank) for column in columns]
            lines = _joined([*cells[:-1], _joined([cells[-1], ""], "\n")], ",")
            file.write(memoryview(lines.buffers()[2])[: _compute("sum", _compute("binary_length", lines)).as_py()])


def lines_as_text(lines: Sequence[Floats | None]) -> list[str]:
    """Each line as WKT, with every digit, or nothing for None."""
    shaped = [line for line in lines if line is not None]
    if not shaped:
        return [""] * len(lines)
    x, y = (_as_text(pa.array(axis)) for axis in np.concatenate(shaped).T)
    ends = np.cumsum([0, *map(len, shaped)])
    points = _compute("binary_join", pa.LargeListArray.from_arrays(ends, _joined([x, y], " ")), pa.scalar(", ", _TEXT))
    texts = iter(_joined(["LINESTRING (", points, ")"], "").to_pylist())
    return ["" if line is None else next(texts) for line in lines]


def _arrow_column(column: pd.Series, blank: str) -> pa.Array:
    """Numbers as they are, and all else as a dictionary of finished cells."""
    if column.dtype.kind in "iuf":
        return pa.array(column, from_pandas=True)
    if column.dtype == object and pd.api.types.infer_dtype(column) != "string":
        codes, cells = np.arange(len(column)), column.tolist()  # factorize takes 1, 1.0 and True for one value
    else:
        codes, distinct = pd.factorize(column)
        cells = distinct.tolist()
    texts = [(_cell(cell) if isinstance(cell, str) else _quoted(str(cell))) or blank for cell in cells]
    return pa.DictionaryArray.from_arrays(pa.array(codes, mask=column.isna().to_numpy()), pa.array(texts, _TEXT))


def _as_text(values: pa.Array) -> pa.Array:
    texts = values.cast(_TEXT)
    if not pa.types.is_floating(values.type):
        return texts
    looks_whole = _compute("ascii_is_decimal", _compute("ascii_ltrim", texts, characters="-"))
    return _joined([texts, _compute("if_else", looks_whole, pa.scalar(".0", _TEXT), pa.scalar("", _TEXT))], "")


def _cell(text: str) -> str:
    return _quoted(escape(text))


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _joined(parts: Sequence[pa.Array | str], separator: str) -> pa.Array:
    typed = [pa.scalar(part, _TEXT) if isinstance(part, str) else part for part in [*parts, separator]]
    return _compute("binary_join_element_wise", *typed)


def _compute(function: str, *arguments: Any, **options: Any) -> Any:
    """Arrow makes these functions as it is imported, so a type checker does not know them."""
    return getattr(pyarrow.compute, function)(*arguments, **options)
