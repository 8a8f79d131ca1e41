"""Scenarios: every input format, its checks, and the built-in example."""

from typing import TYPE_CHECKING

from ..sim.errors import InputError, InputWarning
from ..sim.lazy_names import lazy_names

if TYPE_CHECKING:
    from .inputs.networks import read_network
    from .inputs.trips import read_trips
    from .instances import InstanceFile, read_instance
    from .scenario import Scenario, load, make_scenario
    from .settings.schema import Settings
    from .starter.example import example
    from .starter.scenario_files import write_example

__all__ = [
    "InputError",
    "InputWarning",
    "InstanceFile",
    "Scenario",
    "Settings",
    "example",
    "load",
    "make_scenario",
    "read_instance",
    "read_network",
    "read_trips",
    "write_example",
]

__getattr__, __dir__ = lazy_names(
    __name__,
    [
        "settings.schema",
        "scenario",
        "inputs.networks",
        "inputs.trips",
        "starter.example",
        "starter.scenario_files",
        "instances",
    ],
)
