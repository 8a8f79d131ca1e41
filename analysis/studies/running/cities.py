"""A case's city, with a head start: other cases' tours, and the cars' equilibrium if the last case had the same."""

import json
import pickle
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import pandas as pd

from ....agents.carrier import Carrier
from ....agents.case_city import CaseCity
from ....scenarios import Scenario
from ....scenarios.fingerprint import cars_fingerprint

_last_cars: dict[str, bytes] = {}  # by fingerprint; pickled, so that no city can change them


@contextmanager
def open_city(
    scenario: Scenario,
    carrier_class: type[Carrier],
    starts: Sequence[str],
    first_steps: Mapping[str, int],
    threads: int | None,
) -> Iterator[CaseCity]:
    """Before its first day. `starts` are tables of stops as JSON text, and `first_steps` as in a `Shortcut`."""
    tables = [pd.DataFrame(json.loads(tours)) for tours in starts]
    with CaseCity(scenario, start=tables, carrier=carrier_class, threads=threads) as city:
        city.shorten_first_searches(first_steps)
        city.take_cars(pickle.loads(_cars_of(city)))
        yield city


def forget_cars() -> None:
    """Free what this process has kept."""
    _last_cars.clear()


def _cars_of(city: CaseCity) -> bytes:
    key = cars_fingerprint(city.scenario)
    cars = _last_cars.get(key)
    if cars is None:
        forget_cars()
        cars = _last_cars[key] = pickle.dumps(city.cars_alone())
    return cars
