"""Mends a plan whose programme ran two opposite flows in one step.

A linear programme may buy while it delivers, or charge while it discharges. Mostly that gains nothing.
But it can spare a backup, or hide curtailment. The bound holds all the same. The plan is netted, and if
that costs money or breaks a term, it is solved again with each step held to one direction.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sunfirm.core.arrays import Bools
from sunfirm.core.plan import Plan
from sunfirm.model.estimate import LpEstimate, read_estimate
from sunfirm.model.plant_model import build_model
from sunfirm.model.pricing import price_and_judge
from sunfirm.model.problem import Problem
from sunfirm.optimiser.branching import root_at
from sunfirm.optimiser.controls import Controls
from sunfirm.optimiser.incumbent import Incumbent
from sunfirm.optimiser.search import BranchAndBound, PlanAndBound, target_bound
from sunfirm.solvers.highs import solve_mixed_integer
from sunfirm.solvers.workers import Workers

_NOISE = 1e-5  # of the plan's scale
_MOST_STEPS_FOR_BINARIES = 200
_BINARY_SECONDS = 30.0


def in_one_direction(
    problem: Problem, outcome: PlanAndBound, controls: Controls, workers: Workers
) -> PlanAndBound:
    """With the plan at its true value, or without a plan if no way was found to keep every term."""
    relaxed = outcome.best
    if relaxed is None or problem.may_fall_short or not problem.opposite_flows:
        return outcome
    best = _revalued(problem, relaxed)
    if best and best.value <= relaxed.value + _NOISE * relaxed.scale:
        return outcome

    def followed(
        origin: Problem, estimate: LpEstimate, schedule: Bools, first_runs: Sequence[Bools]
    ) -> Incumbent | None:
        barred: dict[str, Bools] = {}
        for (one, other), runs in zip(problem.opposite_flows, first_runs, strict=True):
            barred |= {one: ~runs, other: runs}
        # This programme is solved even if the time is up, or there might be no plan to give.
        untimed = replace(controls, deadline=math.inf, stop=None, listener=None)
        search = BranchAndBound(replace(origin, barred=barred), untimed, workers)
        search.follow(search.problem, estimate, schedule)
        search.finish_tasks()
        found = _revalued(problem, replace(search.best, problem=origin)) if search.best else None
        return min(filter(None, [best, found]), key=lambda plan: plan.value, default=None)

    netted = [_first_flow_runs(relaxed.plan, *pair) for pair in problem.opposite_flows]
    best = followed(relaxed.problem, relaxed.estimate, relaxed.plan.block_on, netted)
    proven = best is not None and outcome.bound >= target_bound(problem, best, controls.gap)
    if proven or len(problem.timeline) > _MOST_STEPS_FOR_BINARIES or controls.seconds_left <= 0:
        return replace(outcome, best=best)

    model = build_model(replace(problem, chooses_directions=True), exact=True)
    solution = solve_mixed_integer(
        model.programme.matrix_form(),
        relative_gap=controls.gap / 2,
        seconds=min(_BINARY_SECONDS, controls.seconds_left),
    )
    if (values := solution.values) is None:
        return replace(outcome, best=best)
    estimate, built = read_estimate(model, values, None), model.investment.block_built.at(values)[0] > 0.5
    chosen = [model.series(f"{one}_allowed", values) > 0.5 for one, _ in problem.opposite_flows]
    best = followed(
        root_at(problem, estimate.sizes.block_mw if built else None), estimate, estimate.on > 0.5, chosen
    )
    # HiGHS's bound is taken only where it agrees with a plan that has been checked.
    agrees = best is not None and solution.bound <= best.value + _NOISE * best.scale
    return replace(outcome, best=best, bound=max(outcome.bound, solution.bound) if agrees else outcome.bound)


def _revalued(problem: Problem, found: Incumbent) -> Incumbent | None:
    accounts, verdicts = price_and_judge(problem.scenario, problem.profiles, problem.timeline, found.plan)
    if any(verdict.is_broken for verdict in verdicts):
        return None
    return replace(found, value=problem.value_of(accounts))


def _first_flow_runs(plan: Plan, one: str, other: str) -> Bools:
    """Each step keeps the direction that it has in the netted plan. An idle battery may take waste."""
    idle_may = (plan[other] == 0) & (plan["wasted_mw"] > 0) if one == "battery_charge_mw" else False
    return np.asarray((plan[one] > 0) | idle_may)
