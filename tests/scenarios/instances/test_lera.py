"""MAMUT's time-dependent instances, which come in two files."""

import gzip
import hashlib
import json

import pytest
from public_data import SHARED, needs_shared
from typer.testing import CliRunner

from cityhaul.cli.app import app
from cityhaul.scenarios import InputError, read_instance
from cityhaul.sim.routing import Stop, Tour, schedule, tour_cost

CATEGORIES = json.dumps({"categories": ["01", "00"]}, indent=1).encode()
TRAVEL = {
    "model": "igp-profile",
    "time_periods": [[0, 10], [10, 20]],
    "speeds": [[1, 2], [0.5, 1]],
    "categories_path": "tiny.igp.json.gz",
    "categories_sha256": hashlib.sha256(CATEGORIES).hexdigest(),
}
INSTANCE = {
    "num_customers": 1,
    "num_vehicles": None,
    "vehicle_capacity": 10,
    "coordinates": [[0, 0], [-6, 8]],
    "demands": [0, 1],
    "service_times": [0, 7],
    "time_windows": [[0, 100], [0, 15]],
    "td": TRAVEL,
}
BY_HAND = (10 + 5) + 7 + 5  # out, half of it at half the speed; service; and back after the last period's end
PACKED = gzip.compress(CATEGORIES)


def written(folder, changes=None, categories=PACKED, name="tiny.igp.json.gz"):
    (folder / name).write_bytes(categories)
    (folder / "tiny.vrp.json").write_text(json.dumps(INSTANCE | (changes or {})))
    return folder / "tiny.vrp.json"


@pytest.mark.parametrize(
    "files, cost",
    [
        ({}, BY_HAND),
        ({"changes": {"fleet_fixed_cost": 100}}, BY_HAND + 100),
        ({"categories": CATEGORIES.replace(b"\n", b"\r\n"), "name": "tiny.igp.json"}, BY_HAND),
    ],
)
def test_the_command_finds_the_cost_by_hand(tmp_path, files, cost):
    result = CliRunner().invoke(app, ["route", str(written(tmp_path, **files)), "--iterations", "10", "--json"])
    assert json.loads(result.stdout)["cost"] == pytest.approx(cost)


@pytest.mark.parametrize(
    "files, words",
    [
        ({"name": "other"}, "tiny.igp.json.gz, which is missing"),
        ({"categories": PACKED[:-12]}, "tiny.igp.json.gz: it cannot be unpacked"),
        ({"categories": gzip.compress(b"<html>")}, "in tiny.igp.json.gz, line 1: this is not valid JSON"),
        ({"categories": gzip.compress(CATEGORIES.replace(b"01", b"02"))}, "vertex 0 .* from 0 to 1"),
        ({"categories": gzip.compress(CATEGORIES.replace(b"01", b"00"))}, 'does not match "categories_sha256"'),
        ({"changes": {"td": TRAVEL | {"categories_path": "../tiny.igp.json.gz"}}}, "in the same folder"),
        ({"changes": {"td": TRAVEL | {"model": "road-graph"}}}, "other travel models"),
        ({"changes": {"td": TRAVEL | {"speeds": [[1, 0], [1, 1]]}}}, "speeds above 0"),
        ({"changes": {"num_customers": 2}}, '"coordinates" has 2 points'),
        ({"changes": {"num_vehicles": 1.5}}, '"num_vehicles" is 1.5'),
        ({"changes": {"routes": [[1]]}}, "holds a solution"),
    ],
)
def test_a_fault_is_named_with_its_file(tmp_path, files, words):
    with pytest.raises(InputError, match=f"tiny.vrp.json: .*{words}"):
        read_instance(written(tmp_path, **files))


@needs_shared
@pytest.mark.parametrize("name", ["Lera-R1_2_1-S2", "Lera-RC2_2_4-S2", "Lera-C1_4_4-S2"])
def test_the_records_have_their_published_costs(name):
    problem = read_instance(SHARED / "data" / "lera" / f"{name}.vrp.json").problem
    record = json.loads((SHARED / "data" / "lera" / f"{name}.bks.Duration.json").read_text())
    cost = 0
    for sites in record["routes"]:
        stops = tuple(Stop(site - 1, problem.customers[site - 1].demand, 0, 0, 0) for site in sites)
        cost += tour_cost(problem, schedule(problem, Tour(0, 0, stops, 0, 0, 0)))
    assert cost == pytest.approx(record["cost"], rel=1e-9)
