"""Heat from troughs and linear Fresnels, whose fluid and steel warm and cool as one body.

capacity * dT/dt = absorbed + warming - loss(T) - delivered(T)
"""

from bisect import bisect
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyval

from sunfirm.components.solar_field.collectors import Fresnel, LineFocus, Polynomial, Trough
from sunfirm.core.arrays import Bools, Floats
from sunfirm.core.errors import InputError
from sunfirm.core.weather import Weather
from sunfirm.site.physics.air import ground_pressure_pa, ground_wind_m_s
from sunfirm.site.physics.field import W_PER_KW, FieldOutput, piping_loss_w_m2, share_after_startup
from sunfirm.site.physics.sun import Parts


def trough_modifier(trough: Trough, across_deg: Floats, incidence_deg: Floats) -> Floats:
    incidence = np.cos(np.radians(incidence_deg)) + polyval(incidence_deg, trough.incidence_coefficients)
    unshaded = np.cos(np.radians(across_deg)) * trough.row_spacing_m / trough.aperture_width_m
    # Light lands this far along the axis: past the row's end, and into each gap within the row.
    shift_m = trough.focal_length_m * np.tan(np.radians(np.minimum(incidence_deg, 89.9)))
    missed_m = shift_m + (trough.collectors_per_row - 1) * np.minimum(shift_m, trough.collector_gap_m)
    on_receiver = 1 - missed_m / (trough.collectors_per_row * trough.collector_length_m)
    return np.asarray(np.maximum(incidence, 0) * np.clip(unshaded, 0, 1) * np.maximum(on_receiver, 0))


def fresnel_modifier(fresnel: Fresnel, across_deg: Floats, incidence_deg: Floats) -> Floats:
    """Pilotti et al. eq. 2."""
    across, along = np.array(fresnel.transversal_modifier), np.array(fresnel.longitudinal_modifier)
    return np.asarray(np.interp(across_deg, *across.T) * np.interp(incidence_deg, *along.T))


_DESIGN_AIR_C, _DESIGN_WIND_M_S, _DESIGN_AIR_PA = 20.0, 2.5, 101325.0
_POINTS_PER_STATE = 24
_LARGEST_MARGIN_SHARE = 2 / 3
"""Of the way from the freeze protection's temperature to the inlet's."""
# Gauss's three points on -1..1 give the exact mean of a polynomial up to degree five.
_LOOP_POINTS, _LOOP_WEIGHTS = np.polynomial.legendre.leggauss(3)


def _design_mean_c(field: LineFocus) -> float:
    return (field.inlet_c + field.outlet_c) / 2


def _along_loop(field: LineFocus, w_per_m: Polynomial, mean_c: Floats) -> Floats:
    """Zhai et al. eq. 7, per m2. The fluid warms evenly from the inlet, and is uniform when colder."""
    fluid_c = mean_c[:, None] + np.maximum(mean_c - field.inlet_c, 0)[:, None] * _LOOP_POINTS
    return np.asarray(np.maximum(polyval(fluid_c, w_per_m), 0) @ _LOOP_WEIGHTS / 2 / field.aperture_width_m)


def _loss_w_m2(field: LineFocus, mean_c: Floats) -> Floats:
    receiver = _along_loop(field, field.receiver_loss_w_per_m, mean_c)
    return receiver + piping_loss_w_m2(field, mean_c - _DESIGN_AIR_C)


def _kept_share(field: LineFocus) -> float:
    """Of sunlight at normal incidence, less the part of the receiver's loss that grows with it."""
    lost = _along_loop(field, field.receiver_loss_per_dni_m, np.array([_design_mean_c(field)]))
    return field.optical_efficiency * field.cleanliness - float(lost[0])


def design_heat_w_m2(field: LineFocus) -> float:
    loss = float(_loss_w_m2(field, np.array([_design_mean_c(field)]))[0])
    heat = field.design_dni_w_m2 * _kept_share(field) - loss
    if heat <= 0:
        raise InputError(
            "solar_field: the field loses more than it absorbs at its design point; check "
            "optical_efficiency, receiver_loss_w_per_m, receiver_loss_per_dni_m and piping_loss_w_per_m2"
        )
    return heat


@dataclass(frozen=True)
class _States:
    """The field from the coldest to the hottest that it gets."""

    mean_c: Floats
    loss_w_m2: Floats
    delivered_w_m2: Floats


def _minimum_flow_w_m2_per_k(field: LineFocus) -> float:
    """At the minimum flow, heat leaves in proportion to the mean's excess over the inlet."""
    return field.min_flow * design_heat_w_m2(field) / (_design_mean_c(field) - field.inlet_c)


def outlet_margin_k(field: LineFocus) -> float:
    """How far the mean lies above the outlet, the coldest point of a loop that recirculates.

    margin = loss / (2 * minimum flow * specific heat)
    """
    night_loss = float(_loss_w_m2(field, np.array([field.freeze_protection_c]))[0])
    return night_loss / _minimum_flow_w_m2_per_k(field)


def night_margin_k(field: LineFocus) -> float:
    """How far above `freeze_protection_c` the loop's mean is held."""
    if field.freeze_margin_k is not None:
        return field.freeze_margin_k
    # A plant whose minimum flow is too small for this circulates faster at night.
    return min(outlet_margin_k(field), _LARGEST_MARGIN_SHARE * (field.inlet_c - field.freeze_protection_c))


def _states(field: LineFocus) -> _States:
    w_m2_per_k = _minimum_flow_w_m2_per_k(field)
    start_c = (field.inlet_c + field.startup_c) / 2
    floor_c = field.freeze_protection_c + night_margin_k(field)
    recirculating = np.linspace(floor_c, start_c, _POINTS_PER_STATE)
    delivering = np.linspace(start_c, _design_mean_c(field), _POINTS_PER_STATE)
    mean_c = np.concatenate([recirculating, delivering])
    delivered = np.concatenate([np.zeros(_POINTS_PER_STATE), w_m2_per_k * (delivering - field.inlet_c)])
    return _States(mean_c, np.maximum.accumulate(_loss_w_m2(field, mean_c)), delivered)


def _carry_over(gains: Floats, totals: Floats, kept: Floats) -> Floats:
    """Each step's gain plus what the step before kept of its own total."""
    corners, values = totals.tolist(), kept.tolist()
    slopes = (np.diff(kept) / np.maximum(np.diff(totals), 1e-12)).tolist()
    carried, result = 0.0, []
    for gain in gains.tolist():
        total = gain + carried
        result.append(total)
        if total >= corners[-1]:
            carried = values[-1]
        elif total <= corners[0]:
            carried = 0.0
        else:
            below = bisect(corners, total) - 1
            carried = values[below] + slopes[below] * (total - corners[below])
    return np.array(result)


def balance_heat(field: LineFocus, gain_w_m2: Floats, step_hours: float) -> tuple[Floats, Floats]:
    """Heat delivered and heat needed against freezing, for a field that starts at its coldest.

    Each step is implicit, and so stable at any length: its gain and the heat already stored are shared
    among store, loss and delivery at the one temperature where these three add up.
    """
    design = design_heat_w_m2(field)
    states = _states(field)
    stored = (
        field.heat_capacity_kj_per_m2_k * W_PER_KW * (states.mean_c - states.mean_c[0]) / (3600 * step_hours)
    )
    totals = stored + states.loss_w_m2 + states.delivered_w_m2
    total = _carry_over(gain_w_m2, totals, stored)
    delivered = np.interp(total, totals, states.delivered_w_m2) + np.maximum(total - totals[-1], 0)
    return np.minimum(delivered, field.max_flow * design), np.maximum(totals[0] - total, 0)


def _loss_to_weather_w_m2(field: LineFocus, weather: Weather, parts: Parts, sunny: Bools) -> Floats:
    """Beyond the loss in the design's air, which the states hold."""
    fluid_c = np.where(sunny, _design_mean_c(field), field.inlet_c)
    above_air_k, above_design_k = fluid_c - parts.repeat(weather.temp_air_c), fluid_c - _DESIGN_AIR_C
    # A bracket is a fin: its loss goes with the root of the film coefficient, and that with the air's
    # mass flow to the power 0.6. Still air cools like a fifth of the design's wind.
    air_flow = ground_wind_m_s(weather) / _DESIGN_WIND_M_S * ground_pressure_pa(weather) / _DESIGN_AIR_PA
    cooling = parts.repeat(np.maximum(air_flow, 0.2) ** 0.3)
    brackets = field.wind_loss_w_per_m_k * (cooling * above_air_k - above_design_k) / field.aperture_width_m
    return brackets + piping_loss_w_m2(field, above_air_k) - piping_loss_w_m2(field, above_design_k)


def line_focus_output(field: Trough | Fresnel, weather: Weather, parts: Parts) -> FieldOutput:
    across_deg, incidence_deg = parts.sun.angles_to_axis_deg(field.axis_azimuth_deg)
    calm = parts.repeat(ground_wind_m_s(weather)) <= field.stow_wind_m_s
    tracking = calm & (across_deg < 90 - field.stow_elevation_deg)
    if isinstance(field, Trough):
        modifier = trough_modifier(field, across_deg, incidence_deg)
    else:
        modifier = fresnel_modifier(field, across_deg, incidence_deg)
    absorbed = parts.repeat(weather.dni_w_m2) * modifier * tracking * _kept_share(field)

    gain = absorbed - _loss_to_weather_w_m2(field, weather, parts, absorbed > 0)
    heat, warming = balance_heat(field, gain, parts.hours)

    load = heat / design_heat_w_m2(field)
    heat = heat * share_after_startup(field, load, parts.hours)
    flow = np.maximum(load, field.min_flow)
    electric = field.pump_w_per_m2 * flow**3 + field.tracking_w_per_m2 * tracking
    return FieldOutput(heat_w_m2=heat, electric_w_m2=electric, warming_w_m2=warming)
