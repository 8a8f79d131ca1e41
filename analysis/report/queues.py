"""The report's section on queues: the worst bottlenecks, and their cumulative curves."""

import numpy as np
import pandas as pd

from ...agents import Run
from ...sim.arrays import Flags, Floats
from ...sim.clock import format_clock
from ...sim.times.step_times import STEP_MINUTES
from ..figures.theme import ACCENT, BAD, INK, RULE, clock_axis, legend, new_figure, shorten
from ..link_queues import LEAST_SHOWN_MINUTES, by_step, closed_steps
from ..pages.page import Chart, ReportTable, Section
from ..verdict import queues_line

MOST_LISTED = 10
MOST_DRAWN = 4
MARGIN_STEPS = 6
_CURVES = "The queue is the height between the curves, and a vehicle's wait the width."
_CLOSED = "While the link is closed, they wait at its start, and count from when they would have reached its end."


def queue_sections(run: Run) -> list[Section]:
    """None without queues."""
    if run.queues is None:
        return []
    inflow, outflow, queue = (by_step(run, run.queues, name) for name in ("inflow", "outflow", "queue"))
    waiting = np.maximum(by_step(run, run.queues, "minutes") - by_step(run, run.queues, "running_minutes"), 0)
    hours = (inflow * waiting).sum(axis=1) / 60 * (waiting.max(axis=1) > LEAST_SHOWN_MINUTES)
    worst = np.argsort(-hours, kind="stable")[: min(MOST_LISTED, np.count_nonzero(hours))]
    opening = f"{queues_line(run).capitalize()}."
    if not len(worst):
        return [Section("Queues", [opening, "No link has a standing queue."])]
    ends = run.periods.edges[0] + STEP_MINUTES * np.arange(1, queue.shape[1] + 1)
    names = [_name(run, link) for link in worst]
    closed = closed_steps(run, len(ends))
    rows = {
        "link": names,
        "hours waited": hours[worst],
        "longest wait, min": waiting[worst].max(axis=1),
        "longest queue, cars": queue[worst].max(axis=1).round(),
        "at": [format_clock(ends[queue[link].argmax()]) for link in worst],
    }
    table = ReportTable(pd.DataFrame(rows), "The worst bottlenecks. A truck counts as its passenger car equivalent.")
    drawn = zip(names, worst[:MOST_DRAWN], strict=False)
    charts = [_curves(name, ends, outflow[link], queue[link], closed[link]) for name, link in drawn]
    return [Section("Queues", [opening, table, *charts])]


def _name(run: Run, link: int) -> str:
    network = run.network
    street = "" if network.link_names is None else network.link_names[link]
    return f"{street} ({network.link_ids[link]})" if street else str(network.link_ids[link])


def _curves(name: str, ends: Floats, outflow: Floats, queue: Floats, closed: Flags) -> Chart:
    """Around the link's longest queue."""
    peak = queue.argmax()
    clear = np.flatnonzero(queue <= 0.02 * queue[peak])
    first = max(clear[clear < peak].max(initial=0) - MARGIN_STEPS, 0)
    shown = slice(first, clear[clear > peak].min(initial=len(queue)) + MARGIN_STEPS)
    times, passed = ends[shown], np.cumsum(outflow[shown])
    figure, axes = new_figure(f"Link {shorten(name, 36)}")
    axes.fill_between(times, passed, passed + queue[shown], color=BAD, alpha=0.2, linewidth=0)
    axes.plot(times, passed + queue[shown], color=ACCENT)
    axes.plot(times, passed, color=INK)
    axes.set(ylabel="cars so far", xlim=(times[0], times[-1]))
    keys = {"have reached its end": ACCENT, "have passed": INK}
    if was_closed := closed[shown].any():
        for end in times[closed[shown]]:
            axes.axvspan(end - STEP_MINUTES, end, color=RULE, linewidth=0, antialiased=False, zorder=0)
        keys["closed"] = RULE
    legend(axes, keys)
    clock_axis(axes.xaxis, times[0], times[-1], 6)
    return Chart(figure, f"{_CURVES} {_CLOSED}" if was_closed else _CURVES)
