"""A digest of everything in a scenario that a result can depend on."""

import dataclasses
import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from .scenario import Scenario


def fingerprint(scenario: Scenario) -> str:
    """The same for scenarios with the same settings and contents, wherever their files lie."""
    digest = hashlib.sha256(scenario.settings.model_dump_json().encode())
    for field in dataclasses.fields(scenario):
        if field.name not in ("settings", "notes", "_folder", "_given"):
            for part in _parts(getattr(scenario, field.name)):
                digest.update(len(part).to_bytes(8, "big") + part)
    return digest.hexdigest()


def _parts(value: Any) -> Iterator[bytes]:
    if isinstance(value, pd.DataFrame):
        yield from _parts([(name, value[name].to_numpy()) for name in value.columns])
    elif isinstance(value, np.ndarray):
        yield repr(value.tolist()).encode() if value.dtype == object else value.tobytes()
    elif dataclasses.is_dataclass(value):
        yield from _parts([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _parts(item)
    else:
        yield repr(value).encode()
