"""Compiles on several cores: other processes fill the cache with the kernels that this one will come to need.

numba compiles one function at a time in a process. Nothing is started until a kernel is missing from the cache, and a
helper that fails costs only the time that it would have saved.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

T = TypeVar("T")

LOOK_SECONDS = 0.1  # between looks at the cache
PATIENCE_SECONDS = 600  # after which a helper is taken to be stuck
# Unlike a process of `multiprocessing`, it does not run the user's script again.
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class WarmUp(NamedTuple):
    """`toy(*arguments)` compiles the kernels in these `modules`, for the types that real problems have."""

    toy: Callable[..., object]
    arguments: tuple[object, ...]
    modules: tuple[str, ...]

    def run(self) -> None:
        """In this process."""
        self.toy(*self.arguments)

    def covers(self, module: str) -> bool:
        """Whether that is one of its modules, or lies in one."""
        return any(f"{module}.".startswith(f"{own}.") for own in self.modules)


class _Helper:
    """A process that runs one warm-up. It ends with this one, which holds the other end of its input."""

    def __init__(self, warm_up: WarmUp) -> None:
        self.warm_up = warm_up
        self._deadline = time.monotonic() + PATIENCE_SECONDS
        command = [sys.executable, "-c", _PROGRAM, *map(str, sys.path)]
        quiet = subprocess.DEVNULL
        self._process = subprocess.Popen(command, bufsize=0, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet)
        atexit.register(self.stop)
        if self._process.stdin:
            self._process.stdin.write(pickle.dumps(warm_up))

    @property
    def is_working(self) -> bool:
        return self._process.poll() is None and time.monotonic() < self._deadline

    def stop(self) -> None:
        atexit.unregister(self.stop)
        with self._process:
            self._process.kill()


class Compiling:
    """The warm-ups that are expected, and the helpers at work on them."""

    def __init__(self) -> None:
        self._expected: list[WarmUp] = []
        self._spare_cores = 0
        self._helpers: list[_Helper] = []
        self._lock = threading.Lock()

    def expect(self, warm_ups: Sequence[WarmUp], cores: int) -> None:
        """These kernels will be needed, and no others. The first warm-ups go to helpers, so the longest come first."""
        with self._lock:
            helpers, self._helpers = self._helpers, []
            for helper in helpers:
                if helper.is_working and helper.warm_up in warm_ups:
                    self._helpers.append(helper)
                else:
                    helper.stop()
            started = [helper.warm_up for helper in self._helpers]
            self._expected = [warm_up for warm_up in warm_ups if warm_up not in started]
            self._spare_cores = cores - 1 - len(started) if _can_start_python() else 0

    def wait_for(self, module: str, load: Callable[[], T | None]) -> T | None:
        """A kernel of this module that the cache lacks, if a helper brings it. With None, it is to be compiled here.

        numba's lock is held, so one thread comes here at a time. It runs the remaining warm-ups while it waits.
        """
        bringing = self._helpers_for(module)
        while bringing:
            is_last_look = not any(helper.is_working for helper in bringing)
            if (found := load()) is not None or is_last_look:
                return found
            if warm_up := self._take_next():
                warm_up.run()
            else:
                time.sleep(LOOK_SECONDS)
        return None

    def _helpers_for(self, module: str) -> list[_Helper]:
        """It also starts those that there are cores for."""
        with self._lock:
            self._expected = [warm_up for warm_up in self._expected if not warm_up.covers(module)]
            while self._expected and self._spare_cores > 0:
                self._spare_cores -= 1
                with suppress(OSError):
                    self._helpers.append(_Helper(self._expected.pop(0)))
            return [helper for helper in self._helpers if helper.warm_up.covers(module)]

    def _take_next(self) -> WarmUp | None:
        with self._lock:
            return self._expected.pop(0) if self._expected else None


COMPILING = Compiling()


def serve() -> None:
    """A helper's whole life."""
    # On Windows, a library that is loaded while a thread reads the standard input can hang.
    orders = os.fdopen(os.dup(0), "rb", buffering=0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def end_with_the_parent() -> None:
        orders.read()
        os.kill(os.getpid(), signal.SIGTERM)

    warm_up = pickle.load(orders)
    threading.Thread(target=end_with_the_parent, daemon=True).start()
    warm_up.run()


def _can_start_python() -> bool:
    """A program that embeds Python, such as a GIS, may give its own name as the interpreter's."""
    return Path(sys.executable or "").name.lower().startswith("python")
