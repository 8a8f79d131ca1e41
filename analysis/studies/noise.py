"""Whether a difference between two cases is real."""

import numpy as np
from scipy.special import stdtrit

from ...sim.arrays import Floats
from .running.cases import Outcome

CONFIDENCE = 0.95


def half_interval(values: Floats, confidence: float = CONFIDENCE) -> float:
    """Half the width of Student's confidence interval for the mean. One value has none."""
    if len(values) < 2:
        return 0.0
    standard_error = values.std(ddof=1) / np.sqrt(len(values))
    return float(stdtrit(len(values) - 1, (1 + confidence) / 2) * standard_error)


def alike(one: Outcome, other: Outcome, figure: str = "cost", carrier: str | None = None, scale: float = 1.0) -> bool:
    """Whether two cases cannot be told apart by a cost or by hours, in which a simulated truck counts `scale` times.

    An equilibrium may leave a saving as large as the carriers' tolerance, so a smaller difference means nothing. With
    replications, which share seeds, the difference must also lie outside its own confidence interval.
    """
    difference = one.values(figure, carrier) - other.values(figure, carrier)
    blur = scale * max(tolerated(outcome, figure, carrier) for outcome in (one, other))
    return bool(abs(difference.mean()) <= max(blur, half_interval(difference)))


def tolerated(outcome: Outcome, figure: str, carrier: str | None) -> float:
    """The saving that an equilibrium may leave. A carrier that pays nothing for driving counts its whole cost."""
    share = outcome.case.scenario.settings.equilibrium.carrier_share
    if figure.endswith("hours"):
        return share * outcome.mean("truck_driving_hours", carrier)
    return share * (outcome.mean("driving_cost", carrier) or outcome.mean("cost", carrier))
