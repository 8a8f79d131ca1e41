"""A run's outcome in words that a planner can read, for the terminal and the report alike."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ..agents import Run
from ..scenarios.coverage import windows_in_ban
from ..scenarios.formats.osm.tags import OSM_CREDIT
from ..scenarios.inputs.freight import ONLY_CARRIER
from ..scenarios.reading.findings import MADE_UP
from ..sim.clock import format_clock


class EquilibriumLine(NamedTuple):
    """One test of equilibrium, ready to print."""

    who: str
    test: str
    figure: str
    tolerance: str
    passed: bool


_TESTS: dict[str, tuple[str, Callable[[float], str]]] = {
    "cars": ("relative gap in the worst period", "{:.1e}".format),
    "roads": ("truck load driven against load assigned", "{:.2%}".format),
    "trucks": ("time that a truck could save on other paths", "{:.1f} s".format),
    "carriers": ("driving cost that a carrier's searches can save", "{:.2%}".format),
    "windows": ("lateness that a known plan would avoid", "{:.1f} min".format),
    "service": ("more customers that a known plan would serve", "{:,.0f}".format),
}
_PLANNED_ON = {"partial": "the cars' traffic alone", "free-flow": "empty roads"}


def count(number: float, noun: str) -> str:
    """`1 truck`, `1,200 trucks`."""
    plural = "" if round(number) == 1 else "s"
    return f"{number:,.0f} {noun}{plural}"


def carrier_label(name: str) -> str:
    """What pages call a carrier. The only one of a scenario that names none has no name worth showing."""
    return "All trucks" if name == ONLY_CARRIER else name


def equilibrium_lines(run: Run) -> list[EquilibriumLine]:
    """Each test's figure beside its tolerance."""
    rows = []
    for who, test in run.summary["equilibrium"].items():
        text, show = _TESTS[who]
        if who == "cars" and run.summary["settings"]["traffic"]["method"] == "logit":
            text = "share that the logit rule would move"
        if who == "cars" and "queues" in run.summary:
            is_gap = test["figure"] == run.summary["queues"]["gap"]
            text = "dynamic relative gap over the day" if is_gap else "running times' drift, which is above the gap"
            show = "{:.2%}".format
        rows.append(EquilibriumLine(who, text, show(test["figure"]), show(test["tolerance"]), test["passed"]))
    return rows


def verdict(run: Run) -> str:
    """Whether the run converged, and if not, by how much it missed."""
    days = run.summary["days"]
    if not run.converged:
        failed = [row for row in equilibrium_lines(run) if not row.passed]
        missed = "; ".join(f"{row.test} is {row.figure}, against {row.tolerance}" for row in failed)
        remedy = ""
        if run.summary.get("queues", {}).get("cars_per_agent", 0) > 1.01 and failed[0].who == "cars":
            remedy = " A lower traffic.cars_per_agent lowers the gap."
        return f"Not converged after {count(days, 'day')}: {missed}.{remedy}"
    planning = run.summary["settings"]["freight"]["planning"]
    if belief := _PLANNED_ON.get(planning):
        return f"Converged on day {days}, with carriers planning on {belief}, and driving in the real traffic."
    share = run.summary["equilibrium"]["carriers"]["tolerance"]
    searches = f", and no carrier's search found a saving over {100 * share:g}%" if run.summary["customers"] else ""
    return f"Converged on day {days}: cars and trucks are on their best paths, to within the tolerances{searches}."


def made_up(run: Run) -> list[str]:
    """The notes that say which of the run's inputs were generated, and not measured."""
    return [note for note in run.summary["notes"] if note.startswith(MADE_UP)]


def map_credit(run: Run) -> list[str]:
    """That which the network's licence asks for, if any."""
    return [OSM_CREDIT] if any(OSM_CREDIT in note for note in run.summary["notes"]) else []


def input_warnings(run: Run) -> list[str]:
    """What may have been misread. A run that was saved without them has none."""
    return run.summary.get("warnings", [])


def ban_lines(run: Run) -> list[str]:
    """For each ban: the customers whose windows lie wholly in it, and the time that trucks stand in it."""
    lines = []
    for ban in run.summary.get("policies", []):
        if ban.get("windows_inside"):
            lines.append(windows_in_ban(ban["title"], ban["windows_inside"], may_stop=ban["stopping"]))
        if hours := ban.get("standing_hours"):
            amount = _hours_text(hours)
            verb = "stands" if ban["standing_trucks"] == 1 else "stand"
            lines.append(f"{count(ban['standing_trucks'], 'truck')} {verb} inside {ban['title']}, for {amount} in all.")
    return lines


def given_lines(run: Run) -> list[tuple[str, str]]:
    """The totals of the customers and of the fleet, each with a heading."""
    return list(zip(("Orders", "Fleet"), run.summary.get("totals", []), strict=False))


def headlines(run: Run) -> list[tuple[str, str]]:
    """A line each on deliveries, trucks and cars, and on any queues, charges and areas."""
    lines = [("Deliveries", deliveries_line(run)), ("Trucks", _trucks_line(run)), ("Cars", _cars_line(run))]
    if "queues" in run.summary:
        lines.append(("Queues", queues_line(run)))
    if "charges" in run.summary:
        lines.append(("Charges", revenue_line(run)))
    return lines + [("Area", _area_line(area)) for area in run.summary.get("areas", [])]


def revenue_line(run: Run) -> str:
    """What charges and tolls bring in."""
    paid, scale = run.summary["charges"], run.summary["settings"]["freight"]["scale"]
    if scale == 1:
        return f"trucks pay {paid:,.2f} a day in charges and tolls"
    return f"the real trucks pay {scale * paid:,.2f} a day in charges and tolls, the simulated ones {paid:,.2f}"


def queues_line(run: Run) -> str:
    """For a run with queues: the time spent in them, and how near the cars are to equilibrium."""
    figures = run.summary["queues"]
    line = (
        f"{figures['waiting_hours']:,.0f} h of waiting; the cars' gap is {figures['gap']:.2%} over the day, and "
        f"{figures['worst_hour_gap']:.2%} in the worst hour, from {format_clock(figures['worst_hour_start'])}"
    )
    if run.summary["settings"]["traffic"]["spillback"]:
        line += f"; {count(figures['gridlocks'], 'time')} an agent pushed into a full link to end a gridlock"
    return line


def overload(run: Run) -> list[str]:
    """What must be said where demand is above capacity."""
    return [warning] if (warning := run.summary.get("overload")) else []


def driving_change(run: Run) -> str | None:
    """Such as `12.0% less than on day 1`, if there is an earlier day with driving to compare with."""
    first_hours = run.days["truck_driving_hours"].iloc[0]
    if run.summary["days"] > 1 and first_hours > 0:
        change = run.summary["truck_driving_hours"] / first_hours - 1
        direction = "more" if change > 0 else "less"
        return f"{abs(change):.1%} {direction} than on day 1"
    return None


def outside_the_day(run: Run) -> str | None:
    """A sentence on the driving that no period covers, if there is any to speak of."""
    hours = run.summary.get("driving_hours_outside_day", 0.0)
    if hours * 3600 < 1:
        return None
    amount = _hours_text(hours)
    start, end = map(format_clock, run.periods.edges[[0, -1]])
    effect = "no new cars queue there" if "queues" in run.summary else "delays no one"
    return (
        f"{amount} of the driving lies outside the simulated day, from {start} to {end}. It is timed as in the nearest "
        f"period, and {effect}. To simulate it, widen [day]."
    )


def _hours_text(hours: float) -> str:
    return f"{hours:,.1f} h" if hours >= 1 else f"{60 * hours:.2g} min"


def _area_line(area: Mapping[str, Any]) -> str:
    trucks = f"entries: {area['entries']:,}, {area['truck_km']:,.1f} truck km, {area['standing_hours']:,.1f} h standing"
    cars = f"; cars at {area['car_kmh']:.1f} km/h" if area["car_kmh"] else ""
    return f"{area['name']}: deliveries: {area['deliveries']:,}, {trucks}{cars}"


def deliveries_line(run: Run) -> str:
    """How many were served, and how many late."""
    summary = run.summary
    served = summary["customers"] - summary["unserved"]
    late = "none late"
    if summary["late_stops"]:
        late = f"{count(summary['late_stops'], 'stop')} late, the worst by {summary['worst_late_minutes']:.0f} min"
    return f"{served:,} of {count(summary['customers'], 'customer')} served, {late}"


def _trucks_line(run: Run) -> str:
    summary = run.summary
    trucks = count(summary["trucks"], "truck")
    line = f"{trucks}, {summary['truck_km']:,.0f} km, {summary['truck_driving_hours']:,.1f} h of driving"
    if change := driving_change(run):
        line += f" ({change})"
    scale = summary["settings"]["freight"]["scale"]
    if scale != 1:
        line += f"; each stands for {scale:g}"
    if outside := outside_the_day(run):
        line += f". {outside}"
    return line


def _cars_line(run: Run) -> str:
    summary = run.summary
    if not summary["car_trips"]:
        return "none"
    trips = f"{count(summary['car_trips'], 'trip')} of {summary['mean_car_minutes']:.1f} min on average"
    added = summary["car_hours"] - summary["car_hours_without_trucks"]
    verb = "add" if added >= 0 else "take off"
    return f"{trips}; trucks {verb} {abs(added):,.0f} h in all"
