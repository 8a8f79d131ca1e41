"""The one runner of all studies: it shares seeds between cases, saves each job as it ends, and resumes."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple, TypedDict, Unpack

from ....agents.carrier import Carrier
from ....scenarios import InputError, Scenario
from ....sim.ticker import stage, working
from ...storage.output import check_folder
from ..wording import listed
from .cases import Case, Outcome
from .cities import forget_last_case
from .jobs import Answer, Job
from .limits import ServiceFloor
from .neighbours import Distance, Neighbourhood
from .reruns import Rerun
from .saved_jobs import SavedJobs
from .shortcuts import Shortcut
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

    @property
    def scenario(self) -> Scenario:
        """Sampled cars change no figure, so a study has none."""
        return self.case.scenario.replace({"seed": self.seed, "traffic.sampled_cars": 0})

    @property
    def seed(self) -> int:
        return self.case.scenario.settings.seed + self.number


class _Task(NamedTuple):
    """What is being done with a case, and what has been."""

    doing: str
    done: str


_SCOUTING = _Task("simulating the first day of", "scouted")
_SETTLING = _Task("settling", "settled")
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
            stack.callback(forget_last_case)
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

    def introduce(self, cases: Sequence[Case]) -> None:
        """Let these cases lend their tours, whether or not they come to be settled. They must then be scouted."""
        self._neighbourhood.add(cases)

    def scout(self, cases: Sequence[Case]) -> list[Outcome]:
        """The first day of each case, which is simulated only once however often it is wanted."""
        missing = [run for run in self._runs(cases) if run not in self._scouted]
        self._total += len(missing)

        def scouting(run: _Replication) -> Job:
            case, number = run
            steps, _, tours = self._shortcut(case)
            measuring = (case.measure, case.arguments(number)) if case.may_be_dropped else (None, {})
            starts = tours[number : number + 1]
            return Job(run.scenario, self._carrier_class, starts, steps, *measuring, is_scouting=True)

        self._scouted |= self._do_all(missing, scouting, _SCOUTING)
        return [self._outcome(case, self._scouted) for case in cases]

    def run(
        self,
        cases: Sequence[Case],
        distance: Distance | None = None,
        common_start: Outcome | None = None,
        floor: ServiceFloor | None = None,
    ) -> list[Outcome]:
        """Settle each case with each seed.

        With a `distance`, each carrier starts from the best of its scouted plans in its own case and the nearest ones,
        those of earlier calls included. Every case has as many to choose from, and the `common_start` too.
        A case that may be dropped is given up once it misses the `floor`.
        """
        runs = self._runs(cases)
        self._total += len(runs)
        if distance:
            self.introduce(cases)
            if self._neighbourhood.size:
                self.scout(cases)

        def settling(run: _Replication) -> Job:
            case, number = run
            starts, steps = self._starts(run, distance, common_start), self._shortcut(case).settling_steps
            measuring = case.measure, case.arguments(number)
            own_floor = floor if case.may_be_dropped else None
            return Job(run.scenario, self._carrier_class, starts, steps, *measuring, floor=own_floor)

        answers = self._do_all(sorted(runs, key=self._longest_first), settling, _SETTLING)
        outcomes = [self._outcome(case, answers) for case in cases]
        for outcome in outcomes:
            outcome.rerun = self._rerun(outcome.case, distance, common_start)
        return outcomes

    def drop(self, case: Case, distance: Distance, reason: str) -> Outcome:
        """A scouted case that is not to be settled. As a run, it is settled as the others were."""
        scouted = self._outcome(case, self._scouted)
        return Outcome(case, scouted.answers, rerun=self._rerun(case, distance, None), dropped=reason)

    def _starts(self, run: _Replication, distance: Distance | None, common_start: Outcome | None) -> list[str]:
        case, number = run
        lenders = [case, *self._neighbourhood.of(case, distance)] if distance and run in self._scouted else []
        plans = [self._scouted[_Replication(lender, number)] for lender in lenders]
        if common_start and not common_start.error:
            plans.insert(1, common_start.answers[number])
        return [plan["tours"] for plan in plans if not isinstance(plan, str)]

    def _rerun(self, case: Case, distance: Distance | None, common_start: Outcome | None) -> Rerun:
        starts = self._starts(_Replication(case, 0), distance, common_start)
        return Rerun(case.scenario, self._carrier_class, starts, self._shortcut(case).settling_steps)

    def _shortcut(self, case: Case) -> Shortcut:
        """A user's carrier may ignore the tours that it starts from, so it takes none."""
        return case.shortcut if case.shortcut and self._carrier_class is Carrier else Shortcut({}, {})

    def _runs(self, cases: Sequence[Case]) -> list[_Replication]:
        """Seed by seed, since cases with one seed may share their cars."""
        return [_Replication(case, number) for number in range(self._replications) for case in cases]

    def _longest_first(self, run: _Replication) -> tuple[int, float]:
        """Within each seed, so that no long job is left to run alone at the end.

        The further a case's first day went from its plans, the more days it usually needs.
        """
        scouted = self._scouted.get(run, "")
        unforeseen_cost = 0.0 if isinstance(scouted, str) else sum(scouted["unforeseen_cost"].values())
        return run.number, -unforeseen_cost

    def _outcome(self, case: Case, answers: _Answers) -> Outcome:
        outcome = Outcome(case)
        for run in self._runs([case]):
            answer = answers[run]
            if isinstance(answer, str):
                outcome.error = outcome.error or answer
            else:
                outcome.answers.append(answer)
        return outcome

    def _do_all(self, runs: Sequence[_Replication], make: Callable[[_Replication], Job], task: _Task) -> _Answers:
        """A job is made only when there is room for it, which keeps memory flat."""
        answers: _Answers = {}
        running: dict[Job, _Replication] = {}

        def collect(workers: Workers) -> None:
            names = dict.fromkeys(run.case.name for run in running.values())
            stage(f"{task.doing} {listed(list(names), most=2)}")
            for job, result in workers.ended().items():
                run = running.pop(job)
                if isinstance(result, BaseException):
                    answers[run] = _one_line(result)
                    self._report(run, f"failed ({answers[run]})", failed=True)
                else:
                    answers[run] = self._saved.save(job, result)
                    self._report(run, task.done)

        for run in runs:
            job = make(run)
            saved = self._saved.load(job)
            if saved is not None:
                answers[run] = saved
                self._report(run, f"{task.done} earlier", reused=True)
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
