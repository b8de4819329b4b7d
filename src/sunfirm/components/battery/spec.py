"""The battery: its keys and its declaration."""

from typing import Self

from pydantic import model_validator

from sunfirm.components.base.kind import KW_PER_MW, Bus, Flow, Kind, RatioSpec, RunningCost, SizeSpec
from sunfirm.components.base.life_keys import Ageing
from sunfirm.components.base.risk_keys import Outages
from sunfirm.core.keys import Efficiency, Fraction, NonNegative, Positive, Size


class Battery(Outages, Ageing):
    """An electric battery."""

    size_mwh: Size = Size()
    """Nameplate energy."""
    power_mw: Size = Size()
    """Limit of charge and of discharge."""
    max_c_rate: Positive | None = None
    """The most MW per MWh of nameplate energy."""
    min_charge: Fraction = 0.0
    """The lowest level, as a share of `size_mwh`."""
    max_charge: Fraction = 1.0
    """The highest level, as a share of `size_mwh`."""
    charge_efficiency: Efficiency = 1.0
    """Energy stored per unit taken."""
    discharge_efficiency: Efficiency = 1.0
    """Energy given per unit drawn."""
    capex_per_kwh: NonNegative = 0.0
    """Per kWh of nameplate energy."""
    capex_per_kw: NonNegative = 0.0
    """Per kW of power."""
    fixed_om_per_kw: NonNegative = 0.0
    """Per kW and year."""
    fixed_om_per_kwh: NonNegative = 0.0
    """Per kWh and year."""
    variable_om_per_mwh: NonNegative = 0.0
    """Per MWh discharged."""
    cycle_life: Positive | None = None
    """Full cycles until replacement. Each MWh discharged then wears away `capex_per_kwh` over this."""

    @model_validator(mode="after")
    def _check_window(self) -> Self:
        if self.min_charge >= self.max_charge:
            raise ValueError("min_charge must be below max_charge")
        return self


def battery_cost_per_mwh(battery: Battery) -> float:
    """Per MWh discharged: variable O&M + price of a MWh of capacity / cycle life."""
    wear = battery.capex_per_kwh * KW_PER_MW / battery.cycle_life if battery.cycle_life else 0.0
    return battery.variable_om_per_mwh + wear


BATTERY = Kind[Battery](
    name="battery",
    label="Battery",
    colour="#009e73",
    sizes=(
        SizeSpec(
            name="battery_mwh",
            ages=True,
            key="size_mwh",
            unit="MWh",
            capex_key="capex_per_kwh",
            fixed_om_key="fixed_om_per_kwh",
            typical_per_mw=3.0,
            limits_columns=True,
            useless_without="battery_mw",
        ),
        SizeSpec(
            name="battery_mw",
            key="power_mw",
            unit="MW",
            capex_key="capex_per_kw",
            fixed_om_key="fixed_om_per_kw",
            limits_columns=True,
            useless_without="battery_mwh",
            phrase="at {}",
        ),
    ),
    ratios=(RatioSpec(size="battery_mw", base="battery_mwh", max_key="max_c_rate"),),
    flows=(
        Flow(column="battery_charge_mw", bus=Bus.ELECTRICITY, sign=-1, label="Battery, charging"),
        Flow(column="battery_discharge_mw", bus=Bus.ELECTRICITY, sign=1, label="Battery, discharging"),
    ),
    level="battery_mwh",
    running_costs=(
        RunningCost(
            column="battery_discharge_mw",
            follows="output",
            per_mwh=lambda battery, _: battery_cost_per_mwh(battery),
        ),
    ),
)
