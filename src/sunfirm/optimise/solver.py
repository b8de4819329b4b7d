"""Solves a problem to a proven gap, or explains why its goal cannot be met."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from sunfirm.errors import NoPlanError, OutOfReachError
from sunfirm.optimise import branching
from sunfirm.optimise.controls import Controls
from sunfirm.optimise.exact import close_gap_exactly
from sunfirm.optimise.polish import Incumbent
from sunfirm.optimise.refusal import explain_size_conflict, shortfall_error
from sunfirm.optimise.search import Outcome, Search, target_bound
from sunfirm.plant.problem import Problem
from sunfirm.results.assemble import make_result, with_bound
from sunfirm.results.record import Result
from sunfirm.solve.workers import Workers

_MOST_STEPS_IN_PROCESS = 400  # these take less time than starting a process
_MOST_STEPS_FOR_HIGHS = 1000
_HIGHS_SECONDS = 60.0  # without a time limit
COVERAGE_GAP = 0.002
_PRICE_RISES = (30.0, 1000.0)


@contextmanager
def workers_for(problem: Problem, controls: Controls) -> Iterator[Workers]:
    with Workers(controls.jobs if len(problem.timeline) > _MOST_STEPS_IN_PROCESS else 0) as workers:
        yield workers


def optimise(problem: Problem, controls: Controls, workers: Workers) -> tuple[Incumbent, Outcome]:
    """The best plan found, and the bound. Raises `NoPlanError` if there is none."""
    if not branching.sizes_are_possible(problem):
        raise OutOfReachError(explain_size_conflict(problem))
    outcome = Search(problem, controls, workers).run()
    if outcome.best is None and not outcome.timed_out and not problem.may_fall_short:
        # A shortfall's price must not hide a goal that is dear but within reach.
        seed = _plan_that_meets_the_goal(problem, controls, workers)
        for rise in _PRICE_RISES:
            problem = replace(problem, shortfall_price=rise * problem.shortfall_price)
            outcome = Search(problem, controls, workers).run(seed)
            if outcome.best or outcome.timed_out:
                break
    outcome = _finished(problem, controls, outcome)
    if outcome.best is None:
        raise NoPlanError(_no_plan_message(controls, outcome))
    return outcome.best, outcome


def proven_result(problem: Problem, best: Incumbent, outcome: Outcome, gap: float, method: str) -> Result:
    """The audited result of a problem that minimises the scenario's own objective."""
    result = make_result(problem.scenario, problem.profiles, best.plan, method)
    tolerance = abs(problem.in_users_terms(3 * problem.noise))
    result = with_bound(result, problem.in_users_terms(outcome.bound), gap, tolerance)
    if result.status == "optimal":
        return result
    reached = "no bound was proven" if result.gap is None else f"the proven gap is {result.gap:.2%}"
    reason = "The time limit was reached" if outcome.timed_out else "The search could narrow it no further"
    warning = f"This plan is checked but not proven within {gap:.2%} of the optimum: {reached}. {reason}."
    return replace(result, warnings=(warning, *result.warnings))


def _finished(problem: Problem, controls: Controls, outcome: Outcome) -> Outcome:
    proven = outcome.best is not None and outcome.bound >= target_bound(problem, outcome.best, controls.gap)
    if proven or outcome.timed_out or problem.timeline.period_steps > _MOST_STEPS_FOR_HIGHS:
        return outcome
    return close_gap_exactly(
        problem, controls, outcome, math.inf if controls.deadline < math.inf else _HIGHS_SECONDS
    )


def _plan_that_meets_the_goal(problem: Problem, controls: Controls, workers: Workers) -> Incumbent:
    reach = replace(problem, counts_money=False, may_fall_short=True, shortfall_price=problem.typical_price)
    if problem.coverage is not None:
        # Aim at all of the demand whatever the goal, so that a coverage named in a refusal is found again.
        reach = replace(reach, coverage=1.0, tolerated_shortfall=1 - problem.coverage)
    controls = replace(controls, gap=COVERAGE_GAP)
    outcome = _finished(reach, controls, Search(reach, controls, workers).run())
    if outcome.best is None:
        raise NoPlanError(_no_plan_message(controls, outcome))
    if outcome.best.falls_short:
        raise shortfall_error(reach, outcome.best, outcome.bound)
    return outcome.best


def _no_plan_message(controls: Controls, outcome: Outcome) -> str:
    if outcome.timed_out:
        return f"no plan was found within the time limit of {controls.deadline - controls.started:.3g} s"
    return "no plan that meets the goal was found, though none is ruled out; try a slightly easier goal"
