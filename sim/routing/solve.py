"""The routing search from the outside: a problem and a budget in, a checked plan out."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from math import inf
from numbers import Integral

import numpy as np

from ..errors import InputError
from ..ticker import watched
from .budget import Budget
from .checker import checked_plan
from .method import RoutingMethod
from .packed.instance import pack
from .packed.rules import visit_loads
from .packed.timetable import sequence_of, timetable
from .parts import Customer, Depot, TruckType
from .plan import Plan, Tour
from .problem import RoutingProblem
from .reasons import explain_unserved
from .search.decomposition import Decomposition, is_decomposed
from .search.population import Member
from .search.recombination import Recombination
from .search.strategy import Strategy
from .set_partition.pool import new_pool

ITERATIONS_PER_CUSTOMER, MOST_ITERATIONS = 1000, 500_000  # when no budget is given
CHECKING_SECONDS = 2e-5  # for each customer, kept back from a time limit


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. `plan` is the best that it had found."""

    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self.plan = plan


@watched("searching for tours")
def route(
    problem: RoutingProblem,
    *,
    method: RoutingMethod = "search",
    start: Sequence[Tour] | None = None,
    seed: int = 0,
    iterations: int | None = None,
    seconds: float | None = None,
    threads: int = 1,
    progress: Callable[[float, float], object] | None = None,
) -> Plan:
    """The best plan that the search finds: first the one that serves most of those who must be, then the cheapest.

    It stops after `iterations` on each thread or after `seconds`, whichever comes first, and by default after 1,000
    iterations for each customer, up to 500,000. Without `seconds`, the same seed and threads give the same plan.
    Time spent in compiling the search, or in loading it, does not count. From 500 customers on, unless deliveries are
    split, the threads share the `iterations`, and without `seconds` any number of them gives the same plan.

    Of the tours in `start`, only the truck types and the stops' customers and quantities are read. They are repaired
    and completed where they need it, and if they need neither, the answer is no worse.

    `progress` is told, now and then, the share of the budget that is spent and the best cost so far. Ctrl-C raises
    `Interrupted`, which holds the best plan so far.

    Any other `method` is one of the papers', which docs/papers.md describes. They use one thread, report no progress,
    and raise InputError for a feature that they do not model.
    """
    if faults := list(_argument_faults(seed, iterations, seconds, threads)):
        raise InputError(*faults)
    if method != "search":
        from .baselines import solve

        if seconds is not None:
            compile_search(method)
        return solve(problem, method, start or (), seed, iterations, seconds)
    sequences = [sequence_of(problem, tour) for tour in start or ()]
    if seconds is None:
        usual = min(ITERATIONS_PER_CUSTOMER * len(problem.customers), MOST_ITERATIONS)
        budget = Budget(usual if iterations is None else iterations, inf)
    else:
        compile_search(problem=problem)
        budget = Budget(inf if iterations is None else iterations, seconds - CHECKING_SECONDS * len(problem.customers))
    with ThreadPoolExecutor(threads) as executor:
        kind = Decomposition if is_decomposed(problem) else Strategy
        strategy = kind(pack(problem), sequences, budget, int(seed), threads, executor, progress)
        try:
            strategy.run()
        except KeyboardInterrupt:
            budget.stopped.set()
            executor.shutdown()
            strategy.gather()
            raise Interrupted(_plan(problem, strategy)) from None
        finally:
            budget.stopped.set()
    return _plan(problem, strategy)


def compile_search(method: RoutingMethod = "search", problem: RoutingProblem | None = None) -> None:
    """Compile the search, or load it from the cache.

    The search for a `problem` with several windows or loads, pickups, skills, releases, optional customers or breaks
    is compiled apart.
    """
    loads = visit_loads(problem) if problem and method == "search" else 0
    route_toy(method, loads)
    if method == "search":
        recombine_toy(loads)


@cache
def route_toy(method: RoutingMethod, loads: int) -> None:
    """Once in a process."""
    route(_toy_problem(loads), method=method)


@cache
def recombine_toy(loads: int) -> None:
    """Likewise for set partitioning: a pool with one tour, which serves both customers."""
    instance = pack(_toy_problem(loads))
    covered = [0, 1, len(instance.nodes)]
    pool = new_pool(instance, 1, len(covered))
    pool.covered[:] = covered
    pool.columns["end"] = pool.fill["covered"] = len(covered)
    pool.columns["cost"] = pool.fill["columns"] = 1
    Recombination(instance, np.random.default_rng(0)).improve([pool], Member([], [2.0], {}, 0.0, 2.0), 1.0, 1)


def _toy_problem(loads: int) -> RoutingProblem:
    """Two customers, for whom the search is compiled as for any problem with so many `visit_loads`."""
    customers = [Customer(site=1), Customer(site=1, demands={str(kind): 0.0 for kind in range(1, loads)})]
    fleet = [TruckType(depot=0, count=1)]
    return RoutingProblem(minutes=np.ones((2, 2)), depots=[Depot(site=0)], customers=customers, fleet=fleet)


def _argument_faults(seed: int, iterations: int | None, seconds: float | None, threads: int) -> Iterator[str]:
    counts = (("seed", seed, 0), ("iterations", 0 if iterations is None else iterations, 0), ("threads", threads, 1))
    for name, value, least in counts:
        if not isinstance(value, Integral) or value < least:
            yield f"{name} is {value!r}. Give a whole number, {least} or more."
    if seconds is not None and not 0 <= seconds < inf:
        yield f"seconds is {seconds}. Give a finite time, 0 or more."


def _plan(problem: RoutingProblem, strategy: Strategy | Decomposition) -> Plan:
    timed = (timetable(strategy.instance, sequence) for sequence in strategy.best.sequences)
    tours = tuple(tour for tour in timed if tour is not None)
    return checked_plan(problem, tours, explain_unserved(problem, tours, strategy.best.missing))
