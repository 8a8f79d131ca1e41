"""`cityhaul study`"""

import sys
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from ..sim.ticker import working
from .console import NOT_CONVERGED, Status, guarded, say, show, status
from .options import Changes, ScenarioName, default_folder, open_scenario

if TYPE_CHECKING:
    from ..analysis.studies.running.runner import JobReport

Out = Annotated[Path | None, typer.Option(help="The folder for the report; by default runs/NAME-STUDY.")]
Replications = Annotated[int, typer.Option(min=1, help="Seeds for each case. With several, figures get intervals.")]
Workers = Annotated[int | None, typer.Option(min=1, help="How many of this machine's cores to use; by default all.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")]
Opened = Annotated[
    list[str] | None,
    typer.Option("--open", metavar="CASE", help="Also write this case as a run, by name or number. May be repeated."),
]

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Answer a question by comparing many runs.")


class _Common(NamedTuple):
    scenario: str
    out: Path | None
    changes: list[str] | None
    replications: int
    workers: int | None
    scheduler: str | None
    opened: list[str] | None


@app.command()
@guarded
def departure(
    scenario: ScenarioName,
    out: Out = None,
    times: Annotated[list[str] | None, typer.Option(help="Such as 06:00,08:00; by default a search.")] = None,
    carrier: Annotated[str | None, typer.Option(help="Move only this carrier's trucks.")] = None,
    ignore_windows: Annotated[bool, typer.Option("--ignore-windows", help="Serve customers at any time.")] = False,
    changes: Changes = None,
    replications: Replications = 1,
    workers: Workers = None,
    scheduler: Scheduler = None,
    opened: Opened = None,
) -> None:
    """When should the trucks leave?"""
    starts = None
    if times:
        starts = [time.strip() for time in ",".join(times).split(",")]
    common = _Common(scenario, out, changes, replications, workers, scheduler, opened)
    _study("departure", common, times=starts, carrier=carrier, ignore_windows=ignore_windows)


@app.command()
@guarded
def planning(
    scenario: ScenarioName,
    out: Out = None,
    changes: Changes = None,
    replications: Replications = 1,
    workers: Workers = None,
    scheduler: Scheduler = None,
    opened: Opened = None,
) -> None:
    """What does ignoring traffic cost?"""
    _study("planning", _Common(scenario, out, changes, replications, workers, scheduler, opened))


@app.command()
@guarded
def sensitivity(
    scenario: ScenarioName,
    out: Out = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=A,B,...", help="A setting and its values, once or twice; by default cars by trucks."),
    ] = None,
    changes: Changes = None,
    replications: Replications = 1,
    workers: Workers = None,
    scheduler: Scheduler = None,
    opened: Opened = None,
) -> None:
    """How do plans respond to more cars, more trucks, or any setting?"""
    from ..scenarios.settings.file import parse_sweeps

    common = _Common(scenario, out, changes, replications, workers, scheduler, opened)
    _study("sensitivity", common, vary=parse_sweeps(vary or []))


@app.command()
@guarded
def depots(
    scenario: ScenarioName,
    out: Out = None,
    candidates: Annotated[Path | None, typer.Option(help="A table of id, node, capacity, cost; else made up.")] = None,
    carrier: Annotated[str | None, typer.Option(help="Whose depots; by default the largest carrier's.")] = None,
    max_cases: Annotated[int, typer.Option(min=1, help="With more choices than this, search among them.")] = 32,
    changes: Changes = None,
    replications: Replications = 1,
    workers: Workers = None,
    scheduler: Scheduler = None,
    opened: Opened = None,
) -> None:
    """How many depots, where, and how large?"""
    common = _Common(scenario, out, changes, replications, workers, scheduler, opened)
    _study("depots", common, candidates=candidates, carrier=carrier, max_cases=max_cases)


@app.command()
@guarded
def split(
    scenario: ScenarioName,
    out: Out = None,
    changes: Changes = None,
    replications: Replications = 1,
    workers: Workers = None,
    scheduler: Scheduler = None,
    opened: Opened = None,
) -> None:
    """Do split deliveries help?"""
    _study("split", _Common(scenario, out, changes, replications, workers, scheduler, opened))


@app.command()
@guarded
def ban(
    scenario: ScenarioName,
    out: Out = None,
    threshold: Annotated[
        float | None, typer.Option(help="The longest acceptable mean car trip, in minutes; by default 1.3 × free flow.")
    ] = None,
    changes: Changes = None,
    replications: Replications = 1,
    workers: Workers = None,
    scheduler: Scheduler = None,
    opened: Opened = None,
) -> None:
    """Does a truck ban help?"""
    _study("ban", _Common(scenario, out, changes, replications, workers, scheduler, opened), threshold=threshold)


@app.command()
@guarded
def reliability(
    scenario: ScenarioName,
    out: Out = None,
    days: Annotated[int, typer.Option(min=1, help="How many random days to drive.")] = 200,
    buffers: Annotated[
        list[float] | None,
        typer.Option("--buffer", min=0, help="Also plan with this buffer, in minutes. May be repeated."),
    ] = None,
    changes: Changes = None,
    replications: Replications = 1,
    workers: Workers = None,
    scheduler: Scheduler = None,
    opened: Opened = None,
) -> None:
    """How often is each customer served on time, when days differ?"""
    common = _Common(scenario, out, changes, replications, workers, scheduler, opened)
    _study("reliability", common, days=days, buffers=buffers)


class _JobProgress:
    """Shows how far a study has come. Simulations that were reused took no time, and do not count in the time left."""

    def __init__(self, update: Status) -> None:
        self._update = update
        self._started = monotonic()
        self._reused = 0

    def __call__(self, job: "JobReport", done: int, total: int) -> None:
        if job.reused:
            self._reused += 1
        if done < total:
            text = f"{done} of {total} simulations done{self._time_left(done, total)}"
            self._update(text, done, total)
        else:  # a search may add more
            text = f"{done} simulation{'' if done == 1 else 's'} done"
            self._update(text, 0, 0)
        if job.failed or not sys.stderr.isatty():
            say(f"{job} ({text})")

    def _time_left(self, done: int, total: int) -> str:
        simulated = done - self._reused
        if not simulated:
            return ""
        seconds_each = (monotonic() - self._started) / simulated
        minutes, seconds = divmod(int(seconds_each * (total - done)), 60)
        return f", about {minutes}:{seconds:02d} left"


def _study(name: str, common: _Common, **arguments: Any) -> None:
    with working("loading the engines"):
        from ..sim.warm_ups import expect_a_run

        expect_a_run(common.workers)  # reading a scenario may compile already
        scenario = open_scenario(common.scenario, common.changes)
        from .. import analysis
        from ..analysis import studies

        run_study = getattr(studies, f"{name}_study")
    folder = common.out or Path(f"{default_folder(common.scenario)}-{name}")
    options = {"replications": common.replications, "workers": common.workers, "scheduler": common.scheduler}
    with status() as update:
        study = run_study(scenario, folder, **arguments, **options, progress=_JobProgress(update))
    show("\n".join([study.answer, *study.caveats, f"The report is {folder / 'report.html'}"]))
    for case in common.opened or ():
        run = study.run(case)
        number = study.cases.index(case) + 1 if case in study.cases else int(case)
        analysis.save_run(run, folder / "cases" / str(number))
        show(f'The case "{study.cases[number - 1]}" is the run {folder / "cases" / str(number)}')
    if not study.converged:
        raise typer.Exit(NOT_CONVERGED)
