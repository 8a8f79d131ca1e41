"""What becomes of a run: its folder, pages and figures, and studies made of many runs."""

from typing import TYPE_CHECKING

from ..sim.lazy_names import lazy_names

if TYPE_CHECKING:
    from .calibration import Calibration, calibrate
    from .drivers import save_tours
    from .figures import (
        plot_activity,
        plot_congestion,
        plot_convergence,
        plot_days,
        plot_fleet,
        plot_punctuality,
        plot_tours,
        plot_travel_times,
        plot_truck_delay,
    )
    from .playback import save_playback
    from .report import save_report
    from .running import run_scenario
    from .storage.map_files import save_geojson, to_networkx
    from .storage.matrix_files import save_matrices
    from .storage.run_folder import open_run, save_run
    from .studies import (
        BeforeAfter,
        Study,
        ban_study,
        compare,
        departure_study,
        depots_study,
        planning_study,
        reliability_study,
        sensitivity_study,
        split_study,
    )

__all__ = [
    "BeforeAfter",
    "Calibration",
    "Study",
    "ban_study",
    "calibrate",
    "compare",
    "departure_study",
    "depots_study",
    "open_run",
    "planning_study",
    "plot_activity",
    "plot_congestion",
    "plot_convergence",
    "plot_days",
    "plot_fleet",
    "plot_punctuality",
    "plot_tours",
    "plot_travel_times",
    "plot_truck_delay",
    "reliability_study",
    "run_scenario",
    "save_geojson",
    "save_matrices",
    "save_playback",
    "save_report",
    "save_run",
    "save_tours",
    "sensitivity_study",
    "split_study",
    "to_networkx",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    [
        "storage.run_folder",
        "running",
        "storage.map_files",
        "storage.matrix_files",
        "figures",
        "playback",
        "report",
        "drivers",
        "studies",
        "calibration",
    ],
)
