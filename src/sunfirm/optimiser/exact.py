"""The mixed-integer programme on HiGHS, for horizons that are short enough."""

import math
from dataclasses import replace

import numpy as np

from sunfirm.components.base.span import Span
from sunfirm.core.arrays import Floats
from sunfirm.model.estimate import read_estimate
from sunfirm.model.plant_model import PlantModel, build_model
from sunfirm.model.problem import Problem
from sunfirm.optimiser import branching
from sunfirm.optimiser.controls import Controls
from sunfirm.optimiser.incumbent import Incumbent
from sunfirm.optimiser.search import BranchAndBound, PlanAndBound, target_bound, tell_progress
from sunfirm.solvers.form import Solution
from sunfirm.solvers.highs import solve_mixed_integer
from sunfirm.solvers.workers import Workers

_ROUNDING = 1e-6


def close_gap_exactly(
    problem: Problem, controls: Controls, so_far: PlanAndBound, seconds: float
) -> PlanAndBound:
    """Branch on every on/off decision, from the best plan so far."""
    unproven, bound_elsewhere = _unproven_part(problem, so_far, controls.gap)
    model, best, faults = build_model(unproven, exact=True), so_far.best, so_far.audit_faults
    solution = solve_mixed_integer(
        model.programme.matrix_form(),
        relative_gap=0.99 * controls.gap * (not problem.may_fall_short),
        absolute_gap=problem.noise / 2,
        seconds=min(seconds, controls.seconds_left),
        start=_start_from(model, best) if best else None,
        on_bound=lambda bound: tell_progress(
            problem, controls, best, max(min(bound, bound_elsewhere), so_far.bound), "branching on on/off"
        ),
        is_stopped=lambda: controls.seconds_left <= 0,
    )
    if solution.values is not None:
        estimate = read_estimate(model, solution.values, None)
        built = model.investment.block_built.at(solution.values)[0] > 0.5
        root = branching.root_at(problem, estimate.sizes.block_mw if built else None)
        # The programme that follows HiGHS's schedule takes a moment, and gives a clean plan and duals.
        with Workers(0) as here:
            search = BranchAndBound(problem, replace(controls, deadline=math.inf, stop=None), here, best)
            search.follow(root, estimate, estimate.on > 0.5)
            search.finish_tasks()
        best, faults = search.best, search.audit_faults or faults
    bound = min(solution.bound, bound_elsewhere) if _is_credible(solution, problem, best) else -math.inf
    return PlanAndBound(best, max(bound, so_far.bound), controls.seconds_left <= 0, audit_faults=faults)


def _unproven_part(problem: Problem, so_far: PlanAndBound, gap: float) -> tuple[Problem, float]:
    """The sizes that are not ruled out yet, with the best plan's, and the bound on all others.

    A narrow range of sizes makes the on/off rows much tighter.
    """
    if (best := so_far.best) is None:
        return problem, math.inf
    target = target_bound(problem, best, gap)
    if not (parts := [spans for spans, bound in so_far.open_parts if bound < target]):
        return problem, math.inf
    spans = {
        name: Span.around([*(part[name] for part in parts), Span.at(best.plan.sizes[name])])
        for name in problem.spans
    }
    elsewhere = min((bound for _, bound in so_far.open_parts if bound >= target), default=math.inf)
    return problem.narrowed(**spans), elsewhere


def _is_credible(solution: Solution, problem: Problem, best: Incumbent | None) -> bool:
    """HiGHS's bound cannot be computed again, but a checked plan below it shows it to be false."""
    if best is None:
        return math.isfinite(solution.bound)
    return solution.bound <= best.value + max(3 * problem.noise, _ROUNDING * best.scale)


def _start_from(model: PlantModel, best: Incumbent) -> Floats:
    """The on/off decisions; HiGHS works out the rest."""
    columns, size_mw = model.programme.columns, best.plan.sizes.block_mw
    start = np.full(max(block.stop for block in columns.values()), np.nan)
    for candidate in model.investment.candidates:
        built = size_mw > 0 and candidate.range.smallest_mw <= size_mw <= candidate.range.largest_mw
        start[columns[f"{candidate.name}_built"]] = built
        if f"{candidate.name}_on" in columns:
            start[columns[f"{candidate.name}_on"]] = best.plan.block_on & built
    return start
