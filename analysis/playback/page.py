"""The playback page: what its scripts need to know of a run, set into its template."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...agents import Day, Run
from ...agents.results.policy_records import Record, extent_of
from ...agents.results.stop_sites import site_windows
from ...sim.arrays import Floats
from ...sim.routing.windows import gaps_between
from ...sim.times.step_times import STEP_MINUTES
from ..figures.policies import policy_label, rings_on_map
from ..figures.roads import RANK_WIDTHS
from ..figures.street_map import COMPUTED_LAYOUT, street_map
from ..figures.theme import ACTIVITIES, COLOURS, CONGESTION_STEPS, HEAT, POLICY_COLOURS, QUEUE, SERIES, series_colours
from ..link_queues import queue_lengths
from ..pages.templates import render
from ..timeline import (
    Tracks,
    activities,
    by_period,
    car_tracks,
    mean_slowdown,
    opening_spans,
    outcomes,
    site_nodes,
    slowdown,
    truck_tracks,
    visits,
)
from ..verdict import carrier_label, count, made_up, map_credit, verdict
from .motion import trail_minutes
from .packing import Numbers, pack

SPEEDS = (0.25, 1, 2, 5, 10, 30, 60)  # simulated minutes a second
USUAL_SPEED = 5
_TICK = 1 / 600  # minutes


class Pairing(NamedTuple):
    """For one `side` of two playbacks: the corners of the `sheet`, and the carriers' `colours`, which both share."""

    side: str
    sheet: Floats
    colours: Mapping[str, str]


def sheet_of(*runs: Run) -> Floats:
    """The corners of a box round their streets and sites."""
    corners = np.array([street_map(run.network).bounds(site_nodes(run)) for run in runs])
    return np.array([corners[:, 0].min(axis=0), corners[:, 1].max(axis=0)])


def playback_html(run: Run, span: tuple[float, float], speed: float | None, pairing: Pairing | None = None) -> str:
    """The page, for the part of the day that `span` covers."""
    last_day = run.summary["days"]
    days: dict[int, Day] = {1: run.first_day, last_day: run} if last_day > 1 and not pairing else {last_day: run}
    colours = series_colours(run.carriers["carrier"])
    if pairing:
        colours = {name: pairing.colours[name] for name in colours}
    sheet = pairing.sheet if pairing else sheet_of(run)
    data = {
        "span": span,
        "trailMinutes": trail_minutes(run),
        "edges": run.periods.edges.tolist(),
        "theme": COLOURS | {"heat": HEAT, "steps": CONGESTION_STEPS, "activities": ACTIVITIES, "widths": RANK_WIDTHS},
        "truckColours": SERIES,
        "carriers": [{"name": carrier_label(name), "colour": colour} for name, colour in colours.items()],
        "map": _map(run, sheet),
        "areas": [_rings(run, area, sheet) for area in run.summary.get("areas", [])],
        "policies": [_policy(run, policy, sheet) for policy in run.summary.get("policies", [])],
        "queueColour": QUEUE,
        "sites": _sites(run),
        "days": [_day(run, day) for day in days.values()],
    }
    notes = [COMPUTED_LAYOUT] if street_map(run.network).computed else []
    notes += map_credit(run)
    scale = run.summary["settings"]["freight"]["scale"]
    if scale != 1:
        notes.append(f"Each truck stands for {scale:g}.")
    if len(colours) > len(SERIES):
        notes.append(f"{count(len(colours), 'carrier')} share {len(SERIES)} colours; click to filter.")
    return render(
        "playback.html",
        name=run.summary["name"],
        side=pairing.side if pairing else "",
        verdict=verdict(run),
        converged=run.converged,
        made_up=made_up(run),
        computed=street_map(run.network).computed,
        notes=notes,
        days=[(number, day.trucks["driving_minutes"].sum() / 60) for number, day in days.items()],
        speeds=sorted({*SPEEDS, speed or USUAL_SPEED}),
        speed=speed or USUAL_SPEED,
        heat=list(zip(HEAT, (1, *CONGESTION_STEPS), strict=True)),
        activities=list(ACTIVITIES),
        has_cars=len(run.cars) > 0,
        queue_colour=None if run.queues is None else QUEUE,
        has_customers=run.summary["customers"] > 0,
        data=pack(data),
    )


def _on_sheet(points: Floats, sheet: Floats) -> dict[str, Numbers]:
    """Its longer side is 1, and y runs down as on a screen."""
    low, high = sheet
    side = float((high - low).max())
    x = (points[:, 0] - low[0]) / side
    y = (high[1] - points[:, 1]) / side
    return {"x": Numbers(x, 1e-6, smooth=True), "y": Numbers(y, 1e-6, smooth=True)}


def _rings(run: Run, place: Record, sheet: Floats) -> list[dict[str, Numbers]]:
    return [_on_sheet(ring, sheet) for ring in rings_on_map(street_map(run.network), place)]


def _policy(run: Run, policy: Record, sheet: Floats) -> dict[str, Any]:
    links = np.flatnonzero(extent_of(policy, run.network).links).tolist() if "links" in policy else []
    look = {"label": policy_label(policy), "colour": POLICY_COLOURS[policy["kind"]]}
    return look | {"spells": policy["spells"], "rings": _rings(run, policy, sheet), "links": links}


def _map(run: Run, sheet: Floats) -> dict[str, Any]:
    network = run.network
    streets = street_map(network)
    low, high = sheet
    link_names = [""] * network.link_count if network.link_names is None else network.link_names
    names, name_rows = np.unique(link_names, return_inverse=True)
    side = float((high - low).max())
    return {
        "size": ((high - low) / side).tolist(),
        "km": streets.km_per_unit and streets.km_per_unit * side,
        "stroke": streets.stroke(),
        "nodes": _on_sheet(streets.nodes, sheet) | {"id": list(map(str, network.node_ids))},
        "water": [_on_sheet(outline, sheet) for outline in streets.water],
        "points": _on_sheet(streets.points, sheet),
        "links": {
            "id": list(map(str, network.link_ids)),
            "names": names.tolist(),
            "name": Numbers(name_rows),
            "first": Numbers(streets.first, smooth=True),
            "tail": Numbers(network.tail, smooth=True),
            "head": Numbers(network.head, smooth=True),
            "street": Numbers(streets.street),
            "rank": Numbers(streets.rank),
            "freeMinutes": Numbers(network.free_flow_minutes, 1e-3),
            "capacity": Numbers(network.capacity),
        },
    }


def _sites(run: Run) -> dict[str, Any]:
    sites = run.sites
    earliest, latest = opening_spans(run).T
    return {
        "name": list(sites["site"]),
        "depot": Numbers(sites["kind"] == "depot"),
        "carrier": _carrier_rows(run, sites["carrier"]),
        "node": Numbers(site_nodes(run)),
        "demand": sites["demand"].tolist(),
        "earliest": Numbers(earliest, _TICK),
        "latest": Numbers(latest, _TICK),
        "gaps": list(map(gaps_between, site_windows(sites))),
    }


def _day(run: Run, day: Day) -> dict[str, Any]:
    stops = visits(run, day)
    spells = activities(run, day)
    fared = outcomes(run, day)
    trucks = np.arange(len(day.trucks) + 1)
    return {
        "slowdown": mean_slowdown(run, day).tolist(),
        "links": {
            "level": Numbers(np.searchsorted(CONGESTION_STEPS, slowdown(run, day), side="right")),
            "delay": Numbers(by_period(run, "minutes", day) - run.network.free_flow_minutes, 1e-3),
            "cars": Numbers(by_period(run, "cars", day)),
            "truckPce": Numbers(by_period(run, "truck_pce", day), 0.1),
        },
        "queues": _queues(run, day),
        "sites": {"done": Numbers(fared.done, _TICK), "late": Numbers(fared.late)},
        "trucks": {
            "name": list(day.trucks["truck"]),
            "carrier": _carrier_rows(run, day.trucks["carrier"]),
            "capacity": Numbers(day.trucks["capacity"], 0.01),
            "km": Numbers(day.trucks["km"], 0.01),
            "drivingMinutes": Numbers(day.trucks["driving_minutes"], 0.01),
        },
        "stops": {
            "first": Numbers(np.searchsorted(stops["truck_row"], trucks), smooth=True),
            "site": Numbers(stops["site_row"]),
            "isBreak": Numbers(stops["kind"] == "break"),
            "lateMinutes": Numbers(stops["late_minutes"].where(stops["late"], 0), _TICK),
            **{name: Numbers(stops[name], _TICK, smooth=True) for name in ("arrive", "start", "depart")},
            **{name: Numbers(stops[name], 0.01) for name in ("quantity", "load")},
        },
        "spells": {
            "first": Numbers(np.searchsorted(spells["truck_row"], trucks), smooth=True),
            "activity": Numbers([list(ACTIVITIES).index(name) for name in spells["activity"]]),
            **{name: Numbers(spells[name], _TICK, smooth=True) for name in ("start", "end")},
        },
        "truckTracks": _tracks(truck_tracks(run, day)),
        "carTracks": _tracks(car_tracks(run, day)),
    }


def _queues(run: Run, day: Day) -> dict[str, Any] | None:
    lengths = queue_lengths(run, day)
    if lengths is None:
        return None
    times = {"start": lengths.start, "step": STEP_MINUTES, "times": len(lengths.shares)}
    return times | {"link": Numbers(lengths.links), "share": Numbers(lengths.shares, 0.01)}


def _carrier_rows(run: Run, names: Any) -> Numbers:
    rows = {name: row for row, name in enumerate(run.carriers["carrier"])}
    return Numbers([rows[name] for name in names])


def _tracks(tracks: Tracks) -> dict[str, Numbers]:
    return {
        "first": Numbers(tracks.first, smooth=True),
        "link": Numbers(tracks.link),
        "times": Numbers(np.column_stack([tracks.enter, tracks.leave]), _TICK, smooth=True),
    }
