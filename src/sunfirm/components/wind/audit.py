"""The wind farm's rules on a finished plan."""

from sunfirm.components.base.audit_case import AuditCase, Breaches
from sunfirm.components.wind.spec import Wind
from sunfirm.core.arrays import Floats


def wind_available_mw(case: AuditCase) -> Floats:
    return case.scaled(case.plan.sizes.wind_mw, case.profiles.wind_mw_per_mw)


def rules(case: AuditCase, wind: Wind) -> Breaches:
    yield "wind within its available power", case.plan["wind_mw"] - wind_available_mw(case)
