"""The backup generator's rules on a finished plan."""

from sunfirm.components.base.audit_case import AuditCase, Breaches, Exchange
from sunfirm.components.base.unit import Unit
from sunfirm.components.generator.spec import BackupGenerator


def rules(case: AuditCase, unit: Unit[BackupGenerator]) -> Breaches:
    yield f"{unit.name} within its size", case.plan[unit.column] - case.plan.sizes[unit.own("generator_mw")]


def exchange(case: AuditCase, unit: Unit[BackupGenerator]) -> Exchange:
    return Exchange(demand_served_mw=case.plan[unit.column])
