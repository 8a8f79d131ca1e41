"""results.csv: a row for each case."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from .comparison import Comparison
from .noise import half_interval
from .running.cases import Outcome

WITH_INTERVALS = ("truck_driving_hours", "truck_hours", "truck_km", "cost", "mean_car_minutes", "car_delay_hours")
FIGURES = ("days", "trucks", *WITH_INTERVALS, "driving_cost", "car_hours", "unserved", "late_stops", "late_minutes")
COUNTS = ("days", "trucks", "unserved", "late_stops")


def results_table(comparison: Comparison, marks: Mapping[str, Sequence[Any]]) -> pd.DataFrame:
    """Means over the replications, and with several, the ends of intervals. `marks` are a study's further columns."""
    outcomes = comparison.outcomes
    table = pd.DataFrame([_row(outcome) for outcome in outcomes])
    whole = [name for name in COUNTS if (table[name] % 1 == 0).all()]
    table = table.astype(dict.fromkeys(whole, int))
    for name, values in marks.items():
        table[name] = list(values)
    table["flaw"] = [comparison.label(outcome) for outcome in outcomes]
    table["dropped"] = [outcome.dropped for outcome in outcomes]
    table["error"] = [outcome.error for outcome in outcomes]
    return table


def _row(outcome: Outcome) -> dict[str, Any]:
    row = {**outcome.case.varied, "converged": outcome.converged}
    measured = [] if outcome.error else list(outcome.answers[0]["figures"])
    further = [name for name in measured if name not in ("converged", *FIGURES)]
    for figure in [*FIGURES, *further]:
        values = outcome.values(figure)
        row[figure] = values.mean()
        if len(values) > 1 and figure in WITH_INTERVALS:
            row[f"{figure}_low"] = values.mean() - half_interval(values)
            row[f"{figure}_high"] = values.mean() + half_interval(values)
    return row
