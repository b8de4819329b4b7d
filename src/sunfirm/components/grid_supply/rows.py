"""The grid supply in the programme."""

import numpy as np

from sunfirm.components.base.builder import Builder
from sunfirm.components.base.unit import Unit
from sunfirm.components.grid_supply.spec import GridSupply


def add_rows(builder: Builder, unit: Unit[GridSupply]) -> None:
    """Power in MW <= the limit and the demand."""
    supply = unit.keys
    demand_mw = builder.profiles.or_zeros(builder.profiles.demand_mw)
    most_mw = demand_mw if supply.limit_mw is None else np.minimum(demand_mw, supply.limit_mw)
    builder.flows["grid_supply_mw"] = builder.series("grid_supply", most_mw)
