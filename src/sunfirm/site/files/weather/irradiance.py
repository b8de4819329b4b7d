"""Derive the irradiance that a weather file lacks, and warn of weather that cannot be."""

import numpy as np
import pandas as pd

from sunfirm.core.arrays import Floats
from sunfirm.core.weather import Weather
from sunfirm.site.files.log import Log
from sunfirm.site.files.weather.columns import IRRADIANCES

_HIGH_MEAN_WIND_M_S = 9.0
_LOWEST_SUN = np.sin(np.radians(1.0))
"""Below this, dividing by the sun's height would turn rounding into DNI."""


def _true_cos_zenith(sun_time: pd.DatetimeIndex, place: tuple[float, float]) -> Floats:
    from pvlib.solarposition import spa_python

    return np.asarray(np.cos(np.radians(spa_python(sun_time, *place)["zenith"])), dtype=float)


def complete_irradiance(
    columns: dict[str, Floats], sun_time: pd.DatetimeIndex, place: tuple[float, float], log: Log
) -> tuple[Floats, Floats, Floats]:
    """DNI, GHI and DHI, with what is missing derived from GHI = DHI + DNI cos(zenith)."""
    dni, ghi, dhi, beam = (columns.get(name) for name in IRRADIANCES)
    if dni is not None and ghi is not None and dhi is not None:
        return dni, ghi, dhi
    if "sun_height" in columns:
        height = np.maximum(np.sin(np.radians(columns["sun_height"])), 0)
    else:
        height = np.maximum(_true_cos_zenith(sun_time, place), 0)
    if beam is None and dni is not None:
        beam = dni * height
    elif beam is None and ghi is not None and dhi is not None:
        beam = np.maximum(ghi - dhi, 0)
    if beam is None:
        from pvlib.irradiance import erbs

        assert ghi is not None
        split = erbs(ghi, np.degrees(np.arccos(height)), sun_time.day_of_year.to_numpy())
        log.warn(
            "has only GHI; DNI and DHI are estimated by the Erbs model, too roughly to size a solar field"
        )
        return np.asarray(split["dni"], dtype=float), ghi, np.asarray(split["dhi"], dtype=float)
    if ghi is None and dhi is None:
        assert dni is not None
        log.warn("has only DNI, which serves a solar field but not PV")
        return dni, beam, np.zeros_like(beam)
    absent = [name.upper() for name in IRRADIANCES[:3] if name not in columns]
    log.warn(f"has no {' or '.join(absent)}; derived from GHI = DHI + DNI cos(zenith)")
    if dni is None:
        dni = np.where(height > _LOWEST_SUN, np.minimum(beam / np.maximum(height, _LOWEST_SUN), 1100.0), 0.0)
    if ghi is None:
        assert dhi is not None
        return dni, dhi + beam, dhi
    return dni, ghi, np.maximum(ghi - beam, 0) if dhi is None else dhi


def drop_empty_irradiance(columns: dict[str, Floats], log: Log) -> None:
    """A column of zeros or of missing marks beside one with sun in it is a column that was not measured."""
    peaks = {name: np.nan_to_num(columns[name]).max() for name in IRRADIANCES if name in columns}
    for name, peak in peaks.items():
        # Under an overcast sky the beam may really be zero.
        lit = max(peaks.values()) > (50 if name in ("ghi", "dhi") else 600)
        if np.isnan(columns[name]).all() or (peak == 0 and lit):
            log.warn(f"its {name.upper()} column is empty or zero throughout, and is not used")
            del columns[name]
        elif 0 < peak < 2 or 0 < max(peaks.values()) == peak < 5:
            raise log.error(
                f"{name.upper()} never exceeds {peak:g}; if that is kW/m2 or MJ/m2, "
                f"set {log.key(f'units.{name}')}"
            )


def warn_of_oddities(weather: Weather, cos_zenith: Floats, assumed: list[str], log: Log) -> None:
    for name in ("dni_w_m2", "ghi_w_m2", "temp_air_c", "wind_speed_m_s"):
        values = getattr(weather, name)
        if (
            values is not None
            and name not in assumed
            and len(values) * weather.step_hours >= 24
            and np.ptp(values) == 0
        ):
            log.warn(f"{name} is constant at {values[0]:g}, so it is not a measurement")
    dni, wind, days = weather.dni_w_m2, weather.wind_speed_m_s, len(weather.time) * weather.step_hours / 24
    stays_below_ghi = days >= 30 and dni.any() and (dni <= weather.ghi_w_m2).all()
    follows_height = days >= 2 and dni.max() > 100 and (dni <= 1100 * np.maximum(cos_zenith, 0.05)).all()
    if stays_below_ghi or follows_height:
        log.warn(
            f"its DNI never exceeds {'its GHI' if stays_below_ghi else 'the clear-sky beam on the ground'}, "
            f"as a low sun's does; if it is the beam on a level plane, "
            f"set {log.key('columns.beam_horizontal')}"
        )
    if days >= 30 and wind is not None and wind.mean() > _HIGH_MEAN_WIND_M_S:
        key = log.key("units.wind_speed")
        log.warn(f"its wind averages {wind.mean():.1f} m/s; if that is km/h or knots, set {key}")
    at_night = weather.ghi_w_m2[cos_zenith < -0.15 * max(weather.step_hours, 1)].sum()
    if at_night > 0.01 * weather.ghi_w_m2.sum():
        share = at_night / weather.ghi_w_m2.sum()
        log.warn(f"{share:.0%} of its GHI comes at night; check the coordinates and the time zone")
    lit = weather.ghi_w_m2 > 100
    if (weather.dhi_w_m2[lit] > 1.1 * weather.ghi_w_m2[lit]).sum() > max(0.02 * lit.sum(), 2):
        log.warn(f"its DHI often exceeds its GHI, as on a tilted plane; check {log.key('columns.dhi')}")
    total = (weather.dhi_w_m2 + weather.dni_w_m2 * np.maximum(cos_zenith, 0)).sum()
    if weather.step_hours <= 1 and total > 0 and abs(total - weather.ghi_w_m2.sum()) > 0.08 * total:
        log.warn(
            f"GHI sums to {weather.ghi_w_m2.sum() / total:.0%} of DHI + DNI cos(zenith); "
            "check the columns, their units and the sign of the latitude"
        )
