"""Time-dependent matrices as a file."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from ...scenarios.formats.omx import write_omx
from ...scenarios.tables import write_table
from ...scenarios.tables.files import replacing_file
from ...sim.paths.skims import Matrices
from ...sim.ticker import working
from .map_files import period_labels


@working("writing the matrices")
def save_matrices(matrices: Matrices, path: str | os.PathLike[str]) -> None:
    """Write a CSV file with `from_site, to_site, period_start, minutes, km`.

    Or, for a name that ends in `.omx`, the matrices `minutes_0800`, `km_0800` and so on, with the lookup `site`.
    """
    if Path(path).suffix.lower() == ".omx":
        layers = {
            f"{name}_{label}": values[:, :, period]
            for name, values in (("minutes", matrices.minutes), ("km", matrices.km))
            for period, label in enumerate(period_labels(matrices.periods.starts))
        }
        with replacing_file(Path(path)) as draft:
            write_omx(draft, layers, "site", matrices.sites)
        return
    origin, destination, period = np.indices(matrices.minutes.shape).reshape(3, -1)
    sites = np.array(matrices.sites, dtype=object)
    columns = {
        "from_site": sites[origin],
        "to_site": sites[destination],
        "period_start": matrices.periods.starts[period],
        "minutes": matrices.minutes.ravel(),
        "km": matrices.km.ravel(),
    }
    with replacing_file(Path(path)) as draft:
        write_table(pd.DataFrame(columns), draft)
