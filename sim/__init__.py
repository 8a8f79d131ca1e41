"""The engines, on plain arrays: traffic assignment and time-dependent vehicle routing."""

from .errors import InputError
from .matrices import Matrices
from .network import Network
from .periods import Periods
from .routing import Customer, Depot, Plan, RoutingProblem, Stop, Tour, TruckType, Unserved, route, schedule
from .traffic import Assignment, Trips, assign, price_of_anarchy

__all__ = [
    "Assignment",
    "Customer",
    "Depot",
    "InputError",
    "Matrices",
    "Network",
    "Periods",
    "Plan",
    "RoutingProblem",
    "Stop",
    "Tour",
    "Trips",
    "TruckType",
    "Unserved",
    "assign",
    "price_of_anarchy",
    "route",
    "schedule",
]
