"""Check a weather file's timing against the sun.

Three estimates are made. The shift at which GHI = DHI + DNI cos(zenith) holds best is sharp, but repeats any
error of whoever derived one of the three. The shift that centres GHI on solar noon is biased where the
afternoons are cloudy. The shift that centres the daylight on noon is coarse, but clouds hardly move it.
"""

from dataclasses import dataclass

import numpy as np

from sunfirm.core.arrays import Floats, Ints
from sunfirm.site.files.log import Log
from sunfirm.site.files.timing.axis import DAY, HOUR, split_dates

_MINUTE = 60
_RADIANS_PER_SECOND = 2 * np.pi / DAY
_SOLAR_W_M2 = 1361.0
_DAYLIGHT_W_M2 = 60.0
"""Even an overcast sky gives this much soon after sunrise."""
_TWILIGHT_W_M2 = 5.0
_REFRACTION = 0.015
"""The sun is seen when the cosine of its zenith angle is still this far below zero."""


@dataclass(frozen=True)
class SunPath:
    """The sun's path at given instants, to about a minute."""

    hour_angle: Floats
    steady: Floats
    swing: Floats

    @classmethod
    def at(cls, instants: Ints, latitude: float, longitude: float) -> "SunPath":
        from pvlib import solarposition

        day = (instants / DAY) % 365.2422 + 1
        declination = solarposition.declination_spencer71(day)
        solar_time = instants % DAY + solarposition.equation_of_time_spencer71(day) * _MINUTE
        return cls(
            hour_angle=(solar_time - DAY / 2) * _RADIANS_PER_SECOND + np.radians(longitude),
            steady=np.sin(np.radians(latitude)) * np.sin(declination),
            swing=np.cos(np.radians(latitude)) * np.cos(declination),
        )

    def cos_zenith(self, later: float = 0.0) -> Floats:
        return self.steady + self.swing * np.cos(self.hour_angle + later * _RADIANS_PER_SECOND)


def _centring_shift(hour_angle: Floats, light: Floats, least_share: float = 0.25) -> float | None:
    resultant = complex(np.sum(light * np.exp(1j * hour_angle)))
    return (
        -float(np.angle(resultant)) / _RADIANS_PER_SECOND
        if abs(resultant) > least_share * light.sum()
        else None
    )


def _daylight_shift(hour_angle: Floats, light: Floats) -> float | None:
    return _centring_shift(hour_angle, np.minimum(light, _DAYLIGHT_W_M2), 0.05)


def _closing_shift(sun: SunPath, columns: dict[str, Floats], around: float) -> float | None:
    if not {"dni", "ghi", "dhi"} <= set(columns):
        return None
    dni, beam = columns["dni"], columns["ghi"] - columns["dhi"]
    rows = np.flatnonzero((dni > 50) & ~np.isnan(beam))
    rows = rows[:: len(rows) // 5000 * 2 + 1]
    if len(rows) < 6:
        return None
    lit, dni, beam = SunPath(sun.hour_angle[rows], sun.steady[rows], sun.swing[rows]), dni[rows], beam[rows]

    def error(shift: int) -> float:
        return float(np.mean((dni * np.maximum(lit.cos_zenith(shift), 0) - beam) ** 2))

    best = round(around / _MINUTE) * _MINUTE
    for reach, stride in ((2 * HOUR, 10 * _MINUTE), (10 * _MINUTE, _MINUTE)):
        best = min(range(best - reach, best + reach + 1, stride), key=error)
    return best if error(best) ** 0.5 < 0.15 * beam.mean() else None


def _warn_of_summer_time(instants: Ints, sun: SunPath, light: Floats, log: Log) -> None:
    month = split_dates(instants // DAY)[1]
    seasons = [np.isin(month, months) for months in ((12, 1, 2), (6, 7, 8))]
    first, second = (_daylight_shift(sun.hour_angle[rows], light[rows]) for rows in seasons)
    if first is not None and second is not None and 45 * _MINUTE < abs(first - second) < 2 * HOUR:
        log.warn(
            f"noon comes {abs(first - second) / _MINUTE:.0f} minutes apart in summer and winter, "
            "as if the timestamps followed summer time; write its timestamps in standard time or UTC"
        )


def _impossible_light(sun: SunPath, columns: dict[str, Floats], step: int, shift: float) -> float:
    """The share of the irradiance that exceeds what a sun so low, or below the horizon, can give.

    GHI and DHI are held to the irradiance above the atmosphere. DNI is held to Meinel's
    1361 * t ^ (air mass ^ 0.678) W/m2, with a transmittance t of 0.85, which is clearer than any real sky.
    """
    cosines = np.array([sun.cos_zenith(shift + part * step) for part in (-0.4, -0.2, 0, 0.2, 0.4)])
    above = np.maximum(cosines + _REFRACTION, 0)
    ceilings = dict.fromkeys(("ghi", "dhi", "beam_horizontal"), _SOLAR_W_M2 * above.mean(axis=0))
    ceilings["dni"] = np.mean(
        _SOLAR_W_M2 * 0.85 ** (np.maximum(above, 0.025) ** -0.678) * (above > 0), axis=0
    )
    names = [name for name in ceilings if name in columns]
    excess = sum(np.nansum(np.maximum(columns[name] - ceilings[name] - _TWILIGHT_W_M2, 0)) for name in names)
    return float(excess / sum(np.nansum(columns[name]) for name in names))


def _shift_by_daylight(
    sun: SunPath, columns: dict[str, Floats], step: int, daylight: float, grain: int, log: Log
) -> int:
    """Clouds can take light away but cannot add it, so only light without a sun proves a shift."""
    nearest = round(daylight / grain) * grain
    shifts = sorted(
        {0, *range(nearest - 2 * grain, nearest + 3 * grain, grain)}, key=lambda s: abs(s - daylight)
    )
    impossible = {shift: _impossible_light(sun, columns, step, shift) for shift in shifts}
    tolerated = 1.5 * min(impossible.values()) + 1e-5
    shift = next(shift for shift in shifts if impossible[shift] <= tolerated)
    if impossible[0] > 3 * impossible[shift] + 1e-4:
        return shift
    log.warn(
        f"its timing is in doubt: its daylight is centred on noon {daylight / _MINUTE:+.0f} minutes from the "
        f"timestamps, but clouds may cause that; they are kept, "
        f"unless you set {log.key('time_shift_minutes')}"
    )
    return 0


def find_shift(
    instants: Ints,
    step: int,
    columns: dict[str, Floats],
    place: tuple[float, float],
    certain: bool,
    log: Log,
) -> int:
    """Seconds to add to the instants at which the format says that the irradiance was taken."""
    sun = SunPath.at(instants, *place)
    beam = columns.get("beam_horizontal", columns.get("dni", 0) * 0.7)
    light = np.nan_to_num(columns.get("ghi", columns.get("dhi", 0) + beam))
    centring = _centring_shift(sun.hour_angle, light)
    if centring is None or step > 3 * HOUR:
        log.note("the timing cannot be checked against the sun")
        return 0
    _warn_of_summer_time(instants, sun, light, log)
    daylight = _daylight_shift(sun.hour_angle, light)
    daylight = centring if daylight is None else daylight
    closing = _closing_shift(sun, columns, centring)
    days = len(instants) * step / DAY
    grain = min(max(step // 2, 15 * _MINUTE), 30 * _MINUTE)
    if closing is None:
        # Where no clouds bias it, the centre of the irradiance is the finer estimate.
        estimate = centring if abs(centring - daylight) < 15 * _MINUTE else daylight
        doubt = max((25 if certain else 17.5) * _MINUTE, HOUR / days**0.5)
        return _shift_by_daylight(sun, columns, step, estimate, grain, log) if abs(estimate) > doubt else 0
    # A few days' clouds can move the centre by hours.
    doubt = max(25 * _MINUTE, 2.5 * HOUR / days**0.5)
    if abs(centring - daylight) > 15 * _MINUTE and abs(closing - daylight) < abs(closing - centring):
        centring = daylight
    if abs(closing) < (8 if certain else 3) * _MINUTE and abs(centring) < 1.6 * doubt:
        return 0
    supported = abs(closing - centring) < abs(centring) or days < 7 or not certain
    if abs(closing - centring) < doubt and supported:
        nearest = round(closing / grain) * grain
        return int(nearest if abs(nearest - closing) < 4 * _MINUTE else closing)
    log.warn(
        f"its timing is in doubt: DNI, GHI and DHI agree best {closing / _MINUTE:+.0f} minutes from the "
        f"timestamps, but GHI is centred on noon at {centring / _MINUTE:+.0f}; the timestamps are kept, "
        f"unless you set {log.key('time_shift_minutes')}"
    )
    return 0
