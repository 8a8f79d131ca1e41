"""Tighter limits, under which an annealing finds plans that it would not come to by small steps.

A truck or a long wait is saved only when the last of several customers has moved, and the moves before that all cost.
Under a limit that rules it out, those customers are left over, and the search insists on finding room for them.
"""

import numpy as np

from ..packed.instance import Instance
from ..packed.timetable import timetable
from .population import Member

WORTH_SAVING = 5.0  # in legs. An annealing saves less than this by itself
SHORTEST, LONGEST = 0.65, 0.9  # a squeezed shift, as a share of the plan's longest tour


def squeezed(instance: Instance, plan: Member, leg_cost: float, rng: np.random.Generator) -> Instance | None:
    """The problem with a limit that the plan breaks, if the plan has something to save in that way."""
    if len(plan.sequences) < 2 or instance.split:
        return None
    least = WORTH_SAVING * leg_cost
    options = [_with_a_truck_fewer(instance, plan, least), _with_shorter_shifts(instance, plan, least, rng)]
    possible = [option for option in options if option is not None]
    return possible[rng.integers(len(possible))] if possible else None


def _with_a_truck_fewer(instance: Instance, plan: Member, least_saving: float) -> Instance | None:
    """The plan's trucks but for that of its smallest tour, if the others could hold the load."""
    dropped, *kept = (truck for truck, _, _ in sorted(plan.sequences, key=lambda tour: len(tour[1])))
    trucks = instance.trucks.copy()
    room = (trucks["capacity"] * trucks["max_trips"])[kept].sum()
    load = sum(sum(quantities) for _, _, quantities in plan.sequences)
    if trucks["dispatch_cost"][dropped] < least_saving or load > room:
        return None
    trucks["count"] = np.bincount(kept, minlength=len(trucks))
    return instance._replace(trucks=trucks)


def _with_shorter_shifts(
    instance: Instance, plan: Member, least_saving: float, rng: np.random.Generator
) -> Instance | None:
    """No time for the plan's longest tour, if that is paid for long waits or breaks."""
    if not instance.timed or not instance.trucks["minute_cost"].any():
        return None
    timed = (timetable(instance, sequence) for sequence in plan.sequences)
    longest = max(filter(None, timed), key=lambda tour: tour.finish - tour.depart, default=None)
    if longest is None:
        return None
    duration = longest.finish - longest.depart
    serving = sum(stop.depart - stop.start for stop in longest.stops if not stop.break_at)
    idle = duration - longest.driving_minutes - serving
    trucks = instance.trucks.copy()
    if idle * trucks["minute_cost"][longest.truck_type] < least_saving:
        return None
    trucks["shift"] = np.minimum(trucks["shift"], rng.uniform(SHORTEST, LONGEST) * duration)
    return instance._replace(trucks=trucks)
