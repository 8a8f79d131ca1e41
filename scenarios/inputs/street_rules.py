"""What a network's own signs mean for a fleet: which trucks meet the same roads, and the bans by time of day."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...sim.arrays import Flags
from ...sim.clock import format_clock
from ...sim.network import Network, streets_of
from ...sim.paths.access import usual_truck
from ...sim.paths.search_graph import search_graph
from ...sim.streets import CAR, Spells, Vehicle
from ...sim.times.bans import LinkBan
from ..reading.clock import DAY


class SignedBan(NamedTuple):
    """Links and kinds of turn that are shut each day in these `hours`, to these `vehicles`."""

    hours: Spells
    links: Flags
    turns: tuple[int, ...]
    vehicles: frozenset[Vehicle]

    @property
    def name(self) -> str:
        """As a reason names it."""
        spans = " and ".join(f"from {format_clock(start)} to {format_clock(end)}" for start, end in self.hours)
        return f"the map's signs that shut roads or turns {spans}"

    def on(self, horizon: float) -> LinkBan:
        """Day after day, until the horizon."""
        spells: list[tuple[float, float]] = []
        for start, end in ((start + DAY * day, end + DAY * day) for day in range(3) for start, end in self.hours):
            if spells and spells[-1][1] >= start:
                spells[-1] = (spells[-1][0], max(end, spells[-1][1]))
            elif start < horizon:
                spells.append((start, end))
        return LinkBan(self.links, spells, binds_cars=CAR in self.vehicles, turns=self.turns)


def alike_vehicles(vehicles: Sequence[Vehicle], network: Network) -> tuple[list[Vehicle], list[int]]:
    """One of each set of vehicles that meet the same roads at the same speeds, and each vehicle's among those."""
    keys = {
        vehicle: (search_graph(network, vehicle), vehicle.max_speed_kmh, *map(_key, _shut(network, vehicle)))
        for vehicle in dict.fromkeys(vehicles)
    }
    first: dict[tuple[object, ...], Vehicle] = {}
    for vehicle, key in keys.items():
        first.setdefault(key, vehicle)
    distinct = list(first.values()) or [usual_truck(network)]
    return distinct, [distinct.index(first[keys[vehicle]]) for vehicle in vehicles]


def signed_bans(network: Network, vehicles: Sequence[Vehicle], room: int) -> list[SignedBan]:
    """At most `room` of them. Where there are more, those on the fewest links share one, which has all their hours."""
    merged: dict[tuple[object, ...], SignedBan] = {}
    for vehicle in (CAR, *vehicles):
        for ban in _shut(network, vehicle):
            known = merged.get(_key(ban), ban)
            merged[_key(ban)] = known._replace(vehicles=known.vehicles | {vehicle})
    bans = sorted(merged.values(), key=lambda ban: -(ban.links.sum() + len(ban.turns)))
    if len(bans) <= room:
        return bans
    rest = bans[room - 1 :]
    together = SignedBan(
        hours=tuple(sorted({spell for ban in rest for spell in ban.hours})),
        links=np.any([ban.links for ban in rest], axis=0),
        turns=tuple(sorted({turn for ban in rest for turn in ban.turns})),
        vehicles=frozenset(vehicles),
    )
    return [*bans[: room - 1], together]


def _shut(network: Network, vehicle: Vehicle) -> list[SignedBan]:
    streets, kinds = streets_of(network), search_graph(network).kinds
    if streets is None or kinds is None:
        return []
    links = streets.shut_links(vehicle)
    turns: dict[Spells, list[int]] = {}
    for kind, rules in enumerate(kinds.rules if vehicle.is_truck else (), kinds.first):
        for hours in {rule.permit(vehicle).shut for rule in rules} - {()}:
            turns.setdefault(hours, []).append(kind)
    nowhere = np.zeros(network.link_count, np.bool_)
    return [
        SignedBan(hours, links.get(hours, nowhere), tuple(turns.get(hours, ())), frozenset([vehicle]))
        for hours in sorted({*links, *turns})
    ]


def _key(ban: SignedBan) -> tuple[object, ...]:
    return ban.hours, np.flatnonzero(ban.links).tobytes(), ban.turns
