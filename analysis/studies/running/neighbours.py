"""Which cases lend each other their tours, so that none loses by an unlucky search, and none wins by a lucky loan."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from heapq import nsmallest

from ....scenarios import Scenario
from .cases import Case

Distance = Callable[[Case, Case], float]
MOST_NEIGHBOURS = 3

# These settings describe the city. Any other may change how carriers search, or what they believe.
_OF_THE_CITY = {
    **dict.fromkeys(("name", "network", "day", "traffic", "bad_days", "areas", "bans", "closures", "charges"), True),
    "freight": {"depots", "fleet", "customers", "scale", "split", "double_parking", "toll_factor"},
}


def way_of_planning(scenario: Scenario) -> str:
    """Cases that differ in this share no tours: the very difference under study would leak from one to the other."""
    return scenario.settings.model_dump_json(exclude=_OF_THE_CITY)


class Neighbourhood:
    """The cases so far, among which each has the same number of neighbours. The first cases fix that number."""

    def __init__(self) -> None:
        self._groups: defaultdict[str, list[Case]] = defaultdict(list)
        self.size = 0

    def add(self, cases: Sequence[Case]) -> None:
        """Make these cases known, if they are not yet."""
        are_first = not self._groups
        for case in cases:
            group = self._groups[way_of_planning(case.scenario)]
            if case not in group:
                group.append(case)
        if are_first and cases:
            smallest_group = min(map(len, self._groups.values()))
            self.size = min(smallest_group - 1, MOST_NEIGHBOURS)

    def of(self, case: Case, distance: Distance) -> list[Case]:
        """The nearest cases that plan as this one does."""
        group = self._groups[way_of_planning(case.scenario)]
        others = (other for other in group if other is not case)
        return nsmallest(self.size, others, key=lambda other: distance(case, other))
