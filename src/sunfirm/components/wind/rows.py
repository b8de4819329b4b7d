"""The wind farm in the programme."""

from sunfirm.components.base.builder import Builder
from sunfirm.components.base.unit import Unit
from sunfirm.components.wind.spec import Wind


def add_rows(builder: Builder, unit: Unit[Wind]) -> None:
    """Power in MW <= size * profile, after the line. It needs a variable only where using it costs."""
    mw_per_mw = builder.profiles.output(unit.own("wind_mw_per_mw")) * unit.share_after_line
    power_mw = available_mw = builder.sizes[unit.own("wind_mw")] * mw_per_mw
    if unit.keys.variable_om_per_mwh:
        power_mw = builder.limited_series(unit.section, available_mw)
        builder.untaken_mw += available_mw - power_mw
    builder.flows[unit.column] = power_mw
