"""The electric heater's rules on a finished plan."""

from sunfirm.components.base.audit_case import AuditCase, Breaches
from sunfirm.components.heater.spec import HEATER, Heater
from sunfirm.core.arrays import Floats


def heater_heat_mw(case: AuditCase) -> Floats:
    heater = HEATER.keys_in(case.scenario)
    return case.plan["heater_mw"] * (heater.efficiency if heater else 0.0)


def rules(case: AuditCase, heater: Heater) -> Breaches:
    plan = case.plan
    yield "heater within its size", plan["heater_mw"] - plan.sizes.heater_mw
    if heater.side == "dc":
        yield "heater on the DC side takes PV alone", plan["heater_mw"] - plan["pv_mw"]
