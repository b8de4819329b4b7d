"""What one site gives its units: columns from files, and the output of the built-in models."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from sunfirm.components.base.unit import Unit
from sunfirm.components.pv.spec import PV
from sunfirm.components.wind.spec import WIND
from sunfirm.core.arrays import Floats
from sunfirm.core.errors import InputError
from sunfirm.core.series_keys import as_list
from sunfirm.core.weather import Weather
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.site import Site
from sunfirm.site.files.log import Log
from sunfirm.site.files.series.profile_table import profile_columns
from sunfirm.site.files.timing.align import lay, split_years
from sunfirm.site.files.timing.axis import DAY, HOUR, Axis, Series, show, show_offset
from sunfirm.site.files.weather.site_weather import read_weathers, read_winds
from sunfirm.site.profile_files import GivenProfiles, output_files, read_given_profiles


@dataclass(frozen=True)
class SiteColumns:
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


def _trim_stray_steps(columns: dict[str, Series], log: Log) -> dict[str, Series]:
    """Exports often end with the first step of the next year."""
    axis = next(iter(columns.values())).axis
    end = axis.year_edges()[-2]
    if end == axis.start or axis.end - end > DAY:
        return columns
    log.note(f"left out what follows the end of its last whole year, {show(end, axis.offset)}")
    return {name: series.cut(axis.start, end) for name, series in columns.items()}


def _run_models(
    scenario: Scenario, site: Site, weathers: list[Weather], units: list[Unit[Any]], log: Log
) -> SiteColumns:
    from sunfirm.site.unit_output import output_per_unit

    kinds, names = [unit.kind for unit in units], [unit.name for unit in units]
    winds = read_winds(site, weathers, log) if site.wind and WIND in kinds else [None] * len(weathers)
    periods = []
    for name, weather, wind in zip(as_list(site.weather), weathers, winds, strict=True):
        file_log = log.about(Path(name).name)
        if weather.dni_only and PV in kinds:
            raise file_log.error(
                "has only DNI, and PV also needs GHI or DHI; name such a column in site.columns, "
                "or give the PV output in site.profiles"
            )
        outputs, warnings = output_per_unit(scenario, weather, wind, names)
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
    return SiteColumns([{key: period[key] for key in shared} for period in periods], logs)


def tell_of_zoneless(table: SiteColumns, offset: int, is_local: bool) -> None:
    """`is_local` says that the offset is known to be the site's, and not just UTC."""
    zoneless = [name for name, series in table.periods[0].items() if series.offset is None]
    for log in (table.logs[name] for name in zoneless):
        if not is_local and len(zoneless) < len(table.logs):
            raise log.error("its timestamps name no zone, and another profile is in UTC; set site.timezone")
        log.note(
            f"the timestamps name no zone and are read as {show_offset(offset)}, "
            f"unless you set {log.key('timezone')}"
        )


@dataclass(frozen=True, kw_only=True)
class SiteData:
    units: list[Unit[Any]]
    weathers: list[Weather]
    files: GivenProfiles
    table: SiteColumns | None
    models: SiteColumns | None
    offset: int | None
    """Of the site's own clock, if its files tell."""

    @classmethod
    def read(cls, scenario: Scenario, site: Site, units: list[Unit[Any]], log: Log) -> Self:
        weathers = read_weathers(site, log)
        offset = round(weathers[0].local_offset_hours * HOUR) if weathers else None
        files = read_given_profiles(site, profile_columns(scenario), offset, log)
        stated = [series.offset for series in files.columns.values() if series.offset is not None]
        # Another program's output in UTC says nothing about the site's clock.
        if stated and (offset is None or any(stated) or not output_files(site)):
            offset = max(stated, key=bool)
        modelled = [unit for unit in units if _names_in(files.columns, unit)[0] not in files.columns]
        _check_use(site, units, modelled, log)
        return cls(
            units=units,
            weathers=weathers,
            files=files,
            table=SiteColumns([files.columns], files.logs) if files.columns else None,
            models=_run_models(scenario, site, weathers, modelled, log) if weathers else None,
            offset=offset,
        )

    @property
    def base(self) -> SiteColumns:
        """The table sets the period, unless it is one year to go with several of weather."""
        table, models = self.table, self.models
        if table and models and table.axes()[0].whole_years == 1 < sum(axis.years for axis in models.axes()):
            return models
        base = table or models
        assert base is not None
        return base

    @property
    def given_outputs(self) -> set[str]:
        given = self.files.columns
        return {unit.name for unit in self.units if _names_in(given, unit)[0] in given}

    def lay(self, names: Sequence[str], in_table: Sequence[str], axis: Axis) -> dict[str, Floats]:
        """The first name is the main column. If the table has it, the model gives none of the others."""
        series: dict[str, Floats] = {}
        if self.models and in_table[0] not in self.files.columns:
            series |= {name: self.models.lay(name, axis) for name in names if name in self.models.periods[0]}
        for name, column in zip(names, in_table, strict=True):
            if self.table and column in self.files.columns:
                series[name] = self.table.lay(column, axis)
        return series

    def outputs(self, axis: Axis) -> dict[str, Floats]:
        return {
            name: values
            for unit in self.units
            for name, values in self.lay(unit.profiles, _names_in(self.files.columns, unit), axis).items()
        }


def _names_in(table: Collection[str], unit: Unit[Any]) -> Sequence[str]:
    """A unit takes the table's columns under its own name if there are any, and else those of its kind."""
    return unit.profiles if unit.profiles[0] in table else unit.kind.profiles


def _check_use(site: Site, units: list[Unit[Any]], modelled: list[Unit[Any]], log: Log) -> None:
    if modelled and not site.weather:
        needs = "; ".join(f"{unit.name} needs a column {unit.kind.profiles[0]}" for unit in modelled)
        raise InputError(f"site.profiles: {needs}; add that, give it a file of its own, or give site.weather")
    for key in output_files(site):
        if (kind := key.removesuffix("_dc")) not in [unit.kind.name for unit in units]:
            log.warn(f"site.profiles.{key} has no effect, since the scenario has no {kind} at this site")
    if site.wind and WIND not in [unit.kind for unit in modelled]:
        log.warn("site.wind has no effect, since no wind output is computed from it")
    if site.weather and units and not modelled:
        log.note("site.profiles covers every component, so the weather gives at most the air's temperature")
