"""The wind farm: its keys and its declaration."""

from typing import Annotated

from pydantic import Field

from sunfirm.components.base.kind import Bus, Flow, Kind, RunningCost, SizeSpec
from sunfirm.components.base.life_keys import Ageing
from sunfirm.components.base.risk_keys import UncertainOutput
from sunfirm.core.keys import FilePath, Fraction, Height, NonNegative, Positive, Size


class Wind(UncertainOutput, Ageing):
    """A wind farm."""

    size_mw: Size = Size()
    """Rated power."""
    turbine_mw: Positive | None = None
    """Build whole turbines of this rating."""
    capex_per_kw: NonNegative = 0.0
    """Per kW of rating."""
    fixed_om_per_kw: NonNegative = 0.0
    """Per kW and year."""
    variable_om_per_mwh: NonNegative = 0.0
    """Per MWh used."""
    land_m2_per_mw: NonNegative = 0.0
    """Land taken."""
    power_curve: FilePath | None = None
    """A CSV file of wind speed in m/s and one turbine's power. Left out, the Vestas V136-3.45."""
    cut_out_m_s: Positive | None = None
    """The turbine stops above this speed. Left out, 22.5 for the V136, and the end of any other curve."""
    hub_height_m: Height = 132.0
    """Above the ground."""
    shear_exponent: Annotated[NonNegative, Field(le=1)] = 0.14
    """Of the power law that carries speed beyond the heights at which it is known."""
    weather_height_m: Height = 10.0
    """The height of the weather file's wind speed. A `site.wind` file states its own.

    Above 10 m, the speed that cools cells and receivers and stows mirrors is brought down to 10 m.
    """
    air_density: bool = True
    """Correct the curve from 1.225 kg/m3 to the air at the hub."""
    losses: Fraction = 0.0
    """Of the farm: wakes, outages, cables and wear."""


WIND = Kind[Wind](
    name="wind",
    label="Wind",
    colour="#56b4e9",
    sizes=(
        SizeSpec(
            name="wind_mw",
            ages=True,
            key="size_mw",
            unit="MW",
            capex_key="capex_per_kw",
            fixed_om_key="fixed_om_per_kw",
            land_key="land_m2_per_mw",
            whole_unit_key="turbine_mw",
        ),
    ),
    flows=(Flow(column="wind_mw", bus=Bus.ELECTRICITY, sign=1),),
    profiles=("wind_mw_per_mw",),
    running_costs=(
        RunningCost(column="wind_mw", follows="output", per_mwh=lambda wind, _: wind.variable_om_per_mwh),
    ),
)
