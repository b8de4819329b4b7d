"""From a relaxed solution to a plan: fix what is discrete, then solve for everything else."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from sunfirm.arrays import Bools, Floats
from sunfirm.optimise.branching import NOT_BUILT, gaps_around, sizes_are_possible, straight_piece
from sunfirm.optimise.step_choices import Guide
from sunfirm.plant.extraction import extract_plan
from sunfirm.plant.model import PlantModel
from sunfirm.plant.plan import Plan, Sizes
from sunfirm.plant.problem import Problem
from sunfirm.plant.size_limits import Span
from sunfirm.results.audit import audit_operation
from sunfirm.results.balances import work_out
from sunfirm.solve.expression import Expression

_UNUSED = 1e-3  # of a size's usual magnitude
_SHORT = 2e-7
_ROUGHLY_SHORT = 1e-4
_LEAST_SHARE_OF_MEAN_VALUE = 0.5


@dataclass(frozen=True, kw_only=True)
class Incumbent:
    """A plan, in the programme's terms: yearly money, lower is better."""

    plan: Plan
    value: float
    scale: float
    """What a gap is a share of."""
    falls_short: bool
    problem: Problem
    guide: Guide


def read_guide(model: PlantModel, values: Floats, duals: Floats | None) -> Guide:
    steps = len(model.problem.timeline)

    def series(expression: Expression) -> Floats:
        return expression.repeated(steps).at(values)

    return Guide(
        sizes=Sizes(**model.sizes(values)),
        delivery_value=np.zeros(steps) if duals is None else model.delivery_value(duals),
        battery_net_mw=series(model.battery.discharge_mw - model.battery.charge_mw),
        storage_mwh=series(model.heat.level_mwh),
        on=series(model.block.running.on),
    )


def falls_short(model: PlantModel, values: Floats, rough: bool = False) -> bool:
    """`rough` values come from a solve that was stopped early."""
    below_floor = model.grid.below_floor_mw.at(values).max() / model.problem.scale_mw
    return bool(
        max(model.grid.shortfall.at(values)[0] - model.problem.tolerated_shortfall, below_floor / 10)
        > (_ROUGHLY_SHORT if rough else _SHORT)
    )


def settled(problem: Problem, sizes: Sizes, drop_unused: bool) -> Problem | None:
    """The problem with nothing discrete left among its sizes, as near to these as its limits allow."""
    spans = {}
    for name, span in problem.spans.items():
        unused = getattr(sizes, name) < _UNUSED * problem.typical_size(name) and span.least == 0
        if name == "block_mw":
            spans[name] = straight_piece(problem, sizes.block_mw)
        elif unused and drop_unused:
            spans[name] = NOT_BUILT
    gaps = gaps_around(problem, sizes)
    nearest_first = [
        sorted(set(ends), key=lambda end: abs(end - getattr(sizes, name))) for name, ends in gaps.items()
    ]
    for ends in product(*nearest_first):
        for name, end in zip(gaps, ends, strict=True):
            span = problem.spans[name]
            spans[name] = Span(end, end) if span.unit or end == 0 else replace(span, optional=False)
        if sizes_are_possible(narrowed := problem.narrowed(**spans)):
            return narrowed
    return settled(problem, sizes, drop_unused=False) if drop_unused else None


def passes_audit(problem: Problem, plan: Plan) -> bool:
    """So that the best plan so far is always a checked one. Typical periods are checked on the year."""
    scenario, profiles = problem.scenario, problem.profiles
    if problem.timeline.period_steps < len(problem.timeline):
        return True
    return not audit_operation(scenario, profiles, plan, work_out(scenario, profiles, plan), salt={})


def alike(problem: Problem, one: Sizes, other: Sizes) -> bool:
    """Whether polishing from the one would give much the same plan as from the other."""
    if not problem.commits:  # then a polish is exact, and each rounding is worth a try
        return False
    pairs = {name: (getattr(one, name), getattr(other, name)) for name in problem.spans}
    return all(
        abs(a - b) <= 0.08 * max(a, b) + 0.02 * problem.typical_size(name) for name, (a, b) in pairs.items()
    )


def propose_schedule(problem: Problem, guide: Guide, effort: int) -> Bools:
    if not problem.commits:
        return np.ones(len(problem.timeline), bool)
    from sunfirm.optimise.commitment import commit  # numba takes half a second to import

    # With a goal for every year, a good year's dual is just the cost of running, which leaves the block idle.
    least_value = _LEAST_SHARE_OF_MEAN_VALUE * guide.delivery_value.mean()
    guide = replace(guide, delivery_value=np.maximum(guide.delivery_value, least_value))
    return commit(problem, guide, level_count=80 * effort + 1)


def without_missing_heat(model: PlantModel, values: Floats, schedule: Bools) -> Bools | None:
    """The schedule less the steps that it has no heat for; None if there are none."""
    missing = model.heat.missing_mw.repeated(len(schedule)).at(values) > 1e-6 * model.problem.scale_mw
    if not (missing.any() and model.problem.commits):
        return None
    from sunfirm.optimise.commitment import respecting_minimum_times

    return respecting_minimum_times(model.problem, schedule & ~missing)


def read_incumbent(
    origin: Problem, model: PlantModel, values: Floats, value: float, guide: Guide, schedule: Bools
) -> Incumbent:
    problem = model.problem
    if problem.may_fall_short:
        floor_mwh = problem.scenario.market.export_floor_mw * problem.timeline.hours_a_year.sum()
        scale = problem.shortfall_price * max(problem.annual_demand_mwh, floor_mwh)
    else:
        scale = max(
            abs(value),
            float(model.investment.capex.at(values)[0])
            / abs(problem.in_users_terms(1.0))
            * bool(problem.revenue_weight),
        )
    return Incumbent(
        plan=extract_plan(model, values, schedule),
        value=value,
        scale=scale,
        falls_short=falls_short(model, values),
        problem=origin,
        guide=guide,
    )
