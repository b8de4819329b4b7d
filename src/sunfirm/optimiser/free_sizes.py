"""A size that costs nothing is not settled by the optimum, so it is cut to what the plan uses."""

from dataclasses import replace

from sunfirm.components.base.span import Span
from sunfirm.model.pricing import PriceList
from sunfirm.model.problem import Problem
from sunfirm.optimiser.branching import sizes_are_possible
from sunfirm.optimiser.incumbent import Incumbent, audit_faults


def free_sizes(problem: Problem) -> list[str]:
    """Those that are chosen and have no price."""
    land_cost = problem.scenario.land.cost_per_m2
    return [
        name
        for name, (spec, keys) in PriceList.of(problem.scenario).sizes.items()
        if problem.spans[name].least < problem.spans[name].high
        and not (
            spec.cost_of_adding(keys, 1.0)
            or spec.fixed_om_per_unit(keys)
            or spec.land_m2_per_unit(keys) * land_cost
        )
    ]


def without_unused_free_sizes(problem: Problem, best: Incumbent) -> Incumbent:
    """A cut is kept only if the plan still passes its audit and keeps the limits among the sizes."""
    if problem.timeline.is_sampled:
        return best  # the whole year may use more than its typical periods
    for name in free_sizes(problem):
        span, sizes = problem.spans[name], best.plan.sizes
        size = problem.sizes[name]
        used = max(
            (float(best.plan[column].max()) for column in size.unit.columns_limited_by(size.spec)),
            default=None,
        )
        if used is None or (needed := span.neighbours(used, 0.0)[1]) >= sizes[name]:
            continue
        plan = replace(best.plan, sizes=sizes | {name: needed})
        fixed = {each: Span.at(plan.sizes[each]) for each in problem.spans}
        if sizes_are_possible(problem.narrowed(**fixed)) and not audit_faults(problem, plan):
            best = replace(best, plan=plan)
    return best
