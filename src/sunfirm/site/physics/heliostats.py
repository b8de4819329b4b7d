"""A heliostat field's efficiency for any position of the sun, from its values at a few."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.ndimage import map_coordinates

from sunfirm.core.arrays import Floats
from sunfirm.site.physics.sun import Sun

EfficiencyMap = Callable[[Sun], Floats]

# Azimuth, zenith and efficiency of SAM's default field at 34.85 N; each is the mean of east and west.
# fmt: off
_SAM_FIELD = (
    (70.4, 76.9, 0.3882), (85.4, 52.9, 0.5302), (105.6, 28.4, 0.5648), (180.0, 11.4, 0.5794),
    (76.2, 80.6, 0.3197), (92.7, 56.2, 0.5247), (116.5, 32.4, 0.563), (180.0, 18.2, 0.5767),
    (98.9, 59.6, 0.517), (124.6, 36.7, 0.5604), (180.0, 24.5, 0.5733), (105.0, 63.5, 0.5037),
    (131.5, 41.8, 0.5565), (180.0, 31.2, 0.569), (110.4, 67.4, 0.4854), (136.7, 46.8, 0.5516),
    (180.0, 37.4, 0.5644), (115.9, 71.8, 0.4562), (141.6, 52.5, 0.5436), (180.0, 44.2, 0.5582),
    (121.1, 76.3, 0.4114), (145.6, 58.3, 0.5316), (180.0, 50.9, 0.5494), (126.5, 81.4, 0.3115),
    (149.6, 64.9, 0.5078), (180.0, 58.3, 0.5348),
)
# fmt: on

_ZENITH_STEP_DEG, _AZIMUTH_STEP_DEG = 1.0, 7.5


def _trend_terms(sun: Sun, degree: int) -> Floats:
    """Shading and blocking go with the sun's height; a lopsided field's cosine is linear in its direction."""
    by_height = np.polynomial.chebyshev.chebvander(2 * np.sqrt(np.maximum(sun.up, 0)) - 1, degree)
    return np.column_stack([by_height, sun.north, sun.east])


def _seen_from_above(sun: Sun) -> Floats:
    """The sky as a disc, with the zenith angle as the distance from its centre."""
    azimuth = np.radians(sun.azimuth_deg)
    return np.asarray((np.radians(sun.zenith_deg) * [np.sin(azimuth), np.cos(azimuth)]).T)


def fit_efficiency(azimuth_deg: Floats, zenith_deg: Floats, efficiency: Floats) -> EfficiencyMap:
    """A map through the points. Away from them it follows their trend, and below the lowest it fades to 0."""
    known = Sun.at(zenith_deg, azimuth_deg)
    degree = min(4, len(np.unique(np.round(zenith_deg / 5))) - 1)
    terms = _trend_terms(known, degree)
    trend = np.linalg.lstsq(terms, efficiency, rcond=1e-6)[0]
    # A trace of smoothing lets a position come twice, as the zenith does in a grid.
    rest = RBFInterpolator(_seen_from_above(known), efficiency - terms @ trend, smoothing=1e-9)
    zeniths = np.arange(0, 90 + _ZENITH_STEP_DEG, _ZENITH_STEP_DEG)
    azimuths = np.arange(0, 360 + _AZIMUTH_STEP_DEG, _AZIMUTH_STEP_DEG)
    lowest_deg = float(zenith_deg.max())
    sky = Sun.at(np.repeat(np.minimum(zeniths, lowest_deg), len(azimuths)), np.tile(azimuths, len(zeniths)))
    grid = (_trend_terms(sky, degree) @ trend + rest(_seen_from_above(sky))).reshape(len(zeniths), -1)
    fade = np.clip((90 - zeniths) / max(90 - lowest_deg, 1e-9), 0, 1)
    grid = np.clip(grid, 0, 1) * fade[:, None]

    def at(sun: Sun) -> Floats:
        cells = [sun.zenith_deg / _ZENITH_STEP_DEG, sun.azimuth_deg / _AZIMUTH_STEP_DEG]
        return np.asarray(map_coordinates(grid, cells, order=1, mode="nearest"))

    return at


def sam_field_efficiency(latitude: float) -> EfficiencyMap:
    """South of the equator the layout is mirrored."""
    morning = np.array(_SAM_FIELD)
    afternoon = morning * (-1, 1, 1) + (360, 0, 0)
    azimuth, zenith, efficiency = np.vstack([morning, afternoon]).T
    return fit_efficiency(azimuth if latitude >= 0 else 180 - azimuth, zenith, efficiency)
