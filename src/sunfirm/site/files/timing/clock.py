"""From a file's clock to UTC, through any clock changes."""

import re
from dataclasses import replace
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from sunfirm.core.arrays import Bools, Floats, Ints
from sunfirm.core.clock_keys import parse_zone
from sunfirm.site.files.log import Log
from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.tables.titles import zone_in_titles
from sunfirm.site.files.timing.axis import DAY, HOUR, show, show_offset, to_clock
from sunfirm.site.files.timing.timestamps import Timestamps

_ZONE_IN_HEADER = re.compile(r"(?<![A-Z])((?:UTC|GMT)(?:\s?[-+]\d[\d:]*)?|[WCE]ET)(?![A-Z])")
# Of zones that share their rules, these are the ones to name.
_FAMILIAR = ("Europe/Brussels", "Europe/London", "Europe/Athens", "America/New_York", "America/Chicago")
_FAMILIAR_TOO = ("America/Denver", "America/Los_Angeles", "America/Santiago", "Australia/Sydney")


def fixed_zone(offset: int) -> tzinfo:
    return timezone(timedelta(seconds=offset))


def standard_offset(zone: tzinfo, instant: int) -> int:
    """The zone's offset outside summer time, in that instant's year."""
    year = to_clock(instant).year
    offsets = (zone.utcoffset(datetime(year, month, 15)) or timedelta() for month in (1, 7))
    return round(min(offsets).total_seconds() / 60) * 60


def zone_in_header(header: str) -> tzinfo | None:
    match = _ZONE_IN_HEADER.search(header.upper())
    try:
        return parse_zone(match[1]) if match else None
    except ValueError:
        return None


def _both_offsets(clock: Ints, zone: tzinfo) -> tuple[Floats, Floats]:
    """Each timestamp's earlier and later reading: NaN in a skipped hour, and unequal in a repeated one."""
    naive = pd.DatetimeIndex(clock.astype("datetime64[s]"))
    readings = []
    for summer in (True, False):
        local = naive.tz_localize(zone, ambiguous=np.full(len(clock), summer), nonexistent="NaT")
        readings.append(np.asarray((naive - local.tz_convert(None)).total_seconds(), dtype=float))
    return np.maximum(*readings), np.minimum(*readings)


def fits(zone: tzinfo, timestamps: Timestamps, filled: Bools) -> bool:
    """Whether no value stands in an hour that the zone's clock skips."""
    on_the_clock = filled & (timestamps.extra_hours == 0)
    return not np.isnan(_both_offsets(timestamps.clock[on_the_clock], zone)[0]).any()


def zone_in_file(timestamps: Timestamps, table: FileTable, filled: Bools, log: Log) -> tzinfo | None:
    """The zone in the header or the titles. A file may name a zone and still keep its standard time."""
    zone = zone_in_header(timestamps.header) or zone_in_titles(table.remarks, timestamps.header, log)
    if zone is None or fits(zone, timestamps, filled):
        return zone
    offset = standard_offset(zone, int(timestamps.clock[0]))
    log.warn(
        f"the timestamps do not skip the spring hour of {zone}, so they are read as {show_offset(offset)}"
    )
    return fixed_zone(offset)


def _changes_at(zone: tzinfo, clock: int) -> int:
    """1 if the zone skips this time, -1 if it repeats it, else 0."""
    first, second = (zone.utcoffset(to_clock(clock).replace(fold=fold)) or timedelta() for fold in (0, 1))
    return (second > first) - (second < first)


def _zones_from_changes(files: list[tuple[Timestamps, Bools]], near: int | None) -> list[tzinfo]:
    """Zones that skip and repeat the hours that the timestamps do: one for each offset, the nearest first."""
    signs: list[tuple[int, int]] = []
    for timestamps, filled in files:
        clock, step = np.sort(timestamps.clock[filled & (timestamps.extra_hours == 0)]), timestamps.usual_step
        jumps = np.diff(clock)
        signs += [(int(time), -1) for time in clock[:-1][jumps == 0][:4]]
        signs += [(int(time) + step, 1) for time in clock[:-1][jumps == step + HOUR][:50]]
    signs = [(time, change) for time, change in signs if to_clock(time).hour in (23, 0, 1, 2, 3)]
    if not signs:
        return []
    scores = {}
    for name in (*_FAMILIAR, *_FAMILIAR_TOO, *sorted(available_timezones())):
        zone = ZoneInfo(name)
        distance = abs(standard_offset(zone, signs[0][0]) - (near or 0))
        seen = sum(_changes_at(zone, time) == change for time, change in signs)
        if seen and (near is None or distance <= 2 * HOUR):
            scores[zone] = (-seen, distance if near is not None else 0)
    ranked = sorted(scores, key=lambda zone: scores[zone])
    best = next((zone for zone in ranked[:5] if all(fits(zone, *file) for file in files)), None)
    if best is None:
        return []
    by_offset: dict[int, tzinfo] = {}
    for zone in (best, *(zone for zone in ranked if scores[zone][0] == scores[best][0])):
        by_offset.setdefault(standard_offset(zone, signs[0][0]), zone)
    return [zone for zone in by_offset.values() if zone is best or all(fits(zone, *file) for file in files)]


def guess_zone(
    files: list[tuple[Timestamps, Bools]], site_zone: tzinfo | None, near: int | None, log: Log
) -> tzinfo | None:
    """The zone of timestamps that name none: the site's, or one with the same clock changes."""
    if site_zone is not None:
        if all(fits(site_zone, *file) for file in files):
            log.note(f"the timestamps name no zone and are read on the site's clock, {site_zone}")
            return site_zone
        offset = standard_offset(site_zone, int(files[0][0].clock[0]))
        log.note(
            f"the timestamps do not skip the spring hour, so they are read as {show_offset(offset)} all year"
        )
        return fixed_zone(offset)
    zones = _zones_from_changes(files, near)
    if len(zones) == 1:
        log.warn(
            f"the timestamps name no zone and change clock as {zones[0]} does; if that is wrong, "
            f"set {log.key('timezone')}"
        )
    elif zones:
        taken = (
            "so the times may be hours off" if near is None else "and the one nearest to the site is taken"
        )
        log.warn(
            f"the timestamps name no zone; several zones fit their clock changes, {taken}; "
            f"set {log.key('timezone')} to the file's own"
        )
    return zones[0] if zones else None


def _with_changing_days(timestamps: Timestamps, zone: tzinfo | None, log: Log) -> Timestamps:
    """Steps that are numbered through a day of 23 or 25 hours all keep the offset of its first moment."""
    offsets = timestamps.offsets.copy()
    for day in np.unique(timestamps.days[timestamps.extra_hours != 0]):
        rows = np.flatnonzero(timestamps.days == day)
        noons = [to_clock(day * DAY + hours * HOUR) for hours in (-12, 36)]
        before, after = (((zone and zone.utcoffset(noon)) or timedelta()).total_seconds() for noon in noons)
        if before - after == timestamps.extra_hours[rows[0]] * HOUR:
            offsets[rows] = before
        elif timestamps.extra_hours[rows[0]] > 0:
            raise log.error(
                f"row {timestamps.lines[rows[0]]}: {to_clock(day * DAY):%Y-%m-%d} has 25 hours, "
                f"{f'but not in {zone}' if zone else 'as it may in several zones that are hours apart'}; "
                f"set {log.key('timezone')} to the file's own zone, by its name in the form Continent/City"
            )
    return replace(timestamps, offsets=offsets)


def to_utc(
    timestamps: Timestamps, filled: Bools, zone: tzinfo | None, log: Log
) -> tuple[Ints, Bools, int | None]:
    """The instants, which rows to keep, and the offset of standard time.

    `filled` marks the rows that hold a value. With no zone and no offsets, the clock is left as it is.
    """
    stated = ~np.isnan(timestamps.offsets)
    keep = np.ones(len(stated), dtype=bool)
    if stated.all():
        return timestamps.clock - timestamps.offsets.astype(np.int64), keep, int(timestamps.offsets.min())
    timestamps = _with_changing_days(timestamps, zone, log)
    stated = ~np.isnan(timestamps.offsets)
    if zone is None:
        if stated.any():
            line = timestamps.lines[(stated != stated[0]).argmax()]
            raise log.error(
                f"row {line}: some timestamps carry an offset and some do not; set {log.key('timezone')}"
            )
        return timestamps.clock, keep, None
    standard = standard_offset(zone, int(timestamps.clock[len(stated) // 2]))
    earlier, later = _both_offsets(timestamps.clock, zone)
    skipped = np.isnan(earlier) & ~stated
    if (skipped & filled).any():
        row = (skipped & filled).argmax()
        raise log.error(
            f"row {timestamps.lines[row]}: {show(timestamps.clock[row])} does not exist in {zone}, whose "
            f"clock skips it; if the file keeps standard time all year, set {log.key('timezone')} to "
            f"{show_offset(standard)}"
        )
    repeated = np.flatnonzero((earlier > later) & ~stated)
    times = pd.Series(timestamps.clock[repeated])
    offsets = np.where(stated, timestamps.offsets, earlier)
    second = repeated[times.duplicated().to_numpy()]
    offsets[second] = later[second]
    if len(lone := repeated[~times.duplicated(keep=False).to_numpy()]):
        log.warn(
            f"row {timestamps.lines[lone[0]]}: {show(timestamps.clock[lone[0]])} comes twice in {zone} "
            "but once in the file; it is taken as the first, and the second is a gap"
        )
    if len(np.unique(offsets[~skipped])) > 1:
        log.note(f"summer time in {zone} is undone, with no value lost or counted twice")
    return timestamps.clock - np.nan_to_num(offsets).astype(np.int64), ~skipped, standard
