"""What a simulation gives back: tables and a summary, with nothing left of the agents."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..scenarios.findings import did_you_mean
from ..sim.errors import InputError
from ..sim.matrices import Matrices, TruckRouter
from ..sim.network import Network
from ..sim.periods import Periods


@dataclass(frozen=True, eq=False, repr=False)
class Day:
    """One day as it was driven. Times are minutes after midnight; docs/results.md describes every column."""

    links: pd.DataFrame
    stops: pd.DataFrame
    truck_links: pd.DataFrame
    trucks: pd.DataFrame
    cars: pd.DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class Run(Day):
    """The last day of a simulation, with the `first_day` beside it, a row for each of its `days`, and a `summary`."""

    days: pd.DataFrame
    carriers: pd.DataFrame
    unserved: pd.DataFrame
    sites: pd.DataFrame
    summary: dict[str, Any]
    network: Network
    first_day: Day

    def __repr__(self) -> str:
        verdict = "converged on" if self.converged else "not converged by"
        return f"Run({self.summary['name']!r}: {verdict} day {self.summary['days']}, {len(self.trucks):,} trucks)"

    @property
    def converged(self) -> bool:
        """Whether the last day passed every test of equilibrium."""
        return self.summary["converged"]

    @property
    def periods(self) -> Periods:
        """The day's periods."""
        return Periods(self.summary["period_edges"])

    def matrices(self, carrier: str) -> Matrices:
        """Minutes and kilometres between a carrier's sites, its depots first, in each period of the last day."""
        sites, known = self.sites[self.sites["carrier"] == str(carrier)], list(self.carriers["carrier"])
        if sites.empty:
            remedy = did_you_mean(str(carrier), known, f"Choose from {', '.join(known)}.")
            raise InputError(f'There is no carrier "{carrier}". {remedy}')
        minutes = self.links["minutes"].to_numpy(np.float64).reshape(len(self.periods), -1)
        nodes = self.network.node_index.find(sites["node"])
        return Matrices(list(sites["site"]), self.periods, *TruckRouter(self.network, minutes).between(nodes))
