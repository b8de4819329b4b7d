"""Lay a series on an axis: by its own dates where they cover it, else by date and time in another year."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from sunfirm.core.arrays import Floats
from sunfirm.site.files.log import Log
from sunfirm.site.files.timing.axis import (
    DAY,
    HOUR,
    Axis,
    Series,
    add_years,
    join_dates,
    new_year,
    show,
    split_dates,
    to_clock,
)
from sunfirm.site.files.timing.steps import long_gap


def resample(series: Series, axis: Axis) -> Floats:
    """The mean over each of the axis's steps, which keeps energy. The series must cover the axis."""
    part = series.cut(axis.start, axis.end)
    if part.start == axis.start and axis.step % part.step == 0:
        return np.asarray(part.values.reshape(axis.count, -1).mean(axis=1))
    edges = axis.start - part.start + axis.step * np.arange(axis.count + 1)
    first, last = edges[:-1] // part.step, (edges[1:] - 1) // part.step
    total = np.concatenate([[0.0], np.cumsum(part.values * part.step)])
    means = np.diff(np.interp(edges, part.step * np.arange(len(total)), total)) / axis.step
    # Differences of a running sum carry its rounding, which must not turn a zero negative.
    return np.where(first == last, part.values[first], means.clip(part.values.min(), part.values.max()))


def _by_date(series: Series, axis: Axis) -> Series:
    """Up to a year of values, moved to the axis's year. The year is a ring: its end meets its start."""
    cells = series.cut(axis.start, axis.end).axis
    days, seconds = np.divmod(cells.instants() + axis.offset, DAY)
    _, month, day = split_dates(days)
    first_year = to_clock(series.start, axis.offset).year
    in_years = []
    for year in (first_year, first_year + 1):
        last_of_month = join_dates(year, month + 1, 0)
        in_years.append(np.minimum(join_dates(year, month, day), last_of_month) * DAY + seconds - axis.offset)
    index = (np.where(in_years[0] >= series.start, *in_years) - series.start) // series.step
    values = np.where(index < len(series.values), series.values[index % len(series.values)], np.nan)
    return replace(series, start=cells.start, values=values)


def _has_leap_day(start: int, end: int, offset: int) -> bool:
    _, month, day = split_dates((np.arange(start + DAY // 2, end, DAY) + offset) // DAY)
    return bool(((month == 2) & (day == 29)).any())


def in_year(series: Series, year: int, log: Log) -> Series:
    """A series whose year is only a label, with the dates and so the weekdays of this year."""
    offset = series.offset or 0
    shift = year - to_clock(series.start + min(DAY, series.end - series.start - 1), offset).year
    start, end = (add_years(edge, shift, offset) for edge in (series.start, series.end))
    if end - start < series.end - series.start:
        raise log.error(f"{log.key('year')}: the series has a 29 February, but {year} is not a leap year")
    axis = Axis(start=start, step=series.step, count=(end - start) // series.step, offset=offset)
    values = series.values
    if axis.count > len(values):
        log.warn(f"has no 29 February, so 28 February is used twice in {year}")
        values = _by_date(series, axis).values
    return replace(series, start=start, values=values, nominal=False)


def split_years(series: Series) -> list[Series]:
    return [series.cut(start, end) for start, end in pairwise(series.axis.year_edges())]


def lay(pieces: list[Series], axis: Axis, log: Log) -> Floats:
    """Each year of the axis takes the next piece, round and round. A lone piece may also cover it whole."""
    if len(pieces) == 1 and pieces[0].start <= axis.start and pieces[0].end >= axis.end:
        return resample(pieces[0], axis)
    parts = []
    for number, (start, end) in enumerate(pairwise(axis.year_edges())):
        piece = pieces[number % len(pieces)]
        year = replace(axis, start=start, count=(end - start) // axis.step)
        if not (piece.start <= start and piece.end >= end):
            has = _has_leap_day(piece.start, piece.end, axis.offset)
            needs = _has_leap_day(start, end, axis.offset)
            if needs and not has:
                log.note("has no 29 February, so 28 February is used twice in a leap year")
            elif has and not needs and year.whole_years:
                log.note("its 29 February is left out of a year that has none")
            piece = _by_date(piece, year)
        if np.isnan(piece.cut(start, end).values).any():
            held = pieces[number % len(pieces)]
            raise log.error(
                f"runs from {show(held.start, axis.offset)} to {show(held.end, axis.offset)}, which does not "
                f"cover the dates from {show(start, axis.offset)} to {show(end, axis.offset)}"
            )
        parts.append(resample(piece, year))
    return np.concatenate(parts)


def _trimmed(series: Series) -> Series:
    present = np.flatnonzero(~np.isnan(series.values))
    return series.cut(
        series.start + int(present[0]) * series.step, series.start + int(present[-1] + 1) * series.step
    )


def _shortfall(series: Series, start: int, end: int) -> int:
    return max(series.start - start, end - series.end, 0)


def whole_years(series: Series, offset: int, max_gap_hours: float) -> dict[int, Series]:
    """The calendar years that the series holds; failing that, its first twelve months."""
    if series.axis.whole_years == 1:
        return {to_clock((series.start + series.end) // 2, offset).year: series}
    held, slack = _trimmed(series), min(max_gap_hours * HOUR, 31 * DAY)
    years = {}
    for year in range(to_clock(held.start).year, to_clock(held.end).year + 1):
        periods = [(new_year(year, zone), new_year(year + 1, zone)) for zone in (offset, series.offset or 0)]
        start, end = min(periods, key=lambda period: _shortfall(held, *period))
        if _shortfall(held, start, end) <= slack:
            years[year] = series.cut(start, end)
    end = add_years(held.start, 1, offset)
    if not years and _shortfall(held, held.start, end) <= slack:
        years[to_clock(held.start + 182 * DAY, offset).year] = series.cut(held.start, end)
    return years


def stated_year(series: Series, year: int, max_gap_hours: float, log: Log) -> Series:
    """The part that the key `year` asks for."""
    years = whole_years(series, series.offset or 0, max_gap_hours)
    if year in years:
        return years[year]
    if {to_clock(edge, series.offset or 0).year for edge in (series.start, series.end - 1)} == {year}:
        return series
    held = ", ".join(map(str, years)) or "none"
    raise log.error(f"{log.key('year')}: {year} is not among the file's whole years ({held})")


def choose_period(
    series: Series, axis: Axis, nominal: bool, year: int | None, max_gap_hours: float, log: Log
) -> Series:
    """The part of a load or price to use. `nominal` says that the axis's year is only a label."""
    held = _trimmed(series)
    years = whole_years(series, axis.offset, max_gap_hours)
    # A single year wraps round instead of being padded, so that none of it is lost.
    slack = 0 if series.axis.whole_years == 1 else min(max_gap_hours * HOUR, DAY)
    if year is None and not (nominal and years) and _shortfall(held, axis.start, axis.end) <= slack:
        return series.cut(axis.start, axis.end)
    axis_year = to_clock(axis.start + min(182 * DAY, (axis.end - axis.start) // 2), axis.offset).year
    if year is None and years:
        sound = [number for number, part in years.items() if not long_gap(part, max_gap_hours)]
        year = axis_year if axis_year in years and not nominal else max(sound or years)
        if len(years) > 1:
            tell = log.note if year == axis_year and not nominal else log.warn
            tell(
                f"holds the years {min(years)} to {max(years)}; {year} is used, "
                f"unless you set {log.key('year')}"
            )
    if year in years:
        return years[year]
    end = min(axis.end, add_years(axis.start, 1, axis.offset))
    candidates = [year] if year else range(to_clock(held.start).year - 1, to_clock(held.end).year + 2)
    periods = [
        (
            add_years(axis.start, number - axis_year, axis.offset),
            add_years(end, number - axis_year, axis.offset),
        )
        for number in candidates
    ]
    start, end = min(reversed(periods), key=lambda period: _shortfall(held, *period))
    if _shortfall(held, start, end) > max_gap_hours * HOUR or end <= start:
        raise log.error(
            f"has values from {show(held.start, axis.offset)} to {show(held.end, axis.offset)}, but the "
            f"site's weather or profiles need them from {show(start, axis.offset)} to "
            f"{show(end, axis.offset)}" + (f" ({log.key('year')})" if year else "")
        )
    return series.cut(start, end)


def follow_dates(axis: Axis, part: Series) -> Axis:
    """The axis, moved to the year of this part of the load or price."""
    if part.start <= axis.start and part.end >= axis.end:
        return axis
    if axis.whole_years and part.axis.whole_years:
        start = nearest_midnight(part.start, axis.offset)
        end = add_years(start, axis.whole_years, axis.offset)
    else:
        shift = to_clock(part.start, axis.offset).year - to_clock(axis.start, axis.offset).year
        shift += add_years(axis.start, shift, axis.offset) < part.start - DAY
        start, end = add_years(axis.start, shift, axis.offset), add_years(axis.end, shift, axis.offset)
    return replace(axis, start=start, count=max((end - start) // axis.step, 1))


def nearest_midnight(instant: int, offset: int) -> int:
    """New Year if it is within a day, since that is where a year in another zone begins."""
    year = new_year(to_clock(instant + DAY, offset).year, offset)
    return year if abs(instant - year) < DAY else (instant + offset + DAY // 2) // DAY * DAY - offset
