"""What a scenario remembers of how its inputs were read."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from ..reading.findings import MADE_UP, Findings, HeaderReading
from ..reading.loads import LoadUnit
from ..settings.file import make_settings
from ..settings.schema import Settings
from .freight import MADE_UP_SITES, NO_FLEET, Freight
from .moved_sites import places_of


@dataclass(frozen=True, eq=False)
class Reading:
    """The `Findings` of a scenario that loaded, and the `places` at which its depots and customers were put."""

    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    headers: Mapping[str, HeaderReading] = field(default_factory=dict)
    weights: Mapping[str, float] = field(default_factory=dict)
    load_unit: LoadUnit = field(default_factory=LoadUnit)
    places: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    @classmethod
    def of(cls, freight: Freight, findings: Findings) -> "Reading":
        """After all inputs were read."""
        return cls(
            warnings=tuple(dict.fromkeys(findings.warnings)),
            notes=tuple(dict.fromkeys(findings.notes)),
            headers=findings.headers,
            weights=findings.weights,
            load_unit=findings.load_unit,
            places={"depots": places_of(freight.depots), "customers": places_of(freight.customers)},
        )

    @property
    def all_notes(self) -> tuple[str, ...]:
        """Warnings and notes, each once, with what is made up first."""
        notes = dict.fromkeys([*self.warnings, *self.notes])
        return tuple(sorted(notes, key=lambda note: not note.startswith(MADE_UP)))

    def after(self, changed: Collection[str], freight: Freight, findings: Findings) -> "Reading":
        """After some of depots, fleet and customers were replaced. What was said of the old ones no longer holds."""
        files = [self.headers[name].file for name in changed if name in self.headers]
        stale = (MADE_UP_SITES, *(f"{file}{mark}" for file in files for mark in (":", ", row")))
        if "fleet" in changed:
            stale += (NO_FLEET,)

        def joined(old: Sequence[str], new: Sequence[str]) -> tuple[str, ...]:
            return tuple(dict.fromkeys([*(text for text in old if not text.startswith(stale)), *new]))

        return replace(
            Reading.of(freight, findings),
            warnings=joined(self.warnings, findings.warnings),
            notes=joined(self.notes, findings.notes),
            headers={**self.headers, **{name: findings.headers[name] for name in changed}},
            weights=self.weights,
        )

    def without_weights(self, settings: Settings) -> Settings:
        """The settings without the cost factors that came from the network's file."""
        values = settings.model_dump(exclude_unset=True)
        for name, weight in self.weights.items():
            if getattr(settings.traffic, name) == weight:
                del values["traffic"][name]
        return make_settings(values, {})


def with_stated_weights(settings: Settings, findings: Findings) -> Settings:
    """The settings with the cost factors that the network's file states, where they give none themselves."""
    for name in settings.traffic.model_fields_set:
        findings.weights.pop(name, None)
    if not findings.weights:
        return settings
    changes = {f"traffic.{name}": weight for name, weight in findings.weights.items()}
    stated = " and ".join(f"{name} = {weight:g}" for name, weight in changes.items())
    findings.notes.append(f"The cost factors in the network's file were taken as {stated}.")
    return make_settings(settings.model_dump(exclude_unset=True), changes)
