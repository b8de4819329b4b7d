"""Keys for land and finance."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from sunfirm.core.keys import Count, Fraction, NonNegative, Positive, Section


class Land(Section):
    """The land that the plant takes."""

    cost_per_m2: NonNegative = 0.0
    """Purchase price."""
    limit_m2: Positive | None = None
    """The maximum area of PV, solar field and wind together."""


class Debt(Section):
    """A loan for part of the capital. The discount rate becomes the weighted average cost of capital."""

    share: Fraction
    """The share of the capital that is borrowed."""
    interest_rate: Fraction
    """Real, per year."""
    construction_years: Annotated[NonNegative, Field(le=20)] = 0.0
    """The loan bears interest for half of this time, which is added to the capital."""
    construction_interest_rate: Fraction | None = None
    """Per year of construction. Left out, `interest_rate`."""
    fees: Fraction = 0.0
    """Up-front fees and reserve accounts, as a share of the loan, added to the capital."""


class Tax(Section):
    """Income tax. Capital is then charged at the fixed charge rate, and NPV and IRR are after tax."""

    rate: Annotated[Fraction, Field(lt=1)]
    """The tax rate on revenue less O&M and depreciation. A loss is set against other income."""
    depreciation_years: Annotated[Count, Field(le=200)] | None = None
    """Capital is written off in equal parts over these years. Left out, the lifetime."""


class Finance(Section):
    """How capital becomes a yearly cost."""

    currency: str = ""
    """All money that you give is in this one currency. Left out, it is that of the assumption set."""
    exchange_rates: dict[str, Positive] = Field(default={})
    """Converts the set's prices into `currency`: with `currency: CNY`, `{USD: 7.1}` is 7.1 CNY for 1 USD."""
    discount_rate: Fraction = 0.0
    """Real, per year. With `debt`, it is the return on the equity alone."""
    lifetime_years: Annotated[Count, Field(le=200)] = 25
    """Years of operation."""
    capex_markup: NonNegative = 0.0
    """Added to all capital, as a share of it. Compounds with contingency and EPC."""
    contingency: Fraction = 0.0
    """Share of the direct cost."""
    epc: Fraction = 0.0
    """Engineering, procurement and construction, as a share of direct cost plus contingency."""
    degradation_per_year: Fraction = 0.0
    """Yearly decline of exports and revenue, in LCOE and NPV. Coverage is that of the first year."""
    debt: Debt | None = None
    tax: Tax | None = None

    @model_validator(mode="after")
    def _check_depreciation(self) -> Self:
        if self.tax and (self.tax.depreciation_years or 0) > self.lifetime_years:
            raise ValueError("tax.depreciation_years must not exceed lifetime_years")
        return self
