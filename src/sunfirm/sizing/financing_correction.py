"""Designs again where the loan's `max_share` binds or losses are carried, which the programme cannot see.

The first design's bound holds all the same, since its weights can only overstate the equity's gain.
"""

import math
from dataclasses import replace

from sunfirm.core.errors import NoPlanError
from sunfirm.model import economics
from sunfirm.model.backups import backup_series
from sunfirm.model.problem import Problem
from sunfirm.model.whole_life_money import LIMITS_ITEM
from sunfirm.optimiser.controls import Controls
from sunfirm.optimiser.least_ratio import at_trial_price, ratio_result
from sunfirm.optimiser.optimise import NOT_PROVEN, optimise
from sunfirm.results.bound import objective_sign, with_bound
from sunfirm.results.result import Result
from sunfirm.results.returns import project_in
from sunfirm.scenario.editing import at_tariff, with_values
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.contract import RATIO_OBJECTIVES
from sunfirm.solvers.workers import Workers

_ROUNDS = 2
_SHARE_OF_GAP = 0.9
_TELLING_SHARE = 1e-4  # of the annual cost


def with_corrected_weights(result: Result, problem: Problem, controls: Controls, workers: Workers) -> Result:
    costs = result.tables["costs"]
    if costs.loc[costs["item"] == LIMITS_ITEM, "annual_cost"].sum() <= _TELLING_SHARE * result.annual_cost:
        return result
    best, objective = result, problem.scenario.goal.objective
    sign = objective_sign(problem.scenario)
    for _ in range(_ROUNDS):
        controls.tell("designing again, with the limits on the loan and on tax losses")
        trial = Problem.of(_linear_like(best), problem.profiles.of_one_stage())
        trial = at_trial_price(trial, best.objective) if objective in RATIO_OBJECTIVES else trial
        try:
            plan = optimise(trial, replace(controls, listener=None), workers)[0].plan
            # The backups' order, and the share that degradation leaves to them, follow the true weights.
            backups = backup_series(problem.scenario, problem.profiles, plan.sizes, plan.series)
            other = ratio_result(problem, replace(plan, series={**plan.series, **backups}), result.method)
        except NoPlanError:
            break
        if sign * (best.objective - other.objective) <= _TELLING_SHARE * abs(best.objective):
            break
        best = other
    others = [text for text in best.warnings if not text.startswith(NOT_PROVEN)]
    bounds = [
        bound
        for bound in (result.bound, _bound_with_priced_cap(best, problem, controls, workers))
        if bound is not None
    ]
    if bounds:
        best = with_bound(
            best, sign * max(sign * bound for bound in bounds), controls.gap, 0.0, _yearly_mwh(best)
        )
    if best.status == "optimal":
        return replace(best, warnings=tuple(others))
    gap = "" if best.gap is None else f": the proven gap is {best.gap:.2%}"
    warning = (
        f"{NOT_PROVEN} within {controls.gap:.2%} of the optimum{gap}. A loan at its max_share, and losses "
        "that are carried forward, make the money nonlinear, and so the bound weaker"
    )
    return replace(best, warnings=(warning, *others))


def _yearly_mwh(result: Result) -> float:
    """About the energy that a tariff or an LCOE is paid on."""
    tariff = result.figures.get("tariff_per_mwh")
    return (result.annual_revenue or 0.0) / tariff if tariff else result.annual_export_mwh


def _bound_with_priced_cap(
    result: Result, problem: Problem, controls: Controls, workers: Workers
) -> float | None:
    """With the price on the cap at which this result's NPV is the same for any size of loan."""
    scenario, by_tariff = result.scenario, result.scenario.goal.objective == "min_tariff"
    if not (_is_at_the_cap(result) and (by_tariff or scenario.goal.objective == "max_npv")):
        return None
    (without, room), (with_all, excess) = (
        economics.npv_and_room(scenario.finance, project_in(result), share) for share in (0.0, 1.0)
    )
    price = max((with_all - without) / (room - excess), 0.0)
    tariff = result.objective * (1 - _SHARE_OF_GAP * controls.gap)
    most_npv, quietly = -math.inf, replace(controls, listener=None, gap=controls.gap / 2)
    for share in (0.0, 1.0):
        priced = with_values(scenario, {"finance": economics.with_priced_cap(scenario.finance, share, price)})
        trial = Problem.of(
            at_tariff(priced, tariff) if by_tariff else priced, problem.profiles.of_one_stage()
        )
        try:
            most_npv = max(most_npv, trial.in_users_terms(optimise(trial, quietly, workers)[1].bound))
        except NoPlanError:
            return None
    if by_tariff:
        return tariff if most_npv <= 0 else None
    return most_npv


def _is_at_the_cap(result: Result) -> bool:
    loan = result.scenario.finance.loan
    return bool(loan and loan.dscr and (result.figures.get("min_dscr") or 0.0) > loan.dscr * (1 + 1e-6))


def _linear_like(result: Result) -> Scenario:
    """Linear terms that come near this result's: a loan at its cap, and write-offs as they are used."""
    scenario, table = result.scenario, result.tables["financing"]
    loan, tax, changes = scenario.finance.loan, scenario.finance.tax, dict[str, object]()
    if loan and _is_at_the_cap(result):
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
