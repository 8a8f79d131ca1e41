"""The nearest point on any of many lines."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...sim.arrays import Flags, Floats, Ints
from ..maps.geography import METRES_A_DEGREE

SAMPLE_METRES = 60.0  # no point of a line is further than half of this from one that the tree holds


class Foot(NamedTuple):
    """The point at a `share` of the way along a `line`, which is so many `metres` away."""

    line: int
    share: float
    metres: float


NOWHERE = Foot(-1, 0.0, np.inf)


class LineMap:
    """Lines in degrees, on a flat map of their city. Each has so many `metres`."""

    def __init__(self, lines: Sequence[Floats]) -> None:
        from scipy.spatial import KDTree

        points = np.concatenate(lines)
        self._origin = np.median(points, axis=0)
        points = self._flat(points)
        sizes = np.array([len(line) for line in lines])
        self._first_step = np.cumsum([0, *(sizes - 1)])
        starts = np.delete(np.arange(len(points)), np.cumsum(sizes) - 1)
        self._points, self._starts = points, starts
        self._walks: dict[bytes, tuple[Floats, Ints, Ints]] = {}
        self._line = np.repeat(np.arange(len(lines)), sizes - 1)
        self._start, self._step = points[starts], points[starts + 1] - points[starts]
        self._length = np.hypot(*self._step.T)
        self._so_far = np.concatenate([[0.0], np.cumsum(self._length)])
        self.metres = np.diff(self._so_far[self._first_step])

        counts = np.ceil(self._length / SAMPLE_METRES).astype(np.int64).clip(1, 10_000)
        self._sampled = np.repeat(np.arange(len(counts)), counts)
        within = np.arange(len(self._sampled)) - np.repeat(np.cumsum(counts) - counts, counts)
        shares = (within + 0.5) / counts[self._sampled]
        samples = self._start[self._sampled] + shares[:, None] * self._step[self._sampled]
        self._tree = KDTree(samples, balanced_tree=False, compact_nodes=False)

    def nearest(self, point: Floats, among: Flags) -> Foot:
        """On one of these lines. Of several that are as near, the first."""
        if not among.any() or not (abs(point) <= (180, 90)).all():
            return NOWHERE
        here = self._flat(point)
        reach = float(self._tree.query(here)[0]) + SAMPLE_METRES
        while True:
            steps = np.unique(self._sampled[self._tree.query_ball_point(here, reach)])
            steps = steps[among[self._line[steps]]]
            foot = self._foot(here, steps) if len(steps) else NOWHERE
            if foot.metres <= reach - SAMPLE_METRES / 2:
                return foot
            reach = min(2 * reach, foot.metres + SAMPLE_METRES)

    def along_lines(self, start: Foot, among: Flags, most_metres: float) -> Foot:
        """The nearest corner of one of these lines, by way of any lines, and the metres with `start`'s own."""
        if among.tobytes() not in self._walks:
            self._walks[among.tobytes()] = self._walks_to(among, most_metres)
        metres, reached, step_at = self._walks[among.tobytes()]
        steps = np.arange(self._first_step[start.line], self._first_step[start.line + 1])
        corners = np.append(self._ends[0, steps], self._ends[1, steps[-1]])
        to_corners = abs(self.shares_along(start.line) - start.share) * self.metres[start.line]
        totals = start.metres + to_corners + metres[corners]
        if not np.isfinite(totals).any():
            return NOWHERE
        corner = reached[corners[np.nanargmin(totals)]]
        step = step_at[corner]
        line = int(self._line[step])
        position = step - self._first_step[line] + (self._ends[0, step] != corner)
        return Foot(line, float(self.shares_along(line)[position]), float(np.nanmin(totals)))

    def shares_along(self, line: int) -> Floats:
        """How far along a line each of its points lies."""
        so_far = self._so_far[self._first_step[line] : self._first_step[line + 1] + 1]
        return (so_far - so_far[0]) / max(so_far[-1] - so_far[0], 1e-9)

    @cached_property
    def _ends(self) -> Ints:
        """The corners at which each step starts and ends. Lines that meet share one."""
        _, corner = np.unique(self._points @ [1, 1j], return_inverse=True)
        return np.array([corner[self._starts], corner[self._starts + 1]])

    def _walks_to(self, among: Flags, most_metres: float) -> tuple[Floats, Ints, Ints]:
        """For each corner: how far the nearest on these lines is, and which; and for those, a step that they end."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        count = int(self._ends.max()) + 1
        step_at = np.full(count, -1)
        own, others = np.flatnonzero(among[self._line]), np.flatnonzero(~among[self._line])
        step_at[self._ends[:, own]] = own
        _, distinct = np.unique(np.sort(self._ends[:, others], axis=0), axis=1, return_index=True)
        others = others[distinct]  # or steps between the same corners would add up
        starts, ends = self._ends[:, others].astype(np.int32)
        graph = csr_array((self._length[others] + 1e-6, (starts, ends)), (count, count))
        sources = np.flatnonzero(step_at >= 0)
        metres, _, reached = dijkstra(graph, False, sources, return_predecessors=True, limit=most_metres, min_only=True)
        return metres, reached, step_at

    def _foot(self, here: Floats, steps: np.ndarray) -> Foot:
        offset, step = here - self._start[steps], self._step[steps]
        shares = np.clip((offset * step).sum(axis=1) / np.maximum(self._length[steps] ** 2, 1e-12), 0, 1)
        apart = np.hypot(*(offset - shares[:, None] * step).T)
        best = np.argmax(apart <= apart.min() + 1e-3)
        line = int(self._line[steps[best]])
        before_step = self._so_far[steps[best]] - self._so_far[self._first_step[line]]
        along = before_step + shares[best] * self._length[steps[best]]
        return Foot(line, float(along / max(self.metres[line], 1e-9)), float(apart[best]))

    def _flat(self, points: Floats) -> Floats:
        east, north = np.moveaxis(points - self._origin, -1, 0)
        east = (east + 180) % 360 - 180
        return METRES_A_DEGREE * np.stack([east * np.cos(np.radians(self._origin[1])), north], axis=-1)
