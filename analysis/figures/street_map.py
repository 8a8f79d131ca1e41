"""A network as lines on a flat sheet, for figures, the playback and video alike."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from ...scenarios.maps.geography import link_lines
from ...sim.arrays import Flags, Floats, Ints
from ...sim.network import Network
from .layout import computed_layout

KM_PER_DEGREE = 111.195
COMPUTED_LAYOUT = "The network has no coordinates, so this layout is computed from its links."


@dataclass(frozen=True, eq=False)
class StreetMap:
    """Link k is the line `points[first[k]:first[k + 1]]`. North is up, and a unit is as long across as up.

    `street` is false for a zone's connectors. `rank` is 0, 1 or 2, from side street to main road. `km_per_unit` is None
    where the map has no scale, as when its layout is `computed`.
    """

    nodes: Floats
    points: Floats
    first: Ints
    street: Flags
    rank: Ints
    km_per_unit: float | None
    computed: bool
    water: list[Floats]
    stretch: Floats  # what the network's own coordinates are multiplied by

    def bounds(self, nodes: Ints | None = None) -> Floats:
        """The lower left and upper right corners of a box round the streets and these nodes."""
        points = self._corners
        if nodes is not None:
            points = np.vstack([points, self.nodes[nodes]])
        low, high = points.min(axis=0), points.max(axis=0)
        least_side = 0.2 * (high - low).max() or 1.0
        half = np.maximum(high - low, least_side) / 2
        centre = (low + high) / 2
        return np.array([centre - half, centre + half])

    def longer_side(self) -> float:
        """That of the box round the streets."""
        return float(np.ptp(self.bounds(), axis=0).max())

    def stroke(self) -> float:
        """A width for a side street that leaves room between the streets, as a share of the map's longer side."""
        width, height = np.ptp(self.bounds(), axis=0)
        lengths = self.lengths[self.street]
        # A long street in open country would make the streets seem further apart than they are in town.
        spacing = min(width * height / max(lengths.sum(), 1e-12), 2 * np.median(lengths))
        return float(np.clip(0.13 * spacing / max(width, height), 0.0006, 0.0032))

    def lines(self, links: Ints, offsets: Floats | float = 0.0) -> list[Floats]:
        """These links' lines, each moved to its right by its offset, so that the two directions lie side by side."""
        shifts = np.zeros(len(self.street))
        shifts[links] = offsets
        points = self.points + self._rights * np.repeat(shifts, np.diff(self.first))[:, None]
        return [points[start:end] for start, end in zip(self.first[links], self.first[links + 1], strict=True)]

    def along(self, links: Ints, shares: Floats) -> Floats:
        """The points at these shares of the way along these links."""
        distances = self._distances
        first, last = self.first[links], self.first[links + 1] - 1
        wanted = distances[first] + shares * self.lengths[links]
        at = np.clip(np.searchsorted(distances, wanted) - 1, first, last - 1)
        piece = np.maximum(distances[at + 1] - distances[at], 1e-12)
        share = (wanted - distances[at]) / piece
        return self.points[at] + share[:, None] * (self.points[at + 1] - self.points[at])

    def sketch(self, links: Ints, offsets: Floats, grain: float) -> tuple[Floats, Flags]:
        """The points of their `lines` in one array, without bends finer than the `grain`; and which start a line."""
        sizes = np.diff(self.first)[links]
        starts = np.cumsum(sizes) - sizes
        at = np.repeat(self.first[links] - starts, sizes) + np.arange(sizes.sum())
        is_start = np.zeros(len(at), np.bool_)
        is_start[starts] = True
        steps = self._distances[at] // grain
        kept = is_start | np.roll(is_start, -1) | (steps != np.roll(steps, 1))
        at = at[kept]
        return self.points[at] + self._rights[at] * np.repeat(offsets, sizes)[kept, None], is_start[kept]

    @cached_property
    def back(self) -> Ints:
        """For each link, the one that runs against it along the same line, or -1."""
        start, end = (self.points[at] @ [1, 1j] for at in (self.first[:-1], self.first[1:] - 1))
        middle, sizes = start + end, np.diff(self.first)
        order = np.lexsort((self.lengths, sizes, middle.imag, middle.real))
        one, other = order[:-1], order[1:]
        paired = (start[one] == end[other]) & (end[one] == start[other])
        paired &= np.isclose(self.lengths[one], self.lengths[other], rtol=1e-4, atol=0)
        paired[1:] &= ~paired[:-1]
        back = np.full(len(sizes), -1)
        back[one[paired]], back[other[paired]] = other[paired], one[paired]
        return back

    @cached_property
    def _corners(self) -> Floats:
        points = self.points[np.repeat(self.street, np.diff(self.first))]
        return np.array([points.min(axis=0), points.max(axis=0)])

    @cached_property
    def _distances(self) -> Floats:
        return _running_distance(self.points)

    @cached_property
    def lengths(self) -> Floats:
        """How long each link's line is."""
        return _line_lengths(self._distances, self.first)

    @cached_property
    def _rights(self) -> Floats:
        """At each point, the unit vector to the right of its line."""
        at = np.arange(len(self.points))
        sizes = np.diff(self.first)
        line_first = np.repeat(self.first[:-1], sizes)
        line_last = np.repeat(self.first[1:] - 1, sizes)
        ahead = self.points[np.minimum(at + 1, line_last)]
        behind = self.points[np.maximum(at - 1, line_first)]
        dx, dy = (ahead - behind).T
        return np.column_stack([dy, -dx]) / np.maximum(np.hypot(dx, dy), 1e-12)[:, None]


_MAPS: WeakKeyDictionary[Network, StreetMap] = WeakKeyDictionary()


def street_map(network: Network) -> StreetMap:
    """The network's map, which is made once."""
    if network not in _MAPS:
        _MAPS[network] = _make(network)
    return _MAPS[network]


def _make(network: Network) -> StreetMap:
    nodes = network.coordinates
    linked = np.union1d(network.tail, network.head)
    computed = nodes is None or not np.ptp(nodes[linked], axis=0).any()
    if nodes is None or computed:
        nodes = computed_layout(network)
        network = dataclasses.replace(network, coordinates=nodes, shapes=None)
    lines = link_lines(network)
    points = np.concatenate(lines)
    first = np.cumsum([0, *map(len, lines)])

    street = network.through[network.tail] & network.through[network.head] & (network.free_flow_minutes > 0)
    if not street.any():
        street = np.ones_like(street)
    capacity = np.nan_to_num(network.capacity)
    side_street = np.percentile(capacity[street], 30, method="lower")
    rank = np.searchsorted(side_street * np.array([1.45, 3.5]), capacity)

    km_per_unit = None
    stretch = np.ones(2)
    if network.geographic and not computed:
        km_per_unit = 1.0
        latitude = np.radians(np.median(points[:, 1]))
        stretch = KM_PER_DEGREE * np.array([np.cos(latitude), 1.0])
    elif not computed:
        drawn = _line_lengths(_running_distance(points), first)
        km_per_unit = _scale(network.length_km[street], drawn[street])
    water = [] if computed else [outline * stretch for outline in network.water]
    return StreetMap(nodes * stretch, points * stretch, first, street, rank, km_per_unit, computed, water, stretch)


def _running_distance(points: Floats) -> Floats:
    steps = np.hypot(*np.diff(points, axis=0).T)
    return np.concatenate([[0.0], np.cumsum(steps)])


def _line_lengths(running_distance: Floats, first: Ints) -> Floats:
    return running_distance[first[1:] - 1] - running_distance[first[:-1]]


def _scale(km: Floats, drawn: Floats) -> float | None:
    """The kilometres in a unit of the coordinates, if most links agree on it."""
    known = (km > 0) & (drawn > 0)
    if not known.any():
        return None
    low, middle, high = np.percentile(km[known] / drawn[known], [25, 50, 75])
    return float(middle) if high < 1.15 * low else None
