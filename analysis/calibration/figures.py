"""The pictures in a calibration's report."""

from math import ceil

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ...sim.network import Network
from ..figures.roads import draw_roads, heat_legend, new_map
from ..figures.theme import ACCENT, GOOD, INK, MUTED, RULE, heat_colours, legend, line_key, new_panels, shorten
from .counts import GOOD_GEH, geh_band

GEH_STEPS = (2.5, 5, 10, 20)
MOST_TYPES_DRAWN = 6


def agreement(counts: pd.DataFrame, observed: str, modelled: str, unit: str) -> Figure:
    """Modelled against observed, before and after. The links held out are drawn as the fit without them has them."""
    rows = counts[counts[observed].notna()]
    held = rows[rows["held_out"]]
    panels = [("Before", rows, "before", MUTED), ("After", rows, "after", ACCENT)]
    if len(held):
        panels.append(("Held out, by the fit without them", held, "held_out", GOOD))
    figure, all_axes = new_panels([title for title, *_ in panels], len(panels), height=3.9)
    largest = rows[[observed, f"{modelled}_before", f"{modelled}_after"]].to_numpy().max()
    top = 1.04 * largest or 1.0
    for axes, (_, table, when, colour) in zip(all_axes, panels, strict=True):
        if observed == "count":
            grid = top * np.linspace(0, 1, 80) ** 2
            axes.fill_between(grid, *geh_band(grid), color=RULE, linewidth=0)
        axes.plot([0, top], [0, top], color=INK, linewidth=0.7)
        _dots(axes, table[observed], table[f"{modelled}_{when}"], colour)
        axes.set(xlim=(0, top), ylim=(0, top), xlabel=f"observed, {unit}", ylabel=f"modelled, {unit}")
    if observed == "count":
        legend(all_axes[0], {"exact agreement": line_key(INK, linewidth=0.9), f"GEH under {GOOD_GEH:g}": RULE})
    return figure


def geh_map(network: Network, counts: pd.DataFrame, when: str) -> Figure:
    """Each counted link in the colour of its worst period."""
    worst = counts.groupby("link")[f"geh_{when}"].max().dropna().sort_values()
    figure, axes = new_map(network, f"GEH {when}")
    streets = draw_roads(axes, network)
    lines = streets.lines(network.link_index.find(worst.index), np.zeros(len(worst)))
    colours = np.where(worst < GEH_STEPS[0], ACCENT, heat_colours(worst, GEH_STEPS))
    widths = np.where(worst < GOOD_GEH, 1.3, 2.6)
    axes.add_collection(LineCollection(lines, colors=colours, linewidths=widths, capstyle="round"), autolim=False)
    heat_legend(axes, "GEH of a counted link in its worst period", GEH_STEPS)
    figure.legends[0].get_lines()[0].set_color(ACCENT)
    return figure


def delay_curves(network: Network, counts: pd.DataFrame, delays: pd.DataFrame) -> Figure:
    """For the types with the most measured times: those times, and the delay function before and after.

    The `network` is the fitted one, whose free-flow times include any fixed delay. The curves leave that out.
    """
    shown = delays.nlargest(MOST_TYPES_DRAWN, "times")
    titles = [f"Type {shorten(str(name))}" if name else "Links without a type" for name in shown["link_type"]]
    rows = 1 if len(shown) <= 4 else 2
    figure, all_axes = new_panels(titles, ceil(len(shown) / rows), height=3.2 * rows + 0.3)
    links = network.link_index.find(counts["link"])
    drawn = counts["minutes"].notna() & (network.free_flow_minutes[links] * network.b[links] > 0)
    for axes, row in zip(all_axes, shown.to_dict("records"), strict=True):
        chosen = (drawn & (network.link_type[links] == row["link_type"])).to_numpy()
        saturation = counts["saturation"][chosen]
        fixed = row["fixed_minutes"]
        slowdown = (counts["minutes"][chosen] - fixed) / (network.free_flow_minutes[links[chosen]] - fixed)
        _dots(axes, saturation, slowdown, MUTED)
        grid = np.linspace(0, saturation.max(), 100)
        axes.plot(grid, 1 + row["b_before"] * grid ** row["power_before"], color=INK, linestyle="--", linewidth=1.1)
        axes.plot(grid, 1 + row["b_after"] * grid ** row["power_after"], color=ACCENT, linewidth=1.8)
        time = "time less the fixed delay," if fixed else "time"
        axes.set(xlabel="flow over capacity", ylabel=f"{time} over free-flow time")
    keys = {
        "measured": line_key(MUTED, marker="o", linestyle="", markersize=4),
        "before": line_key(INK, linestyle="--", linewidth=1.1),
        "after": line_key(ACCENT),
    }
    legend(all_axes[0], keys)
    return figure


def _dots(axes: Axes, across: pd.Series, up: pd.Series, colour: str) -> None:
    axes.scatter(across, up, s=16 if len(across) < 300 else 7, color=colour, alpha=0.65, linewidths=0, zorder=3)
