"""The electric heater in the programme."""

from sunfirm.components.base.builder import Builder
from sunfirm.components.heater.spec import Heater
from sunfirm.core.arrays import Bools


def add_rows(builder: Builder, heater: Heater) -> None:
    """Electric power in MW <= size (Pilotti et al. eq. 34)."""
    has_power: Bools | bool = True
    if heater.side == "dc":
        has_power = builder.profiles.or_zeros(builder.profiles.pv_dc_mw_per_mwp) > 0
        builder.on_dc_side.add("heater_mw")
    builder.flows["heater_mw"] = builder.limited_series("heater", builder.sizes["heater_mw"], has_power)
    builder.discourage(builder.flows["heater_mw"])
