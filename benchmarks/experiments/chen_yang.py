"""Chen and Yang (2017), and Junaedi: 4 depots and 27 customers at 7:30, planned on total or partial traffic.

The demands, in tonnes, are those of each paper's Table 1. Junaedi states no capacity, so Chen and Yang's serves both.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cityhaul.analysis import planning_study, sensitivity_study, split_study
from cityhaul.scenarios import Scenario

from . import city
from .tables import Rows, Tables, mean_and_range, percent


class Paper(NamedTuple):
    """A paper's demands and method, and the minutes and kilometres that it reports for partial and then total plans."""

    name: str
    demands: str
    method: str
    minutes: tuple[float, float]
    km: tuple[float, float]


CHEN_YANG = Paper(
    "Chen and Yang",
    ".19 .17 .18 .21 .18 .21 .18 .2 .15 .21 .18 .16 .18 .17 .15 .15 .18 .2 .19 .2 .21 .2 .15 .09 .21 .1 .32",
    "grouping",
    (425.2, 329.1),
    (94.8, 109.7),
)
JUNAEDI = Paper(
    "Junaedi",
    ".31 .18 .09 .16 .11 .08 .22 .15 .21 .12 .15 .23 .21 .18 .2 .07 .16 .24 .27 .12 .09 .15 .17 .26 .09 .14 .16",
    "nearest-depot",
    (323.5, 218.3),
    (72.6, 69.6),
)
LAYOUTS = (1, 2, 3, 4, 5)
TRUCK_SCALES = (10, 20, 40, 60, 80, 120)
FACTORS = [round(0.2 * step, 1) for step in range(1, 11)]
# What Chen and Yang's text says of their Figures 6 and 9, by the factor on cars. Junaedi says the same up to 0.6.
THEIR_INDICES = dict.fromkeys((0.2, 0.4), "1, 1") | {0.6: "< 1, 1"} | dict.fromkeys((0.8, 1.0, 1.2), "< 1, < 1")
THEIR_CAR_MINUTES = {(0.6, 1.0): (22.3, 23.9), (0.6, 1.4): (22.3, 26.4), (1.2, 1.0): (40.6, 45.1)}  # without, with


def tables() -> Tables:
    """All of the two papers' experiments."""
    yield "Total against partial equilibrium", [row for paper in (CHEN_YANG, JUNAEDI) for row in _comparison(paper)]
    yield "How many trucks it takes", [_with_more_trucks(scale) for scale in TRUCK_SCALES]
    grids = {paper.name: _grid(paper) for paper in (CHEN_YANG, JUNAEDI)}
    yield "The sensitivity grid: plans", [_plans_at(factor, grids) for factor in FACTORS]
    yield "The sensitivity grid: cars", _cars(grids[CHEN_YANG.name])
    yield "Splitting these demands", [_splitting(paper) for paper in (CHEN_YANG, JUNAEDI)]


def case(paper: Paper, layout: int, settings: Mapping[str, Any] | None = None) -> Scenario:
    """Trucks of 0.35 t and 3 car units all leave at 7:30, and stop for no time, as in the papers' assumptions."""
    customers = pd.DataFrame({"demand": [float(demand) for demand in paper.demands.split()]})
    fleet = {"capacity": 0.35, "pce": 3, "departure": "07:30"}
    return city.scenario([450, 510], 4, customers, fleet, layout, settings or {})


def _planned(paper: Paper, settings: Mapping[str, Any]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The partial and the total plans, with a row for each layout."""
    found = pd.concat([city.results(planning_study(case(paper, layout, settings), workers=1)) for layout in LAYOUTS])
    partial, total = (found[found["planning"] == planning].reset_index() for planning in ("partial", "total"))
    return partial, total


def _comparison(paper: Paper) -> Rows:
    def row(source: str, minutes: tuple[float, float], km: tuple[float, float], saving: str) -> dict[str, object]:
        return {
            "demands": paper.name,
            "from": source,
            "partial, min": f"{minutes[0]:.1f}",
            "total, min": f"{minutes[1]:.1f}",
            "time saved": saving,
            "distance added": percent(km[1] / km[0] - 1),
            "partial, km/h": f"{60 * km[0] / minutes[0]:.0f}",
            "trucks' own delay": "",
        }

    rows = [row("the paper", paper.minutes, paper.km, percent(1 - paper.minutes[1] / paper.minutes[0]))]
    for method, cars in ((paper.method, 1), ("search", 1), ("search", 2)):
        partial, total = _planned(paper, {"search.method": method, "traffic.scale": cars})
        minutes, km = ((partial[name].mean(), total[name].mean()) for name in ("driving", "truck_km"))
        saving = _saving(partial, total)
        own_delay = partial["truck_driving_hours"].sum() / partial["expected_driving_hours"].sum() - 1
        source = f"`{method}`" + f", cars × {cars}" * (cars != 1)
        rows.append(row(source, minutes, km, saving) | {"trucks' own delay": f"{own_delay:.2%}"})
    return rows


def _with_more_trucks(scale: int) -> dict[str, object]:
    partial, total = _planned(CHEN_YANG, {"freight.scale": scale})
    crowded = _planned(CHEN_YANG, {"freight.scale": scale, "traffic.scale": 2})
    return {
        "each truck stands for": scale,
        "trucks on the road": f"{scale * total['trucks'].mean():,.0f}",
        "partial, min": f"{partial['driving'].mean():,.0f}",
        "total, min": f"{total['driving'].mean():,.0f}",
        "time saved": _saving(partial, total),
        "distance added": percent(total["truck_km"].sum() / partial["truck_km"].sum() - 1),
        "time saved, cars × 2": _saving(*crowded),
    }


def _saving(partial: pd.DataFrame, total: pd.DataFrame) -> str:
    return mean_and_range(1 - total["driving"] / partial["driving"]) + _unsettled(partial, total)


def _unsettled(*found: pd.DataFrame) -> str:
    count = sum(np.count_nonzero(~table["converged"]) for table in found)
    return f"; {count} not converged" if count else ""


def _grid(paper: Paper) -> pd.DataFrame:
    """The papers' ten factors on cars by their ten on trucks, and the same cars with no trucks."""
    vary = {"traffic.scale": FACTORS, "freight.scale": [0.0, *FACTORS]}
    return city.results(sensitivity_study(case(paper, LAYOUTS[0]), vary=vary, workers=1)).set_index(list(vary))


def _plans_at(factor: float, grids: Mapping[str, pd.DataFrame]) -> dict[str, object]:
    """The range of each figure over the factors on trucks."""
    row: dict[str, object] = {"cars, η1": factor, "the paper's ρ1, ρ2": THEIR_INDICES.get(factor, "no further change")}
    columns = (("ρ1", "route_overlap", ".2f"), ("ρ2", "same_depot_share", ".2f"), ("min", "driving", ".0f"))
    for name, grid in grids.items():
        cells = grid.loc[[(factor, trucks) for trucks in FACTORS]]
        for label, figure, style in columns:
            ends = dict.fromkeys(format(end, style) for end in (cells[figure].min(), cells[figure].max()))
            row[f"{name}: {label}"] = "–".join(ends) + _unsettled(cells) * (figure == "driving")
    return row


def _cars(grid: pd.DataFrame) -> Rows:
    rows = []
    for (cars, trucks), theirs in THEIR_CAR_MINUTES.items():
        ours = grid["mean_car_minutes"][cars, 0.0], grid["mean_car_minutes"][cars, trucks]
        rows.append(
            {
                "cars, η1": cars,
                "trucks, η2": trucks,
                "the paper's car trip, without and with trucks": f"{theirs[0]} and {theirs[1]} min",
                "added": percent(theirs[1] / theirs[0] - 1),
                "ours": f"{ours[0]:.3f} and {ours[1]:.3f} min",
                "ours added": f"{ours[1] / ours[0] - 1:.2%}",
            }
        )
    return rows


def _splitting(paper: Paper) -> dict[str, object]:
    found = [city.results(split_study(case(paper, layout), workers=1)) for layout in LAYOUTS]
    trucks, driving = (np.array([table[name] for table in found]) for name in ("trucks", "driving"))
    return {
        "demands": paper.name,
        "trucks, whole": f"{trucks[:, 0].mean():.1f}",
        "trucks, split": f"{trucks[:, 1].mean():.1f}",
        "time saved": mean_and_range(1 - driving[:, 1] / driving[:, 0]) + _unsettled(*found),
    }
