"""What a link will take, as the day is driven again and some cars change their paths.

A queue holds every car that has moved into it since it began, so if all who could gain moved at once, they would
overshoot by far. So cars move one at a time, as they depart, and each sees what those before it have changed. The
forecast starts as the last recording, and is a fluid queue: a wait grows by what joins, and falls by what is passed.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Indices
from ...compiled.jit import inline, inner, kernel
from ...driving.queued_roads import STANDING_MINUTES
from ...times.progress_rule import period_at
from ...times.step_times import STEP_MINUTES
from .best_paths import CarCosts, leave_time
from .links import QueueLinks, running_minutes, step_at
from .recording import Recording


class Forecast(NamedTuple):
    """A link takes the time in `costs`. Its running time, among the `links`', follows its `flow[link, period]`.

    For the rest it is `waiting[link, step] = max(waiting[link, step - 1] + growth[link, step], 0)`.
    """

    links: QueueLinks
    costs: CarCosts
    flow: Floats
    share_lost: Floats
    waiting: Floats
    growth: Floats


def new_forecast(links: QueueLinks, costs: CarCosts, recording: Recording, share_lost: Floats) -> Forecast:
    """With no move yet."""
    waiting = recording.minutes - recording.running_minutes
    stands = waiting > STANDING_MINUTES
    waiting = np.where(stands, waiting, 0.0)
    change = np.diff(waiting, axis=1, prepend=0.0)
    spare = STEP_MINUTES - recording.inflow * (60 / links.capacity[:, None])
    growth = np.where(stands, change, np.minimum(change, -spare))
    links = links._replace(running=links.running.copy())
    costs = costs._replace(steps=costs.steps._replace(minutes=costs.steps.minutes.copy()))
    return Forecast(links, costs, recording.flow.copy(), share_lost, waiting, growth)


@kernel
def correct(forecast: Forecast, step: int, waiting: Floats) -> None:
    """Go on from the waits that the links really have as this step begins."""
    for link in range(len(waiting)):
        _carry_on(forecast, link, step, waiting[link])


@inner
def add_car(forecast: Forecast, links: Indices, depart: float, weight: float) -> None:
    """Put an agent on a path, or take it off with a negative weight."""
    roads, steps = forecast.waiting.shape
    clock = depart
    for link in links:
        enter, step = clock, step_at(forecast.links, clock)
        clock = leave_time(forecast.costs, link, enter, forecast.costs.closures)
        if link < roads and step < steps:
            _add_flow(forecast, link, enter, weight)
            forecast.growth[link, step] += weight * 60 / forecast.links.capacity[link]
            _carry_on(forecast, link, step, forecast.waiting[link, step - 1] if step else 0.0)


@inline
def _add_flow(forecast: Forecast, link: int, enter: float, weight: float) -> None:
    links = forecast.links
    if enter < links.edges[-1]:
        period = period_at(links.edges, enter)
        forecast.flow[link, period] += weight * 60 / (links.edges[period + 1] - links.edges[period])
        running = running_minutes(links, link, period, forecast.flow[link, period], forecast.share_lost[link, period])
        for step in range(step_at(links, links.edges[period]), step_at(links, links.edges[period + 1])):
            forecast.costs.steps.minutes[link, step] += running - links.running[link, period]
        links.running[link, period] = running


@inline
def _carry_on(forecast: Forecast, link: int, step: int, waiting: float) -> None:
    """From the wait before this step, until the queue is as it was forecast before."""
    if step:
        forecast.costs.steps.minutes[link, step - 1] += waiting - forecast.waiting[link, step - 1]
        forecast.waiting[link, step - 1] = waiting
    for later in range(step, forecast.waiting.shape[1]):
        waiting = max(waiting + forecast.growth[link, later], 0.0)
        if waiting == forecast.waiting[link, later]:
            break
        forecast.costs.steps.minutes[link, later] += waiting - forecast.waiting[link, later]
        forecast.waiting[link, later] = waiting
