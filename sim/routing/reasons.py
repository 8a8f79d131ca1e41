"""Why a customer is left out: the first hurdle that no truck clears, even on a tour of its own."""

from collections import Counter
from collections.abc import Sequence
from math import inf

from .instance import Instance
from .plan import Tour
from .problem import RoutingProblem
from .timetable import timetable


def reason_for(problem: RoutingProblem, instance: Instance, tours: Sequence[Tour], customer: int) -> str:
    """A sentence that is true of this customer and this plan, and names no index."""
    trucks, demand = instance.trucks, problem.customers[customer].demand
    able = [index for index, truck in enumerate(problem.fleet) if truck.count > 0]
    if not able:
        return "The fleet has no trucks."
    largest = max(problem.fleet[index].capacity for index in able)
    least = min(demand, 1.0 if instance.whole else 1e-6 * demand) if problem.split else demand
    able = [index for index in able if trucks["capacity"][index] >= least]
    if not able and problem.split:
        return f"No truck holds even one unit: the largest holds {largest:g}."
    if not able:
        return f"Its demand of {demand:g} is more than the largest truck holds ({largest:g}), and may not be split."
    which = "truck" if len(able) == sum(truck.count > 0 for truck in problem.fleet) else "truck large enough"
    able = [index for index in able if trucks["first_departure"][index] <= trucks["last_departure"][index]]
    if not able:
        return f"No {which} can leave: the fixed departure is outside the depot's hours."

    relaxed = instance._replace(nodes=instance.nodes.copy(), trucks=trucks.copy())
    relaxed.nodes["latest"] = relaxed.trucks["shift"] = relaxed.trucks["range_km"] = inf
    depots = slice(instance.customers, None)
    hurdles = (
        ("nodes", "latest", slice(0), f"It is unreachable: no {which} has a road from its depot to it and back."),
        ("nodes", "latest", customer, f"No {which} can reach it before its window ends, even driving straight there."),
        (
            "nodes",
            "latest",
            depots,
            f"No {which} can drive straight there, serve it and be back before its depot closes.",
        ),
        (
            "trucks",
            "shift",
            slice(None),
            f"Even on a tour of its own, no {which} can serve it in time within one shift.",
        ),
        ("trucks", "range_km", slice(None), f"The round trip is beyond the range of every {which} that could make it."),
    )
    for table, field, rows, reason in hurdles:
        getattr(relaxed, table)[field][rows] = getattr(instance, table)[field][rows]
        able = [index for index in able if timetable(relaxed, (index, [customer], [least])) is not None]
        if not able:
            return reason

    used = Counter(tour.truck_type for tour in tours)
    if any(used[index] < problem.fleet[index].count for index in able):
        return "A spare truck could serve it, but the search stopped before placing it. Give it more iterations."
    wanted = sum(other.demand for other in problem.customers)
    room = sum(truck.capacity * truck.count * truck.max_trips for truck in problem.fleet if truck.count > 0)
    if wanted > room * (1 + 1e-9):
        verb = "collect" if problem.collect else "deliver"
        return f"There are too few trucks: the fleet can {verb} {room:g} in all, and the customers need {wanted:g}."
    return "There are too few trucks: all that could serve it are in use, and the search found no room or time on them."
