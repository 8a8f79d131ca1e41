"""Why customers are left out, in sentences that are true of the plan and name no index."""

from collections.abc import Collection, Mapping, Sequence
from math import inf
from typing import Literal, NamedTuple

import numpy as np

from ..clock import format_clock
from .loads import Handover, capacity_for, handover, kinds_of_load
from .packed.instance import Instance, pack
from .packed.rules import LOAD_TOLERANCE
from .packed.timetable import timetable
from .parts import end_depot, lacking_skills
from .plan import Tour, Unserved
from .problem import RoutingProblem

SPARE_TRUCK = "A spare truck could serve it, but the search stopped before placing it. Give it longer."
MORE_ROOM = "Add trucks, or raise their max_trips."
NOT_WORTH_IT = "It is optional, and the search found no way to serve it for less than the {:g} that missing it costs."

Hurdle = Literal["fleet", "road", "time", "range"]


class Prospect(NamedTuple):
    """The truck types that could serve a customer on a tour of its own. Or else the `obstacle`, and its kind."""

    truck_types: Sequence[int]
    obstacle: str = ""
    hurdle: Hurdle | None = None


class SoloTours:
    """Tries each of a problem's customers on a tour of its own."""

    def __init__(self, problem: RoutingProblem) -> None:
        self._problem = problem
        self._instance = pack(problem, for_search=False)

    def prospect(self, customer: int) -> Prospect:
        """The obstacle is the first hurdle that no truck clears."""
        problem, trucks = self._problem, self._instance.trucks
        fleet = np.flatnonzero(trucks["count"] > 0).tolist()
        if not fleet:
            return Prospect([], "The fleet has no trucks.", "fleet")
        skilled = [kind for kind in fleet if not lacking_skills(problem.fleet[kind], problem.customers[customer])]
        if not skilled:
            return Prospect([], self._unskilled(customer, fleet), "fleet")
        truck = "truck" if skilled == fleet else "truck with the skills"
        able = [kind for kind in skilled if not self._overloads(customer, kind)]
        if not able:
            return Prospect([], self._too_large(customer, skilled, truck), "fleet")
        if able != skilled:
            truck = "truck large enough" if skilled == fleet else "large enough truck with the skills"
        leaving = [kind for kind in able if trucks["first_departure"][kind] <= trucks["last_departure"][kind]]
        if not leaving:
            has_shifts = any(self._has_own_shift(kind) for kind in able)
            cause = "its shift, its depot's hours and any fixed departure do not meet"
            cause = cause if has_shifts else "the fixed departure is outside the depot's hours"
            return Prospect([], f"No {truck} can leave: {cause}.", "fleet")
        if tours := self._tours(self._instance, leaving, customer):
            return Prospect([tour.truck_type for tour in tours])
        return Prospect([], *self._broken_limit(leaving, customer, truck))

    def _has_own_shift(self, kind: int) -> bool:
        truck = self._problem.fleet[kind]
        return truck.shift_start is not None or truck.shift_end < inf

    def _unskilled(self, customer: int, fleet: Sequence[int]) -> str:
        wanted = self._problem.customers[customer]
        lacking = [set(lacking_skills(self._problem.fleet[kind], wanted)) for kind in fleet]
        if unknown := set.intersection(*lacking):
            return f"It needs {_listed(unknown)}, which no truck has."
        return f"It needs {_listed(wanted.needs)}, and no one truck has them all."

    def _least_load(self, customer: int) -> float:
        demand = self._problem.customers[customer].demand
        if not self._problem.split:
            return demand
        return min(demand, 1.0 if self._instance.whole else 1e-6 * demand)

    def _overloads(self, customer: int, truck_type: int) -> list[str]:
        """The kinds of load of which a truck cannot hold the least that it could bring or fetch."""
        truck = self._problem.fleet[truck_type]
        loads = self._loads(customer).items()
        return [kind for kind, load in loads if max(load) > capacity_for(truck, kind) * (1 + LOAD_TOLERANCE)]

    def _loads(self, customer: int) -> dict[str, Handover]:
        wanted, least = self._problem.customers[customer], self._least_load(customer)
        return {kind: handover(wanted, kind, least, collect=self._problem.collect) for kind in kinds_of_load([wanted])}

    def _too_large(self, customer: int, kinds: Sequence[int], truck: str) -> str:
        problem, wanted = self._problem, self._problem.customers[customer]
        overloads = [self._overloads(customer, kind) for kind in kinds]
        load = next((load for load in overloads[0] if all(load in others for others in overloads)), None)
        if load is None:
            return f"No {truck} has room for all of its kinds of load at once."
        largest = max(capacity_for(problem.fleet[kind], load) for kind in kinds)
        unit = f" {load}" if load else ""
        if problem.split and wanted.demand:
            return f"No {truck} holds even one unit: the largest holds {largest:g}{unit}."
        demand, pickup = handover(wanted, load, wanted.demand)
        what = "demand" if demand > largest or (demand and problem.collect) else "pickup"
        amount = demand + pickup if problem.collect else demand if demand > largest else pickup
        return (
            f"Its {what} of {amount:g}{unit} is more than the largest {truck} holds ({largest:g}), "
            "and may not be split."
        )

    def _tours(self, instance: Instance, kinds: Sequence[int], customer: int, *, at_once: bool = False) -> list[Tour]:
        """The tour of each of these types that has one: at its best departure, or else `at_once`."""
        tours = []
        for kind in kinds:
            depart = instance.trucks["first_departure"][kind] if at_once else None
            tours.append(timetable(instance, (kind, [customer], [self._least_load(customer)]), depart))
        return [tour for tour in tours if tour is not None]

    def _broken_limit(self, able: Sequence[int], customer: int, truck: str) -> tuple[str, Hurdle]:
        """Lift every limit, and put them back one by one."""
        instance = self._instance
        relaxed = instance._replace(nodes=instance.nodes.copy(), trucks=instance.trucks.copy())
        nodes, trucks = relaxed.nodes, relaxed.trucks
        nodes["latest"] = trucks["shift"] = trucks["range_km"] = trucks["stint"] = inf
        nodes["release"] = trucks["rested_from"] = -inf

        def is_stopped() -> bool:
            return not self._tours(relaxed, able, customer)

        straight = self._tours(relaxed, able, customer, at_once=True)
        if not straight:
            return f"It is unreachable: no {truck} has a road from its depot to it and back.", "road"
        nodes["latest"][customer] = instance.nodes["latest"][customer]
        if is_stopped():
            first = format_clock(min(tour.stops[0].arrive for tour in straight))
            window = "last window" if self._problem.customers[customer].more_windows else "window"
            return (
                f"No {truck} can reach it before its {window} ends. Driving straight there, one would come at {first}.",
                "time",
            )
        nodes["latest"] = instance.nodes["latest"]
        if is_stopped():
            return f"No {truck} can serve it in time and {self._ending(able)}.", "time"
        nodes["release"] = instance.nodes["release"]
        if is_stopped():
            release = format_clock(nodes["release"][customer])
            return (
                f"Its goods are released at {release}, which is too late for any {truck} to serve it in time.",
                "time",
            )
        trucks["shift"] = instance.trucks["shift"]
        if is_stopped():
            return f"No {truck} can serve it in time within its shift, even with no other stop.", "time"
        trucks["rested_from"] = instance.trucks["rested_from"]
        if is_stopped():
            return f"No {truck} can serve it in time and take its break, even with no other stop.", "time"
        trucks["stint"] = instance.trucks["stint"]
        if is_stopped():
            return f"No {truck} can serve it in time without driving longer than it may between breaks.", "time"
        return f"The round trip is beyond the range of every {truck} that could make it in time.", "range"

    def _ending(self, able: Sequence[int]) -> str:
        fleet = [self._problem.fleet[kind] for kind in able]
        if all(truck.shift_end == inf for truck in fleet):
            comes_home = all(end_depot(truck) == truck.depot for truck in fleet)
            return "be back before its depot closes" if comes_home else "end its tour before that depot closes"
        return "end its tour before its shift ends or the depot closes"


def _listed(names: Collection[str]) -> str:
    return " and ".join(f'"{name}"' for name in sorted(names))


def explain_unserved(
    problem: RoutingProblem, tours: Sequence[Tour], missing: Mapping[int, float], spare_truck: str = SPARE_TRUCK
) -> tuple[Unserved, ...]:
    """Each customer that is `missing` some quantity, with its reason. `spare_truck` blames the method."""
    if not missing:
        return ()
    used = np.bincount([tour.truck_type for tour in tours], minlength=len(problem.fleet))
    solo, too_few = SoloTours(problem), too_few_trucks(problem)
    unserved = []
    for customer, quantity in missing.items():
        kinds, obstacle, _ = solo.prospect(customer)
        has_spare = any(used[kind] < problem.fleet[kind].count for kind in kinds)
        reason = spare_truck if has_spare else too_few
        if (miss_cost := problem.customers[customer].miss_cost) is not None:
            reason = NOT_WORTH_IT.format(miss_cost)
        unserved.append(Unserved(customer, quantity, obstacle or reason))
    return tuple(unserved)


def too_few_trucks(problem: RoutingProblem) -> str:
    """The reason for a customer whom a truck could serve, if one were free."""
    verb = "collect" if problem.collect else "deliver"
    required = [customer for customer in problem.customers if customer.miss_cost is None]
    wanted = sum(customer.demand for customer in required)
    trips = [(truck.capacity, truck.count * truck.max_trips) for truck in problem.fleet if truck.count > 0]
    room = sum(capacity * count for capacity, count in trips)
    if wanted > room * (1 + 1e-9):
        shortfall = f"the fleet can {verb} {room:g} in all, and the demand is {wanted:g}"
        return f"There are too few trucks: {shortfall}. {MORE_ROOM}"
    for kind in kinds_of_load(required):
        loads = [handover(customer, kind, customer.demand, collect=problem.collect) for customer in required]
        most = max(sum(load.delivered for load in loads), sum(load.fetched for load in loads))
        holds = sum(capacity_for(truck, kind) * truck.count * truck.max_trips for truck in problem.fleet if truck.count)
        if most > holds * (1 + 1e-9):
            amount = f"{holds:g} {kind}".strip()
            shortfall = f"the fleet can carry {amount} in all, and there are {most:g} to carry"
            return f"There are too few trucks: {shortfall}. {MORE_ROOM}"
    whole_room = sum(np.floor(capacity * (1 + 1e-9)) * count for capacity, count in trips)
    if problem.split and wanted > whole_room and all(customer.demand % 1 == 0 for customer in problem.customers):
        return (
            f"Demands are whole numbers, so they are split in whole units, of which the fleet can {verb} "
            f"{whole_room:g} of the {wanted:g}. To split them finer, give them in a smaller unit."
        )
    return "There are too few trucks: all that could serve it are in use, and the search found no room or time on them."
