import io
import sys
import threading
from types import SimpleNamespace

import pytest
from towns import grid_town

from cityhaul.agents import simulate
from cityhaul.cli import main
from cityhaul.sim import ticker
from cityhaul.sim.ticker import Ticker


class Screen(io.StringIO):
    """Tells when a text has been written to it."""

    def __init__(self, awaited):
        super().__init__()
        self.awaited, self.seen = awaited, threading.Event()

    def write(self, text):
        if self.awaited in text:
            self.seen.set()
        return super().write(text)


@pytest.fixture
def at_once(monkeypatch):
    for name, seconds in (("QUIET_SECONDS", 0), ("LIVE_AFTER_SECONDS", 0), ("TICK_SECONDS", 0.001)):
        monkeypatch.setattr(ticker, name, seconds)


def last_line(text):
    """As a terminal shows it."""
    line = ""
    for part in text.split("\n")[-1].split("\r"):
        line = part + line[len(part) :]
    return line.rstrip()


def test_a_log_gets_a_line_only_after_two_quiet_seconds():
    log = io.StringIO()
    one = Ticker(log, live=False, now=100)
    one.headline, one.stage = "3 of 9", "reading \x1b[2Jmap\n.osm"
    for second in range(101, 108):
        if second == 103:
            one.make_way(second)
        one.tick(second)
    assert log.getvalue().splitlines() == [f"0:0{at} 3 of 9; reading  [2Jmap .osm" for at in (2, 5, 7)]


def test_a_live_line_is_written_over_and_vanishes():
    screen = io.StringIO()
    one = Ticker(screen, live=True, now=0)
    one.stage = "a long name of a stage"
    one.tick(0.5)
    assert not screen.getvalue()
    one.tick(1)
    one.stage, one.share = "x", 0.25
    one.tick(61)
    assert last_line(screen.getvalue()) == "1:01 [####------------] x"
    one.make_way(62)
    assert last_line(screen.getvalue()) == "" and "\n" not in screen.getvalue()


@pytest.mark.parametrize("in_a_notebook", [True, False])
def test_python_shows_its_stages_in_a_notebook_and_not_elsewhere(in_a_notebook, monkeypatch, at_once):
    shell = SimpleNamespace(kernel=None) if in_a_notebook else SimpleNamespace()
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setattr(sys, "stdout", screen := Screen("day 1: driving the day"))

    def linger(report):
        if in_a_notebook and (report.day, report.stage) == (1, "driving the day"):
            assert screen.seen.wait(60)

    simulate(grid_town(customers=4), progress=linger)
    assert bool(screen.getvalue()) == in_a_notebook and last_line(screen.getvalue()) == ""
    assert "cityhaul ticker" not in [thread.name for thread in threading.enumerate()]


def test_a_command_that_reports_nothing_still_shows_signs_of_life(monkeypatch, at_once):
    monkeypatch.setattr(sys, "stderr", log := Screen("working\n"))
    monkeypatch.setattr("cityhaul.cli.app.app", lambda prog_name: log.seen.wait(60))
    monkeypatch.setattr("cityhaul.cli.app.gc", SimpleNamespace(set_threshold=lambda _: None, freeze=lambda: None))
    main()
    assert log.seen.is_set()
