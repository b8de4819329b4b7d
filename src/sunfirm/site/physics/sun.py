"""Where the sun stands, once a step and at several instants within it."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from pvlib import atmosphere, solarposition

from sunfirm.core.arrays import Floats
from sunfirm.core.weather import Weather

_LONGEST_PART_HOURS = 0.25
_RADIANS_PER_HOUR = 2 * math.pi / 24


@dataclass(frozen=True)
class Sun:
    """The unit vector toward the sun."""

    east: Floats
    north: Floats
    up: Floats

    @classmethod
    def at(cls, zenith_deg: Floats, azimuth_deg: Floats) -> Self:
        zenith, azimuth = np.radians(zenith_deg), np.radians(azimuth_deg)
        return cls(np.sin(zenith) * np.sin(azimuth), np.sin(zenith) * np.cos(azimuth), np.cos(zenith))

    @property
    def zenith_deg(self) -> Floats:
        return np.degrees(np.arccos(np.clip(self.up, -1, 1)))

    @property
    def azimuth_deg(self) -> Floats:
        """Clockwise from north."""
        return np.degrees(np.arctan2(self.east, self.north)) % 360

    def angles_to_axis_deg(self, axis_azimuth_deg: float) -> tuple[Floats, Floats]:
        """For a horizontal axis: the angle from the vertical seen along it, and the angle toward it."""
        sine, cosine = math.sin(math.radians(axis_azimuth_deg)), math.cos(math.radians(axis_azimuth_deg))
        along = np.abs(self.east * sine + self.north * cosine)
        across = np.abs(self.east * cosine - self.north * sine)
        return np.degrees(np.arctan2(across, self.up)), np.degrees(np.arcsin(np.minimum(along, 1)))


def locate_sun(weather: Weather) -> Sun:
    """The apparent position at the instant that each step's irradiance stands for."""
    position = solarposition.spa_python(
        weather.sun_time,
        weather.latitude,
        weather.longitude,
        pressure=atmosphere.alt2pres(weather.elevation_m),
    )
    return Sun.at(position["apparent_zenith"].to_numpy(), position["azimuth"].to_numpy())


@dataclass(frozen=True)
class Parts:
    """Steps cut into equal parts, so that stowing and start-up do not depend on the step's length."""

    per_step: int
    hours: float
    sun: Sun

    def repeat(self, by_step: Floats) -> Floats:
        return np.repeat(by_step, self.per_step)

    def mean(self, by_part: Floats) -> Floats:
        return np.asarray(by_part.reshape(-1, self.per_step).mean(axis=1))


def cut_steps(weather: Weather, sun: Sun) -> Parts:
    """Within a step the sun only turns about the earth's axis, which spares locating it again."""
    count = math.ceil(weather.step_hours / _LONGEST_PART_HOURS - 1e-9)
    hours = weather.step_hours / count
    turn = (np.arange(count) - (count - 1) / 2) * hours * _RADIANS_PER_HOUR
    sine, cosine = math.sin(math.radians(weather.latitude)), math.cos(math.radians(weather.latitude))
    to_pole = np.repeat(sun.north * cosine + sun.up * sine, count)
    to_noon = sun.up * cosine - sun.north * sine
    east = (np.outer(sun.east, np.cos(turn)) - np.outer(to_noon, np.sin(turn))).ravel()
    to_noon = (np.outer(to_noon, np.cos(turn)) + np.outer(sun.east, np.sin(turn))).ravel()
    return Parts(
        count, hours, Sun(east, to_pole * cosine - to_noon * sine, to_pole * sine + to_noon * cosine)
    )
