"""A plan that the search has found: its value, and whether it meets the goal and the audit."""

from dataclasses import dataclass, replace

import numpy as np

from sunfirm.core.arrays import Bools, Floats
from sunfirm.core.plan import Plan
from sunfirm.model import economics
from sunfirm.model.audit import audit_case, broken_rules, compute_balances
from sunfirm.model.estimate import LpEstimate
from sunfirm.model.extraction import extract_plan
from sunfirm.model.goal import COVERAGE_KEY, Measure
from sunfirm.model.life import stage_plans
from sunfirm.model.plant_model import PlantModel
from sunfirm.model.problem import Problem

# Of the verdict's tolerance. The solver must stay well inside it, since cleaning a plan adds noise.
_SHORT = 0.1
_ROUGHLY_SHORT = 100.0


@dataclass(frozen=True, kw_only=True)
class Incumbent:
    """A plan, in the programme's terms: yearly money, lower is better."""

    plan: Plan
    value: float
    scale: float
    """What a gap is a share of."""
    falls_short: bool
    problem: Problem
    estimate: LpEstimate


def read_incumbent(
    origin: Problem, model: PlantModel, values: Floats, value: float, estimate: LpEstimate, schedule: Bools
) -> Incumbent:
    problem = model.problem
    if problem.may_fall_short:
        asked_mwh = [part.sets.sums(part.sets.basis_mw).sum() for part in model.requirements]
        scale = problem.shortfall_price * float(max([problem.annual_demand_mwh, *asked_mwh]))
    elif problem.revenue_weight or problem.export_value:  # then the value may be near zero
        capex = float(model.investment.capex.at(values)[0])
        scale = max(abs(value), capex / economics.present_value_of_margin(problem.scenario.finance))
    else:
        scale = abs(value)
    return Incumbent(
        plan=extract_plan(model, values, schedule),
        value=value,
        scale=scale,
        falls_short=falls_short(model, values),
        problem=origin,
        estimate=estimate,
    )


def falls_short(model: PlantModel, values: Floats, rough: bool = False) -> bool:
    """`rough` values come from a solve that was stopped early."""
    for part in model.requirements:
        sets = part.sets
        if sets.requirement.penalty_per_mwh is not None:
            continue
        if sets.requirement.measure is Measure.USED_POWER:
            sets = replace(
                sets, basis_mw=model.series("available_mw", values) + 1e-3 * model.problem.scale_mw
            )
        allowed_mwh = sets.tolerance_mwh * (_ROUGHLY_SHORT if rough else _SHORT)
        if sets.requirement.key == COVERAGE_KEY:
            allowed_mwh += model.problem.tolerated_shortfall * sets.sums(sets.basis_mw)
        if np.any(part.short_mwh.at(values) > allowed_mwh):
            return True
    return False


def audit_faults(problem: Problem, plan: Plan) -> list[str]:
    """So that the best plan so far is always a checked one. Typical periods are checked on the year."""
    if problem.timeline.is_sampled:
        return []
    scenario, profiles = problem.scenario, problem.profiles.of_one_stage()
    cases = (audit_case(scenario, profiles, stage) for stage in stage_plans(scenario, plan))
    return [
        fault for case in cases for fault in broken_rules(scenario, case, compute_balances(case), salt={})
    ]
