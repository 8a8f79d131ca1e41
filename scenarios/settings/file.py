"""Settings from a TOML file and from `--set`, with errors in the user's terms."""

import copy
import json
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

import numpy as np
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ...sim.errors import InputError
from ..reading.clock import could_be_hhmm
from ..reading.findings import Findings, nearest
from ..tables import read_text
from ..tables.remedies import lines_as_options
from .fields import SettingsSection
from .schema import FORMAT_VERSION, Settings


def read_settings(path: Path, changes: Mapping[str, Any], findings: Findings) -> Settings:
    """The settings in a file, with these changes made."""
    text = read_text(path, findings)
    try:
        values = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        remedy = "Text and clock times need quotation marks, and paths forward slashes."
        raise InputError(f"{path.name}: this is not valid TOML: {error}. {remedy}") from None
    version = values.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(f"{path.name}: format version {version} is newer than this cityhaul reads. Upgrade cityhaul.")
    if isinstance(day := values.get("day"), dict):
        _refuse_bare_clocks(day, path.name, text)
    return make_settings({"name": path.resolve().parent.name} | values, changes, path.name, text)


def _refuse_bare_clocks(day: Mapping[str, Any], file: str, text: str) -> None:
    for key in ("start", "end"):
        time = str(day.get(key))
        if could_be_hhmm(time):
            raise InputError(
                f"{file}{_line_of(('day', key), text)}: day.{key} = {time} could be {time[:-2]}:{time[-2:]} or "
                "minutes after midnight. Write a clock time with a colon, in quotation marks."
            )


def make_settings(values: Mapping[str, Any], changes: Mapping[str, Any], file: str = "", text: str = "") -> Settings:
    """Check nested `values`, after making the `changes`, whose keys are dotted: `{"traffic.scale": 1.2}`."""
    merged = copy.deepcopy(dict(values))
    changes = dict(_flatten(changes))
    for key, value in changes.items():
        *sections, last = key.split(".")
        table = merged
        for section in sections:
            if not isinstance(table.get(section), dict):
                table[section] = {}
            table = table[section]
        table[last] = _plain(value)
    try:
        return Settings.model_validate(merged)
    except ValidationError as error:
        problems = []
        for detail in error.errors():
            key = ".".join(part for part in detail["loc"] if isinstance(part, str))
            changed = any(f"{change}.".startswith(f"{key}.") for change in changes)
            where = "Settings" if changed or not file else file + _line_of(detail["loc"], text)
            problems.append(f"{where}: {_explain(key, detail)}")
        raise InputError(*problems) from None


def parse_changes(assignments: Sequence[str]) -> dict[str, Any]:
    """Read `key=value` pairs. A value is TOML, or else text, so that `day.start=07:00` needs no quotation marks."""
    changes = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals or not key:
            raise InputError(f'--set "{assignment}" is not a setting. Write it like --set traffic.scale=1.2.')
        changes[key] = parse_value(key, text)
    return changes


def parse_sweeps(assignments: Sequence[str]) -> dict[str, list[Any]]:
    """Read `key=a,b,c`: a setting, and the values to try for it."""
    sweeps = {}
    for assignment in assignments:
        key, _, texts = (part.strip() for part in assignment.partition("="))
        if not key or not texts or key in sweeps:
            raise InputError(
                f'--vary "{assignment}" is no sweep. Name each setting once, like traffic.scale=0.8,1,1.2.'
            )
        sweeps[key] = [parse_value(key, text.strip()) for text in texts.split(",")]
    return sweeps


def parse_value(key: str, text: str) -> Any:
    """A value for this setting, as typed on the command line."""
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text
    is_text = key in ("name", "day.start", "day.end") or (key.startswith("columns.") and key.count(".") > 1)
    return text if is_text and not isinstance(value, str) else value


def for_command_line(message: str) -> str:
    """A message for a command that has no scenario file in which to change a setting."""
    message = re.sub(r'set (network\.\w+) = "(\w+)"', r"add --set \1=\2", lines_as_options(message))
    named = "--set" not in message and re.search(r"\b(network|generate)\.[a-z_]+\b|drop_unreachable", message)
    return f"{message} Here, settings are given as --set SECTION.KEY=VALUE." if named else message


def setting_keys(section: type[SettingsSection] = Settings, prefix: str = "") -> Iterator[str]:
    """Every section and setting, dotted."""
    for name, field in section.model_fields.items():
        yield prefix + name
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, SettingsSection):
                yield from setting_keys(kind, f"{prefix}{name}.")


def toml_value(value: Any) -> str:
    """A value as a TOML file writes it. JSON's numbers, strings and lists are TOML's too."""
    if isinstance(value, dict):
        pairs = ", ".join(f"{toml_value(key)} = {toml_value(item)}" for key, item in value.items())
        return f"{{ {pairs} }}"
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")


def _flatten(changes: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in changes.items():
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _plain(value: Any) -> Any:
    """Python callers pass numpy numbers, tuples and paths where a file would have numbers, lists and text."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return str(value) if isinstance(value, Path) else value


def _explain(key: str, detail: ErrorDetails) -> str:
    value = detail["input"]
    if detail["type"] == "extra_forbidden":
        if isinstance(value, dict) and len(value) == 1:
            key += f".{next(iter(value))}"
        return f"there is no setting {key}. {_suggest_setting(key)}"
    if detail["type"] == "missing":
        return f"{key} is missing. Add it."
    subject = key if isinstance(value, dict) else f"{key} = {toml_value(value)[:80]}"
    if detail["type"] == "value_error":
        return f"{subject} {detail['msg'].removeprefix('Value error, ')}".strip()
    if detail["type"] == "model_type":
        return f"{subject} must be a section. Write [{key}] on a line, and its settings below it."
    return f"{subject} is not allowed. {detail['msg'].replace('Input should', 'It must')}."


def _suggest_setting(key: str) -> str:
    """A like name in the same section, or else the same name in another, or else any like key."""
    keys = list(setting_keys())
    section, _, name = key.rpartition(".")
    siblings, namesakes = {}, []
    for known in keys:
        known_section, _, known_name = known.rpartition(".")
        if known_section == section:
            siblings[known_name] = known
        if known_name == name:
            namesakes.append(known)
    if sibling := nearest(name, siblings, cutoff=0.7):
        return f"Did you mean {siblings[sibling]}?"
    if match := nearest(key, namesakes, cutoff=0) or nearest(key, keys):
        return f"Did you mean {match}?"
    return f"Choose from {', '.join(siblings or keys)}."


def _line_of(location: Sequence[int | str], text: str) -> str:
    """`, line N` for a key, if it is written plainly under its section, or under its entry of a list of sections."""
    names = [part for part in location if isinstance(part, str)]
    entry = location[1] if len(location) > 1 and isinstance(location[1], int) else None
    section, entries_before = [], -1
    for number, line in enumerate(text.split("\n"), 1):
        if heading := re.match(r"\s*\[+([\w.]+)\]", line):
            section = found = heading[1].split(".")
            if section == names[:1]:
                entries_before += 1
        elif key := re.match(r"\s*([\w.]+)\s*=", line):
            found = section + key[1].split(".")
        else:
            continue
        if found == names and entry in (None, entries_before):
            return f", line {number}"
    return ""
