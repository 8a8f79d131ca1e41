"""Roads, and what stands beside them, drawn on an Axes."""

from collections.abc import Mapping, Sequence
from math import ceil

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection, LineCollection, PathCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from ...sim.arrays import Floats, Ints
from ...sim.network import Network
from .street_map import StreetMap, street_map
from .theme import (
    FULL,
    HALF,
    HEAT,
    INK,
    LAND,
    MUTED,
    PAPER,
    WATER,
    legend,
    line_key,
    new_panels,
    shorten,
)

RANK_WIDTHS = (1.0, 1.5, 2.1)  # of a side street, an avenue and a main road
WIDEST_SIDE_STREET = 0.9  # points, in a close-up
MOST_NAMED_DEPOTS = 8
MOST_SEPARATE_LINES = 10_000  # matplotlib takes some 20 microseconds for each
LINES_IN_A_PATH = 2000
GRAIN_POINTS = 0.8
_ASIDE = 0.55  # how far a direction lies from the middle of its road, in widths


def new_map(network: Network, title: str = "", width: float = HALF, frame: Floats | None = None) -> tuple[Figure, Axes]:
    """A figure as tall as the network's shape needs, with room for a title and a legend. Follow with `draw_roads`."""
    figure, (axes,) = new_maps(network, [title], width, frame)
    return figure, axes


def new_maps(
    network: Network, titles: Sequence[str], width: float | None = None, frame: Floats | None = None
) -> tuple[Figure, list[Axes]]:
    """Like `new_map`, with a map for each title, up to three abreast."""
    columns = 2 if len(titles) == 4 else min(len(titles), 3)
    rows = ceil(len(titles) / columns)
    if not width:
        width = FULL if columns > 1 else HALF
    across, up = np.ptp(_view(street_map(network), None, frame), axis=0)
    map_height = width / columns * up / across
    return new_panels(titles, columns, width, rows * (map_height + 0.3) + 0.55)


def draw_roads(
    axes: Axes,
    network: Network,
    values: Floats | None = None,
    steps: Sequence[float] = (),
    *,
    include: Ints | None = None,
    frame: Floats | None = None,
) -> StreetMap:
    """Draw the streets, the two directions side by side, in a view that also has the nodes at the positions `include`.

    With `values`, one for each link, a street takes the next colour of the theme's HEAT from each of four `steps`.
    The map that is returned has the nodes' places, for drawing more on top. With the corners of a `frame`, the view
    is that part of the map.
    """
    streets = street_map(network)
    links = np.flatnonzero(streets.street)
    levels = np.zeros(len(links), np.int64)
    widths = np.take(RANK_WIDTHS, streets.rank[links])
    if values is not None:
        order = np.argsort(values[links], kind="stable")
        links = links[order]
        levels = np.searchsorted(steps, values[links], side="right")
        widths = widths[order] * np.where(values[links] < steps[0], 1, 1.3)
    units_per_point = _frame(axes, streets, _view(streets, include, frame))
    if streets.water:
        shores = Path.make_compound_path(*(Path([*outline, outline[0]], closed=True) for outline in streets.water))
        axes.add_artist(PathPatch(shores, facecolor=WATER, linewidth=0, zorder=0.5, in_layout=False))
    side_street = streets.stroke() * streets.longer_side() / units_per_point
    widths = widths * (side_street if frame is None else min(side_street, WIDEST_SIDE_STREET))
    draw = _each_line if len(links) <= MOST_SEPARATE_LINES else _lines_by_look
    axes.add_collection(draw(streets, links, levels, widths, units_per_point), autolim=False)
    return streets


def _each_line(streets: StreetMap, links: Ints, levels: Ints, widths: Floats, units_per_point: float) -> Collection:
    lines = streets.lines(links, _ASIDE * widths * units_per_point)
    return LineCollection(lines, colors=to_rgba_array(HEAT)[levels], linewidths=widths, capstyle="round")


def _lines_by_look(streets: StreetMap, links: Ints, levels: Ints, widths: Floats, units_per_point: float) -> Collection:
    """Many links to a path. Two directions that look alike are one line, as wide as both."""
    distinct, width_of = np.unique(widths, return_inverse=True)
    looks = levels * len(distinct) + width_of
    look_of_link = np.full(len(streets.street) + 1, -1)
    look_of_link[links] = looks
    is_both = look_of_link[streets.back[links]] == looks
    is_drawn = ~is_both | (links < streets.back[links])
    offsets = np.where(is_both, 0.0, _ASIDE * widths * units_per_point)
    widths = widths * np.where(is_both, 1 + 2 * _ASIDE, 1)
    groups = 2 * looks + is_both
    paths, examples = [], []
    for group in np.unique(groups).tolist():
        members = np.flatnonzero(is_drawn & (groups == group))
        for part in np.array_split(members, ceil(len(members) / LINES_IN_A_PATH)):
            points, is_start = streets.sketch(links[part], offsets[part], GRAIN_POINTS * units_per_point)
            paths.append(Path(points, np.where(is_start, Path.MOVETO, Path.LINETO)))
            examples.append(part[0])
    colours = to_rgba_array(HEAT)[levels[examples]]
    return PathCollection(
        paths, facecolors="none", edgecolors=colours, linewidths=widths[examples], joinstyle="bevel", snap=False
    )


def draw_depots(axes: Axes, places: Floats, names: Sequence[str] = (), colours: Sequence[str] = (INK,)) -> None:
    """Draw depots as squares, with their names if they are few."""
    few = len(places) <= MOST_NAMED_DEPOTS
    axes.scatter(*places.T, s=58 if few else 22, c=list(colours), marker="s", edgecolors=PAPER, lw=1.0, zorder=6)
    if few and len(np.unique(places, axis=0)) == len(places):
        left, right = axes.get_xlim()
        for (x, y), name in zip(places, names, strict=False):
            across = (x - left) / (right - left)
            side = ("left", "center", "right")[np.searchsorted([0.1, 0.9], across)]
            label = axes.annotate(shorten(name, 20), (x, y), (0, 7), textcoords="offset points", ha=side, zorder=7)
            label.set(fontsize=8.5, color=INK, fontweight="bold", in_layout=False)
            label.set_path_effects([withStroke(linewidth=2.5, foreground=LAND)])


def heat_legend(
    axes: Axes, title: str, steps: Sequence[float], unit: str = "", more: Mapping[str, Artist] | None = None
) -> None:
    """Explain the colours that `draw_roads` gave for these steps, and on the map any `more` keys."""
    *lower, top = [f"{step:g}{unit}" for step in steps]
    labels = [f"under {steps[0]:g}{unit}", *lower, f"{top} and more"]
    keys = {label: line_key(colour) for label, colour in zip(labels, HEAT, strict=True)}
    legend(axes, keys, title=title, ncols=5)
    if more:
        key_on_map(axes, more)


def key_on_map(axes: Axes, keys: Mapping[str, Artist]) -> None:
    """A small legend in the map's corner."""
    box = axes.legend(keys.values(), ["label"] * len(keys), loc="upper left", fontsize=8.5, edgecolor=LAND)
    box.set(in_layout=False, zorder=8)
    for text, label in zip(box.get_texts(), keys, strict=True):
        text.set_text(label)


def _view(streets: StreetMap, include: Ints | None, frame: Floats | None) -> Floats:
    """The corners of the map with a margin, widened if it is a thin strip."""
    low, high = streets.bounds(include) if frame is None else frame
    across, up = high - low + 0.09 * (high - low).max()
    half = np.array([max(across, up / 1.1), max(up, 0.55 * across)]) / 2
    centre = (low + high) / 2
    return np.array([centre - half, centre + half])


def _frame(axes: Axes, streets: StreetMap, view: Floats) -> float:
    """Make the Axes a map, and return about how many of the map's units a point covers."""
    low, high = view
    pixels = np.multiply(axes.get_position(original=True).size, axes.figure.bbox.size)
    points = pixels / axes.figure.dpi * 72
    units_per_point = float(((high - low) / points).max())
    axes.set_aspect("equal", anchor="NW")
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), xticks=[], yticks=[], facecolor=LAND)
    for part in (*axes.spines.values(), axes.xaxis, axes.yaxis):
        part.set_visible(False)
    if streets.computed:
        axes.text(0.02, 0.02, "computed layout, not geography", transform=axes.transAxes, color=MUTED, fontsize=8.5)
    elif streets.km_per_unit:
        _scale_bar(axes, (high - low).max() * streets.km_per_unit, streets.km_per_unit)
    return units_per_point


def _scale_bar(axes: Axes, span_km: float, km_per_unit: float) -> None:
    longest_km = span_km / 6
    power = 10 ** np.floor(np.log10(longest_km))
    km = max(step * power for step in (1, 2, 5) if step * power <= longest_km * 1.001)
    bar = AnchoredSizeBar(axes.transData, km / km_per_unit, f"{km:g} km", "lower left", 0.5, sep=3, frameon=False)
    bar.size_bar.get_children()[0].set(color=MUTED, linewidth=1.2)
    bar.txt_label.get_children()[0].set(color=MUTED, fontsize=8.5)
    axes.add_artist(bar)
