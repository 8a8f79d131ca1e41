"""The instance formats, and `cityhaul route`."""

import json
import re
from math import sqrt

import pytest
from public_data import SHARED, needs_shared
from typer.testing import CliRunner

from cityhaul.cli.app import app
from cityhaul.scenarios import InputError, read_instance
from cityhaul.sim.routing import Stop, Tour, route, schedule, tour_cost

SOLOMON = """tiny

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME  DUE DATE  SERVICE TIME
  0  0  0  0   0  100  0
  1  3  4  5  20   30  2
  2  2  2  5   0   10  2
"""
CORDEAU = "2 1 2 2\n0 10\n0 10\n1 1 1 0 4 1 2 1 2\n2 53 4 0 4 1 2 1 2\n3 0 0 0 0 0 0\n4 50 0 0 0 0 0\n"
SPLIT = "1 10\n15\n0 0\n2 2\n"
VRPLIB = """NAME : tiny
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 3 4
3 2 2
DEMAND_SECTION
1 0
2 6
3 6
DEPOT_SECTION
1
-1
EOF
"""
DABIA = {
    "capacity": 10,
    "demands": [0, 1, 0],
    "service_times": [0, 5, 0],
    "time_windows": [[0, 100], [0, 20], [0, 100]],
    "distances": [[0, 10, 0], [999, 0, 20], [0, 0, 0]],
    "clusters": [[0, 0, 0], [0, 0, 1], [0, 0, 0]],
    "cluster_speeds": [[1, 1], [1, 4]],
    "speed_zones": [[0, 25], [25, 100]],
}


def written(folder, text, encoding="utf-8"):
    (folder / "instance.txt").write_bytes(text.encode(encoding))
    return folder / "instance.txt"


@pytest.mark.parametrize(
    "text, cost, tours",
    [
        (SOLOMON, 2.8 + 2.2 + 5, [(0, [2, 1])]),
        (CORDEAU, 2 * sqrt(2) + 10, [(3, [1]), (4, [2])]),
        (SPLIT, 12, [(0, [1]), (0, [1])]),
        (VRPLIB, 16, [(1, [2]), (1, [3])]),
        (json.dumps(DABIA), 10 + 5 + 5, [(0, [1])]),
    ],
    ids=["solomon", "cordeau", "split", "vrplib", "dabia"],
)
def test_the_command_tells_the_format_and_numbers_sites_as_the_file_does(tmp_path, text, cost, tours):
    result = CliRunner().invoke(app, ["route", str(written(tmp_path, text)), "--iterations", "200", "--json"])
    answer = json.loads(result.stdout)
    assert result.exit_code == 0 and answer["cost"] == pytest.approx(cost)
    assert sorted((tour["depot"], [stop["customer"] for stop in tour["stops"]]) for tour in answer["routes"]) == tours


def test_the_command_lists_those_left_out_and_refuses_bad_input(tmp_path):
    path = str(written(tmp_path, VRPLIB.replace("3 6", "3 11")))
    result = CliRunner().invoke(app, ["route", path, "--seconds", "0.01"])
    assert result.exit_code == 0 and "Customer 3 lacks 11. Its demand of 11 is more than" in result.stdout
    for arguments in (
        [path, "--format", "solomon"],
        [path, "--format", "xml"],
        [path, "--seconds", "-1"],
        [path + "x"],
    ):
        result = CliRunner().invoke(app, ["route", *arguments])
        assert result.exit_code == 2 and result.stderr.startswith("error: ")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows_read_the_same(tmp_path, encoding):
    path = written(tmp_path, CORDEAU.replace("\n", "\r\n"), encoding)
    assert route(read_instance(path).problem).cost == pytest.approx(2 * sqrt(2) + 10)


@pytest.mark.parametrize(
    "text, words",
    [
        ("", "it is empty"),
        ("hello", "format cannot be told"),
        (SOLOMON.replace("20   30", "40   30"), "line 10: the window ends at 30"),
        (SOLOMON.replace("  2  2  2", "  1  2  2"), "line 11: site 1 is already on line 10"),
        (SOLOMON.replace("3  4", "3,5  4"), 'line 10: "3,5" is not a number'),
        (CORDEAU.replace("2 1 2 2", "1 1 2 2"), "line 1: the type is 1"),
        (CORDEAU.rsplit("\n", 2)[0], "need 6 more lines, but 5 follow"),
        (SPLIT.replace("15", "-15"), "line 2: the demand is -15"),
        (VRPLIB.replace("3 6\n", ""), "DEMAND_SECTION needs 3 rows"),
        (VRPLIB.replace("2 6\n3 6", "3 6\n2 6"), "line 12: row 2 of DEMAND_SECTION is numbered 3"),
        (VRPLIB.replace("EOF", "BACKHAUL_SECTION\n1 0"), "BACKHAUL is not supported"),
        (json.dumps(DABIA | {"service_times": [0]}), '"service_times" must hold 3 numbers'),
        (json.dumps(DABIA)[:-9], "not valid JSON"),
    ],
    ids=range(13),
)
def test_a_fault_is_named_with_its_file_and_place(tmp_path, text, words):
    with pytest.raises(InputError, match=f"instance.txt.*{words}"):
        read_instance(written(tmp_path, text))


@needs_shared
@pytest.mark.parametrize(
    "name, unit",
    [
        ("solomon/RC203.txt", 1),
        ("vrplib/X-n101-k25.vrp", 1),
        ("vrplib/RC1_10_1.vrp", 1),
        ("vrplib/PR11A.vrp", 0.001),
        ("vrplib/X115-HVRP.vrp", 100),
        ("vrplib/SDVRPTW/PR04.vrp", 0.001),
        ("vrplib/MTVRPTWR/R205R0.25.vrp", 0.1),
        ("vrplib/PCVRPTW/C1_10_4.vrp", 0.1),
    ],
)
def test_published_solutions_have_their_published_costs(name, unit):
    path = SHARED / "data" / name
    problem, solution = read_instance(path).problem, path.with_suffix(".sol").read_text()
    types = [index for index, truck in enumerate(problem.fleet) for _ in range(truck.count)]
    at_site = {customer.site: index for index, customer in enumerate(problem.customers)}
    cost = sum(customer.miss_cost or 0 for customer in problem.customers)
    for vehicle, sites in re.findall(r"#(\d+): *(\d[\d ]*)", solution):
        customers = [at_site.get(int(site)) for site in sites.split()]  # the depot is a reload
        stops = tuple(Stop(at, 0 if at is None else problem.customers[at].demand, 0, 0, 0) for at in customers)
        cost -= sum(problem.customers[at].miss_cost or 0 for at in customers if at is not None)
        tour = schedule(problem, Tour(types[int(vehicle) - 1], 0, stops, 0, 0, 0))
        assert tour is not None
        cost += tour_cost(problem, tour)
    assert cost / unit == pytest.approx(float(re.search(r"Cost:? *([\d.]+)", solution)[1]), abs=0.005)


@pytest.mark.parametrize(
    "sections, cost, stops",
    [
        ("VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2\nVEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 3\n2", 15.656, [3]),
        ("VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 2", 10, [1]),
        ("PRIZE_SECTION\n1 0\n2 9\n3 7", 15, [1]),
        ("RELEASE_TIME_SECTION\n1 0\n2 96\n3 0\nTIME_WINDOW_SECTION\n1 0 200\n2 0 100\n3 0 100", 5.6, [1]),
    ],
)
def test_reloads_allowed_clients_prizes_and_releases(tmp_path, sections, cost, stops):
    text = VRPLIB.replace("CAPACITY", "VEHICLES : 2\nCAPACITY").replace("DEPOT_SECTION", f"{sections}\nDEPOT_SECTION")
    result = CliRunner().invoke(app, ["route", str(written(tmp_path, text)), "--iterations", "200", "--json"])
    plan = json.loads(result.stdout)
    assert plan["cost"] == pytest.approx(cost) and [len(tour["stops"]) for tour in plan["routes"]] == stops
