"""Paths with turns, against searches and networks that spell every turn out."""

import heapq
import itertools
import math

import numpy as np
import pandas as pd
import pytest
from towns import blank_itinerary

from cityhaul.scenarios import read_network
from cityhaul.sim import Network, Periods, Trips, assign
from cityhaul.sim.driving.loaded_roads import LoadedRoads
from cityhaul.sim.driving.road_rules import RoadRules
from cityhaul.sim.paths.skims import Skimmer

U_TURN = 0.5
SIDE = 4


def grid(random, local_share=0.0):
    cells = list(itertools.product(range(SIDE), repeat=2))
    ends = [(a, b) for (a, p), (b, q) in itertools.permutations(enumerate(cells), 2) if math.dist(p, q) == 1]
    links = pd.DataFrame(ends, columns=["from_node", "to_node"])
    links = links.assign(link=links.index, free_flow_minutes=random.uniform(1, 3, len(ends)), capacity=300.0)
    if local_share:
        inner = {node for node, (x, y) in enumerate(cells) if 0 < x < SIDE - 1 and 0 < y < SIDE - 1}
        links["osm_tags"] = ["access=destination" if inner & set(pair) else "" for pair in ends]
    return links


def random_turns(random, links, longest):
    """Times for half of the turns, from few values so that paths repeat them; and forbidden runs of links."""
    onward = {a: links.index[links["from_node"] == links["to_node"][a]].tolist() for a in links.index}
    minutes = {(a, b): random.choice([0.2, 1.0]) for a in onward for b in onward[a] if random.random() < 0.5}
    forbidden = set()
    for _ in range(14):
        run = [int(random.integers(len(links)))]
        for _ in range(random.integers(1, longest)):
            run.append(int(random.choice(onward[run[-1]])))
        forbidden.add(tuple(run))
    rows = [(a, "", b, time, None) for (a, b), time in minutes.items() if (a, b) not in forbidden]
    rows += [(run[0], " > ".join(map(str, run[1:-1])), run[-1], None, "no") for run in forbidden]
    for a in onward:
        for b in onward[a]:
            minutes.setdefault((a, b), U_TURN * (links["to_node"][b] == links["from_node"][a]))
    return minutes, forbidden, pd.DataFrame(rows, columns=["from_link", "via", "to_link", "minutes", "allowed"])


def least_minutes(links, minutes, forbidden, source):
    """By Dijkstra over the last three links driven, and whether an open road has been left for a local one."""
    tail, head, time = (links[name].tolist() for name in ("from_node", "to_node", "free_flow_minutes"))
    local = (links["osm_tags"] != "").tolist() if "osm_tags" in links else [False] * len(links)
    queue = [(time[link], (link,), not local[link], False) for link in links.index if tail[link] == source]
    heapq.heapify(queue)
    seen, least = set(), {source: 0.0}
    while queue:
        cost, *state = heapq.heappop(queue)
        if tuple(state) in seen:
            continue
        seen.add(tuple(state))
        run, was_open, has_left = state
        least.setdefault(head[run[-1]], cost)
        for link in (link for link in range(len(tail)) if tail[link] == head[run[-1]]):
            longer = (*run, link)
            if not any(longer[start:] in forbidden for start in range(len(run))) and (local[link] or not has_left):
                step = minutes[run[-1], link] + time[link]
                heapq.heappush(queue, (cost + step, longer[-3:], was_open or not local[link], was_open and local[link]))
    return least


@pytest.mark.parametrize("seed", range(12))
def test_skims_and_the_trucks_search_obey_every_restriction(seed):
    random = np.random.default_rng(seed)
    with_local_roads = seed % 3 == 0
    links = grid(random, with_local_roads)
    minutes, forbidden, table = random_turns(random, links, longest=4)
    if with_local_roads:  # so that the open ring stays whole
        forbidden, table = set(), table[table["allowed"].isna()]
        minutes |= {pair: U_TURN * (links["to_node"][pair[1]] == links["from_node"][pair[0]]) for pair in minutes}
        minutes |= {(row.from_link, row.to_link): row.minutes for row in table.itertuples()}
    network = read_network(links, turns=table)
    nodes = network.node_index.find(range(SIDE**2))
    skim = Skimmer(network, network.free_flow_minutes[None]).between(nodes)[0][:, :, 0]
    roads = LoadedRoads(RoadRules(network, Periods([0, 600])), np.zeros((1, network.link_count)))
    for source in range(0, SIDE**2, 5):
        least = least_minutes(links, minutes, forbidden, source)
        expected = [least.get(target, math.inf) for target in range(SIDE**2)]
        assert skim[source] == pytest.approx(expected)
        for target in least:
            drive = roads.copy().send(blank_itinerary([nodes[source], nodes[target]], 0.0, 0.0))
            assert drive.timing.arrive[-1] == pytest.approx(least[target])


def expanded_by_hand(links, minutes, forbidden):
    """Node n stays a zone. Link a runs from node N + 2a to the next, and each turn is a link."""
    first = SIDE**2
    rows = [(first + 2 * a, first + 2 * a + 1, time, 0.15) for a, time in enumerate(links["free_flow_minutes"])]
    rows += [(first + 2 * a + 1, first + 2 * b, time, 0) for (a, b), time in minutes.items() if (a, b) not in forbidden]
    rows += [(node, first + 2 * a, 0, 0) for a, node in enumerate(links["from_node"])]
    rows += [(first + 2 * a + 1, node, 0, 0) for a, node in enumerate(links["to_node"])]
    tail, head, time, b = zip(*rows, strict=True)
    through = np.arange(first + 2 * len(links)) >= first
    return Network(tail=tail, head=head, free_flow_minutes=time, capacity=300, b=b, through=through)


@pytest.mark.parametrize("seed", range(4))
def test_assignment_matches_a_network_expanded_by_hand(seed):
    random = np.random.default_rng(seed)
    links = grid(random)
    minutes, forbidden, table = random_turns(random, links, longest=2)
    network = read_network(links, turns=table)
    origin, destination = np.nonzero(~np.eye(SIDE**2, dtype=bool))
    cars = random.uniform(0, 60, len(origin))
    nodes = network.node_index.find(range(SIDE**2))
    ours = assign(network, Trips(nodes[origin], nodes[destination], cars), gap=1e-10)
    theirs = assign(expanded_by_hand(links, minutes, forbidden), Trips(origin, destination, cars), gap=1e-10)
    assert ours.converged and theirs.converged and ours.iterations > 2
    assert ours.objective == pytest.approx(theirs.objective, rel=1e-9)
    assert ours.flow == pytest.approx(theirs.flow[: len(links)], abs=0.01)


def test_a_path_that_must_drive_a_link_twice_loads_it_twice():
    """1 > 2 > 3 is forbidden, so cars either circle back into 2 by 4, or take the slow link 5."""
    links = pd.DataFrame(
        [("A", "B", 1, 0), ("B", "C", 1, 1), ("C", "D", 1, 0), ("C", "B", 1, 0), ("A", "D", 9.0, 0)],
        columns=["from_node", "to_node", "free_flow_minutes", "b"],
    ).assign(capacity=100, power=1)
    turns = pd.DataFrame({"from_link": [1], "via": [2], "to_link": [3], "allowed": ["no"]})
    network = read_network(links, turns=turns, u_turn_seconds=0)
    a, d = network.node_index.find("AD")
    # Circling takes 3 + 2 × (1 + 2x / 100) minutes, which is 9 at x = 100.
    assert assign(network, Trips([a], [d], [250]), gap=1e-10).flow == pytest.approx([100, 200, 100, 100, 150])


@pytest.mark.parametrize("seed", range(3))
def test_skims_that_keep_only_the_sites_part_are_the_same_for_any_nodes(seed):
    random = np.random.default_rng(seed)
    links = grid(random)
    minutes, forbidden, table = random_turns(random, links, longest=3)
    network = read_network(links, turns=table)
    nodes = network.node_index.find(range(SIDE**2)).astype(np.int32)
    sites = [0, 6, 13]
    skimmer = Skimmer(network, np.tile(network.free_flow_minutes, (2, 1)), sites=nodes[sites])
    assert len(skimmer.graph.excerpt(nodes[sites]).arcs) < len(skimmer.graph.hierarchy.arc_tail)
    for asked in (sites, [2, 6, 9]):
        least = [least_minutes(links, minutes, forbidden, source) for source in asked]
        expected = [[row.get(target, math.inf) for target in asked] for row in least]
        assert skimmer.between(nodes[asked])[0][:, :, 0] == pytest.approx(np.array(expected))
