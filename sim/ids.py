"""Users' own ids for nodes and links: kept as given, and matched however a spreadsheet has rewritten them."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import Ints

_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,17}")
_ZERO_FRACTION = re.compile(r"(-?[0-9]+)\.0+")


def as_ids(values: Iterable[Any]) -> NDArray[Any]:
    """Integers if every id is plainly written as one, and text otherwise, so that `007` keeps its zeros."""
    if isinstance(values, np.ndarray) and values.dtype.kind == "i":
        return values.astype(np.int64)
    texts = [str(value) for value in values]
    if all(map(_WHOLE.fullmatch, texts)):
        return np.array(list(map(int, texts)), dtype=np.int64)
    return np.array(texts, dtype=object)


def id_key(value: Any) -> str:
    """The form in which ids are compared: `12`, `"12"` and `"12.0"` are one id."""
    text = str(value).strip()
    whole = _ZERO_FRACTION.fullmatch(text) if "." in text else None
    return whole[1] if whole else text


class IdIndex:
    """Finds the positions of ids in a list."""

    def __init__(self, ids: Iterable[Any]) -> None:
        self._positions = {id_key(value): position for position, value in enumerate(ids)}

    def find(self, ids: Iterable[Any]) -> Ints:
        """The position of each id, or -1 where it is unknown."""
        return np.array([self._positions.get(id_key(value), -1) for value in ids], dtype=np.int64)
