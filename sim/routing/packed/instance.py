"""A routing problem packed into the arrays that the kernels read.

Customers and depots are both nodes: the customers first, in their own order, and then the depots. After those comes
a node for each other way to end a tour: at another depot, at the last stop, or by the end of a truck's own shift.
"""

from collections.abc import Iterable, Mapping
from math import inf
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, Indices
from ...compiled.jit import inline, kernel
from ..parts import Customer, Depot, TruckType, end_depot
from ..problem import RoutingProblem
from ..windows import windows_of
from .neighbours import Nodes, nearest
from .rules import LOAD_TOLERANCE, Rules, pack_rules

# numba reads a structured array's fields as attributes, which no type checker can follow.
Record = Any
Records = Any

MOST = 10**9  # trucks or trips, which is as good as no limit


def record(floats: str = "", ints: str = "", flags: str = "", words: str = "", indices: str = "") -> np.dtype[np.void]:
    """A structured type with these fields, each group's names separated by spaces.

    `indices` are unsigned, which spares the kernels a test for counting from the end at every look-up.
    """
    groups = ((floats, "f8"), (words, "u8"), (ints, "i8"), (indices, "u4"), (flags, "?"))
    return np.dtype([(name, kind) for names, kind in groups for name in names.split()], align=True)


def records(kind: np.dtype[np.void], rows: Iterable[Mapping[str, float]]) -> Records:
    """An array of this type from rows that name their fields. A field that a row leaves out is 0."""
    names = kind.names or ()
    return np.array([tuple(row.get(name, 0) for name in names) for row in rows], kind)


# Service may not start after `latest`, and is charged for after `due`. A depot's service is its reloading.
# A customer who must be served has an infinite `miss_cost`.
NODE = record(
    floats="demand earliest latest due service_minutes service_minutes_per_unit early_rate late_rate late_cost "
    "release miss_cost",
    indices="site",
)
# A type's own matrices lie under those of the others, from `first_row` on. Its tours lead from the node `depot` to the
# node `end`. It drives at most a `stint` without a break, and if it leaves at `rested_from` or later has had its break.
TRUCK = record(
    floats="capacity dispatch_cost minute_cost driving_cost km_cost range_km shift first_departure last_departure "
    "loading_minutes break_minutes break_earliest break_latest rested_from stint",
    ints="count max_trips",
    indices="depot end first_row",
)
# The least minutes of any period and truck, out to the other node and back, side by side as they are read together.
ARC = record(floats="out back")


class Instance(NamedTuple):
    """What never changes during a search. The flags let the kernels skip the features that a problem does not use."""

    nodes: Records
    trucks: Records
    edges: Floats
    minutes: Floats  # [site, site, period]
    km: Floats
    least_minutes: Records  # [node, node]
    least_km: Floats
    neighbours: Nodes  # for each customer, itself and then the nearest others
    customers: int
    least_late_rate: float  # the cheapest minute of lateness at any soft window
    timed: bool  # the clock matters: there are windows, closing times or varying travel times
    varying: bool  # travel times differ by period or by truck type
    soft: bool
    measured: bool  # kilometres are priced or limited
    split: bool
    whole: bool  # demands are whole numbers, so their parts must be too
    rules: Rules | None


@inline
def is_customer(instance: Instance, node: int) -> bool:
    """Whether a visit to this node serves a customer."""
    return node < instance.customers


@inline
def is_depot(instance: Instance, node: int) -> bool:
    """Whether a visit to this node starts a tour, ends it or reloads."""
    return node >= instance.customers


def pack(problem: RoutingProblem, *, for_search: bool = True) -> Instance:
    """The problem as arrays. Its matrices, which can be large, are shared rather than copied.

    To time a single tour takes no node-to-node tables, unless trucks have breaks. So they are otherwise left empty
    if it is not `for_search`.
    """
    customers = len(problem.customers)
    rows = [*map(_customer_row, problem.customers), *map(_depot_row, problem.depots)]
    trucks = records(TRUCK, [_truck_row(truck, problem.depots[truck.depot], customers) for truck in problem.fleet])
    trucks["end"] = [_end_node(problem, truck, rows) for truck in problem.fleet]
    nodes = records(NODE, rows)
    rules = pack_rules(problem, len(nodes))
    needs_least = for_search or (trucks["break_minutes"] > 0).any()  # a rehearsal of breaks reads them too
    sites = (nodes["site"] if needs_least else np.zeros(0)).astype(np.int32)
    measured = bool((trucks["km_cost"] > 0).any() or (trucks["range_km"] < inf).any())
    minutes, km, trucks["first_row"] = _stacked_matrices(problem)
    varying = minutes.shape[2] > 1 or len(minutes) > minutes.shape[1]

    least = _least(minutes, sites)
    least_minutes = np.empty(least.shape, ARC)
    least_minutes["out"], least_minutes["back"] = least, least.T
    opening = nodes["earliest"][customers:].min(initial=inf)
    return Instance(
        nodes=nodes,
        trucks=trucks,
        edges=problem.periods.edges.copy() if problem.periods and minutes.shape[2] > 1 else np.array([0.0, inf]),
        minutes=minutes,
        km=km,
        least_minutes=least_minutes,
        least_km=_least(km, sites) if measured else np.zeros((0, 0)),
        neighbours=nearest(least[:customers, :customers], nodes[: min(customers, len(least))]),
        customers=customers,
        least_late_rate=min((float(one.late_cost_per_minute) for one in problem.customers if one.soft), default=1e30),
        timed=bool(
            varying
            or (rules is not None and rules.intricate)
            or (nodes["due"] < inf).any()
            or (nodes["earliest"][:customers] > opening).any()
            or (trucks["first_departure"] > trucks["last_departure"]).any()
        ),
        varying=varying,
        soft=any(customer.soft for customer in problem.customers),
        measured=measured,
        split=bool(problem.split),
        whole=bool((nodes["demand"] % 1 == 0).all()),
        rules=rules,
    )


def _end_node(problem: RoutingProblem, truck: TruckType, rows: list[dict[str, float]]) -> int:
    """The node at which a type's tours end, which is added to the `rows` if it is new."""
    customers, end = len(problem.customers), end_depot(truck)
    home = rows[customers + truck.depot]
    site, closes = (
        (len(problem.minutes), inf) if end is None else (problem.depots[end].site, problem.depots[end].closes)
    )
    latest = min(closes, truck.shift_end)
    row = home | {"site": site, "latest": latest, "due": latest}
    if row == home:
        return customers + truck.depot
    if row not in rows[customers:]:
        rows.append(row)
    return rows.index(row, customers)


def _stacked_matrices(problem: RoutingProblem) -> tuple[Floats, Floats, list[int]]:
    """Each distinct pair of matrices, one under the other, and the row at which each truck type's start."""
    pairs = [problem.matrices(truck) for truck in problem.fleet]
    keys = [(id(minutes), id(km)) for minutes, km in pairs]
    distinct = dict(zip(keys, pairs, strict=True))
    stacked = list(distinct.values()) or [(problem.minutes, problem.km)]
    open_ended = any(end_depot(truck) is None for truck in problem.fleet)
    minutes = _stack([minutes for minutes, _ in stacked], open_ended)
    km = _stack([km for _, km in stacked if km is not None], open_ended)
    return minutes, km, [list(distinct).index(key) * minutes.shape[1] for key in keys]


def _stack(matrices: list[Floats], open_ended: bool) -> Floats:
    if not matrices:
        return np.zeros((0, 0, 0))
    if open_ended:
        matrices = [_with_anywhere(matrix) for matrix in matrices]
    return matrices[0] if len(matrices) == 1 else np.concatenate(matrices)


def _with_anywhere(matrix: Floats) -> Floats:
    """With one more site, which is reached at once from everywhere, and never left."""
    larger = np.pad(matrix, ((0, 1), (0, 1), (0, 0)), constant_values=inf)
    larger[:, -1] = 0.0
    return larger


def _customer_row(customer: Customer) -> dict[str, float]:
    windows = windows_of(customer)
    row = {
        "site": customer.site,
        "demand": customer.demand,
        "earliest": windows[0][0],
        "latest": windows[-1][1],
        "due": windows[-1][1],
        "release": -inf if customer.release is None else customer.release,
        "miss_cost": inf if customer.miss_cost is None else customer.miss_cost,
        "service_minutes": customer.service_minutes,
        "service_minutes_per_unit": customer.service_minutes_per_unit,
    }
    if customer.soft:
        row["latest"] = inf
        row["early_rate"] = customer.early_cost_per_minute
        row["late_rate"] = customer.late_cost_per_minute
        row["late_cost"] = customer.late_cost
    return row


def _depot_row(depot: Depot) -> dict[str, float]:
    return {
        "site": depot.site,
        "earliest": depot.opens,
        "latest": depot.closes,
        "due": depot.closes,
        "service_minutes": depot.reload_minutes,
        "release": -inf,
    }


def _truck_row(truck: TruckType, depot: Depot, customers: int) -> dict[str, float]:
    first = depot.opens if truck.shift_start is None else max(depot.opens, truck.shift_start)
    last = min(depot.closes, truck.shift_end)
    break_earliest = -inf if truck.break_earliest is None else truck.break_earliest
    return {
        "depot": customers + truck.depot,
        "count": min(truck.count, MOST),
        "capacity": truck.capacity * (1 + LOAD_TOLERANCE),
        "max_trips": min(truck.max_trips, MOST),
        "dispatch_cost": truck.dispatch_cost,
        "minute_cost": truck.cost_per_hour / 60,
        "driving_cost": truck.cost_per_driving_hour / 60,
        "km_cost": truck.cost_per_km,
        "range_km": truck.range_km,
        "shift": truck.max_shift_minutes,
        "first_departure": first if truck.departure is None else max(first, truck.departure),
        "last_departure": last if truck.departure is None else min(last, truck.departure),
        "loading_minutes": depot.loading_minutes,
        "break_minutes": truck.break_minutes,
        "break_earliest": break_earliest,
        "break_latest": inf if truck.break_latest is None else truck.break_latest,
        "rested_from": break_earliest + truck.break_minutes + depot.loading_minutes,
        "stint": truck.break_after_driving_minutes,
    }


def _least(matrix: Floats, sites: Indices) -> Floats:
    """The least value of any period and truck type, from node to node."""
    least = np.empty((len(sites), len(sites)))
    _fill_least(matrix, sites, least)
    return least


@kernel
def _fill_least(matrix: Floats, sites: Indices, least: Floats) -> None:
    for origin in range(len(sites)):
        for destination in range(len(sites)):
            value = inf
            for row in range(sites[origin], len(matrix), matrix.shape[1]):
                for period in range(matrix.shape[2]):
                    value = min(value, matrix[row, sites[destination], period])
            least[origin, destination] = value
