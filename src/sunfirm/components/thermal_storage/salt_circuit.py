"""The salt circuit behind a plan: masses, flows and the cold tank's temperature.

This is the nonlinear balance of Pilotti et al. eq. 16-17. The programme needs none of it: it counts
heat above the cold tank's design temperature and keeps that from going negative, and then the
heater and the bypass can always hold the window (docs/model.md gives the argument).
"""

from collections.abc import Mapping

import numpy as np

from sunfirm.components.base.audit_case import AuditCase, Breaches, Exchange
from sunfirm.components.power_block.audit import audited_heat_rating_mw
from sunfirm.components.thermal_storage.audit import HeatLosses
from sunfirm.components.thermal_storage.spec import THERMAL_STORAGE, Salt
from sunfirm.core.arrays import Floats

_KJ_PER_KG_IN_MWH_PER_T = 1 / 3600
_MOST_LAPS = 200  # a cyclic plan is run round until the tank ends as it began; a year takes two


def heat_capacity_mwh_per_t_k(salt: Salt) -> float:
    """The mean of 1.443 + 0.000172 T kJ/(kg K) between the two tanks (eq. 18)."""
    return (1.443 + 0.000172 * (salt.hot_c + salt.cold_c) / 2) * _KJ_PER_KG_IN_MWH_PER_T


def block_return_c(salt: Salt, load: Floats) -> Floats:
    """The temperature of the salt that leaves the block (eq. 12), at this share of the heat rating."""
    if not salt.block_return:
        return np.full(len(load), salt.cold_c)
    inflow = np.linspace(0.001, 1, 1000)
    returned = np.max([s.per_inflow * inflow + s.per_rated_inflow for s in salt.block_return], axis=0)
    temp_c = salt.reference_c + (salt.hot_c - salt.reference_c) * returned / inflow
    temp_c = np.clip(temp_c, salt.reference_c, salt.cold_c)
    heat = inflow * (salt.hot_c - temp_c)
    return np.asarray(np.interp(load, heat / heat[-1], temp_c))


def salt_circuit(case: AuditCase, units: Exchange, losses: HeatLosses) -> dict[str, Floats]:
    """The circuit's columns of the time series; none unless two tanks are built."""
    store, plan, step_hours = THERMAL_STORAGE.keys_in(case.scenario), case.plan, case.profiles.step_hours
    if store is None or store.model != "two_tank" or plan.sizes.storage_mwh <= 0:
        return {}
    salt, heat_capacity = store.salt, heat_capacity_mwh_per_t_k(store.salt)
    span_k = salt.hot_c - salt.cold_c
    return_c = block_return_c(salt, plan["block_heat_mw"] / (audited_heat_rating_mw(case) or 1.0))
    block_t_h = plan["block_heat_mw"] / (heat_capacity * (salt.hot_c - return_c))
    heater_mw = units.stored_heat_mw + np.zeros(len(case.profiles))
    cold_trace_mw = np.minimum(plan["trace_heating_mw"], losses.cold_side_mw)
    # The hot tank stays at its temperature, so each of its losses turns some hot salt into cold.
    # So does the heat demand.
    hot_side_mw = losses.total_mw - losses.charging_mw - losses.cold_side_mw + plan["heat_delivered_mw"]
    cooled_t_h = (hot_side_mw - plan["trace_heating_mw"] + cold_trace_mw) / (heat_capacity * span_k)
    chill_mw = losses.cold_side_mw - cold_trace_mw + block_t_h * heat_capacity * (salt.cold_c - return_c)

    # Masses are counted as heat capacities, in MWh per K.
    heel = salt.heel * plan.sizes.storage_mwh / span_k
    room_mwh = plan.sizes.storage_mwh * (1 + salt.heel) - plan["storage_mwh"]
    most_chill_k = np.clip(room_mwh / heel - span_k, 0, salt.cold_c - salt.cold_min_c)
    over_the_step = step_hours * np.column_stack(
        [(block_t_h + cooled_t_h) * heat_capacity, chill_mw, heater_mw]
    )
    steps = np.column_stack([over_the_step, most_chill_k, room_mwh]).tolist()
    first_room_mwh = plan.sizes.storage_mwh * (1 + salt.heel) - case.before("storage_mwh")[0]
    first_chill_k = 0.0
    for _ in range(_MOST_LAPS):
        chill_k, to_cold_mwh, bypass = _follow_cold_tank(steps, span_k, first_room_mwh, first_chill_k).T
        if plan.start is not None or abs(chill_k[-1] - first_chill_k) < 1e-7:
            break
        first_chill_k = chill_k[-1]

    to_cold_mw = to_cold_mwh / step_hours
    charge_mw = units.heat_given_mw - losses.charging_mw + heater_mw - to_cold_mw
    return {
        "cold_tank_c": salt.cold_c - chill_k,
        "cold_tank_t": room_mwh / (heat_capacity * (span_k + chill_k)),
        "salt_heated_t_per_h": charge_mw / (heat_capacity * (span_k + chill_k)),
        "salt_block_t_per_h": block_t_h,
        "salt_block_return_c": return_c,
        "salt_cooled_t_per_h": cooled_t_h,
        "salt_bypass_t_per_h": bypass / (heat_capacity * step_hours),
        "cold_tank_heater_mw": to_cold_mw,
        "cold_tank_trace_mw": cold_trace_mw,
        "cold_tank_loss_mw": losses.cold_side_mw,
    }


def _follow_cold_tank(steps: list[list[float]], span_k: float, room_mwh: float, chill_k: float) -> Floats:
    """For each step: K below the design temperature, heater heat sent to the cold tank, and the bypass.

    Inflows mix before salt is drawn. The heater, and after it the bypass, do no more than is needed.
    """
    rows = []
    for inflow, chill_mwh, heater_mwh, most_chill_k, next_room_mwh in steps:
        held = room_mwh / (span_k + chill_k)
        deficit_mwh = held * chill_k + chill_mwh
        excess_mwh = max(deficit_mwh - most_chill_k * (held + inflow), 0.0)
        to_cold_mwh = min(heater_mwh, excess_mwh)
        chill_k = most_chill_k if excess_mwh else deficit_mwh / (held + inflow)
        rows.append((chill_k, to_cold_mwh, (excess_mwh - to_cold_mwh) / (span_k + chill_k)))
        room_mwh = next_room_mwh
    return np.array(rows)


def cold_tank_rules(case: AuditCase, circuit: Mapping[str, Floats]) -> Breaches:
    """Each rule as MWh of heat, so that one tolerance serves."""
    store, plan = THERMAL_STORAGE.keys_in(case.scenario), case.plan
    if not circuit or store is None:
        return
    salt, mass_t, temp_c = store.salt, circuit["cold_tank_t"], circuit["cold_tank_c"]
    heat_capacity = heat_capacity_mwh_per_t_k(salt)
    mwh_per_t = heat_capacity * (salt.hot_c - salt.cold_c)
    yield "cold tank above cold_min_c", (salt.cold_min_c - temp_c) * mass_t * heat_capacity
    yield "cold tank below cold_max_c", (temp_c - salt.cold_max_c) * mass_t * heat_capacity
    yield "cold tank keeps its heel", salt.heel * plan.sizes.storage_mwh - mass_t * mwh_per_t
    yield "hot tank holds salt", mass_t * mwh_per_t - (1 + salt.heel) * plan.sizes.storage_mwh
    inflow_t_h = (
        circuit["salt_block_t_per_h"] + circuit["salt_cooled_t_per_h"] + circuit["salt_bypass_t_per_h"]
    )
    gain_t = case.profiles.step_hours * (inflow_t_h - circuit["salt_heated_t_per_h"])
    yield "cold tank's mass balance", abs(np.diff(mass_t, prepend=mass_t[0] - gain_t[0]) - gain_t) * mwh_per_t
