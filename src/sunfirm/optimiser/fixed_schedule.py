"""From a relaxed solution to a plan: fix what is discrete, then solve for everything else."""

from dataclasses import replace
from itertools import product

import numpy as np

from sunfirm.components.base.span import Span
from sunfirm.core.arrays import Bools, Floats
from sunfirm.core.plan import PlantSizes
from sunfirm.model.estimate import LpEstimate, stage_estimates
from sunfirm.model.plant_model import PlantModel
from sunfirm.model.problem import Problem
from sunfirm.optimiser.branching import NOT_BUILT, gaps_around, sizes_are_possible, straight_piece
from sunfirm.optimiser.commitment.floor_steps import value_with_floors_on_steps
from sunfirm.optimiser.commitment.schedule import commit, respecting_minimum_times
from sunfirm.scenario.demands import ELECTRIC_DEMAND

_UNUSED = 1e-3  # of a size's usual magnitude
_LEAST_SHARE_OF_MEAN_VALUE = 0.5


def with_discrete_sizes_fixed(problem: Problem, sizes: PlantSizes, drop_unused: bool) -> Problem | None:
    """The problem with nothing discrete left among its sizes, as near to these as its limits allow."""
    spans = {}
    for name, span in problem.spans.items():
        unused = sizes[name] < _UNUSED * problem.typical_size(name) and span.least == 0
        if name == "block_mw":
            spans[name] = straight_piece(problem, sizes.block_mw)
        elif unused and drop_unused:
            spans[name] = NOT_BUILT
    gaps = gaps_around(problem, sizes)
    nearest_first = [sorted(set(ends), key=lambda end: abs(end - sizes[name])) for name, ends in gaps.items()]
    for ends in product(*nearest_first):
        for name, end in zip(gaps, ends, strict=True):
            span = problem.spans[name]
            spans[name] = Span(end, end) if span.unit or end == 0 else replace(span, optional=False)
        if sizes_are_possible(narrowed := problem.narrowed(**spans)):
            return narrowed
    return with_discrete_sizes_fixed(problem, sizes, drop_unused=False) if drop_unused else None


def alike(problem: Problem, one: PlantSizes, other: PlantSizes) -> bool:
    """Whether planning from the one would give much the same plan as from the other."""
    if not problem.commits:  # then a fixed-schedule LP is exact, and each rounding is worth a try
        return False
    pairs = {name: (one[name], other[name]) for name in problem.spans}
    return all(
        abs(a - b) <= 0.08 * max(a, b) + 0.02 * problem.typical_size(name) for name, (a, b) in pairs.items()
    )


def propose_schedule(problem: Problem, estimate: LpEstimate, effort: int) -> Bools:
    if not problem.commits:
        return np.ones(len(problem.timeline), bool)
    # With a goal for every year, a good year's dual is just the cost of running, which leaves the block idle.
    least_value = _LEAST_SHARE_OF_MEAN_VALUE * float(
        np.average(estimate.delivery_value, weights=problem.timeline.hours_a_year)
    )
    if not problem.counts_money and problem.coverage is not None:
        # A relaxation that meets the goal with room to spare has no dual at all.
        least_value = max(least_value, _LEAST_SHARE_OF_MEAN_VALUE * problem.shortfall_price)
    stage, schedules = problem.of_one_stage(), []
    for of_stage in stage_estimates(problem, estimate):
        value = np.maximum(value_with_floors_on_steps(stage, of_stage), least_value)
        schedules.append(commit(stage, replace(of_stage, delivery_value=value), level_count=80 * effort + 1))
    return np.concatenate(schedules)


def without_missing_heat(model: PlantModel, values: Floats, schedule: Bools) -> Bools | None:
    """The schedule less the steps that it has no heat for; None if there are none."""
    missing = model.series("missing_heat_mw", values) > 1e-6 * model.problem.scale_mw
    if not (missing.any() and model.problem.commits):
        return None
    return respecting_minimum_times(model.problem, schedule & ~missing)


def with_short_steps_on(model: PlantModel, values: Floats, schedule: Bools) -> Bools | None:
    """The schedule plus the steps that miss what each step must deliver; None if that adds nothing.

    The commitment pass keeps the sizes, so it leaves out steps that a larger plant would have heat for.
    """
    if not model.problem.commits or model.problem.may_fall_short:
        return None
    short = np.zeros(len(schedule), bool)
    for part in model.requirements:
        floor = part.sets.requirement
        if floor.each == "step" and floor.penalty_per_mwh is None and floor.demand_kind is ELECTRIC_DEMAND:
            short[part.sets.period_of_step >= 0] |= part.short_mwh.at(values) > part.sets.tolerance_mwh
    short[model.problem.timeline.earlier()[short]] = True  # a start yields less
    longer = respecting_minimum_times(model.problem, schedule | short)
    return longer if (longer & ~schedule).any() else None
