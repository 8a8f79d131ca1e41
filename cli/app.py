"""The list of commands."""

import gc
import sys
from typing import Annotated

import typer

from .. import __version__
from ..sim.start_up import quicken_imports
from ..sim.ticker import ticking
from . import study
from .assign import assign
from .calibrate import calibrate
from .compare import compare
from .console import guarded
from .export import export
from .results import matrices, playback
from .route import route
from .run import run
from .scenario import check, init

app = typer.Typer(
    name="cityhaul",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,  # rich takes longer to import than all the rest
    pretty_exceptions_enable=False,
    epilog="Start with: cityhaul run example\n\nExit status: 0 done, 2 bad input, 3 not converged.",
)
for command in (run, init, check, compare, playback, matrices, export, calibrate, assign, route):
    app.command()(guarded(command))
app.add_typer(study.app, name="study")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"cityhaul {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """Simulate a city's deliveries inside its traffic."""


def main() -> None:
    """Run the command in `sys.argv`, and exit with its status."""
    quicken_imports()
    try:
        with ticking(sys.stderr, live=sys.stderr.isatty()):
            app(prog_name="cityhaul")
    finally:
        gc.freeze()  # or Python would look for cycles once more on the way out
