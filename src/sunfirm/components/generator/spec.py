"""The backup generator: its keys and its declaration."""

from sunfirm.components.base.fuel_burner import FuelBurner, fuel_burner
from sunfirm.components.base.kind import Bus, Kind


class BackupGenerator(FuelBurner):
    """A bank of engines that serves what the plant leaves of the demand. It has no minimum load."""


GENERATOR: Kind[BackupGenerator] = fuel_burner(
    "generator", "Backup generator", "#4d4237", Bus.DEMAND, fuel_item="fuel", fuel_label="Generator fuel"
)
