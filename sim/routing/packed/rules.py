"""The rules that many problems do without, packed for the kernels: gaps, more loads, skills, breaks and the like.

A problem with none of them has `None` for its `Rules`. numba drops a branch on `rules is None` before it compiles, if
`rules` is an argument of the function. So such a problem neither compiles nor runs any of their code.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Floats
from ...compiled.jit import inline
from ..loads import capacity_for, handover, kinds_of_load
from ..parts import Customer, Terms, lacking_skills
from ..problem import RoutingProblem
from ..windows import gaps_between, packed_gaps, windows_of

LOAD_TOLERANCE = 1e-10  # a share of the capacity, so that 0.1 + 0.2 fits in 0.3
LOADS_A_VISIT = 4  # a visit has room for a multiple of this many kinds, and each multiple is compiled apart
DELIVERED, FETCHED = 0, 1


class Rules(NamedTuple):
    """The flags say which of them a problem uses."""

    gaps: Floats  # [node, gap, closes or reopens]
    loads: Floats  # [node, kind, DELIVERED or FETCHED], for a whole order
    capacities: Floats  # [truck type, kind]
    able: Flags  # [truck type, node]: it has the skills
    laden: bool  # there are pickups, or several kinds of load
    released: bool
    intricate: bool  # gaps, breaks or releases make a tour's times more than a shift of its departure
    optional: bool


@inline
def has_rules(rules: Rules | None) -> bool:
    """For a kernel, in which the answer is known before it is compiled."""
    return rules is not None


def visit_loads(problem: RoutingProblem | Terms) -> int:
    """The kinds of load that a visit has room for, or 0 if the problem has no `Rules`. It decides what is compiled."""
    in_use = any(map(_has_rules, problem.customers)) or any(truck.break_minutes for truck in problem.fleet)
    return room_for_loads(len(kinds_of_load(problem.customers))) if in_use else 0


def _has_rules(customer: Customer) -> bool:
    has_more = len(customer.more_windows) or customer.pickup or customer.demands or customer.pickups or customer.needs
    return bool(has_more) or customer.release is not None or customer.miss_cost is not None


def room_for_loads(kinds: int) -> int:
    """The least multiple of `LOADS_A_VISIT` that holds them."""
    return -(-kinds // LOADS_A_VISIT) * LOADS_A_VISIT


def pack_rules(problem: RoutingProblem, nodes: int) -> Rules | None:
    """For so many nodes, of which the customers come first."""
    if not visit_loads(problem):
        return None
    customers, fleet = problem.customers, problem.fleet
    kinds = kinds_of_load(customers)
    closings = [gaps_between(windows_of(customer)) for customer in customers]
    loads = np.zeros((nodes, len(kinds), 2))
    able = np.ones((len(fleet), nodes), np.bool_)
    for at, customer in enumerate(customers):
        loads[at] = [handover(customer, kind, customer.demand, collect=problem.collect) for kind in kinds]
        if customer.needs:
            able[:, at] = [not lacking_skills(truck, customer) for truck in fleet]
    capacities = np.array([capacity_for(truck, kind) for truck in fleet for kind in kinds], np.float64)
    released = any(customer.release is not None for customer in customers)
    return Rules(
        gaps=packed_gaps([*closings, *[()] * (nodes - len(customers))]),
        loads=loads,
        capacities=capacities.reshape(len(fleet), len(kinds)) * (1 + LOAD_TOLERANCE),
        able=able,
        laden=len(kinds) > 1 or any(customer.pickup for customer in customers),
        released=released,
        intricate=released or any(closings) or any(truck.break_minutes for truck in fleet),
        optional=any(customer.miss_cost is not None for customer in customers),
    )
