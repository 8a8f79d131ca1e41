"""Scenarios: every input format, its checks, and the built-in example."""

from ..sim.errors import InputError, InputWarning
from .example import example
from .instances import read_instance
from .networks import read_network
from .scenario import Scenario, load, make_scenario
from .starter import write_example
from .trips import read_trips

__all__ = [
    "InputError",
    "InputWarning",
    "Scenario",
    "example",
    "load",
    "make_scenario",
    "read_instance",
    "read_network",
    "read_trips",
    "write_example",
]
