"""What a study saves by dropping cases and sharing work, and that its answer stays the same."""

import pandas as pd
import pytest
from study_towns import HERE, quick_town, rush_road, two_heavy_trucks
from towns import roads

from cityhaul.agents import City
from cityhaul.agents.case_city import CaseCity
from cityhaul.agents.settled import SettledCity
from cityhaul.analysis import departure_study, depots_study, sensitivity_study
from cityhaul.analysis.studies.running import limits, processes, shortcuts
from cityhaul.analysis.studies.running.cases import Case
from cityhaul.analysis.studies.running.runner import open_runner
from cityhaul.scenarios import make_scenario
from cityhaul.sim.driving.truck_skims import TruckSkims


@pytest.fixture(autouse=True)
def small_towns_count_as_large(monkeypatch):
    monkeypatch.setattr(shortcuts, "FEWEST_CUSTOMERS", 1)
    monkeypatch.setattr(shortcuts, "FEWEST_STEPS", 1)


def test_dearer_times_are_dropped_and_said_to_be_so():
    study = departure_study(rush_road([{"latest": "09:30"}]), **HERE)
    results = study.results.set_index("departure")
    assert results.query("flaw == ''").index.tolist() == ["09:00", "09:15", "free"] and study.converged
    assert results.loc["07:00", ["flaw", "converged"]].tolist() == ["dropped", False]
    assert results.loc["07:00", "dropped"] == "its first day cost 40, against 22 with 09:00"
    assert "Of the times tried, these work: 06:00 to 09:15." in study.caveats
    assert "is 09:00, whose first day costs 45.0% less than that of the worst time, 07:00;" in study.answer
    assert study.run("07:00").converged


def test_a_time_that_was_dropped_while_late_is_not_said_to_work(monkeypatch):
    def late_at_seven(city, *_):
        return limits.Breaches(late=city.scenario.fleet["departure"].item() == 420, out_of_range=False)

    monkeypatch.setattr(limits, "tour_breaches", late_at_seven)
    caveats = " ".join(departure_study(rush_road([{"latest": "09:30"}]), **HERE).caveats)
    assert "these work: 06:00 and 08:00 to 09:15." in caveats and "may not work: 07:00." in caveats


def test_a_carrier_whom_a_later_dropped_time_may_suit_is_told_that_later_may_be_better():
    """The baker would rather sit in the jam from 08:00 than wait for noon, but the grocer's dear truck decides."""
    town = rush_road([{"earliest": "12:00"}, {}], **{"day.end": "09:00", "traffic.profile": [0, 0, 15]})
    firms = ["baker", "grocer"]
    town = town.replace(
        depots=pd.DataFrame({"id": firms, "carrier": firms, "node": "A", "opens": "06:00", "closes": "23:00"}),
        fleet=pd.DataFrame({"depot": firms, "pce": 0, "cost_per_hour": [60, 600]}),
        customers=town.customers.assign(carrier=firms),
    )
    carriers = departure_study(town, **HERE).tables["carriers"].set_index("carrier")
    expected = ["07:45", "08:00, 08:30 and 08:45", True]
    assert carriers.loc["baker", ["best_departure", "dropped", "at_edge"]].tolist() == expected


def test_times_that_the_user_gives_are_never_dropped():
    assert departure_study(rush_road(), times=["07:00", "09:00"], **HERE).results["converged"].all()


def test_no_time_is_dropped_for_one_that_turns_out_not_to_count(monkeypatch):
    leaves_before_eight = property(lambda city: city.scenario.fleet["departure"].item() < 480)
    monkeypatch.setattr(SettledCity, "converged", leaves_before_eight)
    results = departure_study(rush_road([{"latest": "09:30"}]), **HERE).results.set_index("departure")
    assert results.loc["09:00", "flaw"] == "not converged"
    assert results.query("best")["cost"].to_dict() == {"06:00": 30}


@pytest.mark.parametrize("others_count", [True, False])
def test_a_time_that_keeps_leaving_out_customers_is_dropped_only_for_one_that_counts(monkeypatch, others_count):
    def converged(city):
        return others_count and bool(city.trucks) and usual(city)

    usual = City.converged.fget
    monkeypatch.setattr(City, "converged", property(converged))
    monkeypatch.setattr("cityhaul.agents.settled.all_passed", lambda tests: others_count)
    town = rush_road([{"earliest": "07:27", "latest": "07:28"}] * 3, **{"equilibrium.max_days": 3})
    row = departure_study(town, **HERE).results.set_index("departure").loc["07:00"]
    assert row["days"] == (2 if others_count else 3)
    assert row["dropped"].startswith("it kept leaving out customers: 3 on its last day") == others_count


def test_a_dearer_depot_is_kept_if_it_is_quicker_for_all_traffic():
    ways = {"far": 10, "near": 5, "dear": 10}
    links = [
        link for site, minutes in ways.items() for link in ((site, "B", minutes, 1, 0), ("B", site, minutes, 1, 0))
    ]
    town = make_scenario(
        roads(*links),
        depots=pd.DataFrame({"id": ["old"], "node": ["far"]}),
        customers=pd.DataFrame({"id": ["shop"], "node": ["B"]}),
        settings={"day.end": "07:00"},
    )
    candidates = pd.DataFrame({"id": list(ways), "node": list(ways), "cost": [1, 30, 90]})
    results = depots_study(town, candidates=candidates, **HERE).results.set_index("depots")
    assert results.query("on_front").index.tolist() == ["far", "near"]
    assert results.loc["dear", "dropped"].startswith("its first day cost 110, against 21 with far")


@pytest.mark.parametrize("queues", [False, True])
def test_cases_with_equal_effort_share_their_cars_and_come_to_the_same_alone(monkeypatch, queues):
    town = quick_town({"traffic.queues": queues, "traffic.cars_per_agent": 10, "equilibrium.queue_gap": 0.1})
    candidates = pd.DataFrame({"id": ["a", "b"], "node": [10, 14], "cost": 100})
    jobs, solved = [], []
    usual_do, usual_cars = processes.do, CaseCity.cars_alone
    monkeypatch.setattr(processes, "do", lambda job, threads: jobs.append(job) or usual_do(job, threads))
    monkeypatch.setattr(CaseCity, "cars_alone", lambda city: solved.append(city) or usual_cars(city))
    study = depots_study(town, candidates=candidates, carrier="red", **HERE)
    assert len(solved) == 1
    efforts = {(job.is_scouting, len(job.starts), *sorted(job.first_steps.items())) for job in jobs[1:]}
    assert efforts == {(True, 1, ("blue", 0), ("red", 2)), (False, 3, ("blue", 0), ("red", 3))}
    best = study.results.query("best").iloc[0]
    assert study.run(best["depots"]).carriers["cost"].sum() == pytest.approx(best["cost"], rel=1e-12)


def test_cases_share_the_first_matrices_of_a_carrier_whose_sites_are_the_same(monkeypatch):
    skimmed = []
    usual = TruckSkims.between
    monkeypatch.setattr(TruckSkims, "between", lambda *arguments: skimmed.append(1) or usual(*arguments))
    town = quick_town()
    moved = town.replace(depots=town.depots.assign(node=town.depots["node"].where(town.depots["carrier"] != "red", 12)))
    cases = [Case(str(number), {}, scenario) for number, scenario in enumerate([town, town, moved])]
    counts = []
    with open_runner(None, **HERE, progress=lambda *_: counts.append(len(skimmed))) as runner:
        shared = runner.scout(cases)
    assert counts == [2, 2, 3]
    for outcome in shared:
        with open_runner(None, **HERE) as runner:
            assert runner.scout([outcome.case])[0].answers == outcome.answers


def test_the_case_whose_first_day_went_furthest_from_its_plans_is_settled_first():
    cases = [Case(str(pce), {}, two_heavy_trucks(pce=pce)) for pce in (0, 550, 100)]
    ended = []
    with open_runner(None, **HERE, progress=lambda job, *_: ended.append(job)) as runner:
        outcomes = runner.run(cases, distance=lambda one, other: 0)
    assert ended[3:] == ["550: settled", "100: settled", "0: settled"]
    assert [outcome.case for outcome in outcomes] == cases


def test_cases_with_other_cars_share_none():
    study = sensitivity_study(rush_road(fleet={"departure": "06:00"}), vary={"traffic.scale": [1, 2]}, **HERE)
    assert (60 * study.results["truck_driving_hours"]).tolist() == pytest.approx([30, 40])
