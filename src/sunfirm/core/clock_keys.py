"""Keys that name time zones, and times of day, week and year."""

import re
from collections.abc import Iterator, Sequence
from datetime import timedelta, timezone, tzinfo
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from sunfirm.core.keys import Count, NonNegative, Number, Section, as_written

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


_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_DAY_GROUPS = {"weekdays": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun"}
_CLOCK_TIME = re.compile(r"([0-9]{1,2}):([0-5][0-9])(?::00)?")
_RANGE_MARK = re.compile(r"\s*[-\N{EN DASH}\N{EM DASH}]\s*|\s+to\s+")


def _from_clock_time(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if time := _CLOCK_TIME.fullmatch(value.strip()):
        if int(time[2]) % 15 or (hour := int(time[1]) + int(time[2]) / 60) > 24:
            raise ValueError(f"must be from 00:00 to 24:00 in quarters of an hour, not {value}")
        return hour
    if len(ends := _RANGE_MARK.split(value.strip())) == 2 and all(end[:1].isdigit() for end in ends):
        raise ValueError(f"takes one time; write from_hour: {ends[0]:.8} and to_hour: {ends[1]:.8}")
    raise ValueError(f"must be a time such as 18 or 18:30, not {as_written(value)}")


def _check_quarter(hour: float) -> float:
    if not 0 <= hour <= 24 or hour % 0.25:
        raise ValueError(f"must be from 0 to 24 in quarters of an hour, such as 17.5 or 17:30, not {hour:g}")
    return hour


def _places_in(text: str, names: Sequence[str], numbered: bool, advice: str) -> Iterator[int]:
    """From 0, of `Jun, Aug` or `Nov-Feb`. A range includes both ends, and may run past the last name."""

    def place_of(word: str) -> int:
        for place, name in enumerate(names):
            is_number = numbered and word.removeprefix("0") == str(place + 1)
            if is_number or (len(word) >= 3 and name.startswith(word)):
                return place
        raise ValueError(f"{as_written(text)} is not understood; {advice}")

    for part in map(str.strip, text.lower().split(",")):
        first, *last = map(place_of, _RANGE_MARK.split(_DAY_GROUPS.get(part, part), maxsplit=1))
        length = (last[0] - first) % len(names) + 1 if last else 1
        yield from ((first + step) % len(names) for step in range(length))


def _name_days(days: Any) -> Any:
    """Numbers are refused, since the week begins on different days in different places."""
    advice = "write days such as Mon-Fri, Sat, weekdays or weekend"
    items = days if isinstance(days, list | tuple) else [days]
    if odd := [item for item in items if not isinstance(item, str)]:
        raise ValueError(f"{as_written(odd[0])} is not a day; {advice}")
    return [WEEKDAYS[place] for item in items for place in _places_in(item, _DAY_NAMES, False, advice)]


def _number_months(months: Any) -> Any:
    advice = "write months such as 6, 6-8 or Nov-Feb"
    numbers = []
    for item in months if isinstance(months, list | tuple) else [months]:
        is_text = isinstance(item, str)
        numbers += (
            [place + 1 for place in _places_in(item, _MONTH_NAMES, True, advice)] if is_text else [item]
        )
    return numbers


def _number_month(month: Any) -> Any:
    if not isinstance(month, str):
        return month
    number, *more = _number_months(month)
    if more:
        raise ValueError(f"takes one month, such as 6 or Jun, not {as_written(month)}")
    return number


Hour = Annotated[Number, AfterValidator(_check_quarter), BeforeValidator(_from_clock_time)]
Month = Annotated[Count, Field(le=12), BeforeValidator(_number_month)]


Day = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


class TimeWindow(Section):
    """Hours, days and months on the local clock."""

    from_hour: Hour = 0.0
    """Start on the local clock, such as `18` or `18:30`."""
    to_hour: Hour = 24.0
    """End on the local clock; before `from_hour` for a period that runs through midnight."""
    days: Annotated[tuple[Day, ...], BeforeValidator(_name_days), Field(min_length=1)] | None = None
    """Such as `Mon-Fri`, `Sat, Sun`, `weekdays` or `weekend`. Left out, every day."""
    months: Annotated[tuple[Month, ...], BeforeValidator(_number_months), Field(min_length=1)] | None = None
    """Such as `6-8`, `Nov-Feb` or `3, 9`; a range includes both ends. Left out, all year."""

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
