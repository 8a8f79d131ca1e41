"""Settles only the cases that have a chance. The others are dropped, each for a case that counts."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np

from .comparison import Comparison
from .noise import tolerated
from .running.cases import Case, Outcome
from .running.limits import ServiceFloor
from .running.neighbours import Distance
from .running.runner import Runner
from .wording import figure_text, mean_count

CLEAR_TOLERANCES = 5  # how many times the carriers' tolerance a case must be behind
CLEAR_UNSERVED, CLEAR_UNSERVED_SHARE = 2, 0.01  # or how many more customers it must leave out


@dataclass(frozen=True)
class Goal:
    """The least `cost`: that of all carriers or of one, in which a simulated truck counts `scale` times.

    With `hours`, a case that is measurably better in that figure has a chance at any cost.
    """

    cost: str = "cost"
    carrier: str | None = None
    scale: float = 1.0
    hours: str | None = None

    def is_hopeless(self, scouted: Outcome, rival_scouted: Outcome, rival: Outcome) -> bool:
        """Whether a scouted case is clearly behind a rival with every seed, and delivers just the same.

        `rival` is the same as `rival_scouted` while it has not settled. The first plans ignore the trucks' own traffic,
        and later ones may avoid it, so a case that suffers more from that is forgiven the difference.
        """
        carrier = self.carrier
        if not scouted.left_out(carrier) == rival_scouted.left_out(carrier) == rival.left_out(carrier):
            return False
        to_beat = np.maximum(rival_scouted.values(self.cost, carrier), rival.values(self.cost, carrier))
        forgiven = np.maximum(scouted.unforeseen_cost(carrier) - rival_scouted.unforeseen_cost(carrier), 0)
        margin = CLEAR_TOLERANCES * max(tolerated(outcome, self.cost, carrier) for outcome in (scouted, rival_scouted))
        is_dearer = scouted.values(self.cost, carrier) > to_beat + self.scale * (forgiven + margin)
        return bool(is_dearer.all()) and not self._is_quicker(scouted, rival_scouted)

    def _is_quicker(self, scouted: Outcome, rival: Outcome) -> bool:
        if self.hours is None:
            return False
        return rival.mean(self.hours) - scouted.mean(self.hours) > self.scale * tolerated(scouted, self.hours, None)


class Race:
    """Cases are dropped if they are hopeless for the `goal`, or keep leaving out customers whom another serves."""

    def __init__(self, runner: Runner, distance: Distance, goal: Goal) -> None:
        self._runner = runner
        self._distance = distance
        self._goal = goal
        self._scouted: dict[Case, Outcome] = {}
        self._outcomes: dict[Case, Outcome] = {}

    def scout(self, cases: Sequence[Case]) -> list[Outcome]:
        """Their first days, by which a study may choose further cases before it settles any."""
        self._runner.introduce(cases)
        self._scouted |= zip(cases, self._runner.scout(cases), strict=True)
        return [self._scouted[case] for case in cases]

    def run(self, cases: Sequence[Case]) -> list[Outcome]:
        """These cases, against each other and those of earlier calls.

        The cases that lead on their first day settle first. If one turns out not to count, those behind it follow.
        """
        self.scout(cases)
        floor = self._floor()
        while waiting := self._drop_hopeless(cases):
            rivals = [self._scouted[case] for case in waiting]
            self._settle([case for case in waiting if not self._beaten_by(case, rivals)], floor)
        given_up = [case for case in cases if self._outcomes[case].is_given_up]
        self._settle([case for case in given_up if not self._drop_lacking(case, floor)], None)
        return [self._outcomes[case] for case in cases]

    def first_day(self, case: Case) -> Outcome:
        """That of a case that was scouted."""
        return self._scouted[case]

    def may_suit(self, case: Case, goal: Goal, best: Outcome) -> bool:
        """Whether a case has a chance against the `best` for another goal than that of the race."""
        scouted, best_scouted = self._scouted[case], self._scouted[best.case]
        return bool(scouted.error or best_scouted.error) or not goal.is_hopeless(scouted, best_scouted, best)

    def _settle(self, cases: Sequence[Case], floor: ServiceFloor | None) -> None:
        self._outcomes |= zip(cases, self._runner.run(cases, self._distance, floor=floor), strict=True)

    def _floor(self) -> ServiceFloor:
        """Clearly more customers than the fewest that any first day left out."""
        carrier = self._goal.carrier
        fewest = Comparison(list(self._scouted.values()), carrier).fewest_unserved
        customers = next(iter(self._scouted)).scenario.customers["carrier"]
        count = len(customers) if carrier is None else (customers == carrier).sum()
        return ServiceFloor(carrier, ceil(fewest + max(CLEAR_UNSERVED_SHARE * count, CLEAR_UNSERVED)))

    def _drop_hopeless(self, cases: Sequence[Case]) -> list[Case]:
        """Returns those that are neither settled nor dropped."""
        counting = self._counting()
        for case in cases:
            if case not in self._outcomes and (rival := self._beaten_by(case, counting)):
                self._outcomes[case] = self._runner.drop(case, self._distance, self._dearer(case, rival))
        return [case for case in cases if case not in self._outcomes]

    def _drop_lacking(self, case: Case, floor: ServiceFloor) -> bool:
        """Drop a case that was given up, if one that counts is above the floor that it missed."""
        outcome, (carrier, most) = self._outcomes[case], floor
        unserved = outcome.mean("unserved", carrier)
        rival = min(self._counting(), key=lambda rival: rival.mean("unserved", carrier), default=None)
        if rival is None or rival.mean("unserved", carrier) >= min(most, unserved):
            return False
        against = f"against {mean_count(rival.mean('unserved', carrier), 'customer')} with {rival.name}"
        outcome.dropped = f"it kept leaving out customers: {unserved:g} on its last day, {against}"
        return True

    def _counting(self) -> list[Outcome]:
        return Comparison(list(self._outcomes.values()), self._goal.carrier).eligible

    def _beaten_by(self, case: Case, rivals: Sequence[Outcome]) -> Outcome | None:
        """The cheapest of those that leave it no hope. A case that may not be dropped stands outside the contest."""
        goal = self._goal

        def competes(case: Case) -> bool:
            return case.may_be_dropped and not self._scouted[case].error

        others = [rival for rival in rivals if competes(case) and competes(rival.case)]
        ahead = [rival for rival in others if goal.is_hopeless(self._scouted[case], self._scouted[rival.case], rival)]
        return min(ahead, key=lambda rival: rival.mean(goal.cost, goal.carrier), default=None)

    def _dearer(self, case: Case, rival: Outcome) -> str:
        goal = self._goal
        cost, rivals_cost = (self._scouted[each].mean(goal.cost, goal.carrier) for each in (case, rival.case))
        reason = f"its first day cost {figure_text(cost)}, against {figure_text(rivals_cost)} with {rival.name}"
        return f"{reason}, and was not measurably quicker for all traffic" if goal.hours else reason
