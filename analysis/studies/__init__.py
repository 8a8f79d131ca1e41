"""Studies: a question, answered by many runs."""

from typing import TYPE_CHECKING

from ...sim.lazy_names import lazy_names

if TYPE_CHECKING:
    from .ban import ban_study
    from .before_after import BeforeAfter, compare
    from .departure import departure_study
    from .depots import depots_study
    from .planning import planning_study
    from .reliability import reliability_study
    from .sensitivity import sensitivity_study
    from .split import split_study
    from .study import Study

__all__ = [
    "BeforeAfter",
    "Study",
    "ban_study",
    "compare",
    "departure_study",
    "depots_study",
    "planning_study",
    "reliability_study",
    "sensitivity_study",
    "split_study",
]

# So that a worker need not import every study, with its plots and pages.
_HOMES = ["study", "departure", "depots", "ban", "planning", "reliability", "sensitivity", "split", "before_after"]
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
