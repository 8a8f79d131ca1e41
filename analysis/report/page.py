"""A run's report: what became of the deliveries, then the figures, and last how it settled and its inputs."""

import os

from ...agents import Run
from ...sim.ticker import working
from ..pages import Page, Section
from ..verdict import ban_lines, deliveries_line, input_warnings, overload, verdict
from .areas import area_sections
from .deliveries import deliveries_section, tours_section
from .inputs import inputs_section
from .outcome import days_section, equilibrium_section, headline_section, opening_section
from .queues import queue_sections
from .stops import stops_sections
from .street import street_sections
from .traffic import traffic_section


@working("drawing the report")
def save_report(run: Run, path: str | os.PathLike[str], *, playback: str | None = None) -> None:
    """Write the run's report as one HTML file. `playback` names a playback page beside it, to link to."""
    sections = [opening_section(run, playback), headline_section(run), *area_sections(run)]
    if warning := overload(run):
        sections.insert(1, Section("Demand above capacity", warning))
    if run.summary["customers"]:
        sections += [tours_section(run), deliveries_section(run), *stops_sections(run), *street_sections(run)]
    sections += [
        traffic_section(run),
        *queue_sections(run),
        days_section(run),
        equilibrium_section(run),
        inputs_section(run),
    ]
    lead, remarks = verdict(run), []
    if run.summary["customers"]:
        lead, remarks = " ".join([f"{deliveries_line(run)}.", *ban_lines(run)]), [lead]
    all_well = run.converged and not (run.summary["unserved"] or run.summary["late_stops"] or ban_lines(run))
    if not run.converged and remarks:
        lead += " The run did not settle, so do not rely on its figures."
    tone = "good" if all_well else "bad"
    Page(run.summary["name"], lead, sections, "Run report", tone, input_warnings(run), remarks).save(path)
