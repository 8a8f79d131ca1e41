"""The report's list of each truck's stops."""

import pandas as pd

from ...agents.results.run import Run
from ..pages.page import ReportTable, Section
from ..verdict import count

MOST_TRUCKS = 100
_ALWAYS = ("stop", "kind", "site", "arrive", "start", "depart")


def stops_sections(run: Run) -> list[Section]:
    """A folded timetable for each truck. There is no section if none has a tour."""
    if run.trucks.empty:
        return []
    timetable = run.timetable()
    used = [name for name in timetable.columns[1:] if name in _ALWAYS or timetable[name].astype(bool).any()]
    tours = list(timetable[used].rename(columns=_heading).groupby(timetable["truck"], sort=False))
    shown = f"These are the first {MOST_TRUCKS} of {len(tours):,} trucks. " if len(tours) > MOST_TRUCKS else ""
    export = "For the drivers, cityhaul export writes every tour as a workbook, a page to print, or GPX."
    tables = [_table(str(truck), stops) for truck, stops in tours[:MOST_TRUCKS]]
    return [Section("Stops", [shown + export, *tables])]


def _table(truck: str, stops: pd.DataFrame) -> ReportTable:
    hours = f"{stops['Arrive'].iloc[0]} to {stops['Depart'].iloc[-1]}"
    caption = f"{truck}: {count(int(stops['Stop'].count()), 'stop')}, {hours}"
    return ReportTable(stops, caption, most_rows=len(stops), folded=True)


def _heading(name: str) -> str:
    return name if name == "km" else name.replace("_", " ").capitalize()
