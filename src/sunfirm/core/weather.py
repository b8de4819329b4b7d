"""What the readers hand to the resource models."""

from dataclasses import dataclass

import pandas as pd

from sunfirm.core.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Weather:
    """Weather at even steps, with no gaps."""

    time: pd.DatetimeIndex
    """Start of each step, at a fixed offset from UTC."""
    sun_time: pd.DatetimeIndex
    """The instant that each step's irradiance stands for: place the sun here."""
    step_hours: float
    latitude: float
    longitude: float
    elevation_m: float
    dni_w_m2: Floats
    ghi_w_m2: Floats
    dhi_w_m2: Floats
    temp_air_c: Floats
    wind_speed_m_s: Floats | None = None
    """At 10 m, unless the scenario says otherwise."""
    pressure_pa: Floats | None = None
    relative_humidity: Floats | None = None
    """From 0 to 1."""
    albedo: Floats | None = None
    typical: bool = False
    """The year of `time` is only a label."""
    stated_year: int | None = None
    """That of the file, if it has one. A leap year without its 29 February is real, and yet gets a label."""
    dni_only: bool = False
    """The file has no GHI or DHI, so that `ghi_w_m2` is the beam alone, and of no use for PV."""
    local_offset_hours: float = 0.0
    """The site's standard time, east of UTC."""


@dataclass(frozen=True, kw_only=True)
class WindResource:
    """A separate wind file, on the weather's steps. Each mapping is by height in metres."""

    speed_m_s: dict[float, Floats]
    temp_air_c: dict[float, Floats]
    pressure_pa: dict[float, Floats]
