"""The weather and wind that a site's keys name."""

from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from sunfirm.core.arrays import Floats
from sunfirm.core.clock_keys import parse_zone
from sunfirm.core.errors import InputError
from sunfirm.core.keys import PVLIB_PREFIX
from sunfirm.core.series_keys import as_list, file_label
from sunfirm.core.weather import Weather, WindResource
from sunfirm.scenario.sections.site import Site, WindFile
from sunfirm.site.files.log import Log
from sunfirm.site.files.timing.align import choose_period, lay
from sunfirm.site.files.timing.axis import DAY, HOUR, Axis, Series, show, show_offset
from sunfirm.site.files.timing.steps import fill_gaps
from sunfirm.site.files.weather import pvgis
from sunfirm.site.files.weather.formats import read_any_table, recognise
from sunfirm.site.files.weather.reading import read_weather
from sunfirm.site.files.weather.scaling import scale_factor, scale_irradiance, scale_wind
from sunfirm.site.files.weather.wind_file import WindReading, is_srw, read_wind_file


def local_path(name: str) -> Path:
    """A file's path, with `pvlib:` standing for pvlib's folder of samples."""
    if not name.startswith(PVLIB_PREFIX):
        return Path(name)
    package = find_spec("pvlib")
    path = Path(str(package and package.origin)).parent / "data" / Path(name.removeprefix(PVLIB_PREFIX)).name
    if not path.is_file():
        raise InputError(f"{name}: pvlib has no such sample; try pvlib:723170TYA.CSV")
    return path


def read_weathers(site: Site, log: Log) -> list[Weather]:
    """One record for each file, scaled as the site asks."""
    weathers = []
    for name in as_list(site.weather):
        if name == "pvgis":
            assert site.latitude is not None and site.longitude is not None
            path = pvgis.downloaded_weather(site.latitude, site.longitude, site.years)
        else:
            path = local_path(name)
        file_log = log.about(path.name, "site")
        table = read_any_table(path, file_log, site)
        if is_srw(table):
            raise file_log.error("holds wind alone; give it as site.wind, beside a weather file")
        weathers.append(read_weather(recognise(table, file_log), site, file_log))
        first, last = weathers[0], weathers[-1]
        if max(abs(first.latitude - last.latitude), abs(first.longitude - last.longitude)) > 0.5:
            file_log.warn("is for another place than the first weather file")
    scale_log = log.about("site.scale")
    weathers = scale_irradiance(weathers, site.scale, scale_log)
    if site.scale.wind_speed_m_s is not None and site.wind is None:
        weathers = scale_wind(weathers, site.scale.wind_speed_m_s, scale_log)
    return weathers


def _wind_period(
    series: Series, height: float, axis: Axis, typical: bool, source: WindFile, log: Log
) -> Series:
    """The part of a dated series that goes with this weather."""
    if series.offset is None:
        zone = show_offset(axis.offset)
        log.warn(f"the timestamps name no zone and are read as {zone}, unless you set {log.key('timezone')}")
    part = choose_period(series.pinned(axis.offset), axis, typical, source.year, source.max_gap_hours, log)
    if not (typical or part.nominal) and (part.start > axis.start + DAY or part.end < axis.end - DAY):
        log.warn(
            f"its wind from {show(part.start, axis.offset)} meets weather of other years date by date, "
            "so calm and dull days do not fall together as they really do"
        )
    return fill_gaps(part, source.max_gap_hours, f"wind_speed at {height:g} m", log)


def read_wind_source(site: Site, near: int | None, log: Log) -> WindReading:
    """The wind file on its own steps. `near` is the site's offset, if known."""
    source = site.wind_file
    assert source is not None
    logs = {local_path(name): log.about(file_label(name)) for name in as_list(source.file)}
    tables = [(read_any_table(path, own, source), own) for path, own in logs.items()]
    return read_wind_file(tables, source, parse_zone(site.timezone) if site.timezone else None, near, log)


def read_winds(site: Site, weathers: list[Weather], log: Log) -> list[WindResource]:
    """The wind file on each weather's own steps."""
    source = site.wind_file
    assert source is not None
    log = log.about(file_label(source.file), "site.wind")
    axes = [
        replace(Axis.of(weather.time, weather.step_hours), offset=round(weather.local_offset_hours * HOUR))
        for weather in weathers
    ]
    reading = read_wind_source(site, axes[0].offset, log)
    periods = [
        {
            height: _wind_period(series, height, axis, weather.typical, source, log)
            if reading.dated
            else series
            for height, series in reading.columns["wind_speed"].items()
        }
        for weather, axis in zip(weathers, axes, strict=True)
    ]
    factor = 1.0
    if site.scale.wind_speed_m_s is not None:
        lowest = min(periods[0])
        what = f"mean wind speed at {lowest:g} m"
        present = np.mean([own[lowest].values.mean() for own in periods])
        factor = scale_factor(site.scale.wind_speed_m_s, float(present), what, "m/s", log.about("site.scale"))

    def laid(by_height: dict[float, Series], axis: Axis, times: float = 1.0) -> dict[float, Floats]:
        return {height: times * lay([at.pinned(axis.offset)], axis, log) for height, at in by_height.items()}

    return [
        WindResource(
            speed_m_s=laid(speeds, axis, factor),
            temp_air_c=laid(reading.columns["temp_air"], axis),
            pressure_pa=laid(reading.columns["pressure"], axis),
        )
        for speeds, axis in zip(periods, axes, strict=True)
    ]
