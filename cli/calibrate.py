"""`cityhaul calibrate`"""

from pathlib import Path
from typing import Annotated

import typer

from .console import NOT_CONVERGED, show, status
from .options import Changes, ScenarioName, Threads, default_folder, open_scenario


def calibrate(
    scenario: ScenarioName,
    counts: Annotated[Path, typer.Option(help="A table of link, period_start, count and optionally minutes.")],
    out: Annotated[Path | None, typer.Option(help="The folder to write; by default runs/NAME-calibrated.")] = None,
    hold_out: Annotated[float, typer.Option(help="The share of counted links to validate on; 0 for none.")] = 0.2,
    spread: Annotated[float, typer.Option(help="How far the trips may be wrong, by zone and by pair.")] = 0.3,
    count_error: Annotated[float, typer.Option(help="How far the counts may be wrong, as a share.")] = 0.0,
    trucks: Annotated[Path | None, typer.Option(metavar="RUN", help="A run whose trucks share the roads.")] = None,
    changes: Changes = None,
    threads: Threads = None,
) -> None:
    """Adjust the trips to traffic counts, and the delays to measured times."""
    loaded = open_scenario(scenario, changes)
    from .. import analysis
    from ..analysis.calibration.report import verdict
    from ..analysis.calibration.result import FILES
    from ..analysis.storage.output import check_folder
    from ..scenarios import InputError

    folder = out or Path(f"{default_folder(scenario)}-calibrated")
    check_folder(folder, FILES)
    for source in filter(None, (trucks, None if scenario == "example" else Path(scenario))):
        if folder.resolve() == (source if source.is_dir() else source.parent).resolve():
            raise InputError(f"{folder} holds {source}, which the results would replace. Choose another --out.")
    run = analysis.open_run(trucks) if trucks else None
    with status() as update:
        update("finding the equilibrium of the trips as they are", 0, 0)
        result = analysis.calibrate(
            loaded,
            counts,
            hold_out=hold_out,
            spread=spread,
            count_error=count_error,
            trucks=run,
            threads=threads,
            progress=update,
        )
        update("writing the results", 0, 0)
        result.save(folder)
    show(f"{loaded.settings.name}\n{verdict(result)}")
    for row in result.delays.to_dict("records"):
        change = ", ".join(
            f"{name} {row[f'{name}_before']:.3g} to {row[f'{name}_after']:.3g}" for name in ("b", "power")
        )
        show(f"  link type {row['link_type'] or '(none)'}: {change}  {row['note']}".rstrip())
    for note in result.notes:
        show(f"  {note}")
    show(f"\nThe report is {folder / 'report.html'}. To use the result:\n  cityhaul run {folder / 'scenario.toml'}")
    if not result.converged:
        raise typer.Exit(NOT_CONVERGED)
