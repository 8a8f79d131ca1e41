"""`cityhaul init` and `cityhaul check`"""

from pathlib import Path
from typing import Annotated

import typer

from .console import BAD_INPUT, say, show
from .options import Changes, ScenarioName, open_scenario


def init(folder: Annotated[Path, typer.Argument(help="Where to write them.")]) -> None:
    """Write the example's files, commented, to edit."""
    from ..scenarios import write_example

    path = write_example(folder)
    show(f"Wrote {path} and its tables. Edit them, and then:\n  cityhaul check {path}\n  cityhaul run {path}")


def check(scenario: ScenarioName, changes: Changes = None) -> None:
    """List every problem in a scenario, without running it."""
    from ..scenarios import InputError

    try:
        loaded = open_scenario(scenario, changes)
    except InputError as error:
        for problem in error.problems:
            say(f"error: {problem}")
        raise typer.Exit(BAD_INPUT) from None
    from ..scenarios.prospects import hopeless_customers

    hopeless = hopeless_customers(loaded)
    for line in hopeless:
        say(f"warning: {line}")
    network, day = loaded.network, loaded.settings.day.model_dump()
    show(f"{loaded.settings.name}: ready to run{', but not everyone can be served' if hopeless else ''}.")
    show(f"  {network.node_count:,} nodes and {network.link_count:,} links, {network.length_km.sum():,.0f} km in all")
    show(f"  {len(loaded.periods)} periods from {day['start']} to {day['end']}")
    show(f"  carriers: {len(loaded.carriers):,}, depots: {len(loaded.depots):,}, customers: {len(loaded.customers):,}")
    for note in loaded.notes:
        show(f"  {note}")
