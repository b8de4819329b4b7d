"""The electric heater's rules on a finished plan."""

from sunfirm.components.base.audit_case import AuditCase, Breaches, Exchange
from sunfirm.components.base.unit import Unit
from sunfirm.components.heater.spec import Heater


def rules(case: AuditCase, unit: Unit[Heater]) -> Breaches:
    plan = case.plan
    yield "heater within its size", plan["heater_mw"] - plan.sizes.heater_mw


def exchange(case: AuditCase, unit: Unit[Heater]) -> Exchange:
    heater_mw = case.plan["heater_mw"]
    return Exchange(power_taken_mw=heater_mw, stored_heat_mw=heater_mw * unit.keys.efficiency)
