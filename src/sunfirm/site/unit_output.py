"""From a scenario and its weather to each unit's output per unit of size."""

from collections.abc import Collection
from pathlib import Path

import numpy as np

from sunfirm.components.base.unit import Unit
from sunfirm.components.catalogue import units_of
from sunfirm.components.pv.spec import PV
from sunfirm.components.solar_field.collectors import Tower
from sunfirm.components.solar_field.spec import SOLAR_FIELD, SolarField
from sunfirm.components.wind.spec import WIND, Wind
from sunfirm.core.arrays import Floats
from sunfirm.core.weather import Weather, WindResource
from sunfirm.scenario.schema import Scenario, site_of
from sunfirm.site.cautions import cautions
from sunfirm.site.efficiency_table import read_efficiency_table
from sunfirm.site.files.log import Log
from sunfirm.site.physics.air import ground_pressure_pa, wet_bulb_c, with_wind_near_ground
from sunfirm.site.physics.field import W_PER_KW
from sunfirm.site.physics.heliostats import EfficiencyMap, sam_field_efficiency
from sunfirm.site.physics.line_focus import design_heat_w_m2, line_focus_output
from sunfirm.site.physics.pv import pv_output
from sunfirm.site.physics.sun import Sun, cut_steps, locate_sun
from sunfirm.site.physics.tower import tower_output
from sunfirm.site.physics.wind import V136, PowerCurve, wind_output
from sunfirm.site.power_curve_file import read_power_curve

# Less than this per unit is rounding, and would only trouble the solver.
_NEGLIGIBLE = 1e-7


def field_design_kw_per_m2(scenario: Scenario) -> float:
    """The heat that the solar multiple refers to."""
    field = scenario.solar_field or SolarField()
    if field.design_kw_per_m2:
        return field.design_kw_per_m2
    figures = field.figures()
    return figures.receiver_kw_per_m2 if isinstance(figures, Tower) else design_heat_w_m2(figures) / W_PER_KW


def _power_curve(unit: Unit[Wind], log: Log) -> PowerCurve:
    wind = unit.keys
    if wind.power_curve is None:
        return V136
    path = Path(wind.power_curve)
    return read_power_curve(path, wind.cut_out_m_s, log.about(f"{unit.section}.power_curve: {path.name}"))


def _efficiency_map(tower: Tower, latitude: float, log: Log) -> EfficiencyMap:
    if tower.efficiency_table is None:
        return sam_field_efficiency(latitude)
    path = Path(tower.efficiency_table)
    return read_efficiency_table(path, latitude, log.about(f"solar_field.efficiency_table: {path.name}"))


def _field_series(field: SolarField, weather: Weather, sun: Sun, log: Log) -> dict[str, Floats]:
    figures, parts = field.figures(), cut_steps(weather, sun)
    if isinstance(figures, Tower):
        output = tower_output(figures, _efficiency_map(figures, weather.latitude, log), weather, parts)
    else:
        output = line_focus_output(figures, weather, parts)
    series = {"field_kw_per_m2": output.heat_w_m2}
    if field.auxiliary_loads:
        series["field_electric_kw_per_m2"] = output.electric_w_m2
        series["field_warming_kw_per_m2"] = output.warming_w_m2
    return {name: parts.mean(values) / W_PER_KW for name, values in series.items()}


def output_per_unit(
    scenario: Scenario, weather: Weather, wind: WindResource | None, names: Collection[str]
) -> tuple[dict[str, Floats], list[str]]:
    """For the units of these names, which share one site: series on the weather's steps, and warnings."""
    series: dict[str, Floats] = {}
    units = [unit for unit in units_of(scenario) if unit.name in names]
    site = site_of(scenario, units[0]) if units else scenario.site
    farm = next((unit.keys for unit in units_of(scenario, WIND) if site_of(scenario, unit) == site), None)
    sun, log, at_ground = locate_sun(weather), Log(), with_wind_near_ground(weather, farm)
    for unit in units:
        if unit.kind is PV:
            series |= zip(unit.profiles, pv_output(unit.keys, at_ground, sun), strict=True)
        elif unit.kind is WIND:
            series[unit.profiles[0]] = wind_output(unit.keys, _power_curve(unit, log), weather, wind)
        elif unit.kind is SOLAR_FIELD:
            series |= _field_series(unit.keys, at_ground, sun, log)
    series = {name: np.where(values < _NEGLIGIBLE, 0.0, values) for name, values in series.items()}

    series["temp_air_c"] = weather.temp_air_c
    if weather.relative_humidity is not None:
        pressure_pa = ground_pressure_pa(weather)
        series["temp_wet_bulb_c"] = wet_bulb_c(weather.temp_air_c, weather.relative_humidity, pressure_pa)
    return series, [*log.warnings, *cautions(scenario, weather, names)]
