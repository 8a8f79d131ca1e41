"""A first scenario for a user's own network, which runs as it stands: what they have not given is made up."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...sim.errors import InputError, InputWarning
from ...sim.network import Network
from ..formats.osm.extract import OSM_EXTENSIONS
from ..formats.osm.road_classes import road_class_table
from ..generate.shops import made_up_carriers, made_up_depots
from ..inputs.first_look import check_tables_first
from ..inputs.freight import read_freight_table
from ..inputs.networks import build_network, suffix
from ..inputs.sources import FILE_SETTINGS, input_sources
from ..reading.findings import Findings
from ..scenario import build_scenario, reading_of, trips_as_read
from ..settings.file import for_command_line, make_settings
from ..settings.schema import Settings
from .scenario_files import HOURLY_PROFILE, check_free, write_scenario

CONGESTION = 1.25
OWN_ACCOUNT_SHARE = 0.02
LEAST_SHOPS, MOST_SHOPS = 20, 300
MOST_CSV_ROWS = 250_000  # of links in each period: some 25 MB, and a run has two such tables


def write_own_city(folder: Path, files: Mapping[str, Path], changes: Mapping[str, Any]) -> Path:
    """Write a scenario that names these `files`, keyed as in `FILE_SETTINGS`, where they lie. Return its path.

    Nothing is written unless it loads.
    """
    check_free(folder, ["scenario.toml"])
    files = {**_found_beside(files["network"]), **files}
    chosen = {FILE_SETTINGS[name]: str(path) for name, path in files.items()} | dict(changes)
    chosen = {"name": folder.resolve().name} | chosen
    settings = make_settings({}, chosen)
    findings = Findings()
    try:
        sources = input_sources(settings, Path(), {})
        check_tables_first(sources, settings, findings)
        network = build_network(sources, settings, Path(), findings)
        chosen = _made_up_settings(network, settings) | chosen
        tables = _made_up_tables(network, make_settings({}, chosen))
        scenario = build_scenario(make_settings({}, chosen), Path(), tables, findings)
    except InputError as error:
        for text in dict.fromkeys(findings.warnings):
            warnings.warn(for_command_line(text), InputWarning, stacklevel=2)
        problems = dict.fromkeys([*findings.problems, *error.problems])
        raise InputError(*map(for_command_line, problems)) from None
    if settings.traffic.trips is None and scenario.settings.generate.congestion:
        # As a number of trips, the demand stays the same when a road is changed, and loads without being solved.
        total = float(f"{trips_as_read(scenario)[0].cars.sum():.3g}")
        chosen |= {"generate.congestion": None, "generate.trips_per_hour": total}
    if suffix(files["network"]) in (*OSM_EXTENSIONS, ".graphml") and not settings.network.road_classes:
        tables["road_classes"] = road_class_table()
    for key in {*FILE_SETTINGS.values(), "network.shapes", "network.road_classes"} & set(chosen):
        paths = chosen[key]
        if isinstance(paths, list):
            chosen[key] = [_seen_from(folder, path) for path in paths]
        else:
            chosen[key] = _seen_from(folder, paths)
    headers = {name: reading for name, reading in reading_of(scenario).headers.items() if name not in tables}
    if isinstance(settings.traffic.trips, list):  # each may have other headers
        headers.pop("trips", None)
    return write_scenario(folder, tables, chosen, headers)


def _found_beside(network: Path) -> dict[str, Path]:
    """The files that a format's custom puts with the network."""
    if network.is_dir():
        found = {"trips": network / "demand.csv"}
    elif network.name.lower() == "link.csv":
        found = {"trips": network.with_name("demand.csv")}
    elif network.name.endswith("net.tntp"):
        stem = network.name.removesuffix("net.tntp")
        nodes = [network.with_name(stem + name) for name in ("node.tntp", "nodes.geojson")]
        found = {"trips": network.with_name(f"{stem}trips.tntp"), "nodes": max(nodes, key=Path.is_file)}
    else:
        found = {}
    return {name: path for name, path in found.items() if path.is_file()}


def _made_up_settings(network: Network, settings: Settings) -> dict[str, Any]:
    made_up: dict[str, Any] = {}
    if network.link_count * len(settings.day.periods) > MOST_CSV_ROWS:
        made_up["output.links"] = "parquet"
    if settings.traffic.trips is None:
        middles = settings.day.periods.starts + settings.day.periods.minutes / 2
        profile = np.interp(middles / 60, np.arange(24) + 0.5, HOURLY_PROFILE, period=24)
        made_up["traffic.profile"] = np.round(profile, 2).tolist()
        if not settings.generate.trips_per_hour:
            made_up["generate.congestion"] = CONGESTION
    if settings.freight.customers is None:
        shops = round(network.node_count / 4, -1)
        made_up["generate.shops"] = int(np.clip(shops, LEAST_SHOPS, MOST_SHOPS))
        made_up["generate.own_account_share"] = OWN_ACCOUNT_SHARE
    return made_up


def _made_up_tables(network: Network, settings: Settings) -> dict[str, pd.DataFrame]:
    freight = settings.freight
    if freight.depots is not None:
        return {}
    if freight.customers is None:
        depots, fleet = made_up_carriers(network, settings.generate)
        return {"depots": depots, "fleet": fleet} if freight.fleet is None else {"depots": depots}
    # The customers' faults are reported when the scenario is built.
    named = read_freight_table("customers", freight.customers, settings, Findings())["carrier"]
    carriers = list(dict.fromkeys(name for name in named if name))
    return {"depots": made_up_depots(network, carriers or [""], settings.generate.seed)}


def _seen_from(folder: Path, path: str) -> str:
    """A relative path where the file is near the folder, so that the two can be moved together."""
    whole = Path(path).parent.resolve() / Path(path).name
    try:
        relative = Path(os.path.relpath(whole, folder.resolve()))
    except ValueError:  # on another drive
        return whole.as_posix()
    steps_to_root = len(folder.resolve().parts) - 1
    is_near = relative.parts.count("..") < steps_to_root
    return relative.as_posix() if is_near else whole.as_posix()
