"""Which start times to try: the user's, or those that a search of the day comes to."""

from collections.abc import Mapping, Sequence
from math import ceil, inf

from ....scenarios import InputError, Scenario
from ....scenarios.reading.clock import parse_clock, within_day
from ..comparison import Comparison
from ..running.cases import Outcome
from .cases import time_of
from .possible_times import TimeSpan, common_span

FINEST_MINUTES = 15


def given_times(scenario: Scenario, times: Sequence[str | float]) -> list[float]:
    """In minutes after midnight, in order and each once."""
    minutes = {_minutes(scenario, time) for time in times}
    if not minutes or not all(0 <= time < inf for time in minutes):
        raise InputError("The start times must be one or more times of day, such as --times 06:00,08:00,10:00.")
    return sorted(minutes)


class TimeSearch:
    """Among the simulated day's quarter hours that lie in every carrier's span: first the hours, then by halving."""

    def __init__(self, scenario: Scenario, spans: Mapping[str, TimeSpan]) -> None:
        start, end = scenario.periods.edges[[0, -1]].tolist()
        self._day = TimeSpan(start, end - 1)
        self._spans = list(spans.values())
        self._quarters = _quarters(common_span([self._day, *self._spans]))

    def first_times(self) -> list[float]:
        """If no time could suit all carriers, each carrier's own hours, so that each still learns its best."""
        if self._quarters:
            return _hours(self._quarters)
        own = [_quarters(common_span([self._day, span])) for span in self._spans]
        times = {time for quarters in own for time in _hours(quarters)}
        return sorted(times) or [self._day.first]

    def next_times(self, comparison: Comparison) -> list[float]:
        """Halfway into the gaps beside the best time, and those beyond the first and the last workable one."""
        fixed = comparison.outcomes[:-1]
        return self._halves(fixed, list(filter(comparison.may_work, fixed)), _most_promising(comparison, fixed))

    def times_to_scout(self, first_days: Comparison) -> list[float]:
        """Likewise beside the cheapest first day, so that no time is settled that a nearer look would have dropped.

        It stays among the times tried: a first day may run late, and so lead ever further past the last that works.
        """
        serving = list(filter(first_days.serves_all, first_days.outcomes))
        by_cost = sorted(serving, key=lambda outcome: outcome.mean("cost", first_days.carrier))
        tried = [time_of(outcome.case) for outcome in first_days.outcomes]
        return [time for time in self._halves(first_days.outcomes, [], by_cost[:1]) if tried[0] < time < tried[-1]]

    def _halves(self, fixed: Sequence[Outcome], workable: Sequence[Outcome], best: Sequence[Outcome]) -> list[float]:
        tried = [time_of(outcome.case) for outcome in fixed]
        gaps = [self._gap_before(time_of(outcome.case), tried) for outcome in (*best, *workable[:1])]
        gaps += [self._gap_after(time_of(outcome.case), tried) for outcome in (*best, *workable[-1:])]
        return sorted({gap[len(gap) // 2] for gap in gaps if gap})

    def _gap_before(self, time: float, tried: Sequence[float]) -> list[float]:
        earlier = max((other for other in tried if other < time), default=-inf)
        return [quarter for quarter in self._quarters if earlier < quarter < time]

    def _gap_after(self, time: float, tried: Sequence[float]) -> list[float]:
        later = min((other for other in tried if other > time), default=inf)
        return [quarter for quarter in self._quarters if time < quarter < later]


def _minutes(scenario: Scenario, time: str | float) -> float:
    if not isinstance(time, str):
        return float(time)
    start, end = scenario.periods.edges[[0, -1]].tolist()
    try:
        return within_day(parse_clock(time), start, end)
    except ValueError as error:
        raise InputError(f'The start time "{time}" {error}') from None


def _most_promising(comparison: Comparison, fixed: Sequence[Outcome]) -> list[Outcome]:
    """The best time, or while none works, all the converged ones that come nearest to working."""
    if best := comparison.best("cost", among=fixed):
        return best[:1]

    def failing(outcome: Outcome) -> tuple[float, float]:
        return outcome.mean("unserved", comparison.carrier), outcome.mean("late_minutes")

    converged = [outcome for outcome in fixed if outcome.converged]
    least = min(map(failing, converged), default=None)
    return [outcome for outcome in converged if failing(outcome) == least]


def _quarters(span: TimeSpan) -> list[float]:
    """Its first whole minute, and each quarter of an hour after that."""
    if not span.holds(ceil(span.first)):
        return []
    first, *later = range(ceil(span.first), int(span.last) + 1)
    quarters = [minute for minute in later if minute % FINEST_MINUTES == 0]
    return list(map(float, [first, *quarters]))


def _hours(quarters: Sequence[float]) -> list[float]:
    return [time for time in quarters if time == quarters[0] or time % 60 == 0]
