"""`cityhaul init` and `cityhaul check`"""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .console import BAD_INPUT, how_many_warnings, say, show
from .options import Changes, ScenarioName, open_scenario

if TYPE_CHECKING:
    from ..scenarios import Scenario

File = Path | None


def init(
    folder: Annotated[Path, typer.Argument(help="Where to write them.")],
    network: Annotated[File, typer.Option(help="Your own roads: OpenStreetMap, GraphML, GMNS, GIS or links.")] = None,
    nodes: Annotated[File, typer.Option(help="The nodes' coordinates, if the network's file has none.")] = None,
    trips: Annotated[File, typer.Option(help="Cars an hour between zones; by default they are made up.")] = None,
    customers: Annotated[File, typer.Option(help="A table of customers; by default they are made up.")] = None,
    depots: Annotated[File, typer.Option(help="A table of depots; by default they are made up.")] = None,
    fleet: Annotated[File, typer.Option(help="A table of trucks.")] = None,
    zones: Annotated[File, typer.Option(help="Residents and jobs by zone, from which to make up demand.")] = None,
    changes: Changes = None,
) -> None:
    """Write a scenario to edit: the example, or one for your network."""
    from ..scenarios import InputError, load, write_example
    from ..scenarios.settings.file import parse_changes
    from ..scenarios.starter.own_city import write_own_city

    named = {"network": network, "nodes": nodes, "trips": trips, "zones": zones}
    named |= {"customers": customers, "depots": depots, "fleet": fleet}
    files = {name: path for name, path in named.items() if path is not None}
    if network is not None:
        path = write_own_city(folder, files, parse_changes(changes or []))
        _describe(load(path))
    elif files or changes:
        raise InputError(f"--{next(iter(files), 'set')} is for a city of your own. Name its roads with --network.")
    else:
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
    from ..agents.planning.hopeless import hopeless_customers

    hopeless = hopeless_customers(loaded)
    for line in hopeless:
        say(f"warning: {line}")
    _describe(loaded, everyone_served=not hopeless)


def _describe(loaded: "Scenario", *, everyone_served: bool = True) -> None:
    """The warnings were given on standard error as the files were read, and come last here, where the eye falls."""
    from ..scenarios.coverage import ban_warnings, coverage_lines, price_notes
    from ..scenarios.scenario import reading_of, warnings_of
    from ..scenarios.starter.column_lines import header_lines
    from ..scenarios.totals import freight_totals

    reading = reading_of(loaded)
    buts = [] if everyone_served else ["not everyone can be served"]
    warnings = [*warnings_of(loaded), *ban_warnings(loaded)]
    if warnings:
        buts.append(f"check {how_many_warnings(warnings)} first")
    network, day = loaded.network, loaded.settings.day.model_dump()
    show(f"{loaded.settings.name}: ready to run{', but ' * bool(buts)}{', and '.join(buts)}.")
    show(f"  {network.node_count:,} nodes and {network.link_count:,} links, {network.length_km.sum():,.0f} km in all")
    show(f"  {len(loaded.periods)} periods from {day['start']} to {day['end']}")
    show(f"  carriers: {len(loaded.carriers):,}, depots: {len(loaded.depots):,}, customers: {len(loaded.customers):,}")
    notes = [note for note in loaded.notes if note not in reading.warnings]
    for line in [
        *coverage_lines(loaded),
        *freight_totals(loaded),
        *header_lines(reading.headers),
        *notes,
        *price_notes(loaded),
    ]:
        show(f"  {line}")
    for warning in warnings:
        show(textwrap.indent(f"Check: {warning}", "  "))
