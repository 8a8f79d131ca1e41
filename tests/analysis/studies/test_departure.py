import pandas as pd
import pytest
from study_towns import HERE, rush_road
from towns import grid_town

from cityhaul.analysis import departure_study


def costs(study):
    return dict(zip(study.results["departure"], study.results["cost"].round(6), strict=True))


def best(study):
    return study.results.query("best")["departure"].tolist()


def test_the_best_departure_is_the_quickest_that_serves_everyone(tmp_path):
    times = ["06:00", "07:00", "08:00", "09:00", "10:00"]
    study = departure_study(rush_road([{"latest": "09:30"}]), tmp_path, times=times, **HERE)
    results = pd.read_csv(tmp_path / "results.csv").set_index("departure")
    assert (60 * results["truck_driving_hours"]).tolist() == pytest.approx([30, 40, 25, 22, 0, 22])
    assert results.index[results["best"]].tolist() == ["09:00"] and not results.loc["10:00", "serves_all"]
    assert (
        "The best time for all trucks to leave is 09:00, which costs 45.0% less than the worst time, 07:00"
        in study.answer
    )
    assert "Nothing was tried between 09:00 and 10:00, which leaves out deliveries" in study.answer
    assert study.answer in (tmp_path / "report.html").read_text(encoding="utf-8")
    curve = study.tables["tour_durations"].set_index("depart")
    assert curve.loc[[420, 465], "duration_minutes"].tolist() == pytest.approx([40, 15 + 7.5 + 10])
    assert curve.loc[[555, 570], "punctual"].tolist() == [True, False]


def test_windows_can_be_ignored_and_equal_times_are_said_to_be_equal():
    town = rush_road([{"latest": "09:30"}])
    study = departure_study(town, times=["9:00", "10:00", 630], ignore_windows=True, **HERE)
    assert "leave is 10:00" in study.answer and "10:30 cannot be told apart from 10:00." in study.caveats


def test_one_carriers_departure_leaves_the_others_free():
    study = departure_study(grid_town(customers=8), times=["06:00", "10:30"], carrier="blue", **HERE)
    assert study.tables["carriers"]["carrier"].tolist() == ["blue"]
    assert study.results["unserved"].tolist() == [0, 4, 0]


def test_a_time_at_which_the_truck_is_late_does_not_win_by_being_cheaper():
    # The carrier does not know that its own truck adds 10 minutes, and so arrives at 09:22.
    town = rush_road([{"latest": "09:15"}], {"pce": 1000}, **{"freight.planning": "partial"})
    study = departure_study(town, times=["08:00", "09:00"], **HERE)
    assert costs(study) == {"08:00": 35, "09:00": 32, "free": 32}
    assert best(study) == ["08:00"] and study.results["flaw"].tolist() == ["", "late", "late"]
    assert "the case in which each truck chooses runs late at hard limits" in study.answer


def test_the_search_finds_a_best_time_between_the_hours():
    lull = [0.07 * (7 - n) for n in range(7)] + [0.05 * n for n in range(5)]
    town = rush_road(**{"day.end": "09:00", "day.period_minutes": 15, "traffic.profile": lull})
    study = departure_study(town, **HERE)
    assert best(study) == ["07:45"] and "edge" not in study.answer and "tried" not in study.answer
    assert [costs(study)[time] for time in ("07:30", "07:45", "08:00")] == [20.7, 20, 20.5]
    assert "06:30" not in costs(study)


def test_the_search_skips_hopeless_times_and_finds_the_cliff_that_traffic_makes():
    # Empty roads would allow 07:19. In the rush, 06:45 arrives at 07:07:30 and waits, and 07:00 at 07:30.
    study = departure_study(rush_road([{"earliest": "07:27", "latest": "07:28"}]), **HERE)
    assert max(set(costs(study)) - {"free"}) == "07:00"
    assert best(study) == ["06:45"] and costs(study)["06:45"] == 42 + 10
    assert "06:45 is at the edge of the workable times: 07:00 leaves out deliveries" in study.answer
    assert "Of the times tried, these work: 06:00 to 06:45." in study.caveats
    assert "After 07:19, a hard window or closing time would be missed even on empty roads." in study.caveats


def test_the_search_finds_workable_times_that_no_whole_hour_lies_in():
    # With a shift of 45 minutes, only a departure from 08:15 to 08:30 can be there at 08:45.
    town = rush_road([{"earliest": "08:45", "latest": "08:48"}], {"max_shift_minutes": 45})
    study = departure_study(town, **HERE)
    assert study.results.query("flaw == ''")["departure"].tolist() == ["08:15", "08:30", "free"]
    assert best(study) == ["08:30"]


@pytest.mark.parametrize(
    ("latest", "times", "sentence"),
    [
        ("23:00", ["07:00", "08:00"], "08:00 is the latest time tried, and leaving later may be better."),
        ("23:00", ["06:30", "07:00"], "06:30 is the earliest time tried, and leaving earlier may be better."),
        ("08:20", ["07:00", "08:00"], "and leaving a quarter of an hour later could not serve everyone."),
    ],
)
def test_a_best_time_at_the_edge_of_those_tried_is_said_to_be_so(latest, times, sentence):
    assert departure_study(rush_road([{"latest": latest}]), times=times, **HERE).answer.endswith(sentence)
