"""Rehearsals of the coming hour."""

import numpy as np
import pytest
from queue_towns import bridge, corridor, first_day

from cityhaul.agents.loop.road_users import car_trips, queued_traffic
from cityhaul.sim.traffic.queues.loaded_day import LoadedDay
from cityhaul.sim.traffic.queues.recording import record


class Rehearsing:
    """Moves no one, and keeps each rehearsal's link times."""

    def __init__(self, day, minutes):
        self.day, self.minutes, self.seen = day, minutes, {}

    def move(self, step, backlog, loader):
        vehicles = loader.rehearse(360 + 5 * step + self.minutes)
        self.seen[step] = record(self.day.rules, loader.links, vehicles, loader.loading, loader.truck_count).minutes


def test_a_rehearsal_foresees_the_day_and_leaves_it_as_it_was():
    day = first_day(bridge({"traffic.spillback": True, "traffic.cars_per_agent": 4}, customers=3)).traffic.day
    rehearsing = Rehearsing(day, minutes=30)
    again = LoadedDay(day.rules, day.links, day.cars.trips, day.plan, rehearsing)
    assert np.array_equal(again.car_arrivals, day.car_arrivals)
    assert np.array_equal(np.concatenate(again.drives[0].timing), np.concatenate(day.drives[0].timing))
    assert day.cars.minutes.max() > 40
    for step, minutes in rehearsing.seen.items():
        assert minutes[:, step : step + 6] == pytest.approx(day.recording.minutes[:, step : step + 6])


def jammed_grid(side=10):
    """Short blocks, narrow but for every third street, and a rush from the edge into the middle."""
    random = np.random.default_rng(1)
    cells = [(row, column) for row in range(side) for column in range(side)]
    blocks = [(one, other) for one in cells for other in cells if np.abs(np.subtract(one, other)).sum() == 1]
    wide = [any(one[axis] == other[axis] and one[axis] % 3 == 1 for axis in (0, 1)) for one, other in blocks]
    links = [
        (str(one), str(other), random.uniform(0.25, 0.4), 1200 if is_wide else 500)
        for (one, other), is_wide in zip(blocks, wide, strict=True)
    ]
    edge = [str(cell) for cell in cells if {0, side - 1} & set(cell)][::2]
    trips = [(one, other, 70) for one in edge for other in [*edge, "(2, 2)", "(3, 3)"] if one != other]
    settings = {"traffic.spillback": True, "traffic.cars_per_agent": 2}
    return corridor(links, trips, [0.7, 1.0, 0.4], b=0.5, settings=settings)


def test_cars_settle_where_full_links_block_one_another():
    """On the last day's times alone, the gap stays above 4%."""
    scenario = jammed_grid()
    traffic = queued_traffic(scenario, car_trips(scenario, np.random.default_rng(1)), threads=1)
    traffic.start()
    assert traffic.gap <= 0.02
    day = traffic.day
    assert day.loading.gridlocks.any()
    assert np.array_equal(LoadedDay(day.rules, day.links, day.cars.trips, day.plan).car_arrivals, day.car_arrivals)
