"""Read a load, a price or a plant's output from one file or several."""

import re
from dataclasses import dataclass, replace
from datetime import tzinfo
from pathlib import Path

import numpy as np

from sunfirm.core.arrays import Floats
from sunfirm.core.clock_keys import parse_zone
from sunfirm.core.series_keys import SeriesFile, as_list, stated_keys
from sunfirm.site.files.log import Log, quote
from sunfirm.site.files.series.choice import (
    choose_column,
    choose_output_column,
    may_hold_days,
)
from sunfirm.site.files.series.column_unit import unit_of_column
from sunfirm.site.files.series.dated_rows import DatedRows, place_rows, selected_rows
from sunfirm.site.files.series.publishers import OWN_PROFILES, Publisher, find_publisher
from sunfirm.site.files.series.units import Quantity, ValueUnit
from sunfirm.site.files.tables.cells import kind_of
from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.tables.finding import read_table
from sunfirm.site.files.tables.numbers import read_numbers
from sunfirm.site.files.timing.align import in_year
from sunfirm.site.files.timing.axis import (
    HOUR,
    NOMINAL_YEAR,
    Axis,
    Series,
    new_year,
    show_steps,
    year_step,
)
from sunfirm.site.files.timing.clock import standard_offset

_LAYOUT_KEYS = ("sheet", "encoding", "first_row", "steps_across")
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
    """What one file holds. Its values are in MW, MWh or per MWh, if the unit is known."""

    values: Floats
    rows: DatedRows | None
    column: str
    unit: ValueUnit | None
    publisher: Publisher


def _blank_missing_marks(values: Floats) -> Floats:
    """9999 and the like are missing, unless the values beside them are of that size too."""
    marked = np.isin(values, _MISSING_MARKS)
    others = np.flatnonzero(~marked & ~np.isnan(values))
    if not marked.any() or not len(others):
        return values
    around = np.interp(np.arange(len(values)), others, values[others])
    return np.where(marked & (np.abs(values - around) > 0.2 * np.abs(values)), np.nan, values)


def _read_part(
    whole: FileTable, source: SeriesFile, quantity: Quantity | None, output: str | None, log: Log
) -> _Part:
    table, timestamps = selected_rows(whole, source, log)
    publisher = find_publisher(table)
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
    header = table.header[index]
    unit = unit_of_column(table, index, source, quantity, publisher, log)
    values = values * (source.unit_factor or 1) * (unit.factor if unit else 1)
    if timestamps is None:
        rows = np.array(table.lines) - table.lines[0]
        if year_step(len(values)) is None and year_step(int(rows[-1]) + 1):
            spaced = np.full(rows[-1] + 1, np.nan)  # the blank lines are empty cells
            spaced[rows] = values
            values = spaced
        return _Part(values, None, header, unit, publisher)
    if may_hold_days(table, timestamps):
        log.warn(
            f"{quote(header)} gives one value a day; if each row holds the steps of a day, "
            f"set {log.key('steps_across')} and leave out {log.key('column')}"
        )
    filled = np.nan_to_num(values) != 0 if output is None else ~np.isnan(values)
    dated = DatedRows(table, timestamps, values[:, None], filled, publisher, log, output is not None)
    return _Part(values, dated, header, unit, publisher)


def _undated(parts: list[_Part], source: SeriesFile, log: Log) -> Series:
    values = np.concatenate([part.values for part in parts])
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
        known = (tables or {}).get(name)
        if known is None or (known.keys is not source and stated_keys(source, _LAYOUT_KEYS)):
            known = read_table(Path(name), file_log, source)
        parts.append(_read_part(replace(known, keys=source), source, quantity, output, file_log))
    first = parts[0]
    kinds = {(part.rows is None, part.unit and part.unit.per_step) for part in parts}
    if len(kinds) > 1:
        raise log.error("the files must all have dates or all have none, and all be powers or all energies")
    if others := [part.column for part in parts if part.column.casefold() != first.column.casefold()]:
        log.warn(f"joined columns with different headers: {quote(first.column)} and {quote(others[0])}")
    if dated := first.rows is not None:
        files, per_step = [part.rows for part in parts if part.rows], bool(first.unit and first.unit.per_step)
        (series,) = place_rows(files, source, site_zone, near, log, per_step)
    else:
        series = _undated(parts, source, log)
    if series.nominal and series.step and source.year is not None:
        series = in_year(series, source.year, log)
    name = first.publisher.name if dated else "bare column"
    unit = f" in {first.unit.name}" if first.unit else ""
    period = f"{len(series.values):,} values without dates"
    if dated:
        period = show_steps(series.axis, zoned=series.offset is not None)
    log.note(f"{name}, column {quote(first.column)}{unit}, {period}")
    return SeriesReading(series=series, format=name, column=first.column, unit=first.unit, dated=dated)
