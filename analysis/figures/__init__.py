"""Figures of a run, and the theme and the map that every figure is drawn with."""

from .charts import plot_convergence, plot_days, plot_punctuality, plot_travel_times
from .fleet import plot_activity, plot_fleet
from .maps import plot_congestion, plot_tours, plot_truck_delay

__all__ = [
    "plot_activity",
    "plot_congestion",
    "plot_convergence",
    "plot_days",
    "plot_fleet",
    "plot_punctuality",
    "plot_tours",
    "plot_travel_times",
    "plot_truck_delay",
]
