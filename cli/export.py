"""`cityhaul export`"""

from pathlib import Path
from typing import Annotated

import typer

from .console import show
from .results import RunFolder

TOUR_FORMS = (".xlsx", ".html", ".gpx")
FORMS = "a .xlsx, .html or .gpx file for the drivers, a folder for GeoJSON, or a .graphml file"


def export(
    run: RunFolder,
    out: Annotated[Path | None, typer.Option(help=f"Name {FORMS}; by default RUN/map.")] = None,
    crs: Annotated[str | None, typer.Option(help="The coordinates' system, if the scenario did not name it.")] = None,
    truck: Annotated[str | None, typer.Option(help="For the drivers: only this truck's tour.")] = None,
    whole: Annotated[bool, typer.Option("--whole", help="For a GIS: every column, however large the network.")] = False,
) -> None:
    """Write the tours for the drivers; or links, tours and stops for a GIS; or the loaded graph."""
    from ..analysis import open_run, save_geojson, save_tours
    from ..analysis.storage.map_files import save_graphml
    from ..scenarios import InputError

    form = out.suffix.lower() if out else ""
    if form in (".geojson", ".json", ".gpkg", ".shp", ".omx", ".csv", ".pdf", ".xls", ".ods", ".htm", ".kml"):
        raise InputError(f"--out {out} is not a form that export writes. Name {FORMS}.")
    if truck is not None and form not in TOUR_FORMS:
        raise InputError("--truck is for the drivers' forms. Name a .xlsx, .html or .gpx file with --out.")
    if out and out.resolve() in ((run / name).resolve() for name in ("report.html", "playback.html")):
        raise InputError(f"--out {out} is the run's own page, and would be overwritten. Choose another name.")
    result = open_run(run)
    if out and form in TOUR_FORMS:
        save_tours(result, out, truck=truck, crs=crs)
        show(f"Wrote {out}.")
    elif out and form == ".graphml":
        save_graphml(result, out)
        show(f"Wrote {out}.")
    else:
        show(f"Wrote {', '.join(map(str, save_geojson(result, out or run / 'map', crs=crs, whole=whole)))}.")
