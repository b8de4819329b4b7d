"""The weather and wind that a site's keys name."""

from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from sunfirm.core.errors import InputError
from sunfirm.core.keys import PVLIB_PREFIX
from sunfirm.core.series_keys import as_list
from sunfirm.core.weather import Weather, WindResource
from sunfirm.scenario.sections.site import Site
from sunfirm.site.files.log import Log
from sunfirm.site.files.tables.file_table import read_table
from sunfirm.site.files.timing.align import lay
from sunfirm.site.files.timing.axis import HOUR, Axis
from sunfirm.site.files.weather import pvgis
from sunfirm.site.files.weather.formats import read_any_table, recognise
from sunfirm.site.files.weather.reading import read_weather
from sunfirm.site.files.weather.scaling import scale_factor, scale_irradiance, scale_wind
from sunfirm.site.files.weather.wind_file import is_wind_file, read_wind_file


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
            path = pvgis.typical_year(site.latitude, site.longitude)
        else:
            path = local_path(name)
        file_log = log.about(path.name, "site")
        table = read_any_table(path, file_log)
        if is_wind_file(table):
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


def read_winds(site: Site, weathers: list[Weather], log: Log) -> list[WindResource]:
    """The wind file on each weather's own steps."""
    path = local_path(str(site.wind))
    file_log = log.about(path.name, "site")
    columns = read_wind_file(read_table(path, file_log), site.max_gap_hours, file_log)
    if site.scale.wind_speed_m_s is not None:
        speeds = columns["wind_speed"]
        what, present = f"mean wind speed at {min(speeds):g} m", float(speeds[min(speeds)].values.mean())
        factor = scale_factor(site.scale.wind_speed_m_s, present, what, "m/s", log.about("site.scale"))
        columns["wind_speed"] = {
            height: replace(at, values=factor * at.values) for height, at in speeds.items()
        }
    winds = []
    for weather in weathers:
        offset = round(weather.local_offset_hours * HOUR)
        axis = replace(Axis.of(weather.time, weather.step_hours), offset=offset)
        laid = {
            quantity: {
                height: lay([series.pinned(offset)], axis, file_log) for height, series in heights.items()
            }
            for quantity, heights in columns.items()
        }
        winds.append(
            WindResource(
                speed_m_s=laid["wind_speed"], temp_air_c=laid["temp_air"], pressure_pa=laid["pressure"]
            )
        )
    return winds
