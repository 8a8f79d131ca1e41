"""The one runner of all studies: it shares seeds between cases, saves each job as it ends, and resumes."""

import json
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypedDict, Unpack

from ....agents.carrier import Carrier
from ....scenarios import InputError, Scenario
from ....sim.ticker import working
from ...storage.output import check_folder
from .cases import Case, Outcome
from .jobs import Answer, Job
from .neighbours import Distance, Neighbourhood
from .reruns import Rerun
from .saved_jobs import SavedJobs
from .workers import Workers, open_workers

Folder = str | os.PathLike[str] | None
LONGEST_ERROR = 300


class Options(TypedDict, total=False):
    """What every study takes.

    carrier_class: a subclass of `Carrier`, as `simulate` takes one. With it, an interrupted study starts afresh.
    replications: how many seeds each case is run with; 1 by default, and with more, results have intervals.
    workers: how many of this machine's cores to use; all by default.
    scheduler: the address of a Dask scheduler, to use its workers instead.
    progress: called with what has just ended, and how many simulations are done, of how many are known so far.
    """

    carrier_class: type[Carrier]
    replications: int
    workers: int | None
    scheduler: str | None
    progress: Callable[[str, int, int], None] | None


class JobReport(str):
    """The sentence that `progress` gets when a simulation ends, with its facts beside it for programs."""

    failed: bool = False
    reused: bool = False


class _Replication(NamedTuple):
    """A case with one of its seeds, counted from 0."""

    case: Case
    number: int

    def scenario(self, changes: Mapping[str, Any]) -> Scenario:
        """Sampled cars change no figure, so a study has none."""
        return self.case.scenario.replace({"seed": self.seed, "traffic.sampled_cars": 0, **changes})

    @property
    def seed(self) -> int:
        return self.case.scenario.settings.seed + self.number


_Answers = dict[_Replication, Answer | str]  # a text is the error that ended a job


@contextmanager
def open_runner(out: Folder, files: Sequence[str] = (), **options: Unpack[Options]) -> Iterator["Runner"]:
    """A runner that keeps its finished jobs in `out`, where the study will also write `files`."""
    if unknown := set(options) - set(Options.__annotations__):
        hint = " Give a class of carriers as carrier_class." if "carrier" in unknown else ""
        raise TypeError(f"A study takes no argument {unknown.pop()!r}.{hint}")
    folder = None if out is None else Path(out)
    if folder:
        check_folder(folder, ["results.csv", "report.html", *files])
    carrier_class = options.get("carrier_class", Carrier)
    workers = open_workers(options.get("workers"), options.get("scheduler"))
    try:
        with working("running the study"), ExitStack() as stack:
            yield Runner(
                SavedJobs(folder),
                lambda: stack.enter_context(workers),
                carrier_class,
                options.get("replications", 1),
                options.get("progress") or (lambda *_: None),
            )
    except (OSError, KeyboardInterrupt) as error:
        if folder and carrier_class is Carrier:
            error.__notes__ = ["Earlier results are unchanged, and the same command resumes the study."]
        raise


class Runner:
    """Takes cases to equilibrium. Results depend on the cases alone, and not on where or in which order jobs run."""

    def __init__(
        self,
        saved: SavedJobs,
        connect: Callable[[], Workers],
        carrier_class: type[Carrier],
        replications: int,
        progress: Callable[[str, int, int], None],
    ) -> None:
        if replications < 1:
            raise InputError(f"replications is {replications}. Give 1 or more.")
        self._replications = replications
        self._saved = saved
        self._connect = connect
        self._carrier_class = carrier_class
        self._progress = progress
        self._workers: Workers | None = None
        self._neighbourhood = Neighbourhood()
        self._scouted: _Answers = {}
        self._done = 0
        self._total = 0

    def scout(self, cases: Sequence[Case]) -> list[Outcome]:
        """The first day of each case, which is simulated only once however often it is wanted."""
        missing = [run for run in self._runs(cases) if run not in self._scouted]
        self._total += len(missing)

        def scouting(run: _Replication) -> Job:
            return Job(run.scenario({"equilibrium.max_days": 1}), self._carrier_class)

        self._scouted |= self._do_all(missing, scouting, "scouted")
        return [self._outcome(case, self._scouted) for case in cases]

    def run(
        self, cases: Sequence[Case], distance: Distance | None = None, common_start: Outcome | None = None
    ) -> list[Outcome]:
        """Settle each case with each seed.

        With a `distance`, each carrier starts from the best of its scouted plans in its own case and the nearest ones,
        those of earlier calls included. Every case has as many to choose from, and the `common_start` too.
        """
        runs = self._runs(cases)
        self._total += len(runs)
        lenders: dict[Case, list[Case]] = {}
        if distance:
            self._neighbourhood.add(cases)
            if self._neighbourhood.size:
                self.scout(cases)
                lenders = {case: [case, *self._neighbourhood.of(case, distance)] for case in cases}

        def starts_of(case: Case, number: int) -> list[str]:
            plans = [self._scouted[_Replication(lender, number)] for lender in lenders.get(case, ())]
            if common_start and not common_start.error:
                plans.insert(1, common_start.answers[number])
            return [plan["tours"] for plan in plans if not isinstance(plan, str)]

        def settling(run: _Replication) -> Job:
            case, number = run
            starts = [json.loads(tours) for tours in starts_of(case, number)]
            return Job(run.scenario({}), self._carrier_class, starts, case.measure, case.arguments(number))

        answers = self._do_all(runs, settling, "settled")
        outcomes = [self._outcome(case, answers) for case in cases]
        for outcome in outcomes:
            outcome.rerun = Rerun(outcome.case.scenario, starts_of(outcome.case, 0), self._carrier_class)
        return outcomes

    def _runs(self, cases: Sequence[Case]) -> list[_Replication]:
        return [_Replication(case, number) for case in cases for number in range(self._replications)]

    def _outcome(self, case: Case, answers: _Answers) -> Outcome:
        outcome = Outcome(case)
        for run in self._runs([case]):
            answer = answers[run]
            if isinstance(answer, str):
                outcome.error = outcome.error or answer
            else:
                outcome.answers.append(answer)
        return outcome

    def _do_all(self, runs: Sequence[_Replication], make: Callable[[_Replication], Job], verb: str) -> _Answers:
        """A job is made only when there is room for it, which keeps memory flat."""
        answers: _Answers = {}
        running: dict[Job, _Replication] = {}

        def collect(workers: Workers) -> None:
            for job, result in workers.ended().items():
                run = running.pop(job)
                if isinstance(result, BaseException):
                    answers[run] = _one_line(result)
                    self._report(run, f"failed ({answers[run]})", failed=True)
                else:
                    answers[run] = self._saved.save(job, result)
                    self._report(run, verb)

        for run in runs:
            job = make(run)
            saved = self._saved.load(job)
            if saved is not None:
                answers[run] = saved
                self._report(run, f"{verb} earlier", reused=True)
                continue
            self._workers = self._workers or self._connect()
            self._workers.start(job, len(runs))
            running[job] = run
            while len(running) >= self._workers.slots:
                collect(self._workers)
        while self._workers and running:
            collect(self._workers)
        return answers

    def _report(self, run: _Replication, how: str, *, failed: bool = False, reused: bool = False) -> None:
        self._done += 1
        seed = f", seed {run.seed}" if self._replications > 1 else ""
        report = JobReport(f"{run.case.name}{seed}: {how}")
        report.failed = failed
        report.reused = reused
        self._progress(report, self._done, self._total)


def _one_line(error: BaseException) -> str:
    words = f"{type(error).__name__}: {error}".split()
    return " ".join(words)[:LONGEST_ERROR]
