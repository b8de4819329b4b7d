"""From a scenario's files to profiles on one time axis."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from sunfirm.components.catalogue import sources_of, units_of
from sunfirm.components.wind.spec import WIND
from sunfirm.core.errors import InputError
from sunfirm.core.profiles import Profiles
from sunfirm.core.series_keys import Price, as_list
from sunfirm.core.weather import Weather
from sunfirm.scenario.schema import Scenario, site_key_of, site_of
from sunfirm.scenario.sections.site import Site
from sunfirm.site.demand_and_price import add_demand_and_price, series_sources
from sunfirm.site.files.log import MAX_STEPS, Log
from sunfirm.site.files.series.profile_table import TEMPERATURE_COLUMNS, profile_columns
from sunfirm.site.files.series.reading import SeriesReading, read_series
from sunfirm.site.files.tables.finding import read_table
from sunfirm.site.files.timing.align import nearest_midnight
from sunfirm.site.files.timing.axis import DAY, HOUR, Axis, Series, add_years, show_steps
from sunfirm.site.files.timing.clock import standard_offset
from sunfirm.site.files.weather import pvgis
from sunfirm.site.files.weather.site_weather import local_path
from sunfirm.site.own_sites import read_own_site
from sunfirm.site.profile_files import (
    profile_file_names,
    read_filled_table,
    site_zone,
)
from sunfirm.site.site_data import SiteColumns, SiteData, tell_of_zoneless


def input_files(scenario: Scenario) -> list[Path]:
    """Every local file that the scenario reads. For `pvgis` that is the cached download, once it is there."""
    sites = [scenario.site, *(site_of(scenario, unit) for unit in sources_of(scenario))]
    names = [
        name
        for site in sites
        for name in (
            *as_list(site.weather),
            *as_list(site.wind_file.file if site.wind_file else None),
            *profile_file_names(site),
        )
    ]
    names += [name for source, _ in series_sources(scenario, Log()).values() for name in as_list(source.file)]
    names += [name for unit in units_of(scenario, WIND) for name in as_list(unit.keys.power_curve)]
    names += as_list(scenario.solar_field.efficiency_table if scenario.solar_field else None)
    names += as_list(scenario.operation.forecast.file)
    paths = [local_path(name) for name in names if name != "pvgis"]
    downloads = [
        pvgis.cached_path(site.latitude or 0, site.longitude or 0, site.years)
        for site in sites
        if "pvgis" in as_list(site.weather)
    ]
    return list(dict.fromkeys([*paths, *filter(Path.is_file, downloads)]))


def read_profiles_onto(path: Path, profiles: Profiles, scenario: Scenario) -> Profiles:
    """The columns of a table like `site.profiles` on the axis of `profiles`, such as a forecast.

    The table may also hold `demand_mw` and `price`. Series that it lacks are None, and the notes and
    warnings are those of this file alone.
    """
    log, axis = Log(path.name, "site"), Axis.of(profiles.time, profiles.step_hours)
    names = (*profile_columns(scenario), "demand_mw", "price")
    columns = read_filled_table(read_table(path, log), names, scenario.site, axis.offset, log)
    source = SiteColumns([columns], dict.fromkeys(columns, log))
    absent: dict[str, Any] = {name: None for name in names if name in vars(profiles)}
    empty = replace(profiles, **absent, by_unit={})
    return replace(
        empty.with_series({name: source.lay(name, axis) for name in columns}),
        notes=tuple(log.notes),
        warnings=tuple(log.warnings),
    )


def _own_axis(source: SiteColumns, is_weather: bool, offset: int) -> Axis:
    """The source's period on the given clock, with several weather years end to end."""
    axes = source.axes()
    first = next(iter(source.periods[0].values())).pinned(offset).axis
    step, years = max(axis.step for axis in axes), sum(axis.whole_years for axis in axes)
    if not years or not (is_weather or first.offset != offset):
        return replace(first, offset=offset)
    start = nearest_midnight(first.start + first.offset - offset, offset)
    return Axis(
        start=start, step=step, count=(add_years(start, years, offset) - start) // step, offset=offset
    )


def _with_step(axis: Axis, step_minutes: int | None, log: Log) -> Axis:
    step = 60 * step_minutes if step_minutes else axis.step
    count, rest = divmod(axis.end - axis.start, step)
    if not 0 < count <= MAX_STEPS:
        raise InputError(
            f"site: steps of {step / 60:g} minutes make {count:,}; from 1 to {MAX_STEPS:,} are allowed"
        )
    if rest:
        log.warn(f"the last {rest / 60:g} minutes do not fill a step of site.step_minutes, and are left out")
    return replace(axis, step=step, count=count)


def _choose_offset(site: Site, own: int | None, readings: dict[str, SeriesReading], instant: int) -> int:
    """The clock of the results. Timestamps in UTC say nothing about the local one."""
    if zone := site_zone(site):
        return standard_offset(zone, instant)
    load = next((readings[key].series.offset for key in ("demand", "heat_demand") if key in readings), None)
    price = next((reading.series.offset for key, reading in readings.items() if key.endswith("price")), None)
    return load or (own if own is not None else price or 0)


def _field_design_heat(scenario: Scenario, given: dict[str, Series], log: Log) -> float | None:
    if scenario.solar_field is None:
        return None
    if "field_kw_per_m2" not in given:
        from sunfirm.site.unit_output import field_design_kw_per_m2

        return field_design_kw_per_m2(scenario)
    if scenario.solar_field.design_kw_per_m2 is not None:
        return scenario.solar_field.design_kw_per_m2
    highest = float(given["field_kw_per_m2"].values.max())
    log.note(
        f"the solar multiple refers to the highest field_kw_per_m2, {highest:.3g}, "
        "unless you set solar_field.design_kw_per_m2"
    )
    return highest


def _yearly_irradiation(weathers: list[Weather]) -> dict[str, Any]:
    """In kWh/m2: the mean irradiance over the hours of a year."""
    if not weathers:
        return {}
    dni = np.mean([weather.dni_w_m2.mean() for weather in weathers])
    ghi = np.mean([weather.ghi_w_m2.mean() for weather in weathers])
    has_ghi = not any(weather.dni_only for weather in weathers)
    return {"dni_kwh_m2": float(8.76 * dni), "ghi_kwh_m2": float(8.76 * ghi) if has_ghi else None}


def _whole_weather_years(weathers: list[Weather], axis: Axis) -> list[tuple[Weather, slice]]:
    """Empty unless the weather's years are those of the axis, or one year that is repeated."""
    years = []
    for weather in weathers:
        own = Axis.of(weather.time, weather.step_hours)
        for first, end in pairwise(np.searchsorted(own.instants(), own.year_edges())):
            if (end - first) * weather.step_hours >= 8760 - 1e-6:
                years.append((weather, slice(first, end)))
    count = int(axis.years + 1e-6)
    return years * count if len(years) == 1 else years if len(years) == count else []


def _irradiation_in(weather: Weather, steps: slice) -> dict[str, Any]:
    sun = replace(weather, dni_w_m2=weather.dni_w_m2[steps], ghi_w_m2=weather.ghi_w_m2[steps])
    return _yearly_irradiation([sun])


def _calendar_year(weather: Weather, steps: slice) -> int | None:
    return weather.stated_year if weather.typical else weather.time[(steps.start + steps.stop - 1) // 2].year


def build_profiles(scenario: Scenario) -> Profiles:
    """Output per unit, demand and price on one axis. The rules are in docs/inputs.md."""
    site, log = scenario.site, Log(section="site")
    weather_driven = [unit for unit in units_of(scenario) if unit.profiles]
    data = SiteData.read(
        scenario, site, [unit for unit in weather_driven if site_key_of(unit) == "site"], log
    )
    readings = {
        key: read_series(
            source,
            "price" if isinstance(source, Price) else "load",
            source_log,
            site_zone(site),
            data.offset,
            data.files.tables,
        )
        for key, (source, source_log) in series_sources(scenario, log).items()
    }
    base = data.base
    first = next(iter(base.periods[0].values()))
    offset = _choose_offset(site, data.offset, readings, first.start)
    if data.table:
        tell_of_zoneless(data.table, offset, bool(offset or data.weathers or site.timezone))
    own_axis = _own_axis(base, base is data.models, offset)
    axis = _with_step(own_axis, site.step_minutes, log)
    axis, series = add_demand_and_price(scenario, readings, own_axis, axis, first.nominal, log)
    outputs = data.outputs(axis) | data.lay(TEMPERATURE_COLUMNS, TEMPERATURE_COLUMNS, axis)
    given = data.given_outputs
    for unit in weather_driven:
        if site_key_of(unit) != "site":
            own, is_given = read_own_site(scenario, unit, data, axis, log)
            outputs, given = outputs | own, given | is_given

    log.note(f"time axis: {show_steps(axis)}")
    if not axis.whole_years and abs(axis.years - round(axis.years)) > 0.01:
        log.warn(
            f"the period of {(axis.end - axis.start) / DAY:g} days is not whole years; "
            "yearly figures are scaled from it"
        )
    weather_years = _whole_weather_years(data.weathers, axis)
    design_heat = _field_design_heat(scenario, data.files.columns, log)
    return Profiles(
        time=axis.index(),
        step_hours=axis.step / HOUR,
        years=axis.years,
        year_of_step=np.searchsorted(axis.year_edges(), axis.instants(), side="right").astype(np.int64) - 1,
        irradiation_by_year=tuple(_irradiation_in(*year) for year in weather_years),
        weather_years=tuple(_calendar_year(*year) for year in weather_years),
        coordinates=(data.weathers[0].latitude, data.weathers[0].longitude) if data.weathers else None,
        field_design_kw_per_m2=design_heat,
        notes=tuple(log.notes),
        warnings=tuple(log.warnings),
        given_outputs=frozenset(given),
        **_yearly_irradiation(data.weathers),
        **series,
    ).with_series(outputs)
