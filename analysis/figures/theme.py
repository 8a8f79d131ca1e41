"""The one look of every figure and page: colours, type, and figures made without pyplot or global settings."""

import functools
import io
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from math import ceil
from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, MultipleLocator
from PIL import Image

from ...sim.clock import format_clock

INK = "#1b2430"
MUTED = "#5d6877"
RULE = "#e1e4e8"
PAPER = "#ffffff"
LAND = "#f6f5f1"
WATER = "#cde2ee"
ROAD = "#cfd2d4"
ACCENT = "#0b66b0"
GOOD = "#00795c"
BAD = "#c2331f"
QUEUE = "#5b00f0"  # far in hue from congestion, and brighter than any carrier
# The pages' style sheets know these by name.
COLOURS = {
    "ink": INK,
    "muted": MUTED,
    "rule": RULE,
    "paper": PAPER,
    "land": LAND,
    "water": WATER,
    "road": ROAD,
    "accent": ACCENT,
    "good": GOOD,
    "bad": BAD,
}

# For carriers and other series. They differ in lightness as well as hue, and leave the warm hues to congestion.
SERIES = (ACCENT, "#00a37a", "#b1479b", "#222c5c", "#4db1e8", "#8a8a1f", "#8f7ae0", "#12616b")
# Each step is darker than the last, so that the order survives colour blindness and a grey print.
HEAT = (ROAD, "#f2c14e", "#f08c33", "#d9482b", "#86123a")
HEAT_MAP = LinearSegmentedColormap.from_list("heat", ["#fdf6e3", *HEAT[1:]])
# A road takes the next colour of HEAT when its time reaches each of these multiples of the free-flow time.
CONGESTION_STEPS = (1.1, 1.3, 1.6, 2.2)
ACTIVITIES = {
    "driving": ACCENT,
    "serving": "#8fd3bd",
    "waiting": "#f2b134",
    "queueing": "#86123a",
    "loading": "#a9b1bc",
    "resting": "#9a7fd1",
}

POLICY_COLOURS = {"ban": BAD, "closure": INK, "charge": "#7a3fb0"}

HALF, FULL = 5.6, 11.5  # inches: a figure across half of a page, and across all of it

_LATIN_FACES = ("Helvetica Neue", "Segoe UI", "Arial", "Liberation Sans", "DejaVu Sans")
_OTHER_FACES = ("Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "Arial Unicode MS")


class ThemedFigure(Figure):
    """A matplotlib figure in the theme's typeface, in which a `$` is a dollar sign and never starts a formula."""

    make_legend: Callable[[], Legend] | None = None  # again, for another width

    def draw(self, renderer: RendererBase) -> None:
        self.set_type()
        with _any_script():
            super().draw(renderer)

    def set_type(self) -> None:
        """Apply the typeface to all the text that the figure has by now."""
        logarithmic = [axis for axes in self.axes for axis in (axes.xaxis, axes.yaxis) if axis.get_scale() != "linear"]
        powers = {label for axis in logarithmic for label in axis.get_ticklabels(which="both")}
        for text in self.findobj(Text):
            text.set_fontfamily(_installed_faces())
            text.set_parse_math(text in powers)

    def _repr_png_(self) -> bytes:
        return png(self, dpi=110)


class _ClockLocator(MultipleLocator):
    """Round clock times, and fewer of them once the figure has been made narrow."""

    def __init__(self, span_minutes: float, most_ticks: int) -> None:
        super().__init__()
        self._span_minutes = span_minutes
        self._most_ticks = most_ticks

    def __call__(self) -> Sequence[float]:
        most = self._most_ticks
        if isinstance(self.axis, Axis) and self.axis.figure.bbox.width <= HALF * self.axis.figure.dpi + 1:
            most = min(most, 8)
        steps = (1, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720)
        self.set_params(base=next((step for step in steps if self._span_minutes <= step * most), 1440))
        return super().__call__()


def new_figure(title: str = "", width: float = HALF, height: float = 3.5) -> tuple[Figure, Axes]:
    """A figure with one Axes. Sizes are in inches."""
    figure, (axes,) = new_panels([title], 1, width, height)
    return figure, axes


def new_panels(
    titles: Sequence[str], columns: int, width: float = FULL, height: float = 3.5
) -> tuple[Figure, list[Axes]]:
    """A figure with an Axes for each title, in rows of `columns`."""
    figure = ThemedFigure(figsize=(width, height), facecolor=PAPER, layout=ConstrainedLayoutEngine(hspace=0.06))
    rows = ceil(len(titles) / columns)
    panels = [figure.add_subplot(rows, columns, at + 1) for at in range(len(titles))]
    for axes, title in zip(panels, titles, strict=True):
        axes.set_title(title, loc="left", fontsize=11.5, fontweight="bold", color=INK, pad=9, y=1)  # y saves measuring
        axes.set_prop_cycle(color=SERIES)
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.spines["bottom"].set_color(MUTED)
        axes.tick_params(colors=MUTED, labelsize=9.5, length=3)
        axes.tick_params(axis="y", which="both", length=0)
        axes.grid(axis="y", color=RULE, linewidth=0.8)
        axes.set_axisbelow(True)
        for axis in (axes.xaxis, axes.yaxis):
            axis.label.set(color=MUTED, fontsize=9.5)
    return figure, panels


def series_colours(names: Iterable[str]) -> dict[str, str]:
    """A colour for each name. After the eighth they repeat."""
    return {name: SERIES[at % len(SERIES)] for at, name in enumerate(names)}


def truck_colour(row: int) -> str:
    """For a row of the table of trucks, where only one carrier is shown."""
    return SERIES[row % len(SERIES)]


def clock_axis(axis: Axis, start: float, end: float, most_ticks: int = 8) -> None:
    """Label an axis of minutes after midnight, which spans `start` to `end`, with round clock times."""
    axis.set_major_locator(_ClockLocator(end - start, most_ticks))
    axis.set_major_formatter(FuncFormatter(lambda minutes, _: format_clock(minutes)))


def legend(axes: Axes, entries: Mapping[str, Artist | str], **options: Any) -> Legend:
    """A legend under the figure, of artists or colours by their labels. `options` are matplotlib's.

    Unlike matplotlib's own, it keeps an entry whose label starts with an underscore.
    """
    if isinstance(axes.figure, ThemedFigure):
        axes.figure.make_legend = functools.partial(legend, axes, entries, **options)
    handles = [Patch(color=entry) if isinstance(entry, str) else entry for entry in entries.values()]
    longest = max(map(len, entries), default=1)
    entry_inches = 0.45 + 0.068 * longest
    figure_inches = axes.figure.bbox.width / axes.figure.dpi
    style = {
        "loc": "outside lower left",
        "ncols": max(1, int(figure_inches / entry_inches)),
        "frameon": False,
        "fontsize": 9.5,
        "labelcolor": INK,
        "handlelength": 1.2,
        "handletextpad": 0.5,
        "columnspacing": 1.3,
        "alignment": "left",
    }
    box = axes.figure.legend(handles, ["label"] * len(handles), title_fontsize=9.5, **style | options)
    box.get_title().set_color(MUTED)
    for text, label in zip(box.get_texts(), entries, strict=True):
        text.set_text(label)
    return box


def line_key(colour: str, **style: Any) -> Line2D:
    """A stroke, or with `marker=` and `linestyle=""` a symbol, to stand in a legend."""
    return Line2D([], [], color=colour, **{"linewidth": 3.0, "solid_capstyle": "round"} | style)


def say_empty(axes: Axes, reason: str) -> None:
    """Say why there is nothing to plot."""
    axes.set_axis_off()
    axes.text(0.5, 0.5, reason, transform=axes.transAxes, ha="center", va="center", color=MUTED, fontsize=10.5)


def shorten(name: str, most: int = 28) -> str:
    """A user's name for something, on one line and short enough to be a label."""
    line = " ".join(name.split())
    return line if len(line) <= most else line[: most - 1] + "…"


def heat_colours(values: Any, steps: Sequence[float]) -> list[str]:
    """The colour of HEAT for each value: the next one from each of the four `steps`."""
    return [HEAT[level] for level in np.searchsorted(steps, values, side="right")]


def png(figure: Figure, dpi: float = 170) -> bytes:
    """The figure as an image, sharp on a dense screen."""
    return encoded(pixels(figure, dpi))


def pixels(figure: Figure, dpi: float = 170) -> Image.Image:
    """The figure, laid out and drawn once. `savefig` would draw it twice."""
    own_canvas, own_dpi = figure.canvas, figure.dpi
    try:
        canvas = FigureCanvasAgg(figure)
        figure.dpi = dpi
        canvas.draw()
        return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    finally:
        figure.dpi = own_dpi
        figure.set_canvas(own_canvas)


def encoded(image: Image.Image) -> bytes:
    """As PNG. Other threads run meanwhile."""
    buffer = io.BytesIO()
    image.save(buffer, "png", compress_level=3)
    return buffer.getvalue()


@functools.cache
def _installed_faces() -> list[str]:
    """In order of preference. A character that one lacks is taken from the next."""
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return [face for face in _LATIN_FACES + _OTHER_FACES if face in installed]


@contextmanager
def _any_script() -> Iterator[None]:
    """A name in a script that no installed font has is drawn as boxes, without a warning for each character."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        yield
