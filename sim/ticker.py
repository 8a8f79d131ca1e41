"""Signs of life during long work: a live line on a terminal or in a notebook, and a line now and then in a log.

Work says what it is at, with `headline` and `stage`, and a thread shows that with the time so far. So the work need not
report often. Commands show it on standard error. Python's own functions show it in a notebook, and nowhere else.
"""

import re
import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from time import monotonic
from typing import TextIO

QUIET_SECONDS = 2.0  # in a log, between one line and the next
LIVE_AFTER_SECONDS = 1.0  # a live line for anything quicker would only flicker
TICK_SECONDS = 0.2
_BAR_WIDTH = 16
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def plain(text: str) -> str:
    """The text without the control characters by which a name in a file could steer the terminal."""
    return _CONTROL.sub(" ", text)


class Ticker:
    """Shows the `headline` and the `stage` on a stream. A `live` line is written over, and vanishes at the end."""

    def __init__(self, stream: TextIO, *, live: bool, now: float) -> None:
        self.headline = ""
        self.share: float | None = None
        self.stage = ""
        self.lock = threading.RLock()
        self._stream = stream
        self._live = live
        self._began = self._last_line = now
        self._shown = ""

    def tick(self, now: float) -> None:
        """Write what is due by this time."""
        with self.lock:
            seconds = now - self._began
            if self._live and seconds >= LIVE_AFTER_SECONDS:
                self._write_over(self._text(seconds)[: shutil.get_terminal_size((120, 24)).columns - 1])
            elif not self._live and now - self._last_line >= QUIET_SECONDS:
                self._write(self._text(seconds) + "\n")
                self._last_line = now

    def make_way(self, now: float) -> None:
        """For a line that someone else is about to write."""
        with self.lock:
            self._last_line = now
            if self._shown:
                self._write_over("")
                self._write("\r")

    def _text(self, seconds: float) -> str:
        minutes, rest = divmod(int(seconds), 60)
        bar = ""
        if self._live and self.share is not None:
            bar = f"[{'#' * round(_BAR_WIDTH * self.share):-<{_BAR_WIDTH}}] "
        doing = "; ".join(filter(None, (self.headline, self.stage))) or "working"
        return f"{minutes}:{rest:02d} {bar}{plain(doing)}".replace("\n", " ")

    def _write_over(self, text: str) -> None:
        if text != self._shown:
            self._write("\r" + text.ljust(len(self._shown)))
            self._shown = text

    def _write(self, text: str) -> None:
        with suppress(OSError, ValueError):  # the work does not depend on anyone watching
            self._stream.write(text)
            self._stream.flush()


_tickers: list[Ticker] = []  # at most one
_starting = threading.Lock()


@contextmanager
def ticking(stream: TextIO, *, live: bool) -> Iterator[None]:
    """Show signs of life until the block ends, unless they are being shown already."""
    ticker = Ticker(stream, live=live, now=monotonic())
    with _starting:
        is_first = not _tickers
        if is_first:
            _tickers.append(ticker)
    if not is_first:
        yield
        return
    ended = threading.Event()

    def keep_ticking() -> None:
        while not ended.wait(TICK_SECONDS):
            ticker.tick(monotonic())

    thread = threading.Thread(target=keep_ticking, name="cityhaul ticker", daemon=True)
    try:
        thread.start()
        yield
    finally:
        _tickers.clear()
        ended.set()
        thread.join()
        ticker.make_way(monotonic())


@contextmanager
def working(text: str) -> Iterator[None]:
    """A block, or as a decorator a function, that may take long. In a notebook it shows signs of life."""
    if not _tickers and _in_a_notebook():
        with ticking(sys.stdout, live=True), working(text):
            yield
        return
    before = [(ticker, ticker.stage) for ticker in _tickers]
    stage(text)
    try:
        yield
    finally:
        for ticker, earlier in before:
            ticker.stage = earlier


@contextmanager
def watched(text: str) -> Iterator[None]:
    """As `working`, for an engine that is also a small step of other work, and then says nothing."""
    if _tickers:
        yield
        return
    with working(text):
        yield


def headline(text: str, done: float = 0, total: float = 0) -> None:
    """Say how far the whole is: `done` of `total` steps, if that is known."""
    for ticker in _tickers:
        ticker.headline, ticker.stage = text, ""
        ticker.share = min(done / total, 1.0) if total else None


def stage(text: str) -> None:
    """Say what is being done just now. Any thread may."""
    for ticker in _tickers:
        ticker.stage = text


def write_line(text: str, stream: TextIO) -> None:
    """Write a line that stays, and that no live line runs into."""
    for ticker in _tickers:
        with ticker.lock:
            ticker.make_way(monotonic())
            print(plain(text), file=stream, flush=True)
        return
    print(plain(text), file=stream, flush=True)


def _in_a_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(getattr(ipython, "get_ipython", lambda: None)(), "kernel")
