"""The totals that a planner knows by heart, by which to see at a glance that the tables were understood."""

import numpy as np
import pandas as pd

from ..sim.amounts import amount_text
from .inputs.column_families import load_names, window_columns
from .scenario import Scenario, reading_of


def freight_totals(scenario: Scenario) -> list[str]:
    """A line on the customers and one on the trucks; none if there are no customers."""
    if scenario.customers.empty:
        return []
    unit = reading_of(scenario).load_unit.label
    return [_customers_line(scenario, unit), _trucks_line(scenario, unit)]


def _customers_line(scenario: Scenario, unit: str) -> str:
    customers = scenario.customers
    demand = customers["demand"].sum()
    windows = int(((customers["earliest"] > 0) | np.isfinite(customers["latest"])).sum())
    minutes = (customers["service_minutes"] + customers["service_minutes_per_unit"] * customers["demand"]).sum()
    parts = [
        _counted(len(customers), "customer"),
        f"a demand of {_amount(demand, unit)}" if demand else "no demand",
        *(_amount(customers[f"demand_{name}"].sum(), name) for name in load_names(customers, "demand")),
        *_pickups(customers, unit),
        f"{windows:,} with windows" if windows else "no windows",
        f"{_amount(minutes, 'min')} of service" if minutes else "no service time",
    ]
    several = customers[[opens for opens, _ in window_columns(customers)]].notna().any(axis=1)
    counts = {
        "with several windows": several.sum(),
        "with needs": (customers["needs"] != "").sum(),
        "with a release": customers["release"].notna().sum(),
        "optional": customers["miss_cost"].notna().sum(),
    }
    return ", ".join([*parts, *(f"{number:,} {what}" for what, number in counts.items() if number)])


def _pickups(customers: pd.DataFrame, unit: str) -> list[str]:
    columns = {"pickup": unit} | {f"pickup_{name}": name for name in load_names(customers, "pickup")}
    totals = {column: customers[column].sum() for column in columns}
    return [f"{_amount(total, columns[column])} to pick up" for column, total in totals.items() if total]


def _trucks_line(scenario: Scenario, unit: str) -> str:
    fleet = scenario.fleet[scenario.fleet["count"] > 0]
    if fleet.empty:
        return "no trucks"
    count, sizes = fleet["count"].sum(), fleet["capacity"]
    trucks = _counted(int(count), "truck") if np.isfinite(count) else "any number of trucks"
    if np.isinf(sizes).any():
        return f"{trucks}, {'of' if np.isinf(sizes).all() else 'some of'} any capacity"
    each = _amount(sizes.max(), unit)
    if sizes.min() < sizes.max():
        each = f"{_amount(sizes.min(), '')} to {each}"
    if np.isinf(count):
        return f"{trucks}, with a capacity of {each} each"
    line = f"{trucks}, with a capacity of {_amount((fleet['count'] * sizes).sum(), unit)}"
    if count > 1:
        line += f" in all ({each} each)"
    trips = int(fleet["max_trips"].max())
    return f"{line}, on up to {trips} trips" if trips > 1 else line


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _amount(number: float, unit: str) -> str:
    return f"{amount_text(number)} {unit}".strip()
