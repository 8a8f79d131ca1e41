"""A file's cells as text, from Excel, or from CSV in whatever encoding and with whatever separator."""

import codecs
import csv
import datetime
import io
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ...sim.errors import InputError
from ..findings import Findings, nearest

SEPARATORS = ",;\t|"
HEADER_WITHIN_ROWS = 30
LONGEST_CELL = 10_000_000  # the shape of a long road

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, and the number of each in its file. `separator` is None where cells had types."""

    name: str
    rows: Sequence[Sequence[str]]
    row_numbers: Sequence[int]
    separator: str | None = None
    from_python: bool = False


def read_bytes(path: Path) -> bytes:
    """A file's contents, or an InputError that says why not."""
    try:
        return path.read_bytes()
    except FileNotFoundError:
        beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
        match = nearest(path.name, beside, cutoff=0.75)
        remedy = (
            f'Did you mean "{match}"?' if match else "Check the path; in a scenario it is relative to the TOML file."
        )
        raise InputError(f"{path}: there is no such file. {remedy}") from None
    except (OSError, ValueError) as error:
        cause = "it is a folder" if path.is_dir() else getattr(error, "strerror", error)
        raise InputError(f"{path}: cannot be read ({cause}). Name a file that you may read.") from None


def read_text(path: Path, findings: Findings) -> str:
    """A text file's contents, with plain line ends: in the encoding that it marks, or UTF-8, or else Windows-1252."""
    data = read_bytes(path)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:200].count(0) > len(data[:200]) // 4:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        row = data[: error.start].count(b"\n") + 1
        text = data.decode("cp1252", errors="replace") if encoding == "utf-8" else "\0"
        if "\0" not in text and "\ufffd" not in text:
            findings.warnings.append(
                f"{path.name}, row {row}: the text is not UTF-8, so it was read as Windows-1252. "
                "If names look wrong, save the file as UTF-8."
            )
        else:
            text = "\0"
    if "\0" in text:
        raise InputError(f"{path.name}: this is not text in a known encoding. Save it as UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").removesuffix("\x1a")


def read_grid(path: Path, findings: Findings, header_score: Callable[[Sequence[str]], int] = len) -> Grid:
    """The cells of a file. Its separator, or its sheet, is the one with the row that scores best as a header."""

    def best(rows: Sequence[Sequence[str]]) -> int:
        return max(map(header_score, rows[:HEADER_WITHIN_ROWS]), default=0)

    if path.suffix.lower() in (".xls", ".ods", ".numbers"):
        raise InputError(f"{path.name}: {path.suffix} files cannot be read. Save the table as .xlsx or CSV.")
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        sheets = _sheets(path)
        chosen = max(sheets, key=lambda title: best(sheets[title].rows))
        if sum(bool(sheet.rows) for sheet in sheets.values()) > 1:
            findings.warnings.append(f'{path.name}: only the sheet "{chosen}" was read.')
        return sheets[chosen]
    text = read_text(path, findings)
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_CELL))
    opening = [line for line in text.split("\n", 200)[:200] if line.strip()]
    separator = max(SEPARATORS, key=lambda mark: best([line.replace('"', "").split(mark) for line in opening]))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, numbers = [], []
    try:
        for number, row in enumerate(reader, 1):
            joined = "".join(row)
            if (
                joined.count(separator) > len(row) - 2
                and "\n" in joined
                and joined.count("\n") * 2 < joined.count(separator)
            ):
                raise csv.Error("a quotation mark is opened and swallows the rows after it")
            if joined.strip():
                rows.append([cell.strip() for cell in row])
                numbers.append(number)
    except csv.Error as error:
        raise InputError(f"{path.name}, row {numbers[-1] + 1 if numbers else 1}: {error}. Mend that row.") from None
    return Grid(path.name, rows, numbers, separator)


def frame_grid(frame: pd.DataFrame, name: str) -> Grid:
    """The cells of a DataFrame, with its index if that has a name. Its rows are numbered from 0."""
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index()
    columns = [list(map(_cell_text, frame.iloc[:, at].tolist())) for at in range(frame.shape[1])]
    rows = [[str(label) for label in frame.columns], *zip(*columns, strict=True)]
    return Grid(name, rows, range(-1, len(rows) - 1), from_python=True)


def _sheets(path: Path) -> dict[str, Grid]:
    import openpyxl

    data = read_bytes(path)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and validation rules, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            values = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # pyright: ignore[reportAttributeAccessIssue]
                values[sheet.title] = list(sheet.iter_rows(values_only=True))
    except Exception as error:  # a damaged workbook fails in the zip, XML or cell layer, each in its own way
        raise InputError(f"{path.name}: this is not a whole Excel workbook ({error}). Save it again.") from None
    grids = {}
    for title, cells in values.items():
        rows = {number: list(map(_cell_text, row)) for number, row in enumerate(cells, 1)}
        rows = {number: row for number, row in rows.items() if any(row)}
        grids[title] = Grid(path.name, list(rows.values()), list(rows))
    return grids or {"": Grid(path.name, [], [])}


def _cell_text(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    if value is None or value is pd.NA or value != value:
        return ""
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, datetime.datetime) and value.year <= 1900:  # how Excel keeps a time past 24:00
        value = value - min(datetime.datetime(1899, 12, 31), value.replace(hour=0, minute=0, second=0))
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
    return str(value)
