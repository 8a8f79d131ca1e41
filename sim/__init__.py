"""The engines, on plain arrays: traffic assignment and time-dependent vehicle routing."""

from typing import TYPE_CHECKING

from .lazy_names import lazy_names

if TYPE_CHECKING:
    from .errors import InputError
    from .network import Network
    from .paths.skims import Matrices
    from .periods import Periods
    from .routing import (
        Customer,
        Depot,
        Interrupted,
        Plan,
        PlanError,
        RoutingProblem,
        Stop,
        Tour,
        TruckType,
        Unserved,
        check_plan,
        route,
        schedule,
        tour_cost,
    )
    from .traffic import Assignment, Trips, assign, price_of_anarchy

__all__ = [
    "Assignment",
    "Customer",
    "Depot",
    "InputError",
    "Interrupted",
    "Matrices",
    "Network",
    "Periods",
    "Plan",
    "PlanError",
    "RoutingProblem",
    "Stop",
    "Tour",
    "Trips",
    "TruckType",
    "Unserved",
    "assign",
    "check_plan",
    "price_of_anarchy",
    "route",
    "schedule",
    "tour_cost",
]

__getattr__, __dir__ = lazy_names(__name__, ["errors", "network", "periods", "paths.skims", "traffic", "routing"])
