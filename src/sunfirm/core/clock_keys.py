"""Keys that name time zones, and times of day, week and year."""

import re
from datetime import timedelta, timezone, tzinfo
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from sunfirm.core.keys import Count, NonNegative, Number, Section

_OFFSET = re.compile(r"(?:UTC|GMT)?\s*(?:([+-])(\d\d?)(?::?([0-5]\d)|(\.\d+))?)?", re.IGNORECASE)
_EUROPEAN = {"WET": "Europe/Lisbon", "CET": "Europe/Brussels", "EET": "Europe/Athens"}


def parse_zone(name: str) -> tzinfo:
    """`Europe/Rome`, `CET/CEST`, `UTC` or `UTC+5:30`. Raises ValueError for anything else."""
    name = name.strip()
    if name and (match := _OFFSET.fullmatch(name)):
        hours = int(match[2] or 0) + int(match[3] or 0) / 60 + float(match[4] or 0)
        if hours <= 14:
            return timezone(timedelta(minutes=round(60 * hours) * (-1 if match[1] == "-" else 1)))
    try:
        return ZoneInfo(_EUROPEAN.get(name.upper().split("/")[0], name))
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f"{name!r} is not a time zone; write one like Europe/Rome or UTC+1") from None


WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def _check_quarter(hour: float) -> float:
    if not 0 <= hour <= 24 or hour % 0.25:
        raise ValueError(f"must be from 0 to 24 in quarters of an hour, such as 17.5, not {hour:g}")
    return hour


def _name_days(days: Any) -> Any:
    groups = {"weekdays": WEEKDAYS[:5], "weekend": WEEKDAYS[5:]}
    names = [str(day).lower() for day in (days if isinstance(days, list | tuple) else [days])]
    return [day for name in names for day in groups.get(name, [name])]


Hour = Annotated[Number, AfterValidator(_check_quarter)]


Day = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


class TimeWindow(Section):
    """Hours, days and months on the local clock."""

    from_hour: Hour = 0.0
    """Start on the local clock."""
    to_hour: Hour = 24.0
    """End on the local clock; before `from_hour` for a period that runs through midnight."""
    days: Annotated[tuple[Day, ...], BeforeValidator(_name_days), Field(min_length=1)] | None = None
    """`weekdays`, `weekend` or a list such as `[sat, sun]`. Left out, every day."""
    months: Annotated[tuple[Annotated[Count, Field(le=12)], ...], Field(min_length=1)] | None = None
    """A list such as `[6, 7, 8]`. Left out, all year."""

    @model_validator(mode="after")
    def _check_hours(self) -> Self:
        if self.to_hour - self.from_hour in (0, -24):
            raise ValueError("from_hour and to_hour leave no time between them")
        return self


class TariffPeriod(TimeWindow):
    """A price and the times at which it holds."""

    per_mwh: Number
    """The price."""


class SchedulePeriod(TimeWindow):
    """A power and the times at which it holds."""

    mw: NonNegative
    """The power."""


def _check_zone(name: str) -> str:
    parse_zone(name)
    return name


Zone = Annotated[str, AfterValidator(_check_zone)]
