"""How a weather, load or price file is understood."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sunfirm.core.errors import InputError
from sunfirm.core.series_keys import SeriesFile
from sunfirm.scenario.sections.site import Site
from sunfirm.site.files.log import Log
from sunfirm.site.files.series.checks import warn_of_flat_stretches, warn_of_outliers, warn_of_running_total
from sunfirm.site.files.series.publishers import find_publisher
from sunfirm.site.files.series.reading import read_series
from sunfirm.site.files.tables.cells import words_of
from sunfirm.site.files.tables.file_table import FileTable
from sunfirm.site.files.timing.align import stated_year, whole_years
from sunfirm.site.files.timing.axis import HOUR, Series
from sunfirm.site.files.timing.steps import fill_gaps, long_gap
from sunfirm.site.files.weather.columns import IRRADIANCES, find_columns, shows_weather
from sunfirm.site.files.weather.formats import WeatherFile, read_any_table, recognise
from sunfirm.site.files.weather.reading import read_weather
from sunfirm.site.files.weather.site_weather import local_path
from sunfirm.site.files.weather.wind_file import is_wind_file, read_wind_file

_WEATHER_KEYS = ("latitude", "elevation_m", "time_shift_minutes", "columns", "units")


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


def _describe_wind(table: FileTable, site: Site, log: Log) -> dict[str, Any]:
    speeds = read_wind_file(table, site.max_gap_hours, log)["wind_speed"]
    top = speeds[max(speeds)]
    return {
        "kind": "weather",
        "format": "SAM wind (srw)",
        "rows": len(top.values),
        "step_minutes": top.step / 60,
        **dict.fromkeys(["latitude", "longitude", "dni_kwh_m2", "ghi_kwh_m2"]),
        "wind_height_m": max(speeds),
        "wind_speed_m_s": top.values.mean(),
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
    return fill_gaps(series, source.max_gap_hours, "the series", log)


def _describe_series(table: FileTable, name: str, source: SeriesFile, log: Log) -> dict[str, Any]:
    reading = read_series(source, None, log, tables={name: table})
    series, unit = reading.series, reading.unit
    if not series.step:
        log.warn(
            "has no dates and is not a year long, so it fits only weather or profiles with as many steps"
        )
        series = replace(series, step=HOUR)
    if reading.dated and series.offset is None:
        log.warn(
            "the timestamps name no zone; a scenario reads them as the site's standard time, "
            f"unless you set {log.key('timezone')}"
        )
    series = _as_used(series, source, log)
    warn_of_flat_stretches(series, log)
    if unit.quantity == "load" if unit else {"load", "demand"} & set(words_of(reading.column)):
        warn_of_outliers(series, log)
        warn_of_running_total(series, log)
    start = series.axis.index()[0]
    return {
        "kind": "series",
        "format": reading.format,
        "rows": len(series.values),
        "step_minutes": series.step / 60 if reading.series.step else None,
        "start": (start.tz_localize(None) if series.offset is None else start).isoformat()
        if reading.dated
        else None,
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
    if source.column is not None or is_output:
        return False
    if site.columns:
        return True
    try:
        return bool(set(find_columns(table, file.signature, {}, Log())) & set(IRRADIANCES)) or shows_weather(
            table
        )
    except InputError:  # several columns may hold one irradiance
        return True


def inspect_file(name: str, site: Site, source: SeriesFile) -> dict[str, Any]:
    """The figures of `sunfirm inspect`. `site` steers a weather file's reading, and `source` a series'."""
    path = local_path(name)
    log = Log(Path(name).name)
    table = read_any_table(path, log, source.sheet)
    idle = [key for key in _WEATHER_KEYS if getattr(site, key) not in (None, {})]
    if is_wind_file(table):
        facts = _describe_wind(table, site, log)
    elif _is_weather(file := recognise(table, log), site, source):
        facts = _describe_weather(file, site, log)
        idle = [key for key in ("select", "stamped_at", "unit", "decimal") if getattr(source, key)]
    else:
        facts = _describe_series(table, name, source, log)
    for key in idle:
        log.warn(f"{log.key(key)} has no effect on this kind of file")
    numbers = {key: float(f"{value:.12g}") for key, value in facts.items() if isinstance(value, float)}
    return facts | numbers | {"notes": log.notes, "warnings": log.warnings}
