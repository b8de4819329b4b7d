"""Values at even steps. Instants are whole seconds from 1970 in UTC, and offsets are seconds east."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone
from typing import Self

import numpy as np
import pandas as pd

from sunfirm.core.arrays import Floats, Ints

HOUR = 3600
DAY = 24 * HOUR
NOMINAL_YEAR = 2019
"""Labels a typical year, and numbers that come without dates."""
NOMINAL_LEAP_YEAR = 2020

_EPOCH = datetime(1970, 1, 1)


def to_clock(instant: int, offset: int = 0) -> datetime:
    return _EPOCH + timedelta(seconds=int(instant) + offset)


def from_clock(clock: datetime, offset: int = 0) -> int:
    return round((clock - _EPOCH).total_seconds()) - offset


def new_year(year: int, offset: int = 0) -> int:
    return from_clock(datetime(year, 1, 1), offset)


def add_years(instant: int, years: int, offset: int) -> int:
    """The same date and time in another year; 28 February stands in for the 29th."""
    clock = to_clock(instant, offset)
    try:
        return from_clock(clock.replace(year=clock.year + years), offset)
    except ValueError:
        return from_clock(clock.replace(year=clock.year + years, day=28), offset)


def show(instant: int, offset: int | None = 0) -> str:
    return f"{to_clock(instant, offset or 0):%Y-%m-%d %H:%M}"


def show_offset(offset: int) -> str:
    return str(timezone(timedelta(seconds=offset)))


def split_dates(days: Ints) -> tuple[Ints, Ints, Ints]:
    """Year, month and day of days from 1970."""
    dates = days.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    count = months.astype(np.int64)
    return count // 12 + 1970, count % 12 + 1, (dates - months).astype(np.int64) + 1


def join_dates(year: Ints | int, month: Ints, day: Ints | int) -> Ints:
    """Days from 1970. A day beyond its month's end runs on into the next."""
    months = np.asarray((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days: Ints = months.astype("datetime64[D]").astype(np.int64) + day - 1
    return days


@dataclass(frozen=True, kw_only=True)
class Axis:
    """Even steps on a clock that never changes."""

    start: int
    step: int
    count: int
    offset: int

    @classmethod
    def of(cls, time: pd.DatetimeIndex, step_hours: float) -> Self:
        offset = round((time[0].utcoffset() or timedelta()).total_seconds())
        return cls(
            start=round(time[0].timestamp()), step=round(step_hours * HOUR), count=len(time), offset=offset
        )

    @property
    def end(self) -> int:
        return self.start + self.step * self.count

    def instants(self) -> Ints:
        return self.start + self.step * np.arange(self.count, dtype=np.int64)

    def index(self) -> pd.DatetimeIndex:
        utc = pd.DatetimeIndex(self.instants().astype("datetime64[s]"), tz="UTC").as_unit("ns")
        return utc.tz_convert(timezone(timedelta(seconds=self.offset)))

    def year_edges(self) -> list[int]:
        """The start, each anniversary of it, and the end."""
        edges = [self.start]
        while edges[-1] < self.end:
            edges.append(min(add_years(self.start, len(edges), self.offset), self.end))
        return edges

    @property
    def whole_years(self) -> int:
        """The number of years, or 0 if a part of one is left over."""
        years = len(self.year_edges()) - 1
        return years if add_years(self.start, years, self.offset) == self.end else 0

    @property
    def years(self) -> float:
        """Whole years count as one each, leap or not; the rest counts by its hours over 8760."""
        edges = self.year_edges()
        return float(self.whole_years or len(edges) - 2 + (edges[-1] - edges[-2]) / (365 * DAY))


def show_steps(axis: Axis, zoned: bool = True) -> str:
    zone = f" {show_offset(axis.offset)}" if zoned else ""
    return f"{axis.count:,} steps of {axis.step / 60:g} minutes from {show(axis.start, axis.offset)}{zone}"


@dataclass(frozen=True, kw_only=True)
class Series:
    """Each value is the mean over its step, or NaN where it is missing."""

    start: int
    step: int
    values: Floats
    offset: int | None
    """Of the file's standard time. None if unknown: `start` is then on the site's clock."""
    nominal: bool = False
    """The year is only a label."""

    @property
    def end(self) -> int:
        return self.start + self.step * len(self.values)

    @property
    def axis(self) -> Axis:
        return Axis(start=self.start, step=self.step, count=len(self.values), offset=self.offset or 0)

    def pinned(self, offset: int) -> Self:
        """With an unknown zone taken to be this one."""
        return self if self.offset is not None else replace(self, start=self.start - offset, offset=offset)

    def cut(self, start: int, end: int) -> Self:
        """The steps that touch this period, NaN beyond the series."""
        first, last = (start - self.start) // self.step, -((self.start - end) // self.step)
        index = np.arange(first, last)
        inside = (index >= 0) & (index < len(self.values))
        values = np.where(inside, self.values[np.where(inside, index, 0)], np.nan)
        return replace(self, start=self.start + first * self.step, values=values)


def year_step(count: int) -> tuple[int, int] | None:
    """The step and the nominal year of so many values without dates, if they make a year."""
    for year, days in ((NOMINAL_YEAR, 365), (NOMINAL_LEAP_YEAR, 366)):
        if count % days == 0 and count // days in (24, 48, 96, 144, 288, 1440):
            return DAY * days // count, year
    return None
