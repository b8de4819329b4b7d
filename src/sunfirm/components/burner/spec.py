"""The burner: its keys and its declaration."""

from sunfirm.components.base.fuel_burner import FuelBurner, fuel_burner
from sunfirm.components.base.kind import Bus, Kind
from sunfirm.core.keys import Fraction


class Burner(FuelBurner):
    """A gas backup that heats the fluid for the power block. Its heat counts towards no term."""

    max_share: Fraction | None = None
    """The most of the power block's yearly heat that it may give."""


BURNER: Kind[Burner] = fuel_burner(
    "burner",
    "Burner",
    "#9c6b4f",
    Bus.BLOCK_HEAT,
    fuel_item="burner_fuel",
    fuel_label="Burner fuel",
    max_share=lambda keys: keys.max_share,
)
