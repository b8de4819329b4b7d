"""Sizing on every step of the year, with a proof."""

from dataclasses import replace

from sunfirm.optimise.controls import Controls
from sunfirm.optimise.solver import optimise, proven_result, workers_for
from sunfirm.plant.problem import Problem
from sunfirm.resource.record import Profiles
from sunfirm.results.audit import AuditError, missed_goals
from sunfirm.results.record import Result
from sunfirm.scenario.schema import Scenario


def design_full_year(scenario: Scenario, profiles: Profiles, controls: Controls) -> Result:
    problem = Problem.of(scenario, profiles)
    with workers_for(problem, controls) as workers:
        best, outcome = optimise(problem, controls, workers)
    if missed := missed_goals(scenario, profiles, best.plan):
        raise AuditError(f"the plan misses its goal, which is a fault in Sunfirm: {missed[0]}")
    result = proven_result(problem, best, outcome, controls.gap, "full-year")

    figures = dict(result.figures)
    if problem.coverage is not None and problem.coverage < 1:
        by_step_mwh = problem.timeline.hours_a_year * profiles.or_zeros(profiles.demand_mw)
        worth = (outcome.relaxation or best.guide).delivery_value
        figures["cost_per_coverage_point"] = 0.01 * float(worth @ by_step_mwh)
    return replace(result, figures=figures)
