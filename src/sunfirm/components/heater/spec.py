"""The electric heater: its keys and its declaration."""

from typing import Literal

from sunfirm.components.base.kind import Bus, Flow, Kind, SizeSpec
from sunfirm.components.base.life_keys import Replaceable
from sunfirm.core.keys import Efficiency, NonNegative, Section, Size


class Heater(Replaceable):
    """An electric heater that charges the thermal storage."""

    size_mw: Size = Size()
    """Electric rating."""
    efficiency: Efficiency = 1.0
    """Heat stored per unit of electricity."""
    side: Literal["ac", "dc"] = "ac"
    """On `dc` it takes PV power alone, ahead of the inverter, and so gets what the inverter clips."""
    capex_per_kw: NonNegative = 0.0
    """Per kW of rating."""
    fixed_om_per_kw: NonNegative = 0.0
    """Per kW and year."""


HEATER = Kind[Heater](
    name="heater",
    label="Heater",
    colour="#cc79a7",
    sizes=(
        SizeSpec(
            name="heater_mw",
            key="size_mw",
            unit="MW",
            capex_key="capex_per_kw",
            fixed_om_key="fixed_om_per_kw",
            limits_columns=True,
        ),
    ),
    flows=(
        Flow(column="heater_mw", bus=Bus.ELECTRICITY, sign=-1),
        Flow(column="heater_mw", bus=Bus.STORED_HEAT, sign=1, efficiency_key="efficiency"),
    ),
)


def heater_on_dc_side(scenario: Section) -> bool:
    heater = HEATER.keys_in(scenario)
    return heater is not None and heater.side == "dc"
