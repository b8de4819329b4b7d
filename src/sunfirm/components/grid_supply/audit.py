"""The grid supply's rules on a finished plan."""

from sunfirm.components.base.audit_case import AuditCase, Breaches, Exchange
from sunfirm.components.base.unit import Unit
from sunfirm.components.grid_supply.spec import GridSupply


def rules(case: AuditCase, unit: Unit[GridSupply]) -> Breaches:
    supply = unit.keys
    if supply.limit_mw is not None:
        yield "grid supply within its limit", case.plan["grid_supply_mw"] - supply.limit_mw


def exchange(case: AuditCase, unit: Unit[GridSupply]) -> Exchange:
    return Exchange(demand_served_mw=case.plan["grid_supply_mw"])
