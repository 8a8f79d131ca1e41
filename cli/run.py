"""`cityhaul run`"""

import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .console import NOT_CONVERGED, how_many_warnings, say, show
from .options import Changes, ScenarioName, Threads, default_folder, open_scenario

if TYPE_CHECKING:
    from ..agents import Run

MOST_UNSERVED_SHOWN = 5


def run(
    scenario: ScenarioName,
    out: Annotated[Path | None, typer.Option(help="The folder for the results; by default runs/NAME.")] = None,
    changes: Changes = None,
    resume: Annotated[bool, typer.Option("--resume", help="Go on from the last day saved in that folder.")] = False,
    threads: Threads = None,
) -> None:
    """Simulate a scenario, day after day, to equilibrium."""
    from ..sim.warm_ups import expect_a_run

    expect_a_run(threads)  # reading a scenario may compile already
    loaded = open_scenario(scenario, changes)
    from ..agents import Progress
    from ..analysis.running import run_scenario
    from ..analysis.storage.checkpoint import CHECKPOINT
    from ..scenarios.totals import freight_totals

    for line in freight_totals(loaded):
        say(line)
    folder = out or default_folder(scenario)
    if resume and not (folder / CHECKPOINT).exists():
        say(f"{folder} has no saved day, so the run starts from the first.")

    def report(progress: Progress) -> None:
        if progress.row:
            say(_day_line(progress.row))

    result = run_scenario(loaded, folder, resume=resume, threads=threads, progress=report)
    _summarise(result, folder)
    if not result.converged:
        raise typer.Exit(NOT_CONVERGED)


def _day_line(row: Mapping[str, Any]) -> str:
    changed = ", ".join(f"{row[f'{who}_changed']:,} {who}" for who in ("cars", "trucks", "carriers"))
    return (
        f"day {row['day']:>2}: trucks drive {row['truck_driving_hours']:,.1f} h; changed: {changed}; still to gain: "
        f"{row['truck_saving_seconds']:.0f} s a truck, {row['carrier_saving_share']:.1%} a carrier"
    )


def _summarise(result: "Run", folder: Path) -> None:
    from ..analysis.verdict import (
        ban_lines,
        equilibrium_lines,
        given_lines,
        headlines,
        input_warnings,
        made_up,
        overload,
        verdict,
    )

    show(f"\n{result.summary['name']}\n{verdict(result)}\n")
    for topic, line in [*given_lines(result), *headlines(result)]:
        show(f"  {topic:<11}{line}")
    show("")
    for row in equilibrium_lines(result):
        show(f"  {row.who:<11}{row.test:<47}{row.figure:>9}  {'within' if row.passed else 'ABOVE '} {row.tolerance}")
    for note in [*overload(result), *ban_lines(result), *made_up(result)]:
        show(f"\n{note}")
    if len(result.unserved):
        show("\nNot served in full (unserved.csv lists all):")
        for customer, reason in result.unserved[["customer", "reason"]].to_numpy()[:MOST_UNSERVED_SHOWN]:
            show(f"  {customer}: {reason}")
    if warnings := input_warnings(result):
        show(f"\nBefore you rely on this, check {how_many_warnings(warnings)} about the inputs:")
        for warning in warnings:
            show(textwrap.indent(warning, "  "))
    show(f"\nThe results are in {folder}. Open report.html or playback.html there in a browser.")
