"""How a budget is spent: on one long annealing or, if there is enough for that, on a population of short ones."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from math import inf

import numpy as np

from ..budget import Budget
from ..packed.instance import Instance
from ..packed.timetable import StopSequence
from .population import Member, Population
from .recombination import Recombination
from .squeeze import squeezed
from .walker import PAIRS, Cooling, Walker

# Temperatures, in the cost of driving an average leg.
HOT = 2.2  # from nothing
MILD = 0.3  # from two plans crossed
WARM = 0.35  # from a plan that is to be refined
SQUEEZING, RELEASED = 1.0, 0.15  # under tighter limits, and from there
COOL = 0.05
COLD = 0.01

PROBE = 0.02  # the share of the budget that finds the cost of a leg and the speed of the search
POLISH = 0.95  # from here on a long annealing only polishes
SHORT_RUN = 0.8  # a short annealing takes this many iterations times the square of the customers
# Part loads move in small steps, which need less heat. They are not recombined, so each annealing must be longer.
SPLIT_HEAT, SPLIT_RUN = 0.4, 4.0
FEWEST_RUNS, MOST_RUNS = 12, 160
FOUNDERS = 0.25  # the share of the short annealings that fill the population
CROSS_RUN = 0.4  # of a short annealing, for one that starts from a cross
UNTIMED_PAIRS = 30  # for their exchanges if there are no windows, as recreating then finds most of them
STAGES = 20  # of a long annealing
RECOMBINATIONS = 5
RECOMBINE_AFTER = 2000  # iterations at the least, since fewer find too few new tours
KEEP_BELOW = 1.0  # the reduced cost, in legs, under which a tour is worth pooling
POOL_SIZE = 100_000
PARTITION_WORK = 800  # for each iteration since the last recombination
MOST_PARTITION_WORK = 10**9
REFINING_WORK = 1000  # for each iteration of a short annealing
REFINE_AFTER = 1000  # iterations at the least, since less work does not pay for setting it up
SQUEEZE_STAGE, SQUEEZE_SHARE = 10, 0.15  # when a long annealing is squeezed, and for what share of the budget
SQUEEZE_EVERY, SQUEEZED = 4, 0.7  # one in so many short annealings is squeezed, for this share of it
INSIST_UNTIL = 0.25  # the share of the budget in which nothing counts as much as serving one more
POOL_FROM = 0.3  # the share of a long annealing that is too hot to pool tours from

Start = Sequence[StopSequence] | None  # None is to go on from where the walk stands


class Strategy:
    """A search under way, with a walker for each thread. From the first moment, `best` is a complete answer."""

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
        self.start = start
        self.budget = budget
        self.executor = executor
        self.report = report
        own_seed, *seeds = np.random.SeedSequence(seed).spawn(threads + 1)
        self.rng = np.random.default_rng(own_seed)
        pool_size = 0 if instance.split else int(min(POOL_SIZE, 2 * budget.iterations + instance.customers))
        self.walkers = [Walker(instance, budget, seed, pool_size) for seed in seeds]
        self.walkers[0].restart(start)
        self.best = Member.of(self.walkers[0].walk.best)
        self.leg_cost = self.walkers[0].leg_cost()
        self.recombination = Recombination(instance, self.rng)
        self.recombined_at = 0
        self.recombining_seconds = 0.0

    @property
    def progress(self) -> float:
        """The share of the budget that is spent."""
        return self.budget.progress(self.walkers[0].done)

    def run(self) -> None:
        """Spend the budget."""
        first = self.walkers[0]
        threads = len(self.walkers)
        began = self.progress
        no_one_to_serve = first.walk.draft.customer_marks["hopeless"].all() and not self.best.sequences
        if began >= 1 or no_one_to_serve:
            return
        self._cool([None], Cooling(began + PROBE * (1 - began), COOL, COLD))
        self.leg_cost = first.leg_cost()
        iterations = first.done * (1 - began) / max(self.progress - began, 1e-9)
        heat, run = (SPLIT_HEAT, SPLIT_RUN) if self.instance.split else (1.0, SHORT_RUN)
        hottest = heat * (WARM if self.start else HOT)
        runs = min(iterations / (run * max(self.instance.customers, 30) ** 2), MOST_RUNS)
        if runs * threads < FEWEST_RUNS or runs < 1 / FOUNDERS:
            self._anneal_once(hottest)
        else:
            self._breed(int(runs), hottest, min(hottest, heat * MILD))

    def gather(self) -> None:
        """Take up what the walkers had found when they were stopped."""
        members = (Member.of(walker.walk.best) for walker in self.walkers)
        self.best = min(self.best, *members, key=lambda member: member.rank)

    def _anneal_once(self, hottest: float) -> None:
        """Cool in stages. After each, the threads all go on from the best of them, or from a recombination."""
        threads = len(self.walkers)
        temperatures = np.geomspace(hottest, COOL, STAGES + 1).tolist()
        recombine_after = np.linspace(STAGES // 2, STAGES - 1, RECOMBINATIONS).round()
        starts: Sequence[Start] = [self.best.sequences] * threads
        for stage in range(STAGES):
            may_squeeze = stage == SQUEEZE_STAGE and not self.start
            if may_squeeze and self._squeeze([self.best.sequences] * threads, self.progress + SQUEEZE_SHARE):
                starts = [self.best.sequences] * threads
            until = self.progress + (POLISH - self.progress) / (STAGES - stage)
            keep_below = self._keep_below() if until > POOL_FROM else -inf
            hot, cool = temperatures[stage : stage + 2]
            self._cool(starts, Cooling(min(until, 1.0), hot, cool, keep_below, self._least_shortfall()))
            if stage in recombine_after and (better := self._recombine()):
                starts = [better] * threads
            elif stage == STAGES - 1:
                starts = [self.best.sequences] * threads
            elif threads > 1:
                states = [Member.of(walker.walk.current) for walker in self.walkers]
                leader = min(states, key=lambda member: member.rank)
                starts = [None if state is leader else leader.sequences for state in states]
            else:
                starts = [None]
        self._cool(starts, Cooling(1.0, COOL, COLD, least_shortfall=self._least_shortfall()))

    def _breed(self, runs: int, founding_heat: float, crossing_heat: float) -> None:
        """Fill a population with short annealings, and then anneal its crosses and recombinations for shorter still."""
        threads = len(self.walkers)
        founding = round(FOUNDERS * runs)
        lengths = [1.0] * founding + [CROSS_RUN] * round((runs - founding) / CROSS_RUN)
        population = Population(self.instance, founding * threads, self.rng)
        recombine_before = np.linspace(founding, POLISH * len(lengths) - 1, RECOMBINATIONS).round()
        pairs = PAIRS if self.instance.timed else UNTIMED_PAIRS
        for generation, length in enumerate(lengths):
            if self.progress >= 1:
                return
            is_founding = generation < founding
            starts = [self.start if is_founding else population.cross() for _ in range(threads)]
            heat = founding_heat if is_founding else crossing_heat
            better = self._recombine() if generation in recombine_before else []
            began, done = self.progress, self.walkers[0].done
            share = (1 - began) * length / sum(lengths[generation:])
            if better:
                starts[0] = better
            elif generation % SQUEEZE_EVERY == 1 and (tight := self._squeeze(starts, began + SQUEEZED * share)):
                starts, heat = [member.sequences for member in tight], RELEASED
            cooling = Cooling(began + share, heat, COOL, self._keep_below(), self._least_shortfall(), pairs)
            members = self._cool(starts, cooling)
            for member in self._refined(members, self.walkers[0].done - done):
                population.add(member, began + share)

    def _squeeze(self, starts: Sequence[Sequence[StopSequence]], until: float) -> list[Member]:
        """Anneal under a limit that the best plan breaks. Nothing is done if it has nothing to save in that way."""
        tight = squeezed(self.instance, self.best, self.leg_cost, self.rng)
        if tight is None:
            return []
        # Where trucks are lacking, the last tours are left out.
        largest_first = [sorted(start, key=lambda tour: -len(tour[1])) for start in starts]
        cooling = Cooling(min(until, 1.0), SQUEEZING, RELEASED, self._keep_below(), self._least_shortfall())
        for walker in self.walkers:
            walker.switch_to(tight)
        members = self._cool(largest_first, cooling)
        for walker in self.walkers:
            walker.switch_to(self.instance)
        return members

    def _refined(self, members: Sequence[Member], iterations: int) -> Sequence[Member]:
        """The first of these plans, which took so many iterations, may take better tours from the pool."""
        first, *others = members
        if iterations < REFINE_AFTER or self.progress >= 1:
            return members
        if better := self.recombination.refine(first, self.leg_cost, REFINING_WORK * iterations):
            return [*self._cool([better], Cooling(0.0, COLD, COLD)), *others]
        return members

    def _cool(self, starts: Sequence[Start], cooling: Cooling) -> list[Member]:
        """Anneal from each start, side by side. The first runs on the calling thread, where Ctrl-C arrives."""

        def job(walker: Walker, start: Start) -> Member:
            if start is not None:
                walker.restart(start)
            return walker.cool(cooling, self.leg_cost, self._tell if walker is self.walkers[0] else None)

        others = [self.executor.submit(job, *pair) for pair in zip(self.walkers[1:], starts[1:], strict=False)]
        members = [job(self.walkers[0], starts[0]), *(future.result() for future in others)]
        self.best = min(self.best, *members, key=lambda member: member.rank)
        return members

    def _tell(self) -> None:
        if self.report:
            self.report(min(self.progress, 1.0), self.best.cost)

    def _keep_below(self) -> float:
        """Split tours are not pooled, since their quantities seldom add up with those of another plan."""
        if self.instance.split:
            return -inf
        return inf if self.recombination.prices is None else KEEP_BELOW

    def _least_shortfall(self) -> float:
        return self.walkers[0].least_shortfall(self.best.shortfall if self.progress >= INSIST_UNTIL else None)

    def _recombine(self) -> list[StopSequence]:
        """Tours that beat the best plan, or none."""
        done = self.walkers[0].done
        began = time.perf_counter()
        is_early = done - self.recombined_at < RECOMBINE_AFTER
        if self.instance.split or is_early or self.recombining_seconds >= self.budget.seconds_left():
            return []
        work = min(PARTITION_WORK * (done - self.recombined_at), MOST_PARTITION_WORK)
        pools = [walker.walk.pool for walker in self.walkers]
        better = self.recombination.improve(pools, self.best, self.leg_cost, work)
        self.recombined_at = done
        self.recombining_seconds = time.perf_counter() - began
        return better
