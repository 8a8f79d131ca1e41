import gc
import os
import subprocess
import sys
import weakref
from dataclasses import replace

import pandas as pd
import pytest
from public_data import ROOT
from study_towns import HERE, quick_town, rush_road, three_big_orders
from typer.testing import CliRunner

from cityhaul.agents import Carrier
from cityhaul.analysis import departure_study
from cityhaul.analysis.pages import Page
from cityhaul.analysis.studies.running import processes
from cityhaul.analysis.studies.running.cases import Case
from cityhaul.analysis.studies.running.jobs import Job, do
from cityhaul.analysis.studies.running.runner import open_runner
from cityhaul.cli.app import app

TIMES = ["06:00", "07:00"]
SCRIPT = f"""
import os, signal, sys
sys.path.insert(0, {str(ROOT / "tests" / "support")!r})
from study_towns import quick_town
from typer.testing import CliRunner
from cityhaul.analysis import departure_study

def die(text, done, total):
    if done == 4:
        os.killpg(0, signal.SIGKILL)

departure_study(quick_town(), sys.argv[1], times={TIMES}, workers=2, progress=die)
"""


def rerun(scenario, folder):
    jobs = []
    study = departure_study(scenario, folder, times=TIMES, progress=lambda job, *_: jobs.append(job), **HERE)
    return study.results, sum(job.endswith("earlier") for job in jobs), len(jobs)


@pytest.mark.skipif(os.name != "posix", reason="it kills a process group")
def test_a_killed_study_does_only_what_is_missing_and_reuses_nothing_stale(tmp_path, monkeypatch):
    monkeypatch.setattr(Page, "html", lambda page: "")  # drawing would take longer than the reruns
    (tmp_path / "script.py").write_text(SCRIPT)
    folder = tmp_path / "study"
    killed = subprocess.run([sys.executable, tmp_path / "script.py", folder], start_new_session=True, timeout=300)
    assert killed.returncode == -9 and not (folder / "results.csv").exists()
    town = quick_town()
    results, reused, jobs = rerun(town, folder)
    pd.testing.assert_frame_equal(results, rerun(town, None)[0], check_exact=True)
    assert (reused, jobs) == (4, 6) and rerun(town, folder)[1] == 6
    assert rerun(town.replace(customers=town.customers.assign(service_minutes=7)), folder)[1] == 0


def test_every_case_chooses_among_as_many_plans(monkeypatch):
    starts = []
    usual = processes.do
    monkeypatch.setattr(processes, "do", lambda job, threads: starts.append(len(job.starts)) or usual(job, threads))
    results = departure_study(rush_road([{"latest": "09:30"}]), **HERE).results
    assert len(results) > 5 and sorted(starts) == [0] * len(results) + [4] * len(results)


def test_a_worker_frees_the_last_jobs_city_though_it_seldom_looks_for_cycles():
    cities = []

    class Watched(Carrier):
        def adjust(self, problem):
            cities.append(weakref.ref(self.model))
            return problem

    job = Job(quick_town(), Watched, is_scouting=True)
    gc.disable()
    try:
        do(job, 1)
        do(job, 1)
        assert cities[0]() is None
    finally:
        gc.enable()


def cases_with_a_fault(fault):
    return [Case(str(n), {}, rush_road(seed=n), fault if n == 1 else None) for n in range(4)]


def check_that_only_one_failed(outcomes, error):
    assert [outcome.converged for outcome in outcomes] == [True, False, True, True]
    assert outcomes[1].error.startswith(error)


def test_one_failed_case_is_reported_and_the_rest_go_on():
    with open_runner(None, **HERE) as runner:
        check_that_only_one_failed(runner.run(cases_with_a_fault(lambda city: 1 / 0)), "ZeroDivisionError")


def test_workers_get_a_users_carrier_and_are_replaced_whether_they_die_idle_or_busy(monkeypatch):
    """In one study, since each worker takes seconds to start."""

    class Paying(Carrier):
        def adjust(self, problem):
            return replace(problem, fleet=[replace(kind, dispatch_cost=100) for kind in problem.fleet])

    started = []
    usual = processes._new_process
    monkeypatch.setattr(processes, "_new_process", lambda: started.append(usual()) or started[-1])
    cases = [Case(str(split), {}, three_big_orders().replace({"freight.split": split})) for split in (False, True)]
    with open_runner(None, carrier_class=Paying, workers=2) as runner:
        runner.scout(cases)
        assert started[0].submit(os._exit, 1).exception()
        assert [outcome.mean("cost") for outcome in runner.run(cases)] == [360, 240] and len(started) == 3
        check_that_only_one_failed(runner.run(cases_with_a_fault(lambda city: os._exit(1))), "TerminatedWorkerError")


def test_a_studys_log_says_what_it_counts(tmp_path, monkeypatch):
    monkeypatch.setattr("cityhaul.cli.study.open_scenario", lambda *_: three_big_orders())
    monkeypatch.setattr(Page, "html", lambda page: "")
    lines = CliRunner().invoke(app, ["study", "split", "x", "--workers", "1", "--out", str(tmp_path)]).output
    assert "whole: scouted (1 of 4 simulations done, about " in lines and ": settled (4 simulations done)" in lines
