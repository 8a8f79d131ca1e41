"""A study's conclusion, made up into its report with the parts that every study has."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from ...scenarios import Scenario
from ...scenarios.scenario import warnings_of
from ...sim.ticker import working
from ..pages import Page, ReportTable, Section
from ..pages.page import Tone
from .caveats import (
    about_flaws,
    about_inputs,
    about_method,
    about_overload,
    about_scale,
    about_service,
    about_the_best,
    about_the_day,
)
from .comparison import Comparison
from .results_table import results_table
from .running.cases import Outcome
from .running.runner import Folder
from .study import Study, all_settled
from .wording import share_text

HEADINGS = {
    "days": "days",
    "trucks": "trucks",
    "truck_driving_hours": "driving, h",
    "truck_hours": "duration, h",
    "truck_km": "km",
    "cost": "cost",
    "unserved": "unserved",
    "late_minutes": "late, min",
    "mean_car_minutes": "car trip, min",
    "car_delay_hours": "delay to cars, h",
}


@dataclass(frozen=True)
class Conclusion:
    """A study's own part of its report.

    `columns` are those of the results to show, with their headings, and `marks` further ones, with a value a case.
    `tick` says what the `best` are best in. `scale_note` takes the place of the usual one on simulated trucks.
    """

    kind: str
    answer: str
    sections: Sequence[Section]
    best: Sequence[Outcome] = ()
    tick: str = "the best"
    caveats: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=lambda: HEADINGS)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    marks: Mapping[str, Sequence[object]] = field(default_factory=dict)
    scale_note: str | None = None


@working("drawing the report")
def conclude(scenario: Scenario, comparison: Comparison, conclusion: Conclusion, out: Folder) -> Study:
    """The study, with the table of all cases and how far to trust it, saved if there is a folder for it."""
    results = results_table(comparison, conclusion.marks)
    answer = " ".join([conclusion.answer, *about_service(comparison), *about_the_best(conclusion.best)])
    caveats = [
        *about_flaws(comparison),
        *conclusion.caveats,
        *about_overload(comparison),
        *about_the_day(comparison),
        *about_inputs(scenario, comparison),
    ]
    scale_note = about_scale(comparison) if conclusion.scale_note is None else conclusion.scale_note
    reminders = [text for text in (*caveats, scale_note) if text]
    sections = list(conclusion.sections)
    if reminders:
        sections.insert(1, Section("Read it with this in mind", reminders))
    sections.append(_all_cases(comparison, conclusion, results))
    sections.append(Section("How far to trust it", [about_method(scenario, comparison)]))
    is_settled = all_settled(results)
    lead = answer if is_settled else f"{answer} Not every case settled; see below."
    tone: Tone = "" if is_settled and comparison.eligible else "bad"
    page = Page(scenario.settings.name, lead, sections, f"{conclusion.kind} study", tone, warnings_of(scenario))
    reruns = [(outcome.name, None if outcome.error else outcome.rerun) for outcome in comparison.outcomes]
    study = Study(answer, caveats, results, conclusion.tables, page, reruns)
    if out is not None:
        study.save(out)
    return study


def _all_cases(comparison: Comparison, conclusion: Conclusion, results: pd.DataFrame) -> Section:
    headings = {name: heading for name, heading in conclusion.columns.items() if name in results}
    shown = results[list(headings)].rename(columns=headings)
    shown.insert(0, "case", [outcome.name for outcome in comparison.outcomes])
    legend = []
    if conclusion.best:
        legend.append(f"A tick marks {conclusion.tick}.")
    if results["flaw"].any():
        shown.insert(1, "flaw", results["flaw"])
        legend.append("A cross marks a case that does not count, whatever it costs.")
    legend.append(
        "results.csv has every figure. For a case's own report and playback, repeat the command with --open CASE."
    )
    shares = [heading for name, heading in headings.items() if name.endswith(("share", "overlap"))]
    formats = {"car trip, min": "{:.2f}"} | dict.fromkeys(shares, share_text)
    tones: list[Tone] = [_tone(comparison, conclusion, outcome) for outcome in comparison.outcomes]
    return Section("All cases", [" ".join(legend), ReportTable(shown, "", formats, tones)])


def _tone(comparison: Comparison, conclusion: Conclusion, outcome: Outcome) -> Tone:
    if not comparison.may_win(outcome):
        return "bad"
    return "good" if outcome in conclusion.best else ""
