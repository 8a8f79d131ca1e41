"""The tours that a search works on, and the edits that it makes to them.

A tour is a row of visits: its depot at position 0, `size` stops, and its end. A stop at the depot is a reload.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from ...arrays import Ints
from ...compiled.jit import inline, inner
from ...times.stop_rules import service_minutes
from .instance import Instance, Record, Records, record
from .rules import room_for_loads

# `leg` and `leg_km` lead to the next visit, and `room` is what the truck could still carry on that leg's trip.
# `earliest_depart` and `latest_arrival` decide exactly whether an insertion keeps the hard windows.
# The rest estimate its price with each leg frozen at its present minutes. `busy` counts the driving and service up to
# leaving this visit. To wait nowhere the tour must leave its depot at `calm` or later, and to be late nowhere at `due`
# or earlier; `_before` covers the visits up to this one, and `_after` those from this one on.
VISIT = record(
    floats="leg earliest_depart latest_arrival room quantity service leg_km depart busy "
    "calm_before due_before calm_after due_after",
    indices="node",
)
# With `Rules` a visit has more. `release` is when the goods of the trip that starts there are ready, and `trip` the
# position at which its own trip starts. `rested_depart` and `tired_arrival` are its bounds for a truck that has had, or
# has yet to have, the break in its window. `pause` is a break there while the tour is being priced, and `best_pause`
# the best such so far.
RULED_VISIT = record(floats="release rested_depart tired_arrival", indices="trip pause best_pause")
# `delay_cost` is the part of `cost` that is spent on waiting and on soft windows.
TOUR = record(
    floats="cost depart room busy km delay_cost",
    words="signature",
    ints="size truck trips",
)
ORDER = record(floats="missing", flags="unserved")
# `shortfall` counts the unserved customers, each by the share of its demand that it lacks. Optional ones add their
# `forfeits` to `cost` instead. No tour lies beyond `slots`.
TOTALS = record(floats="cost forfeits shortfall", ints="slots")

MOST_PARTS = 100  # of the average customer's demand, unless capacity alone calls for more


class Solution(NamedTuple):
    """Tours, what each customer still lacks, and the trucks of each type that are left."""

    tours: Records
    visits: Records  # [tour, position]
    orders: Records
    spare: Ints
    totals: Records  # of length one


def new_visits(instance: Instance, shape: int | tuple[int, int]) -> Records:
    """With `Rules`, each also has the room for a further delivery, and for a further pickup, of each kind of load."""
    if instance.rules is None:
        return np.zeros(shape, VISIT)
    kinds = room_for_loads(instance.rules.loads.shape[1])
    fields = [(name, kind[name]) for kind in (VISIT, RULED_VISIT) for name in kind.names or ()]
    rooms = [(name, "f8", (kinds,)) for name in ("room_before", "room_after")]
    # With the plain fields first, numba would take this for a subtype of the plain visit, and warn.
    return np.zeros(shape, np.dtype(rooms + fields, align=True))


def empty_solution(instance: Instance) -> Solution:
    """A solution that serves nobody, with room for any that the search can reach."""
    tours, stops = _dimensions(instance)
    orders = np.zeros(instance.customers, ORDER)
    orders["missing"], orders["unserved"] = instance.nodes["demand"][: instance.customers], True
    totals = np.array([(0.0, 0.0, instance.customers, 0)], TOTALS)
    spare = instance.trucks["count"].astype(np.int64)
    # The last row is scratch space for tours that are only being tried.
    return Solution(np.zeros(tours + 1, TOUR), new_visits(instance, (tours + 1, stops + 4)), orders, spare, totals)


def _dimensions(instance: Instance) -> tuple[int, int]:
    """Upper bounds on the number of tours and on the stops of one."""
    customers, trucks = instance.nodes[: instance.customers], instance.trucks
    trips = stops = len(customers)
    if instance.split:
        smallest = trucks["capacity"][trucks["capacity"] > 0].min(initial=inf)
        smallest = max(np.floor(smallest), 1.0) if instance.whole else smallest
        trips = 2 * trips + 2 * np.ceil(customers["demand"] / smallest).sum()
        slow = (customers["demand"] * customers["service_minutes_per_unit"]).any()
        if slow or (instance.rules is not None and instance.rules.laden):  # these, too, can keep the parts small
            trips = max(trips, MOST_PARTS * len(customers))
    else:
        loads = np.sort(customers["demand"]).cumsum()
        stops = int(np.searchsorted(loads, trucks["capacity"].max(initial=0), side="right"))
    most_trips = int(min(trucks["max_trips"].max(initial=1), trips))
    if most_trips > 1:
        most_visits = len(customers) + (2 * most_trips if instance.split else 0)
        stops = min(stops * most_trips, most_visits) + most_trips
    return int(min(trucks["count"].sum(dtype=np.int64), trips)), stops


@inline
def scratch_slot(solution: Solution) -> int:
    """The row that belongs to no tour."""
    return len(solution.tours) - 1


@inline
def lack_of(instance: Instance, solution: Solution, customer: int) -> float:
    """The share of its demand that a customer lacks."""
    order, demand = solution.orders[customer], instance.nodes[customer].demand
    if not order.unserved:
        return 0.0
    return order.missing / demand if demand > 0 else 1.0


@inline
def is_better(totals: Record, other: Record) -> bool:
    """Serving more comes first, and cost second."""
    if abs(totals.shortfall - other.shortfall) > 1e-9:
        return totals.shortfall < other.shortfall
    return totals.cost < other.cost - 1e-7


@inline
def start_tour(instance: Instance, solution: Solution, slot: int, truck: int) -> None:
    """Make a slot an empty tour of this truck type."""
    tour = solution.tours[slot]
    tour.size, tour.truck, tour.depart = 0, truck, instance.trucks[truck].first_departure
    for position, node in enumerate((instance.trucks[truck].depot, instance.trucks[truck].end)):
        visit = solution.visits[slot, position]
        visit.node, visit.quantity, visit.service = node, 0.0, 0.0


@inner
def add_stop(instance: Instance, solution: Solution, slot: int, position: int, node: int, quantity: float) -> None:
    """Put a stop at `position`, moving the later ones back. The tour's summaries are stale until it is refreshed."""
    tour, visits = solution.tours[slot], solution.visits[slot]
    tour.size += 1
    for later in range(tour.size + 1, position, -1):
        visits[later] = visits[later - 1]
    visit = visits[position]
    visit.node, visit.quantity = node, quantity
    visit.service = service_minutes(instance.nodes[node], quantity)


@inner
def drop_stop(solution: Solution, slot: int, position: int) -> None:
    """Take out the stop at `position`."""
    tour, visits = solution.tours[slot], solution.visits[slot]
    for later in range(position, tour.size + 1):
        visits[later] = visits[later + 1]
    tour.size -= 1


@inner
def copy_tour(source: Solution, source_slot: int, target: Solution, target_slot: int) -> None:
    """Copy a tour with its summaries."""
    target.tours[target_slot] = source.tours[source_slot]
    for position in range(source.tours[source_slot].size + 2):
        target.visits[target_slot, position] = source.visits[source_slot, position]


@inner
def copy_solution(source: Solution, target: Solution) -> None:
    """Make `target` equal to `source`."""
    for slot in range(max(source.totals[0].slots, target.totals[0].slots)):
        if source.tours[slot].signature != target.tours[slot].signature:
            copy_tour(source, slot, target, slot)
    for customer in range(len(source.orders)):
        target.orders[customer] = source.orders[customer]
    for truck in range(len(source.spare)):
        target.spare[truck] = source.spare[truck]
    target.totals[0] = source.totals[0]
