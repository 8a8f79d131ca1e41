"""`check` names the customers whom no run could serve, for the reasons that a run gives."""

import pytest
from towns import DEPOT, one_road

from cityhaul.agents import simulate
from cityhaul.agents.planning import prospects
from cityhaul.agents.planning.hopeless import hopeless_customers


def test_hopeless_customers_are_those_of_a_run(monkeypatch):
    monkeypatch.setattr(prospects, "BATCH", 2)
    shops = [
        {"id": "fine", "node": "B"},
        {"id": "huge", "node": "B", "demand": 11},
        {"id": "trapped", "node": "C"},
        {"id": "too soon", "node": "B", "latest": "06:24"},
        {"id": "slow", "node": "B", "service_minutes": 10},
    ]
    scenario = one_road(shops, {"capacity": 10, "max_shift_minutes": 40}, DEPOT.assign(loading_minutes=15))
    unserved = simulate(scenario).unserved[["customer", "reason"]].to_numpy().tolist()
    assert hopeless_customers(scenario) == [f'Customer "{c}" cannot be served. {r}' for c, r in unserved]
    assert len({reason for _, reason in unserved}) == 4


MORNING = {"name": "morning", "start": "06:00", "end": "08:00", "links": [1]}
NOON = {"start": "11:00", "end": "12:00"}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"bans": [NOON, MORNING]}, 'were it not for the ban "morning" from 06:00 to 08:00.'),
        (
            {"bans": [MORNING, MORNING | {"name": "too"}]},
            'several of these: the ban "morning" from 06:00 to 08:00, and',
        ),
        ({"closures": [{"start": "06:00", "end": "10:00", "links": [2]}]}, "the closure from 06:00 to 10:00"),
    ],
)
def test_a_ban_that_is_in_the_way_is_named_by_the_run_and_by_check(settings, words):
    scenario = one_road([{"id": "shop", "node": "B", "latest": "07:30"}], **settings)
    assert words in simulate(scenario).unserved["reason"].item()
    assert words in hopeless_customers(scenario)[0]


def test_a_ban_that_is_not_in_the_way_is_not_blamed():
    run = simulate(one_road([{"id": "shop", "node": "B", "latest": "06:05"}], bans=[MORNING]))
    assert run.unserved["reason"].item().startswith("No truck can reach it before its window ends.")


def test_traffic_is_named_where_empty_roads_would_do():
    scenario = one_road([{"id": "shop", "node": "B", "latest": "07:20"}], {"departure": "07:00"})
    reason = simulate(scenario).unserved["reason"].item()
    assert reason.startswith("Traffic is in the way") and "07:30" in reason
    assert hopeless_customers(scenario) == []


def test_a_full_fleet_is_blamed_and_not_the_buffer():
    shops = [{"id": name, "node": "B", "demand": 1, "latest": "06:11"} for name in "xy"]
    reason = simulate(one_road(shops, {"count": 1, "capacity": 1})).unserved["reason"].item()
    assert reason == (
        "There are too few trucks: the fleet can deliver 1 in all, and the demand is 2. "
        "Add trucks, or raise their max_trips."
    )


def test_whole_units_are_named_where_halves_would_fit():
    shops = [{"id": "x", "node": "B", "demand": 4}, {"id": "y", "node": "B", "demand": 1}]
    run = simulate(one_road(shops, {"count": 2, "capacity": 2.5}, **{"freight.split": True}))
    assert "whole units, of which the fleet can deliver 4 of the 5" in run.unserved["reason"].item()
