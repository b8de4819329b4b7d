"""From the dated rows of one file or several to series at even steps."""

from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Self

import numpy as np

from sunfirm.core.arrays import Bools, Floats
from sunfirm.core.clock_keys import parse_zone
from sunfirm.core.series_keys import SeriesFile, as_list
from sunfirm.site.files.log import Log
from sunfirm.site.files.series.choice import (
    remedy_for_repeats,
    select_rows,
    warn_of_other_labels,
)
from sunfirm.site.files.series.publishers import Publisher, mend_timestamps
from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.tables.titles import (
    zone_in_titles,
)
from sunfirm.site.files.timing.axis import (
    DAY,
    HOUR,
    Series,
    show,
)
from sunfirm.site.files.timing.clock import fixed_zone, guess_zone, standard_offset, to_utc, zone_in_file
from sunfirm.site.files.timing.steps import find_grid, with_29_february
from sunfirm.site.files.timing.timestamps import (
    Timestamps,
    from_mid_step,
    in_period,
    read_timestamps,
    run_as_ends,
)


@dataclass(frozen=True)
class DatedRows:
    """What one file holds."""

    table: FileTable
    timestamps: Timestamps
    values: Floats
    """A column for each series."""
    filled: Bools
    """The rows that surely hold a value. A meter may write 0 in the hour that the clock skips."""
    publisher: Publisher
    log: Log
    simulated: bool = False
    """A program's output, in which no clock changes."""
    zone: tzinfo | None = None
    """Of the timestamps, if the format states it."""

    def take(self, rows: Bools | slice) -> Self:
        """The table stays whole."""
        return replace(
            self, timestamps=self.timestamps.take(rows), values=self.values[rows], filled=self.filled[rows]
        )

    def own_zone(self) -> tzinfo | None:
        return self.zone or zone_in_file(self.timestamps, self.table, self.filled, self.log)


def selected_rows(whole: FileTable, source: SeriesFile, log: Log) -> tuple[FileTable, Timestamps | None]:
    """The rows that `select` keeps, and their times."""
    table = select_rows(whole, as_list(source.select), log)
    timestamps = read_timestamps(table, log)
    if timestamps and source.select:
        warn_of_other_labels(whole, table, timestamps, as_list(source.select), log)
    return table, timestamps


def _tidied(part: DatedRows, source: SeriesFile) -> DatedRows:
    if part.timestamps.descending:
        part = part.take(slice(None, None, -1))
        part.log.note("the rows run backwards in time")
    timestamps = part.timestamps
    if source.stamped_at is None and timestamps.marks is None:
        timestamps = from_mid_step(timestamps, part.log)
    return replace(part, timestamps=mend_timestamps(timestamps, part.publisher))


def _marks_end(files: list[Timestamps], source: SeriesFile, log: Log) -> bool:
    if source.stamped_at == "end" and files[0].spans:
        log.warn(f"{log.key('stamped_at')} has no effect, since each row names a whole step")
        return False
    if source.stamped_at is not None:
        return source.stamped_at == "end"
    if any(part.marks == "end" for part in files):
        log.note("each timestamp marks the end of its step")
        return True
    if files[0].marks == "start":
        return False
    if not run_as_ends(files):
        if "settlement" in files[0].header.lower() and files[0].usual_step < DAY:
            log.warn(
                "each time of settlement is taken as the start of its step; some markets give the end, "
                f"and for those, set {log.key('stamped_at')} to end"
            )
        return False
    first, last = min(int(part.clock.min()) for part in files), max(int(part.clock.max()) for part in files)
    # Hours with an offset also run like this if whole days of UTC are shown on a clock one hour ahead.
    ends = bool(np.isnan(files[0].offsets).all()) or files[0].usual_step < HOUR
    log.warn(
        f"the timestamps run from {show(first)} to {show(last)}, {'so' if ends else 'but'} each is taken "
        f"as the {'end' if ends else 'start'} of its step; if that is wrong, set {log.key('stamped_at')} to "
        f"{'start' if ends else 'end'}"
    )
    return ends


def _find_zone(
    parts: list[DatedRows],
    source: SeriesFile,
    site_zone: tzinfo | None,
    near: int | None,
    log: Log,
) -> tzinfo | None:
    files = [(part.timestamps, part.filled) for part in parts]
    if all(not np.isnan(timestamps.offsets).any() for timestamps, _ in files):
        if source.timezone is not None:
            log.warn(f"{log.key('timezone')} has no effect, since the timestamps carry their offsets")
        return None
    first, timestamps = parts[0], parts[0].timestamps
    if source.timezone is not None:
        zone = parse_zone(source.timezone)
        titled = zone_in_titles(first.table.remarks, timestamps.header, Log())
        if titled and len({standard_offset(one, int(timestamps.clock[0])) for one in (zone, titled)}) > 1:
            log.warn(f"{log.key('timezone')} ({zone}) overrides the zone in the title, {titled}")
        if first.publisher.output and first.publisher.zone is None:
            return fixed_zone(standard_offset(zone, int(timestamps.clock[0])))  # it knows no summer time
        return zone
    if in_file := first.own_zone():
        return in_file
    if first.publisher.zone:
        return parse_zone(first.publisher.zone)
    if first.simulated and (first.publisher.output or timestamps.nominal):
        return None  # the site's standard time
    return guess_zone(files, site_zone, near, log)


def place_rows(
    parts: list[DatedRows],
    source: SeriesFile,
    site_zone: tzinfo | None,
    near: int | None,
    log: Log,
    per_step: bool = False,
) -> list[Series]:
    """A series for each column. `per_step` turns an energy in each row into a power."""
    remedy = remedy_for_repeats(parts[0].table, parts[0].timestamps, as_list(source.select), parts[0].log)
    parts = [_tidied(part, source) for part in parts]
    marks_end = _marks_end([part.timestamps for part in parts], source, log)
    lags = [part.timestamps.usual_step * marks_end for part in parts]
    starts = [part.timestamps.clock - lag for part, lag in zip(parts, lags, strict=True)]
    kept = []
    for part, start, lag, inside in zip(parts, starts, lags, in_period(starts, source, log), strict=True):
        # A counted hour names a step of the local day, so it is moved back before the clock changes are read.
        if part.timestamps.counted:
            part, lag = replace(part, timestamps=replace(part.timestamps, clock=start)), 0
        if inside.any():
            kept.append((part.take(inside), lag))
    zone = _find_zone([part for part, _ in kept], source, site_zone, near, log)
    instants, values, lines, offsets = [], [], [], []
    for part, lag in kept:
        # Files from one publisher may be exported on different clocks.
        zoneless = source.timezone is None and np.isnan(part.timestamps.offsets).any()
        own_zone = part.own_zone() if zoneless else None
        times, keep, offset = to_utc(part.timestamps, part.filled, own_zone or zone, part.log)
        instants.append(times[keep] - lag)
        values.append(part.values[keep])
        lines.append(part.timestamps.lines[keep])
        offsets.append(offset)
    if None in offsets and set(offsets) != {None}:
        raise log.error(f"some of the files name their zone and some do not; set {log.key('timezone')}")
    offset = None if None in offsets else min(offset or 0 for offset in offsets)
    joined = np.concatenate(values)
    grid = find_grid(np.concatenate(instants), joined, np.concatenate(lines), offset, log, remedy)
    steps = Series(
        start=grid.start,
        step=grid.step,
        values=np.empty(0),
        offset=offset,
        nominal=parts[0].timestamps.nominal,
    )
    columns = [grid.spread(column) for column in joined.T]
    if empty := [column for column in columns if np.isnan(column).all()]:
        raise log.error(f"has no values in the {len(empty[0]):,} steps from {show(grid.start, offset)}")
    return [
        with_29_february(replace(steps, values=column * HOUR / grid.seconds if per_step else column), log)
        for column in columns
    ]
