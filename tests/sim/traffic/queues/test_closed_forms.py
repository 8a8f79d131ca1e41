"""The cars among queues, against fluid queues that are solved by hand."""

import numpy as np
import pytest
from queue_towns import corridor, first_day, rush_wait

from cityhaul.agents import simulate
from cityhaul.scenarios import InputError


def driven(scenario):
    day = first_day(scenario).traffic.day
    return day, day.cars.trips.depart, day.cars.minutes


@pytest.mark.parametrize(
    "links",
    [
        [("A", "B", 5, 6000), ("B", "C", 5, 2000)],
        [("A", "B", 5, 6000), *((one, other, 1, 2000) for one, other in zip("BVWXY", "VWXYC", strict=True))],
        [("A", "B", 5, 2300), ("B", "C", 5, 2000)],
        [("A", "B", 5, 2000), ("B", "C", 5, 2300)],
    ],
    ids=["one bottleneck", "cut into five", "the narrower last", "the narrower first"],
)
def test_the_narrowest_link_alone_sets_the_wait(links):
    _, depart, minutes = driven(corridor(links))
    assert minutes.max() == pytest.approx(46, abs=1)
    assert minutes == pytest.approx(10 + rush_wait(depart), abs=1)


def test_the_first_of_two_bottlenecks_meters_the_second():
    day, _, _ = driven(corridor([("A", "B", 5, 2300), ("B", "C", 5, 2000)]))
    assert day.counts.queue[0].max() == pytest.approx(2 * (2600 - 2300), abs=20)
    assert day.recording.inflow[1, 15:36] * 12 == pytest.approx(2300, rel=0.01)


def test_two_routes_share_the_load_at_equal_times():
    """The short one fills until it takes as long as the other, after 10 minutes. Then both queues grow alike."""
    links = [("A", "C", 10, 1000), ("A", "B", 5, 9000), ("B", "C", 10, 500)]
    day, depart, minutes = driven(
        corridor(links, [("A", "C", 1500)], [1, 1.2], settings={"equilibrium.queue_gap": 0.002})
    )
    expected = np.interp(depart, [360, 370, 420, 480], [10, 15, 15, 15 + 60 * 300 / 1500])
    steps = ((depart - 360) // 5).astype(int)
    assert np.bincount(steps, np.abs(minutes - expected)) / np.bincount(steps) == pytest.approx(0, abs=1)
    assert np.mean(np.diff(day.plan.routes.first_link)[depart > 420] == 2) == pytest.approx(1 / 3, abs=0.02)


@pytest.mark.parametrize("spillback", [False, True])
def test_a_queue_that_spills_back_blocks_an_exit(spillback):
    """BC holds 133 cars, and fills as 1,500 an hour come, of whom 1,000 an hour leave a minute later.

    From then on AB passes 2,000 of its 3,000 an hour, so everyone's wait grows by half a minute each minute.
    """
    links = [("A", "B", 5, 6000), ("B", "C", 1, 1000), ("B", "D", 1, 6000)]
    trips = [("A", "C", 1500), ("A", "D", 1500)]
    day, depart, minutes = driven(corridor(links, trips, [1, 0], settings={"traffic.spillback": spillback}))
    exits = day.cars.trips.pair == 1
    full = 360 + (133 - 1000 / 60) / (500 / 60)
    assert minutes[exits] == pytest.approx(6 + spillback * np.maximum(depart[exits] - full, 0) / 2, abs=1)
    assert minutes[~exits] == pytest.approx(6 + (depart[~exits] - 360) / 2, abs=1)
    assert day.loading.gridlocks.sum() == 0


def roundabout(profile):
    ring = [(one, other, 0.2, 1000) for one, other in zip("ABCD", "BCDA", strict=True)]
    ramps = [(node.lower(), node, 1, 3000) for node in "ABCD"]
    trips = [(one, other, 1000) for one, other in zip("abcd", "DABC", strict=True)]
    return corridor(ring + ramps, trips, profile, settings={"traffic.spillback": True})


def test_a_ring_of_full_links_is_pushed_through_and_counted():
    day, _, minutes = driven(roundabout([0.6, 0]))
    assert day.loading.gridlocks[:4].sum() > 0 and day.counts.outflow[:4].sum() == pytest.approx(3 * len(minutes))


def test_a_ring_that_stays_locked_for_days_blames_spillback():
    with pytest.raises(InputError, match=r"With traffic\.spillback.*round link [A-D]{2}\."):
        first_day(roundabout([4]))


def test_below_capacity_times_are_the_static_models():
    links = [("A", "B", 5, 3000), ("B", "C", 5, 2000)]
    _, depart, minutes = driven(corridor(links, profile=[0.8] * 4, b=1.0))
    steady = (depart > 420) & (depart < 580)
    assert minutes[steady] == pytest.approx(10 + 5 * (1600 / 3000) ** 4 + 5 * 0.8**4, abs=0.02)


def test_capacity_scale_widens_the_bottleneck():
    scenario = corridor([("A", "B", 5, 6000), ("B", "C", 5, 2000)], settings={"traffic.capacity_scale": 1.2})
    _, depart, minutes = driven(scenario)
    assert minutes == pytest.approx(10 + rush_wait(depart, 2400), abs=1)


def test_cars_go_round_a_closure_that_lies_within_a_period():
    links = [("A", "C", 10, 9000), ("A", "B", 8, 9000), ("B", "C", 8, 9000)]
    closure = {"closures": [{"links": ["AC"], "start": "06:20", "end": "06:50"}], "equilibrium.queue_gap": 1e-4}
    _, depart, minutes = driven(corridor(links, profile=[0.3, 0.3], settings=closure))
    sure = np.abs(depart - 379) > 1.5
    closed = (depart >= 380) & (depart < 410)
    assert minutes[sure] == pytest.approx(np.where(closed, np.minimum(16, 420 - depart), 10)[sure], abs=1)


@pytest.mark.parametrize("detour_minutes", [None, 30])
def test_cars_wait_out_a_closure_in_the_order_in_which_they_came(detour_minutes):
    """A thousand cars an hour reach the bridge, which passes two thousand once it opens. A detour is not worth it."""
    links = [("A", "B", 5, 6000), ("B", "C", 5, 2000), *([("A", "C", detour_minutes, 6000)] if detour_minutes else [])]
    closure = {"closures": [{"links": ["BC"], "start": "06:22", "end": "06:38"}]}
    run = simulate(corridor(links, profile=[0.5, 0.5], settings=closure))
    comes = run.cars["depart"] + 5
    wait = np.where(comes >= 382, np.maximum(16 - (comes - 382) / 2, 0), 0)
    assert (run.cars["arrive"] - run.cars["depart"]).to_numpy() == pytest.approx(10 + wait, abs=0.5)
    assert run.converged and run.summary["queues"]["gap"] < 0.002
    assert run.summary["queues"]["waiting_hours"] == pytest.approx(wait.sum() / 60, rel=0.05)
    bridge = run.queues[run.queues["link"] == "BC"].set_index("step_start")
    assert bridge.loc[395, "queue"] == pytest.approx(13 * 1000 / 60, abs=2)
    assert (bridge["outflow"].cumsum() + bridge["queue"]).diff().min() > -1e-3, "a cumulative curve never falls"
    assert bridge.loc[385, "minutes"] == pytest.approx(5 + 16 - 5.5 / 2, abs=0.5)


def test_a_toll_weighs_in_the_choice_of_path():
    links = [("A", "C", 10, 9000), ("A", "B", 6, 9000), ("B", "C", 6, 9000)]
    scenario = corridor(links, profile=[0.3], settings={"traffic.toll_weight": 1})
    scenario.network.toll[0] = 3
    city = first_day(scenario)
    assert city.traffic.day.cars.minutes == pytest.approx(12) and city.traffic.gap < 1e-9


def test_a_queue_that_would_last_for_days_names_its_link_and_the_setting():
    with pytest.raises(InputError, match=r"link BC.*traffic\.capacity_scale"):
        first_day(corridor([("A", "B", 5, 6000), ("B", "C", 5, 20)], profile=[1]))
