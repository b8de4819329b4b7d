"""Annuities, LCOE, NPV and IRR: the only place where money is discounted.

The first capital is spent in year 0, and everything else falls at the end of years 1 to the lifetime.
"""

from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

from sunfirm.scenario.sections.finance import Finance

_IRR_RANGE = (-0.99, 1000.0)


@dataclass(frozen=True, kw_only=True)
class CashYear:
    year: int
    capex: float = 0.0
    revenue: float = 0.0
    om: float = 0.0
    tax: float = 0.0

    @property
    def net(self) -> float:
        return self.revenue - self.om - self.tax - self.capex


def _tax_rate(finance: Finance) -> float:
    return finance.tax.rate if finance.tax else 0.0


def _depreciation_years(finance: Finance) -> int:
    return (finance.tax.depreciation_years if finance.tax else None) or finance.lifetime_years


def cost_of_capital(finance: Finance) -> float:
    """The rate at which all money is discounted: with debt, the WACC (Cheilytko et al. eq. 8)."""
    if (debt := finance.debt) is None:
        return finance.discount_rate
    return (1 - debt.share) * finance.discount_rate + debt.share * (
        1 - _tax_rate(finance)
    ) * debt.interest_rate


def _present_value_of_one_a_year(finance: Finance, years: int, decline_per_year: float = 0.0) -> float:
    """The first payment is 1."""
    growth = 1 + cost_of_capital(finance)
    return sum((1 - decline_per_year) ** (year - 1) / growth**year for year in range(1, years + 1))


def present_value_of_margin(finance: Finance) -> float:
    """The NPV of a yearly margin of 1, after tax."""
    return (1 - _tax_rate(finance)) * _present_value_of_one_a_year(finance, finance.lifetime_years)


def share_of_years(finance: Finance, after_year: int, last_year: int) -> float:
    """These years' share of the present value of a constant yearly sum over the lifetime."""
    before, until, whole = (
        _present_value_of_one_a_year(finance, years)
        for years in (after_year, last_year, finance.lifetime_years)
    )
    return (until - before) / whole


def _years_to_write_off(finance: Finance, bought_in_year: int) -> int:
    return min(_depreciation_years(finance), finance.lifetime_years - bought_in_year)


def capital_recovery_factor(finance: Finance, bought_in_year: int = 0) -> float:
    """The yearly margin that repays a capital of 1: r / (1 - (1 + r)^-n).

    With tax it is the fixed charge rate (Cheilytko et al. eq. 9-10).
    A later purchase is discounted to year 0.
    """
    years = _years_to_write_off(finance, bought_in_year)
    tax_saved = _tax_rate(finance) * _present_value_of_one_a_year(finance, years) / years
    return (
        (1 - tax_saved) / present_value_of_margin(finance) / (1 + cost_of_capital(finance)) ** bought_in_year
    )


def construction_finance_factor(finance: Finance) -> float:
    """Total capital per unit of overnight cost (Cheilytko et al. eq. 27.6)."""
    if (debt := finance.debt) is None:
        return 1.0
    rate = debt.interest_rate if debt.construction_interest_rate is None else debt.construction_interest_rate
    return 1 + debt.share * (debt.fees + rate * debt.construction_years / 2)


def capex_factor(finance: Finance) -> float:
    """Total capital per unit of direct cost."""
    overnight = (1 + finance.capex_markup) * (1 + finance.contingency) * (1 + finance.epc)
    return overnight * construction_finance_factor(finance)


def levelised_output_factor(finance: Finance) -> float:
    """The constant share of the first year's output that is worth as much as the degrading one."""
    if not finance.degradation_per_year:
        return 1.0
    degrading = _present_value_of_one_a_year(finance, finance.lifetime_years, finance.degradation_per_year)
    return degrading / _present_value_of_one_a_year(finance, finance.lifetime_years)


def annual_cost(finance: Finance, capex: float, annual_om: float) -> float:
    return capital_recovery_factor(finance) * capex + annual_om


def lcoe_per_mwh(finance: Finance, cost_per_year: float, annual_export_mwh: float) -> float | None:
    """None for a plant that delivers nothing."""
    if annual_export_mwh <= 0:
        return None
    return cost_per_year / (annual_export_mwh * levelised_output_factor(finance))


@dataclass(frozen=True, kw_only=True)
class YearlyMoney:
    """A plant's capital, and what it pays and earns in a year."""

    capex: float = 0.0
    om: float = 0.0
    revenue: float = 0.0
    """That of the first year."""
    steady_revenue: float = 0.0
    """The part of it that does not fall as the plant degrades."""
    make_up: float = 0.0
    """The part of `om` that pays for what degradation takes. It is levelised, and zero in the first year."""

    def __sub__(self, other: "YearlyMoney") -> "YearlyMoney":
        return YearlyMoney(**{name: value - getattr(other, name) for name, value in vars(self).items()})

    def revenue_at(self, output_share: float) -> float:
        return self.steady_revenue + (self.revenue - self.steady_revenue) * output_share


def levelised_revenue(finance: Finance, money: YearlyMoney) -> float:
    return money.revenue_at(levelised_output_factor(finance))


def yearly_profit(finance: Finance, money: YearlyMoney) -> float:
    return levelised_revenue(finance, money) - annual_cost(finance, money.capex, money.om)


def net_present_value(finance: Finance, money: YearlyMoney) -> float:
    return yearly_profit(finance, money) * present_value_of_margin(finance)


def gain_rate(finance: Finance, money: YearlyMoney) -> float | None:
    """Revenue beyond the annual cost, as a share of it (Richter et al. eq. 41)."""
    cost = annual_cost(finance, money.capex, money.om)
    return yearly_profit(finance, money) / cost if cost > 0 else None


def cash_flow(finance: Finance, money: YearlyMoney) -> list[CashYear]:
    """The project's, before any payment to lenders or owners."""
    years, mean_loss = [CashYear(year=0, capex=money.capex)], 1 - levelised_output_factor(finance)
    for year in range(1, finance.lifetime_years + 1):
        share = (1 - finance.degradation_per_year) ** (year - 1)
        om = money.om + money.make_up * ((1 - share) / (mean_loss or 1.0) - 1)
        years.append(CashYear(year=year, revenue=money.revenue_at(share), om=om))
    return after_tax(finance, years)


def after_tax(finance: Finance, years: list[CashYear]) -> list[CashYear]:
    """Each purchase is written off in equal parts from the year after it, within the life."""
    depreciation = [0.0] * len(years)
    for bought in (year for year in years if year.capex):
        count = _years_to_write_off(finance, bought.year)
        for year in range(bought.year + 1, bought.year + count + 1):
            depreciation[year] += bought.capex / count
    return [
        replace(year, tax=_tax_rate(finance) * (year.revenue - year.om - written_off) + 0.0)
        for year, written_off in zip(years, depreciation, strict=True)
    ]


def discounted(flows: list[float], rate: float) -> list[float]:
    """Each year's flow as its value in year 0."""
    return [flow / (1 + rate) ** year for year, flow in enumerate(flows)]


def internal_rate_of_return(flows: list[float]) -> float | None:
    """The highest rate at which the NPV is zero; None if nothing is invested or there is none.

    Late losses, as when revenue degrades below O&M, give a second and lower root.
    """
    if flows[0] >= 0:
        return None

    def pays(rate: float) -> bool:
        # Below a rate of zero, value the flows in the last year, so that no power overflows.
        base_year = len(flows) - 1 if rate < 0 else 0
        return sum(flow * (1 + rate) ** (base_year - year) for year, flow in enumerate(flows)) > 0

    lowest, high = _IRR_RANGE
    if pays(high):
        return None
    while not pays(low := (1 + high) / 1.02 - 1):
        if (high := low) < lowest:
            return None
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if pays(middle) else (low, middle)
    return low


def payback_years(flows: list[float]) -> float | None:
    """When the undiscounted sum turns positive for good, each year's flow spread over it; None if never."""
    sums = list(accumulate(flows))
    if sums[-1] < 0:
        return None
    crossings = [
        year + before / (before - after)
        for year, (before, after) in enumerate(pairwise(sums))
        if before < 0 <= after
    ]
    return max(crossings, default=0.0)
