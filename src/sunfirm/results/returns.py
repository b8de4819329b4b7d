"""What an investor and a lender ask of a result: its cash flow, its rates of return and its loan."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, fields, replace

import numpy as np
import pandas as pd

from sunfirm.core.plan import Plan
from sunfirm.core.profiles import Profiles
from sunfirm.model import economics
from sunfirm.model.financing import Financing, Project, construction_interest, finance_project
from sunfirm.model.pricing import Accounts
from sunfirm.model.whole_life_money import project_of
from sunfirm.results.client_figures import has_existing_plant
from sunfirm.results.result import Result
from sunfirm.scenario.editing import at_tariff
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.contract import tariff_of
from sunfirm.scenario.sections.finance import Finance


def with_returns(result: Result, profiles: Profiles, plan: Plan, accounts: Accounts) -> Result:
    scenario, finance, tariff = result.scenario, result.scenario.finance, accounts.tariff_per_mwh
    has_revenue, exists = result.annual_revenue is not None, has_existing_plant(scenario)
    if not (has_revenue or exists or scenario.life or finance.lender_keys):
        return result
    paid = scenario if tariff is None else at_tariff(scenario, tariff)
    project, warnings = project_of(paid, profiles, plan), list[str]()
    if finance.lender_keys:
        financing = finance_project(finance, project)
        table = pd.DataFrame({"year": range(len(project.om))} | asdict(financing))
        tables = {"financing": table, "financing_basis": _basis_table(paid, profiles, plan, project)}
        figures = lender_figures(finance, financing)
        warnings = list(_loan_warnings(finance, project, financing))
    else:
        tables = {"cash_flow": cash_flow_table(finance, project)}
        flows = tables["cash_flow"]["net_cash"].tolist()
        figures = {
            "irr": economics.internal_rate_of_return(flows),
            "payback_years": economics.payback_years(flows),
            "gain_rate": economics.gain_rate(finance, accounts.money),
        }
    if exists:  # these would credit the new capital with the old plant's revenue
        figures |= {
            key: None for key in ("irr", "payback_years", "gain_rate", "equity_irr") if key in figures
        }
    return replace(
        result,
        figures={**result.figures, **(figures if has_revenue else {})},
        tables={**result.tables, **tables},
        warnings=(*result.warnings, *warnings),
    )


def cash_flow_table(finance: Finance, project: Project) -> pd.DataFrame:
    years = economics.cash_flow(finance, project)
    flows = [year.net for year in years]
    present = economics.discounted(flows, economics.cost_of_capital(finance))
    table = pd.DataFrame(map(asdict, years)).assign(
        net_cash=flows, cumulative_cash=np.cumsum(flows), present_value=present, npv_so_far=np.cumsum(present)
    )
    return table if finance.tax else table.drop(columns="tax")


def lender_figures(finance: Finance, financing: Financing) -> dict[str, float | None]:
    flows, has_payment = financing.equity_cash_flow.tolist(), financing.interest + financing.principal != 0
    return {
        "debt": float(financing.debt_balance[0]),
        "equity_irr": economics.internal_rate_of_return(flows),
        "equity_npv": sum(economics.discounted(flows, economics.equity_discount_rate(finance))),
        "min_dscr": float(financing.dscr[has_payment].min()) if has_payment.any() else None,
    }


def stated_tariff(scenario: Scenario, figures: Mapping[str, float | None]) -> float | None:
    """The one price that the revenue follows: the demand's, or else a constant market price."""
    market = scenario.market
    if market.demand_price is not None or figures.get("tariff_per_mwh") is not None:
        return figures.get("tariff_per_mwh") or tariff_of(market)
    return market.price.constant if market.price else None


def _basis_table(scenario: Scenario, profiles: Profiles, plan: Plan, project: Project) -> pd.DataFrame:
    """The project at first-year prices, with what one more unit of tariff changes, for the workbook."""
    tariff, changed = stated_tariff(scenario, {}), project
    if tariff is not None and scenario.market.demand_price is not None:
        changed = project_of(at_tariff(scenario, tariff + 1), profiles, plan)
    elif tariff is not None:
        changed = project_of(scenario, replace(profiles, price=profiles.or_zeros(profiles.price) + 1), plan)
    series = {name: values for name, values in vars(project).items() if isinstance(values, np.ndarray)}
    slopes = {
        f"{name}_per_tariff": getattr(changed, name) - series[name]
        for name in ("revenue", "om", "tariff_penalties")
    }
    return pd.DataFrame({"year": range(len(project.om))} | series | slopes)


def _loan_warnings(finance: Finance, project: Project, financing: Financing) -> Iterator[str]:
    if (finance.grant or 0.0) > project.capital + construction_interest(finance, project.capital):
        yield (
            f"finance.grant: is above the plant's capital of {project.capital:,.0f}, and is counted in "
            "full all the same"
        )
    if (loan := finance.loan) is None or not project.capital:
        return
    term = slice(1, loan.years + 1)
    short = financing.cfads[term] < np.maximum((financing.interest + financing.principal)[term], 0) * (
        1 - 1e-9
    )
    if short.any():
        year = 1 + int(short.argmax())
        yield (
            f"finance.loan: THE CASH CANNOT SERVE THIS LOAN in {short.sum()} of its {loan.years} years. In "
            f"year {year} the cash flow is {financing.cfads[year]:,.0f}, so the equity's figures do not "
            "hold. Ask for a higher tariff, or borrow less"
        )
    elif financing.equity_cash_flow[0] > 0:
        yield (
            "finance.loan: the DSCR allows more than the whole funding, which no lender gives. Set "
            "finance.loan.max_share"
        )


def project_in(result: Result) -> Project:
    """Of a result with the lender's case."""
    costs, basis = result.tables["costs"], result.tables["financing_basis"]
    names = [field.name for field in fields(Project) if field.name in basis]
    land = float(costs.loc[costs["item"] == "land", "capex"].sum())
    return Project(capital=result.capex, land=land, **{name: basis[name].to_numpy(float) for name in names})
