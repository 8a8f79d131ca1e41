"""A run's report: the verdict first, then the figures, and last what the run was given."""

import json
import os
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from ..agents import Run
from ..scenarios.settings import Section as SettingsSection
from ..scenarios.settings import Settings
from ..sim.clock import format_clock
from . import figures
from .figures.maps import MOST_TOUR_MAPS
from .figures.street_map import COMPUTED_LAYOUT, street_map
from .pages import Chart, Link, Page, Section, Stat, Stats, Table
from .street_report import street_sections
from .timeline import mean_slowdown, visits
from .verdict import count, findings, made_up, verdict


def save_report(run: Run, path: str | os.PathLike[str], *, playback: str | None = None) -> None:
    """Write the run's report as one HTML file. `playback` names a playback page beside it, to link to."""
    sections = [_verdict(run, playback), _headlines(run), _days(run), _roads(run)]
    if run.summary["customers"]:
        sections += [_tours(run), _service(run), *street_sections(run)]
    tone = "good" if run.converged else "bad"
    Page(run.summary["name"], verdict(run), [*sections, _inputs(run)], "Run report", tone).save(path)


def _verdict(run: Run, playback: str | None) -> Section:
    tests = findings(run)
    rows = [(test.who.capitalize(), test.test, test.figure, test.tolerance) for test in tests]
    table = pd.DataFrame(rows, columns=["Who", "Test of equilibrium", "Measured", "Tolerance"])
    watch = [Link("▸ Watch the day", playback)] if playback else []
    return Section(
        "", [*made_up(run), Table(table, tones=["good" if test.passed else "bad" for test in tests]), *watch]
    )


def _headlines(run: Run) -> Section:
    summary, blocks = run.summary, []
    if summary["customers"]:
        blocks.append(Stats(_truck_stats(run), "Trucks"))
    if summary["car_trips"]:
        added, slowdown = summary["car_hours"] - summary["car_hours_without_trucks"], mean_slowdown(run)
        peak = " to ".join(map(format_clock, run.periods.edges[slowdown.argmax() :][:2]))
        share = f"{abs(added) / (summary['car_hours_without_trucks'] or 1):.2%} of the cars' time"
        alone = f"{summary['mean_car_minutes_without_trucks']:.2f} min without trucks"
        cars = [
            Stat(f"{summary['car_trips']:,.0f}", "trips", f"{summary['car_hours']:,.0f} h in all"),
            Stat(f"{summary['mean_car_minutes']:.2f} min", "an average trip", alone),
            Stat(f"+{slowdown.max() - 1:.0%}", "time at the peak", f"{peak}, against empty roads"),
            Stat(f"{abs(added):,.0f} h", "added by trucks" if added >= 0 else "taken off by trucks", share),
        ]
        blocks.append(Stats(cars, "Cars"))
    absent = [name for name, key in (("customers", "customers"), ("cars", "car_trips")) if not summary[key]]
    return Section("The day in figures", [*blocks, *(f"This run has no {name}." for name in absent)])


def _truck_stats(run: Run) -> list[Stat]:
    summary, first_hours = run.summary, run.days["truck_driving_hours"].iloc[0]
    scale, customers, late = summary["settings"]["freight"]["scale"], summary["customers"], summary["late_stops"]
    change = f"{summary['truck_hours']:,.1f} h on duty"
    if summary["days"] > 1 and first_hours > 0:
        share = summary["truck_driving_hours"] / first_hours - 1
        change = f"{abs(share):.1%} {'more' if share > 0 else 'less'} than on day 1"
    punctuality = "none late"
    if late:
        punctuality = f"{count(late, 'stop')} late, by up to {summary['worst_late_minutes']:.0f} min"
    served = f"{customers - summary['unserved']:,} of {customers:,}"
    fleet = f"of {count(len(run.carriers), 'carrier')}" + (f"; each stands for {scale:g}" if scale != 1 else "")
    speed = summary["truck_km"] / (summary["truck_driving_hours"] or 1)
    return [
        Stat(served, "customers served", punctuality, "bad" if summary["unserved"] or late else ""),
        Stat(f"{summary['trucks']:,}", "truck" if summary["trucks"] == 1 else "trucks", fleet),
        Stat(f"{summary['truck_driving_hours']:,.1f} h", "of driving", change),
        Stat(f"{summary['truck_km']:,.0f} km", "driven", f"at {speed:.0f} km/h" if speed else ""),
    ]


def _days(run: Run) -> Section:
    title = "From day to day"
    if len(run.days) == 1:
        passed = "The first day passed every test" if run.converged else "The run stopped after its first day"
        return Section(title, [f"{passed}, so there are no later days to compare it with."])
    return Section(
        title,
        [
            "After each day, cars and trucks may change their paths, and carriers their tours and departure times.",
            Chart(figures.plot_days(run), "Day 1 is planned before any truck has loaded the roads."),
            Chart(figures.plot_convergence(run), "A day is an equilibrium when every test lies in the green band."),
        ],
    )


def _roads(run: Run) -> Section:
    blocks: list[str | Chart] = [COMPUTED_LAYOUT] if street_map(run.network).computed else []
    blocks.append(
        Chart(figures.plot_congestion(run), "The period in which traffic loses the largest share of its time.")
    )
    cars, trucks = run.summary["car_trips"] > 0, len(run.truck_links) > 0
    if cars and trucks:
        caption = "Against the cars' own equilibrium, with no trucks. Squares are depots."
        blocks.append(Chart(figures.plot_truck_delay(run), caption))
    if cars:
        blocks.append(Chart(figures.plot_travel_times(run), "The whole day's car routes, timed in each period."))
    if trucks:
        caption = "The whole day's truck routes, timed in each period."
        blocks.append(Chart(figures.plot_travel_times(run, "trucks"), caption))
    return Section("Traffic", blocks)


def _tours(run: Run) -> Section:
    names = {"carrier": "Carrier", "customers": "Customers", "trucks": "Trucks", "truck_driving_hours": "Driving, h"}
    names |= {"truck_hours": "On duty, h", "truck_km": "km", "cost": "Cost", "late_stops": "Late"}
    carriers = run.carriers[[*names, "unserved"]].rename(columns=names | {"unserved": "Unserved"})
    many = len(carriers) > MOST_TOUR_MAPS
    caption = f"The {MOST_TOUR_MAPS} carriers with most trucks, of {len(carriers):,}." if many else ""
    return Section(
        "Tours",
        [
            Chart(figures.plot_tours(run), caption),
            Table(carriers, f"All {len(carriers):,} carriers" if many else "", folded=many, most_rows=1000),
            Chart(figures.plot_fleet(run), "A row for each truck, by carrier and time of departure."),
        ],
    )


def _service(run: Run) -> Section:
    tolerance = run.summary["settings"]["equilibrium"]["late_minutes"]
    blocks: list[str | Chart | Table] = [
        Chart(figures.plot_activity(run), "All carriers together."),
        Chart(figures.plot_punctuality(run), f"A stop is late from {tolerance:g} min after the end of its window."),
    ]
    stops = visits(run).query("late").sort_values("late_minutes", ascending=False, kind="stable")
    late = stops.assign(latest=run.sites["latest"].to_numpy()[stops["site_row"]])
    names = {"site": "Site", "kind": "Kind", "carrier": "Carrier", "truck": "Truck", "latest": "Due by"}
    names |= {"start": "Started", "late_minutes": "Minutes late"}
    clocks = {"Due by": format_clock, "Started": format_clock}
    if len(late):
        table = late[list(names)].rename(columns=names)
        blocks.append(Table(table, f"Late: {count(len(late), 'stop')}", clocks, most_rows=25))
    if len(run.unserved):
        caption = f"Not served in full: {count(len(run.unserved), 'customer')}"
        blocks.append(Table(run.unserved.rename(columns=str.capitalize), caption, most_rows=50))
    good = [("No stop was late.", late), ("Every customer was served in full.", run.unserved)]
    opening = " ".join(text for text, faults in good if faults.empty)
    return Section("Deliveries", [opening, *blocks] if opening else blocks)


def _inputs(run: Run) -> Section:
    summary, network, edges = run.summary, run.network, run.periods.edges
    depots = int((run.sites["kind"] == "depot").sum())
    sizes = (
        f"The network has {count(network.link_count, 'link')} and {count(network.node_count, 'node')}. The day runs "
        f"from {format_clock(edges[0])} to {format_clock(edges[-1])} in {count(len(run.periods), 'period')}, with "
        f"{count(len(run.carriers), 'carrier')}, {count(depots, 'depot')} and "
        f"{count(summary['customers'], 'customer')}."
    )
    rows = list(_setting_rows(summary["settings"], Settings(), ""))
    blocks: list[str | Table] = [sizes]
    if summary["notes"]:
        blocks.append(Table(pd.DataFrame({"Assumed or noticed while reading the inputs": summary["notes"]})))
    for default, caption in ((False, "Settings given"), (True, "Settings left at their defaults")):
        table = pd.DataFrame([row for same, row in rows if same == default], columns=["Setting", "Value", "Meaning"])
        if len(table):
            blocks.append(Table(table, caption, folded=default))
    return Section("Inputs", blocks)


def _setting_rows(
    values: Mapping[str, Any], defaults: SettingsSection, prefix: str
) -> Iterator[tuple[bool, tuple[str, str, str]]]:
    """For each setting: whether it has its default, and its name, value and meaning."""
    usual = defaults.model_dump()
    for name, field in type(defaults).model_fields.items():
        value, inner = values.get(name, usual[name]), getattr(defaults, name)
        if isinstance(inner, SettingsSection):
            yield from _setting_rows(value, inner, f"{prefix}{name}.")
        else:
            text = "–" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
            yield value == usual[name], (prefix + name, text, field.description or "")
