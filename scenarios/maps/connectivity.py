"""Which nodes belong to the body of a network."""

import re

import numpy as np
from numpy.typing import ArrayLike

from ...sim.arrays import Flags, Ints
from ...sim.network import Network, streets_of
from ...sim.paths.search_graph import search_graph
from ...sim.streets import CAR, Streets, Vehicle

# Words in the link types of OpenStreetMap, GMNS and agencies, for roads along which nobody lives or unloads.
NO_STOPPING = frozenset({"motorway", "freeway", "interstate", "ramp", "centroid", "external"})


def largest_part(tail: ArrayLike, head: ArrayLike, nodes: int) -> Flags:
    """The largest set of nodes that can all reach each other along these links."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(np.size(tail)), (tail, head)), shape=(nodes, nodes))
    part = connected_components(graph, connection="strong")[1]
    return part == np.bincount(part).argmax()


def streets(network: Network) -> Flags:
    """The links along which there may be homes and shops."""
    found = {kind: is_street(str(kind)) for kind in set(network.link_type)}
    return np.array([found[kind] for kind in network.link_type], dtype=np.bool_)


def is_street(link_type: str) -> bool:
    """Whether there may be homes and shops along a link of this type."""
    return NO_STOPPING.isdisjoint(words_of(link_type))


def words_of(link_type: str) -> set[str]:
    """The words in a type such as `Minor_Arterial`, in lower case."""
    return set(re.findall(r"[^\W_]+", link_type.lower()))


def body_of(network: Network, vehicle: Vehicle) -> Flags:
    """The links of a network with turns that a vehicle can reach from its main roads, and leave for them again."""
    turns = search_graph(network, vehicle).turns
    assert turns is not None
    return turns.body


def reached_nodes(network: Network, vehicle: Vehicle) -> Ints:
    """The nodes to which the links of that body lead."""
    return search_graph(network, vehicle).cached("reached nodes", lambda: _heads(network, body_of(network, vehicle)))


def stopping_places(network: Network, *, trucks: bool) -> Ints:
    """The nodes that a truck, or a car, can reach and leave again: no centroid, one-way trap or bare motorway."""
    if signed := streets_of(network):
        return _signed_stopping_places(network, signed, signed.truck if trucks else CAR)
    usable = network.through[network.tail] & network.through[network.head]
    if trucks:
        usable &= network.trucks_allowed
    body = largest_part(network.tail[usable], network.head[usable], network.node_count)
    usable &= body[network.tail] & body[network.head]
    kerbed = usable & streets(network)
    if kerbed.any():
        usable = kerbed
    return np.union1d(network.tail[usable], network.head[usable]).astype(np.int64)


def _signed_stopping_places(network: Network, signed: Streets, vehicle: Vehicle) -> Ints:
    graph = search_graph(network, vehicle)
    is_ever_shut = np.any([np.zeros(network.link_count, np.bool_), *signed.shut_links(vehicle).values()], axis=0)

    def places() -> Ints:
        turns = graph.turns
        assert turns is not None
        choices = (turns.main & ~is_ever_shut & signed.may_stop, turns.body & signed.may_stop)
        return _heads(network, next((links for links in choices if links.any()), turns.body))

    return graph.cached("stopping places", places, is_ever_shut, signed.may_stop)


def _heads(network: Network, links: Flags) -> Ints:
    return np.flatnonzero(np.bincount(network.head[links])).astype(np.int64)


def nearest_by_road(network: Network, among: Ints) -> Ints:
    """For each node, the nearest of these nodes in free-flow time, whichever way links run; -1 if none is joined."""
    inputs = network.free_flow_minutes, among
    return search_graph(network).cached("nearest by road", lambda: _nearest_by_road(network, among), *inputs)


def _nearest_by_road(network: Network, among: Ints) -> Ints:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import dijkstra

    order = np.argsort(network.free_flow_minutes, kind="stable")
    keys = network.tail[order].astype(np.int64) * network.node_count + network.head[order]
    links = order[np.unique(keys, return_index=True)[1]]  # the fastest of parallel links
    minutes = network.free_flow_minutes[links] + 1e-9
    ends = network.tail[links], network.head[links]
    graph = coo_array((minutes, ends), shape=(network.node_count, network.node_count)).tocsr()
    *_, sources = dijkstra(graph, directed=False, indices=np.unique(among), return_predecessors=True, min_only=True)
    return np.maximum(sources, -1).astype(np.int64)
