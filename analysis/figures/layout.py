"""Places for the nodes of a network that has no coordinates."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ...sim.arrays import Floats
from ...sim.network import Network

PIVOTS = 40
ROUNDS = 60


def computed_layout(network: Network) -> Floats:
    """A point for each node, such that distances on the page resemble free-flow times along the roads.

    Classical scaling of the times to a few far-flung pivots gives the outline. Then each node moves, round by round,
    to where its neighbours and the pivots would have it, the nearest counting most (stress majorisation).
    """
    count = network.node_count
    ends, first = np.unique(np.sort([network.tail, network.head], axis=0), axis=1, return_index=True)
    minutes = network.free_flow_minutes[first]
    usual = float(np.median(minutes[minutes > 0])) if (minutes > 0).any() else 1.0
    # A connector is long here, or it would be a short cut that folds the map.
    lengths = np.where(minutes > 0, np.clip(minutes / usual, 0.3, 6.0), 2.0)
    pivots, far = _pivot_distances(csr_array((lengths, (ends[0], ends[1])), shape=(count, count)), int(ends[0, 0]))

    centred = far**2 - (far**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    axes, spread, _ = np.linalg.svd(centred.T, full_matrices=False)
    points = np.zeros((count, 2))
    points[:, : len(spread[:2])] = axes[:, :2] * np.sqrt(spread[:2])
    points *= far.max() / (np.ptp(points, axis=0).max() or 1.0)
    points += np.random.default_rng(0).normal(0, 0.05, points.shape)  # parts nodes that no pivot tells apart

    node = np.concatenate([ends[0], ends[1], np.tile(np.arange(count), len(pivots))])
    other = np.concatenate([ends[1], ends[0], np.repeat(pivots, count)])
    wanted = np.concatenate([lengths, lengths, far.ravel()])
    weight = (node != other) / np.maximum(wanted, 0.3) ** 2
    place, total = points[:, 0] + 1j * points[:, 1], np.bincount(node, weight, count) + 1e-12
    for _ in range(ROUNDS):
        apart = place[node] - place[other]
        pull = weight * (place[other] + wanted * apart / (np.abs(apart) + 1e-12))
        place = (place + (np.bincount(node, pull.real, count) + 1j * np.bincount(node, pull.imag, count)) / total) / 2
    return np.column_stack([place.real, place.imag])


def _pivot_distances(graph: csr_array, start: int) -> tuple[list[int], Floats]:
    """Each next pivot is the node furthest from those before. A part that cannot be reached lies just beyond."""
    pivots, rows = [start], []
    while True:
        row = dijkstra(graph, directed=False, indices=pivots[-1])
        rows.append(row)
        nearest = np.min(rows, axis=0)
        if len(pivots) == PIVOTS or nearest.max() == 0:
            far = np.array(rows)
            return pivots, np.where(np.isfinite(far), far, far[np.isfinite(far)].max() + 1)
        pivots.append(int(nearest.argmax()))
