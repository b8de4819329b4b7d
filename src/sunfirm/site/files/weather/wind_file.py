"""Read wind speeds by height: from a dated table, or from SAM's .srw file, a year with no dates."""

import re
from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np

from sunfirm.core.series_keys import stated_keys
from sunfirm.scenario.sections.site import WindFile
from sunfirm.site.files.log import Log, quote, quote_all
from sunfirm.site.files.series.dated_rows import DatedRows, place_rows, selected_rows
from sunfirm.site.files.series.publishers import find_publisher
from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.tables.numbers import read_numbers
from sunfirm.site.files.tables.titles import labelled_units, number_in_titles, title_lines, units_in_titles
from sunfirm.site.files.timing.axis import DAY, HOUR, Series, new_year, show_steps, year_step
from sunfirm.site.files.timing.steps import fill_gaps, filled_rows
from sunfirm.site.files.timing.time_columns import time_headed
from sunfirm.site.files.timing.timestamps import as_one_year
from sunfirm.site.files.weather.columns import convert_column
from sunfirm.site.files.weather.formats import recognise

_QUANTITIES = {"speed": "wind_speed", "velocity": "wind_speed", "temp": "temp_air", "pres": "pressure"}
_HEADER = re.compile(r"(?i)(speed|velocity|temp|pres|dir)[a-z]*(?: \[(.*)\])?")

_SRW_KEYS = {"file", "sheet", "encoding", "first_row", "max_gap_hours"}
_SPEED_UNIT = re.compile(r"(?i)(?<![a-z])(m/s|m ?s\^?-1|mps|km/?h|kph|mph|knots|kn|kt|ft/s|cm/s)(?![a-z])")
_SPEED_NAME = re.compile(r"(?i)(?<![a-z])((wind.?)?(speed|velocity)|w?spd|ws|anem)(?![a-z])")
_NOT_THE_MEAN = re.compile(
    r"(?i)max|(?<!\d)(?<!\d )min|std|dev|sigma|gust|dir|vert|turb|flag|count|comp|frict"
    r"|(?<![a-z])(sd|ti|qc|[uw])(?![a-z])"
)
_HEIGHT_LABEL = "(?:hub|measurement|sensor)[ _-]?height"
_HEIGHT = re.compile(r"(\d+(?:[.,]\d+)?)[ _]?(?:m(?![a-z/]| ?s\^?-1)|M(?![A-Za-z/])|met(?:er|re))")


@dataclass(frozen=True)
class WindReading:
    format: str
    columns: dict[str, dict[float, Series]]
    """`wind_speed`, `temp_air` and `pressure` by height. A dated table's gaps are still open."""
    dated: bool


def is_srw(table: FileTable) -> bool:
    matches = [_HEADER.fullmatch(header) for header in table.header]
    names = [match[1].lower() for match in matches if match]
    return (
        len(names) >= len(matches) - 1
        and bool({"speed", "velocity"} & set(names))
        and "date" not in table.kinds
        and not time_headed(table)
    )


def _read_srw(table: FileTable, max_gap_hours: float, log: Log) -> dict[str, dict[float, Series]]:
    body = table.keep(range(1, len(table.rows)))
    if (found := year_step(len(body.rows))) is None:
        raise log.error(f"has {len(body.rows):,} rows under its heights, which is not a year (8,760 hourly)")
    step, year = found
    columns: dict[str, dict[float, Series]] = {quantity: {} for quantity in _QUANTITIES.values()}
    for index, header in enumerate(table.header):
        match = _HEADER.fullmatch(header)
        if match is None or (quantity := _QUANTITIES.get(match[1].lower())) is None:
            continue
        height = float(read_numbers(table.keep([0]), index, log)[0])
        if not (height >= 0 and height <= 1000) or (height == 0 and quantity == "wind_speed"):
            raise log.error(f"row {table.lines[0]}: {quote(header)} needs a height in metres")
        raw, remedy = read_numbers(body, index, log), "change the file's row of units"
        values = convert_column(body, quantity, index, raw, match[2] or "", step / HOUR, log, remedy)
        series = Series(start=new_year(year), step=step, values=values, offset=None, nominal=True)
        columns[quantity][height] = fill_gaps(series, max_gap_hours, f"{quantity} at {height:g} m", log)
    means = [
        f"{series.values.mean():.2f} m/s at {height:g} m" for height, series in columns["wind_speed"].items()
    ]
    log.note(f"SAM wind file, read from 1 January on the site's standard time; mean {', '.join(means)}")
    for series in list(columns["temp_air"].values())[:1]:
        day = series.values.reshape(-1, DAY // step).mean(axis=0)
        if np.ptp(day) > 2 and not 11 <= (warmest := day.argmax() * step / HOUR) <= 19:
            log.warn(f"its days are warmest at {warmest:g} h, so it may be in UTC and not on the site's time")
    return columns


def speed_columns(table: FileTable) -> list[int]:
    """Those whose header names a mean speed, or gives the unit of one. Beside U, V is only a component."""
    has_components = any(re.match(r"(?i)u(?![a-z])", header) for header in table.header)
    return [
        index
        for index, header in enumerate(table.header)
        if table.kinds[index] == "number"
        and (_SPEED_NAME.search(header) or _SPEED_UNIT.search(header))
        and not _NOT_THE_MEAN.search(header)
        and not (has_components and re.match(r"(?i)v(?![a-z])", header))
    ]


def _columns_by_height(table: FileTable, source: WindFile, log: Log) -> dict[float, int]:
    key = log.key("heights_m")
    if source.heights_m:
        return {height: table.find(name, key, log) for name, height in source.heights_m.items()}
    named = source.column is not None
    columns = [table.find(str(source.column), log.key("column"), log)] if named else speed_columns(table)
    example = "{HEADER: 80}" if log.section else "HEADER=80"
    remedy = f"name each column to use with its height in {key}, such as {example}"
    if not columns:
        raise log.error(
            f"no column is known to hold wind speeds; {remedy}. The headers are {quote_all(table.header)}"
        )
    # A height in the title is that of the speeds only if there is one column of them.
    in_feet = re.search(r"(?i)(?<![a-z])(ft|feet)\b", " ".join(title_lines(table.remarks)))
    titled = None if in_feet or len(columns) > 1 else number_in_titles(table.remarks, _HEIGHT_LABEL)
    by_height: dict[float, int] = {}
    for index in columns:
        header = table.header[index]
        heights = {float(text.replace(",", ".")) for text in _HEIGHT.findall(header)} or {titled or 0.0}
        height = heights.pop()
        if heights or not 1 <= height <= 500:
            raise log.error(f"does not give the height of {quote(header)} in metres; {remedy}")
        if height in by_height:
            both = quote_all([table.header[by_height[height]], header])
            raise log.error(f"{both} are both at {height:g} m; {remedy}")
        by_height[height] = index
    return by_height


def _speed_unit(table: FileTable, index: int, log: Log) -> str:
    header = table.header[index]
    for text in (header, *units_in_titles(table.remarks, header), *labelled_units(table.remarks)):
        if match := _SPEED_UNIT.search(text):
            return match[0]
    log.warn(f"names no unit for {quote(header)}, which is read as m/s, unless you set {log.key('unit')}")
    return "m/s"


def _dated_speeds(whole: FileTable, source: WindFile, log: Log) -> tuple[list[float], DatedRows]:
    """The heights, and a column of speeds for each."""
    file = recognise(whole, log)
    table, timestamps = selected_rows(file.table, source, log)
    if timestamps is None:
        raise log.error(
            f"is not an .srw file, and no column is known to hold its dates; name them in "
            f"{log.key('time_columns')}. The headers are {quote_all(table.header)}"
        )
    by_height = dict(sorted(_columns_by_height(table, source, log).items()))
    table.check_width(log, max([*by_height.values(), *timestamps.columns]))
    columns = []
    for index in by_height.values():
        raw = read_numbers(table, index, log, source.decimal, may_ask=True) * (source.unit_factor or 1)
        unit, remedy = source.unit or _speed_unit(table, index, log), f"set {log.key('unit')}"
        columns.append(convert_column(table, "wind_speed", index, raw, unit, 1.0, log, remedy))
    values = np.column_stack(columns)
    marks = timestamps.marks or ("end" if file.signature.marks == "end" else None)
    timestamps = replace(as_one_year(timestamps), marks=marks)
    rows = DatedRows(
        table, timestamps, values, filled_rows(values), find_publisher(table), log, zone=file.zone
    )
    return list(by_height), rows


def read_wind_file(
    tables: list[tuple[FileTable, Log]],
    source: WindFile,
    site_zone: tzinfo | None,
    near: int | None,
    log: Log,
) -> WindReading:
    """`tables` has the table of each of the source's files. `near` is the site's offset, if known."""
    if is_srw(tables[0][0]):
        if len(tables) > 1:
            raise log.error("an .srw file holds a whole year, and cannot be joined with another")
        for key in stated_keys(source, [key for key in WindFile.model_fields if key not in _SRW_KEYS]):
            log.warn(f"{log.key(key)} has no effect on an .srw file")
        return WindReading("SAM wind (srw)", _read_srw(tables[0][0], source.max_gap_hours, log), dated=False)
    heights, parts = zip(*(_dated_speeds(table, source, own) for table, own in tables), strict=True)
    if any(own != heights[0] for own in heights):
        raise log.error("the files must all hold speeds at the same heights")
    speeds = dict(zip(heights[0], place_rows(list(parts), source, site_zone, near, log), strict=True))
    top = speeds[max(speeds)]
    if top.step > HOUR:
        log.warn(f"has a step of {top.step / HOUR:g} hours; means over so long put the yield far out")
    means = [f"{np.nanmean(series.values):.2f} m/s at {height:g} m" for height, series in speeds.items()]
    log.note(f"wind table, {show_steps(top.axis, zoned=top.offset is not None)}; mean {', '.join(means)}")
    return WindReading("wind table", {"wind_speed": speeds, "temp_air": {}, "pressure": {}}, dated=True)
