"""The day that was driven last, written down as tables. docs/results.md describes every column."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...scenarios.inputs.column_families import load_names
from ...scenarios.scenario import trips_as_read
from ...sim.arrays import Floats
from ...sim.driving.itinerary import Passages
from ...sim.routing.loads import UNNAMED
from ...sim.routing.timeline import handovers, loads_aboard
from ..settled import SettledCarrier, SettledCity, SettledTruck
from .emissions import co2_kg
from .frames import id_column, table
from .queue_tables import queue_tables
from .run import Day


class _StopRow(NamedTuple):
    truck: str
    carrier: str
    site: str
    arrive: float
    start: float
    depart: float
    quantity: float
    kind: str
    load: float
    late_minutes: float
    queue_minutes: float


class _TruckRow(NamedTuple):
    truck: str
    carrier: str
    depot: str
    type: str
    capacity: float
    pce: float
    customers: int
    quantity: float
    depart: float
    finish: float
    duration_minutes: float
    driving_minutes: float
    waiting_minutes: float
    queue_minutes: float
    service_minutes: float
    late_minutes: float
    km: float
    co2_kg: float
    cost: float
    expected_duration_minutes: float
    expected_driving_minutes: float
    path_saving_seconds: float


def day_tables(city: SettledCity) -> Day:
    """All of the day's tables."""
    trucks = table(
        [_truck_row(city, carrier, truck) for carrier in city.carriers for truck in carrier.trucks], _TruckRow
    )
    if city.scenario.fleet["break_minutes"].any():
        trucks["break_minutes"] = np.array([truck.break_minutes for truck in city.trucks], np.float64)
    if city.rules.charges:
        trucks["charges"] = np.array([truck.driven.charges for truck in city.trucks], np.float64)
    return Day(_links(city), stops_table(city), _truck_links(city), trucks, _cars(city), **queue_tables(city))


def stops_table(city: SettledCity) -> pd.DataFrame:
    """Every stop, in driving order."""
    rows = [row for carrier in city.carriers for truck in carrier.trucks for row in _stop_rows(carrier, truck)]
    return table(rows, _StopRow).assign(**_further_loads(city))


def _further_loads(city: SettledCity) -> dict[str, Floats]:
    """Columns for the pickups and the named kinds of load that the scenario has."""
    customers = city.scenario.customers
    columns = {"pickup": _by_stop(city, UNNAMED)[1]} if customers["pickup"].any() else {}
    for name in dict.fromkeys([*load_names(customers, "demand"), *load_names(customers, "pickup")]):
        quantity, pickup, load = _by_stop(city, name)
        columns[f"quantity_{name}"] = quantity
        if f"pickup_{name}" in customers:
            columns[f"pickup_{name}"] = pickup
        columns[f"load_{name}"] = load
    return columns


def _by_stop(city: SettledCity, kind: str) -> Floats:
    """Of one kind of load: the demand that is met at each stop, the pickup, and the load aboard after it."""
    rows = []
    for carrier in city.carriers:
        terms = carrier.inputs.terms
        for truck in carrier.trucks:
            aboard = loads_aboard(terms, truck.calls, kind, collecting=carrier.inputs.collects)
            rows += [(*moved, load) for moved, load in zip(handovers(terms, truck.calls, kind), aboard, strict=True)]
    return np.array(rows, np.float64).reshape(-1, 3).T


def _stop_rows(carrier: SettledCarrier, truck: SettledTruck) -> Iterator[_StopRow]:
    inputs = carrier.inputs
    itinerary, timing = truck.driven.drive
    loads = loads_aboard(inputs.terms, truck.calls, collecting=inputs.collects)
    late_minutes = truck.late_minutes
    for at, call in enumerate(truck.calls):
        yield _StopRow(
            truck=truck.name,
            carrier=carrier.name,
            site=inputs.site_ids[call.site],
            arrive=timing.arrive[at],
            start=timing.start[at],
            depart=timing.depart[at],
            quantity=call.quantity,
            kind="customer" if call.at_customer else "depot" if call.at_depot else "break",
            load=loads[at],
            late_minutes=late_minutes[at],
            queue_minutes=itinerary.queue_minutes[at],
        )


def _truck_row(city: SettledCity, carrier: SettledCarrier, truck: SettledTruck) -> _TruckRow:
    driven = truck.driven
    tour, itinerary = driven.tour, driven.drive.itinerary
    kind = carrier.inputs.fleet_rows[tour.truck_type]
    quantities = [call.quantity for call in truck.calls if call.at_customer]
    queued, standing = itinerary.queue_minutes.sum(), itinerary.service_minutes.sum()
    waiting = driven.duration_minutes - tour.driving_minutes - queued - standing
    return _TruckRow(
        truck=truck.name,
        carrier=carrier.name,
        **{name: kind[name] for name in ("depot", "type", "capacity", "pce")},
        customers=len(quantities),
        quantity=sum(quantities),
        depart=tour.depart,
        finish=tour.finish,
        duration_minutes=driven.duration_minutes,
        driving_minutes=tour.driving_minutes,
        waiting_minutes=abs(round(waiting, 9)),
        queue_minutes=queued,
        service_minutes=standing - truck.break_minutes,
        late_minutes=sum(truck.late_minutes),
        km=tour.km,
        co2_kg=co2_kg(city.scenario.network, carrier, truck).sum(),
        cost=driven.cost(carrier.terms),
        expected_duration_minutes=truck.planned.timing.depart[-1] - driven.begin,
        expected_driving_minutes=truck.planned.driving_minutes,
        path_saving_seconds=60 * truck.saving_minutes,
    )


def _links(city: SettledCity) -> pd.DataFrame:
    network, periods = city.scenario.network, city.scenario.periods
    traffic, rules = city.traffic, city.rules
    ids = {
        "link": network.link_ids,
        "from_node": network.node_ids[network.tail],
        "to_node": network.node_ids[network.head],
    }
    state = {
        "cars": traffic.cars(),
        "truck_pce": traffic.load.flow,
        "minutes": traffic.roads().minutes,
        "minutes_without_trucks": traffic.roads("partial").minutes,
        "capacity_lost": np.where(rules.closed, 1.0, rules.capacity_lost(traffic.load.parked)),
    }
    link = np.tile(np.arange(network.link_count), len(periods))
    columns: dict[str, Any] = {name: id_column(values).array.take(link) for name, values in ids.items()}
    columns["period_start"] = np.repeat(periods.starts, network.link_count)
    return pd.DataFrame(columns | {name: values.flatten() for name, values in state.items()}, copy=False)


def _truck_links(city: SettledCity) -> pd.DataFrame:
    trucks = city.trucks
    none = Passages(np.zeros(0, np.int64), np.zeros(0, np.int32), np.zeros(0), np.zeros(0))
    columns = zip(none, *(truck.passages for truck in trucks), strict=True)
    leg, link, enter, leave = map(np.concatenate, columns)
    names = np.array([truck.name for truck in trucks], dtype=object)
    counts = np.array([len(truck.passages.link) for truck in trucks], np.int64)
    return pd.DataFrame(
        {
            "truck": id_column(np.repeat(names, counts)),
            "leg": leg,
            "link": id_column(city.scenario.network.link_ids[link]),
            "enter": enter,
            "leave": leave,
        }
    )


def _cars(city: SettledCity) -> pd.DataFrame:
    cars, ids = city.cars, city.scenario.network.node_ids
    trips = trips_as_read(city.scenario)[0]
    one_on_each_path = {car.path: car for car in cars}
    texts = {path: " ".join(map(str, (car.links + 1).tolist())) for path, car in one_on_each_path.items()}
    return pd.DataFrame(
        {
            "car": np.arange(1, len(cars) + 1),
            "origin": id_column(ids[trips.origin[city.car_pairs]]),
            "destination": id_column(ids[trips.destination[city.car_pairs]]),
            **{name: np.array([getattr(car, name) for car in cars], float) for name in ("weight", "depart", "arrive")},
            "changes": np.array([car.changes for car in cars], dtype=np.int64),
            "path": pd.Series([texts[car.path] for car in cars], dtype=str),
        }
    )
