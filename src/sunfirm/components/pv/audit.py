"""A PV array's rules on a finished plan."""

import numpy as np

from sunfirm.components.base.audit_case import AuditCase, Breaches, Exchange
from sunfirm.components.base.unit import Unit
from sunfirm.components.pv.spec import Pv, feeds_dc_heater, inverter_stands_apart
from sunfirm.core.arrays import Floats


def _dc_and_ac_mw(case: AuditCase, unit: Unit[Pv]) -> tuple[Floats, Floats]:
    """What the modules give, and what the inverter can make of it."""
    pv, sizes, size_mwp = unit.keys, case.plan.sizes, case.plan.sizes[unit.own("pv_mwp")]
    dc_mw = size_mwp * case.profiles.output(unit.own("pv_dc_mw_per_mwp"))
    ac_mw = size_mwp * case.profiles.output(unit.own("pv_mw_per_mwp"))
    if inverter_stands_apart(case.scenario, unit):
        inverter_mw = ac_mw if pv.inverter_mw is None else sizes[unit.own("inverter_mw")]
        ac_mw = np.minimum(dc_mw * pv.inverter_efficiency, inverter_mw)
    return dc_mw, ac_mw


def _to_heater_mw(case: AuditCase, unit: Unit[Pv]) -> Floats:
    """A heater on the DC side takes what all inverters clip, and then the same share of each array's rest."""
    arrays = [each for each in case.units if feeds_dc_heater(case.scenario, each)]
    dc_mw, ac_mw = np.array([_dc_and_ac_mw(case, each) for each in arrays]).transpose(1, 0, 2)
    fed_mw, left_mw, taken_mw = ac_mw / unit.keys.inverter_efficiency, case.plan["heater_mw"], 0 * dc_mw
    for part_mw in (np.maximum(dc_mw - fed_mw, 0), fed_mw):
        share = np.minimum(left_mw, part_mw.sum(axis=0)) / np.maximum(part_mw.sum(axis=0), 1e-200)
        taken_mw, left_mw = taken_mw + share * part_mw, left_mw - share * part_mw.sum(axis=0)
    return np.asarray(taken_mw[[each.name for each in arrays].index(unit.name)])


def _curtailed_mw(case: AuditCase, unit: Unit[Pv]) -> Floats:
    """Of what the inverter can give, plus what a heater on the DC side takes (Richter et al. eq. 1-3)."""
    dc_mw, available_mw = _dc_and_ac_mw(case, unit)
    if feeds_dc_heater(case.scenario, unit):
        heater_mw = _to_heater_mw(case, unit)
        available_mw = heater_mw + np.minimum(
            (dc_mw - heater_mw) * unit.keys.inverter_efficiency, available_mw
        )
    return available_mw * unit.share_after_line - case.plan[unit.column]


def rules(case: AuditCase, unit: Unit[Pv]) -> Breaches:
    yield f"{unit.name} within its available power", -_curtailed_mw(case, unit)
    if feeds_dc_heater(case.scenario, unit):
        arrays_mw = sum(case.plan[each.column] for each in case.units if feeds_dc_heater(case.scenario, each))
        yield "heater on the DC side takes PV alone", case.plan["heater_mw"] - arrays_mw


def exchange(case: AuditCase, unit: Unit[Pv]) -> Exchange:
    return Exchange(power_given_mw=case.plan[unit.column], curtailed_mw=_curtailed_mw(case, unit))
