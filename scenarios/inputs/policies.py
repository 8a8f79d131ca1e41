"""A scenario's bans, closures and charges, turned from names and clock times into links, spells and trucks."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ...sim.arrays import Flags, Floats
from ...sim.clock import format_clock
from ...sim.errors import InputError
from ...sim.network import Network
from ...sim.times.bans import LinkBan
from ..maps.areas import Extent, extent_of_links, extent_within
from ..reading.clock import DAY, within_day
from ..reading.findings import did_you_mean
from ..settings.policies import Ban, Charge, Closure
from ..settings.schema import Settings
from ..streets.pieces import pieces_of
from .areas import Outlines, check_area_name, rings_of
from .freight import Freight

_BY_PERIOD = "is within a period, and cars are assigned by period"
_OR_QUEUES = "or set traffic.queues = true."

PolicyKind = Literal["ban", "closure", "charge"]


class Policy(NamedTuple):
    """A `setting` as it holds on the network: where, when, and for which rows of the fleet. No spells is always."""

    kind: PolicyKind
    setting: Ban | Closure | Charge
    extent: Extent
    spells: Sequence[tuple[float, float]]
    trucks: Flags

    @property
    def name(self) -> str:
        """As a sentence names it: `the ban "morning" from 07:00 to 09:00`."""
        own = None if isinstance(self.setting, Closure) else self.setting.name
        return " ".join(filter(None, ["the", self.kind, own and f'"{own}"', self.setting.span]))

    @property
    def as_ban(self) -> LinkBan:
        """That of a ban or a closure."""
        may_stop = not isinstance(self.setting, Ban) or self.setting.stopping
        no_stopping = None if may_stop else self.extent.nodes
        return LinkBan(self.extent.links, self.spells, binds_cars=self.kind == "closure", no_stopping=no_stopping)


def area_extents(outlines: Outlines, network: Network) -> dict[str, Extent]:
    """What each area covers. Raises InputError for any that covers nothing."""
    extents, problems = {}, []
    for name, rings in outlines.items():
        try:
            extents[name] = extent_within(rings, network)
        except InputError as error:
            problems.append(f'[[areas]] "{name}": {error}')
    if problems:
        raise InputError(*problems)
    return extents


def policies_of(settings: Settings, network: Network, freight: Freight, areas: dict[str, Extent]) -> list[Policy]:
    """The bans, the closures and then the charges. Raises InputError for any that names what is not there."""
    horizon = horizon_of(settings, freight)
    lists: dict[PolicyKind, Sequence[Ban | Closure | Charge]]
    lists = {"ban": settings.bans, "closure": settings.closures, "charge": settings.charges}
    policies, problems = [], []
    for kind, rules in lists.items():
        for number, rule in enumerate(rules, 1):
            try:
                where = _extent(rule, network, areas)
                policies.append(Policy(kind, rule, where, _spells(rule, horizon), _trucks(rule, freight.fleet)))
                if isinstance(rule, Closure) and not settings.traffic.queues:
                    _check_whole_periods(rule, settings.day.periods.edges)
            except InputError as error:
                problems.append(f"[[{kind}s]] number {number}: {error}")
    if problems:
        raise InputError(*problems)
    return policies


def horizon_of(settings: Settings, freight: Freight) -> float:
    """A time by which every truck is back."""
    return max([settings.day.last_minute, *freight.depots["closes"]]) + DAY / 2


def _spells(rule: Ban | Closure | Charge, horizon: float) -> list[tuple[float, float]]:
    """It holds every day."""
    if rule.start is None:
        return []
    spells = [(rule.start + shift, rule.last_minute + shift) for shift in (-DAY, 0, DAY, 2 * DAY)]
    return [(start, end) for start, end in spells if end > 0 and start < horizon]


def _extent(rule: Ban | Closure | Charge, network: Network, areas: dict[str, Extent]) -> Extent:
    if rule.links is not None:
        found = network.link_index.find(rule.links)
        if unknown := [str(link) for link, at in zip(rule.links, found, strict=True) if at < 0]:
            raise InputError(
                f"the network has no link {', '.join(unknown[:8])}. Use the ids that a run shows in network.csv."
            )
        return extent_of_links(np.concatenate(pieces_of(network, found)), found, network)
    if isinstance(rule, Closure) or rule.area is None:
        return extent_of_links(np.arange(network.link_count), np.zeros(0, np.int64), network)
    if isinstance(rule.area, str):
        check_area_name(rule.area, list(areas), "area")
        return areas[rule.area]
    return extent_within(rings_of(rule.area), network)


def _trucks(rule: Ban | Closure | Charge, fleet: pd.DataFrame) -> Flags:
    if isinstance(rule, Closure) or rule.truck_types is None:
        return np.ones(len(fleet), np.bool_)
    known = list(fleet["type"].unique())
    for name in rule.truck_types:
        if name not in known:
            remedy = did_you_mean(name, known, f"The fleet's column `type` has {', '.join(known)}.")
            raise InputError(f'no truck is of the type "{name}". {remedy}')
    return fleet["type"].isin(rule.truck_types).to_numpy()


def closure_warnings(policies: Sequence[Policy], settings: Settings) -> Iterator[str]:
    """Last night's spell may reach into the day. Released scenarios may end that at any time, so it is no error."""
    for policy in policies:
        if policy.kind == "closure" and not settings.traffic.queues:
            for time, nearest in _within_periods(chain(*policy.spells), settings.day.periods.edges):
                yield (
                    f"The closure {policy.setting.span}: {time} {_BY_PERIOD}, so they drive as if it were {nearest}. "
                    f"Try {nearest}, {_OR_QUEUES}"
                )


def _check_whole_periods(closure: Closure, edges: Floats) -> None:
    start = within_day(closure.start, edges[0], edges[-1])
    for time, nearest in _within_periods([start, start + closure.last_minute - closure.start], edges):
        raise InputError(f"{time} {_BY_PERIOD}. Try {nearest}, {_OR_QUEUES}")


def _within_periods(times: Iterable[float], edges: Floats) -> Iterator[tuple[str, str]]:
    """Each of these that lies inside a period, and the nearest edge of one, as clock times."""
    for time in times:
        if edges[0] < time < edges[-1] and not np.isclose(edges, time).any():
            yield format_clock(time), format_clock(float(edges[np.argmin(abs(edges - time))]))
