"""What the instance readers share: their result, lines of numbers, and trucks that cost their distance."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite, nan
from typing import Any

from ...sim.errors import InputError
from ...sim.routing import RoutingProblem, TruckType


@dataclass(frozen=True)
class InstanceFile:
    """A file's routing problem, and the number that the file gives to each site of its matrices.

    `rounding` is that of its straight-line distances, or None if the file lists its own.
    """

    problem: RoutingProblem
    site_numbers: Sequence[int]
    rounding: str | None = None


@dataclass(frozen=True)
class Line:
    """A line that is not blank. Its errors start with its number, for the reader to put the file's name before."""

    number: int
    words: list[str]

    def error(self, message: str) -> InputError:
        """An error that points at this line."""
        return InputError(f"line {self.number}: {message}")

    def numbers(self, columns: str = "", *, more: bool = False) -> list[float]:
        """The line's numbers. `columns` names those that it must hold, with commas, and `more` allows others after."""
        values = []
        for word in self.words:
            try:
                value = float(word)
            except ValueError:
                value = nan
            if not isfinite(value):
                raise self.error(f'"{word}" is not a number. Write numbers such as 12 or 12.5, with spaces between.')
            values.append(value)
        wanted = len(columns.split(","))
        fits = len(values) >= wanted if more else len(values) == wanted
        if columns and not fits:
            raise self.error(f"there are {len(values)} numbers, where {wanted} belong: {columns}.")
        return values

    def whole(self, value: float, name: str) -> int:
        """A value of this line that counts or numbers something."""
        if value < 0 or value % 1:
            raise self.error(f"the {name} is {value:g}. Write a whole number, 0 or more.")
        return int(value)

    def check_amounts(self, **amounts: float) -> None:
        """Refuse any of these values that is negative."""
        for name, value in amounts.items():
            if value < 0:
                raise self.error(f"the {name.replace('_', ' ')} is {value:g}. Write 0 or more.")


def lines_of(text: str) -> list[Line]:
    """The lines that hold anything but a comment."""
    lines = []
    for number, line in enumerate(text.splitlines(), start=1):
        if words := line.partition("#")[0].split():
            lines.append(Line(number, words))
    return lines


def site_numbers(lines: Sequence[Line]) -> list[int]:
    """The number with which each line starts. No two may be the same."""
    seen: dict[int, int] = {}
    for line in lines:
        number = line.whole(line.numbers()[0], "site number")
        if number in seen:
            raise line.error(f"site {number} is already on line {seen[number]}. Give each site its own number.")
        seen[number] = line.number
    return list(seen)


def distance_trucks(*, depot: int, count: int, unit_cost: float = 1.0, **limits: Any) -> TruckType:
    """Trucks whose tours cost their distance, where a unit of distance takes a minute."""
    return TruckType(depot=depot, count=count, cost_per_hour=0.0, cost_per_driving_hour=60 * unit_cost, **limits)
