"""One input of a scenario as a run will see it, before the rest of the scenario is ready."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import timezone
from pathlib import Path
from typing import Any

import pandas as pd

from sunfirm.core.errors import InputError
from sunfirm.core.profiles import Profiles
from sunfirm.core.series_keys import Price, as_list, file_label
from sunfirm.core.weather import Weather
from sunfirm.scenario.draft import Draft
from sunfirm.scenario.key_tree import value_at
from sunfirm.scenario.loading import load_scenario
from sunfirm.scenario.schema import Scenario, stated_series
from sunfirm.site.build_profiles import build_profiles
from sunfirm.site.demand_and_price import PROFILE_FIELD_OF_KEY, check_price
from sunfirm.site.files.log import Log
from sunfirm.site.files.series.checks import warn_of_missing_unit
from sunfirm.site.files.series.profile_table import PROFILE_COLUMNS
from sunfirm.site.files.series.reading import read_series
from sunfirm.site.files.timing.axis import Series
from sunfirm.site.files.weather.site_weather import read_weathers, read_wind_source, read_winds

_WEATHER_COLUMNS = ("dni_w_m2", "ghi_w_m2", "temp_air_c", "wind_speed_m_s")
_NO_SITE = {"profiles": __file__}  # satisfies the schema, and is never read


def preview(draft: Draft, key: str) -> pd.DataFrame:
    """Read the input under one key of a draft: `site`, a unit's site, their `wind`, or a series.

    The table is indexed by the step's start. A series is on the site's time axis, and scaled. Without a
    site, a file is shown on its own steps with its gaps open, and the index has no zone if it names none.
    `attrs` holds `step_hours`, `notes` and `warnings`; for weather also `latitude` and `longitude`,
    and for wind `height_m`, the greatest height, at which the speeds are given.
    Raises `InputError` for a wrong key or file.
    """
    filled = draft.filled()
    site = filled.get("site")
    content: dict[str, Any] = {"assumptions": "none", "site": site}
    if key.endswith("site.wind"):
        return _wind_table(value_at(filled, key.removesuffix(".wind")))
    if key == "site":
        units = filled["units"] if isinstance(filled.get("units"), dict) else {}
        at_site = {
            name: keys
            for name, keys in units.items()
            if value_at(keys, "kind") != "generator" and not value_at(keys, "site")
        }
        return _site_table(
            content, {name: filled.get(name) for name in ("pv", "wind", "solar_field")} | {"units": at_site}
        )
    if (
        key.startswith("units.")
        and key.endswith(".site")
        and isinstance(unit := value_at(filled, key[:-5]), dict)
    ):
        keys = {name: value for name, value in unit.items() if name not in ("kind", "site", "line_loss")}
        return _site_table(content | {"site": unit.get("site")}, {str(unit.get("kind")): keys})
    section, _, name = key.partition(".")
    content[section] = {name: value_at(filled, key)} if name else filled.get(section)
    content["finance"] = {"currency": value_at(filled, "finance.currency") or ""}
    has_site = bool(value_at(site, "weather") or value_at(site, "profiles"))
    scenario = load_scenario(content if has_site else content | {"site": _NO_SITE})
    if key not in stated_series(scenario):
        raise InputError(f"{key}: holds no series")
    if not has_site:
        return _file_table(scenario, key)
    if key != "demand" and filled.get("demand"):
        with suppress(InputError):  # the load sets the calendar, and with it a tariff's weekdays
            return _series_table(load_scenario(content | {"demand": filled["demand"]}), key)
    return _series_table(scenario, key)


def _described(table: pd.DataFrame, step_hours: float, said: Log | Profiles, **facts: float) -> pd.DataFrame:
    table.attrs = {"step_hours": step_hours, "notes": list(said.notes), "warnings": list(said.warnings)}
    table.attrs.update(facts.items())
    return table


def _site_table(content: Mapping[str, Any], sources: Mapping[str, Any]) -> pd.DataFrame:
    site, log = load_scenario(content).site, Log(section="site")
    if site.profiles:
        built = build_profiles(load_scenario({**content, **sources}))
        columns = {
            name: values
            for name, values in built.series().items()
            if name in built.by_unit or name in PROFILE_COLUMNS
        }
        return _described(pd.DataFrame(columns, built.time), built.step_hours, built)
    weathers = read_weathers(site, log)
    first = weathers[0]
    if len({weather.step_hours for weather in weathers}) > 1:
        weathers = [first]
        log.note("the files have different steps, so only the first is shown")
    tables = [
        pd.DataFrame(
            {name: values for name in _WEATHER_COLUMNS if (values := getattr(weather, name)) is not None},
            weather.time.tz_convert(_clock_of(first)),
        )
        for weather in weathers
    ]
    if site.wind:
        for table, wind in zip(tables, read_winds(site, weathers, log), strict=True):
            table["wind_speed_m_s"] = wind.speed_m_s[max(wind.speed_m_s)]
        log.note(f"the wind speed shown is that of the wind file at {max(wind.speed_m_s):g} m")
    place = {"latitude": first.latitude, "longitude": first.longitude}
    return _described(pd.concat(tables), first.step_hours, log, **place)


def _wind_table(keys: Any) -> pd.DataFrame:
    """At the greatest height: on the weather's steps, or as the file holds it while there is no weather."""
    if not value_at(keys, "wind"):
        raise InputError("site.wind: holds no file")
    alone = {"weather": __file__, "wind": keys["wind"], "timezone": keys.get("timezone")}  # never read
    site = load_scenario({"assumptions": "none", "site": keys if keys.get("weather") else alone}).site
    assert site.wind_file
    log, weathers = Log(file_label(site.wind_file.file), "site.wind"), []
    with suppress(InputError):  # the weather's own preview says what is wrong with it
        weathers = read_weathers(site, Log()) if keys.get("weather") else []
    if not weathers:
        height, series = max(read_wind_source(site, None, log).columns["wind_speed"].items())
        table = _as_it_stands(series, "wind_speed_m_s", log)
    else:
        wind, weather = read_winds(site, weathers, log)[0], weathers[0]
        height, time = max(wind.speed_m_s), weather.time.tz_convert(_clock_of(weather))
        table = pd.DataFrame({"wind_speed_m_s": wind.speed_m_s[height]}, time)
        table = _described(table, weather.step_hours, log)
    table.attrs["height_m"] = height
    return table


def _clock_of(weather: Weather) -> timezone:
    return timezone(pd.Timedelta(hours=weather.local_offset_hours))


def _series_table(scenario: Scenario, key: str) -> pd.DataFrame:
    built, source = build_profiles(scenario), stated_series(scenario)[key]
    values = getattr(built, PROFILE_FIELD_OF_KEY[key]) if key in PROFILE_FIELD_OF_KEY else built.by_key[key]
    column = "price_per_mwh" if isinstance(source, Price) else "power_mw"
    # What is said of the site's own files belongs to their preview.
    about = (key, *(Path(name).name for name in as_list(source.file)))
    notes, warnings = (
        [line for line in said if line.startswith(about)] for said in (built.notes, built.warnings)
    )
    log = Log(notes=notes, warnings=warnings)
    return _described(pd.DataFrame({column: values}, built.time), built.step_hours, log)


def _file_table(scenario: Scenario, key: str) -> pd.DataFrame:
    source = stated_series(scenario)[key]
    if source.file is None:
        raise InputError("Give the site's weather to see this on its calendar.")
    log = Log(file_label(source.file), key)
    is_price = isinstance(source, Price)
    reading = read_series(source, "price" if is_price else "load", log)
    if is_price and reading.series.step:
        check_price(reading, reading.series, None, scenario.finance.currency, log)
    elif not is_price:
        warn_of_missing_unit(reading.unit, "MW", log)
    return _as_it_stands(reading.series, "price_per_mwh" if is_price else "power_mw", log)


def _as_it_stands(series: Series, column: str, log: Log) -> pd.DataFrame:
    if not series.step:
        raise log.error("has no dates and is not a year long; give the site's weather to see it")
    log.warn("is shown as the file holds it; give the site's weather to see it as a run will use it")
    time = series.axis.index()
    table = pd.DataFrame({column: series.values}, time.tz_localize(None) if series.offset is None else time)
    return _described(table, series.step / 3600, log)
