"""The burner in the programme."""

from sunfirm.components.base.builder import Builder
from sunfirm.components.base.unit import Unit
from sunfirm.components.burner.spec import Burner


def add_rows(builder: Builder, unit: Unit[Burner]) -> None:
    """Heat in MW <= size. It burns heat / efficiency of fuel."""
    builder.flows["burner_mw"] = builder.limited_series("burner", builder.sizes["burner_mw"])
