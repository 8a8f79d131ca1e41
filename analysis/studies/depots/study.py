"""How many depots should a carrier open, where, and how large? (After Junaedi.)"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain, zip_longest
from typing import Unpack

from ....scenarios import InputError, Scenario
from ....scenarios.tables import Source
from ...verdict import count
from ..checks import check_carrier
from ..comparison import Comparison
from ..race import Goal, Race
from ..report import conclude
from ..running.cases import Case, Outcome
from ..running.runner import Folder, Options, Runner, open_runner
from ..running.shortcuts import Shortcut, is_large, shortcut_for
from ..study import Study
from .candidates import made_up_candidates, read_candidates
from .cases import check_ids, depot_case
from .choices import Choice, Siting
from .conclusion import depots_conclusion
from .front import pareto_front
from .hauls import Hauls

BATCH = 8  # choices tried between looks at the front; fixed, so that results do not depend on the number of workers


def depots_study(
    scenario: Scenario,
    out: Folder = None,
    *,
    candidates: Source | None = None,
    carrier: str | None = None,
    max_cases: int = 32,
    **options: Unpack[Options],
) -> Study:
    """Take choices of depots to equilibrium, and find the best trades of a carrier's cost against all traffic's time.

    Args:
        candidates: a table with `id`, a place, `capacity` and `cost` a day; rows with one id are sizes of one site.
            They are real depots, for `freight.scale` times the simulated demand. By default they are made up.
        carrier: whose depots these would be; by default the one with the most customers. The others keep theirs.
        max_cases: if there are more choices than this, only so many are tried, by a search along the front.

    `out` and `options` are as in `departure_study`.
    """
    check_carrier(scenario, carrier)
    if max_cases < 1:
        raise InputError(f"max_cases is {max_cases}. Give 1 or more.")
    largest = str(scenario.customers["carrier"].value_counts(sort=False).idxmax())
    hauls = Hauls(scenario, carrier or largest)
    sites = made_up_candidates(hauls) if candidates is None else read_candidates(candidates, scenario)
    siting = Siting(hauls, sites)
    check_ids(scenario, siting)
    every = siting.every_choice()
    is_complete = every is not None and len(every) <= max_cases
    first = every if every and is_complete else siting.greedy_choices()[:BATCH]
    with open_runner(out, ["candidates.csv"], **options) as runner:
        tried = _search(runner, scenario, siting, first, max_cases)
    caveats = [_scope(len(tried), every)]
    if candidates is None:
        caveats.append("The candidate sites, sizes and costs are made up. Give real ones with --candidates.")
    comparison = Comparison(list(tried))
    conclusion = depots_conclusion(comparison, siting, tried, is_complete, caveats)
    return conclude(scenario, comparison, conclusion, out)


def _search(
    runner: Runner, scenario: Scenario, siting: Siting, batch: Sequence[Choice], max_cases: int
) -> dict[Outcome, Choice]:
    choices: dict[Case, Choice] = {}
    tried: dict[Outcome, Choice] = {}

    def depots_apart(one: Case, other: Case) -> int:
        return len(set(choices[one]) ^ set(choices[other]))

    hauls = siting.hauls
    race = Race(runner, depots_apart, Goal("carrier_cost", hauls.carrier, hauls.scale, "traffic_hours"))
    shortcut = _shortcut(runner, scenario, hauls.carrier)

    def case_of(choice: Choice) -> Case:
        return replace(depot_case(scenario, siting, choice), shortcut=shortcut, may_be_dropped=is_large(scenario))

    while batch := batch[: max_cases - len(tried)]:
        cases = {case_of(choice): choice for choice in batch}
        choices |= cases
        for outcome in race.run(list(cases)):
            tried[outcome] = choices[outcome.case]
        batch = _next_batch(siting, tried)
    return tried


def _shortcut(runner: Runner, scenario: Scenario, carrier: str) -> Shortcut | None:
    """The other carriers are the same in every case, so all start from the tours that they have in today's city."""
    shortcut = shortcut_for(scenario)
    others = [name for name in scenario.carriers if name != carrier]
    if not (shortcut and others):
        return shortcut
    (today,) = runner.run([Case("today's depots", {}, scenario)])
    return shortcut if today.error else shortcut.keeping(others, [answer["tours"] for answer in today.answers])


def _next_batch(siting: Siting, tried: Mapping[Outcome, Choice]) -> list[Choice]:
    """The most promising steps from each point of the front in turn, and then from the other choices."""
    known = set(tried.values())
    front = pareto_front(Comparison(list(tried)))

    def new_steps(origin: Outcome) -> list[Choice]:
        return [step for step in siting.steps_from(tried[origin]) if step not in known]

    for origins in (front, tried):
        ways = map(new_steps, origins)
        in_turn = [step for step in chain(*zip_longest(*ways)) if step]
        if in_turn:
            return list(dict.fromkeys(in_turn))[:BATCH]
    return []


def _scope(tried: int, every: Sequence[Choice] | None) -> str:
    if every is not None and tried == len(every):
        return f"All {count(tried, 'choice')} that can hold the demand were tried."
    among = "far more" if every is None else f"the {len(every):,} that can hold the demand"
    return f"A search tried {count(tried, 'choice')} of {among}, so a better one may exist."
