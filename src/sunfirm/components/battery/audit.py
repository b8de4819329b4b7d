"""The battery's rules on a finished plan."""

import numpy as np

from sunfirm.components.base.audit_case import AuditCase, Breaches, Exchange
from sunfirm.components.base.unit import Unit
from sunfirm.components.battery.spec import Battery


def rules(case: AuditCase, unit: Unit[Battery]) -> Breaches:
    battery = unit.keys
    plan, sizes = case.plan, case.plan.sizes
    charge_mw = plan["battery_charge_mw"]
    discharge_mw = plan["battery_discharge_mw"]
    level_mwh = plan["battery_mwh"]
    yield "battery within its power", np.maximum(charge_mw, discharge_mw) - sizes.battery_mw
    yield "battery idle in an outage", (charge_mw + discharge_mw) * case.profiles.in_outage("battery")
    yield "battery either charges or discharges", np.minimum(charge_mw, discharge_mw)
    yield "battery above min_charge", battery.min_charge * sizes.battery_mwh - level_mwh
    yield "battery below max_charge", level_mwh - battery.max_charge * sizes.battery_mwh
    gain_mw = charge_mw * battery.charge_efficiency - discharge_mw / battery.discharge_efficiency
    yield "battery balance", abs(level_mwh - case.before("battery_mwh") - case.profiles.step_hours * gain_mw)


def exchange(case: AuditCase, unit: Unit[Battery]) -> Exchange:
    return Exchange(
        power_given_mw=case.plan["battery_discharge_mw"], power_taken_mw=case.plan["battery_charge_mw"]
    )
