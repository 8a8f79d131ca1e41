"""A case's city, with a head start: other cases' tours, and what it has in common with this process's last case."""

import json
import pickle
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import pandas as pd

from ....agents.carrier import Carrier
from ....agents.case_city import CaseCity
from ....scenarios import Scenario
from ....scenarios.fingerprint import cars_fingerprint
from ....sim.driving.shared_skims import KeptMatrices


class _Shared(NamedTuple):
    """The cars' equilibrium without trucks, pickled so that no city can change it, and the trucks' matrices on it."""

    cars: bytes
    matrices: KeptMatrices


_last: dict[str, _Shared] = {}  # by the cars' fingerprint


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
        shared = _shared_with(city)
        city.take_cars(pickle.loads(shared.cars))
        city.share_matrices(shared.matrices)
        yield city


def forget_last_case() -> None:
    """Free what this process has kept."""
    _last.clear()


def _shared_with(city: CaseCity) -> _Shared:
    key = cars_fingerprint(city.scenario)
    shared = _last.get(key)
    if shared is None:
        forget_last_case()
        shared = _last[key] = _Shared(pickle.dumps(city.cars_alone()), {})
    return shared
