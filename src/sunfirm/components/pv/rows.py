"""The PV field in the programme."""

from sunfirm.components.base.builder import Builder
from sunfirm.components.pv.spec import Pv, needs_dc_profile


def add_rows(builder: Builder, pv: Pv) -> None:
    """AC power in MW = size * profile. Curtailing is free, so the power that is used needs no variable.

    With an inverter of its own: AC <= inverter, and AC / efficiency <= size * DC profile
    (Richter et al. eq. 1-3).
    """
    profiles, size_mwp = builder.profiles, builder.sizes["pv_mwp"]
    ac_mw = size_mwp * profiles.or_zeros(profiles.pv_mw_per_mwp)
    if needs_dc_profile(builder.scenario):
        dc_mw_per_mwp = profiles.or_zeros(profiles.pv_dc_mw_per_mwp)
        limit_mw = ac_mw if pv.inverter_mw is None else builder.sizes["inverter_mw"]
        ac_mw = builder.limited_series("pv_ac", limit_mw, dc_mw_per_mwp > 0)
        builder.spare_dc_mw = size_mwp * dc_mw_per_mwp - ac_mw / pv.inverter_efficiency
    builder.flows["pv_mw"] = ac_mw
