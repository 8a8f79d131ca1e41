"""The checked fields of an instance that is written in JSON."""

import json
from typing import Any

import numpy as np

from ...sim.arrays import Floats
from ...sim.errors import InputError
from ...sim.periods import Periods


def json_object(text: str, keys: str) -> dict[str, Any]:
    """The one object that the text holds. `keys` are some that it should have, for the error."""
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: this is not valid JSON. {error.msg}.") from None
    if not isinstance(data, dict):
        raise InputError(f"it must hold one JSON object, with keys such as {keys}.")
    return data


def numbers(data: Any, key: str, shape: tuple[int, ...], least: float = 0) -> Floats:
    """The numbers under a key. In `shape`, -1 stands for any length."""
    if not isinstance(data, dict) or key not in data:
        raise InputError(f'the key "{key}" is missing. Add it.')
    lengths = " by ".join("some" if length < 0 else str(length) for length in shape)
    wanted = f"{lengths} numbers" if shape else "a number"
    try:
        array = np.array(data[key], dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f'"{key}" must hold {wanted}, but has text or rows of unequal length.') from None
    if array.ndim != len(shape) or any(want not in (-1, have) for want, have in zip(shape, array.shape, strict=True)):
        raise InputError(f'"{key}" must hold {wanted}, but has the shape {array.shape}.')
    good = np.isfinite(array) & (array >= least)
    if not good.all():
        floor = f", {least:g} or more" if np.isfinite(least) else ""
        raise InputError(f'"{key}" holds {array[~good].flat[0]:g}. Write finite numbers{floor}.')
    return array


def truck_count(data: dict[str, Any], key: str, customers: int) -> int:
    """The size of the fleet, or a truck for each customer if none is given."""
    count = customers if data.get(key) is None else float(numbers(data, key, ()))
    if count % 1:
        raise InputError(f'"{key}" is {count:g}. Write a whole number.')
    return int(count)


def time_windows(data: dict[str, Any], size: int) -> Floats:
    """Each vertex's earliest and latest time."""
    windows = numbers(data, "time_windows", (size, 2))
    backwards = np.flatnonzero(windows[:, 1] < windows[:, 0])
    if len(backwards):
        raise InputError(f'"time_windows" of vertex {backwards[0]} ends before it starts. Swap or correct its times.')
    return windows


def periods(data: Any, key: str) -> Periods:
    """From pairs of a start and an end."""
    spans = numbers(data, key, (-1, 2))
    if not len(spans) or (spans[1:, 0] != spans[:-1, 1]).any() or (spans[:, 1] <= spans[:, 0]).any():
        raise InputError(f'"{key}" must be one or more periods, each starting where the last one ends.')
    return Periods([*spans[:, 0], spans[-1, 1]])
