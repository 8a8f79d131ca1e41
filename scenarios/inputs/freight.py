"""The tables of depots, trucks and customers, checked against each other and against the network."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from math import inf
from typing import NamedTuple, TypeVar, cast

import numpy as np
import pandas as pd

from ...sim.ids import IdIndex, id_key
from ...sim.network import Network
from ..reading.clock import within_day
from ..reading.findings import MADE_UP, Findings, did_you_mean
from ..reading.limits import check_sites
from ..settings.schema import DaySettings, Settings
from ..streets.kerbside import has_kerbs
from ..tables import Column, Source, Table, with_headers
from ..tables.header import find_header, header_score
from ..tables.parsing import parse_table, source_grid
from ..tables.unread import warn_of_gaps, warn_of_unkept
from .column_families import LOADS, further_columns, load_names
from .duties import check_duties, read_duty_hours
from .fleet import join_fleet, name_trucks
from .freight_columns import FREIGHT_TABLES
from .hours import Opening, daily_openings, keep_best, split_hours
from .kerbs import stop_at_kerbs
from .kinds_of_load import choose_main_load, pair_loads, unread_loads
from .places import place_sites
from .quantities import in_one_unit, warn_of_missing_capacity, warn_of_missing_demand, warn_of_odd_durations
from .skills import match_skills
from .windows import read_further_windows, spread_hours

N = TypeVar("N", Network, None, Network | None)

ONLY_CARRIER = "carrier"
MADE_UP_SITES = f"{MADE_UP}the deliveries. "
NO_FLEET = "No fleet is given: each depot has as many trucks as it needs, of any size and 2 PCE."
WINDOW_PRICES = ("early_cost_per_minute", "late_cost_per_minute", "late_cost")


class Freight(NamedTuple):
    """The three tables with every column filled in, times in minutes, and each id spelt as where it is defined."""

    depots: pd.DataFrame
    fleet: pd.DataFrame
    customers: pd.DataFrame


def build_freight(
    sources: tuple[Source | None, Source | None, Source | None],
    network: N,
    settings: Settings,
    findings: Findings,
) -> tuple[Freight, N]:
    """Read depots, fleet and customers, and give the network with their stops.

    With no network, as when that had faults, all else is still checked.
    """
    tables = _read_with_further_loads(sources, settings, findings)
    day = settings.day
    mapped = network if network is not None and has_kerbs(network) else None
    for name in ("depots", "customers"):
        if name in tables:
            tables[name].require_unique("id")
            place_sites(tables[name], None if mapped else network, settings.network.snap_metres)
    _read_hours(tables.get("depots"), tables.get("fleet"), tables.get("customers"), day)
    if len(tables) < len(FREIGHT_TABLES):
        findings.raise_problems()
    depots, fleet, customers = tables["depots"], tables["fleet"], tables["customers"]
    _join_carriers(depots, customers)
    join_fleet(depots, fleet, day)
    check_duties(depots, fleet)
    match_skills(customers, fleet)
    choose_main_load(customers, fleet, findings.load_unit)
    findings.load_unit = in_one_unit(customers, fleet, findings.load_unit)
    pair_loads(customers, fleet, findings.load_unit)
    warn_of_missing_demand(customers, fleet)
    warn_of_missing_capacity(fleet)
    warn_of_odd_durations(depots, fleet, customers)
    _soften_priced_windows(customers)
    depots.values["reload_minutes"] = np.where(
        depots.given("reload_minutes"), depots["reload_minutes"], depots["loading_minutes"]
    )
    if mapped:
        network = cast(N, stop_at_kerbs(depots, fleet, customers, mapped, settings.network.snap_metres))
    if network is not None:
        _check_streets(customers, network)
    findings.raise_problems()
    check_sites(Counter([*depots["carrier"], *customers["carrier"]]), len(day.periods))
    _note_made_up({"customers": customers, "depots": depots}, findings)
    return Freight(pd.DataFrame(depots.values), pd.DataFrame(fleet.values), pd.DataFrame(customers.values)), network


def read_freight_table(name: str, source: Source, settings: Settings, findings: Findings) -> Table:
    """One of the three, with a warning if it lacks something that an unread column might hold."""
    kind = FREIGHT_TABLES[name]
    usual, headers = [*kind.columns, *kind.shorthands], getattr(settings.columns, name)
    columns = with_headers([*usual, *further_columns(usual, headers)], name, headers)
    grid = source_grid(source, header_score(columns), findings, name)
    further = further_columns(usual, [*headers, *grid.rows[find_header(grid, columns)]])
    columns = with_headers([*usual, *further], name, headers)
    if isinstance(source, pd.DataFrame) and all(column.name in source for column in kind.columns):
        # A scenario's own table has left the user's headers and totals behind.
        columns = [replace(column, header=None, anchor=False) for column in columns]
    table = parse_table(grid, columns, findings)
    _drop_absent_loads(table, further)
    if name == "fleet":
        name_trucks(table)
    warn_of_unkept(table, kind.unkept)
    warn_of_gaps(table, columns, [gap for gap in kind.gaps if not load_names(table.cells, gap.columns[0])])
    return table


def _drop_absent_loads(table: Table, further: Sequence[Column]) -> None:
    """A header such as `pickup_address` names no load."""
    for column in further:
        if column.name.partition("_")[0] in LOADS and column.name not in table.cells:
            del table.values[column.name]


def _read_with_further_loads(
    sources: Sequence[Source | None], settings: Settings, findings: Findings
) -> dict[str, Table]:
    """A header such as `Pallets` is known for a further load only once both tables are read. So they may be twice."""
    before = deepcopy(vars(findings))
    tables = _read_tables(sources, settings, findings)
    found = unread_loads(tables["customers"], tables["fleet"]) if {"customers", "fleet"} <= tables.keys() else {}
    if not any(found.values()):
        return tables
    vars(findings).update(before)
    headers = {name: lines | getattr(settings.columns, name) for name, lines in found.items()}
    settings = settings.model_copy(update={"columns": settings.columns.model_copy(update=headers)})
    return _read_tables(sources, settings, findings)


def _read_tables(sources: Sequence[Source | None], settings: Settings, findings: Findings) -> dict[str, Table]:
    """Those of the three that can be read. Why the others cannot is among the findings' problems."""
    tables: dict[str, Table] = {}
    for (name, kind), source in zip(FREIGHT_TABLES.items(), sources, strict=True):
        nothing = pd.DataFrame(columns=[column.name for column in kind.columns])
        if name == "fleet" and source is None and "depots" in tables:
            source = nothing.assign(depot=[depot for depot in tables["depots"]["id"] if depot])
            findings.notes.append(NO_FLEET)
        with findings.attempt():
            tables[name] = read_freight_table(name, nothing if source is None else source, settings, findings)
    return tables


def _note_made_up(tables: Mapping[str, Table], findings: Findings) -> None:
    counts = [
        f"{table['made_up'].sum():,} of {len(table):,} {name}"
        for name, table in tables.items()
        if table["made_up"].any()
    ]
    if counts:
        findings.notes.append(f"{MADE_UP_SITES}{' and '.join(counts)} are generated, and are no real businesses.")


def _read_hours(depots: Table | None, fleet: Table | None, customers: Table | None, day: DaySettings) -> None:
    """A depot's hours default to the day's. A customer with no window can be served at any time."""
    whole_day = working = Opening(day.start, day.last_minute)
    if depots is not None:
        split_hours(depots, "opens", "closes")
        keep_best(depots, "opens", "closes", daily_openings(depots, "opens", "closes", day, whole_day), [whole_day])
        if len(depots):
            working = Opening(depots["opens"].min(), depots["closes"].max())
    spans = [Opening(max(working.opens, day.start), min(working.closes, day.last_minute)), working]
    if fleet is not None:
        read_duty_hours(fleet, day, spans)
    if customers is not None:
        spread_hours(customers)
        split_hours(customers, "earliest", "latest")
        openings = daily_openings(customers, "earliest", "latest", day, Opening(0.0, inf))
        keep_best(customers, "earliest", "latest", openings, spans)
        read_further_windows(customers, day, spans)
        customers["release"][:] = [within_day(time, day.start, day.last_minute) for time in customers["release"]]


def _join_carriers(depots: Table, customers: Table) -> None:
    """Depots define the carriers. Where there is only one, no row needs to name it."""
    naming = depots if depots.given("carrier").any() else customers
    names = {id_key(name): name for name in naming["carrier"] if name}
    carriers = np.array(list(names.values()) or [ONLY_CARRIER], dtype=object)
    for table in (depots, customers):
        if len(carriers) > 1:
            table.reject(~table.given("carrier"), "carrier", "is blank, and there are several. Name one of them.")

        def unknown(row: int, table: Table = table) -> str:
            remedy = did_you_mean(table["carrier"][row], carriers, f"Add one to {depots.name}.")
            return f"has no depot. {remedy}"

        table.values["carrier"] = carriers[table.look_up("carrier", IdIndex(carriers), unknown)]
    if len(customers) and not len(depots):
        depots.findings.problems.append(f"{depots.name}: there are customers but no depot. Add one.")
    first_says = {}
    for carrier, collect in zip(depots["carrier"], depots["collect"], strict=True):
        first_says.setdefault(carrier, collect)
    differs = depots["collect"] != [first_says[carrier] for carrier in depots["carrier"]]
    depots.reject(differs, "collect", "differs from the carrier's other depots. Make the collectors another carrier.")


def _check_streets(customers: Table, network: Network) -> None:
    """In most sheets, a column of that name is part of the address."""
    streets = customers["street"][customers.given("street")]
    are_addresses = any(re.search(r"[^\W\d]{2}\.? \S|\S [^\W\d]{2}", street) for street in streets)
    if are_addresses and (network.link_index.find(streets) < 0).all():
        if "address" not in customers.cells:
            customers.values["address"] = customers["street"].copy()
        customers.give_up("street", "")
    elif len(streets):
        remedy = 'Give a link\'s id; or for an address, write street = "" under [columns.customers].'
        customers.look_up("street", network.link_index, f"is no link of the network. {remedy}")


def _soften_priced_windows(customers: Table) -> None:
    priced = np.any([customers[name] > 0 for name in WINDOW_PRICES], axis=0)
    hard = priced & customers.given("soft") & ~customers["soft"]
    customers.reject(hard, "soft", "makes the window hard, but the row prices it. Clear the prices, or write yes.")
    customers.values["soft"] = customers["soft"] | priced
