"""Annuities, LCOE, NPV and IRR: the only place where money is discounted.

The first capital is spent in year 0, and everything else falls at the end of years 1 to the lifetime.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Literal

import numpy as np

from sunfirm.core.arrays import Floats
from sunfirm.model.financing import (
    Project,
    depreciation_years,
    finance_project,
    growth,
    growth_rates,
    tax_rate,
)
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


def cost_of_capital(finance: Finance) -> float:
    """The rate at which all money is discounted: with debt, the WACC (Cheilytko et al. eq. 8)."""
    if (debt := finance.debt) is None:
        return finance.discount_rate
    interest_after_tax = (1 - tax_rate(finance)) * debt.interest_rate
    return (1 - debt.share) * finance.discount_rate + debt.share * interest_after_tax


def equity_discount_rate(finance: Finance) -> float:
    """Nominal."""
    return (1 + finance.discount_rate) * (1 + (finance.inflation or 0.0)) - 1


def deciding_rate(finance: Finance) -> float:
    """In the lender's case, the nominal rate at which the design values the equity's cash."""
    return equity_discount_rate(finance) if finance.target_equity_irr is None else finance.target_equity_irr


@dataclass(frozen=True, kw_only=True)
class Weights:
    """The NPV of one unit of money at first-year prices, by its kind and by year from 0."""

    revenue: Floats
    om: Floats
    fuel: Floats
    capital: Floats
    """A cost, like `om`, `fuel` and `land`."""
    land: float
    grant: float
    """The NPV of the whole grant."""


def weights_of(finance: Finance) -> Weights:
    return _weights(finance.model_dump_json(), finance._priced_cap)


@lru_cache(maxsize=256)
def _weights(saved: str, priced_cap: tuple[float, float] | None) -> Weights:
    finance = Finance.model_validate_json(saved)
    if finance.lender_keys:
        return _equity_weights(finance, priced_cap)
    years, rate = np.arange(finance.lifetime_years + 1), tax_rate(finance)
    present = (1 + cost_of_capital(finance)) ** -years.astype(float)
    written_off = [present[year + 1 :][: _years_to_write_off(finance, year)].mean() for year in years[:-1]]
    margin, capital = (1 - rate) * present * (years > 0), present[:-1] - rate * np.array(written_off)
    return Weights(revenue=margin, om=margin, fuel=margin, capital=capital, land=1.0, grant=0.0)


def with_priced_cap(finance: Finance, sculpted_share: float, price: float) -> Finance:
    """The loan is this share of what the DSCR allows, and each unit of room below its cap earns the price.

    The true share lies between 0 and 1, and leaves no negative room. So for any price from zero up, the
    NPV is at most the greater of those at the shares 0 and 1 (a Lagrangian relaxation).
    """
    priced = finance.model_copy()
    priced._priced_cap = (sculpted_share, price)
    return priced


def npv_and_room(finance: Finance, project: Project, sculpted_share: float) -> tuple[float, float]:
    """The equity's NPV with this share of the sculpted loan, and how far that debt is below its cap."""
    flows = finance_project(finance, project, sculpted_share)
    debt, most = flows.debt_balance[0], finance.loan.max_share if finance.loan else None
    room = (most or 0.0) * (debt - flows.equity_cash_flow[0]) - debt
    return sum(discounted(flows.equity_cash_flow.tolist(), deciding_rate(finance))), float(room)


def _equity_weights(finance: Finance, priced_cap: tuple[float, float] | None) -> Weights:
    """Exact, unless the loan's `max_share` binds or losses are carried. Then they overstate the equity's NPV.

    So a bound that is proven with them always holds.
    """
    units, none = np.eye(finance.lifetime_years + 1), np.zeros(finance.lifetime_years + 1)
    nothing = Project(
        capital=0.0, revenue=none, om=none, fuel=none, tariff_penalties=none, later_purchases=none
    )
    plain = finance.model_copy(update={"grant": None})
    is_capped = finance.loan and finance.loan.max_share is not None
    shares, price = (
        ([priced_cap[0]], priced_cap[1]) if priced_cap else ([0.0, 1.0] if is_capped else [1.0], 0.0)
    )

    def npv(project: Project, terms: Finance = plain) -> float:
        return max(
            value + price * room for value, room in (npv_and_room(terms, project, share) for share in shares)
        )

    of_revenue, of_om, of_fuel = (growth(finance, rate) for rate in growth_rates(finance))
    cash = np.array([0.0, *(npv(replace(nothing, revenue=unit)) for unit in units[1:])]) / of_revenue
    later = [npv(replace(nothing, later_purchases=unit)) for unit in units[1:-1]]
    return Weights(
        revenue=cash * of_revenue,
        om=cash * of_om,
        fuel=cash * of_fuel,
        capital=-np.array([npv(replace(nothing, capital=1.0)), *later]),
        land=-npv(replace(nothing, capital=1.0, land=1.0)),
        grant=npv(nothing, finance),
    )


def present_value_of_margin(finance: Finance) -> float:
    """The NPV of a yearly margin of 1 that grows as O&M does, after tax. Yearly money is an NPV over this."""
    return float(weights_of(finance).om.sum())


def levelising_factor(
    finance: Finance, kind: Literal["revenue", "om", "fuel"], degrades: bool = False
) -> float:
    """The yearly money that is worth as much as 1 in the first year, which then grows as this kind does."""
    weights = weights_of(finance)
    of_kind = getattr(weights, kind) * (output_shares(finance) if degrades else 1.0)
    return float(of_kind.sum() / weights.om.sum())


def output_shares(finance: Finance) -> Floats:
    """Each year's output over the first year's, from year 0."""
    return growth(finance, -finance.degradation_per_year) * (np.arange(finance.lifetime_years + 1) > 0)


def share_of_years(
    finance: Finance, after_year: int, last_year: int, kind: Literal["revenue", "om", "fuel"] = "om"
) -> float:
    """These years' share of the present value of a yearly sum over the lifetime."""
    weights = getattr(weights_of(finance), kind)
    return float(weights[: last_year + 1][after_year + 1 :].sum() / weights[1:].sum())


def _years_to_write_off(finance: Finance, bought_in_year: int) -> int:
    return min(depreciation_years(finance), finance.lifetime_years - bought_in_year)


def capital_recovery_factor(finance: Finance, bought_in_year: int = 0) -> float:
    """The yearly margin that repays a capital of 1: r / (1 - (1 + r)^-n).

    With tax it is the fixed charge rate (Cheilytko et al. eq. 9-10).
    A later purchase is discounted to year 0.
    """
    return float(weights_of(finance).capital[bought_in_year]) / present_value_of_margin(finance)


def extra_charge_on_land(finance: Finance) -> float:
    """Beyond the capital recovery factor, since land saves no tax."""
    return weights_of(finance).land / present_value_of_margin(finance) - capital_recovery_factor(finance)


def yearly_worth_of_grant(finance: Finance) -> float:
    return weights_of(finance).grant / present_value_of_margin(finance)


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
    return levelising_factor(finance, "om", degrades=True) if finance.degradation_per_year else 1.0


def annual_cost(finance: Finance, capex: float, annual_om: float) -> float:
    return capital_recovery_factor(finance) * capex + annual_om


def lcoe_per_mwh(finance: Finance, cost_per_year: float, annual_export_mwh: float) -> float | None:
    """None for a plant that delivers nothing."""
    if annual_export_mwh <= 0:
        return None
    return cost_per_year / (annual_export_mwh * levelised_output_factor(finance))


@dataclass(frozen=True, kw_only=True)
class YearlyMoney:
    """A plant's capital, its first year's revenue, and its levelised yearly costs."""

    capex: float = 0.0
    land: float = 0.0
    revenue: float = 0.0
    steady_revenue: float = 0.0
    """The part of the revenue that does not fall as the plant degrades."""
    om: float = 0.0
    """All of the annual cost but the usual charge on `capex`. The next five are parts of it."""
    other_capital: float = 0.0
    falling_om: float = 0.0
    fuel: float = 0.0
    tariff_penalties: float = 0.0
    make_up: float = 0.0
    """For what degradation takes. It is zero in the first year."""


def levelised_revenue(finance: Finance, money: YearlyMoney) -> float:
    falling = (money.revenue - money.steady_revenue) * levelising_factor(finance, "revenue", degrades=True)
    return falling + money.steady_revenue * levelising_factor(finance, "revenue")


def yearly_profit(finance: Finance, money: YearlyMoney) -> float:
    return levelised_revenue(finance, money) - annual_cost(finance, money.capex, money.om)


def net_present_value(finance: Finance, money: YearlyMoney) -> float:
    return yearly_profit(finance, money) * present_value_of_margin(finance)


def gain_rate(finance: Finance, money: YearlyMoney) -> float | None:
    """Revenue beyond the annual cost, as a share of it (Richter et al. eq. 41)."""
    cost = annual_cost(finance, money.capex, money.om)
    return yearly_profit(finance, money) / cost if cost > 0 else None


def project_years(finance: Finance, money: YearlyMoney) -> Project:
    """Spreads levelised money over the years again."""
    output, kept = output_shares(finance), levelised_output_factor(finance)
    running = 1.0 * (np.arange(len(output)) > 0)
    steady_om = (
        money.om
        - money.other_capital
        - money.falling_om
        - money.fuel
        - money.tariff_penalties
        - money.make_up
    )
    make_up = money.make_up * (running - output) / (1 - kept or 1.0)
    return Project(
        capital=money.capex,
        land=money.land,
        revenue=money.steady_revenue * running + (money.revenue - money.steady_revenue) * output,
        om=steady_om * running + money.falling_om * output / kept + make_up,
        fuel=running * money.fuel / levelising_factor(finance, "fuel"),
        tariff_penalties=running * money.tariff_penalties / levelising_factor(finance, "revenue"),
        later_purchases=0 * running,
    )


def cash_flow(finance: Finance, project: Project) -> list[CashYear]:
    """The project's, in real money, before any payment to lenders or owners.

    Each purchase is written off in equal parts from the year after it, within the life.
    """
    capex = np.append(project.capital, project.later_purchases[1:])
    om = project.om + project.fuel + project.tariff_penalties
    depreciation = np.zeros(len(capex))
    for year in np.flatnonzero(capex).tolist():
        count = _years_to_write_off(finance, year)
        depreciation[year + 1 : year + count + 1] += (capex[year] - project.land * (year == 0)) / count
    tax = tax_rate(finance) * (project.revenue - om - depreciation) + 0.0
    return [
        CashYear(year=year, capex=spent, revenue=revenue, om=costs, tax=due)
        for year, (spent, revenue, costs, due) in enumerate(
            np.column_stack([capex, project.revenue, om, tax]).tolist()
        )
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
