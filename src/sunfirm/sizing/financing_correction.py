"""Designs again where the loan's `max_share` binds or losses are carried, which the programme cannot see.

The first design's bound holds all the same, since its weights can only overstate the equity's gain.
"""

from dataclasses import replace

from sunfirm.core.errors import NoPlanError
from sunfirm.model.problem import Problem
from sunfirm.model.whole_life_money import LIMITS_ITEM
from sunfirm.optimiser.controls import Controls
from sunfirm.optimiser.least_ratio import at_trial_price, ratio_result
from sunfirm.optimiser.optimise import NOT_PROVEN, optimise
from sunfirm.results.bound import with_bound
from sunfirm.results.result import Result
from sunfirm.scenario.editing import with_values
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.contract import RATIO_OBJECTIVES
from sunfirm.solvers.workers import Workers

_ROUNDS = 2
_TELLING_SHARE = 1e-4  # of the annual cost


def with_corrected_weights(result: Result, problem: Problem, controls: Controls, workers: Workers) -> Result:
    costs = result.tables["costs"]
    if costs.loc[costs["item"] == LIMITS_ITEM, "annual_cost"].sum() <= _TELLING_SHARE * result.annual_cost:
        return result
    best, objective = result, problem.scenario.goal.objective
    sign = -1 if objective == "max_npv" else 1
    for _ in range(_ROUNDS):
        controls.tell("designing again, with the limits on the loan and on tax losses")
        trial = Problem.of(_linear_like(best), problem.profiles.of_one_stage())
        trial = at_trial_price(trial, best.objective) if objective in RATIO_OBJECTIVES else trial
        try:
            plan = optimise(trial, replace(controls, listener=None), workers)[0].plan
            other = ratio_result(problem, plan, result.method)
        except NoPlanError:
            break
        if sign * (best.objective - other.objective) <= _TELLING_SHARE * abs(best.objective):
            break
        best = other
    if best is not result and result.bound is not None:
        best = with_bound(best, result.bound, controls.gap)
    if best.status == "optimal":
        return best
    gap = "" if best.gap is None else f": the proven gap is {best.gap:.2%}"
    warning = (
        f"{NOT_PROVEN} within {controls.gap:.2%} of the optimum{gap}. The bound is that of a loan without "
        "max_share, and of losses that are refunded at once. The plant is chosen with these limits"
    )
    return replace(
        best, warnings=(warning, *(text for text in best.warnings if not text.startswith(NOT_PROVEN)))
    )


def _linear_like(result: Result) -> Scenario:
    """Linear terms that come near this result's: a loan at its cap, and write-offs as they are used."""
    scenario, table = result.scenario, result.tables["financing"]
    loan, tax, changes = scenario.finance.loan, scenario.finance.tax, dict[str, object]()
    if loan and loan.dscr and (result.figures.get("min_dscr") or 0.0) > loan.dscr * (1 + 1e-6):
        changes["finance.loan"] = loan.model_copy(
            update={"share": loan.max_share, "dscr": None, "max_share": None}
        )
    if tax and tax.carry_losses and tax.rate and (whole := table["depreciation"].sum()):
        before = table["ebitda"] + table["reserve_interest"] - table["interest"]
        used = (before - table["tax"] / tax.rate).clip(lower=0).iloc[1:]
        shares = tuple((used / max(used.sum(), whole)).tolist())
        changes["finance.tax"] = tax.model_copy(
            update={"depreciation": shares, "depreciation_years": None, "carry_losses": False}
        )
    return with_values(scenario, changes)
