"""The grid supply's rules on a finished plan."""

from sunfirm.components.base.audit_case import AuditCase, Breaches
from sunfirm.components.grid_supply.spec import GridSupply


def rules(case: AuditCase, supply: GridSupply) -> Breaches:
    if supply.limit_mw is not None:
        yield "grid supply within its limit", case.plan["grid_supply_mw"] - supply.limit_mw
