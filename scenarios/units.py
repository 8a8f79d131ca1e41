"""Units of length and time, and the check that a network's were declared rightly."""

import re

import numpy as np

from ..sim.arrays import Floats
from .findings import Findings

KM = {"km": 1.0, "mi": 1.609344, "m": 0.001, "ft": 0.0003048}
MINUTES = {"min": 1.0, "s": 1 / 60, "h": 60.0}
_SPELLINGS = {
    "km": "kilometre kilometres kilometer kilometers",
    "mi": "mile miles",
    "m": "metre metres meter meters",
    "ft": "foot feet",
    "min": "mins minute minutes",
    "s": "sec secs second seconds",
    "h": "hr hrs hour hours",
}
SYMBOLS = {word: symbol for symbol, words in _SPELLINGS.items() for word in [symbol, *words.split()]}

POSSIBLE_KMH = (1.0, 400.0)
TOWN_KMH = 50.0


def unit_size(text: str, sizes: dict[str, float]) -> float:
    """The size of a unit such as `ft` or `3.6 s`. Raises ValueError with the rest of a sentence."""
    match = re.fullmatch(r"([0-9]*\.?[0-9]+)?\s*([a-z]+)", text.strip().lower())
    if not match or SYMBOLS.get(match[2]) not in sizes or float(match[1] or 1) == 0:
        example = f"0.01 {next(iter(sizes))}"
        raise ValueError(f'is not a unit. Choose from {", ".join(sizes)}, or a multiple such as "{example}".')
    return float(match[1] or 1) * sizes[SYMBOLS[match[2]]]


def lengths_in_km(lengths: Floats, minutes: Floats, unit: str | None, file: str, findings: Findings) -> Floats:
    """Convert lengths, and stop at a unit that gives impossible speeds. With no unit: km, or else the likeliest."""
    moving = (lengths > 0) & (minutes > 0)
    size = unit_size(unit or "km", KM)
    if not moving.any():
        return lengths * size
    units_an_hour = float(np.median(60 * lengths[moving] / minutes[moving]))
    likely = min(KM, key=lambda name: abs(np.log(units_an_hour * KM[name] / TOWN_KMH)))
    if POSSIBLE_KMH[0] <= units_an_hour * size <= POSSIBLE_KMH[1]:
        if unit is None:
            findings.notes.append(f"{file}: lengths were taken as km, since network.length_unit is not set.")
        return lengths * size
    speed = f"with lengths in {unit or 'km'}, the typical free-flow speed is {units_an_hour * size:,.4g} km/h"
    if unit is None:
        findings.warnings.append(f"{file}: {speed}, so they were read as {likely}. Set network.length_unit to be sure.")
        return lengths * KM[likely]
    findings.problems.append(
        f'{file}: {speed}. The likely unit is {likely}: set network.length_unit = "{likely}", or check time_unit.'
    )
    return lengths * size
