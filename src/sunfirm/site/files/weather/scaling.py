"""Scale weather to stated yearly figures."""

from dataclasses import replace

import numpy as np

from sunfirm.core.weather import Weather
from sunfirm.scenario.sections.site import Scale
from sunfirm.site.files.log import Log
from sunfirm.site.files.timing.axis import Axis

_HIGHEST_DNI_W_M2 = 1200.0


def _show(figure: float) -> str:
    return f"{figure:,.0f}" if figure >= 1000 else f"{figure:.4g}"


def scale_factor(wanted: float, present: float, what: str, unit: str, log: Log) -> float:
    if not present > 0:
        raise log.error(f"there is no {what} to scale")
    log.note(f"{what} is scaled by {wanted / present:.4g}, from {_show(present)} to {_show(wanted)} {unit}")
    return wanted / present


def scale_irradiance(weathers: list[Weather], scale: Scale, log: Log) -> list[Weather]:
    """GHI stays the sum of its parts: DNI scales the beam, and the diffuse part makes up a stated GHI."""
    if scale.dni_kwh_m2 is None and scale.ghi_kwh_m2 is None:
        return weathers
    axes = [Axis.of(weather.time, weather.step_hours) for weather in weathers]
    years = sum(axis.years for axis in axes)
    if years < 0.99:
        raise log.error("a yearly figure needs a whole year of weather")
    if scale.ghi_kwh_m2 is not None and any(weather.dni_only for weather in weathers):
        raise log.error("ghi_kwh_m2 cannot be met, since the weather has only DNI")
    beams = [np.maximum(weather.ghi_w_m2 - weather.dhi_w_m2, 0) for weather in weathers]
    dni, ghi, beam = sum(
        np.array([weather.dni_w_m2.sum(), weather.ghi_w_m2.sum(), beam.sum()]) * weather.step_hours
        for weather, beam in zip(weathers, beams, strict=True)
    ) / np.full(3, 1000 * years)
    direct = diffuse = 1.0
    if scale.ghi_kwh_m2 is not None:
        direct = diffuse = scale_factor(scale.ghi_kwh_m2, ghi, "GHI", "kWh/m2 a year", log)
    if scale.dni_kwh_m2 is not None:
        direct = scale_factor(scale.dni_kwh_m2, dni, "DNI", "kWh/m2 a year", log)
        if scale.ghi_kwh_m2 is None:
            log.note(f"GHI follows, from {ghi:,.0f} to {ghi + (direct - 1) * beam:,.0f} kWh/m2")
        elif scale.ghi_kwh_m2 < direct * beam or ghi <= beam:
            raise log.error(
                f"that DNI alone puts {direct * beam:,.0f} kWh/m2 on the ground; ghi_kwh_m2 cannot be met"
            )
        else:
            diffuse = (scale.ghi_kwh_m2 - direct * beam) / (ghi - beam)
    else:
        log.note(f"DNI follows, from {dni:,.0f} to {direct * dni:,.0f} kWh/m2")
    if (peak := direct * max(weather.dni_w_m2.max() for weather in weathers)) > _HIGHEST_DNI_W_M2:
        log.warn(f"scaled DNI reaches {peak:,.0f} W/m2, more than the sun gives; use a sunnier file")
    return [
        replace(
            weather,
            dni_w_m2=direct * weather.dni_w_m2,
            ghi_w_m2=direct * beam + diffuse * (weather.ghi_w_m2 - beam),
            dhi_w_m2=diffuse * weather.dhi_w_m2,
        )
        for weather, beam in zip(weathers, beams, strict=True)
    ]


def scale_wind(weathers: list[Weather], mean_m_s: float, log: Log) -> list[Weather]:
    speeds = [weather.wind_speed_m_s for weather in weathers if weather.wind_speed_m_s is not None]
    present = float(np.mean([speed.mean() for speed in speeds])) if len(speeds) == len(weathers) else 0.0
    factor = scale_factor(mean_m_s, present, "mean wind speed", "m/s", log)
    return [
        replace(weather, wind_speed_m_s=factor * speed)
        for weather, speed in zip(weathers, speeds, strict=True)
    ]
