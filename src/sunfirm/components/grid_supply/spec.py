"""The demand's supply from the grid: its keys and its declaration."""

import math

from sunfirm.components.base.kind import BackupSpec, Bus, Flow, Kind, RunningCost
from sunfirm.core.keys import NonNegative, Section
from sunfirm.core.series_keys import Price


class GridSupply(Section):
    """Power that the demand buys from the grid when the plant does not meet it."""

    price: Price
    """What a MWh costs: a number, a tariff or a file."""
    limit_mw: NonNegative | None = None
    """The most that the grid gives."""
    co2_t_per_mwh: NonNegative = 0.0
    """Tonnes of CO2 for each MWh."""


GRID_SUPPLY = Kind[GridSupply](
    name="grid_supply",
    label="Grid supply",
    colour="#4b5fa0",
    flows=(Flow(column="grid_supply_mw", bus=Bus.DEMAND, sign=1),),
    running_costs=(
        RunningCost(
            column="grid_supply_mw",
            per_mwh=lambda keys, profiles: profiles.stated("grid_supply.price", keys.price),
        ),
    ),
    backup=BackupSpec(
        limit_mw=lambda keys: math.inf if keys.limit_mw is None else keys.limit_mw,
        co2_t_per_mwh=lambda keys: keys.co2_t_per_mwh,
    ),
)
