"""`compare`, and what it gives back."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from html import escape
from pathlib import Path

import pandas as pd

from ....agents import Carrier, Run, simulate
from ....scenarios import InputError, Scenario, load
from ....scenarios.tables import write_table
from ....sim.ticker import working
from ...pages.templates import write_html
from ...playback.pair import pair_html
from ...storage.output import check_folder, locate, replacing
from ...storage.run_folder import open_run
from .changed_inputs import changed_inputs
from .customers import customers_table
from .differences import all_noise, difference_table, differences_of, drive_same_tours
from .measures import measures_of
from .pairs import Report, paired_runs
from .report import Compared, comparison_page
from .same_network import check_same_network
from .zones import zones_of

Side = Run | Scenario | str | os.PathLike[str]
USUAL_REPLICATIONS = 3
_TABLES = ("results", "carriers", "customers")
_FILES = ("report.html", "playback.html", *(f"{name}.csv" for name in _TABLES))


@dataclass(frozen=True, eq=False)
class BeforeAfter:
    """The `answer` in a few sentences, what must be known beside it, and the tables that `save` writes.

    `before` and `after` are the two runs; of several seeds, the first's.
    """

    answer: str
    caveats: list[str]
    results: pd.DataFrame = field(repr=False)
    carriers: pd.DataFrame = field(repr=False)
    customers: pd.DataFrame = field(repr=False)
    before: Run
    after: Run
    _compared: Compared = field(repr=False)

    @property
    def converged(self) -> bool:
        """Whether every run did."""
        return not self._compared.unsettled

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write report.html, playback.html and the three tables. They replace an earlier comparison's, and no more."""
        _check_out(Path(folder))
        with replacing(Path(folder)) as draft:
            for name in _TABLES:
                write_table(getattr(self, name), draft / f"{name}.csv")
            comparison_page(self._compared).save(draft / "report.html")
            write_html(pair_html(self.before, self.after), draft / "playback.html")

    def _repr_html_(self) -> str:
        caveats = "".join(f"<p>{escape(caveat)}</p>" for caveat in self.caveats)
        return f"<p><b>{escape(self.answer)}</b></p>{caveats}{self.results.to_html(index=False, max_rows=60)}"


@working("comparing")
def compare(
    before: Side,
    after: Side,
    out: str | os.PathLike[str] | None = None,
    *,
    replications: int | None = None,
    carrier_class: type[Carrier] = Carrier,
    threads: int | None = None,
    progress: Report | None = None,
) -> BeforeAfter:
    """What differs between two runs or scenarios on one network, and which of that can be told from noise.

    Args:
        before: a run, a scenario, or the path of either; and likewise `after`.
        out: a folder to save the comparison in.
        replications: for two scenarios, how many seeds both are simulated with; 3 by default.
        progress: called with what is being simulated, and how many simulations are done, of how many.
    """
    one, other = _opened(before), _opened(after)
    check_same_network(one.network, other.network)
    if out is not None:
        _check_out(Path(out))
    if replications is not None and replications < 1:
        raise InputError(f"replications is {replications}. Give 1 or more.")
    report = progress or (lambda *_: None)
    if isinstance(one, Scenario) and isinstance(other, Scenario):
        pairs = paired_runs(one, other, replications or USUAL_REPLICATIONS, carrier_class, threads, report)
    elif (replications or 1) > 1:
        raise InputError("A run has only its own seed. For replications, compare the two scenarios.")
    else:
        pairs = [(_as_run(one, carrier_class, threads, report), _as_run(other, carrier_class, threads, report))]
    compared = _compared(pairs)
    tables = difference_table(compared.found, "area"), difference_table(compared.found, "carrier"), compared.customers
    result = BeforeAfter(compared.answer, compared.caveats, *tables, compared.before, compared.after, compared)
    if out is not None:
        result.save(out)
    return result


def is_run_folder(path: Path) -> bool:
    """Or else it is taken for a scenario."""
    return path.is_dir() and locate(path, "summary.json").is_file()


def _opened(side: Side) -> Run | Scenario:
    if isinstance(side, Run | Scenario):
        return side
    return open_run(side) if is_run_folder(Path(side)) else load(side)


def _as_run(side: Run | Scenario, carrier: type[Carrier], threads: int | None, report: Report) -> Run:
    if isinstance(side, Run):
        return side
    report(side.settings.name, 0, 1)
    return simulate(side, carrier=carrier, threads=threads)


def _check_out(folder: Path) -> None:
    if is_run_folder(folder):
        raise InputError(f"{folder} holds a run, which the comparison would replace. Choose another --out.")
    check_folder(folder, _FILES)


def _compared(pairs: Iterable[tuple[Run, Run]]) -> Compared:
    """Only the first pair is kept."""
    later = iter(pairs)
    before, after = next(later)
    zones = zones_of(before, after)
    measures = [(measures_of(before, zones), measures_of(after, zones))]
    converged = [before.converged, after.converged]
    for pair in later:
        measures.append((measures_of(pair[0], zones), measures_of(pair[1], zones)))
        converged += [run.converged for run in pair]
    inputs = changed_inputs(before, after)
    found = differences_of(measures, by_luck=len(measures) > 1 or not drive_same_tours(before, after))
    if [change.what for change in inputs] == ["seed"] and all("inputs" in run.summary for run in (before, after)):
        found = all_noise(found)
    customers = customers_table(before, after)
    return Compared(before, after, len(measures), converged.count(False), inputs, zones, found, customers)
