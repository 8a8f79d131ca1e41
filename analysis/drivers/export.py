"""The one way in, which chooses the form by the file's extension."""

import os
from pathlib import Path

from ...agents import Run
from ...scenarios.tables.files import replacing_file
from ...sim.errors import InputError
from ...sim.ticker import working
from .gpx import write_gpx
from .page import write_page
from .sheets import driver_sheets
from .workbook import write_workbook


@working("writing the tours")
def save_tours(run: Run, path: str | os.PathLike[str], *, truck: str | None = None, crs: str | None = None) -> None:
    """Write every truck's tour, or one's: as a workbook (.xlsx), a page that prints a truck to a sheet (.html), or GPX.

    For GPX, `crs` names the system of the network's coordinates, if the scenario did not.
    """
    form = Path(path).suffix.lower()
    if form not in (".xlsx", ".html", ".gpx"):
        raise InputError(f"{path} is not a form in which tours are written. Name an .xlsx, .html or .gpx file.")
    sheets = driver_sheets(run, truck)
    with replacing_file(Path(path)) as draft:
        if form == ".xlsx":
            write_workbook(run, sheets, draft)
        elif form == ".html":
            write_page(run, sheets, draft)
        else:
            write_gpx(run, sheets, draft, crs)
