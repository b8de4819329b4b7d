"""The PV field's rules on a finished plan."""

import numpy as np

from sunfirm.components.base.audit_case import AuditCase, Breaches
from sunfirm.components.heater.spec import heater_on_dc_side
from sunfirm.components.pv.spec import PV, Pv, needs_dc_profile
from sunfirm.core.arrays import Floats


def pv_available_mw(case: AuditCase) -> Floats:
    """What the inverter can give, plus what a heater on the DC side takes (Richter et al. eq. 1-3)."""
    pv, profiles, sizes = PV.keys_in(case.scenario), case.profiles, case.plan.sizes
    ac_mw = case.scaled(sizes.pv_mwp, profiles.pv_mw_per_mwp)
    if pv is None or not needs_dc_profile(case.scenario):
        return ac_mw
    dc_mw = case.scaled(sizes.pv_mwp, profiles.pv_dc_mw_per_mwp)
    to_heater_mw = np.minimum(case.plan["heater_mw"] * heater_on_dc_side(case.scenario), dc_mw)
    inverter_mw = ac_mw if pv.inverter_mw is None else sizes.inverter_mw
    return np.asarray(to_heater_mw + np.minimum((dc_mw - to_heater_mw) * pv.inverter_efficiency, inverter_mw))


def rules(case: AuditCase, pv: Pv) -> Breaches:
    yield "PV within its available power", case.plan["pv_mw"] - pv_available_mw(case)
