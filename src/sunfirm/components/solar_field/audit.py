"""The solar field's rules on a finished plan."""

from sunfirm.components.base.audit_case import AuditCase, Breaches, Exchange
from sunfirm.components.base.unit import Unit
from sunfirm.components.solar_field.spec import SolarField
from sunfirm.core.arrays import Floats


def whole_field_mw(case: AuditCase, kw_per_m2: Floats | None) -> Floats:
    return case.plan.sizes.field_m2 / 1000 * case.profiles.or_zeros(kw_per_m2)


def rules(case: AuditCase, unit: Unit[SolarField]) -> Breaches:
    available_mw = whole_field_mw(case, case.profiles.field_kw_per_m2)
    yield "field within its available heat", case.plan["field_mw"] - available_mw


def exchange(case: AuditCase, unit: Unit[SolarField]) -> Exchange:
    return Exchange(heat_given_mw=case.plan["field_mw"])
