"""Read a load, a price or a plant's output from one file or several."""

import re
from dataclasses import dataclass, replace
from datetime import tzinfo
from pathlib import Path

import numpy as np

from sunfirm.core.arrays import Bools, Floats
from sunfirm.core.clock_keys import parse_zone
from sunfirm.core.series_keys import SeriesFile, as_list
from sunfirm.site.files.log import Log, quote, quote_all
from sunfirm.site.files.series.choice import (
    choose_column,
    choose_output_column,
    remedy_for_repeats,
    select_rows,
)
from sunfirm.site.files.series.publishers import OWN_PROFILES, Publisher, find_publisher, mend_timestamps
from sunfirm.site.files.series.units import Quantity, ValueUnit, find_unit
from sunfirm.site.files.tables.cells import kind_of, words_of
from sunfirm.site.files.tables.file_table import FileTable, read_table
from sunfirm.site.files.tables.numbers import read_numbers
from sunfirm.site.files.tables.titles import units_in_titles, zone_in_titles
from sunfirm.site.files.timing.align import in_year
from sunfirm.site.files.timing.axis import (
    HOUR,
    NOMINAL_YEAR,
    Axis,
    Series,
    new_year,
    show,
    show_steps,
    year_step,
)
from sunfirm.site.files.timing.clock import fixed_zone, guess_zone, standard_offset, to_utc, zone_in_file
from sunfirm.site.files.timing.steps import find_grid, with_29_february
from sunfirm.site.files.timing.timestamps import Timestamps, from_mid_step, read_timestamps, run_as_ends

_MISSING_MARKS = (9999, 99999, 999999, 9999.9, 9999.99, -999, -999.9, -9900, -9999, -9999.9, -99999)


@dataclass(frozen=True, kw_only=True)
class SeriesReading:
    """A load in MW or a price per MWh, with its gaps still open."""

    series: Series
    format: str
    column: str
    unit: ValueUnit | None
    dated: bool
    """False for a bare column; its step is then 0, unless its length is that of a year."""

    def step_by_step(self, axis: Axis) -> Series:
        """A bare column, spread evenly over this axis."""
        series, step = self.series, (axis.end - axis.start) // len(self.series.values)
        factor = (series.step or HOUR) / step if self.unit and self.unit.per_step else 1.0
        return replace(series, start=axis.start, step=step, offset=axis.offset, values=factor * series.values)


@dataclass(frozen=True)
class _Part:
    """What one file holds."""

    values: Floats
    timestamps: Timestamps | None
    column: str
    unit: ValueUnit | None
    publisher: Publisher
    table: FileTable
    simulated: bool
    """A program's output, in which a zero is a value and no clock changes."""
    remedy: str
    log: Log


def _blank_missing_marks(values: Floats) -> Floats:
    """9999 and the like are missing, unless the values beside them are of that size too."""
    marked = np.isin(values, _MISSING_MARKS)
    others = np.flatnonzero(~marked & ~np.isnan(values))
    if not marked.any() or not len(others):
        return values
    around = np.interp(np.arange(len(values)), others, values[others])
    return np.where(marked & (np.abs(values - around) > 0.2 * np.abs(values)), np.nan, values)


def _unit_in_file(table: FileTable, index: int, log: Log) -> ValueUnit | None:
    """From the header, else from a column of units or a legend in the titles."""
    header = table.header[index]
    if re.match(OWN_PROFILES, header.lower()):
        return None
    texts = [header, *units_in_titles(table.remarks, header)]
    for column in [column for column, name in enumerate(table.header) if name.lower() in ("unit", "uom")]:
        units = dict.fromkeys(cell for cell in table.column(column) if cell)
        if len({find_unit(cell) for cell in units}) > 1:
            raise log.error(
                f"its rows have several units; set {log.key('select')} to one of {quote_all(units)}"
            )
        texts[1:1] = units
    return next(filter(None, map(find_unit, texts)), None)


def _find_unit(
    header: str,
    unit: ValueUnit | None,
    source: SeriesFile,
    quantity: Quantity | None,
    publisher: Publisher,
    log: Log,
) -> ValueUnit | None:
    if source.unit is not None:
        stated = find_unit(source.unit)
        if quantity == "price" and stated and stated.per_step:
            stated = find_unit(f"per {source.unit}")
        if stated is None or (quantity and stated.quantity != quantity):
            choices = "per MWh, per kWh or ct/kWh" if quantity == "price" else "kW, MW, GW, kWh, MWh or GWh"
            raise log.error(f"{log.key('unit')}: {quote(source.unit)} is not known; write {choices}")
        if unit and (unit.factor, unit.per_step) != (stated.factor, stated.per_step):
            log.warn(f"{log.key('unit')} ({stated.name}) overrides the unit in the header {quote(header)}")
        return stated
    if unit and quantity and unit.quantity != quantity:
        raise log.error(
            f"the column {quote(header)} looks like a {unit.quantity}, not a {quantity}; "
            f"set {log.key('column')}, or {log.key('unit')} if it is the right one"
        )
    if {"price", "rrp"} & set(words_of(header)) or quantity == "price":
        return unit or (find_unit("EUR/MWh") if publisher.name == "Open Power System Data" else None)
    return unit or (
        None if publisher.output and not publisher.is_output(header) else find_unit(publisher.load_unit)
    )


def _read_part(
    table: FileTable, source: SeriesFile, quantity: Quantity | None, output: str | None, log: Log
) -> _Part:
    table = select_rows(table, as_list(source.select), log)
    publisher = find_publisher(table)
    timestamps = read_timestamps(table, log, {str(k): v for k, v in (source.time_columns or {}).items()})
    if output is None and publisher.output and quantity is None:
        output = ""
    if source.column is not None:
        index = table.find(source.column, log.key("column"), log)
    elif output is not None:
        index = choose_output_column(
            table, timestamps, output or f"{OWN_PROFILES}|{publisher.output or '^$'}", log
        )
    else:
        index = choose_column(table, timestamps, quantity, publisher.name != "table", log)
    table.check_width(log, max([index, *(timestamps.columns if timestamps else ())]))
    # A publisher's mark holds only while nothing shows that a spreadsheet has saved the file again.
    plain = all(
        re.fullmatch(r"-?\d{1,3}([.,]\d{3})?", c) or kind_of(c) == "missing" for c in table.sample[index]
    )
    decimal = source.decimal or (publisher.decimal if plain and table.separator == ";" else None)
    values = _blank_missing_marks(read_numbers(table, index, log, decimal, may_ask=True))
    if np.isnan(values).all():
        raise log.error(f"the column {quote(table.header[index])} has no values")
    remedy = remedy_for_repeats(table, timestamps, as_list(source.select), log) if timestamps else ""
    if timestamps is None:
        rows = np.array(table.lines) - table.lines[0]
        if year_step(len(values)) is None and year_step(int(rows[-1]) + 1):
            spaced = np.full(rows[-1] + 1, np.nan)  # the blank lines are empty cells
            spaced[rows] = values
            values = spaced
    else:
        if timestamps.descending:
            timestamps, values = timestamps.take(slice(None, None, -1)), values[::-1]
            log.note("the rows run backwards in time")
        if source.stamped_at is None and timestamps.marks is None:
            timestamps = from_mid_step(timestamps, log)
        timestamps = mend_timestamps(timestamps, publisher)
    header = table.header[index]
    unit = _find_unit(header, _unit_in_file(table, index, log), source, quantity, publisher, log)
    return _Part(values, timestamps, header, unit, publisher, table, output is not None, remedy, log)


def _undated(parts: list[_Part], source: SeriesFile, log: Log) -> Series:
    values = np.concatenate([part.values * (part.unit.factor if part.unit else 1) for part in parts])
    step, year = year_step(len(values)) or (0, NOMINAL_YEAR)
    if step and parts[0].unit and parts[0].unit.per_step:
        values *= HOUR / step
    for key in ("stamped_at",) if step else ("stamped_at", "year"):
        if getattr(source, key) is not None:
            log.warn(f"{log.key(key)} has no effect, since the file has no dates")
    series = Series(start=new_year(year), step=step, values=values, offset=None, nominal=True)
    if source.timezone is None:
        return series
    return series.pinned(standard_offset(parse_zone(source.timezone), series.start))


def _marks_end(files: list[Timestamps], source: SeriesFile, log: Log) -> bool:
    if source.stamped_at == "end" and files[0].spans:
        log.warn(f"{log.key('stamped_at')} has no effect, since each row names a whole step")
        return False
    if source.stamped_at is not None:
        return source.stamped_at == "end"
    if any(part.marks == "end" for part in files):
        log.note("each timestamp marks the end of its step")
        return True
    if files[0].marks == "start" or not run_as_ends(files):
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
    parts: list[_Part],
    files: list[tuple[Timestamps, Bools]],
    source: SeriesFile,
    site_zone: tzinfo | None,
    near: int | None,
    log: Log,
) -> tzinfo | None:
    if all(not np.isnan(timestamps.offsets).any() for timestamps, _ in files):
        if source.timezone is not None:
            log.warn(f"{log.key('timezone')} has no effect, since the timestamps carry their offsets")
        return None
    first, (timestamps, _) = parts[0], files[0]
    if source.timezone is not None:
        zone, titled = (
            parse_zone(source.timezone),
            zone_in_titles(first.table.remarks, timestamps.header, Log()),
        )
        if titled and len({standard_offset(one, int(timestamps.clock[0])) for one in (zone, titled)}) > 1:
            log.warn(f"{log.key('timezone')} ({zone}) overrides the zone in the title, {titled}")
        if first.publisher.output and first.publisher.zone is None:
            return fixed_zone(standard_offset(zone, int(timestamps.clock[0])))  # it knows no summer time
        return zone
    if in_file := zone_in_file(timestamps, first.table, files[0][1], first.log):
        return in_file
    if first.publisher.zone:
        return parse_zone(first.publisher.zone)
    if first.simulated and (first.publisher.output or timestamps.nominal):
        return None  # the site's standard time
    return guess_zone(files, site_zone, near, log)


def _dated(
    parts: list[_Part], source: SeriesFile, site_zone: tzinfo | None, near: int | None, log: Log
) -> Series:
    all_timestamps = [part.timestamps for part in parts if part.timestamps]
    marks_end = _marks_end(all_timestamps, source, log)
    # A counted hour names a step of the local day, so it is moved back before the clock changes are read.
    files = [
        (
            replace(
                timestamps,
                clock=timestamps.clock - timestamps.usual_step * (marks_end and timestamps.counted),
            ),
            ~np.isnan(part.values) if part.simulated else np.nan_to_num(part.values) != 0,
        )
        for timestamps, part in zip(all_timestamps, parts, strict=True)
    ]
    zone = _find_zone(parts, files, source, site_zone, near, log)
    instants, values, lines, offsets = [], [], [], []
    for (timestamps, filled), part in zip(files, parts, strict=True):
        # Files from one publisher may be exported on different clocks.
        zoneless = source.timezone is None and np.isnan(timestamps.offsets).any()
        own_zone = zone_in_file(timestamps, part.table, filled, part.log) if zoneless else None
        times, keep, offset = to_utc(timestamps, filled, own_zone or zone, part.log)
        instants.append(times[keep] - timestamps.usual_step * (marks_end and not timestamps.counted))
        values.append(part.values[keep] * (part.unit.factor if part.unit else 1))
        lines.append(timestamps.lines[keep])
        offsets.append(offset)
    if None in offsets and set(offsets) != {None}:
        raise log.error(f"some of the files name their zone and some do not; set {log.key('timezone')}")
    offset = None if None in offsets else min(offset or 0 for offset in offsets)
    joined = np.concatenate(values)
    grid = find_grid(np.concatenate(instants), joined, np.concatenate(lines), offset, log, parts[0].remedy)
    spread = grid.spread(joined)
    if parts[0].unit and parts[0].unit.per_step:
        spread = spread * HOUR / grid.seconds
    nominal = all_timestamps[0].nominal
    series = Series(start=grid.start, step=grid.step, values=spread, offset=offset, nominal=nominal)
    return with_29_february(series, log)


def read_series(
    source: SeriesFile,
    quantity: Quantity | None,
    log: Log,
    site_zone: tzinfo | None = None,
    near: int | None = None,
    tables: dict[str, FileTable] | None = None,
    output: str | None = None,
) -> SeriesReading:
    """`near` is the site's offset, if known. `tables` holds files that have been read already.

    For a plant's output, `output` is a pattern for its header, or empty for the program's usual one.
    """
    parts = []
    for name in as_list(source.file):
        file_log = log.about(Path(name).name)
        known = (tables or {}).get(name) if source.sheet is None or output is not None else None
        parts.append(
            _read_part(
                known or read_table(Path(name), file_log, source.sheet), source, quantity, output, file_log
            )
        )
    first = parts[0]
    kinds = {(part.timestamps is None, part.unit and part.unit.per_step) for part in parts}
    if len(kinds) > 1:
        raise log.error("the files must all have dates or all have none, and all be powers or all energies")
    if others := [part.column for part in parts if part.column.casefold() != first.column.casefold()]:
        log.warn(f"joined columns with different headers: {quote(first.column)} and {quote(others[0])}")
    dated = first.timestamps is not None
    series = _dated(parts, source, site_zone, near, log) if dated else _undated(parts, source, log)
    if series.nominal and series.step and source.year is not None:
        series = in_year(series, source.year, log)
    name = first.publisher.name if dated else "bare column"
    unit = f" in {first.unit.name}" if first.unit else ""
    period = f"{len(series.values):,} values without dates"
    if dated:
        period = show_steps(series.axis, zoned=series.offset is not None)
    log.note(f"{name}, column {quote(first.column)}{unit}, {period}")
    return SeriesReading(series=series, format=name, column=first.column, unit=first.unit, dated=dated)
