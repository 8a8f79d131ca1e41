"""What differs between the inputs of two runs, as far as the runs record them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....agents import Run
from ....agents.results.policy_records import Record
from ....scenarios.inputs.sources import FILE_SETTINGS
from ...report.inputs import setting_texts
from ...verdict import count
from .same_network import mean_along
from .zones import changed_policies

NONE = "–"
# These say only what a scenario is called and where its inputs lie, or have lines of their own.
_LABELS = {"name", "format_version", "areas", "bans", "closures", "charges", *FILE_SETTINGS.values()}
_OF_SITES = {"carrier": "carrier", "node": "place", "demand": "demand", "earliest": "hours", "latest": "hours"}
_OF_LINKS = {"capacity": "capacity", "b": "delay function", "power": "delay function", "trucks_allowed": "access"}


class ChangedInput(NamedTuple):
    """A row of the report's table."""

    what: str
    before: str
    after: str


def changed_inputs(before: Run, after: Run) -> list[ChangedInput]:
    """Policies first, then tables, and then settings."""
    return [*_policies(before, after), *_tables(before, after), *_links(before, after), *_settings(before, after)]


def policy_text(policy: Record) -> str:
    """All its terms in a phrase."""
    parts = [policy["title"]]
    if "area" in policy:
        parts[0] += f" in {policy['area']}"
    elif "links" in policy:
        parts[0] += f" on {count(len(policy['links']), 'link')}"
    if "truck_types" in policy:
        parts.append(f"for {', '.join(policy['truck_types'])}")
    parts += [
        f"{policy[key]:g} {unit}" for key, unit in (("per_entry", "an entry"), ("per_km", "a km")) if policy.get(key)
    ]
    if policy.get("stopping") is False:
        parts.append("with no stopping")
    return ", ".join(parts)


def _policies(before: Run, after: Run) -> Iterator[ChangedInput]:
    for policy in changed_policies(before, after):
        sides = (NONE, policy_text(policy))
        is_new = policy in after.summary.get("policies", [])
        yield ChangedInput(policy["kind"].capitalize(), *(sides if is_new else sides[::-1]))


def _tables(before: Run, after: Run) -> Iterator[ChangedInput]:
    old, new = (run.summary.get("inputs", {}) for run in (before, after))
    differing = [name for name in old if old[name] != new.get(name, old[name])]
    for kind in ("customer", "depot"):
        if changes := list(_site_changes(before, after, kind)):
            yield ChangedInput(
                f"{kind.capitalize()}s", count((before.sites["kind"] == kind).sum(), kind), "; ".join(changes)
            )
        elif f"{kind}s" in differing:
            yield ChangedInput(f"{kind.capitalize()}s", "as given", "the same sites and hours, with other terms")
    if "fleet" in differing:
        was, now = (" ".join(run.summary["totals"][1:]) for run in (before, after))
        yield ChangedInput("Fleet", was, now if now != was else "as many trucks, with other terms")
    if "trips" in differing:
        yield ChangedInput("Car trips", *(f"{run.summary['car_trips']:,.0f} a day" for run in (before, after)))
    if "speeds" in differing:
        yield ChangedInput("Measured speeds", "as given", "others")
    cut_alike = before.network.link_count == after.network.link_count and not {"customers", "depots"} & set(differing)
    if "turns and signs" in differing and cut_alike:
        yield ChangedInput("Turns and signs", "as given", "others")


def _site_changes(before: Run, after: Run, kind: str) -> Iterator[str]:
    old, new = (run.sites[run.sites["kind"] == kind].set_index("site") for run in (before, after))
    for verb, sites in (("added", new.index.difference(old.index)), ("removed", old.index.difference(new.index))):
        if len(sites):
            yield f"{len(sites):,} {verb}"
    both = old.index.intersection(new.index)
    changed: dict[str, np.ndarray] = {}
    for column, noun in _OF_SITES.items():
        differs = old.loc[both, column].astype(str).to_numpy() != new.loc[both, column].astype(str).to_numpy()
        changed[noun] = changed.get(noun, False) | differs
    yield from (f"{differs.sum():,} with a change of {noun}" for noun, differs in changed.items() if differs.any())


def _links(before: Run, after: Run) -> Iterator[ChangedInput]:
    """Times and tolls are compared by the kilometre, so that it does not matter where a link was cut."""

    def columns(run: Run) -> Iterator[tuple[str, np.ndarray]]:
        network = run.network
        km = np.maximum(network.length_km, 1e-9)
        yield from (("time", network.free_flow_minutes / km), ("toll", network.toll / km))
        if before.network.link_count == after.network.link_count:
            yield from ((noun, getattr(network, name).astype(float)) for name, noun in _OF_LINKS.items())

    for (noun, old), (_, new) in zip(columns(before), columns(after), strict=True):
        old, new = mean_along(before.network, old, after.network), mean_along(after.network, new, after.network)
        if differing := np.count_nonzero(~np.isclose(old, new, rtol=1e-4, equal_nan=True)):
            yield ChangedInput("Links", "as given", f"{differing:,} with a change of {noun}")


def _settings(before: Run, after: Run) -> Iterator[ChangedInput]:
    old, new = (setting_texts(run) for run in (before, after))
    for name in old:
        if old[name] != new[name] and name not in _LABELS and not name.startswith(("columns.", "output.")):
            yield ChangedInput(name, old[name], new[name])
