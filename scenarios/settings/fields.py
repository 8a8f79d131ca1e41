"""What the sections of a scenario file are made of."""

from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, model_validator

from ...sim.clock import format_clock
from ..reading.clock import DAY, end_after, parse_clock


def _write_clock(minutes: float) -> str:
    whole, seconds = divmod(round(minutes * 60), 60)
    return format_clock(whole) + (f":{seconds:02d}" if seconds else "")


Clock = Annotated[float, BeforeValidator(parse_clock), PlainSerializer(_write_clock)]
Amount = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]
Seconds = Annotated[float, Field(ge=0, le=3600)]


def about(description: str, default: Any = None, **limits: Any) -> Any:
    """A setting, with its default."""
    return Field(default=default, description=description, **limits)


class SettingsSection(BaseModel):
    """A table of the TOML file."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class Spell(SettingsSection):
    """Some hours of each day."""

    start: Clock = about("When it starts, each day.", ...)
    end: Clock = about("When it ends. It may be after midnight.", ...)

    @model_validator(mode="after")
    def _ends_after_start(self) -> Self:
        check_order(self)
        return self

    @property
    def span(self) -> str:
        """`from 08:00 to 09:00`"""
        return f"from {format_clock(self.start)} to {format_clock(self.end)}"

    @property
    def last_minute(self) -> float:
        """The end, in minutes after the midnight before the start."""
        return end_after(self.start, self.end) or self.end


def check_order(spell: Spell) -> None:
    """Raises ValueError unless it ends after it starts."""
    if spell.end == spell.start or end_after(spell.start, spell.end) is None:
        raise ValueError(
            f"{spell.span} ends before it starts. For the next day, write {format_clock(spell.end + DAY)}."
        )
