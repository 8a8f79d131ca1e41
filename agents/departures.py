"""A tour's departure, tuned on the roads themselves: the matrices only approximate them, and know of no queues."""

from collections.abc import Iterator

import numpy as np

from ..sim.roads import Drive, Roads
from ..sim.routing import RoutingProblem, Tour, tour_cost
from .margins import overruns
from .orders import Orders

MOST_GAPS_TRIED = 12  # in each direction


def send_out(orders: Orders, problem: RoutingProblem, roads: Roads, tour: Tour, buffer: float) -> Drive:
    """Put a tour on the roads, on its best paths, at the best of a few departures near the one planned."""
    sent = roads.send(orders.itinerary(problem, tour))
    truck_type = problem.fleet[tour.truck_type]
    opens = float(problem.depots[truck_type.depot].opens)

    def score(drive: Drive) -> tuple[float, float]:
        driven = orders.as_driven(tour, drive)
        worst = max(amount for limit, amount in overruns(problem, driven) if limit.kind in ("window", "closing"))
        return round(max(worst + buffer / 2, 0.0), 9), round(tour_cost(problem, driven), 9)

    roads.put(sent, -1)
    candidates = [roads.fit(sent.itinerary)]
    if truck_type.departure is None:
        tight, (plan, timing) = score(sent)[0], sent
        waits = timing.start - timing.arrive
        shift = -tight - buffer / 2 if tight else next((float(wait) for wait in waits if wait > 0), 0.0)
        if shift:
            candidates.append(roads.fit(plan._replace(begin=max(plan.begin + shift, opens))))
        candidates += [drive for later in (True, False) for drive in _into_gaps(roads, candidates[0], later, opens)]
    best = min(candidates, key=score) if len(candidates) > 1 else candidates[0]
    roads.put(best)
    return best


def _into_gaps(roads: Roads, drive: Drive, later: bool, opens: float) -> Iterator[Drive]:
    """Ever later, or ever earlier, departures, each of which skips the first queue that the one before it met."""
    for _ in range(MOST_GAPS_TRIED):
        plan, timing = drive
        if not plan.queue_minutes.any():
            return
        stop = int(np.argmax(plan.queue_minutes > 0))
        gap = float(timing.start[stop])
        if not later:
            ready = gap - float(plan.queue_minutes[stop])
            gap = roads.bookings.last_gap(int(plan.bays[stop]), ready, float(plan.service_minutes[stop]))
        begin = plan.begin + gap - float(timing.arrive[stop])
        if begin < opens or (begin > plan.begin) != later:
            return
        yield (drive := roads.fit(plan._replace(begin=begin)))
