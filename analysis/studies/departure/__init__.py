"""The departure study."""

from typing import TYPE_CHECKING

from ....sim.lazy_names import lazy_names

if TYPE_CHECKING:
    from .study import departure_study

__all__ = ["departure_study"]

__getattr__, __dir__ = lazy_names(__name__, ["study"])
