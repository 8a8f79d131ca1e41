"""Cars change their paths as they depart, on the last day's times and the queues as they stand."""

from typing import Protocol

import numpy as np

from ...arrays import Floats, Ints
from ...times.step_times import STEP_MINUTES
from .forecast import Forecast, correct
from .loader import Loader
from .moves import Mover

BEARING_STEPS = 12


class Steering(Protocol):
    """Gives cars new paths while a day is driven."""

    def move(self, step: int, backlog: Floats, loader: Loader) -> None:
        """The loader stands at the start of this step, and each link has this wait in store."""
        ...


class AsTheyDepart:
    """These `agents` reconsider. `backlog[step, link]` is that of the loading on which the forecast rests."""

    def __init__(self, mover: Mover, agents: Ints, forecast: Forecast, backlog: Floats) -> None:
        self._mover = mover
        self._forecast = forecast
        self._waited = forecast.waiting.copy()
        self._backlog = backlog
        self._starts = forecast.costs.steps.start + STEP_MINUTES * np.arange(len(backlog))
        self._departing = np.split(agents, np.searchsorted(mover.cars.depart[agents], self._starts[1:]))

    def move(self, step: int, backlog: Floats, loader: Loader) -> None:
        forecast = self._forecast
        if step:
            correct(forecast, step, np.maximum(self._waited[:, step - 1] + backlog - self._backlog[step], 0.0))
        if step % BEARING_STEPS == 0 and any(map(len, self._departing[step : step + BEARING_STEPS])):
            self._mover.take_bearings(forecast.costs, self._starts[step])
        self._mover.move(forecast, self._departing[step], loader.vehicles)
