"""Mugayskikh, Zakharov and Tuovinen (2018): 20 to 100 customers, 2 depots and 7 periods; their Tables II and III.

Service takes 10 minutes and a shift 480, and the cost is the time spent driving. They state no capacity; their Table I
has a car for every five to seven customers, so a truck here takes six.
"""

import dataclasses

import numpy as np
import pandas as pd

from cityhaul.agents import simulate
from cityhaul.analysis import planning_study
from cityhaul.scenarios import Scenario
from cityhaul.sim import Customer, Depot, Matrices, RoutingProblem, TruckType, route, schedule
from cityhaul.sim.clock import format_clock

from . import city
from .tables import Tables, percent

EDGES = list(range(480, 1321, 120))
TRUCK = {"capacity": 6, "max_shift_minutes": 480, "cost_per_hour": 0, "cost_per_driving_hour": 60}
SERVICE_MINUTES = 10
STEPS = 300  # for each customer
CAR_SCALES = (1.0, 1.5)
# By the number of customers. Table II: the time-dependent plan, and the free-flow plan as expected and as driven.
TABLE_II = {
    20: (425.45, 292.14, 565.03),
    30: (527.83, 432.44, 843.71),
    40: (672.96, 480.33, 807.79),
    50: (867.35, 660.80, 1241.51),
    60: (1271.13, 953.99, 1615.52),
    70: (1461.84, 1089.92, 1806.12),
    80: (1305.08, 986.07, 1794.55),
    90: (1456.63, 1140.33, 1730.71),
    100: (1967.09, 1372.19, 2130.24),
}
# Table III, in brief: the best and the worst hour to leave, and their minutes.
TABLE_III = {
    20: (20, 390, 18, 483),
    30: (20, 503, 14, 552),
    40: (8, 672, 18, 742),
    50: (20, 855, 18, 1001),
    60: (10, 1254, 18, 1698),
    70: (12, 1449, 18, 1619),
    80: (8, 1305, 14, 1525),
    90: (8, 1456, 14, 2007),
    100: (8, 1967, 16, 2349),
}
STUDIED = (20, 60, 100)


def tables() -> Tables:
    """Tables II and III on matrices, as in the paper, and Table II again with the trucks driven on the roads."""
    empty, *busy = (_matrices(scale) for scale in (0.0, *CAR_SCALES))
    yield "Table II: planning on traffic", [_gain(size, empty, busy) for size in TABLE_II]
    yield "Table II on the roads", [_gain_on_roads(size) for size in STUDIED]
    yield "Table III: the time to leave", [_departures(size, busy[0]) for size in TABLE_III]


def case(size: int, cars: float) -> Scenario:
    """The first `size` of the customers, with all trucks leaving at 8:00."""
    customers = pd.DataFrame({"demand": [1] * size, "service_minutes": SERVICE_MINUTES})
    return city.scenario(EDGES, 2, customers, TRUCK | {"departure": "08:00"}, 1, {"traffic.scale": cars})


def _matrices(cars: float) -> Matrices:
    """Between all the sites, in the cars' equilibrium. As in the paper, trucks add nothing to it."""
    brief = {"freight.scale": 0, "equilibrium.max_days": 1, "search.first_iterations": 1, "search.daily_iterations": 1}
    scenario = case(max(TABLE_II), cars).replace(brief)
    return simulate(scenario, threads=1).matrices(scenario.carriers[0])


def _problem(size: int, matrices: Matrices, departure: float) -> RoutingProblem:
    return RoutingProblem(
        minutes=matrices.minutes,
        periods=matrices.periods,
        depots=[Depot(site=0), Depot(site=1)],
        customers=[Customer(site=2 + at, demand=1, service_minutes=SERVICE_MINUTES) for at in range(size)],
        fleet=[TruckType(depot=depot, count=size, departure=departure, **TRUCK) for depot in (0, 1)],
    )


def _gain(size: int, empty: Matrices, busy: list[Matrices]) -> dict[str, object]:
    informed, expected, real = TABLE_II[size]
    row: dict[str, object] = {"customers": size, "the paper: real over expected": f"{real / expected:.2f}"}
    row["the paper: saved"] = percent(1 - informed / real)
    blind = route(_problem(size, empty, EDGES[0]), iterations=STEPS * size)
    for scale, matrices in zip(CAR_SCALES, busy, strict=True):
        problem = _problem(size, matrices, EDGES[0])
        unlimited = [dataclasses.replace(truck, max_shift_minutes=np.inf) for truck in problem.fleet]
        driven = [schedule(dataclasses.replace(problem, fleet=unlimited), tour) for tour in blind.tours]
        real = sum(tour.driving_minutes if tour else np.inf for tour in driven)
        informed = route(problem, iterations=STEPS * size).cost
        row[f"cars × {scale:g}: real over expected"] = f"{real / blind.cost:.2f}"
        row[f"cars × {scale:g}: saved"] = percent(1 - informed / real)
    return row


def _gain_on_roads(size: int) -> dict[str, object]:
    row: dict[str, object] = {"customers": size}
    for scale in CAR_SCALES:
        found = city.results(planning_study(case(size, scale), workers=1)).set_index("planning")
        real, expected = found["driving"]["free-flow"], 60 * found["expected_driving_hours"]["free-flow"]
        row[f"cars × {scale:g}: real over expected"] = f"{real / expected:.2f}"
        saved = percent(1 - found["driving"]["total"] / real)
        row[f"cars × {scale:g}: saved"] = saved + ("" if found["converged"].all() else "; not converged")
    return row


def _departures(size: int, matrices: Matrices) -> dict[str, object]:
    best, least, worst, most = TABLE_III[size]
    row: dict[str, object] = {"customers": size, "the paper: best, worst": f"{best:02d}:00, {worst:02d}:00"}
    row["the paper: worst over best"] = percent(most / least - 1)
    costs = [route(_problem(size, matrices, start), iterations=STEPS * size).cost for start in EDGES[:-1]]
    row |= {format_clock(start): f"{cost:.0f}" for start, cost in zip(EDGES, costs, strict=False)}
    return row | {"worst over best": percent(max(costs) / min(costs) - 1)}
