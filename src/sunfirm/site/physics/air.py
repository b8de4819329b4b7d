"""Properties of the air, with stand-ins for those that a weather file lacks."""

from dataclasses import replace

import numpy as np
from pvlib import atmosphere

from sunfirm.components.wind.spec import Wind
from sunfirm.core.arrays import Floats
from sunfirm.core.weather import Weather

KELVIN = 273.15
GRAVITY_M_S2 = 9.807
ASSUMED_WIND_M_S = 2.0

_MAST_HEIGHT_M = 10.0


def ground_wind_m_s(weather: Weather) -> Floats:
    if weather.wind_speed_m_s is None:
        return np.full(len(weather.time), ASSUMED_WIND_M_S)
    return weather.wind_speed_m_s


def with_wind_near_ground(weather: Weather, wind: Wind | None) -> Weather:
    """Speeds that were taken high up would cool cells and receivers, and stow mirrors, too much."""
    if wind is None or weather.wind_speed_m_s is None or wind.weather_height_m <= _MAST_HEIGHT_M:
        return weather
    share = (_MAST_HEIGHT_M / wind.weather_height_m) ** wind.shear_exponent
    return replace(weather, wind_speed_m_s=share * weather.wind_speed_m_s)


def ground_pressure_pa(weather: Weather) -> Floats:
    if weather.pressure_pa is None:
        return np.full(len(weather.time), atmosphere.alt2pres(weather.elevation_m))
    return weather.pressure_pa


def _saturation_pa(temp_c: Floats) -> Floats:
    """Magnus's formula, over water."""
    return 611.2 * np.exp(17.62 * temp_c / (243.12 + temp_c))


def wet_bulb_c(temp_air_c: Floats, relative_humidity: Floats, pressure_pa: Floats) -> Floats:
    """Solve the psychrometer's equation by Newton's method, which holds at any altitude."""
    vapour_pa = np.clip(relative_humidity, 0, 1) * _saturation_pa(temp_air_c)
    pa_per_k = 6.62e-4 * pressure_pa
    wet_c = temp_air_c
    for _ in range(6):
        saturation_pa = _saturation_pa(wet_c)
        slope = saturation_pa * 17.62 * 243.12 / (243.12 + wet_c) ** 2 + pa_per_k
        wet_c = wet_c - (saturation_pa - pa_per_k * (temp_air_c - wet_c) - vapour_pa) / slope
    return wet_c
