"""The depot study."""

from typing import TYPE_CHECKING

from ....sim.lazy_names import lazy_names

if TYPE_CHECKING:
    from .study import depots_study

__all__ = ["depots_study"]

__getattr__, __dir__ = lazy_names(__name__, ["study"])
