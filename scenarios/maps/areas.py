"""Which nodes and links lie in a polygon."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...sim.arrays import Flags, Floats, Ints
from ...sim.errors import InputError
from ...sim.network import Network
from .geography import from_degrees, is_located, within_degrees
from .outlines import signed_area


class Extent(NamedTuple):
    """A part of a network. `entries` are the links that lead in, and `rings` its outline in the nodes' coordinates."""

    nodes: Flags
    links: Flags
    entries: Flags
    rings: Sequence[Floats]


class Region:
    """A polygon in degrees, of which to read the roads."""

    def __init__(self, outline: Floats) -> None:
        self.outline = outline
        self._west, self._south = outline.min(axis=0).tolist()
        self._east, self._north = outline.max(axis=0).tolist()
        self._is_box = len(outline) == 4 and all(len(set(axis)) == 2 for axis in outline.T)

    def touches(self, points: Sequence[tuple[float, float]]) -> bool:
        """Whether any of these points lies in it."""
        near = [(x, y) for x, y in points if self._west <= x <= self._east and self._south <= y <= self._north]
        return bool(near) and (self._is_box or bool(points_inside(self.outline, np.array(near)).any()))


def points_inside(area: Floats, points: Floats) -> Flags:
    """Found by counting the polygon's sides to the east of each point."""
    x1, y1 = area.T
    x2, y2 = np.roll(area, 1, axis=0).T
    slope = np.divide(x2 - x1, y2 - y1, out=np.zeros(len(area)), where=y1 != y2)
    inside = np.zeros(len(points), np.bool_)
    batch = max(1_000_000 // len(area), 1)
    for first in range(0, len(points), batch):
        x, y = points[first : first + batch].T[:, :, None]
        to_the_east = ((y1 > y) != (y2 > y)) & (x < x1 + slope * (y - y1))
        inside[first : first + batch] = to_the_east.sum(axis=1) % 2
    return inside


def extent_within(rings: Sequence[Floats], network: Network) -> Extent:
    """Every link with an end inside these outlines, of which holes run clockwise. Raises InputError if none is."""
    if network.coordinates is None:
        raise InputError("an area needs the nodes' coordinates. Set network.nodes, or list the links instead.")
    if is_located(network) and not network.geographic and within_degrees(np.concatenate(rings)):
        rings = [from_degrees(network, ring) for ring in rings]
    extent = extent_on_map(rings, network)
    if not extent.links.any():
        x, y = network.coordinates.T
        spans = f"x runs from {x.min():.6g} to {x.max():.6g}, and y from {y.min():.6g} to {y.max():.6g}"
        raise InputError(f"no node lies in the area. Write each corner as [x, y] or [longitude, latitude]; {spans}.")
    return extent


def extent_on_map(rings: Sequence[Floats], network: Network) -> Extent:
    """Likewise for outlines in the nodes' own coordinates, which may cover nothing."""
    depth = np.zeros(network.node_count, np.int64)
    if network.coordinates is not None:
        for ring in rings:
            depth += points_inside(ring, network.coordinates) * (1 if signed_area(ring) > 0 else -1)
    nodes = depth > 0
    at_tail, at_head = nodes[network.tail], nodes[network.head]
    return Extent(nodes, at_tail | at_head, ~at_tail & at_head, list(rings))


def extent_of_links(links: Ints, entries: Ints, network: Network) -> Extent:
    """The links at these positions, and the nodes at their ends."""
    covered, entered = (np.isin(np.arange(network.link_count), chosen) for chosen in (links, entries))
    nodes = np.isin(np.arange(network.node_count), [network.tail[covered], network.head[covered]])
    return Extent(nodes, covered, entered, [])
