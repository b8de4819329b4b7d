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
from sunfirm.scenario.draft import Draft
from sunfirm.scenario.key_tree import value_at
from sunfirm.scenario.loading import load_scenario
from sunfirm.scenario.schema import Scenario, stated_series
from sunfirm.site.build_profiles import build_profiles
from sunfirm.site.demand_and_price import PROFILE_FIELD_OF_KEY
from sunfirm.site.files.log import Log
from sunfirm.site.files.series.profile_table import PROFILE_COLUMNS
from sunfirm.site.files.series.reading import read_series
from sunfirm.site.files.weather.site_weather import read_weathers, read_winds

_WEATHER_COLUMNS = ("dni_w_m2", "ghi_w_m2", "temp_air_c", "wind_speed_m_s")
_NO_SITE = {"profiles": __file__}  # satisfies the schema, and is never read


def preview(draft: Draft, key: str) -> pd.DataFrame:
    """Read the input under one key of a draft: `site`, a unit's site, or a series such as `demand`.

    The table is indexed by the step's start. A series is on the site's time axis, and scaled. Without a
    site, a file is shown on its own steps with its gaps open, and the index has no zone if it names none.
    `attrs` holds `step_hours`, `notes` and `warnings`; for weather also `latitude` and `longitude`.
    Raises `InputError` for a wrong key or file.
    """
    filled = draft.filled()
    site = filled.get("site")
    content: dict[str, Any] = {"assumptions": "none", "site": site}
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
    local = pd.Timedelta(hours=first.local_offset_hours)
    tables = [
        pd.DataFrame(
            {name: values for name in _WEATHER_COLUMNS if (values := getattr(weather, name)) is not None},
            weather.time.tz_convert(timezone(local)),
        )
        for weather in weathers
    ]
    if site.wind:
        for table, wind in zip(tables, read_winds(site, weathers, log), strict=True):
            table["wind_speed_m_s"] = wind.speed_m_s[max(wind.speed_m_s)]
        log.note(f"the wind speed shown is that of the wind file at {max(wind.speed_m_s):g} m")
    place = {"latitude": first.latitude, "longitude": first.longitude}
    return _described(pd.concat(tables), first.step_hours, log, **place)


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
    series = read_series(source, "price" if is_price else "load", log).series
    if not series.step:
        raise log.error("has no dates and is not a year long; give the site's weather to see it")
    log.warn("is shown as the file holds it; give the site's weather to see it as a run will use it")
    time = series.axis.index()
    table = pd.DataFrame(
        {"price_per_mwh" if is_price else "power_mw": series.values},
        time.tz_localize(None) if series.offset is None else time,
    )
    return _described(table, series.step / 3600, log)
