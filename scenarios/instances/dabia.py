"""Time-dependent instances (Dabia et al. 2013), in the JSON of Lera-Romero, Miranda Bront and Soulignac."""

from math import inf
from typing import Any

import numpy as np

from ...sim.arrays import Floats
from ...sim.errors import InputError
from ...sim.routing import Customer, Depot, RoutingProblem, TruckType
from .common import InstanceFile
from .json_fields import json_object, numbers, periods, time_windows, truck_count
from .rounding import refuse_rounding


def read_dabia(text: str, rounding: str | None = None) -> InstanceFile:
    """The cost is the sum of the tours' durations. The last vertex is the depot again, and holds the arcs into it."""
    refuse_rounding(rounding)
    data = json_object(text, '"distances" and "time_windows"')
    demands = numbers(data, "demands", (-1,))
    size = len(demands)
    ends = data.get("start_depot", 0), data.get("end_depot", size - 1)
    if size < 2 or ends != (0, size - 1):
        raise InputError('"start_depot" must be the first vertex and "end_depot" the last. Renumber the vertices.')
    windows = time_windows(data, size)
    service = numbers(data, "service_times", (size,))
    day = periods(data, "speed_zones")
    minutes, km = _matrices(data, size, len(day.edges) - 1)
    customers = [
        Customer(site=site, demand=demands[site], earliest=early, latest=late, service_minutes=service[site])
        for site, (early, late) in enumerate(windows[1:-1].tolist(), start=1)
    ]
    count = truck_count(data, "vehicle_count", len(customers))
    problem = RoutingProblem(
        minutes=minutes[:-1, :-1],
        km=km[:-1, :-1],
        periods=day,
        depots=[Depot(site=0, opens=float(windows[0, 0]), closes=float(windows[-1, 1]))],
        customers=customers,
        fleet=[TruckType(depot=0, count=count, capacity=float(numbers(data, "capacity", ())))],
    )
    return InstanceFile(problem, range(size - 1))


def _matrices(data: dict[str, Any], size: int, zones: int) -> tuple[Floats, Floats]:
    """Minutes and kilometres, with the arcs into the last vertex leading to the first as well."""
    speeds = numbers(data, "cluster_speeds", (-1, zones))
    clusters = numbers(data, "clusters", (size, size), least=-1)
    roads = ~np.eye(size, dtype=bool)
    if "digraph" in data:
        roads = numbers(data["digraph"], "arcs", (size, size)) > 0
    all_known = np.isin(clusters[roads], np.arange(len(speeds))).all()
    if not speeds.size or not speeds.all() or not all_known:
        raise InputError('each arc\'s entry in "clusters" must number a row of "cluster_speeds", with speeds above 0.')
    km = np.where(roads, numbers(data, "distances", (size, size)), inf)
    cluster_of = np.where(roads, clusters, 0).astype(int)
    minutes = km[:, :, None] / speeds[cluster_of]
    for matrix in (km, minutes):
        matrix[:, 0] = matrix[:, -1]
        matrix[np.diag_indices(size)] = 0
    return minutes, km
