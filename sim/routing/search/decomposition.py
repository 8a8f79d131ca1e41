"""How a large problem's budget is spent: on one annealing, whose every stage works on groups of tours apart.

A group's tables fit in the processor's cache, and groups go side by side on threads. They are drawn anew for each
stage, so that no border lasts.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, wait
from dataclasses import replace
from math import ceil, inf

import numpy as np

from ..budget import Budget
from ..packed.instance import Instance
from ..packed.part import part_of
from ..packed.timetable import StopSequence
from ..problem import RoutingProblem
from .groups import Group, divide, join
from .population import Member
from .strategy import COLD, INSIST_UNTIL, POLISH, PROBE, WARM
from .walker import Cooling, Walker

LARGE = 500  # customers
# Without a time limit the groups may not depend on the threads, so they are smaller, to keep more threads busy.
GROUP_CUSTOMERS, TIMED_GROUP_CUSTOMERS = 250, 500
FEWEST_GROUP_TOURS = 4
HOT, COOL = 3.0, 0.15  # in legs. With few iterations for each customer, a warmer annealing gets further
# A stage takes at least this much for each customer, so that setting up its groups takes little of the time.
STAGE_ITERATIONS, STAGE_SECONDS = 10, 5e-4
FEWEST_STAGES, MOST_STAGES = 4, 200
REPORT_SECONDS = 0.2


def is_decomposed(problem: RoutingProblem) -> bool:
    """Whether it is searched in groups of tours. Split deliveries are not, since their tours share customers."""
    return len(problem.customers) >= LARGE and not problem.split


class Decomposition:
    """A search under way. `best` is always a complete answer. Without a time limit, the threads do not change it."""

    def __init__(
        self,
        instance: Instance,
        start: Sequence[StopSequence],
        budget: Budget,
        seed: int,
        threads: int,
        executor: Executor,
        report: Callable[[float, float], object] | None,
    ) -> None:
        self.instance = instance
        self.hottest = WARM if start else HOT
        self.budget = budget
        self.threads = threads
        self.executor = executor
        self.report = report
        self.seeds = np.random.SeedSequence(seed)
        own_seed, first_seed = self.seeds.spawn(2)
        self.rng = np.random.default_rng(own_seed)
        walker = Walker(instance, budget, first_seed, 0)
        walker.restart(start)
        self.best = self.current = Member.of(walker.walk.best)
        self.leg_cost = walker.leg_cost()
        self.marks = walker.walk.draft.customer_marks
        self.done = 0
        self.under_way: list[tuple[Group, Future[Walker]]] = []

    @property
    def progress(self) -> float:
        """The share of the budget that is spent."""
        return self.budget.progress(self.done)

    def run(self) -> None:
        """Spend the budget."""
        began = self.progress
        if began >= 1 or (self.marks["hopeless"].all() and not self.best.sequences):
            return
        if walkers := self._stage(Cooling(began + PROBE * (1 - began), COOL, COLD)):
            self.leg_cost = float(np.mean([walker.leg_cost() for walker in walkers]))
        work = min(self.budget.iterations / STAGE_ITERATIONS, self.threads * self.budget.seconds / STAGE_SECONDS)
        stages = int(min(max(work / self.instance.customers, FEWEST_STAGES), MOST_STAGES))
        ends = np.linspace(self.progress, POLISH, stages + 1)[1:].tolist()
        temperatures = np.geomspace(self.hottest, COOL, stages + 1).tolist()
        for stage, until in enumerate(ends):
            self._stage(Cooling(min(until, 1.0), temperatures[stage], temperatures[stage + 1]))
        self.current = self.best
        self._stage(Cooling(1.0, COOL, COLD))

    def gather(self) -> None:
        """Take up what the groups' walkers have found, once they have stopped."""
        if self.under_way:
            best = join([(group, Member.of(job.result().walk.best)) for group, job in self.under_way])
            self.best = min(self.best, best, key=lambda member: member.rank)

    def _stage(self, cooling: Cooling) -> list[Walker]:
        """Cut the current plan into groups, anneal each, and put them together again."""
        share = cooling.until - self.progress
        if share <= 0:
            return []
        groups = divide(self.instance, self.current, self._group_count(), self.rng)
        iterations = share * self.budget.iterations / self.instance.customers
        seconds = (cooling.until - self.progress) * self.budget.seconds / ceil(len(groups) / self.threads)
        is_resigned = self.progress >= INSIST_UNTIL
        self.under_way = [
            (group, self.executor.submit(self._anneal, group, seed, cooling, iterations, seconds, is_resigned))
            for group, seed in zip(groups, self.seeds.spawn(len(groups)), strict=True)
        ]
        self._wait()
        self.gather()
        self.current = join([(group, Member.of(job.result().walk.current)) for group, job in self.under_way])
        walkers = [job.result() for _, job in self.under_way]
        self.done += sum(walker.done for walker in walkers)
        return walkers

    def _group_count(self) -> int:
        """An even number or, against the clock, one that keeps every thread busy."""
        multiple, size = 2, GROUP_CUSTOMERS
        if self.budget.seconds < inf:
            multiple, size = max(self.threads, 2), TIMED_GROUP_CUSTOMERS
        count = multiple * max(round(self.instance.customers / size / multiple), 1)
        return max(min(count, len(self.current.sequences) // FEWEST_GROUP_TOURS), 1)

    def _anneal(
        self,
        group: Group,
        seed: np.random.SeedSequence,
        cooling: Cooling,
        iterations_each: float,
        seconds: float,
        is_resigned: bool,
    ) -> Walker:
        """One group's stage, with so many iterations for each of its customers."""
        customers = group.nodes[group.nodes < self.instance.customers]
        seconds = min(seconds, self.budget.seconds_left())
        budget = Budget(iterations_each * len(customers), seconds, stopped=self.budget.stopped)
        walker = Walker(part_of(self.instance, group.nodes, group.trucks), budget, seed, 0)
        walker.restart(group.own_tours())
        absences = walker.walk.draft.customer_marks["absences"]
        absences[:] = self.marks["absences"][customers]
        least_shortfall = walker.least_shortfall(Member.of(walker.walk.best).shortfall if is_resigned else None)
        walker.cool(replace(cooling, until=1.0, least_shortfall=least_shortfall), self.leg_cost, None)
        self.marks["absences"][customers] = absences
        return walker

    def _wait(self) -> None:
        """On the calling thread, where Ctrl-C arrives."""
        jobs = [job for _, job in self.under_way]
        while jobs:
            if self.report:
                self.report(min(self.progress, 1.0), self.best.cost)
            jobs = wait(jobs, REPORT_SECONDS).not_done
