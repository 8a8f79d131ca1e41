"""A report: a title, the answer in a sentence, and sections of text, headline figures, charts and tables.

sections = [Section("By start time", [Chart(figure), ReportTable(results)])]
page = Page("Riverford", "Leaving at 10:00 saves 12%.", sections)
page.save("report.html")
"""

import base64
import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from PIL.Image import Image

from ..figures.narrow import narrowed
from ..figures.theme import FULL, HALF, encoded, pixels
from ..verdict import carrier_label
from .templates import render, write_html

Tone = Literal["", "good", "bad"]


class Stat(NamedTuple):
    """A headline figure: `Stat("39.4 h", "of driving", "15% less than on day 1")`."""

    value: str
    label: str
    note: str = ""
    tone: Tone = ""


@dataclass(frozen=True)
class Stats:
    """A row of headline figures."""

    stats: Sequence[Stat]
    title: str = ""


@dataclass(frozen=True)
class Chart:
    """A figure. Two that are the theme's HALF wide stand side by side; a wider one has a row to itself.

    On a phone a wide one is laid out again, so that it fits.
    """

    figure: Figure
    caption: str = ""

    def image(self, encoder: Executor) -> dict[str, Any]:
        """What the page needs to show it, with its pixels still on their way through the encoder."""
        titles = [axes.get_title("left") for axes in self.figure.axes]
        width, height = self.figure.get_size_inches()
        image = {
            "source": encoder.submit(_data_address, pixels(self.figure)),
            "text": "; ".join(filter(None, titles)) or self.caption,
            "size": (round(96 * width), round(96 * height)),
            "wide": width > (HALF + FULL) / 2,
        }
        if image["wide"]:
            with narrowed(self.figure):
                size = np.round(96 * self.figure.get_size_inches()).astype(int).tolist()
                source = encoder.submit(_data_address, pixels(self.figure, dpi=130))
                image["narrow"] = {"source": source, "size": size}
        return image


@dataclass(frozen=True)
class ReportTable:
    """A DataFrame, without its index. `formats` has a pattern such as "{:.1%}", or a function, for any column.
    One headed Carrier has carriers' names.

    `tones` marks rows, by position, as "good" or "bad". Rows after the first `most_rows` are counted, not shown.
    A `folded` table shows only its caption until that is clicked.
    """

    frame: pd.DataFrame
    caption: str = ""
    formats: Mapping[str, str | Callable[[Any], str]] = field(default_factory=dict)
    tones: Sequence[Tone] = ()
    most_rows: int = 200
    folded: bool = False

    def _cells(self) -> dict[str, Any]:
        shown = self.frame.head(self.most_rows)
        columns = dict(shown.items())
        formats = {"Carrier": carrier_label, **self.formats}
        texts = [_texts(column, formats.get(str(name))) for name, column in columns.items()]
        tones = [*self.tones, *[""] * len(shown)]
        return {
            "header": list(shown.columns),
            "numeric": [column.dtype.kind in "iuf" for column in columns.values()],
            "rows": list(zip(tones, zip(*texts, strict=True), strict=False)),
            "hidden": len(self.frame) - len(shown),
        }


class Link(NamedTuple):
    """A button that opens a file beside the page."""

    text: str
    file: str


@dataclass(frozen=True)
class Section:
    """A heading and what follows it. A string is a paragraph. A section with no title follows the lead directly."""

    title: str
    blocks: Sequence[str | Stats | Chart | ReportTable | Link]


@dataclass(frozen=True)
class Page:
    """A page that needs no other file and no network. `kind` stands above the title, and `tone` colours the lead.

    `remarks` stand directly below that, and then `warnings` about the inputs.
    """

    title: str
    lead: str
    sections: Sequence[Section]
    kind: str = "Report"
    tone: Tone = ""
    warnings: Sequence[str] = ()
    remarks: Sequence[str] = ()
    question: str = ""  # which the lead answers

    def html(self) -> str:
        """The page's text."""
        charts = [block for section in self.sections for block in section.blocks if isinstance(block, Chart)]
        with ThreadPoolExecutor(1) as encoder:  # one image is encoded while the next is drawn
            images = {chart.figure: chart.image(encoder) for chart in charts}
            return render("page.html", page=self, images=images, kind_of=lambda block: type(block).__name__)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page to a file."""
        write_html(self.html(), path)


def _data_address(image: Image) -> str:
    return "data:image/png;base64," + base64.b64encode(encoded(image)).decode()


def _texts(column: pd.Series, style: str | Callable[[Any], str] | None) -> list[str]:
    if style is None and column.dtype.kind == "b":
        return ["yes" if value else "no" for value in column]
    if style is None and column.dtype.kind in "iuf":
        style = f"{{:,.{_decimals(column)}f}}"
    show = style.format if isinstance(style, str) else (style or str)
    return ["–" if pd.isna(value) else show(value) for value in column.tolist()]


def _decimals(column: pd.Series) -> int:
    sizes = np.abs(column.to_numpy(np.float64, na_value=np.nan))
    sizes = sizes[np.isfinite(sizes)]
    if (sizes % 1 == 0).all():
        return 0
    for least, decimals in ((1000, 0), (10, 1), (1, 2)):
        if sizes.max() >= least:
            return decimals
    return 3
