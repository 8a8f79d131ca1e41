"""The finished run."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ... import __version__
from ...scenarios import Scenario
from ...scenarios.coverage import price_notes
from ...scenarios.fingerprint import fingerprint, input_digests
from ...scenarios.inputs.column_families import window_columns
from ...scenarios.scenario import reading_of, warnings_of
from ...scenarios.streets.names import street_names
from ...scenarios.totals import freight_totals
from ..settled import SettledCity
from .area_figures import Footprint
from .area_tables import area_tables
from .emissions import emissions_table
from .frames import id_column, table
from .overload import overload_warning
from .policy_records import policy_summary
from .queue_tables import queue_summary
from .run import RUN_VERSION, Day, Run
from .totals import carriers_table, day_totals
from .unserved import unserved_table


class _SiteRow(NamedTuple):
    site: str
    kind: str
    carrier: str
    node: object
    demand: float
    earliest: float
    latest: float
    soft: bool


def finished_run(city: SettledCity, days: Sequence[dict[str, Any]], last_day: Day, first_day: Day) -> Run:
    """Everything that outlives the agents."""
    scenario, settings = city.scenario, city.scenario.settings
    summary = {
        "format_version": RUN_VERSION,
        "cityhaul_version": __version__,
        "name": settings.name,
        "converged": city.converged,
        "days": city.day,
        "equilibrium": dict(city.tests),
        "customers": len(scenario.customers),
        **day_totals(city),
        "worst_late_minutes": float(last_day.stops["late_minutes"].to_numpy().max(initial=0.0)),
        "sampled_cars": len(city.cars),
        **queue_summary(city),
        "overload": overload_warning(city),
        "period_edges": scenario.periods.edges.tolist(),
        "seed": settings.seed,
        "settings": settings.model_dump(),
        "fingerprint": fingerprint(scenario),
        "inputs": input_digests(scenario),
        "notes": [*scenario.notes, *price_notes(scenario)],
        "warnings": list(warnings_of(scenario)),
        "totals": freight_totals(scenario),
        "load_unit": reading_of(scenario).load_unit.label,
    }
    run = Run(
        **vars(last_day),
        days=pd.DataFrame(days),
        carriers=carriers_table(city),
        unserved=unserved_table(city),
        sites=_sites(scenario),
        emissions=emissions_table(city),
        summary=summary,
        network=scenario.network,
        first_day=first_day,
    )
    if not (settings.areas or settings.bans or settings.closures or settings.charges):
        return run
    footprint = Footprint(run)
    return replace(run, summary=summary | policy_summary(city, footprint), **area_tables(city, footprint))


def _sites(scenario: Scenario) -> pd.DataFrame:
    depots = scenario.depots.rename(columns={"opens": "earliest", "closes": "latest"})
    parts = depots.assign(kind="depot", demand=0.0, soft=False), scenario.customers.assign(kind="customer")
    rows = [row for part in parts for row in part[["id", *_SiteRow._fields[1:]]].to_numpy(object).tolist()]
    sites = table(rows, _SiteRow)
    network = scenario.network
    nodes = network.node_index.find(sites["node"])
    sites = sites.assign(node=id_column(network.node_ids[nodes]))
    if network.link_names is not None:
        metres = np.concatenate([part["snap_metres"].to_numpy(np.float64) for part in parts])
        sites = sites.assign(street=id_column(street_names(network)[nodes]), walk_metres=np.nan_to_num(metres))
    for opens, closes in window_columns(scenario.customers):
        starts = np.concatenate([np.full(len(depots), np.nan), scenario.customers[opens]])
        ends = np.concatenate([np.full(len(depots), np.nan), scenario.customers[closes]])
        sites[opens], sites[closes] = starts, np.where(np.isnan(starts), np.nan, ends)
    for name in ("address", "notes", "needs"):
        texts = [*(depots[name] if name in depots else [""] * len(depots)), *scenario.customers[name]]
        if any(texts):
            sites[name] = pd.Series(texts, dtype=str)
    return sites
