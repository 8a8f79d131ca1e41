"""Messages and progress. Both go to standard error, so that standard output holds results alone."""

import functools
import io
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import typer

from ..sim.ticker import headline, write_line

Status = Callable[[str, float, float], None]  # what is being done, and how many of how many steps (0 if unknown)

FAILED, BAD_INPUT, NOT_CONVERGED, INTERRUPTED = 1, 2, 3, 130


def say(text: str) -> None:
    """Tell the user something that is not a result."""
    write_line(text, sys.stderr)


def show(text: str) -> None:
    """Print a result."""
    write_line(text, sys.stdout)


def how_many_warnings(texts: Sequence[str]) -> str:
    """`the warning`, or `the 3 warnings`."""
    return "the warning" if len(texts) == 1 else f"the {len(texts):,} warnings"


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """The command, with bad input, a full disk and Ctrl-C turned into a message and an exit status."""

    @functools.wraps(command)
    def run(*args: Any, **kwargs: Any) -> None:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")  # a legacy console cannot show every name
        try:
            from ..sim.errors import InputError

            try:
                with _warnings_as_lines(), _compile_notice():
                    command(*args, **kwargs)
            except InputError as error:
                say(f"error: {error}")
                raise typer.Exit(BAD_INPUT) from None
        except BrokenPipeError:
            raise
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            say(f"error: {where}{error.strerror or error}. {_state_after(error)}")
            raise typer.Exit(FAILED) from None
        except KeyboardInterrupt as interrupt:
            say(f"Interrupted. {_state_after(interrupt)}")
            raise typer.Exit(INTERRUPTED) from None

    return run


@contextmanager
def status() -> Iterator[Status]:
    """What sets the headline of the signs of life, until the block ends."""
    try:
        yield headline
    finally:
        headline("")


def _state_after(error: BaseException) -> str:
    """Whatever leaves results in another state than it found them says so in a note on the error."""
    return " ".join(getattr(error, "__notes__", ["Earlier results are unchanged."]))


@contextmanager
def _warnings_as_lines() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
        yield


@contextmanager
def _compile_notice() -> Iterator[None]:
    from numba.core import event

    from ..sim.compiled.cache import cache_root

    class Notice(event.Listener):
        given = False

        def on_start(self, event: Any) -> None:
            if not self.given:
                self.given = True
                later = "Later runs reuse them."
                if cache_root() is None:
                    later = "No folder can keep them for later runs; name one with a short path in NUMBA_CACHE_DIR."
                say(f"Compiling the engines, which takes up to a minute. {later}")

        def on_end(self, event: Any) -> None:
            pass

    with event.install_listener("numba:compile", Notice()):
        yield
