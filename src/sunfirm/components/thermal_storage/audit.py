"""The thermal storage's rules on a finished plan, and the heat that the plan loses."""

from dataclasses import dataclass

import numpy as np

from sunfirm.components.base.audit_case import AuditCase, Breaches, Exchange
from sunfirm.components.base.unit import Unit
from sunfirm.components.power_block.audit import start_heat_mw, warm_keeping_mw
from sunfirm.components.solar_field.audit import whole_field_mw
from sunfirm.components.thermal_storage.spec import THERMAL_STORAGE, ThermalStorage
from sunfirm.core.arrays import Floats
from sunfirm.core.plan import Plan


@dataclass(frozen=True, kw_only=True)
class HeatLosses:
    standing_mw: Floats
    """What trace heating may make good: losses by size, and warm-keeping."""
    cold_side_mw: Floats
    """The cold tank's loss and the field's freeze protection."""
    charging_mw: Floats
    total_mw: Floats
    """All heat lost between its sources and its users, start heat included."""


def heat_losses(case: AuditCase, units: Exchange) -> HeatLosses:
    plan, hours, store = case.plan, case.profiles.step_hours, THERMAL_STORAGE.keys_in(case.scenario)
    before_mwh = case.before("storage_mwh")
    empty_hot_mw, empty_cold_mw = _tank_losses_mw(store, plan, 0.0)
    one_hot_mw, one_cold_mw = _tank_losses_mw(store, plan, 1.0)
    level_loss_per_hour = one_hot_mw + one_cold_mw - empty_hot_mw - empty_cold_mw
    kept = min(1.0, (1 - (store.loss_per_hour if store else 0.0)) * (1 - level_loss_per_hour)) ** hours
    field_warming_mw = whole_field_mw(case, case.profiles.field_warming_kw_per_m2)
    standing_mw = empty_hot_mw + empty_cold_mw + field_warming_mw + warm_keeping_mw(case)
    to_store_mw = units.heat_given_mw - units.heat_taken_mw - plan["heat_delivered_mw"]
    charging_mw = np.maximum(to_store_mw, 0) * (1 - store.charge_efficiency if store else 0.0)
    discharging_mw = np.maximum(-to_store_mw, 0) * (1 / store.discharge_efficiency - 1 if store else 0.0)
    level_loss_mw = before_mwh * (1 - kept) / hours
    return HeatLosses(
        standing_mw=standing_mw,
        cold_side_mw=empty_cold_mw + (one_cold_mw - empty_cold_mw) * before_mwh + field_warming_mw,
        charging_mw=charging_mw,
        total_mw=standing_mw + level_loss_mw + charging_mw + discharging_mw + start_heat_mw(case),
    )


def _tank_losses_mw(store: ThermalStorage | None, plan: Plan, level_mwh: float) -> tuple[float, float]:
    """The hot and the cold tank's loss at this level (Pilotti et al. eq. 21-22)."""
    size_mwh = plan.sizes.storage_mwh
    if store is None or store.model != "two_tank":
        return 0.0, 0.0
    salt = store.salt
    all_salt_mwh = size_mwh * (1 + salt.heel)
    losses = []
    for loss, temp_c, held_mwh, full_mwh in (
        (salt.hot_loss, salt.hot_c, level_mwh, size_mwh),
        (salt.cold_loss, salt.cold_c, all_salt_mwh - level_mwh, all_salt_mwh),
    ):
        enthalpy_ratio = (temp_c - salt.reference_c) / (salt.hot_c - salt.cold_c)
        loss_kw = enthalpy_ratio * (loss.kw_per_mwh_held * held_mwh + loss.kw_per_mwh_full * full_mwh)
        losses.append((loss_kw + (loss.constant_kw if plan.sizes.block_mw > 0 else 0.0)) / 1000)
    return losses[0], losses[1]


def rules(case: AuditCase, unit: Unit[ThermalStorage]) -> Breaches:
    yield "thermal storage within its size", case.plan["storage_mwh"] - case.plan.sizes.storage_mwh


def exchange(case: AuditCase, unit: Unit[ThermalStorage]) -> Exchange:
    """Its level and its losses are the other side of the heat balance."""
    return Exchange()
