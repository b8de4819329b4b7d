"""Wind farm output per unit of rating."""

from dataclasses import dataclass

import numpy as np

from sunfirm.components.wind.spec import Wind
from sunfirm.core.arrays import Floats
from sunfirm.core.errors import InputError
from sunfirm.core.weather import Weather, WindResource
from sunfirm.site.physics.air import GRAVITY_M_S2, KELVIN, ground_pressure_pa


@dataclass(frozen=True)
class PowerCurve:
    speed_m_s: Floats
    share_of_rating: Floats
    cut_out_m_s: float
    ramps_to_zero_m_s: float | None = None
    """Beyond the last point, the power falls on a line to zero at this speed."""


_V136_KW = (0, 35, 113, 212, 330, 473, 645, 851, 1095, 1377, 1699, 2058, 2451, 2854, 3193, 3415, 3450)
V136 = PowerCurve(2.5 + 0.5 * np.arange(len(_V136_KW), dtype=float), np.array(_V136_KW) / 3450, 22.5)


_STANDARD_KG_M3 = 1.225
_DRY_AIR_J_PER_KG_K = 287.05
_LAPSE_K_PER_M = 0.0065
_THERMOMETER_HEIGHT_M = 2.0


def speed_at_hub_m_s(wind: Wind, by_height: dict[float, Floats]) -> Floats:
    """Between two known heights, the power law through both; beyond them, the scenario's."""
    hub_m = wind.hub_height_m
    low = max((height for height in by_height if height <= hub_m), default=min(by_height))
    high = min((height for height in by_height if height >= hub_m), default=max(by_height))
    if low == high:
        return np.asarray(by_height[low] * (hub_m / low) ** wind.shear_exponent)
    weight = np.log(hub_m / low) / np.log(high / low)
    return np.asarray(by_height[low] ** (1 - weight) * by_height[high] ** weight)


def density_at_hub_kg_m3(hub_m: float, weather: Weather, resource: WindResource | None) -> Floats:
    """Dry air, carried from the nearest known height through a standard atmosphere."""
    temperatures = (resource and resource.temp_air_c) or {_THERMOMETER_HEIGHT_M: weather.temp_air_c}
    pressures = (resource and resource.pressure_pa) or {0.0: ground_pressure_pa(weather)}
    height = min(temperatures, key=lambda known: abs(known - hub_m))
    gas_j_per_kg = _DRY_AIR_J_PER_KG_K * (temperatures[height] + KELVIN - _LAPSE_K_PER_M * (hub_m - height))
    height = min(pressures, key=lambda known: abs(known - hub_m))
    return pressures[height] * np.exp(-GRAVITY_M_S2 * (hub_m - height) / gas_j_per_kg) / gas_j_per_kg


def wind_output(wind: Wind, curve: PowerCurve, weather: Weather, resource: WindResource | None) -> Floats:
    """MW per MW."""
    if resource:
        speed = speed_at_hub_m_s(wind, resource.speed_m_s)
    elif weather.wind_speed_m_s is not None:
        speed = speed_at_hub_m_s(wind, {wind.weather_height_m: weather.wind_speed_m_s})
    else:
        raise InputError("wind: the weather file has no wind speed; give a wind file as site.wind")
    equivalent = speed
    if wind.air_density:
        equivalent = speed * np.cbrt(
            density_at_hub_kg_m3(wind.hub_height_m, weather, resource) / _STANDARD_KG_M3
        )
    share = np.interp(equivalent, curve.speed_m_s, curve.share_of_rating, left=0.0)
    if curve.ramps_to_zero_m_s is not None:
        # Storm control goes by the true speed, as the cut-out does.
        share = share * np.interp(speed, [curve.speed_m_s[-1], curve.ramps_to_zero_m_s], [1.0, 0.0])
    return np.where(speed <= (wind.cut_out_m_s or curve.cut_out_m_s), share * (1 - wind.losses), 0.0)
