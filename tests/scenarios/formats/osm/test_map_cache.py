import os

import numpy as np
import pytest
from public_data import SHARED, needs_shared
from street_maps import STREET, degrees, restriction, sites, town, write_map

from cityhaul.agents import simulate
from cityhaul.agents.planning.hopeless import hopeless_customers
from cityhaul.scenarios import make_scenario, read_network
from cityhaul.scenarios.fingerprint import fingerprint
from cityhaul.scenarios.formats.osm import map_cache
from cityhaul.sim.paths import search_graph

NODES = {1: (0, 0), 2: (300, 0), 3: (300, 300, {"highway": "traffic_signals"}), 4: (0, 300), 5: (150, 340)}
NODES |= {6: (900, 0), 7: (900, 90)}
WAYS = {1: ([1, 2], STREET | {"name": "Rua Sé"}), 2: ([2, 3], STREET | {"maxweight": "12"})}
WAYS |= {3: ([3, 5, 4, 1], STREET), 4: ([1, 3], STREET), 5: ([6, 7], STREET)}
NO_LEFT = [restriction(1, 2, 2, {"restriction": "no_left_turn"})]


@pytest.fixture(autouse=True)
def reads(tmp_path, monkeypatch):
    """Each time that a map is really read."""
    monkeypatch.setenv("CITYHAUL_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(map_cache, "LEAST_BYTES", 0)
    monkeypatch.setattr(search_graph, "LEAST_CACHED_LINKS", 0)
    calls, read = [], map_cache.read_osm
    monkeypatch.setattr(map_cache, "read_osm", lambda *arguments: calls.append(1) or read(*arguments))
    return calls


def test_a_cached_map_gives_the_same_scenario_and_run(tmp_path, reads, monkeypatch):
    path = write_map(tmp_path, NODES, WAYS, NO_LEFT)
    fresh = town(path, (100, 5), {"shop": (295, 150)})
    fresh_run = simulate(fresh)
    monkeypatch.delattr(search_graph, "build_hierarchy")
    monkeypatch.delattr(search_graph, "turn_graph")
    again = town(path, (100, 5), {"shop": (295, 150)})
    assert len(reads) == 1 and fingerprint(again) == fingerprint(fresh) and again.notes == fresh.notes
    assert simulate(again).truck_links.equals(fresh_run.truck_links)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["cache", "map.osm"]


def test_an_edit_is_seen_though_size_and_date_stay(tmp_path):
    path = write_map(tmp_path, NODES, WAYS)
    before, stamp = read_network(path, junctions=False), path.stat()
    path.write_text(path.read_text("utf-8").replace('v="36"', 'v="18"'), "utf-8")
    os.utime(path, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
    assert read_network(path, junctions=False).free_flow_minutes == pytest.approx(2 * before.free_flow_minutes)


def test_settings_classes_the_area_and_the_code_each_make_a_new_entry(tmp_path, reads, monkeypatch):
    path = write_map(tmp_path, NODES, WAYS)
    classes = tmp_path / "classes.csv"
    usual = read_network(path)
    assert read_network(path, signal_seconds=50).free_flow_minutes.sum() > usual.free_flow_minutes.sum()
    for capacity in (111, 222):
        classes.write_text(f"highway,lane_capacity\nresidential,{capacity}\n")
        assert read_network(path, road_classes=str(classes)).capacity.max() == capacity
    links = []
    for north in (100, 400):
        outline = [list(degrees(*corner)) for corner in ((200, -50), (400, -50), (400, north), (200, north))]
        settings = {"network.area": "part", "areas": [{"name": "part", "outline": outline}]}
        links.append(make_scenario(path, settings=settings).network.link_count)
    assert links[0] < links[1] and len(reads) == 6
    monkeypatch.setattr(map_cache, "code_key", lambda *_: "a later release")
    read_network(path)
    assert len(reads) == 7


def test_graphs_of_other_turns_are_kept_apart(tmp_path):
    minutes = []
    for relations in ((), NO_LEFT):
        run = simulate(town(write_map(tmp_path, NODES, WAYS, relations), (250, 0), {"shop": (300, 50)}))
        minutes.append(run.stops["arrive"].iloc[1])
    assert minutes[0] < minutes[1]


@needs_shared
def test_a_real_map_comes_back_whole(reads):
    fresh, again = (make_scenario(SHARED / "data/osm/Helsinki.osm.pbf") for _ in range(2))
    assert len(reads) == 1 and fingerprint(again) == fingerprint(fresh) and again.notes == fresh.notes
    assert again.network.link_ids.dtype == fresh.network.link_ids.dtype
    assert np.array_equal(again.network.node_ids, fresh.network.node_ids)


def test_cached_answers_follow_the_customers_and_the_made_up_demand(tmp_path, monkeypatch):
    path = write_map(tmp_path, NODES, WAYS)

    def answers():
        found = []
        for latest, seed in (("12:30", 1), ("11:00", 1), ("11:00", 2)):
            settings = {"generate.trips_per_hour": 100, "generate.seed": seed}
            scenario = town(path, (0, 0), sites({"shop": (300, 0)}, latest=latest), settings=settings)
            found.append((hopeless_customers(scenario), fingerprint(scenario)))
        return found

    first, second = answers(), answers()
    monkeypatch.setattr(search_graph, "LEAST_CACHED_LINKS", 10**9)
    assert first == second == answers() and [len(lines) for lines, _ in first] == [0, 1, 1]
