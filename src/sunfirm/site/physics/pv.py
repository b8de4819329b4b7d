"""PV output per unit of DC rating: pvlib's models, chained as PVWatts chains them."""

from dataclasses import dataclass

import numpy as np
from pvlib import atmosphere, iam, irradiance, pvsystem, shading, spectrum, temperature, tracking
from pvlib.bifacial import utils as view_factors

from sunfirm.components.pv.spec import Pv
from sunfirm.core.arrays import Floats
from sunfirm.core.weather import Weather
from sunfirm.site.physics.air import ground_wind_m_s
from sunfirm.site.physics.sun import Sun

_ALBEDO = 0.2
_MAX_ROTATION_DEG = 45.0
# De Soto's polynomial in air mass, for crystalline silicon.
_SPECTRUM = {"A0": 0.918093, "A1": 0.086257, "A2": -0.024459, "A3": 0.002816, "A4": -0.000126}
_COATED_GLASS_INDEX = 1.3
_SIMPLE_TRANSMITTANCE_ABSORPTANCE = 0.8


@dataclass(frozen=True)
class _Rows:
    tilt_deg: Floats
    azimuth_deg: Floats
    shaded: Floats
    """The share of a row that its neighbour hides from the sun."""


def default_tilt_deg(latitude: float) -> float:
    """Flatter than the latitude, since rows shade each other, yet steep enough for rain to wash."""
    return float(np.clip(0.75 * abs(latitude), 10, 40))


def _place_rows(pv: Pv, latitude: float, sun: Sun) -> _Rows:
    zenith, azimuth = np.minimum(sun.zenith_deg, 89.9), sun.azimuth_deg
    facing = pv.azimuth_deg if pv.azimuth_deg is not None else 180.0 if latitude >= 0 else 0.0
    cover = pv.ground_coverage_ratio
    if pv.mount == "fixed":
        tilt = np.full(len(zenith), default_tilt_deg(latitude) if pv.tilt_deg is None else pv.tilt_deg)
        axis, rotation, surface_azimuth = facing - 90, tilt, np.full(len(zenith), facing)
    else:
        turned = tracking.singleaxis(
            zenith,
            azimuth,
            axis_azimuth=facing,
            max_angle=_MAX_ROTATION_DEG if pv.max_rotation_deg is None else pv.max_rotation_deg,
            backtrack=pv.backtracking is not False and cover > 0,
            gcr=cover,
        )
        axis, rotation = facing, turned["tracker_theta"]
        tilt, surface_azimuth = turned["surface_tilt"], turned["surface_azimuth"]
    if not cover:
        return _Rows(tilt, surface_azimuth, np.zeros(len(zenith)))
    shaded = shading.shaded_fraction1d(zenith, azimuth, axis, rotation, collector_width=cover, pitch=1.0)
    return _Rows(tilt, surface_azimuth, shaded)


def _diffuse_shares(tilt_deg: Floats, cover: float) -> tuple[Floats, Floats]:
    """How much of the sky's and of the ground's light a row among rows gets, over a lone row."""
    if not cover:
        return np.ones(len(tilt_deg)), np.ones(len(tilt_deg))
    tilts = np.linspace(1, 90, 90)
    cosine = np.cos(np.radians(tilts))
    sky = view_factors.vf_row_sky_2d_integ(tilts, cover) / ((1 + cosine) / 2)
    ground = view_factors.vf_row_ground_2d_integ(tilts, cover) / ((1 - cosine) / 2)
    # The rows' shadows lie on about as much of the ground as the rows cover.
    return np.interp(tilt_deg, tilts, sky), np.interp(tilt_deg, tilts, ground) * (1 - cover)


def _through_glass(angle_deg: Floats) -> Floats:
    return np.asarray(iam.physical(angle_deg, n_ar=_COATED_GLASS_INDEX))


def _light_w_m2(pv: Pv, weather: Weather, sun: Sun) -> tuple[Floats, Floats]:
    """What falls on the modules, and what their cells turn to use."""
    rows = _place_rows(pv, weather.latitude, sun)
    tilt, zenith = rows.tilt_deg, np.minimum(sun.zenith_deg, 89.9)
    dni = np.where(sun.up > 0, weather.dni_w_m2, 0.0)
    air_mass = atmosphere.get_relative_airmass(zenith)
    angle = irradiance.aoi(tilt, rows.azimuth_deg, zenith, sun.azimuth_deg)
    beam = dni * np.maximum(np.cos(np.radians(angle)), 0) * (1 - rows.shaded)

    above_air = irradiance.get_extra_radiation(weather.sun_time.day_of_year.to_numpy())
    with np.errstate(divide="ignore", invalid="ignore"):  # a sky without diffuse light has no clearness
        sky = irradiance.perez(
            tilt, rows.azimuth_deg, weather.dhi_w_m2, dni, above_air, zenith, sun.azimuth_deg, air_mass
        )
    # Perez's model does not hold with the sun at the horizon.
    sky = np.where(zenith < 87.5, np.nan_to_num(sky), irradiance.isotropic(tilt, weather.dhi_w_m2))
    albedo = pv.albedo if pv.albedo is not None else _ALBEDO if weather.albedo is None else weather.albedo
    sky_share, ground_share = _diffuse_shares(tilt, pv.ground_coverage_ratio)
    sky = sky * sky_share
    ground = irradiance.get_ground_diffuse(tilt, weather.ghi_w_m2, albedo) * ground_share

    # Brandemuehl and Beckman's equivalent angles for diffuse light.
    transmitted = (
        beam * _through_glass(angle)
        + sky * _through_glass(59.7 - 0.1388 * tilt + 0.001497 * tilt**2)
        + ground * _through_glass(90 - 0.5788 * tilt + 0.002693 * tilt**2)
    )
    # The polynomial turns wild beyond the air mass at 86 degrees.
    air_mass = atmosphere.get_absolute_airmass(
        atmosphere.get_relative_airmass(np.minimum(zenith, 86)), atmosphere.alt2pres(weather.elevation_m)
    )
    return beam + sky + ground, transmitted * spectrum.spectral_factor_sapm(air_mass, _SPECTRUM)


def cell_temperature_c(pv: Pv, light_w_m2: Floats, temp_air_c: Floats, wind_m_s: Floats) -> Floats:
    if pv.cell_temperature == "sam":
        return np.asarray(
            temperature.noct_sam(light_w_m2, temp_air_c, wind_m_s, pv.noct_c, pv.module_efficiency)
        )
    # Zhai et al. eq. 1-2, solved together: the efficiency is linear in the cell's temperature.
    rise = (pv.noct_c - 20) * light_w_m2 / 800 * 9.5 / (5.7 + 3.8 * wind_m_s)
    converted = pv.module_efficiency / _SIMPLE_TRANSMITTANCE_ABSORPTANCE
    slope = pv.temperature_coefficient_per_k
    return (temp_air_c + rise * (1 - converted * (1 - 25 * slope))) / (1 + rise * converted * slope)


def pv_output(pv: Pv, weather: Weather, sun: Sun) -> tuple[Floats, Floats]:
    """AC and DC output, in MW per MWp."""
    falling, useful = _light_w_m2(pv, weather, sun)
    cell_c = cell_temperature_c(pv, falling, weather.temp_air_c, ground_wind_m_s(weather))
    dc = np.maximum(pvsystem.pvwatts_dc(useful, cell_c, 1 - pv.losses, pv.temperature_coefficient_per_k), 0)
    return np.minimum(dc * pv.inverter_efficiency, 1 / pv.dc_ac_ratio), dc
