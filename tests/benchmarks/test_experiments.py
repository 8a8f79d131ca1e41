"""The papers' experiments are set up as the papers describe them, and their smallest cases run."""

from pathlib import Path

import pytest
from public_data import SHARED, needs_shared

from cityhaul.scenarios import read_instance


@pytest.fixture(autouse=True)
def benchmarks_on_the_path(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).resolve().parents[2] / "benchmarks")


def test_chen_and_yangs_case_has_their_sites_and_runs(monkeypatch):
    from experiments import chen_yang

    for paper in (chen_yang.CHEN_YANG, chen_yang.JUNAEDI):
        scenario = chen_yang.case(paper, 1)
        assert (len(scenario.depots), scenario.customers["node"].nunique()) == (4, 27)
        assert scenario.periods.edges.tolist() == [450, 510]
    monkeypatch.setattr(chen_yang, "LAYOUTS", (1,))
    partial, total = chen_yang._planned(chen_yang.CHEN_YANG, {"search.first_iterations": 20})
    assert partial["planning"][0] == "partial" and total["trucks"][0] >= 14  # 4.92 t in trucks of 0.35


def test_mugayskikhs_savings_are_those_that_the_paper_prints():
    from experiments import mugayskikh

    savings = [100 * (1 - informed / real) for informed, _, real in mugayskikh.TABLE_II.values()]
    assert savings == pytest.approx([24.7, 37.44, 16.69, 30.14, 21.32, 19.06, 27.28, 15.84, 7.66], abs=0.01)
    assert len(mugayskikh.case(20, 1.0).periods) == 7


def test_polimenis_smallest_problems_are_solved_by_all_but_the_greedy_method():
    from experiments import polimeni, tables

    text = tables.markdown([polimeni._gaps(polimeni.one_vehicle, [3], 2)])  # there are only six orders
    assert text.splitlines()[2].endswith(" 0.0% (100%) |" * 3)


@needs_shared
def test_chus_profiles_set_the_speed_of_each_fifth_of_the_day():
    from experiments import chu

    static = read_instance(SHARED / "data/solomon/C109.txt").problem
    problem = chu.under_profile(static, chu.PROFILES["TD3a"][0])
    assert problem.periods.minutes.tolist() == pytest.approx([1236 / 5] * 5)
    assert (60 * static.km[0, 1] / problem.minutes[0, 1]).tolist() == pytest.approx([24, 60, 42, 60, 24])
