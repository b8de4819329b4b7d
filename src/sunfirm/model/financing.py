"""The lender's case, year by year in nominal money, by the conventions of SAM's single owner.

Every series starts at year 0. Capital falls then, and everything else at the end of a year.
"""

from dataclasses import dataclass

import numpy as np

from sunfirm.core.arrays import Floats
from sunfirm.scenario.sections.finance import Finance, Loan

# Per cent a year, by the half-year convention (IRS Publication 946, table A-1).
_MACRS = {
    "macrs_5": (20.0, 32.0, 19.2, 11.52, 11.52, 5.76),
    "macrs_15": (5.0, 9.5, 8.55, 7.7, 6.93, 6.23, 5.9, 5.9, 5.91, 5.9, 5.91, 5.9, 5.91, 5.9, 5.91, 2.95),
}


@dataclass(frozen=True, kw_only=True)
class Project:
    """What a plant pays and earns in each year, at the prices of the first year."""

    capital: float
    land: float = 0.0
    """The part of the capital that is not written off."""
    revenue: Floats
    om: Floats
    """All running costs but the next two."""
    fuel: Floats
    tariff_penalties: Floats
    later_purchases: Floats


@dataclass(frozen=True, kw_only=True)
class Financing:
    """The columns of financing.csv."""

    revenue: Floats
    om: Floats
    ebitda: Floats
    savings: Floats
    """For later purchases."""
    cfads: Floats
    """Cash flow available for debt service, within the loan's term."""
    interest: Floats
    principal: Floats
    debt_balance: Floats
    debt_reserve: Floats
    reserve_interest: Floats
    depreciation: Floats
    tax: Floats
    tax_credit: Floats
    equity_cash_flow: Floats
    dscr: Floats
    """Zero in a year without a payment."""


def growth(finance: Finance, rate: float) -> Floats:
    """It starts in year 2."""
    return (1 + rate) ** np.maximum(np.arange(finance.lifetime_years + 1.0) - 1, 0)


def growth_rates(finance: Finance) -> tuple[float, float, float]:
    """Nominal: of revenue, of O&M and of fuel."""
    inflation = finance.inflation or 0.0
    of_revenue = inflation if finance.tariff_escalation is None else finance.tariff_escalation
    return (
        of_revenue,
        inflation + (finance.om_escalation or 0.0),
        inflation + (finance.fuel_escalation or 0.0),
    )


def depreciation_years(finance: Finance) -> int:
    return (finance.tax.depreciation_years if finance.tax else None) or finance.lifetime_years


def tax_rate(finance: Finance) -> float:
    return finance.tax.rate if finance.tax else 0.0


def depreciation_shares(finance: Finance) -> Floats:
    """From the first year of use. What would fall after the plant's life is lost."""
    method = (finance.tax.depreciation if finance.tax else None) or "straight_line"
    years = depreciation_years(finance)
    if isinstance(method, tuple):
        return np.array(method)
    if method in _MACRS:
        return np.array([per_cent / 100 for per_cent in _MACRS[method]])
    parts = [1.0] * years if method == "straight_line" else [0.5, *[1.0] * (years - 1), 0.5]
    return np.array([part / years for part in parts])


def construction_interest(finance: Finance, capital: float) -> float:
    built = finance.construction
    return capital * built.share * built.interest_rate * built.years / 2 if built else 0.0


def _payments(loan: Loan, cfads: Floats, basis: float, sculpted_share: float | None) -> tuple[float, Floats]:
    """The debt, and each year's payment of interest and principal."""
    years = np.arange(len(cfads))
    payments = ((years > 0) & (years <= loan.years)) * (cfads / loan.dscr if loan.dscr else 1.0)
    debt = float(payments @ (1 + loan.interest_rate) ** -years)
    share, scale = loan.max_share if loan.dscr else loan.share, 1.0
    if loan.dscr and sculpted_share is not None:
        scale = sculpted_share
    elif share is not None and debt > 0:
        # The funding holds the fee and the first reserve, and both go with the debt.
        at_the_share = (
            share * basis / (debt - share * (loan.fee * debt + loan.reserve_months / 12 * payments[1]))
        )
        scale = min(max(at_the_share, 0.0), 1.0) if loan.dscr else at_the_share
    return scale * debt, scale * payments


def largest_debt(loan: Loan, cfads: Floats, dscr: float) -> float:
    """With this DSCR or more in every year. The payments are level, unless the loan is sized by its DSCR."""
    cash = np.maximum(cfads[1 : loan.years + 1], 0.0)
    payments = (cash if loan.dscr else np.full(loan.years, cash.min())) / dscr
    return float(payments @ (1 + loan.interest_rate) ** -np.arange(1, loan.years + 1))


def _tax(finance: Finance, income: Floats, carries_losses: bool) -> Floats:
    """With losses carried forward, tax is due as the sum of the income passes its earlier peak."""
    taxed = np.diff(np.maximum.accumulate(np.cumsum(income)), prepend=0.0) if carries_losses else income
    return tax_rate(finance) * taxed + 0.0


def finance_project(
    finance: Finance, project: Project, sculpted_share: float | None = None, held: Financing | None = None
) -> Financing:
    """With a `sculpted_share` of the loan that the DSCR allows, no cap binds and no loss is carried.

    Every flow is then linear in the project's money. The loan of `held` is kept, whatever the cash flow.
    """
    years, loan, tax = np.arange(finance.lifetime_years + 1), finance.loan, finance.tax
    of_revenue, of_om, of_fuel = (growth(finance, rate) for rate in growth_rates(finance))
    revenue = (
        project.revenue * of_revenue + (years == years[-1]) * (finance.salvage_share or 0.0) * project.capital
    )
    om = project.om * of_om + project.fuel * of_fuel + project.tariff_penalties * of_revenue
    ebitda, purchases = revenue - om, project.later_purchases * growth(finance, finance.inflation or 0.0)
    # A later purchase is saved for in equal parts, from year 1 to its own year.
    savings = np.cumsum((purchases / np.maximum(years, 1))[::-1])[::-1] * (years > 0)
    cfads = (ebitda - savings) * (years <= (loan.years if loan else 0))

    basis = project.capital + construction_interest(finance, project.capital) - (finance.grant or 0.0)
    debt, payments = _payments(loan, cfads, basis, sculpted_share) if loan else (0.0, 0.0 * years)
    if held:
        debt, payments = float(held.debt_balance[0]), held.interest + held.principal
    rate = loan.interest_rate if loan else 0.0
    balance = (
        (debt - np.cumsum(payments / (1 + rate) ** years))
        * (1 + rate) ** years
        * (years < (loan.years if loan else 0))
    )
    interest = rate * _of_year_before(balance)
    reserve = np.append(payments[1:], 0.0) * (loan.reserve_months / 12 if loan else 0.0)
    in_accounts = reserve + np.cumsum(savings - purchases)
    reserve_interest = _of_year_before(in_accounts) * (loan.reserve_interest_rate if loan else 0.0)

    credit = ((tax.credit_share if tax else None) or 0.0) * (basis - project.land)
    written_off = purchases + (years == 1) * (basis - project.land - credit / 2)
    depreciation = np.convolve(written_off, depreciation_shares(finance))[: len(years)]
    carries = bool(tax and tax.carry_losses) and sculpted_share is None
    paid_tax = _tax(finance, ebitda + reserve_interest - interest - depreciation, carries)

    equity = ebitda + reserve_interest - payments - savings - np.diff(reserve, prepend=0.0) - paid_tax
    equity += (years == 1) * credit + (years == 0) * (debt * (1 - (loan.fee if loan else 0.0)) - basis)
    return Financing(
        revenue=revenue,
        om=om,
        ebitda=ebitda,
        savings=savings,
        cfads=cfads,
        interest=interest,
        principal=payments - interest,
        debt_balance=balance,
        debt_reserve=reserve,
        reserve_interest=reserve_interest,
        depreciation=depreciation,
        tax=paid_tax,
        tax_credit=(years == 1) * credit,
        equity_cash_flow=equity,
        dscr=np.divide(cfads, payments, out=0.0 * years, where=payments != 0),
    )


def _of_year_before(series: Floats) -> Floats:
    return np.append(0.0, series[:-1])
