"""A header taken apart into its name and its unit: `Unload (min)`, `weight_kg`, `Length in miles`."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from ..reading.loads import LOAD_UNITS, LoadUnit
from ..reading.units import KM, KMH, MINUTES, SYMBOLS

LONGEST_HEADER = 200
MINUTES_AND_SECONDS = "mmss"

_BRACKETS = re.compile(r"(.*)[(\[{（]([^()\[\]{}（）]*)[)\]}）]\W*", re.DOTALL)
_PER = re.compile(r"/|(?<![^\W_])(?i:per)(?![^\W_])|(?<=[a-z])Per(?=[A-Z])")
_SEVERAL = re.compile(r"(?:(?<=/)|(?<=per))[ _]*([1-9][0-9]{0,3})[ _]*(?=[^\W\d_]+$)", re.IGNORECASE)  # per 100 km
_RATES = ("per km", "per hour", "per minute", "kg/km", "min/unit")
_HOURLY = "vehh vehhr vehhour vehicleshour vph pcuh pcuhr pceh pcph carsh carshour tripsh tripshour h hr hour hourly"


@lru_cache(maxsize=4096)
def header_key(text: str) -> str:
    """The form in which headers are compared: `Service Minutes` is `service_minutes`, and `Dépôt` is `depot`."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", text).casefold())


def _spelt(sizes: dict[str, float]) -> dict[str, float]:
    return {header_key(word): sizes[symbol] for word, symbol in SYMBOLS.items() if symbol in sizes}


# For each unit in which a column is kept, the size of every unit that it may be written in.
_SIZES = {
    "min": _spelt(MINUTES) | {"m": 1.0, MINUTES_AND_SECONDS: 1.0, "fractionofaday": 1440.0},
    "min/unit": _spelt(MINUTES),
    "km": _spelt(KM),
    "m": {word: 1000 * size for word, size in _spelt(KM).items()} | {"cm": 0.01, "mm": 0.001},
    "t": {header_key(word): size / 1000 for word, (kind, size) in LOAD_UNITS.items() if kind == "weight" and size},
    "km/h": _spelt(KMH),
    "cars/h": dict.fromkeys(_HOURLY.split(), 1.0),
    "per km": {word: 1 / size for word, size in _spelt(KM).items()},
    "per hour": {word: 60 / size for word, size in _spelt(MINUTES).items()},
    "per minute": {word: 1 / size for word, size in _spelt(MINUTES).items()},
    "kg/km": {
        f"{weight}{gas}{per}{word}": kg / km
        for weight, kg in (("kg", 1.0), ("g", 0.001), ("grams", 0.001))
        for gas in ("", "co2", "co2e")
        for per in ("", "per")
        for word, km in _spelt(KM).items()
        if km >= 1
    },
    "load": {header_key(word): 1.0 for word in LOAD_UNITS},
}
_NO_UNIT = re.compile(r"h+m+(s+)?|optional|required")


class Heading(NamedTuple):
    """`key` is the whole header, `stem` is that without its unit, and `unit` is as written, or empty."""

    key: str
    stem: str
    unit: str


@lru_cache(maxsize=4096)
def heading(text: str, measure: str = "") -> Heading:
    """What is in brackets is taken for a unit. Without brackets, the last words are if they are one of `measure`."""
    key = header_key(text)
    if len(text) > LONGEST_HEADER:
        return Heading(key, key, "")
    name, unit = split_brackets(text)
    if measure.startswith("per") and not re.search(r"/\s*\w|\bper\b", unit):
        unit = ""  # a currency
    if unit == "s" and f"{name}(s)" in text and size_in(_last_word(_PER.split(name)[0]), "min/unit"):
        unit = ""  # a plural, as in `Minutes per pallet(s)`
    if unit and not _NO_UNIT.fullmatch(header_key(unit)):
        return Heading(key, header_key(name), unit)
    return Heading(key, *_stem_and_unit(name, measure))


def _stem_and_unit(name: str, measure: str) -> tuple[str, str]:
    """Of a header that has no unit in brackets."""
    if measure == "min/unit" and len(sides := _PER.split(name)) == 2 and not size_in(_last_word(name), measure):
        time, each = _last_word(sides[0]), " ".join(_words(sides[1]))
        return header_key(name), f"{time} per {each}" if size_in(time, measure) else ""
    if measure in _RATES and (several := _SEVERAL.search(name)):
        stem, unit = _stem_and_unit(_SEVERAL.sub(" ", name), measure)
        if unit:
            *amount, one = (word for word in unit.split() if word.lower() != "per")
            return stem, " ".join([*amount, "per", several[1], one])
    if measure.startswith("per") and not _PER.search(name) and _last_word(name).lower() in ("s", "min"):
        return header_key(name), ""  # as in `Hourly cost £s` and `Hourly rate min`
    words = _words(name)
    for count in (4, 3, 2, 1):
        last = words[-count:]
        if header_key("".join(last)) in _SIZES.get(measure, ()):
            stem = words[:-count]
            if stem and stem[-1].lower() == "in":
                stem.pop()
            return header_key("".join(stem) or name), " ".join(last)
    return header_key(name), ""


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFC", name)))


def _last_word(name: str) -> str:
    return "".join(_words(name)[-1:])


def split_brackets(text: str) -> tuple[str, str]:
    """What stands before the brackets with which a header ends, and what stands in them."""
    parts = _BRACKETS.fullmatch(text)
    return (parts[1].strip(), parts[2].strip()) if parts else (text, "")


def size_in(unit: str, measure: str) -> float | None:
    """How many of `measure` this unit is; None if it is not known as one of that kind."""
    if measure in _RATES and (several := _SEVERAL.search(unit)):
        size = size_in(_SEVERAL.sub(" ", unit), measure)
        return size and size / int(several[1])
    if measure.startswith("per"):
        unit = _PER.split(unit)[-1]
    elif measure == "min/unit":
        unit = _PER.split(unit)[0]
    return _SIZES.get(measure, {}).get(header_key(re.sub(r"\b(in|per|an)\b", "", unit)))


def is_of_other_kind(unit: str, measure: str) -> bool:
    """Whether a unit is known, and measures something else: `Load (min)` is no load."""
    return size_in(unit, measure) is None and any(header_key(unit) in sizes for sizes in _SIZES.values())


def load_unit(unit: str, header: str = "") -> LoadUnit:
    """The unit of a load. Where none is stated, a header such as `Weight` may still say what is measured."""
    known = {header_key(word): found for word, found in LOAD_UNITS.items()}
    for word in (unit, split_brackets(header)[0]):
        if found := known.get(header_key(word.removeprefix("in "))):
            kind, size = found
            if size or word == unit or not unit:  # `Weight (100 kg)` has a unit, though not a known one
                return LoadUnit(word.lower().removeprefix("in "), kind, size)
    return LoadUnit(unit)
