"""One carrier's rows of a scenario, in the routing engine's terms and as stops on the roads."""

import dataclasses
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ..scenarios import Scenario
from ..sim.arrays import Floats
from ..sim.driving import Itinerary
from ..sim.roads import Drive
from ..sim.routing import Customer, Depot, RoutingProblem, Stop, Tour, TruckType

T = TypeVar("T")


class Orders:
    """A carrier's `depots`, `fleet` and `customers`. Its sites are the depots and then the customers."""

    def __init__(self, scenario: Scenario, carrier: str) -> None:
        self.depots = scenario.depots[scenario.depots["carrier"] == carrier].reset_index(drop=True)
        self.customers = scenario.customers[scenario.customers["carrier"] == carrier].reset_index(drop=True)
        fleet = scenario.fleet[scenario.fleet["depot"].isin(self.depots["id"]) & (scenario.fleet["count"] > 0)]
        self.fleet = fleet.reset_index(drop=True)
        self.site_ids: list[str] = [*self.depots["id"], *self.customers["id"]]
        self.nodes = scenario.network.node_index.find([*self.depots["node"], *self.customers["node"]]).astype(np.int32)
        self._scenario, self._carrier = scenario, carrier
        self._weights = self.fleet["pce"].to_numpy() * scenario.settings.freight.scale
        self.depot_list = _records(Depot, self.depots.assign(site=self.depots.index))
        self.customer_list = _records(Customer, self.customers.assign(site=len(self.depots) + self.customers.index))
        depot_of = {name: at for at, name in enumerate(self.depots["id"])}
        self.truck_types = _records(
            TruckType,
            self.fleet.assign(
                depot=[depot_of[name] for name in self.fleet["depot"]],
                count=np.minimum(self.fleet["count"], self._most_trucks_of_use()).astype(int),
                max_trips=self.fleet["max_trips"].astype(int),
                departure=self.fleet["departure"].astype(object).where(self.fleet["departure"].notna(), None),
            ),
        )

    def problem(self, minutes: Floats, km: Floats) -> RoutingProblem:
        """The carrier's day, on these matrices between its sites."""
        return RoutingProblem(
            minutes=minutes,
            km=km,
            periods=self._scenario.periods,
            depots=self.depot_list,
            customers=self.customer_list,
            fleet=self.truck_types,
            split=self._scenario.settings.freight.split,
            collect=bool(self.depots["collect"].any()),
        )

    def sites(self, tour: Tour) -> list[int]:
        """The site of each of a tour's stops, with the depot first and last."""
        home = self.truck_types[tour.truck_type].depot
        return [
            home,
            *(home if stop.customer is None else len(self.depots) + stop.customer for stop in tour.stops),
            home,
        ]

    def itinerary(self, problem: RoutingProblem, tour: Tour) -> Itinerary:
        """A tour's stops on the roads, as yet with no paths."""
        opens, service = np.zeros(len(tour.stops) + 2), np.zeros(len(tour.stops) + 2)
        for at, stop in enumerate(tour.stops, 1):
            if stop.customer is None:
                service[at] = problem.depots[problem.fleet[tour.truck_type].depot].reload_minutes
            else:
                customer = problem.customers[stop.customer]
                opens[at] = customer.earliest
                service[at] = customer.service_minutes + customer.service_minutes_per_unit * stop.quantity
        no_paths = np.zeros(len(opens), np.int64), np.zeros(0, np.int32)
        weight = float(self._weights[tour.truck_type])
        return Itinerary(self.nodes[self.sites(tour)], opens, service, *no_paths, float(tour.depart), weight)

    def as_driven(self, tour: Tour, drive: Drive) -> Tour:
        """The tour with the times and kilometres of a drive along the roads."""
        arrive, start, depart = (times.tolist() for times in drive.timing[:3])
        stops = (
            Stop(stop.customer, stop.quantity, arrive[at], start[at], depart[at])
            for at, stop in enumerate(tour.stops, 1)
        )
        km = float(self._scenario.network.length_km[drive.itinerary.links].sum())
        return Tour(tour.truck_type, depart[0], tuple(stops), arrive[-1], drive.driving_minutes, km)

    def earlier_tours(self, stops: pd.DataFrame) -> list[Tour]:
        """The tours in a table of stops, as far as the carrier has their customers and trucks left for them."""
        customers = {name: at for at, name in enumerate(self.customers["id"])}
        spare, tours = [truck_type.count for truck_type in self.truck_types], []
        for _, rows in stops[stops["carrier"] == self._carrier].groupby("truck", sort=False):
            (depot, _, _), *calls, _ = rows[["site", "kind", "quantity"]].to_numpy().tolist()
            visits = [
                Stop(customers[site] if kind == "customer" else None, quantity, 0.0, 0.0, 0.0)
                for site, kind, quantity in calls
                if kind != "customer" or site in customers
            ]
            load = sum(stop.quantity for stop in visits) / (1 + sum(stop.customer is None for stop in visits))
            misfits = {
                at: (self.site_ids[kind.depot] != depot, kind.capacity < load, abs(kind.capacity - load))
                for at, kind in enumerate(self.truck_types)
                if spare[at]
            }
            if misfits and any(stop.customer is not None for stop in visits):
                match = min(misfits, key=misfits.__getitem__)
                spare[match] -= 1
                tours.append(Tour(match, 0.0, tuple(visits), 0.0, 0.0, 0.0))
        return tours

    def _most_trucks_of_use(self) -> Floats:
        """For each truck type, as many as could serve every customer alone: what an unlimited fleet comes to."""
        loads = self.customers["demand"].sum() / self.fleet["capacity"].to_numpy()
        return np.maximum(len(self.customers) + np.ceil(loads) * self._scenario.settings.freight.split, 1)


def _records(kind: type[T], table: pd.DataFrame) -> list[T]:
    record: Any = kind
    names = [field.name for field in dataclasses.fields(record) if field.name in table]
    return [
        record(**dict(zip(names, row, strict=True)))
        for row in zip(*(table[name].tolist() for name in names), strict=True)
    ]
