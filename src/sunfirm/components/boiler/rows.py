"""The backup boiler in the programme."""

from sunfirm.components.base.builder import Builder
from sunfirm.components.base.unit import Unit
from sunfirm.components.boiler.spec import Boiler


def add_rows(builder: Builder, unit: Unit[Boiler]) -> None:
    """Heat in MW <= size. It burns heat / efficiency of fuel."""
    demand_mw = builder.profiles.or_zeros(builder.profiles.heat_demand_mw)
    builder.flows["boiler_mw"] = builder.limited_series("boiler", builder.sizes["boiler_mw"], demand_mw > 0)
