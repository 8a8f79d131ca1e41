"""A few distinct paths between each two sites, and the logit choice among them (Polimeni, Russo and Vitetta)."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from ..arrays import Floats, Indices
from ..compiled.buffers import with_room
from ..compiled.jit import kernel
from ..times.link_times import LinkTimes
from .fastest import TruckGraph, fastest, new_search
from .graph import most_path_links, write_found
from .path_sets import Paths, first_alike, join, path_totals

PENALTY = 1.5  # on the links of each path found, for the searches that follow
TRIES_A_PATH = 3


class Alternatives:
    """Up to `count` paths from each of these nodes to each, found once, on the link times of one period.

    A path that takes one minute longer is exp(-dispersion) times as likely to be taken.
    """

    def __init__(
        self, times: LinkTimes, truck_graph: TruckGraph, roads: int, nodes: Indices, count: int, dispersion: float
    ) -> None:
        """The first so many links of a path are `roads`, and the others turns."""
        self._nodes, self._position = np.unique(nodes, return_inverse=True)
        self._dispersion = dispersion
        self._find = partial(_find, times, truck_graph, roads, count) if len(truck_graph.graph.road) else None
        self._paths = _find(times, truck_graph, roads, count, *_every_pair(self._nodes))
        self._pair = np.repeat(np.arange(len(self._nodes) ** 2), np.diff(self._paths.first_path))

    def expected(self, minutes: Floats, km: Floats) -> tuple[Floats, Floats]:
        """The mean minutes and kilometres [site, site] at these link times, over the paths whose time is finite."""
        pairs = len(self._nodes) ** 2
        path_minutes = path_totals(self._paths, minutes)
        passable = np.isfinite(path_minutes)
        path_minutes[~passable] = 0.0
        least = np.full(pairs, np.inf)
        np.minimum.at(least, self._pair[passable], path_minutes[passable])
        weights = np.exp(self._dispersion * np.where(passable, least[self._pair] - path_minutes, -np.inf))
        total = np.bincount(self._pair, weights, pairs)

        def mean(values: Floats) -> Floats:
            weighted = np.bincount(self._pair, weights * values, pairs)
            by_pair = np.divide(weighted, total, out=np.full(pairs, np.inf), where=total > 0)
            return by_pair.reshape(len(self._nodes), -1)[np.ix_(self._position, self._position)]

        return mean(path_minutes), mean(path_totals(self._paths, km))

    def options(self, sites: Sequence[int], stands: Indices, seed: Sequence[int]) -> Paths:
        """The paths for each leg of a tour through these sites, with how many minutes longer each seems.

        These errors are Gumbel, so the path that seems fastest is a draw from the logit probabilities. They are fixed
        for each pair of sites, so that a truck changes path only when times change. Where there are turns, the paths
        are found afresh, since they depend on how the truck `stands` at each site.
        """
        if self._find is None:
            paths = join([self._between(start, end) for start, end in pairwise(sites)])
        else:
            paths = self._find(stands[:-1], stands[1:])
        errors = [
            -np.random.default_rng([*seed, start, end]).gumbel(0, 1 / self._dispersion, count)
            for (start, end), count in zip(pairwise(sites), np.diff(paths.first_path), strict=True)
        ]
        return paths._replace(share=np.concatenate(errors))

    def _between(self, start: int, end: int) -> Paths:
        pair = self._position[start] * len(self._nodes) + self._position[end]
        first_path = self._paths.first_path[pair : pair + 2]
        first_link = self._paths.first_link[first_path[0] : first_path[1] + 1]
        return Paths(first_path, first_link, self._paths.links[first_link[0] : first_link[-1]], np.zeros(0))


def _every_pair(nodes: Indices) -> tuple[Indices, Indices]:
    return np.repeat(nodes, len(nodes)), np.tile(nodes, len(nodes))


@kernel
def _find(
    times: LinkTimes, truck_graph: TruckGraph, roads: int, count: int, sources: Indices, targets: Indices
) -> Paths:
    """By link penalties. `times` has one period, and its minutes are changed during the search."""
    graph = truck_graph.graph
    search = new_search(times, graph, 0.0, 0)
    usual = times.minutes.copy()
    pairs = len(sources)
    first_path = np.zeros(pairs + 1, np.int64)
    first_link = np.zeros(pairs * count + 2, np.int64)
    links = np.empty(0, np.int32)
    path = 0
    for pair in range(pairs):
        source, target = sources[pair], targets[pair]
        for _ in range(TRIES_A_PATH * count):
            if path - first_path[pair] == count:
                break
            if fastest(times, truck_graph, search, source, target, 0.0, np.inf, 0.0) == np.inf:
                break
            links = with_room(links, first_link[path], most_path_links(graph))
            first_link[path + 1] = write_found(graph, search, source, target, links, first_link[path])
            for link in links[first_link[path] : first_link[path + 1]]:
                times.minutes[link, 0] *= PENALTY if link < roads else 1.0
            if first_alike(first_link, links, first_path[pair], path) == path:
                path += 1
        for link in links[first_link[first_path[pair]] : first_link[path]]:
            times.minutes[link, 0] = usual[link, 0]
        first_path[pair + 1] = path
    return Paths(first_path, first_link[: path + 1], links[: first_link[path]].copy(), np.zeros(path))
