"""What a release offered keeps working, and what it saved keeps opening."""

import json
import shutil

import pandas as pd
import pytest
from offered import offered
from public_data import ROOT

from cityhaul.agents import Carrier, simulate
from cityhaul.agents.results.run import RUN_VERSION
from cityhaul.analysis import open_run, run_scenario, save_playback, save_report
from cityhaul.analysis.storage.checkpoint import STATE_VERSION
from cityhaul.scenarios import InputError, InputWarning, load

RELEASES = ROOT / "tests" / "releases"
FORMAT_1 = RELEASES / "format_1"
MAPPED = RELEASES / "format_1_map"


def broken_calls(then, now):
    """Each parameter keeps its name, kind and default; positional ones keep their place; new ones are optional."""
    by_position = [one for one in then if " positional" in one]
    yield from (f"lost {one}" for one in then if one not in now)
    yield from (f"requires {one}" for one in now if one not in then and " = " not in one and " var_" not in one)
    if now[: len(by_position)] != by_position:
        yield "moved a parameter"


def losses(then, now):
    for name, members in then["names"].items():
        if name not in now["names"]:
            yield f"{name} is gone"
            continue
        for member, parameters in members.items():
            if member not in now["names"][name]:
                yield f"{name}.{member} is gone"
            elif parameters:
                yield from (f"{name}.{member} {how}" for how in broken_calls(parameters, now["names"][name][member]))
    for command, flags in then["commands"].items():
        yield from (f"{command} lost {flag}" for flag in flags if flag not in now["commands"].get(command, ()))


@pytest.mark.parametrize("record", sorted(RELEASES.glob("*.json")), ids=lambda record: record.stem)
def test_no_name_member_parameter_or_flag_of_a_release_is_lost(record):
    assert list(losses(json.loads(record.read_text()), offered())) == []


def test_each_kind_of_loss_would_be_seen():
    call = ["a positional_or_keyword", "b positional_or_keyword = 1"]
    then = {"names": {"f": {"()": call}, "g": {}, "C": {"m": None}}, "commands": {"run": ["--out"]}}
    now = {"names": {"f": {"()": [*call[::-1], "c keyword_only"]}, "C": {}}, "commands": {"run": []}}
    assert list(losses(then, now)) == [
        "f.() requires c keyword_only",
        "f.() moved a parameter",
        "g is gone",
        "C.m is gone",
        "run lost --out",
    ]


@pytest.mark.parametrize("version", range(1, RUN_VERSION + 1))
def test_a_run_folder_of_each_format_opens_whole(tmp_path, version):
    folder = RELEASES / f"format_{version}" / "run"
    run = open_run(folder)
    assert run.summary["format_version"] == version and run.converged
    for file in [*folder.rglob("*.csv"), *folder.rglob("*.parquet")]:
        if file.stem not in ("network", "nodes"):
            table = getattr(run if file.parent == folder else run.first_day, file.stem)
            saved = pd.read_csv(file) if file.suffix == ".csv" else pd.read_parquet(file)
            assert len(table) == len(saved) > 0 and set(saved) <= set(table)
    assert run.matrices("red").minutes.shape == (4, 4, 3)
    save_report(run, tmp_path / "report.html")
    save_playback(run, tmp_path / "playback.html")


def test_a_scenario_of_format_1_still_means_the_same():
    folder = FORMAT_1
    run, saved = simulate(load(folder / "scenario.toml")), open_run(folder / "run")
    pd.testing.assert_frame_equal(run.sites[list(saved.sites)], saved.sites)
    assert run.links["minutes_without_trucks"].tolist() == pytest.approx(
        saved.links["minutes_without_trucks"].tolist(), rel=1e-3
    )
    assert run.converged and run.unserved["customer"].tolist() == saved.unserved["customer"].tolist()


@pytest.mark.parametrize("version", range(1, STATE_VERSION + 1))
def test_a_state_of_each_format_goes_on_from_its_day(tmp_path, version):
    folder = RELEASES / f"format_{version}"
    shutil.copy(folder / "after_day_1.zip", tmp_path / ".checkpoint.zip")
    days = []
    scenario = load(folder / "scenario.toml")
    run = run_scenario(scenario, tmp_path, resume=True, progress=lambda report: report.row and days.append(report.day))
    saved = open_run(folder / "run")
    assert days[0] == 2 and run.converged
    pd.testing.assert_frame_equal(run.first_day.stops, saved.first_day.stops)
    pd.testing.assert_series_equal(run.days.loc[0, list(saved.days)], saved.days.loc[0])


def test_a_state_of_format_1_on_a_map_gives_its_tours_to_start_from(tmp_path, monkeypatch):
    starts, search = {}, Carrier.search

    def noting(self, problem, start, seed, iterations):
        starts.setdefault(self.name, [[stop.customer for stop in tour.stops] for tour in start or ()])
        return search(self, problem, start, seed, iterations)

    monkeypatch.setattr(Carrier, "search", noting)
    shutil.copy(MAPPED / "after_day_1.zip", tmp_path / ".checkpoint.zip")
    with pytest.warns(InputWarning, match="roads are now read differently"):
        run = run_scenario(load(MAPPED / "scenario.toml"), tmp_path, resume=True)
    assert starts == {"north": [[2, None, 1, 0]], "south": [[2, 1, 0]]}
    assert run.converged and run.unserved.empty


@pytest.mark.parametrize(
    "change",
    [
        lambda customers: customers.assign(demand=1),
        lambda customers: customers.replace({"id": {"baker": "tailor"}}),
        lambda customers: customers[:-1],
        lambda customers: pd.concat([customers, customers[-1:].assign(id="tailor")]),
    ],
)
def test_a_state_of_format_1_on_a_map_is_refused_for_other_customers(tmp_path, change):
    shutil.copy(MAPPED / "after_day_1.zip", tmp_path / ".checkpoint.zip")
    scenario = load(MAPPED / "scenario.toml")
    with pytest.raises(InputError, match="other inputs or settings"):
        run_scenario(scenario.replace(customers=change(scenario.customers)), tmp_path, resume=True)
