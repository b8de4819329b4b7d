"""Moves the value of a floor from its whole period to the steps in which the power block should serve it.

The commitment pass knows one value for each step. A floor's dual says too little: it is zero wherever a power
block that is partly on can meet the floor, and elsewhere it overvalues what is delivered beyond the floor.
"""

import numpy as np

from sunfirm.core.arrays import Bools, Floats
from sunfirm.model.availability import Available
from sunfirm.model.estimate import LpEstimate
from sunfirm.model.goal import StepSets
from sunfirm.model.goal_rows import shortfall_price_of
from sunfirm.model.problem import Problem

_MARGIN = 1.15  # for ramps and the plant's own use
_PRICE_RATIO = 10.0  # to the typical price


def value_with_floors_on_steps(problem: Problem, estimate: LpEstimate) -> Floats:
    """What a delivered MWh is worth in each step. An initial design has no duals, and keeps its value."""
    value = estimate.delivery_value
    for floor in problem.requirements:
        if floor.is_floor and floor.each in ("day", "month") and floor.key in estimate.marginal_costs:
            sets = StepSets.of(floor, problem.scenario, problem.profiles, problem.timeline)
            dual = np.append(estimate.marginal_costs[floor.key], 0.0)[sets.period_of_step] * sets.weight
            price = np.maximum(_PRICE_RATIO * problem.typical_price, 2 * dual)
            price = np.minimum(price, shortfall_price_of(problem, floor))
            value = value - dual + price * _steps_that_serve(problem, estimate, sets)
    return value


def _steps_that_serve(problem: Problem, estimate: LpEstimate, sets: StepSets) -> Bools:
    """In each period, enough steps at full load for what PV, wind and battery leave of the floor.

    Those in which the estimate's power block gives most are taken first.
    """
    weather = Available.of(problem.scenario, problem.profiles, estimate.sizes)
    other_mw = weather.supply_mw + np.maximum(estimate.held_net_mw, 0) - weather.fixed_own_use_mw
    other_mw = np.minimum(other_mw, sets.basis_mw)
    needed_mwh = _MARGIN * (sets.requirement.share * sets.sums(sets.basis_mw) - sets.sums(other_mw))
    room_mwh = np.minimum(estimate.sizes.block_mw, sets.basis_mw - other_mw) * sets.hours

    steps = np.flatnonzero(sets.period_of_step >= 0)
    # Rounded, so that steps that are alike stay in their order and make one run.
    rank = np.round(100 * (estimate.on * room_mwh)[steps] / max(room_mwh.max(), 1e-12))
    steps = steps[np.lexsort((-rank, sets.period_of_step[steps]))]
    periods, before_mwh = sets.period_of_step[steps], np.cumsum(room_mwh[steps]) - room_mwh[steps]
    serves = np.zeros(len(room_mwh), bool)
    serves[steps] = before_mwh - before_mwh[np.searchsorted(periods, periods)] < needed_mwh[periods]
    return serves
