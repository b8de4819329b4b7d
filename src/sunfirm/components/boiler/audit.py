"""The backup boiler's rules on a finished plan."""

from sunfirm.components.base.audit_case import AuditCase, Breaches, Exchange
from sunfirm.components.base.unit import Unit
from sunfirm.components.boiler.spec import Boiler


def rules(case: AuditCase, unit: Unit[Boiler]) -> Breaches:
    yield "boiler within its size", case.plan["boiler_mw"] - case.plan.sizes["boiler_mw"]


def exchange(case: AuditCase, unit: Unit[Boiler]) -> Exchange:
    return Exchange(heat_demand_served_mw=case.plan["boiler_mw"])
