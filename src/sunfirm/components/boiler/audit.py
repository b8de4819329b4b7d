"""The backup boiler's rules on a finished plan."""

from sunfirm.components.base.audit_case import AuditCase, Breaches
from sunfirm.components.boiler.spec import Boiler


def rules(case: AuditCase, boiler: Boiler) -> Breaches:
    yield "boiler within its size", case.plan["boiler_mw"] - case.plan.sizes.boiler_mw
