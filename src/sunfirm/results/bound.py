"""Sets a proven bound beside a result, with its gap and status."""

from dataclasses import replace

import numpy as np

from sunfirm.core.errors import AuditError
from sunfirm.model.economics import present_value_of_margin
from sunfirm.results.result import Result
from sunfirm.scenario.schema import Scenario

GAP_MONEY = "gap_money_per_year"
_BOUND_TOLERANCE = 2e-5


def gap_denominator(result: Result) -> float:
    """The annual cost, the tariff or the LCOE, or else the larger of |NPV| and capex."""
    by_npv = result.scenario.goal.objective == "max_npv"
    return max(abs(result.objective), result.capex) if by_npv else abs(result.objective)


def objective_sign(scenario: Scenario) -> int:
    """1 where a lower objective is better, and -1 where a higher one is."""
    return -1 if scenario.goal.objective == "max_npv" else 1


def with_bound(
    result: Result, bound: float, gap_asked: float, noise: float = 0.0, yearly_mwh: float = 1.0
) -> Result:
    """`bound` is proven and in the objective's terms. A distance within `noise` counts as none.

    A tariff or an LCOE is paid on `yearly_mwh`.
    """
    if not np.isfinite(bound) or _cannot_serve_capped_loan(result):
        return result
    sign = objective_sign(result.scenario)
    distance, scale = sign * (result.objective - bound), gap_denominator(result)
    if distance < -_BOUND_TOLERANCE * scale - noise:
        raise AuditError(
            f"the plan's {result.objective} beats its bound {bound}, which is a fault in Sunfirm"
        )
    money = 0.0 if distance <= noise else distance * yearly_mwh
    if sign < 0:
        money /= present_value_of_margin(result.scenario.finance)
    result = replace(result, figures={**result.figures, GAP_MONEY: money})
    if distance <= noise:
        bound, gap = (result.objective if distance < 0 else bound), 0.0
    elif scale > 0:
        gap = distance / scale
    else:
        return replace(result, bound=bound)
    return replace(result, bound=bound, gap=gap, status="optimal" if gap <= gap_asked else "feasible")


def _cannot_serve_capped_loan(result: Result) -> bool:
    """The programme's weights overstate the equity's gain only while the cash flow is positive."""
    loan = result.scenario.finance.loan
    return bool(loan and loan.max_share is not None and (result.tables["financing"]["cfads"] < 0).any())
