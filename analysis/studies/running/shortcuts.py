"""Shorter first searches, for the many cases of a study that looks for the best one.

The first search knows nothing of the trucks' own traffic, and the days that follow search again until the same tests
pass. So a case that starts from scouted tours needs only a part of it. Every case gets the same part.
"""

import json
from collections.abc import Collection, Mapping, Sequence
from math import ceil
from typing import NamedTuple

import pandas as pd

from ....scenarios import Scenario

SCOUTING_SHARE = 0.2  # of search.first_iterations
SETTLING_SHARE = 0.3
FEWEST_STEPS = 5000  # for a carrier; a search of no more than these is not worth cutting short
FEWEST_CUSTOMERS = 100  # a city with fewer settles in a moment


class Shortcut(NamedTuple):
    """By carrier, the first search's steps for each customer. With none, a carrier keeps the tours that it starts from.

    `tours` are those that scouting starts from, as JSON text, in each replication.
    """

    scouting_steps: Mapping[str, int]
    settling_steps: Mapping[str, int]
    tours: Sequence[str] = ()

    def keeping(self, carriers: Collection[str], tours: Sequence[str]) -> "Shortcut":
        """With these carriers starting on their own of these tours, and searching only from the first day's end."""
        tables = (pd.DataFrame(json.loads(text)) for text in tours)
        own = [json.dumps(table[table["carrier"].isin(carriers)].to_dict("list")) for table in tables]
        none = dict.fromkeys(carriers, 0)
        return Shortcut({**self.scouting_steps, **none}, {**self.settling_steps, **none}, own)


def is_large(scenario: Scenario) -> bool:
    """Whether its cases take long enough for a study to save on them."""
    return len(scenario.customers) >= FEWEST_CUSTOMERS


def shortcut_for(scenario: Scenario) -> Shortcut | None:
    """None for a small city, and for the papers' methods, of which some ignore the tours that they start from."""
    search = scenario.settings.search
    if not is_large(scenario) or search.method != "search":
        return None
    customers = scenario.customers["carrier"].value_counts().to_dict()

    def steps(share: float, count: int) -> int:
        wanted = ceil(max(share * search.first_iterations, FEWEST_STEPS / count))
        return min(wanted, search.first_iterations)

    scouting = {str(carrier): steps(SCOUTING_SHARE, count) for carrier, count in customers.items()}
    settling = {str(carrier): steps(SETTLING_SHARE, count) for carrier, count in customers.items()}
    return Shortcut(scouting, settling)
