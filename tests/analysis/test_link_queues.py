import pytest
from queue_towns import corridor

from cityhaul.agents import simulate
from cityhaul.analysis.link_queues import queue_lengths
from cityhaul.analysis.report.queues import queue_sections
from cityhaul.analysis.timeline import car_tracks


def test_those_who_wait_for_a_closed_link_are_shown_on_the_busiest_road_to_it():
    links = [("S", "B", 5, 1800), ("A", "B", 5, 1800), ("B", "C", 5, 1800)]
    closure = {"closures": [{"links": ["BC"], "start": "06:20", "end": "06:40"}]}
    run = simulate(corridor(links, [("A", "C", 900), ("S", "C", 300)], [1, 1], settings=closure), threads=1)
    lengths = queue_lengths(run)
    assert run.network.link_ids[lengths.links].tolist() == ["AB", "BC"]
    room = 133 * 5
    assert lengths.at(400) == pytest.approx([15 * 20 / room, 0], abs=0.01)  # 20 cars a minute, from 06:25
    assert lengths.at(410) == pytest.approx([0, (25 * 20 - 5 * 30) / room], abs=0.02)  # 30 a minute, from 06:45
    assert "While the link is closed" in queue_sections(run)[0].blocks[-1].caption
    cars = car_tracks(run)
    enter = cars.enter[(cars.link == 2) & (cars.leave > cars.enter)]
    assert not ((enter > 380) & (enter < 400)).any() and (enter == 400).sum() > 300
