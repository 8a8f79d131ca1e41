"""A scenario in, a run out."""

from collections.abc import Callable, Sequence

import pandas as pd

from ..scenarios.scenario import Scenario
from ..sim.ticker import working
from .carrier import Carrier
from .city import City
from .progress import Progress
from .results.run import Run


@working("simulating")
def simulate(
    scenario: Scenario,
    *,
    start: pd.DataFrame | Sequence[pd.DataFrame] = (),
    carrier: type[Carrier] = Carrier,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Run:
    """Repeat the day until it passes every test of equilibrium, or until `equilibrium.max_days`.

    Args:
        start: an earlier run's `stops`, whose tours the first search starts from; of several, each carrier's best.
        carrier: the class of the carriers, for a behaviour of your own.
        threads: by default one for each core. The result is the same on any number.
        progress: called as each stage advances, from any of those threads.
    """
    with City(scenario, start=start, carrier=carrier, threads=threads, progress=progress) as city:
        city.run_model()
        return city.result()
