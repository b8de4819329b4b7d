"""Warnings where a scenario takes a model beyond what it holds for."""

from collections.abc import Collection, Iterator

from sunfirm.components.catalogue import units_of
from sunfirm.components.pv.spec import PV
from sunfirm.components.solar_field.collectors import TOWER_RANGE_M2, Tower
from sunfirm.components.solar_field.spec import SOLAR_FIELD
from sunfirm.components.wind.spec import WIND
from sunfirm.core.weather import Weather
from sunfirm.scenario.schema import Scenario, site_of
from sunfirm.site.physics.air import ASSUMED_WIND_M_S, KELVIN
from sunfirm.site.physics.line_focus import night_margin_k, outlet_margin_k

_CONDENSER_C = 45.0
# Steam cycles reach some two thirds of Carnot's efficiency, and none this share.
_BEST_SHARE_OF_CARNOT = 0.75
_TOLERATED_SHORTFALL_K = 50.0
_TROPIC_DEG = 23.4


def _field_cautions(scenario: Scenario) -> Iterator[str]:
    field, block, store = scenario.solar_field, scenario.power_block, scenario.thermal_storage
    assert field is not None
    figures = field.figures()
    delivers = f"the {field.collector} field delivers {figures.outlet_c:g} C"
    if block:
        efficiency = min(line.k1 + line.k2 for line in block.performance)
        if efficiency > _BEST_SHARE_OF_CARNOT * (figures.outlet_c - _CONDENSER_C) / (
            figures.outlet_c + KELVIN
        ):
            yield (
                f"{delivers}, too cool for the power block's efficiency of {efficiency:.1%}, so output is "
                "overstated; the default power_block.performance is for 550 C"
            )
    if store and store.model == "two_tank" and store.salt.hot_c > figures.outlet_c + _TOLERATED_SHORTFALL_K:
        yield (
            f"{delivers}, but thermal_storage.salt.hot_c is {store.salt.hot_c:g}; "
            "a cooler storage holds less heat per tonne, and costs more per kWh"
        )
    if not isinstance(figures, Tower) and figures.freeze_margin_k is None:
        margin_k = night_margin_k(figures)
        if 0 < margin_k < outlet_margin_k(figures):
            yield (
                "solar_field.min_flow is too small to keep the outlet at freeze_protection_c, so the loop's "
                f"mean is held {margin_k:.0f} K above it at night; if that temperature is the mean itself, "
                "set solar_field.freeze_margin_k to 0"
            )
    if isinstance(figures, Tower) and not figures.efficiency_table:
        smallest, largest = TOWER_RANGE_M2
        if field.area_m2.min > largest or 0 < (field.area_m2.max or 0) < smallest:
            yield (
                f"the built-in tower holds for {smallest:,} to {largest:,} m2 a tower; "
                "for one of another size, give solar_field.efficiency_table"
            )


def cautions(scenario: Scenario, weather: Weather, names: Collection[str]) -> Iterator[str]:
    """For the units of these names."""
    units = [unit for unit in units_of(scenario) if unit.name in names]
    if weather.wind_speed_m_s is None and any(unit.kind.follows_sun for unit in units):
        yield f"the weather has no wind speed; a steady {ASSUMED_WIND_M_S:g} m/s cools cells and receivers"
    for unit in units:
        keys = unit.keys
        if unit.kind is PV and keys.mount == "fixed" and keys.azimuth_deg is not None:
            from_south_deg = abs(keys.azimuth_deg - 180)
            poleward = from_south_deg > 135 if weather.latitude > 0 else from_south_deg < 45
            if poleward and keys.tilt_deg != 0 and abs(weather.latitude) > _TROPIC_DEG / 2:
                yield (
                    f"{unit.section}.azimuth_deg {keys.azimuth_deg:g} faces the pole here; "
                    "0 is north and 180 is south"
                )
        if (
            unit.kind is WIND
            and not site_of(scenario, unit).wind
            and keys.hub_height_m > 2 * keys.weather_height_m
        ):
            yield (
                f"wind at the {keys.hub_height_m:g} m hub is extrapolated from the weather file's at "
                f"{keys.weather_height_m:g} m, which can put the yield far out; "
                "give speeds near hub height as site.wind"
            )
        if unit.kind is SOLAR_FIELD:
            yield from _field_cautions(scenario)
