"""The one way in to every kind of playback."""

import math
import os
from collections.abc import Callable
from pathlib import Path

from ...agents import Run
from ...sim.clock import format_clock
from ...sim.errors import InputError
from ...sim.ticker import stage, working
from ..pages.templates import write_html
from ..timeline import Moment, minutes_of, time_span
from .page import playback_html
from .video import save_video


@working("making the playback")
def save_playback(
    run: Run,
    path: str | os.PathLike[str],
    *,
    start: Moment | None = None,
    end: Moment | None = None,
    speed: float | None = None,
    width: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Write the day as a page (.html), a video (.mp4) or an animated image (.gif).

    It runs from `start` to `end`, which are clock times or minutes after midnight, at `speed` simulated minutes a
    second. For a video, `width` is in pixels, and `progress` is told how many of how many frames are done.
    """
    file = Path(path)
    if file.suffix.lower() not in (".html", ".htm", ".mp4", ".gif"):
        raise InputError(f"{file}: a playback cannot be saved under this name. End it in .html, .mp4 or .gif.")
    if speed is not None and not 0 < speed < math.inf:
        raise InputError(f"speed is {speed:g}. Give the simulated minutes that pass in a second, such as 10.")
    span = _span(run, start, end)
    if file.suffix.lower() in (".html", ".htm"):
        write_html(playback_html(run, span, speed), file)
    else:

        def report(done: int, total: int) -> None:
            stage(f"drawing frame {done:,} of {total:,}")
            if progress:
                progress(done, total)

        save_video(run, file, span, speed, width, report)


def _span(run: Run, start: Moment | None, end: Moment | None) -> tuple[float, float]:
    opens, closes = time_span(run)
    first = opens if start is None else minutes_of(run, start, "start")
    last = closes if end is None else minutes_of(run, end, "end")
    if math.isnan(first + last):
        raise InputError("start and end must be clock times, such as 8:30, or minutes after midnight.")
    if max(first, opens) >= min(last, closes):
        raise InputError(
            f"There is nothing to show from {format_clock(first)} to {format_clock(last)}. The run's day is from "
            f"{format_clock(opens)} to {format_clock(closes)}; choose a start, and a later end, within it."
        )
    return max(first, opens), min(last, closes)
