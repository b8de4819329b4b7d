"""The declaration of a backup that burns fuel at one efficiency."""

from collections.abc import Callable
from typing import TypeVar

from sunfirm.components.base.kind import BackupSpec, Bus, Flow, Kind, RunningCost, SizeSpec
from sunfirm.components.base.life_keys import Replaceable
from sunfirm.core.keys import Efficiency, NonNegative, Size


class FuelBurner(Replaceable):
    """The keys that all backups with a fuel share."""

    size_mw: Size = Size()
    """Rated output."""
    efficiency: Efficiency = 1.0
    """Output per unit of fuel, the same at every load."""
    fuel_per_mwh: NonNegative = 0.0
    """The price of a MWh of fuel."""
    fuel_co2_t_per_mwh: NonNegative = 0.0
    """Tonnes of CO2 from a MWh of fuel."""
    capex_per_kw: NonNegative = 0.0
    """Per kW of rating."""
    fixed_om_per_kw: NonNegative = 0.0
    """Per kW and year."""
    variable_om_per_mwh: NonNegative = 0.0
    """Per MWh of output, without the fuel."""


FuelKeys = TypeVar("FuelKeys", bound=FuelBurner)


def fuel_burner(
    name: str,
    label: str,
    colour: str,
    bus: Bus,
    *,
    fuel_item: str,
    fuel_label: str,
    max_share: Callable[[FuelKeys], float | None] = lambda keys: None,
) -> Kind[FuelKeys]:
    """Its size and its column are both called NAME_mw. It burns output / efficiency of fuel."""
    mw = f"{name}_mw"
    return Kind[FuelKeys](
        name=name,
        label=label,
        colour=colour,
        sizes=(
            SizeSpec(
                name=mw,
                key="size_mw",
                unit="MW",
                capex_key="capex_per_kw",
                fixed_om_key="fixed_om_per_kw",
                limits_columns=True,
            ),
        ),
        flows=(Flow(column=mw, bus=bus, sign=1),),
        running_costs=(
            RunningCost(column=mw, per_mwh=lambda keys, _: keys.variable_om_per_mwh),
            RunningCost(
                column=mw,
                per_mwh=lambda keys, _: keys.fuel_per_mwh / keys.efficiency,
                follows="fuel",
                item=fuel_item,
                label=fuel_label,
            ),
        ),
        backup=BackupSpec(
            co2_t_per_mwh=lambda keys: keys.fuel_co2_t_per_mwh / keys.efficiency,
            max_share=max_share,
        ),
    )
