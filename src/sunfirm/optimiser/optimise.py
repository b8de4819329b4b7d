"""Solves a problem to a proven gap, or explains why its goal cannot be met."""

import math
from dataclasses import replace
from functools import partial

from sunfirm.core.errors import InfeasibleError, NoPlanError, SunfirmError
from sunfirm.model.audit import audit_error
from sunfirm.model.goal import COVERAGE_KEY
from sunfirm.model.plant_model import relaxation_of
from sunfirm.model.problem import Problem
from sunfirm.optimiser import branching
from sunfirm.optimiser.controls import Controls
from sunfirm.optimiser.exact import close_gap_exactly
from sunfirm.optimiser.free_sizes import without_unused_free_sizes
from sunfirm.optimiser.incumbent import Incumbent
from sunfirm.optimiser.one_direction import in_one_direction
from sunfirm.optimiser.refusal import (
    conflicting_requirements,
    explain_size_conflict,
    refuse_floor_above_demand,
    shortfall_error,
)
from sunfirm.optimiser.search import BranchAndBound, PlanAndBound, proof_of_shortfall, target_bound
from sunfirm.results.bound import GAP_MONEY, with_bound
from sunfirm.results.floors_table import with_marginal_costs
from sunfirm.results.make_result import make_result
from sunfirm.results.result import Result
from sunfirm.solvers.workers import Workers

_MOST_STEPS_FOR_HIGHS = 1000
_HIGHS_SECONDS = 60.0  # without a time limit
COVERAGE_GAP = 0.002
NOT_PROVEN = "This plan is checked but not proven"
_PRICE_RISES = (30.0, 1000.0)


def optimise(problem: Problem, controls: Controls, workers: Workers) -> tuple[Incumbent, PlanAndBound]:
    """The best plan found, and the bound. Raises `NoPlanError` if there is none."""
    refuse_floor_above_demand(problem)
    if not branching.sizes_are_possible(problem):
        raise InfeasibleError(explain_size_conflict(problem))
    outcome = BranchAndBound(problem, controls, workers).run()
    if outcome.best is None and not (outcome.timed_out or outcome.audit_faults or problem.may_fall_short):
        # A shortfall's price must not hide a goal that is expensive but feasible.
        seed = _plan_that_meets_the_goal(problem, controls, workers)
        for rise in _PRICE_RISES:
            problem = replace(problem, shortfall_price=rise * problem.shortfall_price)
            outcome = BranchAndBound(problem, controls, workers).run(seed)
            if outcome.best or outcome.timed_out or outcome.audit_faults:
                break
    outcome = _finished(problem, controls, outcome)
    outcome = in_one_direction(problem, outcome, controls, workers)
    if outcome.best is None:
        raise _no_plan_error(controls, outcome)
    return without_unused_free_sizes(problem, outcome.best), outcome


def proven_result(
    problem: Problem, best: Incumbent, outcome: PlanAndBound, gap: float, method: str
) -> Result:
    """The audited result of a problem that minimises the scenario's own objective."""
    result = make_result(problem.scenario, problem.profiles, best.plan, method)
    tolerance = abs(problem.in_users_terms(3 * problem.noise))
    result = with_bound(result, problem.in_users_terms(outcome.bound), gap, tolerance)
    result = with_marginal_costs(result, (outcome.relaxation or best.estimate).marginal_costs)
    return with_unproven_warning(result, outcome, gap)


def with_unproven_warning(result: Result, outcome: PlanAndBound, gap: float) -> Result:
    if result.status == "optimal":
        return result
    if result.gap is not None:
        reached = f"the proven gap is {result.gap:.2%}"
    elif result.bound is not None:
        reached = f"its objective is zero, and the proven bound is {result.bound:,.0f}"
    else:
        reached = "no bound was proven"
    if money := result.figures.get(GAP_MONEY):
        reached += (
            f". A better plan could gain at most {money:,.0f} {result.scenario.finance.currency} a year"
        )
    reason = "The time limit was reached" if outcome.timed_out else "The search could narrow it no further"
    if outcome.audit_faults:
        reason += f". Another plan failed its audit, which is a fault in Sunfirm ({outcome.audit_faults[0]})"
    warning = f"{NOT_PROVEN} within {gap:.2%} of the optimum: {reached}. {reason}."
    return replace(result, warnings=(warning, *result.warnings))


def _finished(problem: Problem, controls: Controls, outcome: PlanAndBound) -> PlanAndBound:
    proven = outcome.best is not None and outcome.bound >= target_bound(problem, outcome.best, controls.gap)
    if proven or outcome.timed_out or problem.timeline.period_steps > _MOST_STEPS_FOR_HIGHS:
        return outcome
    return close_gap_exactly(
        problem, controls, outcome, math.inf if controls.deadline < math.inf else _HIGHS_SECONDS
    )


def _plan_that_meets_the_goal(problem: Problem, controls: Controls, workers: Workers) -> Incumbent:
    binding = tuple(part for part in problem.requirements if part.penalty_per_mwh is None)
    reach = replace(
        problem,
        requirements=binding,
        counts_money=False,
        may_fall_short=True,
        shortfall_price=problem.typical_price,
    )
    if problem.coverage is not None and len(binding) == 1:
        # Aim at all of the demand whatever the goal, so that a coverage named in a refusal is found again.
        each = next(part.each for part in problem.requirements if part.key == COVERAGE_KEY)
        reach = replace(reach.aiming_at_whole_demand(each), tolerated_shortfall=1 - problem.coverage)
    controls = replace(controls, gap=COVERAGE_GAP)
    outcome = _finished(reach, controls, BranchAndBound(reach, controls, workers).run())
    if outcome.best is None:
        raise _no_plan_error(controls, outcome)

    def bounds_of(*relaxed: Problem) -> list[float]:
        pending = [workers.submit(partial(relaxation_of, each)) for each in relaxed]
        return [controls.wait_for(each).bound for each in pending]

    if outcome.best.falls_short:
        proven = outcome.bound >= proof_of_shortfall(reach)
        if not proven and controls.seconds_left <= 0:  # then the shortfall says nothing about the plant
            raise _no_plan_error(controls, replace(outcome, audit_faults=()))
        conflict = conflicting_requirements(reach, bounds_of) if proven else reach.requirements
        raise shortfall_error(reach, outcome.best, outcome.bound, conflict, bounds_of)
    return outcome.best


def _no_plan_error(controls: Controls, outcome: PlanAndBound) -> SunfirmError:
    if outcome.audit_faults:
        return audit_error(outcome.audit_faults, "every plan that was found")
    if controls.stop and controls.stop.is_set():
        return NoPlanError("the run was stopped before a plan was found")
    if outcome.timed_out or controls.seconds_left <= 0:
        return NoPlanError(
            f"no plan was found within the time limit of {controls.deadline - controls.started:.3g} s"
        )
    return NoPlanError(
        "no plan that meets the goal was found, though none is ruled out; try a slightly easier goal"
    )
