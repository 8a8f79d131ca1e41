"""Charts of a run: its days, its travel times and its punctuality."""

from typing import Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from ...agents import Run
from ...agents.loop.equilibrium import TEST_COLUMNS
from ...agents.results.stop_sites import site_windows
from ...sim.arrays import Floats
from ...sim.errors import InputError
from ...sim.network import streets_of
from ...sim.routing.windows import window_at
from ..timeline import by_period, truck_tracks, visits
from .theme import ACCENT, BAD, GOOD, INK, MUTED, SERIES, clock_axis, legend, line_key, new_figure, say_empty

_FLOOR = 0.01  # of a tolerance: smaller figures, and zero, are drawn here


def plot_days(run: Run) -> Figure:
    """The trucks' hours of driving on each simulated day."""
    figure, axes = new_figure("Hours of driving, day by day")
    days = run.days["day"].to_numpy()
    hours = run.days["truck_driving_hours"].to_numpy()
    axes.plot(days, hours, marker="o", markersize=5, linewidth=2, clip_on=False)
    axes.fill_between(days, hours, color=ACCENT, alpha=0.08, linewidth=0)
    for at in {0, len(days) - 1}:
        place = (days[at], hours[at])
        axes.annotate(f"{hours[at]:,.1f}", place, (0, 8), textcoords="offset points", ha="center", color=INK)
    axes.set_ylim(0, 1.15 * hours.max() or 1)
    axes.set_ylabel("hours, all trucks")
    _day_axis(axes, run)
    return figure


def plot_convergence(run: Run) -> Figure:
    """Each test of equilibrium on each day, as a multiple of its tolerance."""
    figure, axes = new_figure("Distance from equilibrium")
    lines: dict[str, Artist] = {}
    highest = 3.0
    for (who, test), colour, marker in zip(run.summary["equilibrium"].items(), SERIES, "osD^vPX*", strict=False):
        figures = run.days[TEST_COLUMNS[who]].to_numpy(np.float64)
        if not figures.any():
            continue
        allowed = run.days["truck_allowed_seconds"].to_numpy() if who == "trucks" else test["tolerance"]
        # Where nothing at all is allowed, any figure above zero must lie above the line.
        above_zero = np.where(figures > 0, figures + 1, figures)
        ratios = np.maximum(np.divide(figures, allowed, out=above_zero, where=allowed > 0), _FLOOR)
        (lines[who],) = axes.plot(run.days["day"], ratios, color=colour, marker=marker, markersize=4, linewidth=1.6)
        highest = max(highest, ratios.max())
    axes.set(yscale="log", ylim=(0.7 * _FLOOR, 2 * highest), ylabel="multiple of the tolerance")
    axes.yaxis.set_major_formatter(FuncFormatter(_ratio_label))
    axes.yaxis.set_minor_locator(NullLocator())
    lines["passes"] = axes.axhspan(0.1 * _FLOOR, 1, color=GOOD, alpha=0.1, linewidth=0)
    _day_axis(axes, run)
    legend(axes, lines)
    return figure


def _ratio_label(ratio: float, _position: int) -> str:
    return f"≤ {ratio:,g}×" if ratio < 1.5 * _FLOOR else f"{ratio:,g}×"


def plot_travel_times(run: Run, of: Literal["cars", "trucks"] = "cars") -> Figure:
    """How long the day's average car trip, or truck's drive between two stops, would take in each period."""
    if of == "cars":
        title = "An average car trip, by time of day"
        journeys = run.summary["car_trips"]
        passes = run.periods.minutes / 60 @ by_period(run, "cars")
    elif of == "trucks":
        title = "An average drive between stops, by time of day"
        journeys = (run.stops["kind"] != "break").sum() - len(run.trucks)
        passes = np.bincount(truck_tracks(run).link, minlength=run.network.link_count)
    else:
        raise InputError(f'of is "{of}". Choose "cars" or "trucks".')
    figure, axes = new_figure(title)
    if not passes.any():
        say_empty(axes, f"No {of} use the roads.")
        return figure
    edges = run.periods.edges
    share = passes / journeys
    real = by_period(run, "minutes") @ share
    alone = by_period(run, "minutes_without_trucks") @ share
    free = float(run.network.free_flow_minutes @ share)
    axes.stairs(real, edges, baseline=free, fill=True, color=ACCENT, alpha=0.1, linewidth=0)
    axes.stairs(real, edges, baseline=None, color=ACCENT, linewidth=2.2)
    axes.stairs(alone, edges, baseline=None, color=INK, linewidth=0.9, linestyle="--")
    axes.axhline(free, color=MUTED, linewidth=1, linestyle=":")
    rise = max(real.max() - free, alone.max() - free, 0.1 * free) or 1
    bottom, top = max(free - 0.25 * rise, 0), free + 1.15 * rise
    streets = streets_of(run.network)
    unit = "minutes, without the turns" if streets and len(streets.turns.minutes) else "minutes"
    axes.set(xlim=(edges[0], edges[-1]), ylim=(bottom, top), ylabel=unit)
    clock_axis(axes.xaxis, edges[0], edges[-1])
    keys = {
        "as simulated": line_key(ACCENT),
        "without trucks": line_key(INK, linewidth=0.9, linestyle="--"),
        "on empty roads": line_key(MUTED, linewidth=1, linestyle=":"),
    }
    legend(axes, keys)
    return figure


def plot_punctuality(run: Run) -> Figure:
    """How long before, or after, the end of its window each delivery starts."""
    figure, axes = new_figure("Time to spare in the window")
    stops = visits(run).query("kind == 'customer'")
    windows = site_windows(run.sites)
    served = zip(stops["site_row"], stops["start"], strict=True)
    spare = np.array([window_at(windows[row], start)[1] - start for row, start in served], np.float64)
    has_window = np.isfinite(spare)
    late = stops["late"].to_numpy()[has_window]
    spare = spare[has_window]
    if not len(spare):
        say_empty(axes, "No delivery had a window." if len(stops) else "No deliveries were made.")
        return figure
    spare = np.where(late, spare, np.maximum(spare, 0))
    axes.hist([spare[~late], spare[late]], _round_bins(spare), stacked=True, color=[ACCENT, BAD], rwidth=0.88)
    axes.set(xlabel="minutes from the start of service to the end of the window", ylabel="deliveries")
    axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 1.2, 3, 6, 10], integer=True))
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    legend(axes, {f"on time: {(~late).sum():,}": ACCENT, f"late: {late.sum():,}": BAD})
    return figure


def _round_bins(minutes: Floats) -> list[float]:
    """The edges of bins of a round width, which cover these minutes and zero."""
    low, high = minutes.min(initial=0), minutes.max(initial=0)
    step = next((step for step in (1, 2, 5, 10, 15, 30) if high - low <= 36 * step), 60)
    edges = step * np.arange(low // step, high // step + 2)
    return edges.tolist()


def _day_axis(axes: Axes, run: Run) -> None:
    margin = max(0.4, 0.05 * len(run.days))
    days = run.days["day"]
    axes.set(xlabel="day", xlim=(days.min() - margin, days.max() + margin))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
