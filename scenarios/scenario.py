"""The `Scenario`: everything that a run needs, read and checked."""

import dataclasses
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from ..sim.errors import InputError, InputWarning
from ..sim.network import Network
from ..sim.periods import Periods
from ..sim.ticker import working
from ..sim.traffic import Trips
from .generate.demand import Demand
from .inputs.areas import Outlines, read_outlines
from .inputs.first_look import check_tables_first
from .inputs.freight import Freight, build_freight
from .inputs.moved_sites import without_old_places
from .inputs.networks import NetworkSource, build_network
from .inputs.policies import closure_warnings
from .inputs.record import Reading, with_stated_weights
from .inputs.rules import ScenarioRules, scenario_rules
from .inputs.sources import FILE_SETTINGS, file_setting, input_sources
from .inputs.speeds import Speeds, read_speeds
from .inputs.trips import TripSource, build_trips, period_trips
from .inputs.water import with_water
from .reading.findings import Findings, gather
from .settings.file import make_settings, read_settings
from .settings.schema import Settings
from .tables import Source

_FREIGHT = ("depots", "fleet", "customers")


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """A city, its traffic and its carriers. Make one with `load`, `example` or `make_scenario`; vary it with `replace`.

    The three tables have every column filled in, with times in minutes after midnight. `notes` say what was assumed.
    """

    settings: Settings
    network: Network
    depots: pd.DataFrame
    fleet: pd.DataFrame
    customers: pd.DataFrame
    notes: tuple[str, ...]
    _matrices: tuple[Trips, ...]  # as read: one, or one for each period
    _folder: Path
    _given: Mapping[str, Any] = field(default_factory=dict)  # the inputs that came from Python instead of the settings
    _reading: Reading = field(default_factory=Reading)
    _speeds: Speeds | None = None
    _outlines: Outlines = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in _FREIGHT:  # so that no two scenarios share a table
            object.__setattr__(self, name, getattr(self, name).copy())

    def __copy__(self) -> "Scenario":
        return dataclasses.replace(self)

    def __repr__(self) -> str:
        freight = f"{len(self.carriers):,} carriers, {len(self.depots):,} depots, {len(self.customers):,} customers"
        roads = f"{self.network.link_count:,} links, {len(self.periods)} periods"
        return f"Scenario({self.settings.name!r}: {roads}, {freight})"

    @property
    def periods(self) -> Periods:
        """The day's periods."""
        return self.settings.day.periods

    @property
    def carriers(self) -> list[str]:
        """The carriers' names, in the order of their first depots."""
        return list(dict.fromkeys(self.depots["carrier"]))

    @property
    def trips(self) -> list[Trips]:
        """The cars an hour in each period, with scale and profile applied. All have the same pairs."""
        return period_trips(self._matrices, self.settings, self.settings.traffic.scale)

    @cached_property
    def _rules(self) -> ScenarioRules:
        freight = Freight(self.depots, self.fleet, self.customers)
        return scenario_rules(self.settings, self.network, freight, self._matrices, self._speeds, self._outlines)

    def replace(self, settings: Mapping[str, Any] | None = None, **inputs: Any) -> "Scenario":
        """A copy with other settings, such as `{"traffic.scale": 1.2}`, or other inputs, as in `make_scenario`."""
        if unknown := set(inputs) - set(FILE_SETTINGS):
            raise TypeError(f"replace() takes no input {unknown.pop()!r}. Choose from {', '.join(FILE_SETTINGS)}.")
        inputs = _own_copies(inputs)
        for name, places in self._reading.places.items():
            if name in inputs:
                inputs[name] = without_old_places(inputs[name], places)
        new = make_settings(self.settings.model_dump(exclude_unset=True), settings or {})
        renamed = {name for name in FILE_SETTINGS if file_setting(new, name) != file_setting(self.settings, name)}
        given = {name: source for name, source in self._given.items() if name not in renamed} | inputs
        changed = renamed | set(inputs)
        has_customers = self.settings.freight.customers or "customers" in self._given
        generated = self.settings.generate.shops > 0 and not has_customers
        if generated and set(inputs) & set(_FREIGHT) and not renamed:  # keep the made-up tables that the new one fits
            given |= {name: getattr(self, name).copy() for name in _FREIGHT if name not in inputs}
        with gather() as findings:
            findings.load_unit = self._reading.load_unit
            beyond_freight = changed - set(_FREIGHT) or _how_read(new) != _how_read(self.settings)
            if beyond_freight or (generated and renamed):
                if "network" in changed:
                    new = self._reading.without_weights(new)
                return build_scenario(new, self._folder, given, findings)
            same_areas = new.areas == self.settings.areas
            outlines = self._outlines if same_areas else read_outlines(new.areas, self._folder, findings)
            scenario = dataclasses.replace(self, settings=new, _given=given, _outlines=outlines)
            if changed:
                sources = input_sources(new, self._folder, given)
                tables = [sources[name] if name in changed else getattr(self, name) for name in _FREIGHT]
                freight, network = build_freight((tables[0], tables[1], tables[2]), self.network, new, findings)
                if "fleet" not in changed and not freight.fleet["capacity"].equals(self.fleet["capacity"]):
                    given["fleet"] = freight.fleet  # its source is in a unit that is no longer the scenario's
                reading = self._reading.after(changed, freight, findings)
                scenario = dataclasses.replace(
                    scenario, **freight._asdict(), network=network, notes=reading.all_notes, _reading=reading
                )
        return _checked(scenario)


def load(path: str | os.PathLike[str], settings: Mapping[str, Any] | None = None) -> Scenario:
    """Read a scenario file, with any of its `settings` changed: `load("scenario.toml", {"traffic.scale": 1.2})`.

    Raises InputError, with every fault that the files have.
    """
    file = Path(path) / "scenario.toml" if os.path.isdir(path) else Path(path)
    with gather() as findings:
        scenario = build_scenario(read_settings(file, settings or {}, findings), file.absolute().parent, {}, findings)
    return scenario


def make_scenario(
    network: NetworkSource,
    *,
    nodes: Source | None = None,
    trips: TripSource | Sequence[TripSource] | None = None,
    depots: Source | None = None,
    fleet: Source | None = None,
    customers: Source | None = None,
    zones: Source | None = None,
    water: Source | None = None,
    turns: Source | None = None,
    speeds: Source | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Scenario:
    """A scenario from DataFrames or files that have the columns of a scenario's tables, and settings as in `load`.

    The network may also be a networkx graph.
    In a DataFrame, a time is a clock time or a number of minutes after midnight.
    """
    given = {
        "network": network,
        "nodes": nodes,
        "trips": trips,
        "depots": depots,
        "fleet": fleet,
        "customers": customers,
        "zones": zones,
        "water": water,
        "turns": turns,
        "speeds": speeds,
    }
    given = _own_copies({name: source for name, source in given.items() if source is not None})
    with gather() as findings:
        scenario = build_scenario(make_settings({}, settings or {}), Path.cwd(), given, findings)
    return scenario


@working("reading the inputs")
def build_scenario(settings: Settings, folder: Path, given: Mapping[str, Any], findings: Findings) -> Scenario:
    """Read each input, going on after a fault in one so that those in the others are found too."""
    sources = input_sources(settings, folder, given)
    if sources["network"] is None:
        raise InputError('The scenario names no network. Under [network], add links = "FILE".')
    network, matrices = None, ()
    tables = sources["depots"], sources["fleet"], sources["customers"]
    check_tables_first(sources, settings, findings)
    outlines: Outlines = {}
    with findings.attempt():
        outlines = read_outlines(settings.areas, folder, findings)
    with findings.attempt():
        network = build_network(sources, settings, folder, findings)
        settings = with_stated_weights(settings, findings)
        if sources["water"] is not None:
            network = with_water(network, sources["water"], findings)
        demand = Demand(sources, network, settings, findings)
        tables, trips = demand.freight(), demand.trips()
        network = demand.network
        periods, headers = settings.day.periods, settings.columns.trips
        matrices = build_trips(trips, network, periods, settings.traffic.drop_unreachable, headers, findings)
        if not trips:
            findings.notes.append("No trips are given, so there are no cars.")
        elif len(matrices) == 1 < len(settings.day.periods) and settings.traffic.profile is None:
            findings.notes.append("traffic.profile is not set, so every period has the same cars.")
    speeds = None
    if network is not None and sources["speeds"] is not None:
        with findings.attempt():
            speeds = read_speeds(sources["speeds"], network, settings.day.periods, findings)
    freight, network = build_freight(tables, network, settings, findings)
    assert network is not None
    reading = Reading.of(freight, findings)
    kept = matrices, folder, given, reading, speeds, outlines
    return _checked(Scenario(settings, network, *freight, reading.all_notes, *kept))


def reading_of(scenario: Scenario) -> Reading:
    """What reading its inputs turned up."""
    return scenario._reading


def warnings_of(scenario: Scenario) -> tuple[str, ...]:
    """What may have been misread, or will not be simulated as it was written."""
    policies = rules_of(scenario).policies if scenario.settings.closures else ()
    return (*reading_of(scenario).warnings, *closure_warnings(policies, scenario.settings))


def folder_of(scenario: Scenario) -> Path:
    """The one to which the paths in its settings are relative."""
    return scenario._folder


def rules_of(scenario: Scenario) -> ScenarioRules:
    """Its areas, bans, closures, charges, docks, bays and kerbs, by position."""
    return scenario._rules


def trips_as_read(scenario: Scenario) -> tuple[Trips, ...]:
    """Its OD matrices before scale and profile: one, or one for each period."""
    return scenario._matrices


def speeds_of(scenario: Scenario) -> Speeds | None:
    """Its measured speeds."""
    return scenario._speeds


def _checked(scenario: Scenario) -> Scenario:
    """Areas, bans, closures and charges can be checked only against all the other inputs."""
    settings = scenario.settings
    if settings.areas or settings.bans or settings.closures or settings.charges:
        for text in closure_warnings(rules_of(scenario).policies, settings):
            warnings.warn(text, InputWarning, stacklevel=3)
    return scenario


def _own_copies(inputs: Mapping[str, Any]) -> dict[str, Any]:
    """A scenario may read its inputs again, by when the caller may have changed them."""

    def own(source: Any) -> Any:
        if isinstance(source, list | tuple):
            copies = {id(item): own(item) for item in source}
            return [copies[id(item)] for item in source]
        return source.copy() if isinstance(source, pd.DataFrame) else source

    return {name: own(source) for name, source in inputs.items()}


def _how_read(settings: Settings) -> tuple[Any, ...]:
    """The settings that change what the same files are read as."""
    areas = [area for area in settings.areas if area.name == settings.network.area]
    return areas, settings.network, settings.day, settings.traffic.drop_unreachable, settings.generate, settings.columns
