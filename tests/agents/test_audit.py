import shutil
from dataclasses import replace

import pandas as pd
import pytest
from audit import Audit, AuditError
from public_data import SHARED, needs_shared

from cityhaul.agents import Carrier, simulate
from cityhaul.analysis import save_run
from cityhaul.scenarios import load
from cityhaul.sim import Plan


def test_the_example_is_the_equilibrium_that_it_claims(example_files, example_folder, example_run):
    Audit(example_files, example_folder).everything()
    driving = example_run.days["truck_driving_hours"]
    assert len(driving) >= 3 and driving.iloc[-1] < driving.iloc[0] and example_run.unserved.empty


def test_the_audit_reads_links_in_parquet(example_files, example_run, tmp_path):
    settings = example_run.summary["settings"] | {"output": {"links": "parquet"}}
    save_run(replace(example_run, summary=example_run.summary | {"settings": settings}), tmp_path, pages=False)
    assert not (tmp_path / "links.csv").exists()
    Audit(example_files, tmp_path).link_times()


@needs_shared
@pytest.mark.parametrize("name", ["anaheim", "berlin-heavy"])
def test_real_networks_reach_the_equilibrium_that_they_claim(name, tmp_path):
    scenario = SHARED / "scenarios" / name / "scenario.toml"
    run = simulate(load(scenario))
    save_run(run, tmp_path, pages=False)
    Audit(scenario, tmp_path).everything()
    driving = run.days["truck_driving_hours"]
    assert run.unserved.empty and (name == "anaheim" or driving.iloc[-1] < 0.95 * driving.iloc[0])


def add(column, amount):
    def change(table):
        table.loc[1, column] += amount

    return change


def empty_the_busiest(table):
    table.loc[table["truck_pce"].nlargest(20).index, "truck_pce"] = 0


def block_a_used_link(table):
    table.loc[table["cars"].idxmax(), "minutes"] += 30


def free_the_unused_links(table):
    table.loc[table["truck_pce"] == 0, "cars"] = 0


def serve_late(table):
    table.loc[1, ["arrive", "start", "depart"]] += 900


@pytest.mark.parametrize(
    ("file", "change", "check", "complaint"),
    [
        ("links.csv", block_a_used_link, "link_times", "link times"),
        ("links.csv", add("cars", 5), "cars_gap", "do not carry the trips"),
        ("links.csv", block_a_used_link, "cars_gap", "cars' gap: 0"),
        ("links.csv", empty_the_busiest, "truck_load", "truck load"),
        ("links.csv", free_the_unused_links, "other_paths", "could save"),
        ("truck_links.csv", add("leave", 0.01), "timings", "leaves"),
        ("truck_links.csv", add("link", 2), "timings", "timing"),
        ("stops.csv", add("quantity", 30), "deliveries", "capacity"),
        ("stops.csv", add("quantity", -1), "deliveries", "not served"),
        ("stops.csv", serve_late, "deliveries", "windows"),
    ],
)
def test_a_tampered_folder_fails(example_files, example_folder, tmp_path, file, change, check, complaint):
    folder = shutil.copytree(example_folder, tmp_path / "run")
    table = pd.read_csv(folder / file)
    change(table)
    table.to_csv(folder / file, index=False)
    with pytest.raises(AuditError, match=complaint):
        getattr(Audit(example_files, folder), check)()


def test_a_carrier_whose_search_is_blind_converges_and_fails_the_audit(example_files, tmp_path):
    class Blind(Carrier):
        """It serves one customer on a tour of its own, and never looks again."""

        def search(self, problem, start, seed, iterations):
            if start:
                return Plan(tuple(start), (), 0.0)
            plan = super().search(problem, start, seed, 0)
            longest = max(plan.tours, key=lambda tour: tour.driving_minutes)
            halves = [replace(longest, stops=stops) for stops in (longest.stops[:1], longest.stops[1:])]
            return replace(plan, tours=(*(tour for tour in plan.tours if tour is not longest), *halves))

    file = example_files.with_name("no-load.toml")
    file.write_text(example_files.read_text(encoding="utf-8").replace("scale = 30", "scale = 0"), encoding="utf-8")
    run = simulate(load(file, {"traffic.sampled_cars": 0}), carrier=Blind)
    save_run(run, tmp_path, pages=False)
    assert run.converged
    with pytest.raises(AuditError, match="other plans"):
        Audit(file, tmp_path).other_plans()
