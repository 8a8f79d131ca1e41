"""Which trips the roads can carry at all."""

import numpy as np

from ..amounts import amount_text
from ..arrays import Flags, Floats
from ..errors import InputError
from ..network import Network
from ..paths.labels import label_targets, labelled_skim
from ..paths.search_graph import SearchGraph, search_graph
from .blocks import cut_into_blocks, load_shortest
from .trips import Trips

MOST_PAIRS_NAMED = 8


def check_nodes(network: Network, trips: Trips) -> None:
    """Raise InputError if the trips name node positions that the network lacks."""
    if len(trips) and max(trips.origin[-1], trips.destination.max()) >= network.node_count:
        raise InputError(f"The trips name nodes beyond the network's {network.node_count}. Are they another network's?")


def free_flow_minutes(network: Network, trips: Trips, closed: Flags | bool = False) -> Floats:
    """Each pair's least time on empty roads, keeping off the closed links; infinite if it has no path."""
    check_nodes(network, trips)
    graph = search_graph(network)
    minutes = np.where(closed, np.inf, network.free_flow_minutes)
    inputs = minutes, trips.origin, trips.destination
    return graph.cached("least minutes", lambda: _least_minutes(graph, minutes, trips), *inputs)


def _least_minutes(graph: SearchGraph, link_minutes: Floats, trips: Trips) -> Floats:
    metric = graph.metric(link_minutes)
    if graph.kinds is None:
        return np.concatenate([load_shortest(graph.hierarchy, metric, pairs)[1] for pairs in cut_into_blocks(trips)])
    labels = label_targets(graph.hierarchy, metric, np.unique(trips.destination))
    minutes = []
    for pairs in cut_into_blocks(trips):
        origins, row = np.unique(pairs.origin, return_inverse=True)
        costs, _ = labelled_skim(graph.hierarchy, metric, metric.cost, origins, labels)
        minutes.append(costs[row, np.searchsorted(labels.targets, pairs.destination)])
    return np.concatenate(minutes)


def reachable(network: Network, trips: Trips, closed: Flags | bool = False) -> Flags:
    """Whether each pair has a path."""
    return np.isfinite(free_flow_minutes(network, trips, closed))


def stranded_text(network: Network, stranded: Trips) -> str:
    """Names the largest of the pairs that no road joins, and their total."""
    ids = network.node_ids
    largest = np.argsort(-stranded.cars, kind="stable")[:MOST_PAIRS_NAMED]
    named = ", ".join(f"{ids[stranded.origin[at]]} to {ids[stranded.destination[at]]}" for at in largest)
    more = f" and {len(stranded) - len(largest):,} more" if len(stranded) > len(largest) else ""
    return f"{amount_text(stranded.cars.sum())} trips an hour have no path: {named}{more}"


def no_path_message(network: Network, stranded: Trips) -> str:
    """The same, with the remedy."""
    return (
        f"{stranded_text(network, stranded)}. Add the missing links, or drop these "
        "trips (`drop_unreachable = true` under [traffic], or `cityhaul assign --drop-unreachable`)."
    )
