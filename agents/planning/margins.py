"""The slack that a carrier leaves in its plans, because matrices only approximate a drive along the links."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from math import inf

from ...sim.routing import Customer, RoutingProblem, Tour, TruckType
from ...sim.routing.parts import Terms
from ...sim.routing.plan import Unserved
from ...sim.routing.timeline import Limit, LimitKind, missed_windows, overruns
from ...sim.routing.windows import windows_of, with_windows
from .itineraries import DrivenTour

CLEARING_STEP_MINUTES = 2.0
MOST_CLEARING_MINUTES = 10.0


@dataclass
class Margins:
    """How far ahead of each limit that it has overrun on the road a carrier now plans, beyond its usual buffer."""

    loading_minutes: Sequence[float]  # at each depot
    learnt: dict[Limit, float] = field(default_factory=dict)

    def tighten(self, problem: RoutingProblem, buffer: float) -> RoutingProblem:
        """The problem as the search gets it: with each hard limit brought forward, and tours that start loaded."""

        def margin(kind: LimitKind, of: int) -> float:
            return self.learnt.get(Limit(kind, of), 0.0) + (0.0 if kind == "range" else buffer)

        customers = [_earlier(customer, margin("window", at)) for at, customer in enumerate(problem.customers)]
        depots, fleet = [], []
        for at, depot in enumerate(problem.depots):
            opens = depot.opens + self.loading_minutes[at]
            fixed = [kind.departure for kind in problem.fleet if kind.depot == at and kind.departure is not None]
            closes = max(depot.closes - margin("closing", at), opens, *fixed)
            depots.append(replace(depot, opens=opens, closes=closes))
        for at, kind in enumerate(problem.fleet):
            shift = max(kind.max_shift_minutes - margin("shift", at) - self.loading_minutes[kind.depot], 1e-9)
            kind = _within_shift(kind, self.loading_minutes[kind.depot], margin("shift_end", at))
            kind = _resting_sooner(kind, margin("break", at), margin("driving", at))
            first = max(depots[kind.depot].opens, kind.shift_start or -inf)
            departure = None if kind.departure is None else max(kind.departure, first)
            range_km = max(kind.range_km - margin("range", at), 1e-9)
            fleet.append(replace(kind, max_shift_minutes=shift, range_km=range_km, departure=departure))
        return replace(problem, customers=customers, depots=depots, fleet=fleet)

    @property
    def clearing_minutes(self) -> float:
        """How long before a ban on stopping starts its trucks plan to be out, beyond the buffer."""
        return self.learnt.get(Limit("stopping", 0), 0.0)

    def clear_sooner(self) -> None:
        """After a truck was caught inside."""
        self.learnt[Limit("stopping", 0)] = min(self.clearing_minutes + CLEARING_STEP_MINUTES, MOST_CLEARING_MINUTES)

    def shut_out(self, unserved: Iterable[Unserved]) -> list[Unserved]:
        """Those of these customers whom a learnt margin may be keeping out."""
        on_whole_tours = any(limit.kind != "window" for limit in self.learnt)
        return [left for left in unserved if on_whole_tours or Limit("window", left.customer) in self.learnt]

    def forget(self, customers: Iterable[int]) -> None:
        """Give these customers a new chance, so that one bad day does not shut them out for good."""
        for customer in customers:
            self.learnt.pop(Limit("window", customer), None)

    def learn(self, terms: Terms, planned: Sequence[Tour], driven: Sequence[DrivenTour], least: float) -> bool:
        """Widen the margin of each limit that was overrun by more than `least` minutes, and say if any was."""
        before = dict(self.learnt)
        for on_paper, on_road in zip(planned, driven, strict=True):
            expectations = overruns(terms, on_paper, on_paper.depart)
            for (limit, expected), (_, real) in zip(expectations, on_road.overruns(terms), strict=True):
                if real > (1e-9 if limit.kind == "range" else least):
                    surprise = real - min(expected, 0.0) if expected > -inf else 0.0
                    self.learnt[limit] = max(self.learnt.get(limit, 0.0), surprise)
            for limit, surprise in missed_windows(terms, on_paper, on_road.tour):
                self.learnt[limit] = max(self.learnt.get(limit, 0.0), surprise)
        return self.learnt != before


def _earlier(customer: Customer, margin: float) -> Customer:
    """Each window ends sooner, but for the last of a soft customer."""
    never_closes = customer.soft or customer.latest == inf
    if margin == 0 or (never_closes and not customer.more_windows):
        return customer
    windows = windows_of(customer)
    ends = [max(latest - margin, 0.0) for _, latest in windows]
    if customer.soft:
        ends[-1] = windows[-1][1]
    # In a window narrower than the margin the truck plans to come early and wait, which counts here as service.
    wait = max(max(earliest - end, 0.0) for (earliest, _), end in zip(windows, ends, strict=True))
    sooner = [(min(earliest, end), end) for (earliest, _), end in zip(windows, ends, strict=True)]
    return with_windows(customer, sooner, service_minutes=customer.service_minutes + wait)


def _within_shift(truck: TruckType, loading_minutes: float, margin: float) -> TruckType:
    if truck.shift_start is None:
        return replace(truck, shift_end=truck.shift_end - margin)
    loaded = truck.shift_start + loading_minutes
    return replace(truck, shift_start=loaded, shift_end=max(truck.shift_end - margin, loaded))


def _resting_sooner(truck: TruckType, margin: float, driving_margin: float) -> TruckType:
    if truck.break_earliest is None or truck.break_latest is None:
        return replace(truck, break_after_driving_minutes=max(truck.break_after_driving_minutes - driving_margin, 0.0))
    latest = truck.break_latest - margin
    wait = max(truck.break_earliest - latest, 0.0)
    earliest = min(truck.break_earliest, latest)
    return replace(truck, break_earliest=earliest, break_latest=latest, break_minutes=truck.break_minutes + wait)
