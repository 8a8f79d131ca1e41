"""The customers whom `check` knows that no truck can serve. For a large city the answer is cached."""

import numpy as np

from ...scenarios.fingerprint import fingerprint
from ...scenarios.scenario import Scenario
from ...sim.array_cache import cached_array, code_key, key_of
from ...sim.paths.search_graph import search_graph
from ...sim.ticker import working


@working("checking that each customer can be served")
def hopeless_customers(scenario: Scenario) -> list[str]:
    """A sentence for each customer whom no truck could serve even on empty roads. It needs no run."""
    if not search_graph(scenario.network).is_cached:
        return _hopeless_lines(scenario)
    key = key_of("hopeless customers", code_key(), fingerprint(scenario))
    return cached_array(lambda: key, lambda: np.array(_hopeless_lines(scenario), np.str_)).tolist()


def _hopeless_lines(scenario: Scenario) -> list[str]:
    # An answer from the cache needs none of the engines that these import.
    from .carrier_inputs import CarrierInputs
    from .prospects import Obstacles

    obstacles = Obstacles(scenario)
    lines = []
    for carrier in scenario.carriers:
        inputs = CarrierInputs(scenario, carrier)
        for customer, obstacle in obstacles.of(inputs, inputs.terms, range(len(inputs.customers))).items():
            lines.append(f'Customer "{inputs.customer_ids[customer]}" cannot be served. {obstacle}')
    return lines
