"""Opens an instance file, tells its format, and hands it to that format's reader."""

import re
from collections.abc import Callable
from os import PathLike
from pathlib import Path

from ...sim.errors import InputError
from ..reading.findings import Findings
from ..tables import read_text
from .columns import read_cordeau, read_solomon, read_split
from .common import InstanceFile, lines_of
from .dabia import read_dabia
from .lera import read_lera
from .rounding import ROUNDINGS
from .vrplib_format import read_vrplib

_ONE_FILE: dict[str, Callable[[str, str | None], InstanceFile]] = {
    "solomon": read_solomon,
    "cordeau": read_cordeau,
    "split": read_split,
    "dabia": read_dabia,
    "vrplib": read_vrplib,
}
FORMATS = (*_ONE_FILE, "lera")


def read_instance(path: str | PathLike[str], format: str | None = None, *, rounding: str | None = None) -> InstanceFile:
    """Read a routing instance. Without `format`, one of FORMATS, it is told from the file's contents.

    `rounding` is none, round, dimacs, thousandths, floor or ceil; by default that with which its kind is published.
    """
    if rounding is not None and rounding not in ROUNDINGS:
        raise InputError(f'"{rounding}" is not a rounding. Choose from {", ".join(ROUNDINGS)}.')
    if format is not None and format not in FORMATS:
        raise InputError(f'"{format}" is not a format. Choose from {", ".join(FORMATS)}.')
    if str(path).endswith((".igp.json", ".igp.json.gz")):
        raise InputError(f"{path}: this holds only an instance's speed categories. Give the .vrp.json file beside it.")
    text = read_text(Path(path), Findings())  # only numbers are read, so a doubtful encoding needs no warning
    try:
        if not lines_of(text):
            raise InputError("it is empty.")
        format = format or _format_of(text)
        return read_lera(text, rounding, Path(path).parent) if format == "lera" else _ONE_FILE[format](text, rounding)
    except InputError as error:
        named = [f"{path}, {fault}" if fault.startswith("line ") else f"{path}: {fault}" for fault in error.problems]
        raise InputError(*named) from None


def _format_of(text: str) -> str:
    if text.lstrip().startswith(("{", "[")):
        return _json_format(text)
    if re.search(r"^\s*(\w+_SECTION|DIMENSION\s*:)", text, re.MULTILINE | re.IGNORECASE):
        return "vrplib"
    if re.search(r"^\s*(VEHICLE\s*$|CUST\s+NO)", text, re.MULTILINE | re.IGNORECASE):
        return "solomon"
    first = lines_of(text)[0].words
    if len(first) in (2, 4) and first[0].isdigit():
        return "split" if len(first) == 2 else "cordeau"
    raise InputError(f"its format cannot be told from its contents. Name one of {', '.join(FORMATS)}.")


def _json_format(text: str) -> str:
    if re.search(r'"routes"\s*:', text):
        raise InputError("it holds a solution, and no instance. Give the instance's file.")
    return "lera" if re.search(r'"(td|vehicle_capacity)"\s*:', text) else "dabia"
