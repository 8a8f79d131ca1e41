"""When should the trucks leave?"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

from ....scenarios import Scenario
from ..checks import check_carrier
from ..comparison import Comparison
from ..race import Goal, Race
from ..report import conclude
from ..running.cases import Case, Outcome
from ..running.runner import Folder, Options, open_runner
from ..running.shortcuts import is_large, shortcut_for
from ..study import Study
from .cases import fixed_case, free_case, time_of, without_windows
from .conclusion import departure_conclusion
from .possible_times import possible_times
from .times import TimeSearch, given_times


def departure_study(
    scenario: Scenario,
    out: Folder = None,
    *,
    times: Sequence[str | float] | None = None,
    carrier: str | None = None,
    ignore_windows: bool = False,
    **options: Unpack[Options],
) -> Study:
    """Compare start times: in each case all trucks leave at one time, tours are replanned, and traffic settles again.

    Args:
        out: a folder for the report, which also lets an interrupted study resume.
        times: clock times or minutes after midnight. By default every hour that could serve everyone is tried, and
            then the best time and the ends of the workable range are found to a quarter of an hour. Those that
            are clearly dearer on their first day may be dropped; times that you give never are.
        carrier: fix only this carrier's departures, and judge by its cost.
        ignore_windows: let those carriers serve their customers at any time.
        options: `replications`, `workers`, `scheduler` and `progress`, as in every study.
    """
    check_carrier(scenario, carrier)
    carriers = [carrier] if carrier else list(scenario.customers["carrier"].unique())
    if ignore_windows:
        scenario = without_windows(scenario, carriers)
    batch = [] if times is None else given_times(scenario, times)
    shortcut = shortcut_for(scenario)
    may_drop = times is None and is_large(scenario)
    free = replace(free_case(scenario, carriers), shortcut=shortcut)
    with open_runner(out, ["carriers.csv", "tour_durations.csv"], **options) as runner:
        search = None
        if not batch:
            (first_day,) = runner.scout([free])
            search = TimeSearch(scenario, possible_times(scenario, carriers, first_day))
            batch = search.first_times()
        middle = batch[len(batch) // 2]

        def distance(one: Case, other: Case) -> float:
            """Each time is nearest to the free case, and that to the middle time."""
            if other is free:
                return 0
            time = middle if one is free else time_of(one)
            return abs(time_of(other) - time)

        def cases(times: Sequence[float]) -> list[Case]:
            plain = [fixed_case(scenario, carriers, time) for time in times]
            return [replace(case, shortcut=shortcut, may_be_dropped=may_drop) for case in plain]

        race = Race(runner, distance, Goal(carrier=carrier))
        _, *scouted = race.scout([free, *cases(batch)])
        while search and may_drop and (batch := search.times_to_scout(Comparison(_in_order(scouted), carrier))):
            scouted += race.scout(cases(batch))
        chosen_freely, *fixed = race.run([free, *(outcome.case for outcome in scouted)])
        comparison = Comparison([*_in_order(fixed), chosen_freely], carrier)
        while search and (batch := search.next_times(comparison)):
            fixed += race.run(cases(batch))
            comparison = Comparison([*_in_order(fixed), chosen_freely], carrier)
    spans = possible_times(scenario, carriers, chosen_freely)
    return conclude(scenario, comparison, departure_conclusion(comparison, spans, ignore_windows, race), out)


def _in_order(fixed: Sequence[Outcome]) -> list[Outcome]:
    return sorted(fixed, key=lambda outcome: time_of(outcome.case))
