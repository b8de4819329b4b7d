"""Heat from a heliostat field and an external salt receiver, which drains when it stops."""

import numpy as np

from sunfirm.components.solar_field.collectors import Tower
from sunfirm.core.arrays import Floats
from sunfirm.core.weather import Weather
from sunfirm.site.physics.air import GRAVITY_M_S2, KELVIN, ground_wind_m_s
from sunfirm.site.physics.field import W_PER_KW, FieldOutput, piping_loss_w_m2, share_after_startup
from sunfirm.site.physics.heliostats import EfficiencyMap
from sunfirm.site.physics.sun import Parts

_STEFAN_BOLTZMANN = 5.670e-8
_SALT_J_PER_KG_K = 1520.0
_PUMP_EFFICIENCY = 0.85
# Estimates for a receiver some 17 m across.
_WALL_M2_K_PER_W = 1.3e-4
_NATURAL_FILM_W_M2_K = 9.0
_FORCED_FILM_W_M2_K_PER_M_S = 2.0


def receiver_loss_w_m2(tower: Tower, absorbed_w_m2: Floats, temp_air_c: Floats, wind_m_s: Floats) -> Floats:
    """Radiation, convection and piping, per m2 of mirror."""
    salt_c = (tower.inlet_c + tower.outlet_c) / 2
    wall_k = salt_c + KELVIN + _WALL_M2_K_PER_W * absorbed_w_m2 / tower.receiver_m2_per_m2
    air_k, spread_k = temp_air_c + KELVIN, (tower.outlet_c - tower.inlet_c) / 2
    mean_fourth_power = wall_k**4 + 2 * wall_k**2 * spread_k**2 + spread_k**4 / 5
    radiated = tower.receiver_emissivity * _STEFAN_BOLTZMANN * (mean_fourth_power - air_k**4)
    forced = _FORCED_FILM_W_M2_K_PER_M_S * wind_m_s * (tower.tower_height_m / 10) ** (1 / 7)
    film = (_NATURAL_FILM_W_M2_K**3.2 + forced**3.2) ** (1 / 3.2)
    from_surface = tower.receiver_m2_per_m2 * (radiated + film * (wall_k - air_k))
    return np.asarray(from_surface + piping_loss_w_m2(tower, salt_c - temp_air_c))


def _pump_w_m2(tower: Tower, load: Floats) -> Floats:
    """Lift grows with the flow and friction with its cube; the pump is at its best at the design flow."""
    flow_kg_s = tower.receiver_kw_per_m2 * W_PER_KW / (_SALT_J_PER_KG_K * (tower.outlet_c - tower.inlet_c))
    lift = min(flow_kg_s * GRAVITY_M_S2 * tower.tower_height_m / _PUMP_EFFICIENCY, tower.pump_w_per_m2)
    at_best = lift * load + (tower.pump_w_per_m2 - lift) * load**3
    part_load = np.clip(load, tower.min_flow, 1)
    return at_best / (part_load * (2 - part_load))


def tower_output(tower: Tower, efficiency: EfficiencyMap, weather: Weather, parts: Parts) -> FieldOutput:
    wind = parts.repeat(ground_wind_m_s(weather))
    tracking = (parts.sun.zenith_deg < 90 - tower.stow_elevation_deg) & (wind <= tower.stow_wind_m_s)
    working = tower.availability * tower.cleanliness * tracking
    absorbed = parts.repeat(weather.dni_w_m2) * efficiency(parts.sun) * working
    rating = tower.receiver_kw_per_m2 * W_PER_KW
    focused = np.minimum(absorbed, tower.max_flow * rating)
    net = absorbed - receiver_loss_w_m2(tower, focused, parts.repeat(weather.temp_air_c), wind)
    load = np.where(net >= tower.min_flow * rating, np.minimum(net / rating, tower.max_flow), 0.0)
    return FieldOutput(
        heat_w_m2=rating * load * share_after_startup(tower, load, parts.hours),
        electric_w_m2=_pump_w_m2(tower, load) + tower.tracking_w_per_m2 * tracking,
        warming_w_m2=np.zeros(len(load)),
    )
