"""The best operation with perfect foresight, and its bound."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from sunfirm.components.base.timeline import Timeline
from sunfirm.core.errors import AuditError, InfeasibleError, NoPlanError
from sunfirm.core.plan import Plan
from sunfirm.core.profiles import Profiles
from sunfirm.model.audit import TOLERANCE
from sunfirm.model.goal import COVERAGE_KEY, HEAT_COVERAGE_KEY, StepSets, judge, requirements_of
from sunfirm.model.plant_model import build_model
from sunfirm.model.pricing import price_and_judge
from sunfirm.model.problem import Problem
from sunfirm.operation.optimal.improvement import PlanImprover, try_known_plans
from sunfirm.operation.optimal.known_plans import best_known_result, lowers_the_tariff, plans_of
from sunfirm.operation.optimal.revenue_ties import with_best_revenue
from sunfirm.optimiser.controls import Controls
from sunfirm.optimiser.incumbent import Incumbent
from sunfirm.optimiser.least_ratio import least_ratio_result
from sunfirm.optimiser.optimise import COVERAGE_GAP, optimise, proven_result
from sunfirm.optimiser.search import PlanAndBound, target_bound
from sunfirm.optimiser.worker_pool import workers_for
from sunfirm.results.make_result import make_result
from sunfirm.results.result import Result
from sunfirm.scenario.demands import DEMAND_KINDS, ELECTRIC_DEMAND, DemandKind
from sunfirm.scenario.given_plant import given_sizes, runs_for_coverage, start_state, with_purpose
from sunfirm.scenario.schema import Scenario
from sunfirm.solvers.workers import Workers

_EXACT = 1e-5  # the gap to which a short horizon is solved
_WINDOW_SHARE_OF_GAP = 0.3
_NEARLY_MET = 1e-3  # of the demand
_WINDOW_DAYS = 2
_WINDOW_NOTE = (
    "The bound is a sum over windows of a few days. Each window's part comes from HiGHS's branch and bound, "
    "and is not checked by Sunfirm."
)


def best_operation(
    scenario: Scenario, profiles: Profiles, controls: Controls, workers: Workers | None = None
) -> tuple[Problem, Incumbent, PlanAndBound]:
    """A goal that the plant cannot meet is met as nearly as it can be."""
    problem = _problem(scenario, profiles)
    if workers is None:
        with workers_for(problem, controls) as started:
            return best_operation(scenario, profiles, controls, started)
    problem, best, outcome = _first_plan(problem, controls, workers)
    gap = _gap_of(problem, controls)
    if _windows_know_more(problem) and outcome.bound < target_bound(problem, best, gap):
        improver = PlanImprover(problem, controls, workers, best.plan)
        improver.improve_schedule(_WINDOW_DAYS, 0, _WINDOW_SHARE_OF_GAP * gap * best.scale)
        best = _with_plan(best, improver)
    return problem, best, outcome


def dispatch_optimally(
    scenario: Scenario, profiles: Profiles, controls: Controls, known: Sequence[Result] = ()
) -> Result:
    """The plan is no worse than any of the `known` results that is a plan for this plant."""
    problem = _problem(scenario, profiles)
    plans = plans_of(problem, known)
    try:
        return _solved(scenario, problem, controls, plans)
    except NoPlanError:
        if (result := best_known_result(problem, plans, controls)) is None:
            raise
        return replace(result, scenario=scenario)


def _solved(scenario: Scenario, problem: Problem, controls: Controls, known: Sequence[Plan]) -> Result:
    profiles, for_tariff = problem.profiles, scenario.goal.objective == "min_tariff"
    with workers_for(problem, controls) as workers:
        if for_tariff:
            with suppress(InfeasibleError):
                result = least_ratio_result(_as_stated(scenario, profiles), controls, workers, "optimal")
                better = [plan for plan in known if lowers_the_tariff(problem, plan, result.objective)]
                return best_known_result(problem, better, controls, result.bound) or result
        problem, best, outcome = _first_plan(problem, controls, workers)
        served = [kind for kind in DEMAND_KINDS if runs_for_coverage(scenario, kind)]
        improver = PlanImprover(problem, controls, workers, best.plan)
        if problem.may_fall_short and problem.opposite_flows:  # the search has then only netted them
            improver.follow(best.plan.block_on)
        try_known_plans(improver, known)
        bound = _narrow_gap(improver, best, outcome.bound, wants_bound=not served)
        _insist_on_goal(improver, best.scale, bound)
        best = with_best_revenue(problem, _with_plan(best, improver), controls, workers, in_windows=True)
        if served or for_tariff or improver.merit.breaks_a_term:
            result = make_result(scenario, profiles, best.plan, "optimal")
            if not served:
                return result
            return _with_coverage_bound(result, problem, best.plan, served[0], controls, workers)
    proof = replace(outcome, bound=bound, timed_out=controls.seconds_left <= 0)
    result = proven_result(problem, best, proof, controls.gap, "optimal")
    notes = (*result.notes, _WINDOW_NOTE) if bound > outcome.bound else result.notes
    return replace(result, scenario=scenario, notes=notes)


def _gap_of(problem: Problem, controls: Controls) -> float:
    return min(controls.gap, COVERAGE_GAP) if problem.may_fall_short else controls.gap


def _windows_know_more(problem: Problem) -> bool:
    """The commitment pass holds the battery's schedule, and sees ramps only at the ends of a run."""
    block = problem.scenario.power_block
    return block is not None and (problem.scenario.battery is not None or block.ramp_per_hour is not None)


def _first_plan(
    problem: Problem, controls: Controls, workers: Workers
) -> tuple[Problem, Incumbent, PlanAndBound]:
    controls = replace(controls, gap=_gap_of(problem, controls))
    try:
        return problem, *optimise(problem, controls, workers)
    except NoPlanError:
        if problem.may_fall_short or controls.seconds_left <= 0:
            raise
    problem = replace(problem, may_fall_short=True)
    return problem, *optimise(problem, controls, workers)


def _with_plan(best: Incumbent, improver: PlanImprover) -> Incumbent:
    if improver.plan is best.plan:
        return best
    return replace(
        best, plan=improver.plan, value=improver.merit.value, falls_short=improver.merit.breaks_a_term
    )


def _narrow_gap(improver: PlanImprover, first: Incumbent, bound: float, wants_bound: bool) -> float:
    """Improves the plan, and returns the bound."""
    problem, gap = improver.problem, _gap_of(improver.problem, improver.controls)
    tolerance = max(_WINDOW_SHARE_OF_GAP * gap * first.scale, problem.noise)

    def is_within(share: float) -> bool:
        return bound >= target_bound(problem, _with_plan(first, improver), share)

    if improver.is_one_window:  # cheap, and so no other plan for these sizes can be better
        if not is_within(_EXACT):
            improver.improve_schedule(0, 0, min(tolerance, _EXACT * first.scale))
        return bound
    if wants_bound and not is_within(gap):
        bound = max(bound, improver.bound_by_windows(_WINDOW_DAYS, tolerance))
    if _windows_know_more(problem) and not is_within(gap):
        improver.improve_schedule(_WINDOW_DAYS, _WINDOW_DAYS / 2, tolerance)
    return bound


def _insist_on_goal(improver: PlanImprover, scale: float, bound: float) -> None:
    """A designed plant meets its goal with nothing to spare, so a plan within the gap may just miss it."""
    problem = improver.problem

    def missing(plan: Plan) -> float:
        verdicts = price_and_judge(problem.scenario, problem.profiles, problem.timeline, plan)[1]
        return problem.shortfall_price * sum(
            float(each.short_mwh.sum()) for each in verdicts if each.is_broken
        )

    if not 0 < missing(improver.plan) <= improver.merit.value - bound + _NEARLY_MET * scale:
        return
    # Under another key, a share that the whole demand had replaced comes back at a higher price.
    asked = [
        replace(part, key=f"{part.key}_asked")
        for part in requirements_of(problem.scenario)
        if part not in problem.requirements
    ]
    firmer = replace(problem, requirements=(*problem.requirements, *asked))
    insistent = PlanImprover(firmer, improver.controls, improver.workers, improver.plan)
    insistent.follow(improver.plan.block_on)
    for shift_days in (0,) if improver.is_one_window else (0, _WINDOW_DAYS, _WINDOW_DAYS / 2):
        if not (before := missing(insistent.plan)):
            break
        insistent.improve_schedule(2 * _WINDOW_DAYS, shift_days, _EXACT * scale)
        if missing(insistent.plan) > before / 2:  # then the goal is hardly within reach
            break
    improver.offer(insistent.plan)


def _as_stated(scenario: Scenario, profiles: Profiles) -> Problem:
    start = start_state(scenario, given_sizes(scenario)) if scenario.operation.start else None
    problem = Problem.of(with_purpose(scenario), profiles, Timeline.whole(profiles, start))
    return replace(problem, limits=frozenset())


def _problem(scenario: Scenario, profiles: Profiles) -> Problem:
    problem = _as_stated(scenario, profiles)
    for kind in DEMAND_KINDS:
        if runs_for_coverage(scenario, kind):
            problem = problem.aiming_at_whole_demand(None, kind)
    return problem


def _with_coverage_bound(
    result: Result, problem: Problem, plan: Plan, kind: DemandKind, controls: Controls, workers: Workers
) -> Result:
    """The proof is about the coverage, net of purchases. `bound` and `gap` are about cost, and stay empty."""
    key, name = (
        (COVERAGE_KEY, "coverage") if kind is ELECTRIC_DEMAND else (HEAT_COVERAGE_KEY, "heat_coverage")
    )
    whole = next(part for part in problem.requirements if part.key == key)
    reach = replace(problem, requirements=(whole,), counts_money=False, shortfall_price=problem.typical_price)
    bound = controls.wait_for(workers.submit(build_model(reach).programme.matrix_form)).bound
    if not np.isfinite(bound):
        return result
    sets = StepSets.of(whole, problem.scenario, problem.profiles, problem.timeline)
    (verdict,) = judge([sets], plan)
    demand_mwh = float(verdict.basis_mwh.sum())
    most = min(1.0, 1 - bound / (reach.shortfall_price * demand_mwh))
    reached = float(verdict.reached_mwh.sum()) / demand_mwh
    if reached > most + TOLERANCE:
        raise AuditError(f"the plan's coverage {reached} beats its bound {most}, which is a fault in Sunfirm")
    demand = kind.key.replace("_", " ")
    note = f"The plant is run to deliver as much of the {demand} as it can, net of what it buys."
    return replace(
        result,
        status="optimal" if most - reached <= controls.gap + 1e-6 else "feasible",
        figures={**result.figures, f"net_{name}": reached, f"net_{name}_bound": max(most, reached)},
        notes=(*result.notes, note),
    )
