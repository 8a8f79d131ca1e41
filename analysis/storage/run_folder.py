"""A run as a folder of tables, and back."""

import dataclasses
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pandas as pd

from ...agents import Day, Run
from ...agents.results.run import RUN_VERSION
from ...scenarios import InputError, read_network
from ...scenarios.formats.links import network_tables
from ...scenarios.formats.turns import turn_table
from ...scenarios.inputs.water import read_water, water_table
from ...scenarios.tables import write_table
from ...scenarios.tables.writing import unescape
from ...sim.network import Network
from ...sim.ticker import working
from .output import locate, replacing
from .parquet_files import read_parquet, write_parquet

QUEUE_TABLES = ["queues", "followers"]  # which only a day with queues has
DAY_TABLES = [field.name for field in dataclasses.fields(Day) if field.name not in QUEUE_TABLES]
RUN_TABLES = [*DAY_TABLES, "days", "carriers", "unserved", "sites", "emissions"]
AREA_TABLES = ["areas", "area_cars"]

_TEXT = ("truck", "carrier", "site", "kind", "depot", "type", "customer", "reason", "path")
_TEXT += ("area", "street", "address", "notes", "needs")
_NODES = ("node", "from_node", "to_node", "origin", "destination")
# Before 3.1, pandas reads the last digit of a number rightly only when asked to.
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if pd.__version__.startswith(("2.", "3.0.")) else {}
_WHOLE = ("leg", "car", "changes", "customers", "entries", "deliveries")


@working("writing the results")
def save_run(run: Run, folder: str | os.PathLike[str], *, pages: bool = True) -> None:
    """Write a run's tables, summary and `pages`. They replace an earlier run's there, and nothing else."""
    with replacing(Path(folder)) as draft, ThreadPoolExecutor(1) as writer:
        tables = writer.submit(_write_tables, run, draft)  # mostly outside the GIL, while the pages are drawn
        text = json.dumps(run.summary, indent=2, ensure_ascii=False, allow_nan=False)
        (draft / "summary.json").write_text(text + "\n", encoding="utf-8")
        if pages:
            from ..playback import save_playback
            from ..report import save_report

            save_playback(run, draft / "playback.html")
            save_report(run, draft / "report.html", playback="playback.html")
        tables.result()


def _write_tables(run: Run, folder: Path) -> None:
    (folder / "first_day").mkdir()
    tables = {name: getattr(run, name) for name in [*_tables_of(run.summary), *QUEUE_TABLES]}
    tables |= {f"first_day/{name}": getattr(run.first_day, name) for name in [*DAY_TABLES, *QUEUE_TABLES]}
    tables["network"], tables["nodes"] = network_tables(run.network)
    tables["turns"] = turn_table(run.network)
    if run.network.water:
        tables["water"] = water_table(run.network.water)
    written: dict[int, Path] = {}  # a run of one day has the same tables twice
    for name, table in tables.items():
        path = folder / _file_of(name, _form_of_links(run.summary))
        if id(table) in written:
            shutil.copyfile(written[id(table)], path)
        elif table is not None:
            (write_parquet if path.suffix == ".parquet" else write_table)(table, path)
            written[id(table)] = path


def run_files(links: str) -> list[str]:
    """All that a run may write, with its table of `links` in this form."""
    tables = [*RUN_TABLES, *AREA_TABLES, *QUEUE_TABLES, "network", "nodes", "turns", "water"]
    tables += [f"first_day/{name}" for name in [*DAY_TABLES, *QUEUE_TABLES]]
    return ["summary.json", "report.html", "playback.html", *(_file_of(name, links) for name in tables)]


def _form_of_links(summary: dict[str, Any]) -> str:
    return summary.get("settings", {}).get("output", {}).get("links", "csv")


def _file_of(table: str, form: str) -> str:
    return f"{table}.parquet" if table.removeprefix("first_day/") == "links" and form == "parquet" else f"{table}.csv"


@working("reading the run")
def open_run(folder: str | os.PathLike[str]) -> Run:
    """The run that `cityhaul run` or `save_run` wrote to a folder."""
    root = Path(folder)
    summary = _read_summary(root)
    form = _form_of_links(summary)
    settings = summary.get("settings", {}).get("network", {})
    streets = {name: value for name, value in settings.items() if name.startswith("truck_")}
    if locate(root, "turns.csv").is_file():
        streets["turns"] = locate(root, "turns.csv")
    network = read_network(locate(root, "network.csv"), locate(root, "nodes.csv"), **streets)
    if locate(root, "water.csv").is_file():
        network = read_water(network, locate(root, "water.csv"))

    def read(names: list[str], within: str = "") -> dict[str, Any]:
        kept = [*names, *QUEUE_TABLES] if "queues" in summary else names
        return {name: _read_table(locate(root, _file_of(within + name, form)), network) for name in kept}

    tables = read(_tables_of(summary))
    first_day = Day(**read(DAY_TABLES, "first_day/"))
    run = Run(**tables, summary=summary, network=network, first_day=first_day)
    for day, name in ((run, "links"), (first_day, "first_day/links")):
        if len(day.links) != network.link_count * len(run.periods):
            path = root / _file_of(name, form)
            raise InputError(f"{path}: it lacks a row for each link in each period. Run the scenario again.")
    return run


def _tables_of(summary: dict[str, Any]) -> list[str]:
    return [*RUN_TABLES, *AREA_TABLES] if summary.get("areas") else RUN_TABLES


def _read_summary(root: Path) -> dict[str, Any]:
    path = locate(root, "summary.json")
    if not path.is_file():
        raise InputError(f"{root} is not a run folder: it has no summary.json. Name the --out of `cityhaul run`.")
    try:
        summary = json.loads(path.read_text(encoding="utf-8"))
        newer = summary["format_version"] > RUN_VERSION
        if not newer and not {"name", "converged", "days", "period_edges"} <= set(summary):
            raise ValueError("it is not a run's summary")
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: it cannot be read ({error}). Run the scenario again.") from None
    if newer:
        version = summary["format_version"]
        raise InputError(f"{path}: format version {version} is newer than this cityhaul reads. Upgrade cityhaul.")
    return summary


def _read_table(path: Path, network: Network) -> pd.DataFrame:
    """These files are our own, and may be large, so pandas reads them with the types that they were written from."""
    if path.suffix == ".parquet":
        return read_parquet(path)
    ids = {"link": network.link_ids} | dict.fromkeys(_NODES, network.node_ids)
    types: dict[str, Any] = dict.fromkeys(_TEXT, str)
    types |= dict.fromkeys(_WHOLE, int)
    types |= {name: int if values.dtype.kind == "i" else str for name, values in ids.items()}
    try:
        table = pd.read_csv(path, dtype=types, na_filter=False, encoding="utf-8", **_EXACT)
        for name in table.columns:
            if types.get(name) is str:
                if any(text.startswith("'") for text in table[name].unique()):
                    table[name] = table[name].map(unescape)
            elif table[name].dtype.kind not in "iufb":
                table[name] = table[name].where(table[name] != "", "nan").astype(float)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: it cannot be read ({error}). Run the scenario again.") from None
    return table
