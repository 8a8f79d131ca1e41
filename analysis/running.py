"""A scenario run into a folder, with its state saved after each day."""

import gc
import os
from collections.abc import Callable
from pathlib import Path

from ..agents.carrier import Carrier
from ..agents.city import City, city_state, restore_city
from ..agents.progress import Progress
from ..agents.results.run import Run
from ..scenarios.scenario import Scenario
from ..sim.memory import LARGE_CITY, hand_back_memory
from ..sim.ticker import working
from .storage.checkpoint import Checkpoint
from .storage.output import check_folder
from .storage.run_folder import run_files, save_run


@working("simulating")
def run_scenario(
    scenario: Scenario,
    folder: str | os.PathLike[str],
    *,
    resume: bool = False,
    carrier: type[Carrier] = Carrier,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Run:
    """`simulate` and `save_run`, with the state saved in the folder after each day.

    With `resume` it goes on from that state, if there is one, and ends as an unbroken run would. A run that did not
    converge keeps its state, so that it can be resumed with a higher `equilibrium.max_days`.
    """
    check_folder(Path(folder), run_files(scenario.settings.output.links))
    checkpoint = Checkpoint(Path(folder), scenario, carrier)
    resumes = resume and checkpoint.path.exists()
    old_tours = checkpoint.tours_before_turns() if resumes else None
    start = () if old_tours is None else old_tours
    with City(scenario, start=start, carrier=carrier, threads=threads, progress=progress) as city:
        if resumes and old_tours is None:
            restore_city(city, checkpoint.read())
        while city.running:
            city.step()
            if not city.converged:
                checkpoint.write(city_state(city))
        if progress:
            progress(Progress(city.day, "writing the results"))
        run = city.result()
    del city
    if len(run.links) > LARGE_CITY:
        gc.collect()  # the agents refer to each other, and hold more memory than the pages will need
        hand_back_memory()
    save_run(run, folder)
    if run.converged:
        checkpoint.path.unlink(missing_ok=True)
    return run
