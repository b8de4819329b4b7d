"""The backup boiler: its keys and its declaration."""

from sunfirm.components.base.fuel_burner import FuelBurner, fuel_burner
from sunfirm.components.base.kind import Bus, Kind


class Boiler(FuelBurner):
    """A fired boiler that serves what the plant leaves of the heat demand. Its output is heat."""


BOILER: Kind[Boiler] = fuel_burner(
    "boiler", "Boiler", "#6e5a7e", Bus.HEAT_DEMAND, fuel_item="boiler_fuel", fuel_label="Boiler fuel"
)
