"""Sizing on every step of the year, with a proof."""

from dataclasses import replace

from sunfirm.core.errors import AuditError
from sunfirm.core.plan import missed_terms
from sunfirm.core.profiles import Profiles
from sunfirm.model.estimate import LpEstimate
from sunfirm.model.goal import COVERAGE_KEY, StepSets
from sunfirm.model.problem import Problem
from sunfirm.operation.optimal.revenue_ties import with_best_revenue
from sunfirm.optimiser.controls import Controls
from sunfirm.optimiser.least_ratio import least_ratio_result
from sunfirm.optimiser.optimise import optimise, proven_result
from sunfirm.optimiser.worker_pool import workers_for
from sunfirm.results.result import Result
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.contract import RATIO_OBJECTIVES
from sunfirm.sizing.financing_correction import with_corrected_weights


def design_full_year(scenario: Scenario, profiles: Profiles, controls: Controls) -> Result:
    problem = Problem.of(scenario, profiles)
    with workers_for(problem, controls) as workers:
        if scenario.goal.objective in RATIO_OBJECTIVES:
            result = least_ratio_result(problem, controls, workers, "full-year")
        else:
            best, outcome = optimise(problem, controls, workers)
            best = with_best_revenue(problem, best, controls, workers)
            result = proven_result(problem, best, outcome, controls.gap, "full-year")
            result = _with_cost_of_coverage(result, problem, outcome.relaxation or best.estimate)
        result = with_corrected_weights(result, problem, controls, workers)
    if missed := missed_terms(result.terms):
        raise AuditError(f"the plan misses its goal, which is a fault in Sunfirm: {missed[0]}")
    return result


def _with_cost_of_coverage(result: Result, problem: Problem, estimate: LpEstimate) -> Result:
    """The marginal cost of a MWh times a hundredth of the demand."""
    goal = next((part for part in problem.requirements if part.key == COVERAGE_KEY), None)
    if goal is None or goal.share == 1:
        return result
    sets = StepSets.of(goal, problem.scenario, problem.profiles, problem.timeline)
    cost = 0.01 * float(estimate.marginal_costs[COVERAGE_KEY] @ sets.sums(sets.basis_mw))
    return replace(result, figures={**result.figures, "cost_per_coverage_point": cost})
