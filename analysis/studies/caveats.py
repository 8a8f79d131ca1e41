"""What must be known beside the answer of any study."""

from collections.abc import Iterator, Sequence

from ...scenarios import Scenario
from ...scenarios.reading.findings import MADE_UP
from ..verdict import count
from .comparison import Comparison, Flaw
from .noise import CONFIDENCE
from .running.cases import Outcome
from .wording import listed, mean_count

_OF_FLAWS = {
    Flaw.UNSETTLED: "Not converged, so the figures are those of a day that had not settled",
    Flaw.LATE: "Late at hard windows, closing times or shift limits, and so left out of the comparison",
    Flaw.OUT_OF_RANGE: "Beyond a truck's range, and so left out of the comparison",
    Flaw.SERVES_FEWER: "Leaving customers unserved whom another case serves, and so left out of the comparison",
}


def about_flaws(comparison: Comparison) -> Iterator[str]:
    """Which cases do not count, and why."""
    for outcome in comparison.outcomes:
        if outcome.error:
            yield f"The case {outcome.name} failed: {outcome.error}"
    for flaw, opening in _OF_FLAWS.items():
        names = [outcome.name for outcome in comparison.outcomes if flaw in comparison.flaws[outcome]]
        if names:
            yield f"{opening}: {listed(names)}."
    if dropped := [outcome.name for outcome in comparison.outcomes if outcome.dropped]:
        yield (
            "Dropped as clearly behind a case that counts, so the figures are those of a day that had not settled: "
            f"{listed(dropped)}. results.csv says why, and --open CASE settles one."
        )


def about_service(comparison: Comparison) -> Iterator[str]:
    """What belongs in the answer itself, if even the best case leaves customers out."""
    if comparison.eligible and comparison.fewest_unserved:
        yield f"No case serves everyone: the best leave out {mean_count(comparison.fewest_unserved, 'customer')}."
    if not comparison.is_like_for_like:
        yield "They leave out different ones, so their costs are not like for like."


def about_the_best(best: Sequence[Outcome]) -> Iterator[str]:
    """What belongs in the answer itself, if the best case may be so only for leaving the simulated day."""
    if best and _leaves_the_day(best[0]):
        share = best[0].mean("driving_hours_outside_day") / best[0].mean("truck_driving_hours")
        yield f"With {best[0].name}, {share:.0%} of the driving lies outside the simulated day, which may flatter it."


def about_the_day(comparison: Comparison) -> Iterator[str]:
    """Which cases drive where no traffic is simulated."""
    if names := [outcome.name for outcome in comparison.eligible if _leaves_the_day(outcome)]:
        yield (
            f"Driving outside the simulated day, where trucks delay no one: {listed(names)}. "
            "To simulate it, widen [day]."
        )


def about_overload(comparison: Comparison) -> Iterator[str]:
    """The first warning of demand above capacity that any case has."""
    for outcome in comparison.outcomes:
        if not outcome.error and (warning := outcome.answers[0]["overload"]):
            yield f"In the case {outcome.name}: {warning}"
            return


def about_inputs(scenario: Scenario, comparison: Comparison) -> Iterator[str]:
    """What was made up, and whether there was only one seed."""
    yield from (note for note in scenario.notes if note.startswith(MADE_UP))
    if _seeds(comparison) < 2:
        yield "This is one seed, and equilibria differ by chance. Check a small gain with --replications 5."


def about_method(scenario: Scenario, comparison: Comparison) -> str:
    """How the cases were run, and which differences count."""
    seeds = _seeds(comparison)
    same_seeds = "the same seed"
    noise = "One seed cannot show how much equilibria differ by chance."
    if seeds > 1:
        same_seeds = f"the same {seeds} seeds"
        noise = f"Figures are means, and bars {CONFIDENCE:.0%} intervals. A difference within its interval is none."
    if "seed" in comparison.outcomes[0].case.varied:
        same_seeds = "the seeds that are named"
    ends = "settled or the days ran out"
    if any(outcome.dropped for outcome in comparison.outcomes):
        ends = "settled, the days ran out, or the case was dropped"
    return (
        f"The study simulated {count(len(comparison.outcomes), 'case')} with {same_seeds}, until traffic and carriers "
        f"{ends}. An equilibrium may leave a carrier a saving of "
        f"{scenario.settings.equilibrium.carrier_share:.1%} of its driving cost, so cases closer than that cannot be "
        f"told apart. {noise} Unless the fleet has prices, a tour's cost is its duration in minutes."
    )


def about_scale(comparison: Comparison) -> str:
    """Whose hours the figures count, or nothing if every simulated truck is one real truck."""
    scales = {outcome.case.scenario.settings.freight.scale for outcome in comparison.outcomes}
    if scales == {1}:
        return ""
    real = f"{min(scales):g}" if len(scales) == 1 else f"from {min(scales):g} to {max(scales):g}"
    return (
        f"Trucks, and their hours, kilometres and cost, count the simulated trucks, each of which stands for {real} "
        "real ones. The cars' figures are those of all cars, among all the real trucks."
    )


def _leaves_the_day(outcome: Outcome) -> bool:
    """For more of its driving than the share within which cases are alike."""
    tolerance = outcome.case.scenario.settings.equilibrium.carrier_share
    return outcome.mean("driving_hours_outside_day") > tolerance * outcome.mean("truck_driving_hours")


def _seeds(comparison: Comparison) -> int:
    return max(len(outcome.answers) for outcome in comparison.outcomes)
