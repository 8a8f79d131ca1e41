"""The arguments that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ..scenarios import Scenario

ScenarioName = Annotated[str, typer.Argument(metavar="SCENARIO", help='A scenario\'s TOML file, or "example".')]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting, such as traffic.scale=1.2. May be repeated."),
]
Threads = Annotated[int | None, typer.Option(min=1, help="By default one for each core. Results do not depend on it.")]


def open_scenario(name: str, changes: list[str] | None) -> "Scenario":
    """The scenario that the command line names, with its `--set` changes."""
    from ..scenarios import example, load
    from ..scenarios.settings.file import parse_changes

    settings = parse_changes(changes or [])
    return example(settings) if name == "example" else load(name, settings)


def default_folder(scenario: str) -> Path:
    """`runs/` and the name of the scenario's file, or of its folder if the file is just `scenario.toml`."""
    path = Path(scenario).resolve()
    return Path("runs", path.parent.name if path.stem == "scenario" else path.stem)
