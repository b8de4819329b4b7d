"""What an investor asks of a result that has a revenue: IRR, payback, gain rate and the cash flow."""

from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from sunfirm.model import economics
from sunfirm.results.client_figures import has_existing_plant
from sunfirm.results.result import Result


def with_returns(result: Result) -> Result:
    if result.annual_revenue is None:
        return result
    finance = result.scenario.finance
    years = economics.cash_flow(finance, result.capex, result.annual_om, result.annual_revenue)
    flows = [year.net for year in years]
    present = economics.discounted(flows, economics.cost_of_capital(finance))
    table = pd.DataFrame(map(asdict, years)).assign(
        net_cash=flows, cumulative_cash=np.cumsum(flows), present_value=present, npv_so_far=np.cumsum(present)
    )
    figures = {
        "irr": economics.internal_rate_of_return(flows),
        "payback_years": economics.payback_years(flows),
        "gain_rate": economics.gain_rate(finance, result.annual_cost, result.annual_revenue),
    }
    if has_existing_plant(result.scenario):
        figures = dict.fromkeys(figures)  # they would credit the new capital with the old plant's revenue
    table = table if finance.tax else table.drop(columns="tax")
    return replace(
        result, figures={**result.figures, **figures}, tables={**result.tables, "cash_flow": table}
    )
