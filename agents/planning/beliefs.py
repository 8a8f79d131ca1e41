"""What a user's carrier believes and plans, held to what the world allows."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf
from typing import Protocol

from ...sim.errors import InputError
from ...sim.routing.checker import misplaced_breaks
from ...sim.routing.loads import capacity_for, kinds_of_load
from ...sim.routing.parts import Customer, Terms, TruckType, lacking_skills
from ...sim.routing.plan import Plan, Stop, Tour, Unserved
from ...sim.routing.problem import RoutingProblem, terms_of
from ...sim.routing.timeline import CallKind, calls_of, loads_aboard
from ...sim.routing.windows import Span, windows_of, with_windows
from .carrier_inputs import CarrierInputs

ROUNDING = 1e-9
_OF_THE_ORDER = ("demand", "demands", "pickup", "pickups", "needs", "service_minutes", "service_minutes_per_unit")
_OF_THE_BREAK = ("break_minutes", "break_earliest", "break_latest", "break_after_driving_minutes")


class Behaviour(Protocol):
    """The two choices that are a carrier's own."""

    def adjust(self, problem: RoutingProblem) -> RoutingProblem: ...

    def search(self, problem: RoutingProblem, start: Sequence[Tour] | None, seed: int, iterations: int) -> Plan: ...


def check_adjusted(inputs: CarrierInputs, problem: object) -> RoutingProblem:
    """Raises InputError unless it has the carrier's depots, customers and truck types, each in its place."""
    if not isinstance(problem, RoutingProblem):
        raise InputError(f'Carrier "{inputs.name}": adjust returned {type(problem).__name__}. Return the problem.')
    if _layout(problem) != _layout(inputs.terms):
        raise InputError(
            f'Carrier "{inputs.name}": adjust added, dropped or moved a depot, a customer or a truck type. '
            "Keep them in order, and change only their fields; a truck type can have a count of 0."
        )
    return problem


def terms_on_the_road(inputs: CarrierInputs, believed: RoutingProblem) -> Terms:
    """The carrier's own prices and deadlines, with the world's orders, service times, opening times, ranges and breaks.

    It may choose to come later than it could, or to drive less far, but not the reverse.
    """
    own, world = terms_of(believed), inputs.terms
    depots = [
        replace(real, opens=max(depot.opens, real.opens), closes=depot.closes)
        for depot, real in zip(own.depots, world.depots, strict=True)
    ]
    customers = [_as_served(*pair) for pair in zip(own.customers, world.customers, strict=True)]
    fleet = [_as_driven(*pair) for pair in zip(own.fleet, world.fleet, strict=True)]
    return Terms(depots, customers, fleet)


def plan_for_the_road(inputs: CarrierInputs, believed: RoutingProblem, plan: object) -> Plan:
    """A search's plan in the customers' real demands, with anyone whom it does not mention listed as unserved.

    Raises InputError if it cannot be driven.
    """
    if not isinstance(plan, Plan):
        raise InputError(f'Carrier "{inputs.name}": search returned {type(plan).__name__}. Return a Plan.')
    faults = list(_unknowns(believed, plan))
    if not faults:
        tours = tuple(_in_real_demands(inputs, believed, tour) for tour in plan.tours if tour.stops)
        faults = list(_excesses(inputs, believed, tours))
        if not faults:
            return with_tours(inputs, plan, tours, "Its carrier's own search left it out.")
    remedy = "Mend its search or adjust; check_plan(problem, plan) lists a plan's faults."
    raise InputError(*(f'Carrier "{inputs.name}": its plan {fault}. {remedy}' for fault in faults))


def with_tours(inputs: CarrierInputs, plan: Plan, tours: Sequence[Tour], reason: str) -> Plan:
    """The plan with these tours, and whom they leave out: for the plan's own reasons, or else for this one."""
    reasons = {left.customer: left.reason for left in plan.unserved}
    parts = _deliveries(tours)
    unserved = []
    for at, customer in enumerate(inputs.terms.customers):
        missing = customer.demand - sum(parts.get(at, ()))
        if at not in parts or missing > ROUNDING * customer.demand:
            unserved.append(Unserved(at, missing, reasons.get(at, reason)))
    return Plan(tuple(tours), tuple(unserved), plan.cost)


def _layout(terms: Terms | RoutingProblem) -> tuple[list[int], ...]:
    depots = [depot.site for depot in terms.depots]
    return depots, [customer.site for customer in terms.customers], [kind.depot for kind in terms.fleet]


def _as_served(believed: Customer, real: Customer) -> Customer:
    if believed is real:
        return real
    return with_windows(
        believed,
        _while_open(windows_of(believed), windows_of(real)),
        **{name: getattr(real, name) for name in _OF_THE_ORDER},
        release=_later(believed.release, real.release),
    )


def _while_open(believed: Sequence[Span], real: Sequence[Span]) -> list[Span]:
    """The believed windows as far as the shop is open then, or else its next opening. At the end it serves late."""
    spells = [*real[:-1], (real[-1][0], inf)]
    shared = [(max(first, opens), min(last, closes)) for first, last in believed for opens, closes in spells]
    shared = [(first, last) for first, last in shared if first <= last]
    return shared or [next((opens, opens) for opens, _ in spells if opens >= believed[0][0])]


def _as_driven(believed: TruckType, real: TruckType) -> TruckType:
    """A carrier may give a break to drivers who have none, but not take one away."""
    resting = real if real.break_minutes else believed
    return replace(
        believed,
        range_km=min(believed.range_km, real.range_km),
        shift_start=_later(believed.shift_start, real.shift_start),
        ends_at=real.ends_at,
        **{name: getattr(resting, name) for name in _OF_THE_BREAK},
    )


def _later(time: float | None, other: float | None) -> float | None:
    return max((one for one in (time, other) if one is not None), default=None)


def _unknowns(problem: RoutingProblem, plan: Plan) -> Iterator[str]:
    for tour in plan.tours:
        if not 0 <= tour.truck_type < len(problem.fleet):
            yield f"has a truck of type {tour.truck_type}, but there are {len(problem.fleet)} types"
        if not math.isfinite(tour.depart):
            yield f"has a tour that leaves at {tour.depart}"
        yield from misplaced_breaks(tour.stops)
        for stop in tour.stops:
            if stop.customer is not None and not 0 <= stop.customer < len(problem.customers):
                yield f"visits customer {stop.customer}, but there are {len(problem.customers)} customers"
            if not 0 <= stop.quantity < inf:
                yield f"has a stop with the quantity {stop.quantity}"


def _in_real_demands(inputs: CarrierInputs, believed: RoutingProblem, tour: Tour) -> Tour:
    def real(stop: Stop) -> Stop:
        if stop.customer is None:
            return stop
        thought, demand = (terms.customers[stop.customer].demand for terms in (believed, inputs.terms))
        if thought == demand:
            return stop
        return replace(stop, quantity=demand * (stop.quantity / thought) if thought else demand)

    return replace(tour, stops=tuple(map(real, tour.stops)))


def _excesses(inputs: CarrierInputs, believed: RoutingProblem, tours: Sequence[Tour]) -> Iterator[str]:
    for kind, used in Counter(tour.truck_type for tour in tours).items():
        row = inputs.fleet_rows[kind]
        if used > row["count"]:
            yield f'uses {used} trucks of the type "{row["type"]}" at "{row["depot"]}", which has {row["count"]:g}'
    for tour in tours:
        kind = inputs.terms.fleet[tour.truck_type]
        calls = calls_of(inputs.terms, tour)
        served = [call.of for call in calls if call.at_customer]
        for name in kinds_of_load(inputs.terms.customers[at] for at in served):
            load = max(loads_aboard(inputs.terms, calls, name, collecting=inputs.collects))
            if load > capacity_for(kind, name) * (1 + ROUNDING):
                yield f"loads {f'{load:g} {name}'.strip()} on a truck that holds {capacity_for(kind, name):g}"
        for at in served:
            if lacking := lacking_skills(kind, inputs.terms.customers[at]):
                yield f'sends a truck without the skill "{lacking[0]}" to "{inputs.customer_ids[at]}"'
        trips = 1 + sum(call.kind is CallKind.RELOAD for call in calls)
        if trips > believed.fleet[tour.truck_type].max_trips:
            yield f"sends a truck on {trips} trips, which is more than max_trips"
    for customer, parts in _deliveries(tours).items():
        name, demand = inputs.customer_ids[customer], inputs.terms.customers[customer].demand
        if len(parts) > 1 and not believed.split:
            yield f'visits "{name}" {len(parts)} times, but deliveries may not be split'
        elif sum(parts) > demand * (1 + ROUNDING):
            yield f'brings {sum(parts):g} to "{name}", who wants {demand:g}'


def _deliveries(tours: Sequence[Tour]) -> dict[int, list[float]]:
    parts: dict[int, list[float]] = {}
    for stop in (stop for tour in tours for stop in tour.stops):
        if stop.customer is not None:
            parts.setdefault(stop.customer, []).append(stop.quantity)
    return parts
