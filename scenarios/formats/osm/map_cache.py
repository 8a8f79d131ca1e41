"""What was read from an extract, kept so that the next command need not read it again."""

import dataclasses
import hashlib
import json
from collections.abc import Sequence
from importlib import metadata
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ....sim.array_cache import Arrays, cached, cached_array, code_key, key_of
from ....sim.arrays import Floats
from ....sim.errors import InputError
from ....sim.network import Network, streets_of
from ....sim.streets import Restriction, Turns, Vehicle
from ...maps.areas import Region
from ...reading import limits
from ...reading.findings import Findings
from ...settings.schema import NetworkSettings
from ...streets.kerbside import LeftOut, MappedStreets
from ...streets.signs import Signs
from ...tables.reading import check_readable
from .reading import read_osm
from .road_classes import RoadClasses
from .shops import read_shops
from .tags import TagReader

LEAST_BYTES = 100_000  # a smaller file is read in no time
_LIBRARIES = ("osmium", "pyproj", "scipy")
# Files that are read on their own, or after the map.
_NOT_OF_THE_MAP = {"links", "nodes", "shapes", "water", "turns", "road_classes", "area"}


class _ReadMap(NamedTuple):
    network: Network
    findings: Findings


def cached_network(
    path: Path, classes: RoadClasses, settings: NetworkSettings, region: Region | None, findings: Findings
) -> Network:
    """As `read_osm`."""

    def read() -> _ReadMap:
        own = Findings()
        try:
            return _ReadMap(read_osm(path, TagReader(classes, settings), region, own), own)
        except BaseException:
            _pass_on(own, findings)
            raise

    def key() -> str:
        assumed = repr([sorted((name, *map(float, usual)) for name, usual in classes.items()), sorted(classes.removed)])
        corners = "" if region is None else region.outline
        return key_of("network", _file_key(path), settings.model_dump_json(exclude=_NOT_OF_THE_MAP), assumed, corners)

    network, own = cached(key, read, _pack, _unpack) if _is_large(path) else read()
    _pass_on(own, findings)
    return network


def cached_shops(path: Path) -> Floats:
    """As `read_shops`."""
    if not _is_large(path):
        return read_shops(path)
    return cached_array(lambda: key_of("shops", _file_key(path)), lambda: read_shops(path))


def _is_large(path: Path) -> bool:
    """One that cannot be read is not, so that the reading says why."""
    try:
        check_readable(path)
        limits.check_file_size(path.name, path.stat().st_size)
    except InputError:
        return False
    return path.stat().st_size >= LEAST_BYTES


def _file_key(path: Path) -> str:
    """Of its content and name, and of the code that reads it."""
    with path.open("rb") as file:
        content = hashlib.file_digest(file, "sha256").hexdigest()
    versions = [found.version for name in _LIBRARIES for found in metadata.distributions(name=name)]
    return key_of(content, path.name, code_key(), *versions)


def _pass_on(own: Findings, findings: Findings) -> None:
    findings.problems += own.problems
    findings.warnings += own.warnings
    findings.notes += own.notes


def _pack(read: _ReadMap) -> Arrays:
    network, findings = read
    streets = streets_of(network)
    assert isinstance(streets, MappedStreets)
    numbers: dict[Any, int] = {}
    rules = [numbers.setdefault(rule, len(numbers)) for rule in streets.rules]
    restrictions = [(links, numbers.setdefault(rule, len(numbers))) for links, rule in streets.restrictions]
    columns = {field.name: getattr(network, field.name) for field in dataclasses.fields(Network)}
    columns = {name: column for name, column in columns.items() if isinstance(column, np.ndarray)}
    columns |= {"part_of": streets.part_of, "may_stop": streets.may_stop, "junction_minutes": streets.junction_minutes}
    texts = {}
    for name, column in columns.items():
        if column.dtype == object:  # each distinct text is kept once, and the column as their numbers
            codes, distinct = pd.factorize(column)
            columns[name], texts[name] = codes.astype(np.int32), distinct.tolist()
    plain = {
        "texts": texts,
        "signs": [signs.tags for signs in numbers],
        "restrictions": restrictions,
        "u_turn_minutes": streets.u_turn_minutes,
        "truck": streets.truck,
        "findings": [findings.problems, findings.warnings, findings.notes],
    }
    return {
        **columns,
        **streets.turns._asdict(),
        **_packed_lines("shapes", network.shapes or ()),
        **_packed_lines("water", network.water),
        **_packed_lines("left_out", [street.line for street in streets.left_out]),
        "proper": np.array([street.proper for street in streets.left_out], np.bool_),
        "rules": np.array(rules, np.int32),
        "plain": np.frombuffer(json.dumps(plain, default=int).encode(), np.uint8),
    }


def _unpack(arrays: Arrays) -> _ReadMap:
    plain = json.loads(arrays["plain"].tobytes())
    columns: dict[str, Any] = dict(arrays)
    columns |= {name: np.array(texts, object)[arrays[name]] for name, texts in plain["texts"].items()}
    signs = [Signs(tuple(map(tuple, tags))) for tags in plain["signs"]]
    streets = MappedStreets(
        rules=np.array(signs, object)[arrays["rules"]],
        may_stop=columns["may_stop"],
        junction_minutes=columns["junction_minutes"],
        part_of=columns["part_of"],
        turns=Turns(*(arrays[name] for name in Turns._fields)),
        restrictions=[Restriction(tuple(links), signs[rule]) for links, rule in plain["restrictions"]],
        u_turn_minutes=plain["u_turn_minutes"],
        truck=Vehicle(*plain["truck"]),
        left_out=list(map(LeftOut, _lines("left_out", arrays), arrays["proper"].tolist())),
    )
    own = {field.name: columns[field.name] for field in dataclasses.fields(Network) if field.name in columns}
    own |= {"shapes": _lines("shapes", arrays), "water": _lines("water", arrays), "geographic": True}
    return _ReadMap(Network(**own, _streets=streets), Findings(*plain["findings"]))


def _packed_lines(name: str, lines: Sequence[Floats | None]) -> Arrays:
    points = np.concatenate([np.zeros((0, 2)), *(line for line in lines if line is not None)])
    sizes = [0 if line is None else len(line) for line in lines]
    return {f"{name}_points": points, f"{name}_first": np.cumsum([0, *sizes])}


def _lines(name: str, arrays: Arrays) -> list[Any]:
    points, first = arrays[f"{name}_points"], arrays[f"{name}_first"].tolist()
    return [points[start:end] if end > start else None for start, end in pairwise(first)]
