"""The tours as one page, which prints a truck to a sheet and reads on a phone."""

import textwrap
from collections.abc import Sequence
from pathlib import Path

from ...agents import Run
from ...sim.clock import format_clock
from ..figures.street_map import COMPUTED_LAYOUT, street_map
from ..pages.templates import render
from ..verdict import made_up, map_credit
from .sheets import DriverSheet, cautions
from .tour_map import HEIGHT, MARK_RADIUS, WIDTH, tour_maps

# At full size, what fits on both A4 and Letter.
PAGE_LINES, PAGE_CHARACTERS = 63, 104
MAP_AND_TITLE_LINES = 30
ROW_PADDING_LINES = 0.4
FIXED_CHARACTERS, AMOUNT_CHARACTERS = 44, 10  # of the columns that never wrap
SITE_SHARE = 0.56  # of the rest. The notes have the remainder
ZOOMS = (1.0, 0.95, 0.9, 0.85, 0.8, 0.75, 0.7, 0.65)


def write_page(run: Run, sheets: Sequence[DriverSheet], path: Path) -> None:
    """It needs no other file, no network and no script."""
    layout = [COMPUTED_LAYOUT] if street_map(run.network).computed else []
    html = render(
        "tours.html",
        name=run.summary["name"],
        cautions=cautions(run),
        small_print=" ".join([*made_up(run), *layout, *map_credit(run)]),
        sheets=sheets,
        unserved=run.unserved[["customer", "reason"]].to_numpy().tolist(),
        has_overview=len(sheets) != 1 or len(run.trucks) == 1,
        maps=tour_maps(run, sheets),
        frame={"width": WIDTH, "height": HEIGHT, "radius": MARK_RADIUS},
        clock=format_clock,
        print_zoom=_print_zoom,
    )
    path.write_text(html, encoding="utf-8", newline="\n")


def _print_zoom(sheet: DriverSheet) -> float:
    """How far to shrink a long tour to fit one sheet. One that would be too small to read goes on to a second."""
    return next((zoom for zoom in ZOOMS if zoom * _lines(sheet, PAGE_CHARACTERS / zoom) <= PAGE_LINES), ZOOMS[-1])


def _lines(sheet: DriverSheet, characters: float) -> float:
    """About how many a sheet takes, if one holds so many characters."""
    free = characters - FIXED_CHARACTERS - AMOUNT_CHARACTERS * sum(map(bool, sheet.rows[0].amounts.values()))

    def wrapped(text: str, share: float) -> int:
        return sum(len(textwrap.wrap(line, int(share * free))) for line in text.splitlines())

    lines = MAP_AND_TITLE_LINES
    for row in sheet.rows:
        site = wrapped(f"{row.title}\n{row.address}", SITE_SHARE)
        amounts = max(sum(one.number > 0 for one in kinds) for kinds in row.amounts.values())
        lines += ROW_PADDING_LINES + max(site, amounts, wrapped(row.notes, 1 - SITE_SHARE), row.window.count(",") + 1)
    return lines
