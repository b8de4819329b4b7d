"""The burner's rules on a finished plan."""

from sunfirm.components.base.audit_case import AuditCase, Breaches, Exchange
from sunfirm.components.base.unit import Unit
from sunfirm.components.burner.spec import Burner
from sunfirm.components.power_block.audit import backup_heat_rules


def rules(case: AuditCase, unit: Unit[Burner]) -> Breaches:
    yield "burner within its size", case.plan["burner_mw"] - case.plan.sizes["burner_mw"]
    yield from backup_heat_rules(case, case.plan["burner_mw"], unit.keys.max_share)


def exchange(case: AuditCase, unit: Unit[Burner]) -> Exchange:
    return Exchange(heat_given_mw=case.plan["burner_mw"])
