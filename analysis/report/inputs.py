"""The report's record of what the run was given."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from ...agents.results.run import Run
from ...scenarios.settings.fields import SettingsSection
from ...scenarios.settings.schema import Settings
from ...sim.clock import format_clock
from ..pages.page import ReportTable, Section
from ..verdict import count


class _SettingRow(NamedTuple):
    name: str
    value: str
    meaning: str
    is_default: bool


def inputs_section(run: Run) -> Section:
    summary, network, edges = run.summary, run.network, run.periods.edges
    depots = int((run.sites["kind"] == "depot").sum())
    sizes = (
        f"The network has {count(network.link_count, 'link')} and {count(network.node_count, 'node')}. The day runs "
        f"from {format_clock(edges[0])} to {format_clock(edges[-1])} in {count(len(run.periods), 'period')}, with "
        f"{count(len(run.carriers), 'carrier')}, {count(depots, 'depot')} and "
        f"{count(summary['customers'], 'customer')}."
    )
    rows = list(_setting_rows(summary["settings"], _usual_settings(run), ""))
    blocks: list[str | ReportTable] = [sizes]
    if summary["notes"]:
        blocks.append(ReportTable(pd.DataFrame({"Assumed or noticed while reading the inputs": summary["notes"]})))
    for default, caption in ((False, "Settings given"), (True, "Settings left at their defaults")):
        cells = [(row.name, row.value, row.meaning) for row in rows if row.is_default == default]
        if cells:
            table = pd.DataFrame(cells, columns=["Setting", "Value", "Meaning"])
            blocks.append(ReportTable(table, caption, folded=default))
    return Section("Inputs", blocks)


def setting_texts(run: Run) -> dict[str, str]:
    """Every setting's value by its dotted name. One that came after the run was made has its default."""
    return {row.name: row.value for row in _setting_rows(run.summary["settings"], Settings(), "")}


def _usual_settings(run: Run) -> Settings:
    """Tolerances have other defaults with queues."""
    traffic = run.summary["settings"]["traffic"]
    model = Settings.model_validate({"traffic": {name: traffic.get(name, False) for name in ("queues", "spillback")}})
    return Settings().model_copy(update={"equilibrium": model.equilibrium})


def _setting_rows(values: Mapping[str, Any], defaults: SettingsSection, prefix: str) -> Iterator[_SettingRow]:
    usual = defaults.model_dump()
    for name, field in type(defaults).model_fields.items():
        value = values.get(name, usual[name])
        inner = getattr(defaults, name)
        if isinstance(inner, SettingsSection):
            yield from _setting_rows(value, inner, f"{prefix}{name}.")
        else:
            yield _SettingRow(prefix + name, _text(value), field.description or "", is_default=value == usual[name])


def _text(value: Any) -> str:
    if value is None:
        return "–"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
