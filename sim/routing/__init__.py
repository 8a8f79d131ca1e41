"""Vehicle routing on time-dependent travel times: a `RoutingProblem` goes in, and a checked `Plan` comes out."""

from typing import TYPE_CHECKING

from ..lazy_names import lazy_names

if TYPE_CHECKING:
    from .checker import PlanError, check_plan, tour_cost
    from .packed.timetable import schedule
    from .parts import Customer, Depot, TruckType
    from .plan import Plan, Stop, Tour, Unserved
    from .problem import RoutingProblem
    from .solve import Interrupted, compile_search, route

__all__ = [
    "Customer",
    "Depot",
    "Interrupted",
    "Plan",
    "PlanError",
    "RoutingProblem",
    "Stop",
    "Tour",
    "TruckType",
    "Unserved",
    "check_plan",
    "compile_search",
    "route",
    "schedule",
    "tour_cost",
]

__getattr__, __dir__ = lazy_names(__name__, ["parts", "plan", "problem", "checker", "packed.timetable", "solve"])
