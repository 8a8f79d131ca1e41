"""The report of a comparison: the answer and its maps first, then who gains and loses, and last how far to trust it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import nan

import pandas as pd

from ....agents import Run
from ...pages.page import Chart, Link, Page, ReportTable, Section, Tone
from ...verdict import ban_lines, count, input_warnings, made_up, map_credit, outside_the_day, verdict
from ..wording import listed, mean_count
from .changed_inputs import ChangedInput
from .charts import plot_car_change, plot_truck_change, plot_zone_hours
from .differences import CONFIDENCE, Differences
from .measures import FigureKey
from .wording import FIGURE_NAMES, answer_of, both_texts, change_text, headline_stats, subject_of
from .zones import ComparedZone, changed_policies


@dataclass(frozen=True, eq=False)
class Compared:
    """All that was found. The runs and the `customers` are those of the first of so many `seeds`."""

    before: Run
    after: Run
    seeds: int
    unsettled: int  # how many of all the runs did not converge
    inputs: Sequence[ChangedInput]
    zones: Sequence[ComparedZone]
    found: Differences
    customers: pd.DataFrame

    @property
    def zone(self) -> ComparedZone | None:
        """The one to lead with."""
        return self.zones[0] if self.zones else None

    @property
    def answer(self) -> str:
        """In a few sentences."""
        answer = answer_of(self.after, self.inputs, self.found, self.zone)
        if self.unsettled:
            answer += f" But {self.unsettled} of the {2 * self.seeds} runs did not settle, so do not rely on this."
        return answer

    @property
    def caveats(self) -> list[str]:
        """What must be known beside the answer."""
        return list(_caveats(self))


def comparison_page(compared: Compared) -> Page:
    """It links to playback.html."""
    before, after = compared.before, compared.after
    names = dict.fromkeys(run.summary["name"] for run in (before, after))
    inputs = pd.DataFrame(compared.inputs, columns=["What", "Before", "After"])
    sections = [
        Section(
            "",
            [
                *headline_stats(compared.found, compared.zone),
                *_maps(compared),
                Link("▸ Watch both days", "playback.html"),
            ],
        ),
        Section("Read it with this in mind", compared.caveats) if compared.caveats else None,
        Section("What was changed", [ReportTable(inputs) if len(inputs) else "No input that the runs record differs."]),
        _areas(compared),
        _carriers(compared),
        _customers(compared),
        Section("The whole city", [_table(compared.found, ""), *_cars(compared)]),
        Section(
            "How far to trust it",
            [_method(compared), f"Before: {verdict(before)}", f"After: {verdict(after)}", *map_credit(after)],
        ),
    ]
    warnings = list(dict.fromkeys([*input_warnings(before), *input_warnings(after)]))
    tone: Tone = "bad" if compared.unsettled else ""
    question = subject_of(compared.inputs)
    shown = [section for section in sections if section]
    return Page(
        " → ".join(names), compared.answer, shown, "Before and after", tone, warnings, _made_up(compared), question
    )


def _made_up(compared: Compared) -> list[str]:
    has_any = made_up(compared.before) or made_up(compared.after)
    return ["Some inputs are made up, so these figures are an illustration and no forecast."] if has_any else []


def _maps(compared: Compared) -> Iterator[Chart]:
    before, after, customers = compared.before, compared.after, compared.customers
    if not (len(before.truck_links) or len(after.truck_links)):
        return
    luck = "One seed's day. A single street can change by chance, as tours do; look for the pattern."
    if compared.zone:
        yield Chart(plot_truck_change(before, after, customers, compared.zone), "Blue is fewer trucks, and red more.")
    yield Chart(plot_truck_change(before, after, customers), luck)


def _cars(compared: Compared) -> Iterator[Chart]:
    if compared.after.summary["car_trips"] or compared.before.summary["car_trips"]:
        caption = "Cars choose their paths again, but not when or whether to drive."
        yield Chart(plot_car_change(compared.before, compared.after), caption)


def _areas(compared: Compared) -> Section | None:
    if compared.zone is None:
        return None
    hours = Chart(plot_zone_hours(compared.before, compared.after, compared.zone), "The chart shows one seed's day.")
    return Section("Areas", [hours, *(_table(compared.found, zone.label) for zone in compared.zones)])


def _table(found: Differences, area: str) -> ReportTable:
    rows = []
    for key, one in found.items():
        if key[1:] == (area, "") and (one.before or one.after):
            name = FIGURE_NAMES[key.figure]
            rows.append((name.label + name.unit.replace(" ", ", "), *both_texts(one), change_text(one)))
    return ReportTable(pd.DataFrame(rows, columns=["Figure", "Before", "After", "Change"]), area)


def _carriers(compared: Compared) -> Section | None:
    found = compared.found
    names = list(dict.fromkeys(key.carrier for key in found if key.carrier))
    if not names:
        return None
    rows = []
    for name in names:
        cost, unserved, customers = (found[FigureKey(figure, "", name)] for figure in ("cost", "unserved", "customers"))
        outcome = "no clear change"
        if customers.change:
            outcome = "has other customers"
        elif unserved.is_finding:
            outcome = "loses deliveries" if unserved.change > 0 else "gains deliveries"
        elif cost.is_finding and not unserved.change:
            outcome = "pays more" if cost.change > 0 else "pays less"
        share = cost.change / cost.before if cost.before else nan
        rows.append((name, outcome, *both_texts(cost), change_text(cost), " → ".join(both_texts(unserved)), share))
    columns = ["Carrier", "Outcome", "Cost before", "After", "Change", "Not served", "share"]
    table = pd.DataFrame(rows, columns=columns).sort_values("share", ascending=False).drop(columns="share")
    tally = _tally(table["Outcome"])
    lead = f"{count(len(names), 'carrier')}. {tally} Costs include charges, and no missed delivery but an optional one."
    tones: list[Tone] = [_tone(outcome) for outcome in table["Outcome"]]
    return Section("Carriers", [lead, ReportTable(table, tones=tones, most_rows=40)])


def _customers(compared: Compared) -> Section | None:
    customers = compared.customers
    if customers.empty:
        return None
    changed = customers[customers["outcome"] != ""].sort_values("outcome", kind="stable")
    tally = _tally(changed["outcome"])
    lead = f"{count(len(customers), 'customer')}. {tally}" if tally else "Every customer fares as before."
    shift = customers["start_after"] - customers["start_before"]
    if moved := int((shift.abs() > 60).sum()):
        lead += f" For {moved:,}, the delivery moves by over an hour, which within a wide window may be chance."
    shown = changed[["customer", "outcome", "reason"]].rename(columns=str.capitalize)
    tones: list[Tone] = [_tone(outcome) for outcome in changed["outcome"]]
    tables = [ReportTable(shown, tones=tones, most_rows=12)] if len(shown) else []
    return Section("Customers", [f"{lead} customers.csv lists all.", *tables])


def _tally(outcomes: pd.Series) -> str:
    return " ".join(f"{str(outcome).capitalize()}: {number:,}." for outcome, number in outcomes.value_counts().items())


def _tone(outcome: str) -> Tone:
    if outcome in ("loses deliveries", "pays more", "no longer served", "now late"):
        return "bad"
    return "good" if outcome in ("gains deliveries", "pays less", "now served", "now on time") else ""


def _caveats(compared: Compared) -> Iterator[str]:
    before, after = compared.before, compared.after
    was, now = _traffic_model(before), _traffic_model(after)
    if was != now:
        yield (
            f"The two use different models of traffic: {was} before, and {now} after. That alone changes the figures. "
            "To see what anything else does, give both the same traffic.queues and traffic.spillback."
        )
    unserved = compared.found[FigureKey("unserved")]
    if unserved.change:
        side = "After" if unserved.change > 0 else "Before"
        fewer = mean_count(abs(unserved.change), "customer")
        yield f"{side} leaves out {fewer} more, so its costs, kilometres and CO₂ are for less work."
    for side, run in (("Before", before), ("After", after)):
        yield from (f"{side}: {line}" for line in (*ban_lines(run), outside_the_day(run)) if line)
    for ban in changed_policies(before, after):
        if depots := ban.get("depots_inside"):
            names = listed([f'"{depot}"' for depot in depots], 4)
            yield f"Inside {ban['title']}, the trucks of {names} can neither leave their depot nor come home."
    yield from dict.fromkeys([*made_up(before), *made_up(after)])
    scales = dict.fromkeys(f"{run.summary['settings']['freight']['scale']:g}" for run in (before, after))
    if list(scales) != ["1"]:
        real = " and then ".join(scales)
        yield f"Truck figures count simulated trucks, which each stand for {real} real ones. Revenue is that of all."
    if len({run.summary.get("cityhaul_version") for run in (before, after)}) > 1:
        yield "The two were made by different versions of cityhaul, which may be why they differ."


def _traffic_model(run: Run) -> str:
    traffic = run.summary["settings"]["traffic"]
    if not traffic.get("queues"):
        return "static"
    return "queues with spillback" if traffic.get("spillback") else "queues"


def _method(compared: Compared) -> str:
    if compared.seeds > 1:
        return (
            f"Both were simulated with the same {compared.seeds} seeds; figures are means. A change counts if it is "
            f"beyond the equilibrium's tolerance, and either outside the {CONFIDENCE:.0%} interval of its seed-by-seed "
            "differences or larger than a search's usual luck, with every seed agreeing. More --replications "
            "show smaller changes. results.csv has each figure's noise."
        )
    return (
        "This is one run of each, and a search for tours is partly luck. A change counts only if it is larger than "
        "that luck usually is, so a small real one is marked as noise. To see smaller ones, compare the two scenarios "
        "with --replications 5. results.csv has each figure's noise."
    )
