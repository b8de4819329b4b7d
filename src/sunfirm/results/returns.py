"""What an investor asks of a result that has a revenue: IRR, payback, gain rate and the cash flow."""

from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from sunfirm.model import economics
from sunfirm.results.client_figures import has_existing_plant
from sunfirm.results.result import Result


def with_returns(result: Result, years: list[economics.CashYear] | None = None) -> Result:
    """`years` is the cash flow of a life. That is given even without a revenue."""
    if result.annual_revenue is None and years is None:
        return result
    finance, money = result.scenario.finance, money_of(result)
    years = years or economics.cash_flow(finance, money)
    flows = [year.net for year in years]
    present = economics.discounted(flows, economics.cost_of_capital(finance))
    table = pd.DataFrame(map(asdict, years)).assign(
        net_cash=flows, cumulative_cash=np.cumsum(flows), present_value=present, npv_so_far=np.cumsum(present)
    )
    figures = {
        "irr": economics.internal_rate_of_return(flows),
        "payback_years": economics.payback_years(flows),
        "gain_rate": economics.gain_rate(finance, money),
    }
    if has_existing_plant(result.scenario):
        figures = dict.fromkeys(figures)  # they would credit the new capital with the old plant's revenue
    figures = {} if result.annual_revenue is None else figures
    table = table if finance.tax else table.drop(columns="tax")
    return replace(
        result, figures={**result.figures, **figures}, tables={**result.tables, "cash_flow": table}
    )


def money_of(result: Result) -> economics.YearlyMoney:
    """The part of the revenue that does not degrade follows from the NPV."""
    finance, costs, revenue = result.scenario.finance, result.tables["costs"], result.annual_revenue or 0.0
    make_up = float(costs.loc[costs["item"] == "degradation", "annual_cost"].sum())
    om = (
        result.annual_cost - economics.annual_cost(finance, result.capex, 0.0)
        if result.scenario.life
        else result.annual_om
    )
    money = economics.YearlyMoney(capex=result.capex, om=om, revenue=revenue, make_up=make_up)
    lost_share = 1 - economics.levelised_output_factor(finance)
    if result.npv is None or not lost_share:
        return money
    beyond = result.npv / economics.present_value_of_margin(finance) - economics.yearly_profit(finance, money)
    return replace(money, steady_revenue=beyond / lost_share)
