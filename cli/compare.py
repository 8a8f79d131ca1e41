"""`cityhaul compare`"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .console import NOT_CONVERGED, how_many_warnings, say, show, status
from .options import Changes, Threads, default_folder, open_scenario

if TYPE_CHECKING:
    from ..agents import Run
    from ..scenarios import Scenario

_SIDE = "A run's folder, a scenario's TOML file, or \"example\"."


def compare(
    before: Annotated[str, typer.Argument(metavar="BEFORE", help=_SIDE)],
    after: Annotated[str, typer.Argument(metavar="AFTER", help="Likewise, on the same network.")],
    out: Annotated[Path | None, typer.Option(help="The folder for the report; by default runs/AFTER-compare.")] = None,
    changes: Changes = None,
    replications: Annotated[int | None, typer.Option(min=1, help="For two scenarios: how many seeds; 3.")] = None,
    threads: Threads = None,
) -> None:
    """Show what differs between two runs or scenarios."""
    from .. import analysis
    from ..analysis.verdict import input_warnings

    sides = _open(before, changes), _open(after, changes)
    folder = out or Path(f"{default_folder(after)}-compare")
    with status() as update:

        def report(what: str, done: int, total: int) -> None:
            update(what, done, total)
            if not sys.stderr.isatty():
                say(f"{what} ({done + 1} of {total})")

        result = analysis.compare(*sides, folder, replications=replications, threads=threads, progress=report)
    show("\n".join([result.answer, *result.caveats]))
    if warnings := list({*input_warnings(result.before), *input_warnings(result.after)}):
        show(f"Before you rely on this, check {how_many_warnings(warnings)} about the inputs, which the report has.")
    show(f"The results are in {folder}. Open report.html or playback.html there in a browser.")
    if not result.converged:
        raise typer.Exit(NOT_CONVERGED)


def _open(name: str, changes: list[str] | None) -> "Run | Scenario":
    from ..analysis import open_run
    from ..analysis.studies.before_after.comparing import is_run_folder
    from ..scenarios import InputError

    if name == "example" or not is_run_folder(Path(name)):
        return open_scenario(name, changes)
    if changes:
        raise InputError(f"--set changes both scenarios, but {name} is a finished run. Name its scenario instead.")
    return open_run(name)
