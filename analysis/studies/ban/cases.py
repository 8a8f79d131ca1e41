"""The bans to try."""

from collections.abc import Sequence

import numpy as np

from ....agents.results.policy_records import Record
from ....scenarios import Scenario
from ....scenarios.reading.clock import DAY
from ....scenarios.settings.policies import Ban
from ....sim.arrays import Flags, Floats
from ....sim.clock import format_clock
from ..running.cases import Case
from .zones import measure_ban, placed_bans

PEAK_SHARE = 0.85  # a peak lasts while the cars are above this share of its busiest period's
LONGEST_PEAK_MINUTES = 120
_TAKEN_NAMES = ("no ban", "both", "all")


def ban_cases(scenario: Scenario) -> list[Case]:
    """No ban, each ban alone, and all together."""
    bans = scenario.settings.bans or _peak_bans(scenario)
    sets: dict[str, Sequence[Ban]] = {"no ban": []}
    for name, ban in zip(_names(bans), bans, strict=True):
        sets[name] = [ban]
    if len(bans) > 1:
        sets["both" if len(bans) == 2 else "all"] = bans
    placed = placed_bans(scenario)
    return [_case(scenario, name, chosen, placed) for name, chosen in sets.items()]


def bans_apart(one: Case, other: Case) -> int:
    """How many bans are in one case and not in the other."""
    ours = one.scenario.settings.bans
    theirs = other.scenario.settings.bans
    common = sum(ban in theirs for ban in ours)
    return len(ours) + len(theirs) - 2 * common


def _case(scenario: Scenario, name: str, bans: Sequence[Ban], placed: Sequence[Record]) -> Case:
    settings = {"bans": [ban.model_dump() for ban in bans]}
    return Case(name, {"ban": name}, scenario.replace(settings), measure_ban, lambda _: {"bans": placed})


def _names(bans: Sequence[Ban]) -> list[str]:
    """A name that is not the only one of its kind gets the ban's number."""
    names = [ban.name or _span(ban.start, ban.end) for ban in bans]
    in_use = [*names, *_TAKEN_NAMES]
    for at, name in enumerate(names):
        if in_use.count(name) > 1:
            names[at] = f"{name} ({at + 1})"
    return names


def _span(start: float, end: float) -> str:
    return f"{format_clock(start)}–{format_clock(end)}"


def _peak_bans(scenario: Scenario) -> list[Ban]:
    """Around the busiest period before noon, and the busiest after."""
    edges = scenario.periods.edges
    cars = np.array([trips.cars.sum() for trips in scenario.trips])
    is_morning = scenario.periods.starts % DAY < DAY / 2
    bans = []
    for name, in_half in (("morning", is_morning), ("evening", ~is_morning)):
        if cars[in_half].any():
            start, end = _peak(edges, cars, in_half)
            times = {"start": format_clock(start), "end": format_clock(end)}
            bans.append(Ban.model_validate({"name": f"{name} peak, {_span(start, end)}", **times}))
    return bans


def _peak(edges: Floats, cars: Floats, in_half: Flags) -> tuple[float, float]:
    """From the busiest period, it grows towards the busier side."""
    first = last = int(np.argmax(np.where(in_half, cars, -1)))
    is_busy = in_half & (cars >= PEAK_SHARE * cars[first])

    def fits(period: int) -> bool:
        if not (0 <= period < len(cars) and is_busy[period]):
            return False
        return edges[max(last, period) + 1] - edges[min(first, period)] <= LONGEST_PEAK_MINUTES

    while beside := list(filter(fits, (first - 1, last + 1))):
        busier = max(beside, key=lambda period: cars[period])
        first = min(first, busier)
        last = max(last, busier)
    return float(edges[first]), float(edges[last + 1])
