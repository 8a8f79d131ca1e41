"""A digest of everything in a scenario that a result can depend on."""

import dataclasses
import hashlib
import json
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..sim.network import Network, streets_of
from .inputs.freight_columns import CUSTOMER_COLUMNS, DEPOT_COLUMNS, FLEET_COLUMNS
from .inputs.sources import FILE_SETTINGS
from .scenario import Scenario, rules_of, speeds_of, trips_as_read
from .tables.columns import REQUIRED, Column

# What only names the scenario, or says where an input was found or how results are written. Inputs count by content.
_LABELS = ["name", "format_version", "columns", "output", "network.shapes", "network.road_classes"]
_LABELS += FILE_SETTINGS.values()


def fingerprint(scenario: Scenario) -> str:
    """The same for scenarios with the same settings and contents, whatever they are called and wherever they lie.

    Settings, columns and parts of the network that are left at their defaults do not count, so that a release which
    adds one still knows the saved states of those before it.
    """
    settings = scenario.settings.model_dump(mode="json", exclude_defaults=True)
    for label in _LABELS:
        section, _, key = label.rpartition(".")
        (settings.get(section, {}) if section else settings).pop(key, None)
    settings = {key: value for key, value in settings.items() if value != {}}
    network = {field.name: getattr(scenario.network, field.name) for field in dataclasses.fields(Network)}
    contents = [
        [(name, value) for name, value in network.items() if value is not None],
        given_columns(scenario.depots, DEPOT_COLUMNS),
        given_columns(scenario.fleet, FLEET_COLUMNS),
        given_columns(scenario.customers, CUSTOMER_COLUMNS),
        trips_as_read(scenario),
        speeds_of(scenario) or (),
        [extent.rings for extent in rules_of(scenario).areas.values()] if scenario.settings.areas else (),
    ]
    return digest(json.dumps(settings, sort_keys=True).encode(), contents)


def cars_fingerprint(scenario: Scenario) -> str:
    """The same for scenarios whose cars, with no truck on the roads, come to the same equilibrium."""
    settings = scenario.settings.model_dump_json(exclude={"name", "search"})
    contents = [scenario.network, trips_as_read(scenario), speeds_of(scenario) or (), rules_of(scenario).roads.bans]
    return digest(settings.encode(), contents)


def input_digests(scenario: Scenario) -> dict[str, str]:
    """A short one for each input, by which a comparison of two runs tells which of them differ."""
    tables = {"depots": DEPOT_COLUMNS, "fleet": FLEET_COLUMNS, "customers": CUSTOMER_COLUMNS}
    contents: dict[str, Any] = {name: given_columns(getattr(scenario, name), tables[name]) for name in tables}
    contents |= {"trips": trips_as_read(scenario), "speeds": speeds_of(scenario) or ()}
    contents["turns and signs"] = streets_of(scenario.network) or ()
    return {name: digest(b"", content)[:16] for name, content in contents.items()}


def digest(opening: bytes, contents: Any) -> str:
    """Of some bytes, and then of any nest of tables, arrays, records and plain values."""
    hashed = hashlib.sha256(opening)
    _feed(hashed.update, contents)
    return hashed.hexdigest()


def given_columns(table: pd.DataFrame, columns: Sequence[Column]) -> pd.DataFrame:
    """Those that are not at their defaults throughout."""
    defaults = {column.name: column.default for column in columns}

    def is_given(name: str) -> bool:
        default = defaults.get(name)
        return len(table) > 0 if default is REQUIRED else not table[name].isin([default]).all()

    return table[[name for name in table if is_given(str(name))]]


def _list_text(items: list[Any]) -> str:
    """Its `repr`. Records are slow to write out, and a city's links share a few."""
    if not items or not dataclasses.is_dataclass(items[0]):
        return repr(items)
    distinct = dict(zip(map(id, items), items, strict=True))
    texts = {key: repr(item) for key, item in distinct.items()}
    return f"[{', '.join(map(texts.__getitem__, map(id, items)))}]"


def _feed(update: Callable[[bytes], None], value: Any) -> None:
    """Each array and plain value goes in after its length."""
    items = _items_of(value)
    if items is None:
        update(_with_length(_bytes_of(value)))
        return
    nothing = _with_length(_bytes_of(None))
    for item in items:
        if item is None:  # a city's shapes are a list of a hundred thousand, so these two cases take a short cut
            update(nothing)
        elif type(item) is np.ndarray and item.dtype.kind == "f":
            update(_with_length(item.tobytes()))
        else:
            _feed(update, item)


def _with_length(part: bytes) -> bytes:
    return len(part).to_bytes(8, "big") + part


def _bytes_of(value: Any) -> bytes:
    if isinstance(value, np.ndarray):
        return _list_text(value.tolist()).encode() if value.dtype == object else value.tobytes()
    return repr(value).encode()


def _items_of(value: Any) -> Sequence[Any] | None:
    """What a list, a table or a record holds."""
    if isinstance(value, list | tuple):
        return value
    if isinstance(value, pd.DataFrame):
        return [(name, value[name].to_numpy()) for name in value.columns]
    if dataclasses.is_dataclass(value):
        return [getattr(value, field.name) for field in dataclasses.fields(value)]
    return None
