"""Lays windows of hours, weekdays and months on time: for tariffs, schedules and floors."""

from collections.abc import Sequence
from datetime import tzinfo

import numpy as np
import pandas as pd

from sunfirm.core.arrays import Bools
from sunfirm.core.clock_keys import WEEKDAYS, TimeWindow
from sunfirm.site.files.log import Log
from sunfirm.site.files.timing.axis import Axis, Series

_QUARTER_HOUR = 900


def _quarter_hours(start: int, end: int, zone: tzinfo) -> tuple[int, pd.DatetimeIndex]:
    """The first instant, and each quarter hour as the local clock shows it."""
    start -= start % _QUARTER_HOUR
    axis = Axis(start=start, step=_QUARTER_HOUR, count=-((start - end) // _QUARTER_HOUR), offset=0)
    return start, axis.index().tz_convert(zone).tz_localize(None)


def _fits(window: TimeWindow, clock: pd.DatetimeIndex) -> Bools:
    """Day and month are those of the time itself, also after midnight."""
    hour = clock.hour.to_numpy() + clock.minute.to_numpy() / 60
    after, before = hour >= window.from_hour, hour < window.to_hour
    fits = after & before if window.from_hour < window.to_hour else after | before
    fits &= np.isin(clock.day_of_week, [WEEKDAYS.index(day) for day in window.days or WEEKDAYS])
    return np.asarray(fits & np.isin(clock.month, window.months or range(1, 13)))


def window_series(window: TimeWindow, start: int, end: int, zone: tzinfo) -> Series:
    """By quarter hours: 1 inside the window, and 0 outside."""
    start, clock = _quarter_hours(start, end, zone)
    return Series(start=start, step=_QUARTER_HOUR, values=_fits(window, clock).astype(float), offset=0)


def periods_series(
    periods: Sequence[TimeWindow], value_key: str, start: int, end: int, zone: tzinfo, log: Log
) -> Series:
    """By quarter hours: the `value_key` of the first period that fits."""
    start, clock = _quarter_hours(start, end, zone)
    values = np.full(len(clock), np.nan)
    for number, period in enumerate(periods):
        fits = _fits(period, clock)
        if fits.any() and not np.isnan(values[fits]).any():
            log.warn(
                f"period [{number}] never holds, since earlier ones cover all of its times; put it first"
            )
        values[fits & np.isnan(values)] = getattr(period, value_key)
    if np.isnan(values).any():
        raise log.error(
            f"no period covers {clock[int(np.isnan(values).argmax())]:%A %d %B at %H:%M}; "
            f"end the list with one that has only {value_key}"
        )
    log.note(f"hours are read on the clock of {zone}")
    return Series(start=start, step=_QUARTER_HOUR, values=values, offset=0)
