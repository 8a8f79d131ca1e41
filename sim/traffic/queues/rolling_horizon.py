"""While a day is driven, the coming hour is rehearsed again and again, and the cars about to depart move on its times.

Where full links block one another, a few cars on other paths at seven make other queues at nine. The last day's times
then say little about this one's. A rehearsal starts from the roads as they stand, so it has every move made so far.
"""

from collections.abc import Callable

import numpy as np

from ...arrays import Floats, Ints
from ...times.step_times import STEP_MINUTES, StepTimes, first_in_first_out
from .best_paths import CarCosts
from .forecast import new_forecast
from .loaded_day import LoadedDay
from .loader import Loader
from .moves import Mover
from .recording import Recording, record, step_times

WINDOW_MINUTES = 30.0  # cars that depart within so long may move
MOVING_SHARE = 0.3  # of them, after each rehearsal
LONG_TRIP = 90  # the percentile of their trips that a rehearsal covers. Later times are the last day's
QUIET_STEPS = 4  # to the next rehearsal, after one in which little was to be saved


class RollingHorizon:
    """Goes on from the `last` day. Little is to be saved if it is under the share `aim` of the cars' cost."""

    def __init__(
        self,
        mover: Mover,
        last: LoadedDay,
        costs: Callable[[StepTimes], CarCosts],
        aim: float,
        random: np.random.Generator,
    ) -> None:
        self._mover = mover
        self._last = last
        self._costs = costs
        self._aim = aim
        self._random = random
        self._expected = last.recording
        self._next_step = 0

    def move(self, step: int, backlog: Floats, loader: Loader) -> None:
        now = self._last.steps.start + STEP_MINUTES * step
        first, end = np.searchsorted(self._mover.cars.depart, [now, now + WINDOW_MINUTES])
        if step < self._next_step or first == end:
            return
        trip_minutes = np.percentile(self._last.cars.minutes[first:end], LONG_TRIP)
        self._rehearse(loader, step, step + int((WINDOW_MINUTES + trip_minutes) / STEP_MINUTES) + 1)
        agents = first + np.flatnonzero(self._random.random(end - first) < MOVING_SHARE)
        saving = self._move(loader, now, agents)
        self._next_step = step + (1 if saving > self._aim else QUIET_STEPS)

    def _rehearse(self, loader: Loader, step: int, end_step: int) -> None:
        vehicles = loader.rehearse(self._last.steps.start + STEP_MINUTES * end_step)
        rehearsed = record(self._last.rules, loader.links, vehicles, loader.loading, loader.truck_count)
        self._expected = _spliced(self._expected, rehearsed, step, end_step)

    def _move(self, loader: Loader, now: float, agents: Ints) -> float:
        costs = self._costs(step_times(self._last.rules, self._expected))
        self._mover.take_bearings(costs, now)
        forecast = new_forecast(loader.links, costs, self._expected, self._last.share_lost)
        return self._mover.move(forecast, agents, loader.vehicles)


def _spliced(expected: Recording, rehearsed: Recording, step: int, end_step: int) -> Recording:
    """The rehearsal for these steps. After them it lacks the cars that depart later, so it is only a floor."""

    def splice(old: Floats, new: Floats) -> Floats:
        both = np.maximum(old[:, np.minimum(np.arange(new.shape[1]), old.shape[1] - 1)], new)
        both[:, :step] = old[:, :step]
        both[:, step:end_step] = new[:, step:end_step]
        return both

    return expected._replace(
        inflow=splice(expected.inflow, rehearsed.inflow),
        running_minutes=rehearsed.running_minutes,
        minutes=first_in_first_out(splice(expected.minutes, rehearsed.minutes)),
    )
