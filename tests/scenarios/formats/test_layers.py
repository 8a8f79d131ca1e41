"""Networks and sites as GIS layers."""

import json
import struct
import sys
from dataclasses import replace

import numpy as np
import pytest
from public_data import SHARED, needs_shared
from pyogrio import raw
from pyproj import Transformer

from cityhaul.agents import simulate
from cityhaul.scenarios import InputWarning, make_scenario, read_network
from cityhaul.sim import Trips, assign

pytestmark = pytest.mark.filterwarnings("error::cityhaul.scenarios.InputWarning", "ignore:'crs' was not provided")
UTM = "EPSG:32631"
CORNERS = [(500_000, 0), (501_000, 0), (501_000, 2000)]  # on the zone's central meridian, 3° east
LINES = [CORNERS[:2], CORNERS[1:]]
VALUES = {"DIR": [0, 1], "SPEED_KMH": [30, 60], "CAPACITY": [900, 1800]}
MINUTES = pytest.approx([2, 2, 2], rel=0.01)  # the map's scale is not quite 1


@pytest.fixture
def layer(tmp_path):
    def layer(name, shapes, fields, crs=UTM, **options):
        is_line = isinstance(shapes[0], list)
        packed = [
            struct.pack(f"<BII{2 * len(shape)}d", 1, 2, len(shape), *np.ravel(shape))
            if is_line
            else struct.pack("<BIdd", 1, 1, *shape)
            for shape in shapes
        ]
        columns = [np.array(values, object if isinstance(values[0], str) else None) for values in fields.values()]
        kind = "LineString" if is_line else "Point"
        raw.write(
            tmp_path / name, np.array(packed, object), columns, list(fields), geometry_type=kind, crs=crs, **options
        )
        return tmp_path / name

    return layer


@pytest.mark.parametrize("name", ["roads.shp", "roads.gpkg", "roads.geojson"])
def test_lines_with_no_node_ids_are_joined_at_their_ends_and_measured(layer, name):
    network = read_network(layer(name, LINES, VALUES))
    assert (network.tail.tolist(), network.head.tolist()) == ([0, 1, 1], [1, 2, 0])
    assert network.free_flow_minutes == MINUTES and network.capacity.tolist() == [900, 1800, 900]
    assert network.coordinates.tolist() == list(map(list, CORNERS))


def test_node_ids_that_are_all_0_were_never_filled_in(layer):
    network = read_network(layer("roads.gpkg", LINES, VALUES | {"FNODE": [0, 0], "TNODE": [0, 0]}))
    assert (network.tail.tolist(), network.head.tolist()) == ([0, 1, 1], [1, 2, 0])


def test_road_classes_do_not_hide_speeds_under_an_unknown_header(layer):
    roads = layer("roads.gpkg", LINES, {"DIR": [0, 1], "VMAX": [30, 60], "fclass": ["primary"] * 2})
    with pytest.warns(InputWarning, match='no column gives speed or capacity, so the road classes do, and "VMAX"'):
        read_network(roads)
    named = make_scenario(roads, settings={"columns.links": {"speed": "VMAX (km/h)"}})
    assert named.network.free_flow_minutes == MINUTES


def test_a_line_is_never_a_total(layer):
    assert read_network(layer("roads.gpkg", LINES, {"NAME": ["Marne", "Somme"]} | VALUES)).link_count == 3


def test_without_a_prj_the_system_is_degrees_if_it_looks_so_and_else_must_be_named(layer, problems):
    in_degrees = Transformer.from_crs(UTM, "EPSG:4326", always_xy=True)
    lines = [[in_degrees.transform(*point) for point in line] for line in LINES]
    assert read_network(layer("degrees.shp", lines, VALUES, crs=None)).free_flow_minutes == MINUTES
    metres = layer("metres.shp", LINES, VALUES, crs=None)
    assert "network.crs" in problems(read_network, metres)
    assert read_network(metres, crs=UTM).free_flow_minutes == MINUTES


def test_a_packages_layer_of_nodes_names_the_ends_and_the_centroids(layer):
    layer("model.gpkg", CORNERS, {"N": [10, 20, 30], "is_centroid": [1, 0, 0]}, layer="nodes")
    network = read_network(layer("model.gpkg", LINES, VALUES, layer="roads"))
    assert network.node_ids[network.tail].tolist() == [10, 20, 20] and network.through.tolist() == [False, True, True]


def test_blanks_are_those_of_the_road_class_that_the_files_code_stands_for(layer):
    file = layer("roads.shp", LINES, {"A": [5, 6], "B": [6, 7], "DIR": [1, 1], "FACTYPE": [8, 1], "LANES": [0, 3]})
    with pytest.warns(InputWarning, match="link_types"):
        read_network(file)
    network = read_network(file, link_types={"8": "residential", "1": "motorway"})
    assert network.capacity.tolist() == [500, 6000] and network.node_ids.tolist() == [5, 6, 7]
    assert network.free_flow_minutes == pytest.approx([2, 1.2], rel=0.01)


def test_a_layer_that_gives_no_directions_says_so(layer):
    with pytest.warns(InputWarning, match="every link is one-way"):
        read_network(layer("roads.shp", LINES, {"SPEED_KMH": [30, 60], "CAPACITY": [900, 900]}))


@pytest.mark.parametrize("name", ["shops.shp", "shops.gpkg", "shops.geojson"])
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_sites_are_points_in_any_system(layer, name, crs):
    roads = layer("roads.shp", LINES, VALUES | {"DIR": [0, 0]})
    points = [Transformer.from_crs(UTM, crs, always_xy=True).transform(x + 30, y) for x, y in CORNERS[:0:-1]]
    shops = layer(name, points, {"Name": ["Café", "Bar"], "Weight_kg": [5.5, 7]}, crs=crs)
    customers = make_scenario(roads, depots=layer("yard.shp", CORNERS[:1], {"id": ["yard"]}), customers=shops).customers
    assert customers[["id", "node", "demand"]].to_numpy().tolist() == [["Café", 3, 5.5], ["Bar", 2, 7]]
    assert customers["snap_metres"].tolist() == pytest.approx([30, 30], abs=0.5)


@pytest.mark.parametrize(
    ("properties", "order"), [(lambda at: {"node_id": 3 - at}, [3, 2, 1]), (lambda at: {}, [1, 2, 3])]
)
def test_a_features_own_id_is_the_last_resort(write, properties, order):
    features = [
        {
            "type": "Feature",
            "id": at + 1,
            "properties": properties(at),
            "geometry": {"type": "Point", "coordinates": [at, 0]},
        }
        for at in range(3)
    ]
    nodes = write("nodes.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    network = read_network(write("links.csv", "from,to,minutes,capacity\n1,2,1,9\n2,3,1,9\n"), nodes)
    assert network.node_ids[np.argsort(network.coordinates[:, 0])].tolist() == order


def test_what_is_missing_or_damaged_is_named(layer, problems, monkeypatch):
    file = layer("roads.shp", LINES, VALUES)
    file.with_suffix(".dbf").unlink()
    assert "needs roads.dbf beside it" in problems(read_network, file)
    file.write_text("from,to\n")
    assert "this is not a .shp file" in problems(read_network, file)
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    assert "pip install pyogrio" in problems(read_network, file)


@needs_shared
def test_roanoke_is_the_same_city_as_gmns_and_as_a_shapefile():
    """The shapefile has posted speeds, where GMNS has the agency's free-flow ones, which are mostly 3 mph higher."""
    classes = (
        "road motorway motorway primary primary secondary tertiary tertiary residential ramp ramp centroid centroid"
    )
    common = {
        "network.first_through_node": 1000,
        "network.length_unit": "mi",
        "day": {"end": "10:00", "period_minutes": 240},
        "generate": {"zones": str(SHARED / "data/gmns/roanoke/zones.csv"), "trips_per_hour": 30_000, "shops": 10},
        "columns.zones.id": "Z",
        "equilibrium.car_gap": 1e-4,
        "traffic.sampled_cars": 100,
    }
    own = {
        "network.link_types": {str(code): name for code, name in enumerate(classes.split())},
        "columns.links": {"length": "DISTANCE", "link": "", "direction": ""},
    }
    with pytest.warns(InputWarning, match="each row was read as one direction|were left out"):
        gmns = make_scenario(
            SHARED / "data/gmns/roanoke", settings=common | {"network.link_types.unknown_type": "road"}
        )
    layer = make_scenario(SHARED / "data/shapefile/roanoke/links.shp", settings=common | own)
    one, other = gmns.network, layer.network
    shared = slice(one.link_count)  # the shapefile ends with 13 footpaths, which it does not mark as such
    for end in ("tail", "head"):
        assert (one.node_ids[getattr(one, end)] == other.node_ids[getattr(other, end)][shared]).all()
    assert one.length_km == pytest.approx(other.length_km[shared]) and (one.capacity == other.capacity[shared]).all()
    posted = raw.read(SHARED / "data/shapefile/roanoke/links.shp", columns=["POST_SPD"])[3][0]
    minutes = 60 * other.length_km[posted > 0] / (1.609344 * posted[posted > 0])
    assert other.free_flow_minutes[posted > 0] == pytest.approx(minutes)
    assert all(run.converged and run.unserved.empty for run in map(simulate, (gmns, layer)))

    # As they are read, the two differ by what the manual says.
    by_gmns, by_layer = (assign(city.network, city.trips[0], gap=1e-6).flow for city in (gmns, layer))
    assert np.corrcoef(by_gmns, by_layer[shared])[0, 1] == pytest.approx(0.966, abs=0.002)
    assert by_layer @ other.length_km / (by_gmns @ one.length_km) == pytest.approx(0.97, abs=0.005)
    assert np.median(other.free_flow_minutes[shared] / one.free_flow_minutes) == pytest.approx(1.12, abs=0.005)

    # At the same speeds, and with the footpaths too slow to use, the same cars load both alike.
    at_same_speeds = replace(other, free_flow_minutes=np.r_[one.free_flow_minutes, [1e6] * 13])
    trips = gmns.trips[0]
    ends = (other.node_index.find(one.node_ids[end]) for end in (trips.origin, trips.destination))
    flows = assign(one, trips, gap=1e-8), assign(at_same_speeds, Trips(*ends, trips.cars), gap=1e-8)
    assert flows[0].objective == pytest.approx(flows[1].objective, rel=1e-7)
