"""What a study gives back."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from pathlib import Path

import pandas as pd

from ...agents import Run
from ...scenarios import InputError
from ...scenarios.reading.findings import did_you_mean
from ...scenarios.tables import write_table
from ..pages import Page
from ..storage.output import replacing
from .running.reruns import Rerun


def all_settled(results: pd.DataFrame) -> bool:
    """Whether every case of a study's results converged or was dropped."""
    return bool((results["converged"] | results["dropped"].astype(bool)).all())


@dataclass(frozen=True, eq=False)
class Study:
    """The `answer` in a sentence, what must be known beside it, `results` with a row a case, and further `tables`."""

    answer: str
    caveats: Sequence[str]
    results: pd.DataFrame = field(repr=False)
    tables: Mapping[str, pd.DataFrame] = field(repr=False)
    _page: Page = field(repr=False)
    _reruns: Sequence[tuple[str, Rerun | None]] = field(default=(), repr=False)

    @property
    def converged(self) -> bool:
        """Whether every case ran and converged, but for those that were dropped."""
        return all_settled(self.results)

    @property
    def cases(self) -> list[str]:
        """Their names, in the order of `results`."""
        return [name for name, _ in self._reruns]

    def run(self, case: str | int) -> Run:
        """A case as a whole run, by its name or its number from 1. It is simulated again, with its first seed."""
        names = self.cases
        numbers = {str(number): number for number in range(1, len(names) + 1)}
        if isinstance(case, str):
            numbers |= {name: number for number, name in enumerate(names, 1)}
        if str(case) not in numbers:
            remedy = did_you_mean(str(case), names, f"Give a name from the report, or a number from 1 to {len(names)}.")
            raise InputError(f'The study has no case "{case}". {remedy}')
        name, rerun = self._reruns[numbers[str(case)] - 1]
        if rerun is None:
            raise InputError(f'The case "{name}" failed, so it has no run. The error is in results.csv.')
        return rerun.run(name)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write report.html, results.csv and the other tables. They replace an earlier study's there, and no more."""
        with replacing(Path(folder)) as draft:
            for name, table in {"results": self.results, **self.tables}.items():
                write_table(table, draft / f"{name}.csv")
            self._page.save(draft / "report.html")

    def _repr_html_(self) -> str:
        caveats = "".join(f"<p>{escape(caveat)}</p>" for caveat in self.caveats)
        table = self.results.to_html(index=False, max_rows=40)
        return f"<p><b>{escape(self.answer)}</b></p>{caveats}{table}"
