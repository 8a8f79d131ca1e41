"""One simulation, as it is sent to a worker. All that it needs travels with it, and it answers in plain JSON values."""

import gc
import hashlib
import json
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from ....agents.carrier import Carrier
from ....agents.city import City, settled
from ....agents.planning.itineraries import DrivenTour
from ....agents.results.day_tables import stops_table
from ....agents.results.overload import overload_warning
from ....agents.results.totals import carriers_table, day_totals
from ....agents.settled import SettledCarrier, SettledCity
from ....scenarios import Scenario
from ....scenarios.fingerprint import fingerprint
from ....sim.routing import Plan, RoutingProblem, Tour
from .cities import open_city
from .limits import ServiceFloor, city_breaches

Answer = dict[str, Any]


@cache
def _code_digest() -> str:
    """Read as text, so that it is the same whichever way a system ends its lines."""
    root = Path(__file__).parents[3]
    digest = hashlib.sha256()
    for folder in ("sim", "scenarios", "agents", "analysis/studies"):
        for file in sorted((root / folder).rglob("*.py")):
            digest.update(file.read_text(encoding="utf-8").encode())
    return digest.hexdigest()


@dataclass(frozen=True, eq=False)
class Job:
    """Settle a scenario, or only scout its first day, with a start as in `open_city`.

    The answer also has the entries of `measure(settled_city, **arguments)`. A city that misses the `floor`
    is given up.
    """

    scenario: Scenario
    carrier_class: type[Carrier] = Carrier
    starts: Sequence[str] = ()
    first_steps: Mapping[str, int] = field(default_factory=dict)
    measure: Callable[..., Answer] | None = None
    arguments: Mapping[str, Any] = field(default_factory=dict)
    is_scouting: bool = False
    floor: ServiceFloor | None = None
    code: str = field(default_factory=_code_digest)

    @cached_property
    def key(self) -> str | None:
        """Changes whenever the answer could: with the inputs, the starts, what is measured, or cityhaul's own code.

        What a user's carrier depends on cannot be known, so its jobs have no key, and are never reused.
        """
        if self.carrier_class is not Carrier:
            return None
        measure = self.measure and f"{self.measure.__module__}.{self.measure.__qualname__}"
        start, end = (self.starts, self.first_steps), (self.is_scouting, self.floor)
        parts = [self.code, fingerprint(self.scenario), start, end, measure, self.arguments]
        text = json.dumps(parts, sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:32]


def do(job: Job, threads: int) -> Answer:
    """Run a job. Its answer has:

    figures: the run's row of results.csv, and `carriers`, each carrier's figures.
    breaches: how many hard limits it breaks, and `left_out`, what each carrier fails to deliver to whom.
    unforeseen_cost: for each carrier, what its tours cost beyond its plan.
    given_up: whether it was stopped for missing its floor.
    overload: a warning, if demand is above capacity.
    search_steps: the most that any carrier's searches took, for each of its customers.
    tours: as JSON text, which takes a tenth of the memory while a long study holds on to them.
    """
    if job.code != _code_digest():
        raise RuntimeError("This worker has another version of cityhaul. Install the same one everywhere.")
    gc.collect(1)  # the last job's city is a cycle, and a worker seldom looks for those
    with (
        warnings.catch_warnings(action="ignore"),
        open_city(job.scenario, job.carrier_class, job.starts, job.first_steps, threads) as model,
    ):
        meters = [_SearchMeter(carrier) for carrier in model.carriers]
        city = model.scout() if job.is_scouting else _settle(model, job.floor)
        measured = job.measure(city, **job.arguments) if job.measure else {}
        tours = stops_table(city)[["truck", "carrier", "site", "kind", "quantity"]]
        return measured | {
            "figures": _figures(city) | measured.get("figures", {}),
            "carriers": carriers_table(city).to_dict("records"),
            "breaches": city_breaches(city)._asdict(),
            "left_out": {carrier.name: _left_out(carrier) for carrier in city.carriers},
            "unforeseen_cost": {carrier.name: _unforeseen_cost(city, carrier) for carrier in city.carriers},
            "given_up": model.running and not job.is_scouting,
            "overload": overload_warning(city),
            "search_steps": max((meter.steps for meter in meters), default=0.0),
            "tours": json.dumps(tours.to_dict("list")),
        }


def _settle(model: City, floor: ServiceFloor | None) -> SettledCity:
    while True:
        model.step()
        city = settled(model)
        if not model.running or (floor and floor.is_missed(city)):
            return city


class _SearchMeter:
    """Stands in for one carrier's `search`, and counts the `steps` that it is given for each customer."""

    def __init__(self, carrier: Carrier) -> None:
        self.steps = 0.0
        self._search = carrier.search
        carrier.search = self

    def __call__(self, problem: RoutingProblem, start: Sequence[Tour] | None, seed: int, iterations: int) -> Plan:
        self.steps += iterations / max(len(problem.customers), 1)
        return self._search(problem, start, seed, iterations)


def _figures(city: SettledCity) -> dict[str, Any]:
    figures = {"converged": city.converged, "days": city.day} | day_totals(city)
    figures["car_delay_hours"] = figures["car_hours"] - figures["car_hours_without_trucks"]
    for name in ("car_hours_without_trucks", "mean_car_minutes_without_trucks", "car_trips"):
        del figures[name]
    return figures


def _unforeseen_cost(city: SettledCity, carrier: SettledCarrier) -> float:
    driven = [truck.driven for truck in carrier.trucks]
    planned = [DrivenTour.of(city.rules, truck.driven.tour, truck.planned) for truck in carrier.trucks]
    return sum(tour.cost(carrier.terms) for tour in driven) - sum(tour.cost(carrier.terms) for tour in planned)


def _left_out(carrier: SettledCarrier) -> dict[str, float]:
    ids = carrier.inputs.customer_ids
    return {ids[left.customer]: float(left.quantity) for left in carrier.unserved}
