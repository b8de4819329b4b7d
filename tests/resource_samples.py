"""Made-up weather, and a short way from it to profiles."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd

from sunfirm import load_scenario
from sunfirm.core.weather import Weather
from sunfirm.site.physics.sun import locate_sun
from sunfirm.site.unit_output import output_per_unit

SAMPLE_WEATHER = "pvlib:723170TYA.CSV"


def clear_weather(latitude=35.0, start="2021-03-20", days=1, minutes=60, **changes):
    """A cloudless sky on the meridian of Greenwich. Each change is a constant or a series."""
    time = pd.date_range(start, periods=days * 1440 // minutes, freq=f"{minutes}min", tz="UTC")
    ones = np.ones(len(time))
    dark = Weather(
        time=time,
        sun_time=time + pd.Timedelta(minutes=minutes / 2),
        step_hours=minutes / 60,
        latitude=latitude,
        longitude=0.0,
        elevation_m=0.0,
        dni_w_m2=0 * ones,
        ghi_w_m2=0 * ones,
        dhi_w_m2=0 * ones,
        temp_air_c=20 * ones,
        wind_speed_m_s=3 * ones,
    )
    up = np.maximum(locate_sun(dark).up, 0)
    dni = np.where(up > 0, 1100 * np.exp(-0.15 / np.maximum(up, 0.01)), 0)
    clear = replace(dark, dni_w_m2=dni, dhi_w_m2=0.1 * dni * up, ghi_w_m2=1.1 * dni * up)
    return replace(clear, **{key: None if value is None else value * ones for key, value in changes.items()})


def cloudy_year(minutes):
    """Clouds that come and go, lasting some three hours each."""
    weather = clear_weather(start="2021-01-01", days=365, minutes=minutes)
    noise = np.random.default_rng(1).normal(size=len(weather.time))
    cover = pd.Series(noise).ewm(halflife=120 / minutes).mean().to_numpy()
    clear = np.clip(1.1 - np.clip(cover / cover.std(), 0, None), 0, 1)
    beam = (weather.ghi_w_m2 - weather.dhi_w_m2) * clear
    diffuse = weather.dhi_w_m2 * (3 - 2 * clear)
    return replace(weather, dni_w_m2=weather.dni_w_m2 * clear, dhi_w_m2=diffuse, ghi_w_m2=beam + diffuse)


def hourly_means(weather):
    count = round(1 / weather.step_hours)
    values = {field.name: getattr(weather, field.name) for field in fields(weather)}
    means = {k: v.reshape(-1, count).mean(axis=1) for k, v in values.items() if isinstance(v, np.ndarray)}
    time = weather.time[::count]
    return replace(weather, time=time, sun_time=time + pd.Timedelta(minutes=30), step_hours=1.0, **means)


def scenario_with(**sections):
    return load_scenario({"site": {"weather": SAMPLE_WEATHER}} | sections)


def series_of(weather, resource=None, **sections):
    return output_per_unit(scenario_with(**sections), weather, resource, list(sections))[0]


def warnings_of(weather, **sections):
    return " ".join(output_per_unit(scenario_with(**sections), weather, None, list(sections))[1])
