"""An extract's rivers, lakes and sea, as outlines to draw behind its roads."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, Literal, NamedTuple

import numpy as np

from ....sim.arrays import Floats
from ...maps.geography import METRES_A_DEGREE
from ...maps.outlines import Box, close_in_box, ribbon, turned
from ...streets.measures import LENGTH_UNITS, parse_measure
from .roads import Places

WATER_KEYS = ("natural", "waterway", "landuse")
MARGIN = 0.1  # of the roads' extent, by which the water reaches beyond them
_USUAL_METRES = {"river": 20.0, "canal": 10.0}  # the width of one that is mapped only as a line

WaterKind = Literal["area", "shore", "coast", "river", "canal"]


class WaterWay(NamedTuple):
    """A `shore` is only part of a relation's outline."""

    kind: WaterKind
    nodes: list[int]
    width: str


class WaterRelation(NamedTuple):
    """The ways round a lake or a river, and those round its islands."""

    outer: list[int]
    inner: list[int]


def water_kind(tags: Any) -> WaterKind | None:
    """What a way or a relation is, unless it runs underground."""
    natural, waterway = tags.get("natural"), tags.get("waterway")
    if tags.get("tunnel", "no") != "no" or tags.get("covered") == "yes":
        return None
    if natural == "water" or waterway in ("riverbank", "dock") or tags.get("landuse") == "reservoir":
        return "area"
    if natural == "coastline":
        return "coast"
    return waterway if waterway in _USUAL_METRES else None


def water_outlines(
    ways: Mapping[int, WaterWay], relations: Sequence[WaterRelation], places: Places, roads: Floats
) -> list[Floats]:
    """Those near the points of the `roads`. Shores run anticlockwise, and islands clockwise."""
    low, high = roads.min(axis=0), roads.max(axis=0)
    margin = MARGIN * (high - low).max()
    box = Box(low - margin, high + margin)

    def lines(members: Sequence[int], *, may_turn: bool) -> list[Floats]:
        chains = _chains([ways[way].nodes for way in members if way in ways], may_turn)
        runs = (list(run) for chain in chains for known, run in groupby(chain, places.__contains__) if known)
        return [np.array([places[node] for node in run]) for run in runs if len(run) > 1]

    # The sea lies to the right of a coastline.
    coast = lines([way for way in ways if ways[way].kind == "coast"], may_turn=False)
    outlines = close_in_box([line[::-1] for line in coast], box)
    in_relations = {way for relation in relations for way in relation.outer}
    areas = [WaterRelation([way], []) for way in ways if ways[way].kind == "area" and way not in in_relations]
    for outer, inner in [*relations, *areas]:
        shores = [line for line in _closed(lines(outer, may_turn=True)) if box.meets(line)]
        islands = [line for line in lines(inner, may_turn=True) if shores and _is_ring(line) and box.meets(line)]
        outlines += [turned(line, anticlockwise=True) for line in shores]
        outlines += [turned(line, anticlockwise=False) for line in islands]
    for way, (kind, _, width) in ways.items():
        if kind in _USUAL_METRES:
            metres = min(parse_measure(width, LENGTH_UNITS) or _USUAL_METRES[kind], 500.0)
            outlines += [
                ribbon(line, metres / METRES_A_DEGREE) for line in lines([way], may_turn=False) if box.meets(line)
            ]
    return outlines


def _chains(ways: Sequence[list[int]], may_turn: bool) -> Iterator[list[int]]:
    """The ways, joined end to end."""
    left = dict(enumerate(way for way in ways if len(way) > 1))
    ending: dict[int, list[int]] = {}
    for at, way in left.items():
        ending.setdefault(way[0], []).append(at)
        ending.setdefault(way[-1], []).append(at)
    while left:
        chain = list(left.popitem()[1])
        for is_forward in (True, False):
            while chain[0] != chain[-1]:
                end = 0 if is_forward else -1
                fitting = [at for at in ending[chain[-1]] if at in left and (may_turn or left[at][end] == chain[-1])]
                if not fitting:
                    break
                way = left.pop(fitting[0])
                chain += way[1:] if way[0] == chain[-1] else way[-2::-1]
            chain.reverse()
        yield chain


def _is_ring(line: Floats) -> bool:
    return len(line) > 3 and bool((line[0] == line[-1]).all())


def _closed(lines: Sequence[Floats]) -> list[Floats]:
    """Where an extract's edge has broken a shore into parts, each is joined to the nearest end of another."""
    rings = [line for line in lines if _is_ring(line)]
    parts = [line for line in lines if not _is_ring(line)]
    while parts:
        ring = parts.pop()
        while parts:
            gaps = np.array([np.hypot(*(part[[0, -1]] - ring[-1]).T) for part in parts])
            nearest, end = np.unravel_index(gaps.argmin(), gaps.shape)
            if gaps[nearest, end] > np.hypot(*(ring[0] - ring[-1])):
                break
            ring = np.vstack([ring, parts.pop(nearest)[:: -1 if end else 1]])
        if len(ring) > 2:
            rings.append(ring)
    return rings
