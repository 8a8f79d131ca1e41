"""An earlier run's table of stops, read as tours for a search to start from."""

from collections.abc import Sequence

import pandas as pd

from ...sim.routing.parts import Customer, lacking_skills
from ...sim.routing.plan import Stop, Tour
from .carrier_inputs import CarrierInputs


def earlier_tours(inputs: CarrierInputs, stops: pd.DataFrame) -> list[Tour]:
    """The carrier's tours in the table, as far as it has their customers, and trucks left for them."""
    customers = {name: at for at, name in enumerate(inputs.customer_ids)}
    spare = [truck_type.count for truck_type in inputs.terms.fleet]
    tours = []
    for calls in _calls_by_truck(stops[stops["carrier"] == inputs.name]):
        visits, trips = [], 1
        for site, kind, quantity in calls[1 : -1 if calls[-1][1] == "depot" else None]:
            if kind != "customer":
                visits.append(Stop(None, quantity, 0.0, 0.0, 0.0))
                trips += 1
            elif site in customers:
                visits.append(Stop(customers[site], quantity, 0.0, 0.0, 0.0))
        has_customers = len(visits) >= trips
        if has_customers and any(spare):
            load = sum(stop.quantity for stop in visits) / trips
            served = [inputs.terms.customers[stop.customer] for stop in visits if stop.customer is not None]
            truck_type = _best_fit(inputs, spare, calls[0][0], load, served)
            spare[truck_type] -= 1
            tours.append(Tour(truck_type, 0.0, tuple(visits), 0.0, 0.0, 0.0))
    return tours


def _calls_by_truck(stops: pd.DataFrame) -> list[list[tuple[str, str, float]]]:
    """The site, kind and quantity of each stop but the breaks."""
    calls: dict[str, list[tuple[str, str, float]]] = {}
    for truck, site, kind, quantity in stops[["truck", "site", "kind", "quantity"]].to_numpy().tolist():
        if kind != "break":
            calls.setdefault(truck, []).append((site, kind, quantity))
    return list(calls.values())


def _best_fit(inputs: CarrierInputs, spare: Sequence[int], depot: str, load: float, served: Sequence[Customer]) -> int:
    """Of the types with a spare truck: one at that depot, with the skills, that holds the load, and nearest in size."""

    def misfit(at: int) -> tuple[bool, bool, bool, float]:
        kind = inputs.terms.fleet[at]
        unskilled = any(lacking_skills(kind, customer) for customer in served)
        return inputs.site_ids[kind.depot] != depot, unskilled, kind.capacity < load, abs(kind.capacity - load)

    return min((at for at, count in enumerate(spare) if count), key=misfit)
