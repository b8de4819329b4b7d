"""Read a table's dates and times as the file's clock shows them."""

import re
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from sunfirm.core.arrays import Bools, Floats, Ints
from sunfirm.core.series_keys import TableKeys, stated_keys
from sunfirm.site.files.log import FIRST_YEAR, LAST_YEAR, Log, quote
from sunfirm.site.files.tables.cells import words_of
from sunfirm.site.files.tables.day_rows import STEPS_IN_A_DAY
from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.tables.numbers import read_numbers
from sunfirm.site.files.tables.titles import marks_in_titles
from sunfirm.site.files.timing.axis import DAY, HOUR, NOMINAL_LEAP_YEAR, NOMINAL_YEAR, join_dates, split_dates
from sunfirm.site.files.timing.date_text import (
    Dates,
    month_of_name,
    offset_of_text,
    read_date_numbers,
    read_date_text,
    refuse_cells,
    seconds_of_clock,
)
from sunfirm.site.files.timing.time_columns import (
    CLOCK_CELL,
    CLOCK_ROLES,
    counter_of_steps,
    end_named_in,
    find_time_columns,
    time_headed,
)


@dataclass(frozen=True, kw_only=True)
class Timestamps:
    """One for each row, in the file's order."""

    clock: Ints
    """Seconds from 1970 on the file's clock."""
    offsets: Floats
    """Seconds east of UTC where the timestamp says, else NaN."""
    lines: Ints
    days: Ints
    """The date in the row, which differs from the clock's at hours 24 and 25."""
    extra_hours: Ints
    """1 or -1 on a day whose steps are numbered through 25 or 23 hours, and else 0."""
    columns: tuple[int, ...] = ()
    header: str = ""
    marks: str | None = None
    """`start` or `end` of the step, where the file says which."""
    counted: bool = False
    """The hours run from 1 to 24, so that each names the hour which ends then."""
    spans: bool = False
    """Each row names a whole step, by a range or a number, and `clock` is its start."""
    nominal: bool = False

    def take(self, rows: Ints | Bools | slice) -> Self:
        arrays = ("clock", "offsets", "lines", "days", "extra_hours")
        return replace(self, **{name: getattr(self, name)[rows] for name in arrays})

    @property
    def descending(self) -> bool:
        return bool(np.sign(np.diff(self.clock)).sum() < 0)

    @property
    def usual_step(self) -> int:
        steps, counts = np.unique(np.diff(np.unique(self.clock)), return_counts=True)
        return int(steps[counts.argmax()]) if len(steps) else HOUR


@dataclass(frozen=True)
class _TimeOfDay:
    seconds: Floats
    columns: list[int]
    starts: bool = False
    """Surely the start of each step."""
    ends: Floats | None = None
    """For steps that are numbered: the seconds from the start of the day to each one's end."""


def run_as_ends(files: list[Timestamps]) -> bool:
    """Whether the timestamps begin one step after a midnight and stop at a midnight."""
    first, last = min(part.clock.min() for part in files), max(part.clock.max() for part in files)
    step = files[0].usual_step
    return bool(step < DAY and first % DAY == step and last % DAY == 0)


def _read_part(table: FileTable, index: int, name: str, low: int, high: int, log: Log) -> Floats:
    values = read_numbers(table, index, log)
    whole = True if name in ("hour", "minute") else values % 1 == 0
    refuse_cells(~((values >= low) & (values <= high) & whole), table, index, f"a valid {name}", log)
    return values


def _read_date_parts(table: FileTable, roles: dict[str, int], log: Log) -> Dates:
    by_month = "month" in roles and "day" in roles
    day_column = roles["day"] if by_month else roles.get("day_of_year", roles.get("day", 0))
    day = _read_part(table, day_column, "day", 1, 31 if by_month else 366, log).astype(np.int64)
    month, year = np.ones_like(day), np.zeros_like(day)
    if by_month and table.kinds[roles["month"]] == "text":
        cells = table.column(roles["month"])
        month_of = {cell: month_of_name(cell) for cell in set(cells)}
        month = np.array([month_of[cell] for cell in cells], dtype=np.int64)
        refuse_cells(month == 0, table, roles["month"], "a month", log)
    elif by_month:
        month = _read_part(table, roles["month"], "month", 1, 12, log).astype(np.int64)
    if "year" in roles:
        year = _read_part(table, roles["year"], "year", 0, 9999, log).astype(np.int64)
    nominal = bool(((year < FIRST_YEAR) | (year > LAST_YEAR)).any())
    if nominal:
        has_leap_day = (((month == 2) & (day == 29)) | (day == 366)).any()
        year = np.full_like(month, NOMINAL_LEAP_YEAR if has_leap_day else NOMINAL_YEAR)
    days = join_dates(year, month, day)
    runs_over = split_dates(days)[1] != month if by_month else split_dates(days)[0] != year
    refuse_cells(runs_over, table, day_column, f"a day of its {'month' if by_month else 'year'}", log)
    return Dates(days, np.zeros(len(days)), np.full(len(days), np.nan), nominal)


def _counts_days_of_year(table: FileTable, roles: dict[str, int], needed: bool, log: Log) -> bool:
    """A day without a month may also be a weekday, or merely number the days of a bare column."""
    if "day" not in roles or not roles.keys() & set(CLOCK_ROLES):
        return False
    day = np.nan_to_num(read_numbers(table, roles["day"], log))
    rises = ((np.diff(day) >= 0) | (day[:-1] >= 365)).all() and day.min() >= 1
    return bool(rises and (needed or day.max() >= 365 or roles.keys() & {"year", "time"}))


def _read_dates(table: FileTable, roles: dict[str, int], needed: bool, log: Log) -> tuple[Dates, int] | None:
    """The dates, and the column whose header speaks for them."""
    if "date" in roles:
        index = roles["date"]
        serial = read_date_numbers(table, index, log) if table.kinds[index] == "number" else None
        return serial or read_date_text(table, index, log), index
    if "month" in roles and "day" in roles:
        return _read_date_parts(table, roles, log), roles["day"]
    for index in _numeric_time_columns(table)[:1]:
        if serial := read_date_numbers(table, index, log):
            return serial, index
    if "day_of_year" in roles or _counts_days_of_year(table, roles, needed, log):
        return _read_date_parts(table, roles, log), roles.get("day_of_year", roles.get("day", 0))
    headed = time_headed(table)
    for index, cells in enumerate(table.sample):
        timelike = index in headed or all(re.search(r"\d:\d\d", cell) for cell in cells)
        if timelike and table.kinds[index] == "text":
            read_date_text(table, index, log)  # refuses it, naming the row
    return None


def _numeric_time_columns(table: FileTable) -> list[int]:
    return [
        index
        for index in time_headed(table)
        if table.kinds[index] == "number" and len(words_of(re.split(r"[\[(]", table.header[index])[0])) <= 2
    ]


def _read_clock(table: FileTable, index: int, may_be_fraction: bool, log: Log) -> _TimeOfDay:
    """From times, ranges, hours, numbers such as 1330, or a spreadsheet's fractions of a day."""
    if table.kinds[index] == "number":
        values = _read_part(table, index, "hour", 0, 2400, log)
        if np.median(values) >= 100 and (values % 100 < 60).all():
            return _TimeOfDay(values // 100 * HOUR + values % 100 * 60, [index])
        refuse_cells(values > (25 if values.min() >= 1 else 24), table, index, "a valid hour", log)
        if may_be_fraction and values.max() <= 1:
            return _TimeOfDay(values * DAY, [index])
        return _TimeOfDay(values * HOUR, [index], ends=values * HOUR if values.min() >= 1 else None)
    cells = table.column(index)
    matches = {cell: CLOCK_CELL.fullmatch(cell[:100]) for cell in set(cells)}
    seconds_of = {
        cell: int(match["hour"]) * HOUR if match["hour"] else seconds_of_clock(match["start"])
        for cell, match in matches.items()
        if match
    }
    seconds = np.array([seconds_of.get(cell, np.nan) for cell in cells], dtype=float)
    refuse_cells(~(seconds <= DAY + HOUR), table, index, "a time of day", log)
    first = matches[cells[0]]
    numbered = first and first["hour"] and seconds.min() > 0
    return _TimeOfDay(seconds, [index], bool(first and first["end"]), seconds if numbered else None)


def _read_steps_of_day(table: FileTable, index: int, numbers: Floats, days: Ints, log: Log) -> _TimeOfDay:
    """Steps numbered from midnight. Each whole day shows their length, which may change within a file."""
    highest = pd.Series(numbers).groupby(days).max()
    counts = pd.Series(np.nan, highest.index)
    for count in STEPS_IN_A_DAY:
        counts[highest.isin([count * hours // 24 for hours in (23, 24, 25)])] = count
    if len(counts) > 1 and counts.iloc[-1] < counts.iloc[-2]:
        counts.iloc[-1] = np.nan  # a last day that is cut short
    step = DAY / counts.ffill().bfill().reindex(days).to_numpy()
    if not (numbers * step <= DAY + HOUR).all():
        raise log.error(
            f"the column {quote(table.header[index])} counts to {numbers.max():g}, but a day has 24, 48, 96, "
            f"144 or 288 steps; name the columns of the time in {log.key('time_columns')}"
        )
    return _TimeOfDay((numbers - 1) * step, [index], starts=True, ends=numbers * step)


def _read_time_of_day(table: FileTable, roles: dict[str, int], days: Ints, log: Log) -> _TimeOfDay | None:
    index = roles.get("time", roles.get("hour"))
    clock = None if index is None else _read_clock(table, index, "time" in roles, log)
    if clock and "minute" in roles and not (clock.seconds % HOUR).any():
        minutes = _read_part(table, roles["minute"], "minute", 0, 60, log)
        return _TimeOfDay(clock.seconds + 60 * minutes, [*clock.columns, roles["minute"]])
    if "interval" not in roles or (clock and (clock.seconds % HOUR).any()):
        return clock
    if clock and len(np.unique(days * DAY + clock.seconds)) > 0.6 * len(days):
        return clock  # the hours alone tell the rows apart
    numbers = _read_part(table, roles["interval"], "interval", 0, 300, log)
    numbers = numbers + 1 if numbers.min() == 0 else numbers
    if clock is None or numbers.max() > 12:
        return _read_steps_of_day(table, roles["interval"], numbers, days, log)
    step = HOUR / numbers.max()
    from_one = clock.seconds.max() >= DAY or end_named_in(table.header[clock.columns[0]]) == "end"
    starts = clock.seconds - (HOUR if from_one else 0) + (numbers - 1) * step
    return _TimeOfDay(starts, [*clock.columns, roles["interval"]], starts=True, ends=starts + step)


def _extra_hours(days: Ints, ends: Floats | None) -> Ints:
    """Markets number the steps of a day on which the clock changes straight through, with none left out."""
    if ends is None:
        return np.zeros_like(days)
    by_day = pd.Series(ends).groupby(days)
    first, last, count = (by_day.transform(name).to_numpy() for name in ("min", "max", "nunique"))
    hours = np.where(first * count == last, (last - DAY) / HOUR, 0)
    return np.where(np.abs(hours) == 1, hours, 0).astype(np.int64)


def _offsets_in_a_column(table: FileTable) -> Floats | None:
    for index, header in enumerate(table.header):
        if re.fullmatch(r"(?i)time.?zone|tz|utc.?offset", header) and table.kinds[index] == "text":
            cells = table.column(index)
            offset_of = {cell: offset_of_text(cell) for cell in set(cells)}
            if np.isfinite(list(offset_of.values())).all() and offset_of.keys() - {"CET", "EET", "WET"}:
                return np.array([offset_of[cell] for cell in cells], dtype=float)
    return None


def _rounded(clock: Floats) -> Ints:
    """To half minutes, since spreadsheets and loggers drift. A stray row must not land on another's time."""
    rounded = np.round(clock / 30) * 30
    off = np.abs(clock - rounded) > 2
    return np.where(off & np.isin(rounded, rounded[~off]), clock, rounded).astype(np.int64)


def read_timestamps(table: FileTable, log: Log, needed: bool = False) -> Timestamps | None:
    """None for a table with no dates. `needed` says that the caller has no use for such a table."""
    keys = table.keys or TableKeys()
    stated = {str(role): name for role, name in (keys.time_columns or {}).items()}
    roles = find_time_columns(table, stated, log)
    if (found := _read_dates(table, roles, needed or bool(stated), log)) is None:
        if stated:
            raise log.error(f"{log.key('time_columns')} needs date, or month and day, or day_of_year")
        for key in stated_keys(keys, ["from", "to", "date_order"]):
            log.warn(f"{log.key(key)} has no effect, since the file has no dates")
        return None
    dates, date_column = found
    if keys.date_order and not dates.has_order:
        log.warn(f"{log.key('date_order')} has no effect, since its dates can be read in one way only")
    numeric = _numeric_time_columns(table)
    time = _TimeOfDay(dates.seconds, [], dates.intervals)
    if not dates.seconds.any():
        if not roles.keys() & {"time", "hour", "interval"}:
            plain = [
                index for index in numeric if re.match(r"(?i)(time|zeit) ?($|[\[(])", table.header[index])
            ]
            if plain := [index for index in plain if index != date_column]:
                roles["time"] = plain[0]
            elif len(np.unique(dates.days)) < len(dates.days) / 10:
                counter = counter_of_steps(table, log)
                roles |= {} if counter is None else {"interval": counter}
        time = _read_time_of_day(table, roles, dates.days, log) or time
    for role in stated.keys() & set(CLOCK_ROLES):
        if roles.get(role, date_column) not in (date_column, *time.columns):
            log.warn(f"{log.key(f'time_columns.{role}')} has no effect, since other columns give the time")
    header = " ".join(table.header[index] for index in (date_column, *time.columns))
    from_one = time.seconds.min() > 0 and not time.starts
    counted = from_one and (time.seconds.max() == DAY or (time.ends is not None and time.ends.max() > DAY))
    marks = "start" if time.starts else "end" if counted else end_named_in(header)
    in_column = _offsets_in_a_column(table) if np.isnan(dates.offsets).all() else None
    return Timestamps(
        clock=_rounded(dates.days * DAY + time.seconds),
        offsets=dates.offsets if in_column is None else in_column,
        lines=np.array(table.lines, dtype=np.int64),
        days=dates.days,
        extra_hours=_extra_hours(dates.days, time.ends if time.starts or counted else None),
        columns=(date_column, *roles.values(), *numeric),
        header=header,
        marks=marks or marks_in_titles(table.remarks),
        counted=bool(counted),
        spans=time.starts,
        nominal=dates.nominal,
    )


def in_period(clocks: list[Ints], keys: TableKeys, log: Log) -> list[Bools]:
    """For each file, which of its times lie in the days of `from` and `to`."""
    days = [(clock // DAY).astype("datetime64[D]") for clock in clocks]
    first, last = min(own.min() for own in days), max(own.max() for own in days)
    start, end = np.datetime64(keys.first_day or first), np.datetime64(keys.to or last)
    inside = [(own >= start) & (own <= end) for own in days]
    held = f"the file runs from {first} to {last}"
    if not any(rows.any() for rows in inside):
        raise log.error(f"no row lies between {log.key('from')} and {log.key('to')}; {held}")
    for key, is_idle in (("from", start < first), ("to", end > last)):
        if is_idle:
            log.warn(f"{log.key(key)} has no effect, since {held}")
    return inside


def from_mid_step(timestamps: Timestamps, log: Log) -> Timestamps:
    """Timestamps with no zone at half past each hour, as SAM writes them, mark the middle of the hour."""
    zoneless = np.isnan(timestamps.offsets).all() and "utc" not in timestamps.header.lower()
    if not (zoneless and timestamps.usual_step == HOUR and (timestamps.clock % HOUR == HOUR // 2).all()):
        return timestamps
    log.warn("every timestamp is at half past the hour, and is taken as the middle of its step")
    return replace(timestamps, clock=timestamps.clock - HOUR // 2)


def as_one_year(timestamps: Timestamps) -> Timestamps:
    """Relabel a year whose months come from several, or a leap year without its 29 February."""
    days, seconds = np.divmod(timestamps.clock, DAY)
    _, month, day = split_dates(days)
    # Hour 24 of the 28th falls on the 29th.
    has_leap_day = bool(((month == 2) & (day == 29) & (seconds >= HOUR)).any())
    jumps = np.diff(days)
    mixed = np.abs(jumps) > 360
    skips = (jumps == 2) & (month[1:] == 3) & (day[1:] == 1) | (jumps == 1) & (day[:-1] == 29) & (
        month[:-1] == 2
    )
    if not (mixed.any() or (skips.any() and not has_leap_day)):
        return timestamps
    turns = np.concatenate([[0], np.cumsum((month[:-1] == 12) & (month[1:] == 1))])
    first_year = (NOMINAL_LEAP_YEAR if has_leap_day else NOMINAL_YEAR) - int(turns[month == 2].max(initial=0))
    clock = join_dates(first_year + turns, month, day) * DAY + seconds
    if np.ptp(clock) > 366 * DAY or (np.diff(clock) < -HOUR).any():
        return timestamps
    return replace(timestamps, clock=clock, nominal=True)
