"""Read SAM's wind resource format (.srw): a year with no dates, at several heights."""

import re

import numpy as np

from sunfirm.site.files.log import Log, quote
from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.tables.numbers import read_numbers
from sunfirm.site.files.timing.axis import DAY, HOUR, Series, new_year, year_step
from sunfirm.site.files.timing.steps import fill_gaps
from sunfirm.site.files.weather.columns import read_column

_QUANTITIES = {"speed": "wind_speed", "velocity": "wind_speed", "temp": "temp_air", "pres": "pressure"}
_HEADER = re.compile(r"(?i)(speed|velocity|temp|pres|dir)[a-z]*(?: \[(.*)\])?")


def is_wind_file(table: FileTable) -> bool:
    matches = [_HEADER.fullmatch(header) for header in table.header]
    names = [match[1].lower() for match in matches if match]
    return (
        len(names) >= len(matches) - 1
        and bool({"speed", "velocity"} & set(names))
        and "date" not in table.kinds
    )


def read_wind_file(table: FileTable, max_gap_hours: float, log: Log) -> dict[str, dict[float, Series]]:
    """`wind_speed`, `temp_air` and `pressure` by height, on the site's standard time."""
    if not is_wind_file(table):
        raise log.error("is not an .srw file, with a row each of names (Speed, ...), units and heights")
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
        values = read_column(body, quantity, index, match[2] or "", step / HOUR, log, unit_key=False)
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
