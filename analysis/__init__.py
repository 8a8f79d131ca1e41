"""What becomes of a run: its folder, pages and figures, and studies made of many runs."""

from .map_files import save_geojson, to_networkx
from .matrix_files import save_matrices
from .run_folder import open_run, save_run

__all__ = ["open_run", "save_geojson", "save_matrices", "save_run", "to_networkx"]
