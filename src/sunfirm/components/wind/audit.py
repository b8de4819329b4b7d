"""A wind farm's rules on a finished plan."""

from sunfirm.components.base.audit_case import AuditCase, Breaches, Exchange
from sunfirm.components.base.unit import Unit
from sunfirm.components.wind.spec import Wind
from sunfirm.core.arrays import Floats


def _curtailed_mw(case: AuditCase, unit: Unit[Wind]) -> Floats:
    at_the_farm_mw = case.plan.sizes[unit.own("wind_mw")] * case.profiles.output(unit.own("wind_mw_per_mw"))
    return at_the_farm_mw * unit.share_after_line - case.plan[unit.column]


def rules(case: AuditCase, unit: Unit[Wind]) -> Breaches:
    yield f"{unit.name} within its available power", -_curtailed_mw(case, unit)


def exchange(case: AuditCase, unit: Unit[Wind]) -> Exchange:
    return Exchange(power_given_mw=case.plan[unit.column], curtailed_mw=_curtailed_mw(case, unit))
