"""A run that saves its state after each day, and can go on from there.

The state is a zip file with `state.json`, in which each array is a reference into `arrays.bin`. Records are rebuilt
only from a fixed list of classes, so reading one runs no code from it.
"""

import dataclasses
import json
import os
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from ..agents import Carrier, City, Day, Progress, Run
from ..agents.margins import Limit
from ..agents.state import city_state, restore_city
from ..agents.trial import Gain
from ..agents.truck import Duty
from ..scenarios import InputError, Scenario
from ..scenarios.fingerprint import fingerprint
from ..scenarios.settings import FORMAT_VERSION
from ..scenarios.tables.files import replacing_file
from ..sim.driving import Itinerary, Timing
from ..sim.roads import Drive, Load
from ..sim.routing import Plan, Stop, Tour, Unserved
from ..sim.traffic.assignment import Kept
from ..sim.traffic.paths import Paths
from .output import check_folder
from .run_folder import RUN_FILES, save_run

CHECKPOINT = ".checkpoint.zip"
_RECORDS = (Day, Drive, Duty, Gain, Itinerary, Kept, Limit, Load, Paths, Plan, Stop, Timing, Tour, Unserved)
_BY_NAME = {kind.__name__: kind for kind in _RECORDS}


def run_scenario(
    scenario: Scenario,
    folder: str | os.PathLike[str],
    *,
    resume: bool = False,
    carrier: type[Carrier] = Carrier,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Run:
    """`simulate` and `save_run`, with the state saved in the folder after each day.

    With `resume` it goes on from that state, if there is one, and ends as an unbroken run would. A run that did not
    converge keeps its state, so that it can be resumed with a higher `equilibrium.max_days`.
    """
    check_folder(Path(folder), RUN_FILES)
    path = Path(folder) / CHECKPOINT
    inputs = f"{fingerprint(scenario.replace({'equilibrium.max_days': 1}))} {carrier.__qualname__}"
    with City(scenario, carrier=carrier, threads=threads, progress=progress) as city:
        if resume and path.exists():
            restore_city(city, _read(path, inputs))
        while city.running:
            city.step()
            if not city.converged:
                _write(path, inputs, city_state(city))
        if progress:
            progress(Progress(city.day, "writing the results"))
        run = city.result()
    save_run(run, folder)
    if run.converged:
        path.unlink(missing_ok=True)
    return run


def _write(path: Path, inputs: str, state: dict[str, Any]) -> None:
    with replacing_file(path) as draft, zipfile.ZipFile(draft, "w") as archive:
        with archive.open("arrays.bin", "w", force_zip64=True) as arrays:
            tree = _encode(state, arrays)
        archive.writestr("state.json", json.dumps({"format_version": FORMAT_VERSION, "inputs": inputs, "state": tree}))


def _read(path: Path, inputs: str) -> dict[str, Any]:
    afresh = "Run it without --resume to start afresh."
    try:
        with zipfile.ZipFile(path) as archive, archive.open("arrays.bin") as arrays:
            saved = json.loads(archive.read("state.json"))
            if saved["format_version"] > FORMAT_VERSION:
                version = saved["format_version"]
                raise InputError(
                    f"{path}: format version {version} is newer than this cityhaul reads. Upgrade cityhaul."
                )
            if saved["inputs"] != inputs:
                raise InputError(f"{path} was saved by a run with other inputs or settings. {afresh}")
            return _decode(saved["state"], arrays)
    except InputError:
        raise
    except (zipfile.BadZipFile, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged ({error}). {afresh}") from None


def _encode(value: Any, arrays: IO[bytes]) -> Any:
    """JSON values stay as they are. Anything else becomes a list whose first entry says what it is."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray):
        arrays.write(value.tobytes())
        return ["array", value.dtype.str, value.shape]
    if isinstance(value, pd.DataFrame):
        return ["table", _encode({name: value[name] for name in value.columns}, arrays)]
    if isinstance(value, pd.Series):
        if value.dtype.kind in "iufb":
            return _encode(value.to_numpy(), arrays)
        codes, texts = pd.factorize(value)
        return ["texts", _encode(codes, arrays), list(texts)]
    if isinstance(value, dict):
        return ["dict", {key: _encode(item, arrays) for key, item in value.items()}]
    is_record = dataclasses.is_dataclass(value)
    items = [getattr(value, field.name) for field in dataclasses.fields(value)] if is_record else value
    return [type(value).__name__, [_encode(item, arrays) for item in items]]


def _decode(tree: Any, arrays: IO[bytes]) -> Any:
    """Arrays are read in the order in which they were written."""
    if not isinstance(tree, list):
        return tree
    kind, body, *rest = tree
    if kind == "array":
        size = np.dtype(body).itemsize * int(np.prod(rest[0]))
        return np.frombuffer(arrays.read(size), body).reshape(rest[0]).copy()
    if kind == "table":
        return pd.DataFrame(_decode(body, arrays))
    if kind == "texts":
        return pd.Series(np.array(rest[0], dtype=object)[_decode(body, arrays)], dtype=str)
    if kind == "dict":
        return {key: _decode(item, arrays) for key, item in body.items()}
    items = [_decode(item, arrays) for item in body]
    return items if kind == "list" else tuple(items) if kind == "tuple" else _BY_NAME[kind](*items)
