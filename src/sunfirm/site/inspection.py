"""How a weather, wind, load or price file is understood."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sunfirm.core.errors import InputError
from sunfirm.core.series_keys import SeriesFile, TableKeys, stated_keys
from sunfirm.scenario.sections.site import Site, WindFile
from sunfirm.site.files.log import Log
from sunfirm.site.files.series.checks import (
    warn_of_daily_load,
    warn_of_flat_stretches,
    warn_of_missing_unit,
    warn_of_outliers,
    warn_of_running_total,
)
from sunfirm.site.files.series.publishers import OWN_PROFILES, find_publisher
from sunfirm.site.files.series.reading import read_series
from sunfirm.site.files.series.units import find_unit
from sunfirm.site.files.tables.cells import words_of
from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.timing.align import stated_year, whole_years
from sunfirm.site.files.timing.axis import HOUR, Series
from sunfirm.site.files.timing.steps import fill_gaps, long_gap
from sunfirm.site.files.weather.columns import IRRADIANCES, find_columns, shows_weather
from sunfirm.site.files.weather.formats import WeatherFile, read_any_table, recognise
from sunfirm.site.files.weather.reading import read_weather
from sunfirm.site.files.weather.site_weather import local_path
from sunfirm.site.files.weather.wind_file import is_srw, read_wind_file, speed_columns

_WEATHER_KEYS = ("latitude", "elevation_m", "time_shift_minutes", "columns", "units")
_SERIES_WORDS = {"load", "demand", "price"}
_SERIES_KEYS = ("select", "steps_across", "stamped_at", "unit", "unit_factor", "decimal")


def _describe_weather(file: WeatherFile, site: Site, log: Log) -> dict[str, Any]:
    weather = read_weather(file, site, log)
    wind, days = weather.wind_speed_m_s, len(weather.time) * weather.step_hours / 24
    if days < 365 and re.search("EPW|TMY|typical", file.format):
        log.warn(f"covers {days:g} days, where this format holds a year; it may have been cut short")
    return {
        "kind": "weather",
        "format": file.format,
        "rows": len(weather.time),
        "step_minutes": weather.step_hours * 60,
        "start": weather.time[0].isoformat(),
        "latitude": weather.latitude,
        "longitude": weather.longitude,
        "elevation_m": weather.elevation_m,
        "dni_kwh_m2": weather.dni_w_m2.sum() * weather.step_hours / 1000,
        "ghi_kwh_m2": None if weather.dni_only else weather.ghi_w_m2.sum() * weather.step_hours / 1000,
        "dhi_kwh_m2": None if weather.dni_only else weather.dhi_w_m2.sum() * weather.step_hours / 1000,
        "temp_air_c": weather.temp_air_c.mean(),
        "wind_speed_m_s": None if wind is None else wind.mean(),
    }


def _as_used(series: Series, source: SeriesFile, log: Log) -> Series:
    """The chosen year or else all, with gaps filled. A long gap is borne where a sound year remains."""
    years = whole_years(series, series.offset or 0, source.max_gap_hours)
    if source.year is not None:
        series = stated_year(series, source.year, source.max_gap_hours, log)
    sound = [str(year) for year, part in years.items() if not long_gap(part, source.max_gap_hours)]
    if source.year is None and sound and (problem := long_gap(series, source.max_gap_hours)):
        log.warn(f"has {problem}, so no gap is filled here; the usable years are {', '.join(sound)}")
        return series
    return fill_gaps(series, source.max_gap_hours, "the series", log, may_cut=True)


def _start_of(series: Series, log: Log) -> str:
    start = series.axis.index()[0]
    if series.offset is not None:
        return start.isoformat()
    log.warn(
        "the timestamps name no zone; a scenario reads them as the site's standard time, "
        f"unless you set {log.key('timezone')}"
    )
    return start.tz_localize(None).isoformat()


def _describe_wind(table: FileTable, source: SeriesFile, log: Log) -> dict[str, Any]:
    reading = read_wind_file([(table, log)], WindFile(**dict(source)), None, None, log)
    height, top = max(reading.columns["wind_speed"].items())
    top = _as_used(top, source, log) if reading.dated else top
    mean = np.nanmean(top.values)
    return {
        "kind": "wind",
        "format": reading.format,
        "rows": len(top.values),
        "step_minutes": top.step / 60,
        "start": _start_of(top, log) if reading.dated else None,
        "height_m": height,
        "mean": mean,
        # Earlier releases show an .srw file with the figures of weather, and scripts may read these.
        **dict.fromkeys(["latitude", "longitude", "dni_kwh_m2", "ghi_kwh_m2"]),
        "wind_height_m": height,
        "wind_speed_m_s": mean,
    }


def _describe_series(table: FileTable, name: str, source: SeriesFile, log: Log) -> dict[str, Any]:
    reading = read_series(source, None, log, tables={name: table})
    series, unit = reading.series, reading.unit
    if not series.step:
        log.warn(
            "has no dates and is not a year long, so it fits only weather or profiles with as many steps"
        )
        series = replace(series, step=HOUR)
    series = _as_used(series, source, log)
    warn_of_flat_stretches(series, log)
    words = set(words_of(reading.column))
    if not re.match(OWN_PROFILES, reading.column.lower()):
        warn_of_missing_unit(unit, "MW or as a price per MWh", log)
    if unit.quantity == "load" if unit else "price" not in words:
        warn_of_daily_load(series, log)
    if unit.quantity == "load" if unit else {"load", "demand"} & words:
        warn_of_outliers(series, log)
        warn_of_running_total(series, log)
    return {
        "kind": "series",
        "format": reading.format,
        "rows": len(series.values),
        "step_minutes": series.step / 60 if reading.series.step else None,
        "start": _start_of(series, log) if reading.dated else None,
        "column": reading.column,
        "unit": unit and ("MW" if unit.quantity == "load" else f"{unit.currency} per MWh".strip()),
        "mean": np.nanmean(series.values),
        "min": np.nanmin(series.values),
        "max": np.nanmax(series.values),
    }


def _is_weather(file: WeatherFile, site: Site, source: SeriesFile) -> bool:
    """By its format or its headers. Weather with unknown headers is known by its units or its values."""
    table = file.table
    is_output = any(map(find_publisher(table).is_output, table.header)) and file.format != "PVWatts"
    if source.column is not None or source.steps_across or is_output:
        return False
    if site.columns:
        return True
    try:
        found = find_columns(table, file.signature, {}, Log())
    except InputError:  # several columns may hold one irradiance
        return True
    return bool(found.keys() & set(IRRADIANCES)) or shows_weather(table)


def _is_wind(table: FileTable, source: SeriesFile, log: Log) -> bool:
    """Speeds, and no load or price beside them."""
    if source.column is not None:
        return table.find(source.column, log.key("column"), log) in speed_columns(table)
    is_series = any(find_unit(header) or _SERIES_WORDS & set(words_of(header)) for header in table.header)
    return bool(speed_columns(table)) and not is_series


def inspect_file(name: str, site: Site, source: SeriesFile) -> dict[str, Any]:
    """The figures of `sunfirm inspect`. `site` steers a weather file's reading, and `source` any other's.

    The keys that describe the table may stand in either.
    """
    described = stated_keys(site, TableKeys.model_fields) | stated_keys(source, TableKeys.model_fields)
    site, source = site.model_copy(update=described), source.model_copy(update=described)
    log = Log(Path(name).name)
    table = read_any_table(local_path(name), log, source)
    idle = stated_keys(site, _WEATHER_KEYS)
    if is_srw(table) or (isinstance(source, WindFile) and source.heights_m):
        facts = _describe_wind(table, source, log)
    elif _is_weather(file := recognise(table, log), site, source):
        facts = _describe_weather(file, site, log)
        idle = stated_keys(source, _SERIES_KEYS)
    elif _is_wind(table, source, log):
        facts = _describe_wind(table, source, log)
    else:
        facts = _describe_series(table, name, source, log)
    for key in idle:
        log.warn(f"{log.key(key)} has no effect on this kind of file")
    numbers = {key: float(f"{value:.12g}") for key, value in facts.items() if isinstance(value, float)}
    return facts | numbers | {"notes": log.notes, "warnings": log.warnings}
