"""A fleet with a row for each truck."""

import warnings
from math import inf

import pytest

from cityhaul.agents import simulate
from cityhaul.agents.planning.carrier_inputs import CarrierInputs
from cityhaul.analysis import open_run, save_run

pytestmark = pytest.mark.filterwarnings("error")
ORDERS = "id,node,demand\n" + "".join(f"shop {number},3,4\n" for number in range(5))


def test_listed_trucks_go_out_under_their_names_and_no_others_do(town, tmp_path):
    scenario = town({"day.end": "08:00"}, customers=ORDERS, fleet="Reg. No,Capacity\n007,5\n12,8\n=A1,5\n")
    assert [kind.count for kind in CarrierInputs(scenario, "carrier").terms.fleet] == [2, 1]
    save_run(simulate(scenario), tmp_path / "run", pages=False)
    run = open_run(tmp_path / "run")
    assert dict(run.trucks[["truck", "quantity"]].to_numpy().tolist()) == {"007": 4, "12": 8, "=A1": 4}
    assert len(run.unserved) == 1


def test_an_id_with_a_count_numbers_its_trucks_and_a_count_of_0_stays_at_home(town):
    scenario = town({"day.end": "08:00"}, customers=ORDERS, fleet="id,count,capacity\nvan,2,4\nspare,0,20\nbig,,8\n")
    assert sorted(simulate(scenario).trucks["truck"]) == ["big", "van #1", "van #2"]


@pytest.mark.parametrize(
    ("fleet", "counts"),
    [
        ("Vehicle,depot,count\nVan,yard,3\nLorry,yard,1\n", [3, 1]),
        ("id,depot,count\nvan,yard,3\nvan,yard,1\n", [3, 1]),
        ("Vehicle,depot\nVan,yard\nVan,yard\n", [inf, inf]),
    ],
)
def test_the_names_of_types_are_not_those_of_trucks(town, fleet, counts):
    warnings.filterwarnings("ignore", '.*"Vehicle" was not read')
    assert town(fleet=fleet).fleet[["id", "count"]].to_dict("list") == {"id": ["", ""], "count": counts}


def test_a_truck_cannot_be_listed_twice(town, problems):
    assert 'row 3: id "A1" (under "Plate") is already in row 2' in problems(town, fleet="Plate\nA1\nA1\n")


def test_with_several_depots_each_truck_needs_one(town, problems):
    tables = {"depots": "id,node\nyard,1\nquay,2\n", "fleet": "Plate,Capacity,Standort\nA1,5,quay\n"}
    assert problems(town, customers=ORDERS, **tables).endswith('depot = "Standort"')


@pytest.mark.parametrize(
    "fleet",
    [
        "Plate,Payload,Fuel card\nA1,10,Shell\nA2,20,Total\nA3,15,Esso\n",
        "Plate,Payload,Notes\nA1,10,\nA2,10,\nA3,20,overall length 9 m\n",
        "Type,Count,Payload\nvan,1,10\nrigid,2,20\nAll,3,\n",
    ],
)
def test_a_total_is_known_by_its_name_and_not_by_a_remark(town, fleet):
    assert town(customers=ORDERS, fleet=fleet).fleet["count"].sum() == 3


@pytest.mark.parametrize(("header", "column"), [("GVW (kg)", "tonnes"), ("Height (mm)", "height_metres")])
def test_a_size_in_a_small_unit_may_run_to_thousands(town, problems, header, column):
    assert town(fleet=f'count,{header}\n1,"3,500.0"\n').fleet[column].tolist() == pytest.approx([3.5])
    assert "could be a fraction or thousands. Write 3500," in problems(town, fleet=f'count,{header}\n1,"3,500"\n')


@pytest.mark.parametrize(
    ("table", "column", "header", "expected"),
    [
        ("fleet", "co2_kg_per_km", "CO2 (g/km)", 0.12),
        ("fleet", "co2_kg_per_km", "CO2 g per mile", 0.12 / 1.609344),
        ("fleet", "cost_per_hour", "Wage (£/min)", 7200),
        ("fleet", "cost_per_hour", "Wage (£)", 120),
        ("fleet", "cost_per_hour", "Hourly cost £s", 120),
        ("fleet", "cost_per_hour", "Hourly rate min", 120),
        ("fleet", "cost_per_hour", "Wage per min", 7200),
        ("fleet", "cost_per_hour", "Cost per 15 min", 480),
        ("fleet", "cost_per_km", "Cost per 100 km", 1.2),
        ("fleet", "cost_per_km", "Fuel (€/100km)", 1.2),
        ("fleet", "co2_kg_per_km", "g CO2 per km", 0.12),
        ("fleet", "co2_kg_per_km", "Emits (grams CO2e/km)", 0.12),
        ("fleet", "co2_kg_per_km", "co2_kg_per_100km", 1.2),
        ("customers", "late_cost_per_minute", "Penalty (€/h)", 2),
        ("customers", "late_cost_per_minute", "Penalty per 15 min", 8),
        ("customers", "service_minutes", "Service minute(s)", 120),
        ("customers", "service_minutes", "Min stop time(s)", 2),
        ("customers", "service_minutes_per_unit", "Minutes per pallet(s)", 120),
        ("customers", "service_minutes_per_unit", "Seconds per case", 2),
        ("customers", "service_minutes_per_unit", "Minutes per 100 kg", 1.2),
        ("customers", "service_minutes_per_unit", "Unload (s/case)", 2),
        ("customers", "service_minutes_per_unit", "Each case (s)", 2),
    ],
)
def test_a_rate_is_converted_from_the_unit_of_its_header(town, table, column, header, expected):
    text = {"fleet": f"count,{header}\n1,120\n", "customers": f"id,node,{header}\nshop,3,120\n"}[table]
    scenario = town({f"columns.{table}.{column}": header}, **{table: text})
    assert getattr(scenario, table)[column].tolist() == pytest.approx([expected])


def test_a_price_in_a_currency_with_a_slash_is_read(town):
    assert town(fleet="count,Hourly rate (S/)\n1,120\n").fleet["cost_per_hour"].tolist() == [120]
