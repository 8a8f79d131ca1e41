"""One carrier's rows of a scenario, in the routing engine's terms."""

import dataclasses
from collections.abc import Iterable
from math import inf, isfinite
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ...scenarios.inputs.column_families import load_names, window_columns
from ...scenarios.inputs.skills import skills_in
from ...scenarios.scenario import Scenario, rules_of
from ...sim.arrays import Floats
from ...sim.routing.parts import Customer, Depot, Terms, TruckType
from .named_trucks import group_trucks

T = TypeVar("T")


class CarrierInputs:
    """A carrier's `depots`, `fleet` and `customers`, as tables and as `terms`.

    Its sites are the depots and then the customers. Each has an id, a node, a place whose docks or bays it uses, and a
    link on which trucks double-park there; a place or link of -1 is none.
    """

    def __init__(self, scenario: Scenario, carrier: str) -> None:
        rules = rules_of(scenario)
        own_depots = (scenario.depots["carrier"] == carrier).to_numpy()
        own_customers = (scenario.customers["carrier"] == carrier).to_numpy()
        self.name = carrier
        self.settings = scenario.settings
        self.depots = scenario.depots[own_depots].reset_index(drop=True)
        self.customers = scenario.customers[own_customers].reset_index(drop=True)
        own_trucks = np.flatnonzero(scenario.fleet["depot"].isin(self.depots["id"]) & (scenario.fleet["count"] > 0))
        groups = group_trucks(scenario.fleet.iloc[own_trucks])
        own_fleet = own_trucks[groups.rows]
        self.fleet = scenario.fleet.iloc[own_fleet].assign(count=groups.counts).reset_index(drop=True)
        self.truck_names = groups.names
        self.fleet_rows: list[dict[Any, Any]] = self.fleet.to_dict("records")
        self.truck_classes = [rules.fleet_classes[row] for row in own_fleet]
        self.collects = bool(self.depots["collect"].any())
        self.loading_minutes: list[float] = self.depots["loading_minutes"].tolist()
        self.customer_ids: list[str] = self.customers["id"].tolist()
        self.customer_rows = np.flatnonzero(own_customers)  # in the scenario's table

        self.site_ids: list[str] = [*self.depots["id"], *self.customer_ids]
        self.nodes = scenario.network.node_index.find([*self.depots["node"], *self.customers["node"]]).astype(np.int32)
        self.places = np.concatenate([rules.docks[own_depots], rules.bays[own_customers]])
        self.kerbs = np.concatenate([np.full(len(self.depots), -1, np.int32), rules.kerbs[own_customers]])
        self.terms = Terms(
            depots=_records(Depot, self.depots, site=range(len(self.depots))),
            customers=self._customers(),
            fleet=self._truck_types(),
        )

    def _customers(self) -> list[Customer]:
        return _records(
            Customer,
            self.customers,
            site=range(len(self.depots), len(self.site_ids)),
            more_windows=_more_windows(self.customers),
            demands=_named_loads(self.customers, "demand", 0.0),
            pickups=_named_loads(self.customers, "pickup", 0.0),
            needs=map(skills_in, self.customers["needs"].tolist()),
            release=_or_none(self.customers["release"]),
            miss_cost=_or_none(self.customers["miss_cost"]),
        )

    def _truck_types(self) -> list[TruckType]:
        depot_of = {name: at for at, name in enumerate(self.depots["id"])}
        return _records(
            TruckType,
            self.fleet,
            depot=[depot_of[name] for name in self.fleet["depot"]],
            count=np.minimum(self.fleet["count"].to_numpy(), self._most_trucks_of_use()).astype(int).tolist(),
            max_trips=map(int, self.fleet["max_trips"]),
            capacities=_named_loads(self.fleet, "capacity", inf),
            skills=map(skills_in, self.fleet["skills"]),
            ends_at=[depot_of.get(name, name or None) for name in self.fleet["ends_at"]],
            **{
                name: _or_none(self.fleet[name])
                for name in ("departure", "shift_start", "break_earliest", "break_latest")
            },
        )

    def _most_trucks_of_use(self) -> Floats:
        """For each truck type, as many as could serve every customer alone: what an unlimited fleet comes to."""
        trucks = np.full(len(self.fleet), float(len(self.customers)))
        if self.settings.freight.split:
            trucks += np.ceil(self.customers["demand"].sum() / self.fleet["capacity"].to_numpy())
            for load in set(self.customers) - {"demand"}:
                family, underscore, name = str(load).partition("_")
                if family in ("demand", "pickup") and (capacity := f"capacity{underscore}{name}") in self.fleet:
                    trucks += np.ceil(self.customers[load].sum() / self.fleet[capacity].replace(0.0, inf).to_numpy())
        return np.maximum(trucks, 1)


def _or_none(column: pd.Series) -> list[float | None]:
    return [value if isfinite(value) else None for value in column.tolist()]


def _more_windows(customers: pd.DataFrame) -> list[tuple[tuple[float, float], ...]]:
    rows: list[tuple[tuple[float, float], ...]] = [()] * len(customers)
    for opens, closes in window_columns(customers):
        windows = zip(customers[opens].tolist(), customers[closes].tolist(), strict=True)
        rows = [row if np.isnan(window[0]) else (*row, window) for row, window in zip(rows, windows, strict=True)]
    return rows


def _named_loads(table: pd.DataFrame, family: str, usual: float) -> list[dict[str, float]]:
    """For each row, its amounts by name, but for those that are the `usual` ones."""
    columns = {name: table[f"{family}_{name}"].tolist() for name in load_names(table, family)}
    return [
        {name: amounts[row] for name, amounts in columns.items() if amounts[row] != usual} for row in range(len(table))
    ]


def _records(kind: type[T], table: pd.DataFrame, **columns: Iterable[Any]) -> list[T]:
    """A record for each row, from these `columns` and any others of the table's that are its fields."""
    record: Any = kind
    for field in dataclasses.fields(record):
        if field.name in table and field.name not in columns:
            columns[field.name] = table[field.name].tolist()
    return [record(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]
