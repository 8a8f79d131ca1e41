"""The part of a hierarchy that searches among a few sites use. A city's whole one takes 75 MB for each set of costs."""

import numpy as np

from ..arrays import Flags, Floats, Indices
from .graph import build_graph
from .hierarchy import Hierarchy
from .labels import label_targets, labelled_skim
from .metric import Metric

_NONE = np.zeros(0, np.int32)


class Excerpt:
    """These `ends` of a graph of turns, and all that they can climb to. `arcs` has the whole one's number for each."""

    def __init__(self, whole: Hierarchy, ends: Indices) -> None:
        graph = whole.graph
        self._is_end = np.zeros(len(graph.through), np.bool_)
        self._is_end[ends] = True
        has_gates = self._is_end & ~graph.through
        links = np.flatnonzero(has_gates[graph.tail] | has_gates[graph.head])
        nodes = np.flatnonzero(_with_ancestors(whole, np.concatenate([ends, graph.tail[links], graph.head[links]])))
        self._number = number = np.full(len(graph.through) + 1, -1, np.int32)  # the last is for a root's parent
        number[nodes] = np.arange(len(nodes))

        degree = (whole.edge_end - whole.edge_start)[nodes]
        edge_end = np.cumsum(degree, dtype=np.int32)
        edge_start = edge_end - degree
        edges = np.repeat(whole.edge_start[nodes] - edge_start, degree) + np.arange(degree.sum())
        self.arcs = np.concatenate([links, (len(graph.tail) + 2 * edges[:, None] + [0, 1]).ravel()])
        self._hierarchy = Hierarchy(
            graph=build_graph(number[graph.tail[links]], number[graph.head[links]], graph.through[nodes]),
            order=_NONE,
            parent=number[np.where(graph.through[nodes], whole.parent[nodes], -1)],
            edge_start=edge_start,
            edge_end=edge_end,
            upper=number[whole.upper[edges]],
            link_arc=_NONE,
            arc_tail=number[whole.arc_tail[self.arcs]],
            lower_start=_NONE,
            lower_edges=_NONE.reshape(0, 2),
        )

    def has(self, nodes: Indices) -> bool:
        """Whether all of these are among its ends."""
        return bool(self._is_end[nodes].all())

    def between(self, cost: Floats, values: Floats, sources: Indices, targets: Indices) -> tuple[Floats, Floats]:
        """As `SearchGraph.between`, given the cost and a value for each of its `arcs`."""
        metric = Metric(cost, _NONE, _NONE, cost[:0])
        labels = label_targets(self._hierarchy, metric, self._number[targets])
        return labelled_skim(self._hierarchy, metric, values, self._number[sources], labels)


def _with_ancestors(hierarchy: Hierarchy, nodes: Indices) -> Flags:
    found = np.zeros(len(hierarchy.parent), np.bool_)
    found[nodes] = True
    newest = nodes[hierarchy.graph.through[nodes]]
    while len(newest):
        parents = hierarchy.parent[newest]
        newest = parents[(parents >= 0) & ~found[parents]]
        found[newest] = True
    return found
