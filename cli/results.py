"""Commands that make something more from a run folder."""

from pathlib import Path
from typing import Annotated

import typer

from .console import show

RunFolder = Annotated[Path, typer.Argument(metavar="RUN", help="A folder that `cityhaul run` wrote.")]


def matrices(
    run: RunFolder,
    out: Annotated[Path, typer.Option(help="The file to write: .csv or .omx.")],
    carrier: Annotated[str | None, typer.Option(help="Whose sites; needed if there are several carriers.")] = None,
) -> None:
    """Write the times and distances between a carrier's sites."""
    from ..analysis import open_run, save_matrices
    from ..scenarios import InputError

    result = open_run(run)
    names = list(result.carriers["carrier"])
    if carrier is None and len(names) != 1:
        raise InputError(f"The run has {len(names)} carriers. Name one with --carrier: {', '.join(names[:12])}.")
    found = result.matrices(carrier or names[0])
    save_matrices(found, out)
    show(f"Wrote {out}: {len(found.sites):,} sites in {len(found.periods)} periods.")
