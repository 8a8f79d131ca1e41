"""`calibrate`: from a scenario and a table of counts to a calibrated scenario, and the evidence for it."""

import itertools
from collections.abc import Callable, Iterator
from math import nan

import numpy as np
import pandas as pd

from ...agents import Run
from ...scenarios import Scenario
from ...scenarios.reading.findings import gather
from ...scenarios.scenario import rules_of, speeds_of
from ...scenarios.tables import Source
from ...sim.arrays import Flags, Floats
from ...sim.clock import format_clock
from ...sim.errors import InputError
from ...sim.ticker import working
from ..timeline import by_period
from .contradictions import contradictions
from .counts import GOOD_GEH, Counts, geh, read_counts
from .files import with_traffic
from .model import Background, Model, State
from .result import Calibration
from .trips import Trust

MOST_MISFITS_NAMED = 10
TIME_MISFIT = 1.5  # a measured time is named if it and the model's differ by this factor


@working("calibrating")
def calibrate(
    scenario: Scenario,
    counts: Source,
    *,
    hold_out: float = 0.2,
    spread: float = 0.3,
    count_error: float = 0.0,
    trucks: Run | None = None,
    threads: int | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Calibration:
    """Adjust the trips of each counted period to the counts, and the delay parameters to any measured times.

    Args:
        counts: a file or DataFrame with `link`, `period_start`, `count` (cars an hour) and optionally `minutes`.
        hold_out: the share of the counted links that a trial fit leaves out, to be judged on. The final fit uses all.
        spread: how far the prior may be wrong by origin, by destination and by pair: 0.3 is about 30% each.
        count_error: how far a count may be from a typical day's flow, beyond chance: 0.1 is about 10%.
        trucks: a run on the same links and periods, whose trucks share the roads. Without it there are only cars.
        threads: by default one for each core.
        progress: called with what is being done, and how many of how many steps.
    """
    trust = Trust(spread, count_error)
    _check_options(scenario, hold_out, trust)
    background = _background(scenario, trucks)
    with gather() as findings:
        observed = read_counts(counts, scenario, findings)
        findings.warnings += _faults_before(scenario, observed)
    model = Model(scenario, observed, background, trust, threads)
    held = _held_out(observed, hold_out, scenario.settings.seed)
    every = np.ones(len(held), np.bool_)
    rounds = model.rounds(every)
    if held.any():
        rounds += model.rounds(~held)
    steps = len(model.periods) * rounds
    done = itertools.count(1)

    def fit(stage: str, used: Flags) -> State:
        report = progress or (lambda *_: None)
        return model.fit(used, lambda: report(stage, next(done), steps))

    trial = fit("fitting without the counts held out", ~held) if held.any() else None
    final = fit("fitting to all counts", every)
    table = {
        "link": scenario.network.link_ids[observed.link],
        "period_start": scenario.periods.starts[observed.period],
        "row": observed.row,
        "held_out": held,
        "saturation": model.saturation(final),
    }
    for name, figure, values in (("count", "flow", observed.cars), ("minutes", "minutes", observed.minutes)):
        table[name] = values
        table[f"{figure}_before"] = model.modelled(model.prior, figure)
        table[f"{figure}_after"] = model.modelled(final, figure)
        table[f"{figure}_held_out"] = np.where(held, model.modelled(trial or final, figure), nan)
    for when in ("before", "after", "held_out"):
        table[f"geh_{when}"] = geh(table[f"flow_{when}"], observed.cars)
    with gather() as afterwards:
        afterwards.warnings += _faults_after(scenario, observed, table["flow_after"], table["minutes_after"])
    fitted_trips = {period: assignment.trips for period, assignment in final.assignments.items()}
    states = filter(None, (model.prior, trial, final))
    return Calibration(
        scenario=with_traffic(scenario, final.network, fitted_trips),
        counts=pd.DataFrame(table),
        trips=_trip_changes(scenario, final),
        delays=final.delays,
        converged=all(one.converged for state in states for one in state.assignments.values()),
        warnings=(*findings.warnings, *afterwards.warnings),
        notes=(*findings.notes, *_notes(scenario, model, trucks is not None)),
        _prior=scenario,
    )


def _check_options(scenario: Scenario, hold_out: float, trust: Trust) -> None:
    if not 0 <= hold_out <= 0.5:
        raise InputError(f"The share to hold out is {hold_out}. Give one from 0 to 0.5, such as 0.2.")
    if not 0 < trust.spread <= 2:
        raise InputError(f"The spread is {trust.spread}. Give a number above 0 and up to 2, such as 0.3 for 30%.")
    if not 0 <= trust.count_error <= 1:
        raise InputError(f"The count error is {trust.count_error}. Give a share from 0 to 1, such as 0.1 for 10%.")
    if not any(trips.cars.any() for trips in scenario.trips):
        raise InputError("The scenario has no car trips to adjust. Give a first estimate as traffic.trips.")


def _background(scenario: Scenario, run: Run | None) -> Background:
    closed = rules_of(scenario).roads.closed
    if run is None:
        return Background(np.zeros(closed.shape), closed.astype(np.float64))
    same_links = np.array_equal(run.network.link_ids, scenario.network.link_ids)
    if not (same_links and np.array_equal(run.periods.edges, scenario.periods.edges)):
        raise InputError("The run that gives the trucks has other links or periods. Use a run of this scenario.")
    flow = by_period(run, "truck_pce")
    lost = by_period(run, "capacity_lost")
    parked_on = np.where(lost < 1, lost, 0.0)  # without the run's own closures
    return Background(flow, np.where(closed, 1.0, parked_on))


def _held_out(counts: Counts, share: float, seed: int) -> Flags:
    """Whole links are held out, since a link's count in another period would give the answer away."""
    links = np.unique(counts.link)
    shuffled = np.random.default_rng(seed).permutation(links)
    return np.isin(counts.link, shuffled[: int(share * len(links))])


def _faults_before(scenario: Scenario, counts: Counts) -> Iterator[str]:
    if scenario.settings.traffic.queues:
        yield (
            "traffic.queues is on, but the fit is made without queues. A count below a bottleneck is taken for demand, "
            "and a time measured in a queue raises b, so check a run of the calibrated scenario against the counts."
        )
    for period, (trips, start) in enumerate(zip(scenario.trips, scenario.periods.starts, strict=True)):
        entries = np.flatnonzero((counts.period == period) & ~np.isnan(counts.cars))
        if len(entries) and not trips.cars.any():
            yield (
                f"{counts.file}: the scenario has no trips at {format_clock(start)}, so its {len(entries):,} counts "
                "cannot be met. Give that period a first estimate."
            )
        elif len(entries):
            yield from contradictions(counts, entries, scenario.network, trips, start)


def _faults_after(scenario: Scenario, counts: Counts, flow: Floats, minutes: Floats) -> Iterator[str]:
    """The worst of the counts and of the times that the calibrated model does not meet."""

    def unmet(name: str, misfit: Floats, limit: float, wording: Callable[[int], str]) -> Iterator[str]:
        worst_first = np.argsort(-np.nan_to_num(misfit), kind="stable")
        missed = worst_first[: np.count_nonzero(misfit >= limit)]
        for entry in missed[:MOST_MISFITS_NAMED]:
            clock = format_clock(float(scenario.periods.starts[counts.period[entry]]))
            yield (
                f"{counts.file}, {counts.where(entry, scenario.network)} at {clock}: it "
                f"{wording(entry)} after calibration. Check the row and the link."
            )
        if len(missed) > MOST_MISFITS_NAMED:
            yield f"{counts.file}: {len(missed) - MOST_MISFITS_NAMED:,} more {name} are not met. See comparison.csv."

    def of_count(entry: int) -> str:
        return f"counts {counts.cars[entry]:,.0f} cars an hour, and the model has {flow[entry]:,.0f}"

    def of_time(entry: int) -> str:
        return f"took {counts.minutes[entry]:,.2f} minutes, and the model has {minutes[entry]:,.2f}"

    longer, shorter = np.maximum(minutes, counts.minutes), np.minimum(minutes, counts.minutes)
    yield from unmet("counts", geh(flow, counts.cars), GOOD_GEH, of_count)
    yield from unmet("times", longer / np.maximum(shorter, 0.05), TIME_MISFIT, of_time)


def _trip_changes(scenario: Scenario, final: State) -> pd.DataFrame:
    priors = scenario.trips
    rows = []
    for period, assignment in final.assignments.items():
        before, after = priors[period].cars, assignment.trips.cars
        moved = abs(after - before).sum() / before.sum() if before.any() else 0.0
        rows.append((scenario.periods.starts[period], before.sum(), after.sum(), moved))
    return pd.DataFrame(rows, columns=["period_start", "trips_before", "trips_after", "change_by_pair"])


def _notes(scenario: Scenario, model: Model, with_trucks: bool) -> Iterator[str]:
    if uncounted := len(scenario.periods) - len(model.periods):
        yield f"The trips of the periods without counts ({uncounted} of {len(scenario.periods)}) are unchanged."
    if speeds_of(scenario):
        yield "Links with measured speeds, and those that follow them, keep those speeds. No delay is fitted to them."
    if len(scenario.customers) and not with_trucks:
        yield "The carriers' trucks were left off the roads. If they slow traffic, give a run of theirs as --trucks."
