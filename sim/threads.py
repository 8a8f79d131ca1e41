"""Serial kernels on a pool of threads. numba's own parallel layers abort after a fork or under concurrent callers."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

from .errors import InputError

T = TypeVar("T")


class Mapper(Protocol):
    """Like `map`, but it returns a list, and the calls may run at the same time."""

    def __call__(self, function: Callable[..., T], /, *items: Iterable[Any]) -> list[T]: ...


def thread_count(threads: int | None) -> int:
    """The threads to use: as many as asked for, or else one for each core that this process may run on."""
    if threads is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if threads < 1:
        raise InputError(f"threads is {threads}. Give 1 or more, or leave it out to use every core.")
    return threads


@contextmanager
def workers(threads: int | None) -> Iterator[Mapper]:
    """A `Mapper` whose threads end with the block. Its results keep the order of the items."""
    count = thread_count(threads)
    if count == 1:
        yield lambda function, *items: list(map(function, *items))
        return
    pool = ThreadPoolExecutor(count)
    try:
        yield lambda function, *items: list(pool.map(function, *items))
    finally:
        pool.shutdown(cancel_futures=True)
