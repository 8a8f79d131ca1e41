"""A day's table of queues as arrays, for figures, the playback and video."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..agents import Day, Run
from ..agents.results.policy_records import extent_of
from ..sim.arrays import Flags, Floats, Ints
from ..sim.times.step_times import STEP_MINUTES, StepTimes
from ..sim.traffic.queues.links import JAM_DENSITY, LANE_CAPACITY

LEAST_SHOWN_MINUTES = 0.5  # a queue that passes sooner is not drawn


class QueueLengths(NamedTuple):
    """The share of each of these `links` that its queue fills, [time, link]. Times are a step apart from `start`."""

    links: Ints
    start: float
    shares: Floats

    def at(self, time: float) -> Floats:
        """Interpolated."""
        position = np.clip((time - self.start) / STEP_MINUTES, 0, len(self.shares) - 1)
        before = min(int(position), len(self.shares) - 2)
        return self.shares[before] + (position - before) * (self.shares[before + 1] - self.shares[before])


def by_step(run: Run, queues: pd.DataFrame, column: str, idle: Floats | float = 0.0) -> Floats:
    """A column, indexed [link, step]. Where the table has no row, a link has its `idle` value."""
    codes, ids = pd.factorize(queues["link"])
    step = np.rint((queues["step_start"].to_numpy() - run.periods.edges[0]) / STEP_MINUTES).astype(np.int64)
    values = np.empty((run.network.link_count, step.max(initial=0) + 2))
    values.T[:] = idle
    values[run.network.link_index.find(ids)[codes], step] = queues[column].to_numpy()
    return values


def link_steps(run: Run, queues: pd.DataFrame) -> StepTimes:
    """The times of the network's links."""
    return StepTimes(float(run.periods.edges[0]), by_step(run, queues, "minutes", run.network.free_flow_minutes))


def closures(run: Run) -> Iterator[tuple[Flags, float, float]]:
    """The links of each, and the start and end of each of its spells."""
    for policy in run.summary.get("policies", []):
        if policy["kind"] == "closure":
            links = extent_of(policy, run.network).links
            yield from ((links, start, end) for start, end in policy["spells"])


def closed_steps(run: Run, steps: int) -> Flags:
    """Whether a closure has held until the end of a step, [link, step]."""
    closed = np.zeros((run.network.link_count, steps), np.bool_)
    ends = run.periods.edges[0] + STEP_MINUTES * np.arange(1, steps + 1)
    for links, start, end in closures(run):
        closed[np.ix_(links, (start < ends) & (ends <= end))] = True
    return closed


def queue_lengths(run: Run, day: Day | None = None) -> QueueLengths | None:
    """None without queues. A link of unknown length is full when its queue takes as long as driving it."""
    queues = (day or run).queues
    if queues is None:
        return None
    network = run.network
    cars, capacity = by_step(run, queues, "queue"), by_step(run, queues, "capacity", np.inf)
    cars[60 * cars < LEAST_SHOWN_MINUTES * capacity] = 0.0
    _move_before_closures(run, queues, cars)
    links = np.flatnonzero(cars.any(axis=1))
    hourly = network.capacity[links] * run.summary["settings"]["traffic"]["capacity_scale"]
    room = JAM_DENSITY * network.length_km[links] * np.maximum(hourly / LANE_CAPACITY, 1)
    room = np.where(room > 0, room, np.maximum(hourly * network.free_flow_minutes[links] / 60, 1))
    shares = np.vstack([np.zeros(len(links)), np.minimum(cars[links].T / room, 1.0)])
    return QueueLengths(links, float(run.periods.edges[0]), shares)


def _move_before_closures(run: Run, queues: pd.DataFrame, cars: Floats) -> None:
    """Those who wait for a closed link stand at its start, so they join the busiest open road that leads there."""
    network = run.network
    closed = closed_steps(run, cars.shape[1])
    is_waited_for = closed & (cars > 0)
    if not is_waited_for.any():
        return
    outflow = by_step(run, queues, "outflow")
    for link in np.flatnonzero(is_waited_for.any(axis=1)):
        steps = is_waited_for[link]
        approaches = np.flatnonzero((network.head == network.tail[link]) & ~closed[:, steps].all(axis=1))
        if len(approaches):
            busiest = approaches[outflow[approaches][:, steps].sum(axis=1).argmax()]
            cars[busiest, steps] += cars[link, steps]
        cars[link, steps] = 0.0
