"""The steam power block: its keys and its declaration."""

import calendar
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from sunfirm.components.base.kind import Bus, Flow, Kind, RunningCost, SizeSpec
from sunfirm.core.clock_keys import Month
from sunfirm.core.keys import Count, Efficiency, Fraction, NonNegative, Number, Positive, Section, Size

PriceCurve = tuple[tuple[Positive, NonNegative], ...]


class Performance(Section):
    """Output = k1 * heat + k2 * heat rating + k3_mw while the power block is on."""

    k1: Efficiency
    """MW of output per MW of heat."""
    k2: Number = 0.0
    """MW of output per MW of heat rating; negative for a part-load loss."""
    k3_mw: Annotated[Number, Field(le=0)] = 0.0
    """A loss that is the same at any size."""
    up_to_mw: Positive | None = None
    """The largest size that this line is for. Lines that share a range form one concave curve."""

    @model_validator(mode="after")
    def _check_full_load(self) -> Self:
        if not 0 < self.k1 + self.k2 <= 1:
            raise ValueError("k1 + k2 is the efficiency at full load and must lie between 0 and 1")
        return self


class SlowStart(Section):
    """A more expensive start after a long stop."""

    after_hours: Positive
    """Applies once the power block has been off for at least this long."""
    cost_per_mw: NonNegative
    """Replaces `start_cost_per_mw`."""


class AmbientCorrection(Section):
    """A factor on the power block's output, as a polynomial in the air's temperature."""

    coefficients: Annotated[tuple[Number, ...], Field(min_length=1)]
    """From the constant term up."""
    unit: Literal["celsius", "kelvin"] = "celsius"
    """The temperature's unit in the polynomial."""
    bulb: Literal["dry", "wet"] = "dry"
    """Dry for an air-cooled condenser, wet for a cooling tower."""


class WetCooling(Section):
    """What a cooling tower changes. Used by `cooling: wet`."""

    efficiency_ratio: Annotated[Number, Field(ge=0.5, le=1.5)]
    """Multiplies `performance`, so that the same `size_mw` takes less heat."""
    coefficients: Annotated[tuple[Number, ...], Field(min_length=1)] = (1.0,)
    """Replaces `ambient_correction`: a polynomial in the wet-bulb temperature in C, from the constant up."""


class Maintenance(Section):
    """Whole days in every year, on local standard time, in which the power block is off."""

    month: Month
    """The month of the first day, such as `6` or `Jun`."""
    day: Count
    """The first day, within its month."""
    days: Annotated[Count, Field(le=364)]
    """How long it lasts."""

    @model_validator(mode="after")
    def _check_date(self) -> Self:
        if self.day > calendar.monthrange(2019, self.month)[1]:  # not a leap year
            raise ValueError(f"day {self.day} of month {self.month} is not a date that every year has")
        return self


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, dict | Section) else value


class PowerBlock(Section):
    """The turbine with its steam generator and condenser."""

    size_mw: Size = Size()
    """Electric output at full load, net of cooling, before the ambient correction and `availability`."""
    performance: Annotated[tuple[Performance, ...], BeforeValidator(_as_list), Field(min_length=1)]
    """One line, or a list of them for size ranges and concave curves."""
    ambient_correction: AmbientCorrection | None = None
    """How output changes with the air's temperature."""
    cooling: Literal["dry", "wet"] = "dry"
    """`dry` takes `performance` and `ambient_correction` as they are. `wet` applies `wet_cooling` to them."""
    wet_cooling: WetCooling | None = None
    availability: Efficiency = 1.0
    """The share of the output that is left after unplanned outages, taken evenly from every step."""
    outage_hours: Positive | None = None
    """In an assessment: the mean length of the whole outages that replace that even loss."""
    maintenance: Annotated[tuple[Maintenance, ...], BeforeValidator(_as_list)] = ()
    """Planned stops, such as `{month: 1, day: 10, days: 14}`, or a list of them."""
    min_load: Fraction = 0.0
    """The minimum heat input while on, as a share of the heat rating."""
    ramp_per_hour: Positive | None = None
    """The maximum change of heat input in an hour, as a share of the heat rating."""
    min_up_hours: NonNegative = 0.0
    """The minimum up time."""
    min_down_hours: NonNegative = 0.0
    """The minimum down time."""
    start_cost_per_mw: NonNegative = 0.0
    """Per start and MW of size; the hot start, if others are given."""
    warm_start: SlowStart | None = None
    """The start after a longer stop."""
    cold_start: SlowStart | None = None
    """The start after the longest stops."""
    start_heat_mwh_per_mw: NonNegative = 0.0
    """Heat that each start takes from the thermal storage, per MW of size."""
    warm_keeping_mw_per_mw: NonNegative = 0.0
    """Heat that the power block takes from the thermal storage while off, per MW of size."""
    pump_mw_per_mw_heat: Annotated[NonNegative, Field(le=0.1)] = 0.0
    """Electricity for the hot salt pump, per MW of heat input."""
    fixed_load_mw_per_mw: Annotated[NonNegative, Field(le=0.1)] = 0.0
    """Electricity that the plant needs in every step, whether on or off, per MW of size."""
    degradation_per_year: Fraction | None = None
    """Yearly decline of the power block's part of the export, in the LCOE. Left out, that of `finance`."""
    capex_per_kw: NonNegative | PriceCurve = 0.0
    """A price, or `[[MW, price], ...]`: total cost is linear between points, the price flat outside."""
    fixed_om_per_kw: NonNegative = 0.0
    """Per kW and year."""
    variable_om_per_mwh: NonNegative = 0.0
    """Per MWh of output."""

    @property
    def slow_starts(self) -> list[SlowStart]:
        return [start for start in (self.warm_start, self.cold_start) if start]

    @property
    def lines(self) -> tuple[Performance, ...]:
        """`performance` with the chosen cooling."""
        if self.cooling == "dry" or self.wet_cooling is None:
            return self.performance
        ratio = self.wet_cooling.efficiency_ratio
        return tuple(
            line.model_copy(update={key: ratio * getattr(line, key) for key in ("k1", "k2", "k3_mw")})
            for line in self.performance
        )

    @property
    def correction(self) -> AmbientCorrection | None:
        """`ambient_correction` with the chosen cooling."""
        if self.cooling == "dry" or self.wet_cooling is None:
            return self.ambient_correction
        return AmbientCorrection(coefficients=self.wet_cooling.coefficients, bulb="wet")

    @field_validator("capex_per_kw")
    @classmethod
    def _check_curve(cls, price: float | PriceCurve) -> float | PriceCurve:
        if isinstance(price, tuple) and (not price or any(a[0] >= b[0] for a, b in pairwise(price))):
            raise ValueError("a price curve needs points [MW, price] in rising order of MW")
        return price

    @field_validator("performance")
    @classmethod
    def _check_ranges(cls, lines: tuple[Performance, ...]) -> tuple[Performance, ...]:
        if len({(line.up_to_mw, line.k3_mw) for line in lines}) > len({line.up_to_mw for line in lines}):
            raise ValueError("lines of one size range must share k3_mw")
        if all(line.up_to_mw for line in lines):
            raise ValueError("leave up_to_mw out for the largest size range")
        return lines

    @model_validator(mode="after")
    def _check_starts(self) -> Self:
        costs = [self.start_cost_per_mw, *(start.cost_per_mw for start in self.slow_starts)]
        hours = [start.after_hours for start in self.slow_starts]
        if costs != sorted(costs) or hours != sorted(hours):
            raise ValueError(
                "costs and hours must not fall from start_cost_per_mw to warm_start to cold_start "
                f"(costs are {costs}, hours {hours}); change those two, or set them to null"
            )
        return self


BLOCK_SIZE = SizeSpec(
    name="block_mw", key="size_mw", unit="MW", capex_key="capex_per_kw", fixed_om_key="fixed_om_per_kw"
)

POWER_BLOCK = Kind[PowerBlock](
    name="power_block",
    label="Power block",
    colour="#b8282e",
    sizes=(BLOCK_SIZE,),
    flows=(
        Flow(column="block_heat_mw", bus=Bus.HEAT, sign=-1),
        Flow(column="block_mw", bus=Bus.ELECTRICITY, sign=1),
    ),
    running_costs=(
        RunningCost(column="block_mw", follows="output", per_mwh=lambda block, _: block.variable_om_per_mwh),
    ),
)
"""The one machine with on/off decisions. Its starts are priced in `starts.py`."""
