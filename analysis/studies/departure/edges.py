"""What lies beside the best time, and so whether a better one may have been missed."""

from collections.abc import Iterator, Sequence

from ..comparison import Comparison
from ..running.cases import Outcome
from .cases import time_of
from .possible_times import TimeSpan
from .times import FINEST_MINUTES

_SIDES = ((-1, "earliest", "earlier"), (1, "latest", "later"))


def edge_sentences(comparison: Comparison, best: Outcome, span: TimeSpan) -> Iterator[str]:
    """One for each side of the best time on which no workable one lies next to it."""
    fixed = list(comparison.outcomes[:-1])
    time = time_of(best.case)
    for step, extreme, beyond in _SIDES:
        at = fixed.index(best) + step
        if not 0 <= at < len(fixed):
            is_possible = span.holds(time + step * FINEST_MINUTES)
            outlook = "may be better" if is_possible else "could not serve everyone"
            how_much = beyond if is_possible else f"a quarter of an hour {beyond}"
            yield f"{best.name} is the {extreme} time tried, and leaving {how_much} {outlook}."
        elif not comparison.may_work(fixed[at]):
            yield _beside_a_flaw(comparison, best, fixed[at])


def is_at_open_edge(fixed: Sequence[Outcome], best: Outcome, span: TimeSpan) -> bool:
    """Whether it is the first or the last of these times, and a time beyond it might work."""
    time = time_of(best.case)
    open_before = best is fixed[0] and span.holds(time - FINEST_MINUTES)
    open_after = best is fixed[-1] and span.holds(time + FINEST_MINUTES)
    return open_before or open_after


def _beside_a_flaw(comparison: Comparison, best: Outcome, flawed: Outcome) -> str:
    flaw = comparison.why_not(flawed)
    if abs(time_of(flawed.case) - time_of(best.case)) <= FINEST_MINUTES:
        return f"{best.name} is at the edge of the workable times: {flawed.name} {flaw}."
    return f"Nothing was tried between {best.name} and {flawed.name}, which {flaw}, so a better time may lie there."
