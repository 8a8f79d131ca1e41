"""The schema of a scenario's areas, bans, closures and charges."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from ..reading.clock import DAY
from .fields import Amount, Clock, SettingsSection, Spell, about, check_order


def _outline(value: Any) -> Any:
    def is_corner(corner: Any) -> bool:
        return isinstance(corner, list) and [type(axis) in (int, float) for axis in corner] == [True, True]

    if not (isinstance(value, str) or (isinstance(value, list) and len(value) > 2 and all(map(is_corner, value)))):
        raise ValueError("is no outline. List three or more corners as [longitude, latitude], or name a GeoJSON file.")
    return value


def _name_or_corners(value: Any) -> Any:
    try:
        return value if value is None else _outline(value)
    except ValueError:
        raise ValueError("is no area. Name one of the [[areas]], or list three or more corners as [x, y].") from None


def _link_ids(value: Any) -> Any:
    if not isinstance(value, list):
        return value
    return [str(link) if type(link) is int else link for link in value]


Corner = Annotated[list[float], Field(min_length=2, max_length=2)]
AreaOrCorners = Annotated[str | list[Corner] | None, BeforeValidator(_name_or_corners)]
LinkIds = Annotated[list[str], BeforeValidator(_link_ids), Field(min_length=1)]


class Area(SettingsSection):
    """A part of the city, which has its own figures and which other settings name."""

    name: str = about("What it is called.", ..., min_length=1)
    outline: Annotated[list[Corner] | str, BeforeValidator(_outline)] = about(
        "Its corners as [x, y] or [longitude, latitude], or a GeoJSON file with its polygon.", ...
    )


class Ban(Spell):
    """Trucks enter none of these links during this time. With neither links nor an area, it holds everywhere."""

    name: str | None = about("What reports call it.")
    truck_types: list[str] | None = about("The fleet's types that it applies to; by default all.", min_length=1)
    links: LinkIds | None = about("The ids of its links.")
    area: AreaOrCorners = about("Or one of the [[areas]], or a polygon's corners: every link with an end inside it.")
    stopping: bool = about("Whether trucks that are there already may still serve and wait.", True)

    @model_validator(mode="after")
    def _one_extent(self) -> Self:
        if self.links is not None and self.area is not None:
            raise ValueError("has both links and an area. Keep one, or write two bans.")
        return self


class Closure(Spell):
    """Links that are closed to everyone: for whole periods, unless there are queues."""

    links: LinkIds = about("The ids of its links.", ...)


class Charge(SettingsSection):
    """What trucks pay in an area or on some links. With neither, it holds everywhere."""

    name: str | None = about("What reports call it.")
    area: AreaOrCorners = about("One of the [[areas]], or a polygon's corners.")
    links: LinkIds | None = about("Or the ids of its links, each of which counts as an entry.")
    per_entry: Amount = about("For each time that a truck drives in, in the unit of the fleet's costs.", 0.0)
    per_km: Amount = about("For each kilometre there.", 0.0)
    start: Clock | None = about("When it starts, each day; by default it always holds.")
    end: Clock | None = about("When it ends. It may be after midnight.")
    truck_types: list[str] | None = about("The fleet's types that pay it; by default all.", min_length=1)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.links is not None and self.area is not None:
            raise ValueError("has both links and an area. Keep one, or write two charges.")
        if not {"per_entry", "per_km"} & self.model_fields_set:
            raise ValueError("has no amount. Give per_entry, per_km or both.")
        if self.per_entry and self.links is None and self.area is None:
            raise ValueError("has per_entry, but nothing to enter. Give it an area or links.")
        if (self.start is None) != (self.end is None):
            raise ValueError("has only one of start and end. Give both, or neither for the whole day.")
        if self._hours is not None:
            check_order(self._hours)
        return self

    @property
    def _hours(self) -> Spell | None:
        has_hours = self.start is not None and self.end is not None
        return Spell.model_construct(start=self.start, end=self.end) if has_hours else None

    @property
    def span(self) -> str:
        """`from 08:00 to 09:00`, or nothing."""
        return self._hours.span if self._hours else ""

    @property
    def last_minute(self) -> float:
        """The end, in minutes after the midnight before the start."""
        return self._hours.last_minute if self._hours else DAY
