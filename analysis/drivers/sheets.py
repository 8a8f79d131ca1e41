"""What each driver is told, whichever form it is written in."""

import re
from typing import Any, NamedTuple

import pandas as pd

from ...agents import Run
from ...agents.results.stop_sites import site_rows
from ...agents.results.timetable import AMOUNTS
from ...scenarios.reading.loads import LOAD_UNITS
from ...sim.clock import format_clock
from ..verdict import count, input_warnings, made_up

_AT_DEPOT = {"load": "Start", "reload": "Reload", "end": "End"}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Amount(NamedTuple):
    """So much of one kind of load. The `unit` may be empty."""

    number: float
    unit: str

    def __str__(self) -> str:
        digits = f"{self.number:,.3f}".rstrip("0").rstrip(".")
        singular = re.sub("(?<=x)es$|s$", "", self.unit)
        return f"{digits} {singular if digits == '1' and singular in LOAD_UNITS else self.unit}".strip()


class SheetRow(NamedTuple):
    """A stop. Only customers have a `number`, and only the others a `task`. Times are minutes after midnight.

    `amounts` has, for each of the `AMOUNTS`, that of every kind of load. `late_minutes` is 0 within the tolerance.
    """

    number: int | None
    task: str
    site: str
    site_row: int
    address: str
    arrive: float
    start: float
    depart: float
    window: str
    amounts: dict[str, list[Amount]]
    km: float
    late_minutes: float
    notes: str

    @property
    def at_depot(self) -> bool:
        """Whether it starts or ends a trip."""
        return self.task in _AT_DEPOT.values()

    @property
    def title(self) -> str:
        """The customer, or what is done where."""
        return f"{self.task} at {self.site}" if self.task else self.site


class DriverSheet(NamedTuple):
    """One truck's day. One that `collects` fetches each stop's quantity."""

    truck: str
    carrier: str
    truck_type: str
    depot: str
    km: float
    driving_minutes: float
    collects: bool
    rows: list[SheetRow]

    @property
    def customers(self) -> int:
        """How many stops it makes at customers."""
        return sum(row.number is not None for row in self.rows)

    @property
    def late_stops(self) -> int:
        """How many of its rows are late."""
        return sum(row.late_minutes > 0 for row in self.rows)

    @property
    def facts(self) -> str:
        """Its day in a line."""
        hours = f"{format_clock(self.rows[0].arrive)} to {format_clock(self.rows[-1].depart)}"
        driving = f"{self.km:,.1f} km · {self.driving_minutes:,.0f} min of driving"
        return f"{count(self.customers, 'stop')} · {hours} · {driving}"

    @property
    def headings(self) -> dict[str, str]:
        """What to call each of the `AMOUNTS`."""
        quantity, pickup = ("Collect", "Also collect") if self.collects else ("Deliver", "Collect")
        return {"quantity": quantity, "pickup": pickup, "load": "Aboard"}

    def totals(self, amount: str) -> list[Amount]:
        """Over the whole tour, for each kind of load."""
        by_kind = zip(*(row.amounts[amount] for row in self.rows), strict=True)
        return [Amount(sum(one.number for one in kind), kind[0].unit) for kind in by_kind]


def driver_sheets(run: Run, truck: str | None) -> list[DriverSheet]:
    """Of one truck, or of all."""
    timetable = run.timetable(truck)
    tolerance = run.summary["settings"]["equilibrium"]["late_minutes"]
    stops = timetable.assign(
        site_row=pd.Series(site_rows(run.sites, run.stops), run.stops.index),
        late_minutes=run.stops["late_minutes"].where(run.stops["late_minutes"] > tolerance, 0.0),
        **{name: run.stops[name] for name in ("arrive", "start", "depart")},
    )
    units = _units(run)
    trucks = {one["truck"]: one for one in run.trucks.to_dict("records")}
    sheets = []
    for name, own in stops.groupby("truck", sort=False):
        rows = [_row(stop, units) for stop in own.to_dict("records")]
        facts = {column: trucks[name][column] for column in ("truck", "carrier", "depot", "km", "driving_minutes")}
        sheets.append(DriverSheet(**facts, truck_type=trucks[name]["type"], collects=_collects(rows), rows=rows))
    return sheets


def cautions(run: Run) -> list[str]:
    """What whoever hands out the sheets should know first."""
    lines = list(made_up(run))
    if not run.converged:
        lines.append("The run did not converge, so a better plan may exist. Its report says why.")
    if warnings := input_warnings(run):
        lines.append(f"The inputs gave {count(len(warnings), 'warning')}, which the run's report lists.")
    return lines


def for_xml(text: str) -> str:
    """Without the control characters that no XML file may hold."""
    return _NOT_IN_XML.sub(" ", text)


def _units(run: Run) -> dict[str, dict[str, str]]:
    """For each of the `AMOUNTS`, its columns in `stops` that are ever above 0, with their units."""
    units: dict[str, dict[str, str]] = {amount: {} for amount in AMOUNTS}
    for column in run.stops.columns:
        amount, _, name = column.partition("_")
        if amount in AMOUNTS and run.stops[column].any():
            units[amount][column] = name.replace("_", " ") or run.summary.get("load_unit", "")
    return units


def _row(stop: dict[Any, Any], units: dict[str, dict[str, str]]) -> SheetRow:
    needs = f"Needs: {stop['needs']}." if stop["needs"] else ""
    rest = f"Break of {stop['depart'] - stop['start']:.0f} min" if stop["kind"] == "break" else ""
    return SheetRow(
        number=None if pd.isna(stop["stop"]) else int(stop["stop"]),
        task=_AT_DEPOT.get(stop["kind"], rest),
        amounts={amount: [Amount(stop[name], unit) for name, unit in units[amount].items()] for amount in AMOUNTS},
        notes=f"{needs} {stop['notes']}".strip(),
        **{name: stop[name] for name in SheetRow._fields if name in stop and name != "notes"},
    )


def _collects(rows: list[SheetRow]) -> bool:
    """It has quantities, and yet leaves its depot empty every time."""
    loaded = (amount for row in rows if row.at_depot for amount in row.amounts["load"])
    quantities = (amount for row in rows for amount in row.amounts["quantity"])
    return any(amount.number for amount in quantities) and not any(amount.number for amount in loaded)
