"""`cityhaul assign`"""

import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .console import NOT_CONVERGED, say, show, status
from .options import Threads

if TYPE_CHECKING:
    import pandas as pd

    from ..sim import Network, Trips

FileOption = Path | None
Weight = float | None


def assign(
    network: Annotated[Path, typer.Argument(help="The network's file.")],
    trips: Annotated[Path, typer.Argument(help="The trips' file, in cars an hour; FILE.omx#NAME for OMX.")],
    gap: Annotated[float, typer.Option(help="The relative gap to reach.")] = 1e-6,
    method: Annotated[str, typer.Option(help="pairwise, bfw, fw or logit.")] = "pairwise",
    out: Annotated[FileOption, typer.Option(help="Write each link's flow and minutes to this CSV file.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
    max_iterations: Annotated[int | None, typer.Option(help="When to give up; 500 for pairwise, else 10,000.")] = None,
    toll_weight: Annotated[
        Weight, typer.Option(help="The minutes that a toll of 1 is worth; the file's, or 0.")
    ] = None,
    distance_weight: Annotated[Weight, typer.Option(help="The minutes that a km is worth; the file's, or 0.")] = None,
    system_optimum: Annotated[
        bool, typer.Option("--system-optimum", help="Minimise the total cost, and give the price of anarchy.")
    ] = False,
    dispersion: Annotated[float, typer.Option(help="For logit, per minute.")] = 0.5,
    zone_minutes: Annotated[FileOption, typer.Option(help="Write the minutes between zones: .csv or .omx.")] = None,
    history: Annotated[FileOption, typer.Option(help="Write each iteration's gap to this CSV file.")] = None,
    select_link: Annotated[str | None, typer.Option(help="List whose trips use the link with this id.")] = None,
    nodes: Annotated[FileOption, typer.Option(help="The nodes' file, if it says which nodes are zones.")] = None,
    length_unit: Annotated[str | None, typer.Option(help="km, mi, m or ft; by default the file's own.")] = None,
    time_unit: Annotated[str | None, typer.Option(help="Of the times: min, s or h; the file's own, or min.")] = None,
    speed_unit: Annotated[str | None, typer.Option(help="Of the speeds: km/h or mph.")] = None,
    drop_unreachable: Annotated[bool, typer.Option("--drop-unreachable", help="Leave out trips with no path.")] = False,
    threads: Threads = None,
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A setting under [network] or [columns]. May be repeated."),
    ] = None,
) -> None:
    """Bring one matrix of cars to equilibrium."""
    from .. import sim
    from ..scenarios.formats.omx import file_of
    from ..scenarios.tables import write_table
    from ..scenarios.tables.files import check_files, replacing_files

    outputs = [path for path in (out, zone_minutes, history) if path]
    check_files(outputs, inputs=[network, file_of(trips), nodes])
    units = {"length_unit": length_unit, "time_unit": time_unit, "speed_unit": speed_unit}
    roads, demand, stated = _read(network, nodes, trips, units, changes or [], drop_unreachable)
    weights = {"toll_weight": toll_weight, "distance_weight": distance_weight}
    for name in stated:
        if weights[name] is None:
            weights[name] = stated[name]
            say(f"note: {network.name}: its cost factor was taken as --{name.replace('_', '-')} {stated[name]:g}.")
    options: dict[str, Any] = {"method": method, "gap": gap, "max_iterations": max_iterations, "threads": threads}
    options |= {name: weight or 0.0 for name, weight in weights.items()} | {"dispersion": dispersion}
    _warm_up(options)
    with status() as update:
        options["progress"] = lambda iteration, now: update(f"iteration {iteration}: gap {now:.1e}", 0, 0)
        result = sim.assign(roads, demand, system_optimum=system_optimum, keep_paths=select_link is not None, **options)
        names = ("method", "converged", "seconds", "iterations", "gap", "objective", "total_cost")
        figures = {name: getattr(result, name) for name in names}
        if system_optimum and result.converged:
            selfish = sim.assign(roads, demand, **options)
            figures["converged"] = selfish.converged
            if selfish.converged:
                figures["price_of_anarchy"] = selfish.total_cost / result.total_cost if result.total_cost else 1.0
    users = None if select_link is None else result.select_link(select_link)
    with replacing_files(outputs) as drafts:
        if out:
            write_table(result.links, drafts[out])
        if zone_minutes:
            _write_skim(result.zone_minutes(), drafts[zone_minutes])
        if history:
            write_table(result.history, drafts[history])
    if as_json:
        show(json.dumps(figures | ({} if users is None else {"select_link": users.to_dict("records")})))
    else:
        show(_summary(figures))
        if users is not None:
            show(f"\n{users['cars'].sum():,.1f} cars an hour use link {select_link}:\n{users.to_string(index=False)}")
    if not figures["converged"]:
        say(f"Not converged: a solve stopped short of the gap of {gap:.1e}. Raise --max-iterations or --gap.")
        raise typer.Exit(NOT_CONVERGED)


def _read(
    network: Path, nodes: Path | None, trips: Path, units: dict[str, str | None], changes: list[str], drop: bool
) -> tuple["Network", "Trips", dict[str, float]]:
    """The roads, the cars, and the cost factors that the network's file states."""
    from ..scenarios import InputError
    from ..scenarios.inputs.networks import build_network
    from ..scenarios.inputs.sources import input_sources
    from ..scenarios.inputs.trips import build_trips
    from ..scenarios.reading.findings import gather
    from ..scenarios.settings.file import make_settings, parse_changes

    chosen = parse_changes(changes)
    for key in chosen:
        if not key.startswith(("network.", "columns.")) or key in ("network.links", "network.nodes"):
            raise InputError(f"--set {key} has no effect on assign. See its own options in: cityhaul assign --help")
    settings = make_settings({"network": {name: unit for name, unit in units.items() if unit}}, chosen)
    with gather() as findings:
        try:
            sources = input_sources(settings, Path(), {"network": network, "nodes": nodes})
            roads = build_network(sources, settings, Path(), findings)
            (demand,) = build_trips([trips], roads, None, drop, settings.columns.trips, findings)
        except InputError as error:
            raise InputError(*map(_with_options, error.problems)) from None
        finally:
            for said in (findings.problems, findings.warnings):
                said[:] = map(_with_options, said)
    for note in findings.notes:
        say(f"note: {note}")
    return roads, demand, findings.weights


def _warm_up(options: dict[str, Any]) -> None:
    """Loading the compiled code takes longer than many a solve, and is no part of its time."""
    from .. import sim

    toy = sim.Network(tail=[0, 0], head=[1, 1], free_flow_minutes=[1.0, 1.1], capacity=1.0)
    briefly: dict[str, Any] = options | {"max_iterations": 4}
    sim.assign(toy, sim.Trips([0], [1], [4.0]), **briefly)


def _write_skim(minutes: "pd.DataFrame", path: Path) -> None:
    from ..scenarios.formats.omx import write_omx
    from ..scenarios.tables import write_table

    if path.suffix.lower() == ".omx":
        write_omx(path, {"minutes": minutes.to_numpy()}, "node", list(minutes.index))
    else:
        write_table(minutes.reset_index(), path)


def _with_options(message: str) -> str:
    """The units have options of their own."""
    from ..scenarios.settings.file import for_command_line

    message = re.sub(r'set network\.(\w+)_unit = "(\w+)"', r"add --\1-unit \2", message)
    message = re.sub(r"([Ss])et network\.(\w+)_unit", r"\1et --\2-unit", message)
    return for_command_line(message)


def _summary(figures: dict[str, Any]) -> str:
    lines = [
        f"{'Converged' if figures['converged'] else 'Not converged'}: gap {figures['gap']:.2e} after "
        f"{figures['iterations']:,} iterations of {figures['method']}, in {figures['seconds']:.3f} s.",
        f"  objective         {figures['objective']:,.4f}",
        f"  total cost        {figures['total_cost']:,.4f} minutes an hour",
    ]
    if "price_of_anarchy" in figures:
        lines.append(f"  price of anarchy  {figures['price_of_anarchy']:.5f}")
    return "\n".join(lines)
