"""Inputs that are odd but sound run; those that are not are stopped."""

import csv

import pytest

from cityhaul.agents import simulate
from cityhaul.analysis import open_run, save_run
from cityhaul.scenarios import InputWarning, read_network

QUICK = {"day.end": "10:00", "traffic.sampled_cars": 5}


def test_free_constant_parallel_looping_and_dead_end_links_are_ordinary(town):
    links = (
        "from,to,minutes,capacity,b,power\n1,2,0,,0.15,4\n2,1,3,0,0,0\n2,3,10,100,1,1\n2,3,10,300,1,1\n3,2,1,9,0,0\n"
    )
    run = simulate(
        town(QUICK | {"network.nodes": None}, links=links + "2,2,1,9,1,1\n3,4,1,9,1,1\n", customers="id,node\n")
    )
    first = run.links[run.links["period_start"] == 360]
    assert first["cars"].tolist() == pytest.approx([100, 0, 25, 75, 0, 0, 0])
    assert first["minutes"].tolist() == pytest.approx([0, 3, 12.5, 12.5, 1, 1, 1])


@pytest.mark.parametrize("capacity", ["0", ""])
def test_a_link_that_needs_a_capacity(write, problems, capacity):
    message = problems(read_network, write("l.csv", f"link,from,to,minutes,capacity\nMain,1,2,5,{capacity}\n"))
    assert "l.csv, row 2" in message and "link Main" in message and "To close a link, delete its row" in message


@pytest.mark.parametrize("timing", ["free_flow_time\n1,2,900,2640,1", "speed_kmh\n1,2,900,1320,48"])
def test_feet_declared_as_miles(write, problems, timing):
    path = write("l.csv", f"from,to,capacity,length,{timing}\n")
    assert 'The likely unit is ft: set network.length_unit = "ft"' in problems(read_network, path, length_unit="mi")
    assert read_network(path, length_unit="ft").length_km[0] == pytest.approx(float(timing.split(",")[3]) * 0.0003048)


def test_metres_under_a_header_that_says_kilometres(write):
    with pytest.warns(InputWarning, match="the typical link is 240 km long"):
        read_network(write("l.csv", "from,to,capacity,length_km,speed_kmh\n1,2,900,240,50\n"))


@pytest.mark.filterwarnings("error")
def test_a_time_that_overflows(write, problems):
    path = write("l.csv", "from,to,capacity,length_km,speed_kmh\n1,2,900,1,1e-320\n")
    assert "Link 1: free_flow_minutes is inf" in problems(read_network, path)


def test_demands_that_add_up_to_the_capacity_fit(town):
    customers = "id,node,demand\na,2,0.1\nb,3,0.25\n"
    run = simulate(town(QUICK, customers=customers, fleet="depot,count,capacity\nyard,1,0.35\n"))
    assert run.unserved.empty and sorted(run.stops["quantity"]) == [0, 0, 0.1, 0.25]


def test_hopeless_customers_are_listed_and_the_rest_planned(town):
    links = "from,to,minutes,capacity\n1,2,10,999\n2,1,10,999\n2,3,5,999\n"
    customers = "id,node,demand,latest\nhuge,2,99,\ntrapped,3,1,\nearly,2,1,6:05\nx,2,4,\ny,2,4,\n"
    run = simulate(town(QUICK, links=links, customers=customers, fleet="depot,count,capacity\nyard,1,5\n"))
    reasons = dict(run.unserved[["customer", "reason"]].to_numpy())
    assert set(reasons) - {"x", "y"} == {"huge", "trapped", "early"} and len(set(reasons.values())) == 4
    assert len(run.stops.query("kind == 'customer'")) == 1


@pytest.mark.parametrize(("customers", "served"), [("a,3\nb,3\nhere,1\n", 3), ("", 0)])
@pytest.mark.parametrize("trips", [None, "trips.csv"])
def test_shared_nodes_no_customers_and_no_cars(town, customers, served, trips):
    run = simulate(town(QUICK | {"traffic.trips": trips}, customers=f"id,node\n{customers}"))
    assert run.converged and (run.stops["kind"] == "customer").sum() == served


def test_names_stay_text_in_tables(town, tmp_path):
    """The pages' own tests show the same in a browser."""
    names = ["=SUM(A1)", "</script><b>", "@x", "-1+1"]
    run = simulate(town(QUICK, customers="id,node\n" + "".join(f"{name},3\n" for name in names)))
    save_run(run, tmp_path / "run", pages=False)
    for path in (tmp_path / "run").rglob("*.csv"):
        assert not [
            cell for row in csv.reader(path.read_text().splitlines()) for cell in row if cell in names[::2] + names[3:]
        ]
    assert set(open_run(tmp_path / "run").stops["site"]) == {"yard", *names}


def test_trips_with_no_path(town, problems):
    links, trips = "from,to,minutes,capacity\n1,2,1,99\n2,1,1,99\n2,3,1,99\n", "o,d,cars\n3,1,7\n3,2,0.5\n1,2,4\n"
    assert "trips.csv: 7.5 trips an hour have no path: 3 to 1, 3 to 2" in problems(town, links=links, trips=trips)
    with pytest.warns(InputWarning, match="7.5 trips an hour have no path, and were dropped"):
        assert town({"traffic.drop_unreachable": True}, links=links, trips=trips).trips[0].cars.tolist() == [4]
