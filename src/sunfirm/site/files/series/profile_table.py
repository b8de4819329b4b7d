"""Read a table of output per unit of size."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import tzinfo
from difflib import get_close_matches

import numpy as np

from sunfirm.components.catalogue import KINDS, units_of
from sunfirm.core.arrays import Bools, Floats
from sunfirm.scenario.schema import Scenario
from sunfirm.site.files.log import Log, quote, quote_all
from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.tables.numbers import read_numbers
from sunfirm.site.files.timing.axis import Axis, Series, show_steps
from sunfirm.site.files.timing.clock import fixed_zone, guess_zone, to_utc, zone_in_file
from sunfirm.site.files.timing.steps import filled_rows, find_grid, with_29_february
from sunfirm.site.files.timing.timestamps import as_one_year, from_mid_step, read_timestamps, run_as_ends

_PER_UNIT_COLUMNS = tuple(name for kind in KINDS for name in kind.profiles)
TEMPERATURE_COLUMNS = ("temp_air_c", "temp_wet_bulb_c")
PROFILE_COLUMNS = _PER_UNIT_COLUMNS + TEMPERATURE_COLUMNS

_MISSING_MARKS = (9999, 99999, -999, -9900, -9999)
_HIGHEST_LIKELY, _HIGHEST = 1.5, 20.0


def is_per_unit_of_size(name: str) -> bool:
    return name.endswith(("_mw_per_mwp", "_mw_per_mw", "_kw_per_m2"))


def profile_columns(scenario: Scenario) -> tuple[str, ...]:
    """Those of every kind, and those of the scenario's named units."""
    return (
        *PROFILE_COLUMNS,
        *(name for unit in units_of(scenario) if unit.is_named for name in unit.profiles),
    )


def _as_header(text: str) -> str:
    return re.sub("[ -]", "_", text.split(" [")[0].lower())


def checked_profile(
    name: str, values: Floats, place_of: Callable[[int], str], log: Log, remedy: str = ""
) -> Floats:
    """Refuse what is not per unit of size. `place_of` names the row or the time of a value."""
    values = np.where(np.isin(values, _MISSING_MARKS), np.nan, values)

    def first(flags: Bools) -> str:
        row = int(flags.argmax())
        return f"{place_of(row)}: {name} is {values[row]:g}"

    if name in TEMPERATURE_COLUMNS:
        if (wrong := (values < -90) | (values > 70)).any():
            raise log.error(f"{first(wrong)}, which is no air temperature in degrees Celsius")
    elif is_per_unit_of_size(name):
        if (wrong := (values > _HIGHEST) | (values < -0.2)).any():
            raise log.error(f"{first(wrong)}; it must be per unit of size, from 0 to about 1{remedy}")
        if (high := values > _HIGHEST_LIKELY).any():
            log.warn(f"{first(high)}, above what any real plant gives per unit of size{remedy}")
        if (negative := values < 0).any():
            log.warn(f"{first(negative)}; {negative.sum()} negative values are taken as 0")
            return np.maximum(values, 0.0)
    return values


def read_profile_table(
    table: FileTable,
    names: tuple[str, ...],
    site_zone: tzinfo | None,
    near: int | None,
    log: Log,
    remedy: str = "",
) -> dict[str, Series]:
    """Those of the named columns that the table has, with their gaps still open."""
    table.check_width(log)
    timestamps = read_timestamps(table, log, needed=True)
    if timestamps is None:
        raise log.error(f"needs a column `time`, with timestamps like 2019-01-31T13:00+01:00{remedy}")
    spellings = {_as_header(name): name for name in names}
    headers = [spellings.get(header, header) for header in map(_as_header, table.header)]
    columns = {}
    for index, header in enumerate(headers):
        if header in columns:
            raise log.error(f"has two columns called {header}")
        if header in names:
            columns[header] = checked_profile(header, read_numbers(table, index, log), table.row_name, log)
        elif near_miss := get_close_matches(header, [name for name in names if name not in headers], 1, 0.75):
            log.warn(f"the column {quote(table.header[index])} is not used; did you mean {near_miss[0]}?")
    if not columns:
        raise log.error(
            f"has none of the columns {', '.join(names)}; it has {quote_all(table.header)}{remedy}"
        )
    values = np.column_stack(list(columns.values()))
    if timestamps.descending:
        timestamps, values = timestamps.take(slice(None, None, -1)), values[::-1]
    if timestamps.marks == "end":
        timestamps = replace(timestamps, clock=timestamps.clock - timestamps.usual_step)
        log.note("each timestamp marks the end of its step")
    elif timestamps.marks is None and np.isnan(timestamps.offsets).all() and run_as_ends([timestamps]):
        log.warn(
            "the timestamps begin one step after midnight, and each is taken as the start of its step; "
            "if they mark the end, call their column `end time`"
        )
    timestamps, filled = as_one_year(from_mid_step(timestamps, log)), filled_rows(values)
    zone = None
    if np.isnan(timestamps.offsets).any():
        zone = zone_in_file(timestamps, table, filled, log)
        if zone is None and headers[:2] == ["time", "local_time"]:
            log.warn("its column `time` is taken as UTC, since `local_time` stands beside it")
            zone = fixed_zone(0)
        zone = zone or guess_zone([(timestamps, filled)], site_zone, near, log)
    instants, keep, offset = to_utc(timestamps, filled, zone, log)
    grid = find_grid(instants[keep], values[keep], timestamps.lines[keep], offset, log)
    axis = Axis(start=grid.start, step=grid.step, count=len(grid.row_of_step), offset=offset or 0)
    log.note(f"{', '.join(columns)} in {show_steps(axis, zoned=offset is not None)}")
    steps = Series(
        start=grid.start, step=grid.step, values=np.empty(0), offset=offset, nominal=timestamps.nominal
    )
    return {
        name: with_29_february(replace(steps, values=grid.spread(column)), log)
        for name, column in zip(columns, values[keep].T, strict=True)
    }
