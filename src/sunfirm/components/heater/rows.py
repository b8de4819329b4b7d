"""The electric heater in the programme."""

from sunfirm.components.base.builder import Builder
from sunfirm.components.base.unit import Unit
from sunfirm.components.heater.spec import Heater
from sunfirm.core.arrays import Bools
from sunfirm.solvers.expression import ZERO


def add_rows(builder: Builder, unit: Unit[Heater]) -> None:
    """Electric power in MW <= size (Pilotti et al. eq. 34)."""
    has_power: Bools | bool = True
    if unit.keys.side == "dc":
        has_power = builder.programme.largest(sum(builder.spare_dc_mw, ZERO)) > 0
        builder.on_dc_side.add("heater_mw")
    builder.flows["heater_mw"] = builder.limited_series("heater", builder.sizes["heater_mw"], has_power)
    builder.discourage(builder.flows["heater_mw"])
