"""A study's cases, and what came of them."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ....scenarios import InputWarning, Scenario
from ....sim.arrays import Floats
from .jobs import Answer
from .reruns import Rerun
from .shortcuts import Shortcut


@dataclass(frozen=True, eq=False)
class Case:
    """A scenario, and the values that set it apart, as the first columns of results.csv.

    `measure` adds to each answer. `arguments` gives its keyword arguments for each replication, counted from 0.
    A case that `may_be_dropped` in a race is also measured when it is scouted.
    """

    name: str
    varied: Mapping[str, Any]
    scenario: Scenario
    measure: Callable[..., Answer] | None = None
    arguments: Callable[[int], Mapping[str, Any]] = lambda replication: {}
    shortcut: Shortcut | None = None
    may_be_dropped: bool = False


@dataclass(eq=False)
class Outcome:
    """A case's answer in each replication, or the `error` that ended one of them.

    If it was `dropped`, that says why, and the answers are those of the last day that it came to.
    """

    case: Case
    answers: list[Answer] = field(default_factory=list)
    error: str = ""
    rerun: Rerun | None = None
    dropped: str = ""

    @property
    def name(self) -> str:
        """That of its case."""
        return self.case.name

    @property
    def converged(self) -> bool:
        """Whether every replication converged."""
        return not self.error and bool(self.values("converged").all())

    @property
    def is_given_up(self) -> bool:
        """Whether any replication was stopped for leaving out too many customers."""
        return not self.error and any(answer["given_up"] for answer in self.answers)

    def values(self, figure: str, carrier: str | None = None) -> Floats:
        """A figure of the whole run, or of one carrier, in each replication; NaN if the case failed."""
        if self.error:
            return np.array([np.nan])
        return np.array([_figures(answer, carrier)[figure] for answer in self.answers], dtype=np.float64)

    def mean(self, figure: str, carrier: str | None = None) -> float:
        """A figure's mean over the replications."""
        return float(self.values(figure, carrier).mean())

    def unforeseen_cost(self, carrier: str | None = None) -> Floats:
        """In each replication, how much more the tours cost as they were driven than as they were planned."""
        by_carrier = [answer["unforeseen_cost"] for answer in self.answers]
        return np.array([costs[carrier] if carrier else sum(costs.values()) for costs in by_carrier])

    def left_out(self, carrier: str | None = None) -> list[dict[str, float]]:
        """In each replication, the quantity that is not delivered, by the id of each customer not served in full."""
        return [_left_out(answer, carrier) for answer in self.answers]


def with_tables(scenario: Scenario, **tables: pd.DataFrame) -> Scenario:
    """The scenario with tables that a study made. A warning about those would tell the user nothing."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return scenario.replace(None, **tables)


def _figures(answer: Answer, carrier: str | None) -> dict[str, Any]:
    """A carrier's own figures take the place of the run's."""
    own = next((row for row in answer["carriers"] if row["carrier"] == carrier), {})
    return answer["figures"] | own


def _left_out(answer: Answer, carrier: str | None) -> dict[str, float]:
    quantities = {}
    for name, customers in answer["left_out"].items():
        if carrier in (None, name):
            quantities |= customers
    return quantities
