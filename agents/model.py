"""What the agents may know of the model that they are in."""

from collections.abc import Iterator
from itertools import count
from typing import Any, Self, cast

import mesa

from ..scenarios.scenario import Scenario


class ScenarioModel(mesa.Model):
    """A Mesa model of one scenario."""

    scenario: Scenario = cast(Scenario, None)  # hides Mesa 3.5's property of this name, which is for its own kind

    def __init__(self, scenario: Scenario, threads: int = 1) -> None:
        super().__init__(rng=scenario.settings.seed)
        self.scenario = scenario
        self._threads = threads

    @property
    def threads(self) -> int:
        """How many it may use. No result depends on that."""
        return self._threads

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        _id_counters().pop(self, None)

    def __setstate__(self, state: dict[str, Any]) -> None:
        agents = state.pop("_agent_count")
        vars(self).update(state)
        _id_counters()[self] = count(agents + 1)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_agent_count": len(self.agents)}


def _id_counters() -> dict[mesa.Model, Iterator[int]]:
    """Mesa 3.3 counts each model's agents outside the model. That keeps the model alive, and is not pickled with it."""
    return getattr(mesa.Agent, "_ids", {})
