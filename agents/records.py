"""The agents' day, written down as tables and figures."""

from collections.abc import Iterator
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..scenarios.settings import FORMAT_VERSION
from ..sim.arrays import Floats
from ..sim.routing import Stop, Tour, tour_cost
from .carrier import Carrier
from .run import Day, Run
from .trial import driving_cost
from .truck import Truck

if TYPE_CHECKING:
    from .city import City

# Columns and their types, so that a table with no rows has them too.
STOPS = {"truck": str, "carrier": str, "site": str, "arrive": float, "start": float, "depart": float}
STOPS |= {"quantity": float, "kind": str, "load": float, "late_minutes": float}
TRUCKS = {"truck": str, "carrier": str, "depot": str, "type": str, "capacity": float, "pce": float, "customers": int}
TRUCKS |= dict.fromkeys(("quantity", "depart", "finish", "duration_minutes", "driving_minutes"), float)
TRUCKS |= dict.fromkeys(("waiting_minutes", "service_minutes", "late_minutes", "km", "cost"), float)
TRUCKS |= dict.fromkeys(("expected_duration_minutes", "expected_driving_minutes", "path_saving_seconds"), float)
UNSERVED = {"customer": str, "carrier": str, "demand": float, "unserved": float, "reason": str}
CARRIERS = {"carrier": str, "customers": int, "unserved": int, "late_stops": int, "trucks": int}
CARRIERS |= dict.fromkeys(
    ("truck_driving_hours", "truck_hours", "truck_km", "cost", "driving_cost", "late_minutes", "saving_share"), float
)


def stops_table(city: "City") -> pd.DataFrame:
    """Every stop of the day that was driven last."""
    return _table(
        [row for carrier in city.carriers for truck in carrier.trucks for row in _stop_rows(carrier, truck)], STOPS
    )


def day_tables(city: "City") -> Day:
    """The day that was driven last."""
    working = [(carrier, truck) for carrier in city.carriers for truck in carrier.trucks]
    trucks = _table([_truck_row(carrier, truck) for carrier, truck in working], TRUCKS)
    return Day(_links(city), stops_table(city), _truck_links(city), trucks, _cars(city))


def day_figures(city: "City") -> dict[str, Any]:
    """The totals of the day that was driven last."""
    carriers = carriers_table(city)
    names = (
        "trucks",
        "truck_driving_hours",
        "truck_hours",
        "truck_km",
        "cost",
        "driving_cost",
        "unserved",
        "late_stops",
        "late_minutes",
    )
    figures = {name: carriers[name].to_numpy().sum().item() for name in names}
    figures |= _car_figures(city, city._traffic.cars, city._traffic.roads().minutes)
    alone = _car_figures(city, city._cars_alone, city._believed_roads("partial").minutes)
    return figures | {f"{name}_without_trucks": alone[name] for name in ("car_hours", "mean_car_minutes")}


def finished_run(city: "City", last_day: Day, first_day: Day) -> Run:
    """Everything that outlives the agents."""
    scenario, settings = city.scenario, city.scenario.settings
    summary = {
        "format_version": FORMAT_VERSION,
        "cityhaul_version": version("cityhaul"),
        "name": settings.name,
        "converged": city.converged,
        "days": city.day,
        "equilibrium": city._tests,
        "customers": len(scenario.customers),
        **day_figures(city),
        "worst_late_minutes": float(last_day.stops["late_minutes"].to_numpy().max(initial=0.0)),
        "sampled_cars": len(city.cars),
        "period_edges": scenario.periods.edges.tolist(),
        "seed": settings.seed,
        "settings": settings.model_dump(),
        "notes": list(scenario.notes),
    }
    unserved = [
        (name, carrier.name, carrier._orders.customer_list[left.customer].demand, left.quantity, left.reason)
        for carrier in city.carriers
        for left in carrier._unserved
        for name in [carrier._orders.customers["id"][left.customer]]
    ]
    return Run(
        **vars(last_day),
        days=pd.DataFrame(city._days),
        carriers=carriers_table(city),
        unserved=_table(unserved, UNSERVED),
        sites=_sites(city),
        summary=summary,
        network=scenario.network,
        first_day=first_day,
    )


def _table(rows: list[Any], columns: dict[str, type]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=list(columns)).astype(columns)


def _ids(values: NDArray[Any]) -> pd.Series:
    return pd.Series(values, dtype=str if values.dtype == object else values.dtype)


def _driven_tour(carrier: Carrier, truck: Truck) -> Tour:
    assert truck.duty and truck.driven
    return carrier._orders.as_driven(truck.duty.tour, truck.driven)


def _lateness(carrier: Carrier, tour: Tour) -> list[float]:
    """How late each stop starts, and then the return to the depot."""
    orders = carrier._orders
    closes = orders.depot_list[orders.truck_types[tour.truck_type].depot].closes
    late = [
        0.0 if stop.customer is None else stop.start - orders.customer_list[stop.customer].latest for stop in tour.stops
    ]
    return [max(minutes, 0.0) for minutes in (*late, tour.finish - closes)]


def _stop_rows(carrier: Carrier, truck: Truck) -> Iterator[tuple[Any, ...]]:
    tour, orders = _driven_tour(carrier, truck), carrier._orders
    stops = [Stop(None, 0.0, *[tour.depart] * 3), *tour.stops, Stop(None, 0.0, *[tour.finish] * 3)]
    quantities = [0.0 if stop.customer is None else stop.quantity for stop in stops]
    at_depot = [at for at, stop in enumerate(stops) if stop.customer is None]
    collects = bool(orders.depots["collect"].iloc[0])
    for at, (site, stop, late) in enumerate(
        zip(orders.sites(tour), stops, [0.0, *_lateness(carrier, tour)], strict=True)
    ):
        left, back = max(end for end in at_depot if end <= at), min((end for end in at_depot if end > at), default=at)
        load = sum(quantities[left : at + 1] if collects else quantities[at + 1 : back])
        kind = "depot" if stop.customer is None else "customer"
        yield (
            truck.name,
            carrier.name,
            orders.site_ids[site],
            stop.arrive,
            stop.start,
            stop.depart,
            quantities[at],
            kind,
            load,
            late,
        )


def _truck_row(carrier: Carrier, truck: Truck) -> tuple[Any, ...]:
    assert truck.planned and carrier._problem
    tour, expected = _driven_tour(carrier, truck), truck.planned
    fleet = (carrier._orders.fleet[name].iloc[tour.truck_type] for name in ("depot", "type", "capacity", "pce"))
    visits = [stop.quantity for stop in tour.stops if stop.customer is not None]
    duration, service = tour.finish - tour.depart, sum(stop.depart - stop.start for stop in tour.stops)
    return (
        *(truck.name, carrier.name, *fleet, len(visits), sum(visits), tour.depart, tour.finish, duration),
        *(tour.driving_minutes, sum(stop.start - stop.arrive for stop in tour.stops), service),
        *(sum(_lateness(carrier, tour)), tour.km, tour_cost(carrier._problem, tour)),
        *(expected.timing.arrive[-1] - tour.depart, expected.driving_minutes, 60 * truck.saving_minutes),
    )


def carriers_table(city: "City") -> pd.DataFrame:
    """Each carrier's totals for the day that was driven last."""
    rows = []
    for carrier in city.carriers:
        assert carrier._problem
        tours = [_driven_tour(carrier, truck) for truck in carrier.trucks]
        late = np.array([minutes for tour in tours for minutes in _lateness(carrier, tour)])
        counts = (
            len(carrier._orders.customers),
            len(carrier._unserved),
            (late > city._tolerance.late_minutes).sum(),
            len(tours),
        )
        problem, totals = carrier._problem, np.zeros(5)
        for tour in tours:
            hours = tour.driving_minutes / 60, (tour.finish - tour.depart) / 60
            totals += (*hours, tour.km, tour_cost(problem, tour), driving_cost(problem, tour))
        rows.append((carrier.name, *counts, *totals, late.sum(), carrier._gain.share))
    return _table(rows, CARRIERS)


def _car_figures(city: "City", cars: Floats, minutes: Floats) -> dict[str, float]:
    hours = city.scenario.periods.minutes / 60
    trips = float(
        sum(
            length * m.cars[m.origin != m.destination].sum()
            for length, m in zip(hours, city._traffic._trips, strict=True)
        )
    )
    car_minutes = float((hours * (cars * minutes).sum(axis=1)).sum())
    return {
        "car_trips": trips,
        "car_hours": car_minutes / 60,
        "mean_car_minutes": car_minutes / trips if trips else 0.0,
    }


def _links(city: "City") -> pd.DataFrame:
    network, periods, traffic = city.scenario.network, city.scenario.periods, city._traffic
    ids = {
        "link": network.link_ids,
        "from_node": network.node_ids[network.tail],
        "to_node": network.node_ids[network.head],
    }
    return pd.DataFrame(
        {name: np.tile(values, len(periods)) for name, values in ids.items()}
        | {
            "period_start": np.repeat(periods.starts, network.link_count),
            "cars": traffic.cars.ravel(),
            "truck_pce": traffic.trucks.ravel(),
            "minutes": traffic.roads().minutes.ravel(),
            "minutes_without_trucks": city._believed_roads("partial").minutes.ravel(),
        }
    )


def _truck_links(city: "City") -> pd.DataFrame:
    drives = [truck.driven for truck in city.trucks if truck.driven]
    names = np.array([truck.name for truck in city.trucks], dtype=object)
    legs = [np.repeat(np.arange(len(plan.nodes) - 1), np.diff(plan.first_link)) for plan, _ in drives]

    def joined(parts: list[Any], dtype: type) -> Any:
        return np.concatenate([np.zeros(0, dtype), *parts])

    return pd.DataFrame(
        {
            "truck": pd.Series(np.repeat(names, [len(plan.links) for plan, _ in drives] or 0), dtype=str),
            "leg": joined(legs, np.int64),
            "link": _ids(city.scenario.network.link_ids[joined([plan.links for plan, _ in drives], np.int64)]),
            "enter": joined([timing.enter for _, timing in drives], np.float64),
            "leave": joined([timing.leave for _, timing in drives], np.float64),
        }
    )


def _cars(city: "City") -> pd.DataFrame:
    trips, ids, cars = city._traffic._trips[0], city.scenario.network.node_ids, city.cars
    pairs = np.array([commute.pair for commute in city._commutes for _ in commute.cars], dtype=np.int64)
    paths = {
        path: " ".join(map(str, (np.frombuffer(path, np.int32) + 1).tolist())) for path in {car.path for car in cars}
    }
    columns = {
        "car": np.arange(1, len(cars) + 1),
        "origin": _ids(ids[trips.origin[pairs]]),
        "destination": _ids(ids[trips.destination[pairs]]),
    }
    columns |= {
        name: np.array([getattr(car, name) for car in cars], np.float64) for name in ("weight", "depart", "arrive")
    }
    changes = np.array([car.changes for car in cars], dtype=np.int64)
    return pd.DataFrame(columns | {"changes": changes, "path": pd.Series([paths[car.path] for car in cars], dtype=str)})


def _sites(city: "City") -> pd.DataFrame:
    scenario = city.scenario
    depots = scenario.depots.rename(columns={"opens": "earliest", "closes": "latest"}).assign(
        kind="depot", demand=0.0, soft=False
    )
    columns = {
        "id": str,
        "kind": str,
        "carrier": str,
        "node": object,
        "demand": float,
        "earliest": float,
        "latest": float,
        "soft": bool,
    }
    rows = [
        row
        for table in (depots, scenario.customers.assign(kind="customer"))
        for row in table[list(columns)].to_numpy(object).tolist()
    ]
    sites = _table(rows, columns).rename(columns={"id": "site"})
    return sites.assign(node=_ids(scenario.network.node_ids[scenario.network.node_index.find(sites["node"])]))
