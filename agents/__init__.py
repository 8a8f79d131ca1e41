"""The Mesa model: cars, trucks and carriers, and the days that repeat until they pass the tests of equilibrium."""

from typing import TYPE_CHECKING

from ..sim.lazy_names import lazy_names

if TYPE_CHECKING:
    from .car import Car
    from .carrier import Carrier
    from .city import City
    from .progress import Progress
    from .results.run import Day, Run
    from .simulation import simulate
    from .truck import Truck

__all__ = ["Car", "Carrier", "City", "Day", "Progress", "Run", "Truck", "simulate"]

__getattr__, __dir__ = lazy_names(__name__, ["progress", "results.run", "simulation", "car", "truck"])
