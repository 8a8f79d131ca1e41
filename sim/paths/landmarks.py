"""Lower bounds on travel times, from the triangle inequality at a few far-flung nodes (Goldberg and Harrelson 2005)."""

import numpy as np

from ..arrays import Floats
from .hierarchy import Hierarchy
from .metric import Metric
from .trees import costs_to_all

LANDMARKS = 8


def landmark_bounds(hierarchy: Hierarchy, metric: Metric) -> Floats:
    """A row for each node: minus its times from each landmark, and then its times to them.

    No path from a through node to a target is faster than the largest entry of its row minus the target's. For a target
    that is a zone only the first half counts, because no path goes on from there to a landmark.
    """
    through = hierarchy.graph.through
    if not through.any():
        return np.zeros((len(through), 2 * LANDMARKS))

    landmarks, outward = [], []
    apart = costs_to_all(hierarchy, metric, int(hierarchy.order[-1]))
    candidates = through & np.isfinite(apart)
    for _ in range(LANDMARKS):
        landmarks.append(int(np.argmax(np.where(candidates, apart, -1))))
        outward.append(costs_to_all(hierarchy, metric, landmarks[-1]))
        apart = np.minimum(apart, outward[-1])
        apart[landmarks[-1]] = 0
    turned, turned_metric = _turned_round(hierarchy, metric)
    inward = np.column_stack([costs_to_all(turned, turned_metric, landmark) for landmark in landmarks])
    far = metric.cost[: len(hierarchy.graph.tail)].sum()
    return np.ascontiguousarray(np.hstack([-np.minimum(outward, far).T, np.minimum(inward, far)]))


def _turned_round(hierarchy: Hierarchy, metric: Metric) -> tuple[Hierarchy, Metric]:
    """With every arc the other way, so that one search finds the times from all nodes to one."""
    graph = hierarchy.graph
    links = len(graph.tail)
    turned = graph._replace(tail=graph.head, head=graph.tail, out_start=graph.in_start, out_links=graph.in_links)
    turned = turned._replace(in_start=graph.out_start, in_links=graph.out_links)
    up_for_down = metric.cost[links:].reshape(-1, 2)[:, ::-1].ravel()
    cost = np.concatenate([metric.cost[:links], up_for_down])
    return hierarchy._replace(graph=turned), metric._replace(cost=cost)
