"""What a simulation gives back: tables and a summary, with nothing left of the agents."""

import html
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...scenarios.reading.findings import did_you_mean
from ...sim.errors import InputError
from ...sim.ids import id_key
from ...sim.network import Network
from ...sim.paths.skims import Matrices, Skimmer
from ...sim.periods import Periods
from .timetable import timetable_of

RUN_VERSION = 2  # of the summary and the tables, as they are saved


@dataclass(frozen=True, eq=False, repr=False)
class Day:
    """One day as it was driven. Times are minutes after midnight; docs/results.md describes every column.

    Only a day with `traffic.queues` has the tables `queues` and `followers`.
    """

    links: pd.DataFrame
    stops: pd.DataFrame
    truck_links: pd.DataFrame
    trucks: pd.DataFrame
    cars: pd.DataFrame
    queues: pd.DataFrame | None = field(default=None, kw_only=True)
    followers: pd.DataFrame | None = field(default=None, kw_only=True)


@dataclass(frozen=True, eq=False, repr=False)
class Run(Day):
    """The last day of a simulation, with the `first_day` beside it, a row for each of its `days`, and a `summary`.

    `areas` and `area_cars` are empty unless the scenario has [[areas]].
    """

    days: pd.DataFrame
    carriers: pd.DataFrame
    unserved: pd.DataFrame
    sites: pd.DataFrame
    emissions: pd.DataFrame
    summary: dict[str, Any]
    network: Network
    first_day: Day
    areas: pd.DataFrame = field(default_factory=pd.DataFrame)
    area_cars: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __repr__(self) -> str:
        verdict = "converged on" if self.converged else "not converged by"
        return f"Run({self.summary['name']!r}: {verdict} day {self.summary['days']}, {len(self.trucks):,} trucks)"

    def _repr_html_(self) -> str:
        """The summary that a notebook shows."""
        summary = self.summary
        verdict = f"{'converged on' if self.converged else 'not converged by'} day {summary['days']}"
        figures = {
            "customers served": f"{summary['customers'] - summary['unserved']:,} of {summary['customers']:,}",
            "late stops": f"{summary['late_stops']:,}",
            "trucks": f"{summary['trucks']:,}",
            "driving": f"{summary['truck_driving_hours']:,.1f} h",
            "distance": f"{summary['truck_km']:,.0f} km",
            "car trips": f"{summary['car_trips']:,.0f}",
            "mean car trip": f"{summary['mean_car_minutes']:.1f} min",
        }
        tests = pd.DataFrame(summary["equilibrium"]).to_html(border=0, float_format="{:.3g}".format)
        # The classes keep MathJax from reading a name's dollar signs as a formula.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{html.escape(summary["name"])}</b>: {verdict}</p>'
            f"{pd.DataFrame([figures]).to_html(index=False, border=0)}<p>Tests of equilibrium</p>{tests}</div>"
        )

    @property
    def converged(self) -> bool:
        """Whether the last day passed every test of equilibrium."""
        return self.summary["converged"]

    @property
    def periods(self) -> Periods:
        """The day's periods."""
        return Periods(self.summary["period_edges"])

    def timetable(self, truck: str | None = None) -> pd.DataFrame:
        """The last day's stops as drivers read them, with clock times: those of every truck, or of one."""
        table = timetable_of(self.stops, self.sites, self.truck_links, self.network)
        if truck is None:
            return table
        known = list(self.trucks["truck"])
        if str(truck) not in known:
            choices = f"Choose from {', '.join(known[:20])}." if known else "None has."
            raise InputError(f'No truck "{truck}" has a tour. {did_you_mean(str(truck), known, choices)}')
        return table.loc[table["truck"] == str(truck)]

    def matrices(self, carrier: str) -> Matrices:
        """Minutes and kilometres between a carrier's sites, its depots first, in each period of the last day.

        Sites are labelled by their ids, or if a depot and a customer share one, as `depot 1`, `customer 1` and so on.
        """
        sites = self.sites[self.sites["carrier"] == str(carrier)]
        if sites.empty:
            known = list(self.carriers["carrier"])
            remedy = did_you_mean(str(carrier), known, f"Choose from {', '.join(known)}.")
            raise InputError(f'There is no carrier "{carrier}". {remedy}')
        is_open = self.links["capacity_lost"] < 1
        minutes = np.where(is_open, self.links["minutes"], np.inf).reshape(len(self.periods), -1)
        nodes = self.network.node_index.find(sites["node"])
        skimmer = Skimmer(self.network, minutes, sites=nodes.astype(np.int32))
        return Matrices(_labels(sites), self.periods, *skimmer.between(nodes))


def _labels(sites: pd.DataFrame) -> list[str]:
    """All sites get their kind or none does, so that no label can be another site's id."""
    ids = list(sites["site"])
    if len(set(map(id_key, ids))) == len(ids):
        return ids
    return [f"{kind} {site}" for kind, site in zip(sites["kind"], ids, strict=True)]
