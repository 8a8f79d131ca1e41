"""A tour's exact cost, and its best departure.

Every time along a tour is a piecewise-linear function of the departure, and so is the cost. The best departure is
therefore at a breakpoint: where a leg starts or ends on a period's edge, a stop meets an end of its window, or the tour
meets its shift, its range or a limit of its breaks. `drive` follows the tour once, carrying each time's slope, and
reports how far off the next breakpoint is. `best_departure` steps from one to the next. Both take the breaks as given.
"""

from math import inf

from ...compiled.jit import inline, outlined
from ...times.progress_rule import last_stretch, period_at
from ...times.stop_rules import is_in_time, next_gap
from .cargo import first_departure
from .hours import AFTER_SERVICE, BEFORE_SERVICE, NO_BREAK, TOLERANCE, break_end, start_of
from .instance import Instance, Record, Records
from .rules import Rules
from .travel import leg_cell

NUDGE = 1e-8  # how far past a breakpoint to step, to be sure of the slopes beyond it
INTO_GAP = 1e-4  # how far to step past the end of a window, to be beyond any doubt of having missed it
TIE = 1e-7  # departures whose costs are closer than this are equally cheap


@inline
def _until(gap: float, slope: float) -> float:
    """How much later the truck must leave to close a gap at this slope."""
    return gap / slope if gap * slope > 0 else inf


@inline
def _leg(
    instance: Instance, truck: Record, origin: int, destination: int, depart: float, slope: float, with_km: bool
) -> tuple[float, float, float, float, float]:
    """The arrival and its slope, the kilometres and theirs, and the step to this leg's next breakpoint."""
    edges = instance.edges
    row, column = leg_cell(instance, truck, origin, destination)
    minutes = instance.minutes[row, column]
    lengths = instance.km[row, column] if with_km else minutes
    first = period_at(edges, depart)
    first_pace = minutes[first]
    period, time, left, pace, km = last_stretch(edges, minutes, lengths, with_km, first, depart, first_pace)
    if pace == inf:
        return inf, 0.0, 0.0, 0.0, inf
    arrive = time + left * pace
    if with_km:
        km += left * lengths[period]
    arrive_slope, km_slope, step = slope, 0.0, inf
    if period > first:
        arrive_slope *= pace / first_pace
        if with_km and first_pace < inf:
            km_slope = slope * (lengths[period] - lengths[first]) / first_pace
        if slope > 0:
            step = (edges[first + 1] - depart) / slope
    if period < len(edges) - 2 and arrive_slope > 0:
        to_edge = (edges[period + 1] - arrive) / arrive_slope
        if pace == 0 or minutes[period + 1] == inf:
            to_edge -= 2 * NUDGE  # the arrival jumps at this edge, so stop just short of it first
        step = min(step, to_edge)
    return arrive, arrive_slope, km, km_slope, step


@inline
def _take_break(truck: Record, ready: float, slope: float) -> tuple[float, float, float]:
    """When a break ends, the slope of that, and the step to its next breakpoint."""
    end = break_end(truck, ready, TOLERANCE)
    if ready < truck.break_earliest:
        return end, 0.0, _until(truck.break_earliest - ready, slope)
    return end, slope, _until(truck.break_latest - ready, slope)


@inline
def _until_gap(rules: Rules, node: int, arrive: float, slope: float) -> float:
    """The step to the end of a window that another follows, and from there into the gap."""
    closes = next_gap(rules.gaps[node], arrive)
    return _until((closes if arrive < closes else closes + INTO_GAP) - arrive, slope)


@inline
def drive(
    instance: Instance, truck: Record, visits: Records, size: int, depart: float, log: bool
) -> tuple[float, float, float, float]:
    """Follow a tour from `depart`: its cost (infinite if it breaks a limit), finish, km, and the step to a breakpoint.

    With `log`, each visit keeps the minutes of the leg that follows it and the time at which the truck leaves it.
    """
    return _drive(instance.rules, instance, truck, visits, size, depart, bool(log))  # a literal would compile twice


@outlined
def _drive(
    rules: Rules | None, instance: Instance, truck: Record, visits: Records, size: int, depart: float, log: bool
) -> tuple[float, float, float, float]:
    with_km = instance.measured or (log and len(instance.km) > 0)
    time, slope, step = depart, 1.0, inf
    driving = charges = km = km_slope = stint = stint_slope = 0.0
    rested, overdriven = depart >= truck.rested_from - TOLERANCE, False
    for position in range(size + 1):
        before, visit = visits[position], visits[position + 1]
        node = instance.nodes[visit.node]
        stint_slope -= slope
        arrive, slope, leg_km, leg_km_slope, leg_step = _leg(
            instance, truck, before.node, visit.node, time, slope, with_km
        )
        if log:
            before.depart, before.leg = time, arrive - time
        driving += arrive - time
        km += leg_km
        km_slope += leg_km_slope
        step = min(step, leg_step)
        if rules is not None and truck.break_minutes > 0:
            stint += arrive - time
            stint_slope += slope
            if visit.pause != NO_BREAK or position == size:
                overdriven |= stint > truck.stint + TOLERANCE
                step = min(step, _until(truck.stint - stint, stint_slope))
                stint = stint_slope = 0.0
            rested |= visit.pause != NO_BREAK
            if visit.pause == BEFORE_SERVICE:
                arrive, slope, break_step = _take_break(truck, arrive, slope)
                step = min(step, break_step)
        if not is_in_time(node, arrive, TOLERANCE) or arrive == inf:
            return inf, inf, inf, inf
        start = start_of(rules, instance, visit, arrive, TOLERANCE)
        if arrive < start:
            charges += node.early_rate * (start - arrive)
            step = min(step, _until(start - arrive, slope))
            slope = 0.0
        elif arrive > node.due + TOLERANCE:
            charges += node.late_cost + node.late_rate * (arrive - node.due)
            step = min(step, _until(node.latest - arrive, slope))
        elif slope > 0:
            turns_late = node.due if arrive < node.due else node.due + TOLERANCE
            step = min(step, (turns_late - arrive) / slope)
        time = start + visit.service
        if rules is not None:
            step = min(step, _until_gap(rules, visit.node, start, slope))
            if truck.break_minutes > 0 and visit.pause == AFTER_SERVICE:
                time, slope, break_step = _take_break(truck, time, slope)
                step = min(step, break_step)
                if time == inf:
                    return inf, inf, inf, inf

    if rules is not None and not rested:
        if time > truck.break_latest + TOLERANCE:
            return inf, time, km, truck.rested_from - depart
        step = min(step, truck.rested_from - depart, _until(truck.break_latest - time, slope))
    duration = time - depart
    step = min(step, _until(truck.shift - duration, slope - 1), _until(truck.range_km - km, km_slope))
    if duration > truck.shift + TOLERANCE or km > truck.range_km + TOLERANCE or overdriven:
        return inf, time, km, step
    running = truck.minute_cost * duration + truck.driving_cost * driving + truck.km_cost * km
    return truck.dispatch_cost + running + charges, time, km, step


@outlined
def best_departure(
    instance: Instance, truck: Record, visits: Records, size: int, bound: float
) -> tuple[float, float, bool]:
    """The tour's least cost (infinite if none is below `bound`), and the earliest departure that gives it.

    Also whether any departure that keeps the windows was ruled out, by the shift, the range or the lack of a break.
    """
    depart = first_departure(instance.rules, truck, visits)
    best_cost, best_depart, hindered = inf, depart, False
    while depart <= truck.last_departure and depart < inf:
        cost, finish, _, step = drive(instance, truck, visits, size, depart, False)
        hindered |= cost == inf and finish < inf
        if cost < bound:
            best_cost, best_depart = cost, depart
            bound = cost - TIE
        following = depart + max(step, 0.0) + NUDGE + 1e-15 * abs(depart)
        # Leaving later never finishes earlier, so departures that would make too long a day can be skipped.
        longest = truck.shift
        if truck.minute_cost > 0:
            longest = min(longest, (bound - truck.dispatch_cost) / truck.minute_cost)
        if finish < inf:
            following = max(following, finish - longest)
        depart = following
    return best_cost, best_depart, hindered
