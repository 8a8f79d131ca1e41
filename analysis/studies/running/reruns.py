"""A case as a whole run. A study keeps only figures and tours, so the case is simulated again, to the same end."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ....agents import Carrier, Run
from ....scenarios import InputWarning, Scenario
from ....sim.ticker import working
from .cities import forget_last_case, open_city


@dataclass(frozen=True, eq=False)
class Rerun:
    """A case's scenario, and how it started with its first seed, as `open_city` takes that."""

    scenario: Scenario
    carrier_class: type[Carrier]
    starts: Sequence[str]
    first_steps: Mapping[str, int]

    @working("simulating the case again")
    def run(self, case: str) -> Run:
        """It is named after the scenario and the case."""
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            scenario = self.scenario.replace({"name": f"{self.scenario.settings.name}: {case}"})
        with open_city(scenario, self.carrier_class, self.starts, self.first_steps, None) as city:
            forget_last_case()
            city.run_model()
            return city.result()
