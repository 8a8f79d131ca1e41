"""The departure study's plots."""

from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ...figures.theme import (
    ACCENT,
    FULL,
    GOOD,
    INK,
    MUTED,
    PAPER,
    ROAD,
    clock_axis,
    legend,
    line_key,
    new_figure,
    new_panels,
    say_empty,
    series_colours,
    shorten,
)
from ..charts import OF_FLAWS, Estimates, draw_curve, estimates, flaw_key
from ..comparison import Comparison
from ..running.cases import Outcome
from .cases import time_of

MOST_CARRIERS_DRAWN = 9
_DROPPED: dict[str, Any] = {"marker": "o", "markersize": 5, "markerfacecolor": PAPER, "linestyle": ""}
_PANELS = {
    "cost": "Cost",
    "truck_hours": "Duration, hours",
    "truck_driving_hours": "Driving, hours",
    "late_minutes": "Lateness, minutes",
    "car_delay_hours": "Delay to cars, hours",
    "unserved": "Customers not served",
}


def plot_by_start_time(comparison: Comparison, best: Sequence[Outcome]) -> Figure:
    """Each figure by start time, against its value when each truck chooses."""
    *fixed, free = comparison.outcomes
    figure, panels = new_panels(list(_PANELS.values()), 3, FULL, 6.2)
    times = np.array([time_of(outcome.case) for outcome in fixed])
    may_win = np.array([comparison.may_win(outcome) for outcome in fixed])
    dropped = np.array([bool(outcome.dropped) and comparison.may_work(outcome) for outcome in fixed])
    wins = np.array([outcome in best[:1] for outcome in fixed])
    for axes, name in zip(panels, _PANELS, strict=True):
        found = estimates(fixed, name, comparison.carrier)
        if name not in OF_FLAWS:
            found = found.only(may_win | dropped)
        axes.plot(times[dropped], found.mean[dropped], color=MUTED, **_DROPPED)
        draw_curve(axes, times[~dropped], Estimates(*(values[~dropped] for values in found)), may_win[~dropped])
        axes.plot(times[wins], found.mean[wins], "o", color=GOOD, markersize=11, markeredgecolor=PAPER)
        if comparison.may_win(free):
            axes.axhline(free.mean(name, comparison.carrier), color=MUTED, linestyle="--", linewidth=1.2)
        top = max(axes.get_ylim()[1], 1)
        axes.set_ylim(np.nanmin([0, *found.low]) - 0.05 * top, 1.05 * top)
        _span_clock(axes, times[0], times[-1], margin=30)
    keys = {}
    if (may_win & ~wins).any():
        keys["all leave at this time"] = line_key(ACCENT, marker="o", markersize=5, linewidth=2)
    if best:
        keys["the best"] = line_key(GOOD, marker="o", markersize=10, linestyle="")
    if comparison.may_win(free):
        keys["each truck chooses"] = line_key(MUTED, linestyle="--", linewidth=1.2)
    if dropped.any():
        keys["dropped: its first day"] = line_key(MUTED, **_DROPPED)
    flawed = [outcome for outcome in fixed if not comparison.may_work(outcome)]
    legend(panels[0], keys | flaw_key(comparison, flawed), handlelength=2)
    return figure


def plot_duration_curves(curves: pd.DataFrame) -> Figure:
    """A panel for each carrier, with a curve for each of its tours."""
    carriers = list(curves["carrier"].unique())
    if not carriers:
        figure, axes = new_figure("Tour durations", FULL, 1.5)
        say_empty(axes, "There are no tours.")
        return figure
    colours = series_colours(carriers)
    drawn = carriers[:MOST_CARRIERS_DRAWN]
    titles = [f"{shorten(name)}, minutes" for name in drawn]
    columns = min(len(drawn), 3)
    figure, panels = new_panels(titles, columns, FULL, 0.5 + 3.3 * ceil(len(drawn) / columns))
    for axes, name in zip(panels, drawn, strict=True):
        _draw_tours(axes, curves[curves["carrier"] == name], colours[name])
    keys = {
        "ignoring windows": line_key(ROAD),
        "the departure it chose": line_key(INK, marker="o", markersize=4, linestyle=""),
    }
    legend(panels[0], keys)
    return figure


def _draw_tours(axes: Axes, curves: pd.DataFrame, colour: str) -> None:
    curves = curves.assign(punctual_minutes=curves["duration_minutes"].where(curves["punctual"]))
    for column, shade, alpha in (("unhindered_minutes", ROAD, 1.0), ("punctual_minutes", colour, 0.65)):
        lines = [tour[["depart", column]].to_numpy() for _, tour in curves.groupby("truck")]
        axes.add_collection(LineCollection(lines, colors=shade, linewidths=1, alpha=alpha))
    chosen = curves[curves["chosen"]]
    axes.plot(chosen["depart"], chosen["duration_minutes"], "o", color=INK, markersize=3.5)
    longest = max(curves["unhindered_minutes"].max(), chosen["duration_minutes"].max(), 1)
    axes.set_ylim(0, 1.35 * longest)
    _span_clock(axes, curves["depart"].min(), curves["depart"].max(), margin=15)


def _span_clock(axes: Axes, first: float, last: float, margin: float) -> None:
    axes.set_xlim(first - margin, last + margin)
    clock_axis(axes.xaxis, first - margin, last + margin, most_ticks=5)
