"""Keys of the contract: the goal, and the grid connection with its prices."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from sunfirm.components.base.risk_keys import Outages
from sunfirm.core.clock_keys import TimeWindow
from sunfirm.core.keys import Fraction, NonNegative, Number, Positive, Section
from sunfirm.core.series_keys import Power, Price, SeriesFile, refuse_idle_keys

Period = Literal["year", "month", "day", "step"]


class Floor(TimeWindow):
    """A share of the demand to deliver within a window of time, net of what the plant buys."""

    coverage: Fraction
    """The share of the demand in the window."""
    each: Period | None = None
    """It must hold in each such period of the local clock. Left out, over all steps together."""
    penalty_per_mwh: NonNegative | None = None
    """The floor may be missed, at this price for each MWh below it. Left out, it must be met."""
    penalty_times_tariff: NonNegative | None = None
    """In place of `penalty_per_mwh`: the penalty as a multiple of the tariff, such as 1.5."""

    @property
    def has_penalty(self) -> bool:
        return self.penalty_per_mwh is not None or self.penalty_times_tariff is not None

    @model_validator(mode="after")
    def _check_penalty(self) -> Self:
        if self.penalty_per_mwh is not None and self.penalty_times_tariff is not None:
            raise ValueError("give either penalty_per_mwh or penalty_times_tariff")
        return self


class Goal(Section):
    """What the design must achieve."""

    objective: Literal["min_cost", "max_npv", "min_lcoe", "min_tariff"] = "min_cost"
    """Lowest annual cost, highest NPV, lowest LCOE, or lowest demand price at which the NPV is zero."""
    coverage: Fraction | None = None
    """The share of the demand's energy to deliver in the step in which it is wanted."""
    coverage_in: Literal["average", "every_year"] = "average"
    """With several weather years: meet `coverage` and `heat_coverage` over all together, or in each."""
    floors: tuple[Floor, ...] = ()
    """Further shares of the demand, such as one for each month or for the peak hours."""
    heat_coverage: Fraction | None = None
    """The share of the heat demand to deliver from the field and the thermal storage."""
    max_curtailment: Fraction | None = None
    """The most electricity that is curtailed or spilled, as a share of what PV and wind make available."""
    confidence: Annotated[Fraction, Field(ge=0.5, le=0.99)] | None = None
    """Design with a margin, so that the hard terms are met in this share of the years, in every stage."""
    budget: Positive | None = None
    """The maximum capital cost."""


RATIO_OBJECTIVES = ("min_lcoe", "min_tariff")
"""Those that are money per MWh, and so take several solves."""


class FactorPeriod(TimeWindow):
    """A multiple of the tariff, and the times at which it holds."""

    times: NonNegative
    """The multiple."""


class DemandPrice(Price):
    """What a MWh of the demand pays: a file, a tariff or a number, or one tariff with factors."""

    factors: Annotated[tuple[FactorPeriod, ...], Field(min_length=1)] | None = None
    """Ties the price at each time to `constant_per_mwh`, or to the tariff that `min_tariff` finds."""

    @property
    def constant(self) -> float | None:
        return None if self.factors else self.constant_per_mwh

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        sources = sum(source is not None for source in (self.file, self.tariff, self.constant_per_mwh))
        if self.factors and (self.file or self.tariff):
            raise ValueError("factors cannot be given beside file or tariff, since they multiply one number")
        if sources != 1 and not self.factors:
            raise ValueError("give one of file, tariff, constant_per_mwh and factors")
        if self.file is None:
            by_clock = self.tariff or self.factors
            refuse_idle_keys(
                self, [key for key in SeriesFile.model_fields if not (by_clock and key == "timezone")], "file"
            )
        return self


def _group_or_number(value: Any) -> str:
    return "as a group" if isinstance(value, dict | Section) else "as a number"


# The form of the value chooses the type, so that an error speaks of that form alone.
_BY_FORM = Discriminator(_group_or_number)
_NUMBER, _GROUP = Tag("as a number"), Tag("as a group")
NumberOrPrice = Annotated[Annotated[Number, _NUMBER] | Annotated[DemandPrice, _GROUP], _BY_FORM]
CostOrPrice = Annotated[Annotated[NonNegative, _NUMBER] | Annotated[Price, _GROUP], _BY_FORM]
NumberOrPower = Annotated[Annotated[NonNegative, _NUMBER] | Annotated[Power, _GROUP], _BY_FORM]


class Market(Outages):
    """The grid connection and its prices."""

    price: Price | None = None
    """What exports earn. With a price, energy beyond the demand may be sold."""
    demand_price: NumberOrPrice | None = None
    """What a MWh of the demand earns. Left out, the market's price; or beside a backup, nothing."""
    demand_price_on: Literal["served", "plant"] = "served"
    """Beside a backup: the demand pays for every MWh that is served, or for the plant's alone."""
    fixed_payment_per_year: NonNegative = 0.0
    """Revenue that does not depend on the energy, such as a capacity charge."""
    export_limit_mw: NumberOrPower | None = None
    """The maximum power that the connection carries."""
    export_floor_mw: NumberOrPower = 0.0
    """The minimum export in each step."""
    import_price: CostOrPrice = 0.0
    """The price of a MWh that the plant buys. Left out beside `grid_supply`, the price of that."""
    import_co2_t_per_mwh: NonNegative | None = None
    """Tonnes of CO2 for each MWh that the plant buys. Left out, the factor of `grid_supply`."""
    import_limit_mw: NonNegative = 0.0
    """The most that the plant may buy for its heater and battery, beside its pumps and trace heating."""
    off_grid: bool = False
    """Nothing can be bought or sold. The generator supplies the pumps when the plant cannot."""


def tariff_of(market: Market) -> float | None:
    """The one number that the demand's price and its penalties are tied to, if there is one."""
    price = market.demand_price
    return price.constant_per_mwh if isinstance(price, Price) else price
