"""The backup generator's rules on a finished plan."""

from sunfirm.components.base.audit_case import AuditCase, Breaches
from sunfirm.components.generator.spec import BackupGenerator


def rules(case: AuditCase, generator: BackupGenerator) -> Breaches:
    yield "generator within its size", case.plan["generator_mw"] - case.plan.sizes.generator_mw
