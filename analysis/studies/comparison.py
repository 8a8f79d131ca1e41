"""The one rule for which cases may win, be recommended, or be the baseline of a gain."""

from collections.abc import Sequence
from enum import Enum
from math import inf

import numpy as np

from .noise import alike
from .running.cases import Outcome
from .wording import listed

ROUNDING = 1e-9


class Flaw(Enum):
    """Why a case does not count: a `label` for plots and tables, and a `phrase` to follow its name."""

    FAILED = "failed", "failed"
    DROPPED = "dropped", "was dropped"
    UNSETTLED = "not converged", "did not converge"
    LATE = "late", "runs late at hard limits"
    OUT_OF_RANGE = "out of range", "drives beyond a truck's range"
    SERVES_FEWER = "serves fewer", "leaves out deliveries that another case makes"
    SERVES_NO_ONE = "serves no one", "serves no one"

    def __init__(self, label: str, phrase: str) -> None:
        self.label = label
        self.phrase = phrase


class Comparison:
    """A study's `outcomes`, of which those with no flaw are `eligible`.

    Lateness and missed deliveries are free in a tour's cost, so a case that has them would win by them. A case is
    spared only the customers whom no case serves. With a `carrier`, it is judged by that one's customers and cost.
    """

    def __init__(self, outcomes: Sequence[Outcome], carrier: str | None = None) -> None:
        self.outcomes = outcomes
        self.carrier = carrier
        ran = [outcome for outcome in outcomes if not outcome.error]
        self.fewest_unserved = min((outcome.mean("unserved", carrier) for outcome in ran), default=0.0)
        self._least_shortfall: dict[tuple[frozenset[str], ...], float] = {}
        for outcome in ran:
            who = self._who_is_left_out(outcome)
            least = self._least_shortfall.get(who, inf)
            self._least_shortfall[who] = min(least, self.shortfall(outcome))
        self.flaws = {outcome: self._find_flaws(outcome) for outcome in outcomes}
        self.eligible = [outcome for outcome in outcomes if not self.flaws[outcome]]

    def may_win(self, outcome: Outcome) -> bool:
        """Whether it has no flaw."""
        return not self.flaws[outcome]

    def may_work(self, outcome: Outcome) -> bool:
        """Whether nothing is known against it but, if it was dropped, its cost."""
        return self.flaws[outcome] in ([], [Flaw.DROPPED])

    def serves_all(self, outcome: Outcome) -> bool:
        """Whether it ran, and delivers as much as any case does. If not, its totals are smaller for doing less."""
        return not {Flaw.FAILED, Flaw.SERVES_FEWER, Flaw.SERVES_NO_ONE} & set(self.flaws[outcome])

    def shortfall(self, outcome: Outcome) -> float:
        """The quantity that it leaves undelivered."""
        return float(np.mean([sum(left.values()) for left in outcome.left_out(self.carrier)]))

    def label(self, outcome: Outcome) -> str:
        """Its flaws in a few words, or nothing."""
        return ", ".join(flaw.label for flaw in self.flaws[outcome])

    def why_not(self, outcome: Outcome) -> str:
        """Its flaws, to follow its name in a sentence. Of a dropped case, what it was dropped for is enough."""
        flaws = self.flaws[outcome][-1:] if outcome.dropped else self.flaws[outcome]
        return listed([flaw.phrase for flaw in flaws])

    def why_none(self, among: Sequence[Outcome]) -> str:
        """The flaws of these cases, to follow the word "each"."""
        found = {flaw for outcome in among for flaw in self.flaws[outcome]}
        return listed([flaw.phrase for flaw in Flaw if flaw in found], joint="or")

    def best(self, figure: str, among: Sequence[Outcome] | None = None) -> list[Outcome]:
        """The eligible case with the least of a figure, and then those that cannot be told apart from it."""
        able = filter(self.may_win, self.outcomes if among is None else among)
        ranked = sorted(able, key=lambda outcome: outcome.mean(figure, self.carrier))
        return [outcome for outcome in ranked if alike(outcome, ranked[0], figure, self.carrier)]

    @property
    def is_like_for_like(self) -> bool:
        """Whether the eligible cases leave out the same customers, and not just as many."""
        return len({self._who_is_left_out(outcome) for outcome in self.eligible}) <= 1

    def _who_is_left_out(self, outcome: Outcome) -> tuple[frozenset[str], ...]:
        return tuple(frozenset(left) for left in outcome.left_out(self.carrier))

    def _find_flaws(self, outcome: Outcome) -> list[Flaw]:
        if outcome.error:
            return [Flaw.FAILED]
        serves_fewer = self._serves_fewer(outcome)
        if outcome.dropped:  # its last day says nothing of whether it would have settled, or been late
            return [Flaw.DROPPED, Flaw.SERVES_FEWER] if serves_fewer else [Flaw.DROPPED]
        breaches = [answer["breaches"] for answer in outcome.answers]
        has = {
            Flaw.UNSETTLED: not outcome.converged,
            Flaw.LATE: any(found["late"] for found in breaches),
            Flaw.OUT_OF_RANGE: any(found["out_of_range"] for found in breaches),
            Flaw.SERVES_FEWER: serves_fewer,
            Flaw.SERVES_NO_ONE: not serves_fewer and outcome.mean("trucks", self.carrier) == 0,
        }
        return [flaw for flaw, is_found in has.items() if is_found]

    def _serves_fewer(self, outcome: Outcome) -> bool:
        """It leaves out more customers than another case, or brings less to the very same ones."""
        if outcome.mean("unserved", self.carrier) > self.fewest_unserved:
            return True
        least = self._least_shortfall[self._who_is_left_out(outcome)]
        return self.shortfall(outcome) > least * (1 + ROUNDING)
