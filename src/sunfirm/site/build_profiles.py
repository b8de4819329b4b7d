"""From a scenario's files to profiles on one time axis."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from sunfirm.core.arrays import Floats
from sunfirm.core.errors import InputError
from sunfirm.core.profiles import Profiles
from sunfirm.core.series_keys import Price, as_list
from sunfirm.core.weather import Weather
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.site import Site
from sunfirm.site.demand_and_price import add_demand_and_price, series_sources
from sunfirm.site.files.log import MAX_STEPS, Log
from sunfirm.site.files.series.profile_table import PROFILE_COLUMNS
from sunfirm.site.files.series.reading import SeriesReading, read_series
from sunfirm.site.files.tables.file_table import read_table
from sunfirm.site.files.timing.align import lay, nearest_midnight, split_years
from sunfirm.site.files.timing.axis import DAY, HOUR, Axis, Series, add_years, show, show_offset, show_steps
from sunfirm.site.files.timing.clock import standard_offset
from sunfirm.site.files.weather import pvgis
from sunfirm.site.files.weather.site_weather import local_path, read_weathers, read_winds
from sunfirm.site.profile_files import (
    output_files,
    profile_file_names,
    read_filled_table,
    read_given_profiles,
    site_zone,
)

# Each model's main column, then those that go with it. The user's main column replaces them all.
COLUMNS_OF_MODEL = {
    "pv": ("pv_mw_per_mwp", "pv_dc_mw_per_mwp"),
    "wind": ("wind_mw_per_mw",),
    "solar_field": ("field_kw_per_m2", "field_electric_kw_per_m2", "field_warming_kw_per_m2"),
    "air": ("temp_air_c", "temp_wet_bulb_c"),
}


@dataclass(frozen=True)
class _Source:
    """Columns over one period, or over a year for each of several weather files."""

    periods: list[dict[str, Series]]
    logs: dict[str, Log]

    def axes(self) -> list[Axis]:
        return [next(iter(period.values())).axis for period in self.periods]

    def lay(self, name: str, axis: Axis) -> Floats:
        periods = [period[name].pinned(axis.offset) for period in self.periods]
        if len(periods) == 1 and periods[0].start <= axis.start and periods[0].end >= axis.end:
            return lay(periods, axis, self.logs[name])
        return lay([year for series in periods for year in split_years(series)], axis, self.logs[name])


def input_files(scenario: Scenario) -> list[Path]:
    """Every local file that the scenario reads. For `pvgis` that is the cached download, once it is there."""
    site = scenario.site
    names = as_list(site.weather) + as_list(site.wind) + profile_file_names(site)
    names += [name for source, _ in series_sources(scenario, Log()).values() for name in as_list(source.file)]
    names += as_list(scenario.wind.power_curve if scenario.wind else None)
    names += as_list(scenario.solar_field.efficiency_table if scenario.solar_field else None)
    names += as_list(scenario.operation.forecast.file)
    paths = [local_path(name) for name in names if name != "pvgis"]
    if "pvgis" in names and (cached := pvgis.cached_path(site.latitude or 0, site.longitude or 0)).is_file():
        paths.append(cached)
    return list(dict.fromkeys(paths))


def read_site_weather(scenario: Scenario) -> list[Weather]:
    """One record for each weather file, on its own steps and calendar, scaled as `site.scale` asks."""
    return read_weathers(scenario.site, Log())


def read_profiles_onto(path: Path, profiles: Profiles, scenario: Scenario) -> Profiles:
    """The columns of a table like `site.profiles` on the axis of `profiles`, such as a forecast.

    The table may also hold `demand_mw` and `price`. Series that it lacks are None, and the notes and
    warnings are those of this file alone.
    """
    log, axis = Log(path.name, "site"), Axis.of(profiles.time, profiles.step_hours)
    names = (*PROFILE_COLUMNS, "demand_mw", "price")
    columns = read_filled_table(read_table(path, log), names, scenario.site, axis.offset, log)
    source = _Source([columns], dict.fromkeys(columns, log))
    series: dict[str, Any] = dict.fromkeys(names) | {
        name: source.lay(name, axis) for name in source.periods[0]
    }
    return replace(profiles, **series, notes=tuple(log.notes), warnings=tuple(log.warnings))


def _trim_stray_steps(columns: dict[str, Series], log: Log) -> dict[str, Series]:
    """Exports often end with the first step of the next year."""
    axis = next(iter(columns.values())).axis
    end = axis.year_edges()[-2]
    if end == axis.start or axis.end - end > DAY:
        return columns
    log.note(f"left out what follows the end of its last whole year, {show(end, axis.offset)}")
    return {name: series.cut(axis.start, end) for name, series in columns.items()}


def _run_models(scenario: Scenario, weathers: list[Weather], components: list[str], log: Log) -> _Source:
    from sunfirm.site.unit_output import output_per_unit

    site = scenario.site
    winds = read_winds(site, weathers, log) if site.wind and "wind" in components else [None] * len(weathers)
    periods = []
    for name, weather, wind in zip(as_list(site.weather), weathers, winds, strict=True):
        file_log = log.about(Path(name).name)
        if weather.dni_only and "pv" in components:
            raise file_log.error(
                "has only DNI, and PV also needs GHI or DHI; name such a column in site.columns, "
                "or give the PV output in site.profiles"
            )
        outputs, warnings = output_per_unit(scenario, weather, wind, components)
        for warning in warnings:
            log.warn(warning)
        axis = Axis.of(weather.time, weather.step_hours)
        steps = Series(
            start=axis.start, step=axis.step, values=np.empty(0), offset=axis.offset, nominal=weather.typical
        )
        period = _trim_stray_steps(
            {key: replace(steps, values=values) for key, values in outputs.items()}, file_log
        )
        if len(weathers) > 1 and not period["temp_air_c"].axis.whole_years:
            raise file_log.error("each file in a list of weather years must hold whole years")
        periods.append(period)
    # A series that one of the years lacks is no use for the others.
    shared = [key for key in periods[0] if all(key in period for period in periods)]
    logs = dict.fromkeys(shared, log.about("site.weather"))
    return _Source([{key: period[key] for key in shared} for period in periods], logs)


def _own_axis(source: _Source, is_weather: bool, offset: int) -> Axis:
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


def _tell_of_zoneless(table: _Source, offset: int, is_local: bool) -> None:
    """`is_local` says that the offset is known to be the site's, and not just UTC."""
    zoneless = [name for name, series in table.periods[0].items() if series.offset is None]
    for log in (table.logs[name] for name in zoneless):
        if not is_local and len(zoneless) < len(table.logs):
            raise log.error("its timestamps name no zone, and another profile is in UTC; set site.timezone")
        log.note(
            f"the timestamps name no zone and are read as {show_offset(offset)}, "
            f"unless you set {log.key('timezone')}"
        )


def _modelled_components(scenario: Scenario, given: dict[str, Series], log: Log) -> list[str]:
    """The components that need the built-in models."""
    components = [name for name in ("pv", "wind", "solar_field") if getattr(scenario, name) is not None]
    modelled = [name for name in components if COLUMNS_OF_MODEL[name][0] not in given]
    if modelled and not scenario.site.weather:
        needs = "; ".join(f"{name} needs a column {COLUMNS_OF_MODEL[name][0]}" for name in modelled)
        raise InputError(f"site.profiles: {needs}; add that, give it a file of its own, or give site.weather")
    for key in output_files(scenario.site):
        if key.removesuffix("_dc") not in components:
            log.warn(
                f"site.profiles.{key} has no effect, since the scenario has no {key.removesuffix('_dc')}"
            )
    if scenario.site.wind and "wind" not in modelled:
        log.warn("site.wind has no effect, since no wind output is computed from it")
    if scenario.site.weather and components and not modelled:
        log.note("site.profiles covers every component, so the weather gives at most the air's temperature")
    return modelled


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


def _lay_resource(
    scenario: Scenario, table: _Source | None, models: _Source | None, axis: Axis
) -> dict[str, Floats]:
    series: dict[str, Floats] = {}
    for component, names in COLUMNS_OF_MODEL.items():
        if component == "air" or getattr(scenario, component) is not None:
            own = table is not None and names[0] in table.periods[0]
            for source in (None if own else models, table):
                if source is not None:
                    series |= {name: source.lay(name, axis) for name in names if name in source.periods[0]}
    return series


def _yearly_irradiation(weathers: list[Weather]) -> dict[str, Any]:
    """In kWh/m2: the mean irradiance over the hours of a year."""
    if not weathers:
        return {}
    dni = np.mean([weather.dni_w_m2.mean() for weather in weathers])
    ghi = np.mean([weather.ghi_w_m2.mean() for weather in weathers])
    has_ghi = not any(weather.dni_only for weather in weathers)
    return {"dni_kwh_m2": float(8.76 * dni), "ghi_kwh_m2": float(8.76 * ghi) if has_ghi else None}


def build_profiles(scenario: Scenario) -> Profiles:
    """Output per unit, demand and price on one axis. The rules are in docs/inputs.md."""
    site, log = scenario.site, Log(section="site")
    weathers = read_weathers(site, log)
    offset = round(weathers[0].local_offset_hours * HOUR) if weathers else None
    files = read_given_profiles(site, offset, log)
    given = files.columns
    table = _Source([given], files.logs) if given else None
    stated = [series.offset for series in given.values() if series.offset is not None]
    # Another program's output in UTC says nothing about the site's clock.
    if stated and (offset is None or any(stated) or not output_files(site)):
        offset = max(stated, key=bool)
    modelled = _modelled_components(scenario, given, log)
    readings = {
        key: read_series(
            source,
            "price" if isinstance(source, Price) else "load",
            source_log,
            site_zone(site),
            offset,
            files.tables,
        )
        for key, (source, source_log) in series_sources(scenario, log).items()
    }
    models = _run_models(scenario, weathers, modelled, log) if weathers else None

    # The table sets the period, unless it is one year to go with several of weather.
    base = table or models
    assert base is not None
    if table and models and table.axes()[0].whole_years == 1 < sum(axis.years for axis in models.axes()):
        base = models
    first = next(iter(base.periods[0].values()))
    offset = _choose_offset(site, offset, readings, first.start)
    if table:
        _tell_of_zoneless(table, offset, bool(offset or weathers or site.timezone))
    own_axis = _own_axis(base, base is models, offset)
    axis = _with_step(own_axis, site.step_minutes, log)
    axis, series = add_demand_and_price(scenario, readings, own_axis, axis, first.nominal, log)
    series |= _lay_resource(scenario, table, models, axis)

    log.note(f"time axis: {show_steps(axis)}")
    if not axis.whole_years and abs(axis.years - round(axis.years)) > 0.01:
        log.warn(
            f"the period of {(axis.end - axis.start) / DAY:g} days is not whole years; "
            "yearly figures are scaled from it"
        )
    design_heat = _field_design_heat(scenario, given, log)
    return Profiles(
        time=axis.index(),
        step_hours=axis.step / HOUR,
        years=axis.years,
        year_of_step=np.searchsorted(axis.year_edges(), axis.instants(), side="right").astype(np.int64) - 1,
        field_design_kw_per_m2=design_heat,
        notes=tuple(log.notes),
        warnings=tuple(log.warnings),
        **_yearly_irradiation(weathers),
        **series,
    )
