"""Jobs on this machine: a process for each slot, so that one that dies takes no other job with it."""

from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import NamedTuple

import loky
import pandas as pd

from ....agents import simulate
from ....scenarios import make_scenario
from ....sim.start_up import quicken_imports
from .jobs import Answer, Job, do

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# loky takes a worker that has grown by 300 MB to be leaking, and restarts it with a warning. A large case needs more.
_ROOM_TO_GROW = {"LOKY_MAX_MEMORY_LEAK_SIZE": "4e9"}
IDLE_SECONDS = 30  # after which a worker ends, so that none outlives a study that was killed


class _Attempt(NamedTuple):
    job: Job
    threads: int
    is_second: bool = False


class Processes:
    """A job whose process dies is tried once more, in a new one. A job with no company runs in this process.

    loky's processes, unlike the standard library's, do not run the user's script again.
    """

    def __init__(self, slots: int) -> None:
        self.slots = slots
        self._idle: list[loky.ProcessPoolExecutor] = []
        self._busy: dict[Future[Answer], tuple[loky.ProcessPoolExecutor, _Attempt]] = {}
        self._ended: dict[Job, Answer | BaseException] = {}
        self._has_compiled = False

    def start(self, job: Job, company: int) -> None:
        """As in `Workers`."""
        threads = max(self.slots // company, 1)
        if self.slots == 1 or company == 1:
            self._ended[job] = _do_here(job, threads)
            self._has_compiled = True
            return
        if not self._has_compiled:
            _compile()
            self._has_compiled = True
        process = self._idle.pop() if self._idle else _new_process()
        self._send(process, _Attempt(job, threads))

    def ended(self) -> dict[Job, Answer | BaseException]:
        """As in `Workers`."""
        if not self._ended:
            for future in wait(self._busy, return_when=FIRST_COMPLETED).done:
                self._take(future)
        ended, self._ended = self._ended, {}
        return ended

    def close(self) -> None:
        """End every process, whatever it is doing."""
        busy = [process for process, _ in self._busy.values()]
        for process in [*self._idle, *busy]:
            process.shutdown(kill_workers=True)

    def _send(self, process: loky.ProcessPoolExecutor, attempt: _Attempt) -> None:
        try:
            future = process.submit(do, attempt.job, attempt.threads)
        except loky.BrokenProcessPool:  # it died while it was idle
            process = _new_process()
            future = process.submit(do, attempt.job, attempt.threads)
        self._busy[future] = process, attempt

    def _take(self, future: Future[Answer]) -> None:
        process, attempt = self._busy.pop(future)
        error = future.exception()
        has_died = isinstance(error, loky.BrokenProcessPool)
        if not has_died:
            self._idle.append(process)
        if has_died and not attempt.is_second:
            self._send(_new_process(), attempt._replace(is_second=True))
        else:
            self._ended[attempt.job] = future.result() if error is None else error


def _new_process() -> loky.ProcessPoolExecutor:
    environment = _ONE_THREAD | _ROOM_TO_GROW
    return loky.ProcessPoolExecutor(1, timeout=IDLE_SECONDS, initializer=quicken_imports, env=environment)


def _do_here(job: Job, threads: int) -> Answer | Exception:
    try:
        return do(job, threads)
    except Exception as error:
        return error


def _compile() -> None:
    """Simulate one delivery here, so that on a first run the workers do not each compile the engines."""
    scenario = make_scenario(
        pd.DataFrame({"from_node": [1, 1, 2], "to_node": [2, 2, 1], "minutes": [1, 1.1, 1], "capacity": 1}),
        trips=pd.DataFrame({"origin": [1], "destination": [2], "cars": [4]}),
        depots=pd.DataFrame({"id": [1], "node": [1]}),
        customers=pd.DataFrame({"id": [2], "node": [2]}),
        settings={"day.end": "08:00"},
    )
    simulate(scenario)
