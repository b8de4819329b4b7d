"""Keys for land and finance."""

from typing import Annotated, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from sunfirm.core.keys import Count, Fraction, NonNegative, Number, Positive, Section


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


Growth = Annotated[Number, Field(ge=-0.2, le=0.5)]
Depreciation = Literal["straight_line", "straight_line_half_year", "macrs_5", "macrs_15"]


class Construction(Section):
    """Interest during construction, for half of its time. It is added to the capital that must be funded."""

    years: Annotated[NonNegative, Field(le=20)]
    """The time of construction."""
    share: Fraction = 1.0
    """The share of the capital that bears this interest."""
    interest_rate: Fraction
    """Nominal, per year."""


class Loan(Section):
    """A loan with a term: a share of the funding with level payments, or sculpted to a DSCR."""

    share: Annotated[Fraction, Field(lt=1)] | None = None
    """The share of the funding that is borrowed. The payments are level."""
    dscr: Annotated[Number, Field(ge=1, le=10)] | None = None
    """In place of `share`: each year's payment is its cash flow over this ratio."""
    max_share: Annotated[Fraction, Field(lt=1)] | None = None
    """With `dscr`: the largest share of the funding. All payments are scaled down alike."""
    interest_rate: Fraction
    """Nominal, per year."""
    years: Annotated[Count, Field(le=200)]
    """The term."""
    fee: Annotated[Fraction, Field(le=0.2)] = 0.0
    """Paid in year 0, as a share of the loan."""
    reserve_months: Annotated[NonNegative, Field(le=24)] = 0.0
    """A reserve account holds this much of the next year's payment."""
    reserve_interest_rate: Fraction = 0.0
    """Nominal, on that reserve and on the savings for later purchases."""

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if (self.share is None) == (self.dscr is None):
            raise ValueError("give either share or dscr")
        if self.share is not None and self.max_share is not None:
            raise ValueError("max_share has no effect beside share; it limits a loan that is sized by dscr")
        return self


class Tax(Section):
    """Income tax. Capital is then charged at the fixed charge rate, and NPV and IRR are after tax."""

    rate: Annotated[Fraction, Field(lt=1)]
    """The tax rate on revenue less O&M and depreciation. A loss is set against other income."""
    depreciation_years: Annotated[Count, Field(le=200)] | None = None
    """Capital is written off in equal parts over these years. Left out, the lifetime."""
    depreciation: Depreciation | Annotated[tuple[Fraction, ...], Field(min_length=1)] | None = None
    """How capital is written off: by a method, or by a list of yearly shares. Land is never written off."""
    credit_share: Fraction | None = None
    """An investment tax credit in year 1, as a share of the capital without land."""
    carry_losses: bool | None = None
    """Whether a loss is carried forward. If not, it is set against other income at once."""

    @model_validator(mode="after")
    def _check_method(self) -> Self:
        if self.depreciation_years and not str(self.depreciation or "straight_line").startswith(
            "straight_line"
        ):
            raise ValueError("depreciation_years has no effect: this depreciation has its own years")
        if isinstance(self.depreciation, tuple) and sum(self.depreciation) > 1.001:
            raise ValueError(
                f"depreciation: its shares add up to {sum(self.depreciation):g}, which is above 1"
            )
        return self


class Finance(Section):
    """How capital becomes a yearly cost."""

    currency: str = ""
    """All money that you give is in this one currency. Left out, it is that of the assumption set."""
    exchange_rates: dict[str, Positive] = Field(default={})
    """Converts the set's prices into `currency`: with `currency: CNY`, `{USD: 7.1}` is 7.1 CNY for 1 USD."""
    discount_rate: Fraction = 0.0
    """Real, per year. With `debt` or `loan`, it is the return on the equity alone."""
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
    inflation: Growth | None = None
    """Per year. This key and each that follows brings the lender's case, in nominal money."""
    tariff_escalation: Growth | None = None
    """The nominal yearly rise of all revenue; 0 for a flat tariff. Left out, it follows inflation."""
    om_escalation: Growth | None = None
    """The yearly rise of O&M and bought power, on top of inflation."""
    fuel_escalation: Growth | None = None
    """The yearly rise of the fuel's price, on top of inflation."""
    grant: NonNegative | None = None
    """An untaxed payment towards the capital, in year 0."""
    salvage_share: Fraction | None = None
    """Taxed revenue of the last year, as a share of the capital."""
    target_equity_irr: Fraction | None = None
    """Nominal. `min_tariff` then finds the first year's tariff that earns it."""
    construction: Construction | None = None
    loan: Loan | None = None

    # No key of the schema. A bound on a capped loan sets it: see `with_priced_cap`.
    _priced_cap: tuple[float, float] | None = PrivateAttr(default=None)

    @property
    def lender_keys(self) -> list[str]:
        """Those that are given, of the keys that bring the lender's case."""
        names = list(type(self).model_fields)
        keys = [name for name in names[names.index("inflation") :] if getattr(self, name) is not None]
        of_tax = ("depreciation", "credit_share", "carry_losses") if self.tax else ()
        return keys + [f"tax.{name}" for name in of_tax if getattr(self.tax, name) is not None]

    @model_validator(mode="after")
    def _check_depreciation(self) -> Self:
        if self.tax and (self.tax.depreciation_years or 0) > self.lifetime_years:
            raise ValueError("tax.depreciation_years must not exceed lifetime_years")
        if self.loan and self.loan.years > self.lifetime_years:
            raise ValueError("loan.years must not exceed lifetime_years")
        if self.debt and (keys := self.lender_keys):
            raise ValueError(
                f"debt cannot be given beside {keys[-1]}: it is a shortcut in real money. State it as loan"
            )
        return self
