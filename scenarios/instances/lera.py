"""Large time-dependent instances in MAMUT's JSON, whose arcs' speed categories lie in a file beside them (Lera2026)."""

import hashlib
import os
from math import inf
from pathlib import Path
from typing import Any

import numpy as np

from ...sim.arrays import Ints
from ...sim.errors import InputError
from ...sim.routing import Customer, Depot, RoutingProblem, TruckType
from ..reading.findings import Findings
from ..tables import read_text
from .common import InstanceFile
from .json_fields import json_object, numbers, periods, time_windows, truck_count
from .rounding import euclidean

MODEL = "igp-profile"


def read_lera(text: str, rounding: str | None, folder: Path) -> InstanceFile:
    """The cost is the sum of the tours' durations, plus any `fleet_fixed_cost` for each."""
    data = json_object(text, '"coordinates" and "td"')
    travel = data.get("td")
    if not isinstance(travel, dict) or travel.get("model") != MODEL:
        raise InputError(
            f'its "td" must have the "model" "{MODEL}", as the Lera2026 instances have. '
            "MAMUT's other travel models are not supported."
        )
    coordinates = numbers(data, "coordinates", (-1, 2), least=-inf)
    size = len(coordinates)
    if size < 1 or ("num_customers" in data and numbers(data, "num_customers", ()) != size - 1):
        raise InputError(f'"coordinates" has {size} points. Give one for the depot, and then "num_customers" more.')
    if "depot" in data and numbers(data, "depot", ()) != 0:
        raise InputError('"depot" must be 0, the first vertex. Renumber the vertices.')
    demands, service = (numbers(data, key, (size,)).tolist() for key in ("demands", "service_times"))
    day = periods(travel, "time_periods")
    speeds = numbers(travel, "speeds", (-1, len(day.edges) - 1))
    if not speeds.size or not speeds.all():
        raise InputError('"speeds" must have a row for each category, with speeds above 0.')
    windows = time_windows(data, size).tolist()
    km = euclidean(coordinates, rounding or "none")
    trucks = TruckType(
        depot=0,
        count=truck_count(data, "num_vehicles", size - 1),
        capacity=float(numbers(data, "vehicle_capacity", ())),
        dispatch_cost=0.0 if data.get("fleet_fixed_cost") is None else float(numbers(data, "fleet_fixed_cost", ())),
    )
    problem = RoutingProblem(
        minutes=km[:, :, None] / speeds[_categories(travel, folder, size, len(speeds))],
        km=km,
        periods=day,
        depots=[Depot(site=0, opens=windows[0][0], closes=windows[0][1])],
        customers=[
            Customer(site=site, demand=demands[site], earliest=early, latest=late, service_minutes=service[site])
            for site, (early, late) in enumerate(windows[1:], start=1)
        ],
        fleet=[trucks],
    )
    return InstanceFile(problem, range(size), rounding or "none")


def _categories(travel: dict[str, Any], folder: Path, size: int, kinds: int) -> Ints:
    """Each arc's row of the speeds, from a text of digits for each vertex."""
    name = travel.get("categories_path")
    if not isinstance(name, str) or not name or Path(name).name != name:
        raise InputError('"categories_path" must be the name of a file in the same folder, such as "R1.igp.json.gz".')
    text = _text_of(folder / name)
    try:
        rows = json_object(text, '"categories"').get("categories")
    except InputError as error:
        raise InputError(f"in {name}, {error.problems[0]}") from None
    if not isinstance(rows, list) or len(rows) != size:
        raise InputError(f'"categories" in {name} must have {size} rows, one for each vertex. Is it the right file?')
    digits = set("0123456789"[:kinds])
    for vertex, row in enumerate(rows):
        if not isinstance(row, str) or len(row) != size or not digits.issuperset(row):
            raise InputError(
                f'"categories" of vertex {vertex} in {name} must be a text of {size} digits, '
                f'each from 0 to {len(digits) - 1} for a row of "speeds".'
            )
    if travel.get("categories_sha256") not in (None, hashlib.sha256(text.encode()).hexdigest()):
        raise InputError(
            f'{name} does not match "categories_sha256". Fetch both files again, '
            "or delete that key if you changed the categories on purpose."
        )
    return np.frombuffer("".join(rows).encode(), np.uint8).reshape(size, size).astype(np.int64) - ord("0")


def _text_of(path: Path) -> str:
    """A browser may have unpacked the file, and dropped the ".gz" from its name."""
    for candidate in (path, path.with_name(path.name.removesuffix(".gz") or path.name)):
        if os.path.exists(candidate):
            return read_text(candidate, Findings())
    raise InputError(f"its speed categories are in {path.name}, which is missing. Put that file beside it.")
