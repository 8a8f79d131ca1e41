"""The tours as GPX 1.1, for a phone or a navigation device."""

from collections.abc import Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from ...agents import Run
from ...sim.arrays import Floats
from ...sim.clock import format_clock
from ..storage.map_files import in_degrees, tour_lines
from ..verdict import map_credit
from .sheets import DriverSheet, SheetRow, cautions, for_xml

NAMESPACE = "http://www.topografix.com/GPX/1/1"


def write_gpx(run: Run, sheets: Sequence[DriverSheet], path: Path, crs: str | None) -> None:
    """Each stop is a waypoint. Each truck has a route through its stops, and a track along the roads that it takes.

    A plan has no date, so times are in the descriptions.
    """
    lines, places = in_degrees(run, crs)
    tours = tour_lines(run, lines, places)
    gpx = Element("gpx", version="1.1", creator="cityhaul", xmlns=NAMESPACE)
    about = " ".join([*cautions(run), *map_credit(run)])
    _describe(SubElement(gpx, "metadata"), run.summary["name"], about)
    for sheet in sheets:
        prefix = f"{sheet.truck}: " if len(sheets) > 1 else ""
        for row in sheet.rows:
            _describe(_point(gpx, "wpt", places[row.site_row]), prefix + _name(row), _details(sheet, row))
    for sheet in sheets:
        route = _describe(SubElement(gpx, "rte"), sheet.truck, sheet.facts)
        for row in sheet.rows:
            _describe(_point(route, "rtept", places[row.site_row]), _name(row), _details(sheet, row))
    for sheet in sheets:
        segment = SubElement(_describe(SubElement(gpx, "trk"), sheet.truck, sheet.facts), "trkseg")
        for place in tours[sheet.truck]:
            _point(segment, "trkpt", place)
    indent(gpx)
    ElementTree(gpx).write(path, encoding="utf-8", xml_declaration=True)


def _point(parent: Element, tag: str, place: Floats) -> Element:
    longitude, latitude = place.tolist()
    return SubElement(parent, tag, lat=f"{latitude:.7f}", lon=f"{longitude:.7f}")


def _describe(element: Element, name: str, description: str) -> Element:
    SubElement(element, "name").text = for_xml(name)
    if description:
        SubElement(element, "desc").text = for_xml(description)
    return element


def _name(row: SheetRow) -> str:
    return row.title if row.number is None else f"{row.number}. {row.title}"


def _details(sheet: DriverSheet, row: SheetRow) -> str:
    parts = [f"{format_clock(row.start)} to {format_clock(row.depart)}", row.address]
    if row.window:
        parts.append(f"Window {row.window}")
    for amount in ("quantity", "pickup"):
        if moved := [str(one) for one in row.amounts[amount] if one.number]:
            parts.append(f"{sheet.headings[amount]} {', '.join(moved)}")
    return " · ".join(filter(None, [*parts, row.notes]))
