"""The thermal storage: its keys and its declaration."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sunfirm.components.base.kind import HEAT_RATING, Kind, RatioSpec, SizeSpec
from sunfirm.components.base.life_keys import Replaceable
from sunfirm.core.keys import Efficiency, Fraction, NonNegative, Number, Positive, Section, Size


class TankLoss(Section):
    """One tank's heat loss: the sum of three terms, with heat counted above the reference temperature."""

    kw_per_mwh_held: Annotated[NonNegative, Field(le=100)] = 0.0
    """Per MWh in the tank."""
    kw_per_mwh_full: NonNegative = 0.0
    """Per MWh that the full tank holds."""
    constant_kw: NonNegative = 0.0
    """Whatever the size, once a power block is built."""


class ReturnSegment(Section):
    """A line below the convex curve of the enthalpy that salt carries back from the power block."""

    per_inflow: Number
    """Per unit of enthalpy flowing in."""
    per_rated_inflow: Number
    """Per unit of enthalpy flowing in at full load."""


class Salt(Section):
    """The salt circuit of `model: two_tank`."""

    hot_c: Number = 550.0
    """The hot tank's temperature."""
    cold_c: Number = 290.0
    """The cold tank's design temperature. `size_mwh` is the heat between this and `hot_c`."""
    cold_min_c: Number = 275.0
    """The coldest that the cold tank may get."""
    cold_max_c: Number = 300.0
    """The warmest that the cold tank may get."""
    reference_c: Number = 245.0
    """Enthalpy is counted from here."""
    heel: Efficiency = 0.05
    """Salt that never leaves the cold tank, as a share of the salt that moves."""
    hot_loss: TankLoss = TankLoss()
    """The hot tank's loss."""
    cold_loss: TankLoss = TankLoss()
    """The cold tank's loss."""
    block_return: tuple[ReturnSegment, ...] = ()
    """Part-load return from the power block. Without segments, salt returns at `cold_c`."""

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if not self.reference_c < self.cold_min_c <= self.cold_c <= self.cold_max_c < self.hot_c:
            raise ValueError("need reference_c < cold_min_c <= cold_c <= cold_max_c < hot_c")
        return self


class ThermalStorage(Replaceable):
    """The thermal storage."""

    size_mwh: Size = Size()
    """Usable heat."""
    model: Literal["simple", "two_tank"] = "simple"
    """`two_tank` adds the losses and the temperature window under `salt`."""
    salt: Salt = Salt()
    """Used by `model: two_tank`."""
    min_hours: NonNegative = 0.0
    """The minimum size, in hours of the power block at full load."""
    max_hours: Positive | None = None
    """The maximum size, in the same hours."""
    loss_per_hour: Annotated[Fraction, Field(lt=1)] = 0.0
    """Share of the stored heat lost each hour."""
    charge_efficiency: Efficiency = 1.0
    """The efficiency for heat that comes from the solar field."""
    discharge_efficiency: Efficiency = 1.0
    """The efficiency for heat that is drawn from the storage."""
    capex_per_kwh: NonNegative = 0.0
    """Per kWh of heat."""
    fixed_om_per_kwh: NonNegative = 0.0
    """Per kWh and year."""


THERMAL_STORAGE = Kind[ThermalStorage](
    name="thermal_storage",
    label="Thermal storage",
    colour="#8f5a3c",
    sizes=(
        SizeSpec(
            name="storage_mwh",
            key="size_mwh",
            unit="MWh",
            capex_key="capex_per_kwh",
            fixed_om_key="fixed_om_per_kwh",
            typical_per_mw=10.0,
            limits_columns=True,
        ),
    ),
    ratios=(
        RatioSpec(
            size="storage_mwh",
            base=HEAT_RATING,
            min_key="min_hours",
            max_key="max_hours",
            figure="storage_hours",
        ),
    ),
    level="storage_mwh",
)
