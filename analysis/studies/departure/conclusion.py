"""The departure study's answer."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from math import nan

import pandas as pd

from ....sim.clock import format_clock
from ...pages import Chart, ReportTable, Section
from ..comparison import Comparison
from ..noise import alike
from ..race import Goal, Race
from ..report import HEADINGS, Conclusion
from ..running.cases import Outcome
from ..wording import change, listed
from .charts import plot_by_start_time, plot_duration_curves
from .duration_curves import CURVE_COLUMNS
from .edges import edge_sentences, is_at_open_edge
from .possible_times import TimeSpan, common_span

_CARRIER_HEADINGS = {
    "carrier": "carrier",
    "best_departure": "best time tried",
    "as_good": "as good",
    "at_edge": "may be better beyond",
    "dropped": "dropped, but may suit it",
    "cost": "its cost",
    "free_cost": "cost if each truck chooses",
    "free_saving_share": "saving",
}
_BY_TIME = "Duration is driving, waiting and serving. The cost and hours of a time that does not work are not drawn."
_CURVES = (
    "The tours of the free case, each moved alone through the settled traffic. Grey ignores windows; "
    "colour includes waiting, and is drawn only where the tour is punctual."
)


def departure_conclusion(
    comparison: Comparison, spans: Mapping[str, TimeSpan], no_windows: bool, race: Race
) -> Conclusion:
    """Of the times in order, and last the free case. `spans` are the possible times of each carrier that is moved."""
    *fixed, free = outcomes = comparison.outcomes
    best = comparison.best("cost", among=fixed)
    span = common_span(spans.values())
    caveats = ["Customers' windows were ignored."] if no_windows else []
    if best[1:]:
        caveats.append(f"{listed(_names(best[1:]))} cannot be told apart from {best[0].name}.")
    caveats += _workable_times(comparison, span)
    curves = pd.DataFrame([] if free.error else free.answers[0]["curves"], columns=CURVE_COLUMNS)
    curves = curves[curves["carrier"].isin(spans)]
    by_carrier = pd.DataFrame([_carrier_row(Comparison(outcomes, name), spans[name], race) for name in spans])
    sections = [Section("", [Chart(plot_by_start_time(comparison, best), _BY_TIME)])]
    if len(spans) > 1:
        sections.append(_carriers_section(by_carrier))
    durations = Chart(plot_duration_curves(curves), _CURVES)
    sections.append(Section("Each tour's duration by its departure time", [durations]))
    marks: dict[str, Sequence[object]] = {
        "serves_all": [comparison.serves_all(outcome) for outcome in outcomes],
        "best": [outcome in best[:1] for outcome in outcomes],
    }
    columns = HEADINGS
    if carrier := comparison.carrier:
        marks["carrier_cost"] = [outcome.mean("cost", carrier) for outcome in outcomes]
        columns = {"carrier_cost": f"{carrier}'s cost"} | HEADINGS | {"cost": "all carriers' cost"}
    return Conclusion(
        "Departure",
        " ".join(_answer(comparison, best, span, race)),
        sections,
        best=best,
        tick="the best time, and any that is as good",
        caveats=caveats,
        columns=columns,
        tables={"carriers": by_carrier, "tour_durations": curves},
        marks=marks,
    )


def _answer(comparison: Comparison, best: Sequence[Outcome], span: TimeSpan, race: Race) -> Iterator[str]:
    *fixed, free = comparison.outcomes
    carrier = comparison.carrier
    whose = f"{carrier}'s trucks" if carrier else "all trucks"
    if not best:
        if span.first > span.last:
            yield f"There is no one time at which {whose} can leave and still serve every customer."
        else:
            yield f"No time that was tried works for {whose}: each {comparison.why_none(fixed)}."
        return
    winner = best[0]
    cost = winner.mean("cost", carrier)
    worst = max(filter(comparison.may_win, fixed), key=lambda outcome: outcome.mean("cost", carrier))
    sentence = f"The best time for {whose} to leave is {winner.name}"
    dropped = [outcome for outcome in fixed if outcome.dropped and comparison.may_work(outcome)]
    if dropped and not (first_day := race.first_day(winner.case)).error:
        worst = max(dropped, key=lambda outcome: outcome.mean("cost", carrier))
        saving = change(first_day.mean("cost", carrier), worst.mean("cost", carrier))
        sentence += f", whose first day costs {saving} than that of the worst time, {worst.name}"
    elif worst not in best:
        sentence += f", which costs {change(cost, worst.mean('cost', carrier))} than the worst time, {worst.name}"
    if not comparison.may_win(free):
        sentence += f"; the case in which each truck chooses {comparison.why_not(free)}"
    elif alike(free, winner, "cost", carrier):
        sentence += "; letting each truck choose gains nothing that can be measured"
    else:
        difference = change(free.mean("cost", carrier), cost)
        sentence += f"; letting each truck choose costs {difference} than {winner.name}"
    yield f"{sentence}."
    yield from edge_sentences(comparison, winner, span)


def _workable_times(comparison: Comparison, span: TimeSpan) -> Iterator[str]:
    fixed = comparison.outcomes[:-1]
    unsure = [outcome for outcome in fixed if comparison.may_work(outcome) and _ran_late(outcome)]
    stretches = []
    for works, stretch in groupby(fixed, lambda outcome: comparison.may_work(outcome) and outcome not in unsure):
        first, *rest = _names(list(stretch))
        if works:
            stretches.append(f"{first} to {rest[-1]}" if rest else first)
    if stretches:
        yield f"Of the times tried, these work: {listed(stretches)}."
    if unsure:
        yield (
            f"These were dropped for their cost while trucks still ran late, so they may not work: "
            f"{listed(_names(unsure), most=24)}. Name one with --times to settle it."
        )
    day_end = fixed[0].case.scenario.periods.edges[-1]
    if span.first <= span.last < day_end:
        yield f"After {format_clock(span.last)}, a hard window or closing time would be missed even on empty roads."


def _ran_late(outcome: Outcome) -> bool:
    return any(answer["breaches"]["late"] or answer["breaches"]["out_of_range"] for answer in outcome.answers)


def _carriers_section(by_carrier: pd.DataFrame) -> Section:
    meaning = (
        "Each is judged by its own cost and customers, in the traffic when all trucks leave at that time. A carrier "
        "may do better at a time that was not tried, or was dropped, as it does not suit the others. "
        "Study it alone with --carrier."
    )
    columns = [name for name in _CARRIER_HEADINGS if name != "dropped" or by_carrier[name].any()]
    shown = by_carrier[columns].rename(columns=_CARRIER_HEADINGS)
    return Section("The best time for each carrier", [meaning, ReportTable(shown, "", {"saving": "{:.1%}"})])


def _carrier_row(comparison: Comparison, span: TimeSpan, race: Race) -> dict[str, object]:
    *fixed, free = comparison.outcomes
    carrier = comparison.carrier
    best = comparison.best("cost", among=fixed)
    cost = best[0].mean("cost", carrier) if best else nan
    free_cost = free.mean("cost", carrier) if comparison.may_win(free) else nan
    no_time = "none works" if any(map(comparison.serves_all, fixed)) else "none serves all"
    dropped = [outcome for outcome in fixed if outcome.dropped and comparison.may_work(outcome)]
    if best:
        dropped = [outcome for outcome in dropped if race.may_suit(outcome.case, Goal(carrier=carrier), best[0])]
    judged = [outcome for outcome in fixed if outcome not in dropped]
    return {
        "carrier": carrier,
        "best_departure": best[0].name if best else no_time,
        "as_good": listed(_names(best[1:]), most=24),
        "cost": cost,
        "free_cost": free_cost,
        "free_saving_share": 1 - free_cost / cost if cost else nan,
        "at_edge": bool(best) and is_at_open_edge(judged, best[0], span),
        "dropped": listed(_names(dropped), most=24),
    }


def _names(outcomes: Sequence[Outcome]) -> list[str]:
    return [outcome.name for outcome in outcomes]
