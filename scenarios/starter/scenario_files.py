"""A scenario written out as files to edit, with every setting shown and explained."""

import os
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

import pandas as pd

from ...sim.errors import InputError
from ..generate.example_freight import example_tables
from ..inputs.freight_columns import CUSTOMER_COLUMNS, DEPOT_COLUMNS, FLEET_COLUMNS
from ..inputs.sources import FILE_SETTINGS
from ..reading.findings import HeaderReading
from ..settings.fields import SettingsSection
from ..settings.file import make_settings, toml_value
from ..settings.schema import FORMAT_VERSION, ColumnSettings, Settings
from ..tables import write_table
from .column_lines import column_lines
from .example import SETTINGS

# A made-up working day: each hour's cars, from midnight, as a share of the busiest hour's.
HOURLY_PROFILE = (*[0.05] * 5, 0.2, 0.5, 0.9, 0.8, *[0.6] * 5, 0.7, 0.8, 1.0, 1.0, 0.8, 0.6, 0.4, 0.3, 0.2, 0.1)

# What to show for a setting that has no default to show.
_SAMPLES = {
    "network.nodes": "nodes.csv",
    "network.shapes": "links.geojson",
    "network.water": "water.geojson",
    "network.length_unit": "km",
    "network.speed_unit": "km/h",
    "network.crs": "EPSG:25833",
    "network.first_through_node": 1000,
    "network.road_classes": "road_classes.csv",
    "network.area": 2,
    "network.turns": "turns.csv",
    "network.junctions": True,
    "network.driving_side": "right",
    "traffic.speeds": "speeds.csv",
    "traffic.cars_per_agent": 5,
    "areas.name": "centre",
    "areas.outline": [[24.93, 60.16], [24.96, 60.16], [24.96, 60.18], [24.93, 60.18]],
    "generate.zones": "zones.csv",
    "generate.trips_per_hour": 20000,
    "generate.congestion": 1.3,
    "traffic.trips": "trips.csv",
    "traffic.profile": HOURLY_PROFILE[6:22],
    "freight.depots": "depots.csv",
    "freight.fleet": "fleet.csv",
    "freight.customers": "customers.csv",
    "search.seconds": 10,
    "bans.start": "07:00",
    "bans.end": "09:00",
    "bans.name": "morning, in the centre",
    "bans.truck_types": ["truck"],
    "bans.links": [1, 2],
    "bans.area": [[-1.5, -0.6], [1.5, -0.2], [1.2, 1.6], [-1.5, 1.2]],
    "bans.stopping": False,
    "closures.start": "10:00",
    "closures.end": "14:00",
    "closures.links": [601, 602],
    "charges.name": "cordon",
    "charges.area": "centre",
    "charges.links": [1, 2],
    "charges.per_entry": 5,
    "charges.per_km": 0.4,
    "charges.start": "07:00",
    "charges.end": "19:00",
    "charges.truck_types": ["truck"],
}


def write_example(folder: str | os.PathLike[str]) -> Path:
    """Write the example's files into a folder, and return the path of its scenario file. Nothing is overwritten."""
    return write_scenario(Path(folder), example_tables(), SETTINGS)


def write_scenario(
    folder: Path,
    tables: Mapping[str, pd.DataFrame],
    settings: Mapping[str, Any],
    headers: Mapping[str, HeaderReading] | None = None,
) -> Path:
    """Write tables named `links`, `trips` and so on as CSV, and a scenario file that names them.

    `headers` are those of the user's own tables.
    """
    keys = FILE_SETTINGS | {"links": "network.links", "road_classes": "network.road_classes"}
    files = {keys[name]: f"{name}.csv" for name in tables}
    text = settings_text(make_settings({"format_version": FORMAT_VERSION}, {**settings, **files}), headers or {})
    check_free(folder, ["scenario.toml", *files.values()])
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        write_table(table, folder / f"{name}.csv")
    (folder / "scenario.toml").write_text(text, encoding="utf-8")
    return folder / "scenario.toml"


def check_free(folder: Path, names: Iterable[str]) -> None:
    """Raise InputError unless files with these names can be written there without replacing any."""
    if folder.is_file():
        raise InputError(f"{folder} is a file, where a folder is needed. Choose another name.")
    if taken := [name for name in names if os.path.lexists(folder / name)]:
        raise InputError(f"{folder} already has {', '.join(taken)}. Choose a new folder, so that nothing is lost.")


def settings_text(settings: Settings, headers: Mapping[str, HeaderReading]) -> str:
    """The settings as TOML. Those left at their defaults are there as comments."""
    opening = "# Paths are relative to this file. To change a default, remove the # in front of its line.\n"
    closing = ["# The columns that the tables may have, which docs/scenario.md explains:"]
    for name, columns in (("depots", DEPOT_COLUMNS), ("fleet", FLEET_COLUMNS), ("customers", CUSTOMER_COLUMNS)):
        names = ", ".join(column.name for column in columns)
        closing += textwrap.wrap(names, 116, initial_indent=f"# {name}: ", subsequent_indent="#     ")
    return "\n".join([opening, *_lines(settings, ""), *column_lines(settings.columns, headers), *closing]) + "\n"


def _lines(section: SettingsSection, prefix: str) -> Iterator[str]:
    values = section.model_dump()
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        if isinstance(value, ColumnSettings):
            continue
        if isinstance(value, SettingsSection):
            yield f"\n[{prefix}{name}]  # {type(value).__doc__}"
            yield from _lines(value, f"{prefix}{name}.")
        elif name in ("areas", "bans", "closures", "charges"):
            yield from _list_lines(name, get_args(field.annotation)[0], values[name])
        else:
            shown = _SAMPLES[prefix + name] if value is None else values[name]
            setting = f"{name} = {toml_value(shown)}"
            if value is None or name not in section.model_fields_set:
                setting = f"# {setting}"
            yield f"{setting:<31} # {field.description}"


def _list_lines(name: str, kind: type[SettingsSection], entries: list[dict[str, Any]]) -> Iterator[str]:
    """A table for each entry, and then one in comments to copy."""
    for entry in entries:
        yield f"\n[[{name}]]"
        yield from (f"{key} = {toml_value(value)}" for key, value in entry.items() if value is not None)
    yield f"\n# [[{name}]]  # {kind.__doc__}"
    for key, field in kind.model_fields.items():
        sample = _SAMPLES[f"{name}.{key}"]
        setting = f"# {key} = {toml_value(sample)}"
        yield f"{setting:<31} # {field.description}"
