"""Where each of a scenario's inputs comes from: a file that a setting names, or a value from Python."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..settings.schema import Settings

# The setting that names each input's file.
FILE_SETTINGS = {
    "network": "network.links",
    "nodes": "network.nodes",
    "water": "network.water",
    "turns": "network.turns",
    "trips": "traffic.trips",
    "speeds": "traffic.speeds",
    "depots": "freight.depots",
    "fleet": "freight.fleet",
    "customers": "freight.customers",
    "zones": "generate.zones",
}


def file_setting(settings: Settings, name: str) -> str | list[str] | None:
    """The file, or files, that the settings name for an input."""
    section, key = FILE_SETTINGS[name].split(".")
    return getattr(getattr(settings, section), key)


def path_in(folder: Path, file: str) -> Path:
    """The path that a setting names. One that was written on Windows may have backslashes."""
    return folder / file.replace("\\", "/")


def input_sources(settings: Settings, folder: Path, given: Mapping[str, Any]) -> dict[str, Any]:
    """For each input, what was `given` for it, or else its path or paths, or else None."""

    def paths(files: str | list[str] | None) -> Path | list[Path] | None:
        if isinstance(files, list):
            return [path_in(folder, file) for file in files]
        return path_in(folder, files) if files else None

    return {name: given[name] if name in given else paths(file_setting(settings, name)) for name in FILE_SETTINGS}
