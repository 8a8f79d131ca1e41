"""Commands that make something more from a run folder."""

from pathlib import Path
from typing import Annotated

import typer

from .console import show

RunFolder = Annotated[Path, typer.Argument(metavar="RUN", help="A folder that `cityhaul run` wrote.")]


def playback(
    run: RunFolder,
    out: Annotated[Path, typer.Option(help="The file to write: .html, .mp4 or .gif.")],
    start: Annotated[str | None, typer.Option(metavar="TIME", help="Such as 7:30; by default the day's start.")] = None,
    end: Annotated[str | None, typer.Option(metavar="TIME", help="By default the day's end.")] = None,
    speed: Annotated[float | None, typer.Option(help="Simulated minutes a second.")] = None,
    width: Annotated[int | None, typer.Option(help="In pixels; by default 1280 for .mp4 and 880 for .gif.")] = None,
) -> None:
    """Write a run's day as a page, a video or an animated image."""
    from ..analysis import open_run, save_playback

    save_playback(open_run(run), out, start=start, end=end, speed=speed, width=width)
    show(f"Wrote {out}: {out.stat().st_size / 1e6:.1f} MB.")


def matrices(
    run: RunFolder,
    out: Annotated[Path, typer.Option(help="The file to write: .csv or .omx.")],
    carrier: Annotated[str | None, typer.Option(help="Whose sites; needed if there are several carriers.")] = None,
) -> None:
    """Write the times and distances between a carrier's sites."""
    from ..analysis import open_run, save_matrices
    from ..analysis.storage.run_folder import run_files
    from ..scenarios import InputError
    from ..scenarios.tables.files import check_file

    check_file(out, inputs=[run / name for name in run_files("csv")])
    result = open_run(run)
    names = list(result.carriers["carrier"])
    if carrier is None and len(names) != 1:
        raise InputError(f"The run has {len(names)} carriers. Name one with --carrier: {', '.join(names[:12])}.")
    found = result.matrices(carrier or names[0])
    save_matrices(found, out)
    show(f"Wrote {out}: {len(found.sites):,} sites in {len(found.periods)} periods.")
