"""The PV field in the programme."""

from sunfirm.components.base.builder import Builder
from sunfirm.components.base.unit import Unit
from sunfirm.components.pv.spec import Pv, feeds_dc_heater, inverter_stands_apart


def add_rows(builder: Builder, unit: Unit[Pv]) -> None:
    """AC power in MW = size * profile, after the line. Curtailing is free, so it needs no variable.

    With an inverter of its own: AC <= inverter, and AC / efficiency <= size * DC profile
    (Richter et al. eq. 1-3).
    """
    pv, profiles, size_mwp = unit.keys, builder.profiles, builder.sizes[unit.own("pv_mwp")]
    ac_mw = size_mwp * profiles.output(unit.own("pv_mw_per_mwp"))
    if inverter_stands_apart(builder.scenario, unit):
        dc_mw_per_mwp = profiles.output(unit.own("pv_dc_mw_per_mwp"))
        limit_mw = ac_mw if pv.inverter_mw is None else builder.sizes[unit.own("inverter_mw")]
        ac_mw = builder.limited_series(f"{unit.section}_ac", limit_mw, dc_mw_per_mwp > 0)
        spare_dc_mw = size_mwp * dc_mw_per_mwp - ac_mw / pv.inverter_efficiency
        if feeds_dc_heater(builder.scenario, unit):
            builder.spare_dc_mw.append(spare_dc_mw)
        else:
            builder.require(f"{unit.section}_dc_limit", spare_dc_mw >= 0.0)
    builder.flows[unit.column] = ac_mw * unit.share_after_line
