"""The calibrated scenario: made from the original, and written as a folder that needs no other file."""

import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...scenarios import Scenario, make_scenario
from ...scenarios.formats.links import network_tables
from ...scenarios.formats.turns import turn_table
from ...scenarios.inputs.column_families import LOADS, load_names, window_columns
from ...scenarios.inputs.freight_columns import CUSTOMER_COLUMNS, DEPOT_COLUMNS, FLEET_COLUMNS
from ...scenarios.inputs.sources import FILE_SETTINGS
from ...scenarios.inputs.speeds import speed_table
from ...scenarios.inputs.water import water_table
from ...scenarios.scenario import folder_of, speeds_of, trips_as_read
from ...scenarios.starter.scenario_files import write_scenario
from ...scenarios.tables import Column, write_table
from ...scenarios.tables.columns import REQUIRED
from ...sim.clock import format_clock
from ...sim.network import Network
from ...sim.traffic import Trips

FREIGHT = {"depots": DEPOT_COLUMNS, "fleet": FLEET_COLUMNS, "customers": CUSTOMER_COLUMNS}


def with_traffic(scenario: Scenario, network: Network, trips: Mapping[int, Trips]) -> Scenario:
    """The scenario on this network, with these cars an hour in some periods. Its scale and profile still apply."""
    traffic, count = scenario.settings.traffic, len(scenario.periods)
    matrices = list(trips_as_read(scenario)) * (count // len(trips_as_read(scenario)))
    for period, fitted in trips.items():
        factor = traffic.scale * (traffic.profile[period] if traffic.profile else 1.0)
        if factor:
            matrices[period] = fitted.scaled(1 / factor)
    freight = {name: getattr(scenario, name) for name in FREIGHT}
    settings = _settings_without_sources(scenario)
    return make_scenario(network, trips=matrices, speeds=_speed_table(scenario), **freight, settings=settings)


def write_calibrated(folder: Path, scenario: Scenario) -> None:
    """Write `scenario.toml` and its tables. Periods with the same matrix share a file, named after the first."""
    links, nodes = network_tables(scenario.network)
    optional = {"turns": turn_table(scenario.network), "speeds": _speed_table(scenario)}
    tables = {"links": links, "nodes": nodes} | {name: table for name, table in optional.items() if table is not None}
    if scenario.network.water:
        tables["water"] = water_table(scenario.network.water)
    for name, columns in FREIGHT.items():
        if len(getattr(scenario, name)):
            tables[name] = _as_typed(getattr(scenario, name), columns)
    files: dict[bytes, str] = {}
    for trips, start in zip(trips_as_read(scenario), scenario.periods.starts, strict=True):
        if trips.cars.tobytes() not in files:
            stem = f"trips-{format_clock(start).replace(':', '')}"
            is_taken = f"{stem}.csv" in files.values()
            name = f"{stem}-{len(files)}.csv" if is_taken else f"{stem}.csv"
            files[trips.cars.tobytes()] = name
            write_table(_trip_table(scenario.network, trips), folder / name)
    by_period = [files[trips.cars.tobytes()] for trips in trips_as_read(scenario)]
    settings = _settings_without_sources(scenario) | {"traffic.trips": by_period}
    for number, area in enumerate(_areas_in_files(settings), 1):
        copy = f"area-{number}.geojson"
        shutil.copyfile(area["outline"], folder / copy)
        area["outline"] = copy
    write_scenario(folder, tables, settings)


def _settings_without_sources(scenario: Scenario) -> dict[str, Any]:
    """All but the names of the inputs, and how they were read or made up, which the new tables have taken in."""
    settings = scenario.settings.model_dump(exclude_unset=True, exclude={"network", "generate", "columns"})
    for setting in FILE_SETTINGS.values():
        section, key = setting.split(".")
        settings.get(section, {}).pop(key, None)
    stated = scenario.settings.network.model_dump(exclude_unset=True)
    settings["network"] = {name: value for name, value in stated.items() if name.startswith("truck_")}
    for area in _areas_in_files(settings):
        area["outline"] = str(folder_of(scenario) / area["outline"].replace("\\", "/"))
    return settings | {"name": scenario.settings.name}


def _areas_in_files(settings: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [area for area in settings.get("areas", ()) if isinstance(area["outline"], str)]


def _speed_table(scenario: Scenario) -> pd.DataFrame | None:
    speeds = speeds_of(scenario)
    return speeds and speed_table(speeds, scenario.network, scenario.periods)


def _trip_table(network: Network, trips: Trips) -> pd.DataFrame:
    """Keyed by zone if every end is one, since a reader takes ids for zones before it tries nodes."""
    trips = trips.select(trips.cars > 0)
    zoned = (network.zone_ids[np.union1d(trips.origin, trips.destination)] != "").all()
    ids = network.zone_ids if zoned else network.node_ids
    return pd.DataFrame({"origin": ids[trips.origin], "destination": ids[trips.destination], "cars": trips.cars})


def _as_typed(table: pd.DataFrame, columns: Sequence[Column]) -> pd.DataFrame:
    """A filled-in table as a user would write it: clock times, blanks for no limit, no columns left at the default."""
    typed = {}
    windows = [Column(name, "clock") for ends in window_columns(table) for name in ends]
    loads = [Column(f"{family}_{name}") for family in LOADS for name in load_names(table, family)]
    for column in (*columns, *windows, *loads):
        values = table[column.name]
        if values.dtype.kind == "f":
            values = values.where(np.isfinite(values))
        if column.kind == "clock":
            values = values.mask(values == column.default)
        is_default = column.default is not REQUIRED and values == column.default
        has_further = column.name in LOADS and load_names(table, column.name)  # one of which would be taken for it
        if has_further or not (values.isna() | is_default).all():
            typed[column.name] = values.map(_clock, na_action="ignore") if column.kind == "clock" else values
    return pd.DataFrame(typed)


def _clock(minutes: float) -> str:
    whole, seconds = divmod(round(minutes * 60, 6), 60)
    if not seconds:
        return format_clock(whole)
    digits = f"{seconds:09.6f}".rstrip("0").rstrip(".")
    return f"{format_clock(whole)}:{digits}"
