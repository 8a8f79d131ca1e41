"""The schema of a scenario file. Each description is shown to users, in `cityhaul init` and in the reference."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, model_validator

from ...sim.periods import Periods
from ...sim.routing.method import RoutingMethod
from ...sim.streets import TRUCK
from ...sim.times.bans import MOST_BANS
from ..reading.clock import DAY
from ..reading.limits import MOST_GENERATED_SHOPS, MOST_PERIODS, MOST_SAMPLED_CARS
from ..reading.units import KM, KMH, MINUTES, unit_size
from .fields import Amount, Clock, Positive, Seconds, SettingsSection, Spell, about
from .policies import Area, Ban, Charge, Closure

FORMAT_VERSION = 1
# The tolerances that have other defaults with queues, whose times are those of single vehicles, and so are noisy.
QUEUE_TOLERANCES = {"road_load": 0.05, "truck_seconds": 60.0, "truck_share": 0.03, "carrier_share": 0.05}
SPILLBACK_TOLERANCES = QUEUE_TOLERANCES | {"queue_gap": 0.02}


def _unit(sizes: dict[str, float]) -> AfterValidator:
    def check(text: str) -> str:
        unit_size(text, sizes)
        return text

    return AfterValidator(check)


def _sample_size(value: Any) -> Any:
    if value == "all":
        return value
    if type(value) is not int or value < 0:
        raise ValueError('is not a number of cars. Give a whole number, or "all".')
    if value > MOST_SAMPLED_CARS:
        raise ValueError(f"is more than the limit of {MOST_SAMPLED_CARS:,}. Lower it.")
    return value


def _files(value: Any) -> Any:
    names = value if isinstance(value, list) else [value or ""]
    if not all(isinstance(name, str) for name in names):
        raise ValueError("is not a file name. Put it in quotation marks, or list one for each period.")
    return value


def _name_or_margin(value: Any) -> Any:
    if not (value is None or isinstance(value, str) or (type(value) in (int, float) and 0 < value < 1000)):
        raise ValueError("is neither an area's name nor a margin. Give a name in quotation marks, or km above 0.")
    return value


class NetworkSettings(SettingsSection):
    """The roads."""

    links: str | None = about("The network: OpenStreetMap, GraphML, GMNS, TNTP, a GIS layer or a table of links.")
    nodes: str | None = about("The nodes' coordinates: TNTP, a GIS layer of points or a table.")
    shapes: str | None = about("A layer of lines, such as GeoJSON, that gives the links their real shapes.")
    water: str | None = about("Rivers and lakes to draw on maps: GeoJSON polygons, or a table of outlines.")
    length_unit: Annotated[str, _unit(KM)] | None = about("km, mi, m or ft; by default the file's own, or else km.")
    time_unit: Annotated[str, _unit(MINUTES)] = about('min, s or h, or a multiple such as "3.6 s".', "min")
    speed_unit: Annotated[str, _unit(KMH)] | None = about("Of the links' speeds: km/h or mph; by default the file's.")
    crs: str | None = about("The system of the nodes' x and y, where the files do not name it.")
    first_through_node: int | None = about("Nodes with lower ids are centroids, which no path passes through.")
    snap_metres: Positive = about("How far a place given by coordinates may lie from its stop.", 500.0)
    road_classes: str | None = about("A table that changes the speeds, lanes and capacities assumed for each class.")
    link_types: dict[str, str] = about("The class of road that each of the file's own codes stands for.", {})
    direction_codes: dict[str, Literal["both", "forward", "backward", "closed"]] = about(
        "What the file's own codes of direction mean: both, forward, backward or closed.", {}
    )
    area: Annotated[str | float | None, BeforeValidator(_name_or_margin)] = about(
        "For OpenStreetMap: read only one of the [[areas]], or only so many km round the depots and customers."
    )
    truck_tonnes: Amount = about("The weight of a truck whose row of the fleet gives none.", TRUCK.tonnes)
    truck_height_metres: Amount = about("Likewise its height.", TRUCK.height_metres)
    truck_width_metres: Amount = about("Its width.", TRUCK.width_metres)
    truck_length_metres: Amount = about("Its length.", TRUCK.length_metres)
    turns: str | None = about("A table of turns: from_link, to_link, and minutes or allowed.")
    u_turn_seconds: Seconds = about("What turning round takes, in any network that has turns.", 30.0)
    junctions: bool | None = about("Whether signals, signs and turning take time; by default for OpenStreetMap.")
    driving_side: Literal["left", "right"] | None = about("left or right; by default as the roundabouts run.")
    signal_seconds: Seconds = about("The mean delay at a signal on an empty street.", 11.0)
    crossing_seconds: Seconds = about("At a signal between junctions that is for those on foot.", 4.0)
    stop_seconds: Seconds = about("At a stop sign.", 8.0)
    give_way_seconds: Seconds = about("At a give-way sign or a larger road; half of it where equal roads meet.", 3.0)
    roundabout_seconds: Seconds = about("On the way into a roundabout.", 5.0)
    turn_seconds: Seconds = about("What slowing down to turn adds.", 2.5)
    across_seconds: Seconds = about("What turning across the traffic that comes adds to that.", 2.0)
    signal_capacity: float = about("The share of its class's capacity that a link keeps at a signal.", 0.85, gt=0, le=1)


class ColumnSettings(SettingsSection):
    """Your own headers: our name = "your header", or "" where a table has no such column."""

    customers: dict[str, str] = about("The headers of the table of customers.", {})
    depots: dict[str, str] = about("Of the depots.", {})
    fleet: dict[str, str] = about("Of the fleet.", {})
    links: dict[str, str] = about("Of the links, in a table, GMNS or a GIS layer.", {})
    nodes: dict[str, str] = about("Of the nodes.", {})
    trips: dict[str, str] = about("Of a list of trips.", {})
    zones: dict[str, str] = about("Of the zones in generate.zones.", {})
    counts: dict[str, str] = about("Of the counts for calibration.", {})


class DaySettings(Spell):
    """The simulated day."""

    start: Clock = about("When the first period starts.", 360.0)
    end: Clock = about("When the last period ends. It may be after midnight.", 1320.0)
    period_minutes: Positive = about("The length of each period.", 60.0)

    @model_validator(mode="after")
    def _whole_periods(self) -> Self:
        count = (self.last_minute - self.start) / self.period_minutes
        if count > MOST_PERIODS:
            raise ValueError(f"{self.span} has over {MOST_PERIODS} periods, which is the limit. Raise period_minutes.")
        if abs(count - round(count)) > 1e-9 or count < 0.5:
            raise ValueError(f"{self.span} is not a whole number of periods. Change period_minutes or end.")
        return self

    @property
    def periods(self) -> Periods:
        """The day, cut up."""
        count = round((self.last_minute - self.start) / self.period_minutes)
        return Periods(self.start + self.period_minutes * np.arange(count + 1))


class TrafficSettings(SettingsSection):
    """The cars."""

    trips: Annotated[str | list[str] | None, BeforeValidator(_files)] = about(
        "Cars an hour between zones: one file, or a list with one for each period. Or use [generate], or have no cars."
    )
    speeds: str | None = about("Measured speeds: link, period_start, and speed_kmh or minutes.")
    scale: Amount = about("Multiplies all trips.", 1.0)
    speeds_scale: Amount = about("The scale of the trips that were on the roads when the speeds were measured.", 1.0)
    profile: list[Amount] | None = about("Multiplies the trips, period by period; by default 1 all day.")
    drop_unreachable: bool = about("Leave out trips that have no path, instead of stopping.", False)
    method: Literal["pairwise", "bfw", "fw", "logit"] = about("pairwise, bfw, fw or logit.", "pairwise")
    dispersion: Positive = about("For logit: a path one minute dearer gets exp(-dispersion) times the cars.", 0.5)
    toll_weight: Amount = about("The minutes that a unit of toll is worth to a driver.", 0.0)
    distance_weight: Amount = about("The minutes that a kilometre is worth to a driver.", 0.0)
    sampled_cars: Annotated[int | Literal["all"], BeforeValidator(_sample_size)] = about(
        'How many car trips are agents, or "all". The equilibrium always counts every trip.', 5000
    )
    queues: bool = about("Whether cars and trucks queue at capacity, from one period into the next.", False)
    spillback: bool = about("With queues: whether a full link blocks those before it.", False)
    capacity_scale: Positive = about("With queues: a link passes this multiple of its capacity.", 1.0)
    cars_per_agent: Positive | None = about("With queues: the cars that an agent stands for; by default from 1 to 20.")

    @model_validator(mode="after")
    def _fits_queues(self) -> Self:
        if self.spillback and not self.queues:
            raise ValueError("has spillback without queues. Set traffic.queues = true as well.")
        if self.queues and self.method == "logit":
            raise ValueError("has queues with the logit method, but among queues cars take their best paths. Keep one.")
        return self


class FreightSettings(SettingsSection):
    """The carriers."""

    depots: str | None = about("The table of depots.")
    fleet: str | None = about("The table of trucks; by default each depot has as many as it needs, of any size.")
    customers: str | None = about("The table of customers.")
    scale: Amount = about("The real trucks that each simulated truck stands for.", 1.0)
    planning: Literal["total", "partial", "free-flow"] = about(
        "What carriers plan on: total (all traffic), partial (cars alone) or free-flow (empty roads).", "total"
    )
    split: bool = about("Whether several trucks may share one customer's demand.", False)
    buffer_minutes: Amount = about("How long before a hard window closes carriers aim to be there.", 2.0)
    double_parking: float = about(
        "The share of its street's capacity that a truck takes where there is no bay.", 0.0, ge=0, le=0.95
    )
    paths: int = about("With 2 or more, trucks draw each leg's path from up to so many.", 1, ge=1, le=10)
    dispersion: Positive = about("With several paths: one a minute longer is exp(-dispersion) times as likely.", 0.5)
    toll_factor: Amount = about("What a truck pays for each unit of a link's toll, in the unit of its costs.", 1.0)


class BadDaySettings(SettingsSection):
    """How days differ, in the reliability study. A spread is the standard deviation of a factor's logarithm."""

    day_spread: float = about("Of one factor on all link times in a day, as for weather.", 0.1, ge=0, le=2)
    link_spread: float = about("Of a factor on each link's time in a day.", 0.25, ge=0, le=2)
    service_spread: float = about("Of a factor on each customer's service time.", 0.3, ge=0, le=2)
    incidents: float = about("How many happen on a mean day, mostly on busy links at busy times.", 3.0, ge=0, le=100)
    incident_minutes: Positive = about("How long each lasts.", 45.0)
    incident_share: float = about("The share of its link's capacity that each takes.", 0.6, ge=0, le=0.95)


class GenerateSettings(SettingsSection):
    """Made-up demand, for where there is no trip matrix or no list of customers."""

    zones: str | None = about("A table of zones with residents and jobs; by default they are guessed from the roads.")
    trips_per_hour: Positive | None = about("Make up this many car trips an hour.")
    congestion: float | None = about("Or as many as take this multiple of their free-flow time.", gt=1, le=5)
    decay_minutes: float = about("A place this much further away draws 1/e of the trips.", 10.0, ge=0.5)
    shops: int = about("Make up this many shops as the customers.", 0, ge=0, le=MOST_GENERATED_SHOPS)
    shop_demand: Positive = about("What the average shop restocks each day.", 3.0)
    own_account_share: float = about("The share of shops that fetch their own stock.", 0.0, ge=0, le=1)
    night_share: float = about(
        "The share of shops that carriers supply from 22:00 until the day ends.", 0.0, ge=0, le=1
    )
    seed: int = about("The same seed makes up the same demand.", 1, ge=0)

    @model_validator(mode="after")
    def _one_scale(self) -> Self:
        if self.trips_per_hour and self.congestion:
            raise ValueError("has both trips_per_hour and congestion. Keep one.")
        return self


class SearchSettings(SettingsSection):
    """How hard carriers look for better tours."""

    method: RoutingMethod = about(
        "search, or a paper's: insertion, genetic, hybrid, nearest-depot, grouping or exact.", "search"
    )
    first_iterations: int = about("Search steps for each customer, for the first plan.", 300, ge=1, le=10**9)
    daily_iterations: int = about("Search steps for each customer, on each day.", 60, ge=1, le=10**9)
    seconds: Positive | None = about("A time limit on each search. With one, runs are no longer reproducible.")


class EquilibriumSettings(SettingsSection):
    """When the days stop."""

    max_days: int = about("The day on which a run gives up as not converged.", 40, ge=1)
    car_gap: Positive = about("The cars' relative gap in every period.", 1e-6)
    queue_gap: Positive = about("With queues: the cars' relative gap over the day.", 0.01)
    road_load: Amount = about("The share by which the trucks' load driven may differ from that assigned.", 0.005)
    truck_seconds: Amount = about("What a truck may be able to save on other paths...", 3.0)
    truck_share: Amount = about("...or this share of its driving, if that is more.", 0.002)
    carrier_share: Amount = about("The share of its driving cost that a carrier's search may be able to save.", 0.01)
    late_minutes: Amount = about("How late at a hard window a carrier may run when it knows a punctual plan.", 1.0)


class OutputSettings(SettingsSection):
    """How a run's results are written."""

    links: Literal["csv", "parquet"] = about("The form of the links' table: csv, or parquet for a large city.", "csv")


class Settings(SettingsSection):
    """A scenario file."""

    format_version: int = about("The version of this file's format.", FORMAT_VERSION, ge=1)
    name: str = about("The title of reports; by default the file's folder.", "scenario")
    seed: int = about("The same seed gives the same results.", 1, ge=0)
    network: NetworkSettings = NetworkSettings()
    day: DaySettings = DaySettings()
    traffic: TrafficSettings = TrafficSettings()
    freight: FreightSettings = FreightSettings()
    columns: ColumnSettings = ColumnSettings()
    generate: GenerateSettings = GenerateSettings()
    search: SearchSettings = SearchSettings()
    equilibrium: EquilibriumSettings = EquilibriumSettings()
    bad_days: BadDaySettings = BadDaySettings()
    output: OutputSettings = OutputSettings()
    areas: list[Area] = about(Area.__doc__ or "", [])
    bans: list[Ban] = about(Ban.__doc__ or "", [])
    closures: list[Closure] = about(Closure.__doc__ or "", [])
    charges: list[Charge] = about(Charge.__doc__ or "", [])

    @model_validator(mode="after")
    def _sections_agree(self) -> Self:
        if len(self.bans) + len(self.closures) > MOST_BANS:
            raise ValueError(f"there are over {MOST_BANS} bans and closures. Join those that have the same hours.")
        if self.charges and len(self.bans) + len(self.closures) + len(self.charges) >= MOST_BANS - 1:
            raise ValueError(f"there are over {MOST_BANS - 2} bans, closures and charges. Join those that are alike.")
        if self.generate.night_share and self.day.last_minute < DAY:
            raise ValueError('generate.night_share needs a day that covers the night. Set day.end to "24:00" or later.')
        names = [area.name for area in self.areas]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f'two of the [[areas]] are called "{repeated[0]}". Give each its own name.')
        count = len(self.day.periods)
        for key in ("profile", "trips"):
            values = getattr(self.traffic, key)
            if isinstance(values, list) and len(values) != count:
                raise ValueError(f"traffic.{key} has {len(values)} entries for {count} periods. Give one for each.")
        return self

    @model_validator(mode="after")
    def _tolerances_for_queues(self) -> Self:
        """They stay unset, so that a copy without queues has the usual ones again."""
        if self.traffic.queues:
            defaults = SPILLBACK_TOLERANCES if self.traffic.spillback else QUEUE_TOLERANCES
            given = self.equilibrium.model_dump(exclude_unset=True)
            vars(self)["equilibrium"] = EquilibriumSettings.model_construct(set(given), **(defaults | given))
        return self
