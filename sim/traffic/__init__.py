"""Traffic assignment: cars choose paths until none can do better."""

from .assignment import Assignment
from .solve import Method, assign, price_of_anarchy
from .trips import Trips

__all__ = ["Assignment", "Method", "Trips", "assign", "price_of_anarchy"]
