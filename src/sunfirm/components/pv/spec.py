"""The PV field: its keys and its declaration."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from sunfirm.components.base.kind import Bus, Flow, Kind, SizeSpec
from sunfirm.components.base.life_keys import Ageing
from sunfirm.components.base.risk_keys import UncertainOutput
from sunfirm.components.base.unit import Unit
from sunfirm.components.heater.spec import heater_on_dc_side
from sunfirm.core.keys import Bearing, Efficiency, Fraction, NonNegative, Number, Section, Size, Slope


class Pv(UncertainOutput, Ageing):
    """A photovoltaic field."""

    size_mwp: Size = Size()
    """DC rating."""
    inverter_mw: Size | None = None
    """AC rating, as a size of its own. Left out, it follows from `dc_ac_ratio`."""
    capex_per_kw: NonNegative = 0.0
    """Per kW of DC rating."""
    inverter_capex_per_kw: NonNegative = 0.0
    """Per kW of `inverter_mw`, on top of `capex_per_kw`."""
    fixed_om_per_kw: NonNegative = 0.0
    """Per kW of DC rating and year."""
    land_m2_per_mwp: NonNegative = 0.0
    """Land taken."""
    inverter_efficiency: Efficiency = 1.0
    """AC output per DC input."""
    dc_ac_ratio: Annotated[Number, Field(ge=0.5, le=5)] = 1.0
    """DC rating over AC rating."""
    losses: Fraction = 0.0
    """Of DC output: soiling, mismatch, wiring, nameplate and outages."""
    mount: Literal["fixed", "tracker"] = "fixed"
    """Fixed rows, or rows that turn about a horizontal axis."""
    tilt_deg: Slope | None = None
    """Of fixed rows. Left out, it follows from the latitude."""
    azimuth_deg: Bearing | None = None
    """Where fixed rows face, or a tracker's axis points: 90 is east, 180 south. Left out, the equator."""
    ground_coverage_ratio: Annotated[Fraction, Field(lt=1)] = 0.0
    """A row's width over the rows' spacing. At 0, rows do not shade each other."""
    backtracking: bool | None = None
    """Whether trackers turn back to stay out of each other's shade. Left out, they do."""
    max_rotation_deg: Slope | None = None
    """How far a tracker turns each way. Left out, 45."""
    albedo: Fraction | None = None
    """The ground's reflectance. Left out, the weather file's, or else 0.2."""
    cell_temperature: Literal["sam", "simple"] = "sam"
    """SAM's model, or that of Zhai and Richter, which lets the full wind at 10 m cool the cells."""
    noct_c: Annotated[Number, Field(ge=20, le=80)] = 45.0
    """Nominal operating cell temperature."""
    module_efficiency: Annotated[Efficiency, Field(le=0.5)] = 0.19
    """At standard test conditions. It enters the cell temperature alone."""
    temperature_coefficient_per_k: Annotated[Number, Field(ge=-0.01, le=0)] = -0.0037
    """Change of power with cell temperature, as a fraction: -0.37 %/K is -0.0037."""

    @model_validator(mode="after")
    def _check_mount(self) -> Self:
        others = ("tilt_deg",) if self.mount == "tracker" else ("backtracking", "max_rotation_deg")
        if unused := [key for key in others if getattr(self, key) is not None]:
            raise ValueError(f"mount: {self.mount} has no use for {' or '.join(unused)}")
        return self


PV = Kind[Pv](
    name="pv",
    label="PV",
    colour="#f2b705",
    sizes=(
        SizeSpec(
            name="pv_mwp",
            ages=True,
            key="size_mwp",
            unit="MWp",
            capex_key="capex_per_kw",
            fixed_om_key="fixed_om_per_kw",
            land_key="land_m2_per_mwp",
        ),
        SizeSpec(
            name="inverter_mw",
            key="inverter_mw",
            unit="MW",
            capex_key="inverter_capex_per_kw",
            useless_without="pv_mwp",
            phrase="inverter {}",
        ),
    ),
    flows=(Flow(column="pv_mw", bus=Bus.ELECTRICITY, sign=1),),
    profiles=("pv_mw_per_mwp", "pv_dc_mw_per_mwp"),
    follows_sun=True,
)
"""`pv_mw` is the power as used, with what a heater on the DC side takes."""


def feeds_dc_heater(scenario: Section, unit: Unit[Any]) -> bool:
    """Only an array at the plant itself can: one with no site and no line of its own."""
    is_at_the_plant = unit.share_after_line == 1 and getattr(unit.keys, "site", None) is None
    return unit.kind is PV and is_at_the_plant and heater_on_dc_side(scenario)


def inverter_stands_apart(scenario: Section, unit: Unit[Any]) -> bool:
    """Whether the inverter is modelled apart from the modules, which needs the DC profile."""
    return unit.kind is PV and (unit.keys.inverter_mw is not None or feeds_dc_heater(scenario, unit))
