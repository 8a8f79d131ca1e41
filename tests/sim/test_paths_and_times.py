import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from towns import random_network

from cityhaul.sim import InputError, Network, Periods
from cityhaul.sim.driving import Itinerary
from cityhaul.sim.matrices import TruckRouter
from cityhaul.sim.roads import NO_OPTIONS, Roads, Streets

ONE_LINK = np.zeros(1, np.int32)


def graph_from(network, source, minutes):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(range(network.node_count))
    for link, (tail, head) in enumerate(zip(network.tail, network.head, strict=True)):
        if network.through[tail] or tail == source:
            graph.add_edge(tail, head, key=link, weight=minutes[link])
    return graph


def blank(nodes, depart, weight):
    zeros, none = np.zeros(len(nodes)), np.full(len(nodes), -1, np.int32)
    no_paths = np.zeros(len(nodes), np.int64), ONE_LINK[:0]
    return Itinerary(
        np.array(nodes, np.int32), zeros, zeros, zeros, none, none, NO_OPTIONS, *no_paths, depart, weight, 0
    )


def traverse(edges, minutes, links, depart):
    chain = Network(tail=links, head=links + 1, free_flow_minutes=1, capacity=1)
    roads = Roads(Streets(chain, Periods(edges)), np.zeros(minutes.T.shape))
    return roads.with_minutes(Periods(edges), minutes.T).traverse(links, depart)


@pytest.mark.parametrize("seed", range(30))
def test_matrices_equal_networkx(seed):
    random = np.random.default_rng(seed)
    nodes = int(random.integers(2, 40))
    ends = random.integers(0, nodes, (2, int(random.integers(1, 4 * nodes))))
    minutes = random.uniform(1, 9, (2, ends.shape[1])) * (random.random(ends.shape[1]) > 0.2)
    network = Network(
        tail=ends[0], head=ends[1], free_flow_minutes=1, capacity=1, length_km=2 * minutes[0],
        node_ids=range(nodes), through=random.random(nodes) > 0.25,
    )  # fmt: skip
    found, km = TruckRouter(network, minutes).between(np.arange(nodes))
    for source in range(nodes):
        for period in range(2):
            reached = nx.single_source_dijkstra_path_length(graph_from(network, source, minutes[period]), source)
            assert found[source, :, period] == pytest.approx([reached.get(n, np.inf) for n in range(nodes)], abs=1e-9)
    assert km[:, :, 0] == pytest.approx(2 * found[:, :, 0], abs=1e-9)


def test_trucks_keep_off_links_that_are_closed_to_them():
    network = Network(tail=[0, 0], head=[1, 1], free_flow_minutes=[1, 5], capacity=1, trucks_allowed=[False, True])
    roads = Roads(Streets(network, Periods([0, 60])), np.zeros((1, 2)), respond=False)
    assert TruckRouter(network, roads.minutes).between([0], [1])[0].item() == 5
    assert roads.send(blank([0, 1], 0.0, 1.0)).itinerary.links.tolist() == [1]


@pytest.mark.parametrize(
    ("depart", "arrive"),
    [(-30, -20), (50, 60), (55, 70), (60, 80), (110, 122.5), (500, 505)],
)
def test_a_vehicle_changes_pace_when_the_period_ends(depart, arrive):
    edges, minutes = np.array([0.0, 60, 120, 180]), np.array([[10.0, 20, 5]])
    assert traverse(edges, minutes, ONE_LINK, float(depart))[1][0] == pytest.approx(arrive)


@given(
    st.lists(st.lists(st.floats(0, 300), min_size=4, max_size=4), min_size=1, max_size=4),
    st.floats(-50, 300),
    st.floats(0, 100),
)
def test_leaving_later_never_means_arriving_earlier(minutes, depart, delay):
    edges, links = np.array([0.0, 15, 60, 61, 200]), np.arange(len(minutes), dtype=np.int32)
    early, late = (traverse(edges, np.array(minutes), links, time)[1][-1] for time in (depart, depart + delay))
    assert depart <= early <= late + 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_a_truck_takes_the_fastest_of_all_paths_with_its_own_load_on_it(seed):
    random = np.random.default_rng(seed)
    network, periods = random_network(random, nodes=8, zones=2), Periods([0, 6, 12, 30])
    flow, depart = random.uniform(0, 90, (3, network.link_count)), random.uniform(0, 12)

    def arrival_along(links):
        roads, clock = Roads(Streets(network, periods), flow), depart
        for link in links:
            extra = np.zeros_like(flow)
            extra[periods.index(clock), link] = 2.0 * 60 / periods.minutes[periods.index(clock)]
            roads = Roads(Streets(network, periods), flow + extra)
            clock = roads.traverse(np.array([link], np.int32), clock)[1][0]
        return clock

    paths = nx.all_simple_edge_paths(graph_from(network, 0, network.free_flow_minutes), 0, 5)
    roads = Roads(Streets(network, periods), flow)
    sent = roads.send(blank([0, 5], depart, 2.0))
    assert sent.timing.arrive[-1] == pytest.approx(min(arrival_along([key for *_, key in path]) for path in paths))
    assert roads.minutes == pytest.approx(
        Roads(Streets(network, periods), flow + roads.streets.load([sent]).flow).minutes
    )
    assert roads.better_paths(sent)[1] == 0


def test_a_saving_counts_only_if_it_survives_the_move():
    # Alone, the second road takes 10.5 minutes against the 11 that the truck has, but with the truck on it 11.55.
    network = Network(tail=[0, 0], head=[1, 1], free_flow_minutes=[10, 10.5], capacity=100, b=1, power=1)
    roads = Roads(Streets(network, Periods([0, 60])), np.zeros((1, 2)))
    first = roads.send(blank([0, 1], 0.0, 10.0))
    assert roads.minutes[0] == pytest.approx([11, 10.5])
    assert roads.better_paths(first)[1] == 0
    roads.put(first)
    assert roads.better_paths(roads.drive(first.itinerary))[1] == pytest.approx(12 - 11.55)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"head": [-1]}, "head is -1"),
        ({"head": [5], "node_ids": ["a", "b"]}, "head is 5"),
        ({"capacity": 0}, "Link 1: capacity is 0.0"),
        ({"free_flow_minutes": np.nan}, "free_flow_minutes is nan"),
        ({"b": [1, 2]}, "b must be one value"),
    ],
)
def test_an_unsound_network_never_reaches_the_kernels(change, message):
    with pytest.raises(InputError, match=message):
        Network(**{"tail": [0], "head": [1], "free_flow_minutes": 1, "capacity": 1} | change)
