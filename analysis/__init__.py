"""What becomes of a run: its folder, pages and figures, and studies made of many runs."""

from .map_files import save_geojson, to_networkx
from .matrix_files import save_matrices
from .run_folder import open_run, save_run
from .studies import Study, departure_study, depots_study, planning_study, sensitivity_study, split_study

__all__ = [
    "Study",
    "departure_study",
    "depots_study",
    "open_run",
    "planning_study",
    "save_geojson",
    "save_matrices",
    "save_run",
    "sensitivity_study",
    "split_study",
    "to_networkx",
]
