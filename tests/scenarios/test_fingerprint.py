import shutil
from functools import partial

import pytest
from public_data import ROOT

from cityhaul.analysis import run_scenario, save_run
from cityhaul.scenarios import load
from cityhaul.scenarios.fingerprint import fingerprint

VILLAGE = ROOT / "tests" / "releases" / "format_1"


@pytest.fixture
def unnamed(tmp_path):
    folder = shutil.copytree(VILLAGE, tmp_path / "one")
    file = folder / "scenario.toml"
    file.write_text(file.read_text().replace('name = "format 1"', ""))
    return folder


def test_a_run_goes_on_after_its_folder_and_its_files_are_renamed(unnamed, tmp_path, monkeypatch):
    monkeypatch.setattr("cityhaul.analysis.running.save_run", partial(save_run, pages=False))
    before = run_scenario(load(unnamed, {"equilibrium.max_days": 1}), tmp_path / "out")
    moved = unnamed.rename(tmp_path / "other")
    (moved / "customers.csv").rename(moved / "shops.csv")
    scenario = load(moved, {"freight.customers": "shops.csv", "equilibrium.max_days": 1})
    days = []
    after = run_scenario(scenario, tmp_path / "out", resume=True, progress=lambda report: days.append(report.row))
    assert not any(days) and after.summary["name"] == "other"
    assert after.summary["fingerprint"] == before.summary["fingerprint"]


def test_whatever_a_result_depends_on_changes_the_fingerprint():
    village = load(VILLAGE)
    variants = [
        village,
        village.replace({"seed": 1}),
        village.replace({"bans": []}),
        village.replace(customers=village.customers.assign(service_minutes_per_unit=1)),
        village.replace(customers=village.customers.assign(early_cost_per_minute=1, soft=True)),
        village.replace(fleet=village.fleet.assign(max_trips=7)),
        village.replace(depots=village.depots.assign(docks=9)),
        village.replace(trips=village.trips[0]),
        village.replace({"network.time_unit": "2 s"}),
    ]
    assert len(set(map(fingerprint, variants))) == len(variants)
