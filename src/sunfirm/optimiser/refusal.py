"""Says why a goal is infeasible, in the scenario's own keys."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import reduce

from sunfirm.components.catalogue import sizes_of
from sunfirm.core.errors import InfeasibleError, NoPlanError
from sunfirm.core.plan import missed_terms
from sunfirm.model.connection import Connection
from sunfirm.model.goal import COVERAGE_KEY, Measure, Requirement
from sunfirm.model.life import purchases_of, stage_ends
from sunfirm.model.problem import Problem
from sunfirm.model.size_limits import automatic_limits_reached, design_limits
from sunfirm.optimiser.branching import sizes_are_possible
from sunfirm.optimiser.incumbent import Incumbent
from sunfirm.optimiser.search import proof_of_shortfall
from sunfirm.results.binding_limits import reached_limits
from sunfirm.results.make_result import make_result
from sunfirm.scenario.demands import ELECTRIC_DEMAND
from sunfirm.scenario.editing import with_keys
from sunfirm.scenario.schema import Scenario

BoundsOf = Callable[..., list[float]]
"""The bounds of these problems' relaxations, solved side by side; minus infinity once the time is up."""


def conflicting_requirements(reach: Problem, bounds_of: BoundsOf) -> tuple[Requirement, ...]:
    """Leaves out, one by one, each requirement without which the rest are still proven infeasible."""
    kept = reach.requirements
    for requirement in reversed(reach.requirements):
        rest = replace(reach, requirements=tuple(part for part in kept if part is not requirement))
        if rest.requirements and bounds_of(rest)[0] >= proof_of_shortfall(rest):
            kept = rest.requirements
    return kept


def _limits_that_matter(reach: Problem, keys: list[str], bounds_of: BoundsOf) -> list[str]:
    """Of the limits that the nearest plan stands at, those whose loosening lessens the shortfall.

    Where money does not count, a plan may stand at a limit for no reason.
    """
    if not keys:
        return keys
    before, *afters = bounds_of(reach, *(_loosened(reach, key) for key in keys))
    if before < 10 * reach.noise:
        return keys  # the relaxation does not fall short, so it cannot tell
    lessened = before - max(1e-4 * before, reach.noise)

    def helps(loosened_keys: Iterable[str]) -> bool:
        return bounds_of(reduce(_loosened, loosened_keys, reach))[0] < lessened

    if alone := [key for key, after in zip(keys, afters, strict=True) if after < lessened]:
        return alone
    if len(keys) == 1 or not helps(keys):
        return []
    for key in list(keys):  # they help only together
        if helps(other for other in keys if other != key):
            keys = [other for other in keys if other != key]
    return keys


def _loosened(problem: Problem, key: str) -> Problem:
    if key in problem.limits:
        return replace(problem, limits=problem.limits - {key})
    for name, span in problem.spans.items():
        if key == f"{problem.sizes[name].key}.max":
            high = 2 * span.high + problem.typical_size(name)
            wider = replace(problem, most_standing={**problem.most_standing, name: high})
            purchases = [each.name for each in purchases_of(problem.scenario, problem.sizes[name])]
            return wider.narrowed(**{each: replace(problem.spans[each], high=high) for each in purchases})
        if key == f"{problem.sizes[name].key}.min":
            return problem.narrowed(**{name: replace(span, low=0.0)})
    section, name = key.split(".")
    return replace(problem, scenario=with_keys(problem.scenario, section, **{name: None}))


def explain_size_conflict(problem: Problem) -> str:
    in_force = {key: f"{key} ({value:,.10g})" for key, value in design_limits(problem.scenario).items()}
    culprits = [
        text
        for key, text in in_force.items()
        if sizes_are_possible(replace(problem, limits=problem.limits - {key}))
    ]
    named = " and ".join(culprits or in_force.values())
    for name, span in problem.spans.items():
        if span.unit and sizes_are_possible(problem.narrowed(**{name: replace(span, unit=None)})):
            key = f"{problem.sizes[name].unit.section}.{problem.sizes[name].spec.whole_unit_key}"
            return f"no whole number of {key} ({span.unit:,.10g}) can keep to {named}"
    return f"no plant of the sizes that the scenario allows can keep to {named}"


def refuse_floor_above_demand(problem: Problem) -> None:
    connection = Connection.of(problem.scenario, problem.profiles)
    above = connection.export_floor_mw > connection.export_limit_mw
    if above.any() and not problem.may_fall_short:
        step = int(above.argmax())
        raise InfeasibleError(
            "market.export_floor_mw cannot be met: without market.price, exports are capped at the demand. "
            f"That is {connection.export_limit_mw[step]:g} MW at {problem.profiles.time[step]:%d %b %H:%M}, "
            f"below the floor of {connection.export_floor_mw[step]:g} MW"
        )


def shortfall_error(
    problem: Problem, best: Incumbent, bound: float, conflict: Sequence[Requirement], bounds_of: BoundsOf
) -> NoPlanError:
    """`best` and `bound` are those of the search that minimises the shortfall alone."""
    scenario, proven = problem.scenario, bound >= proof_of_shortfall(problem)
    on_every_step = not problem.timeline.is_sampled
    keys = [requirement.key for requirement in conflict]
    named = " and ".join(_in_words(problem, requirement) for requirement in conflict)
    together = " together" if len(conflict) > 1 else ""
    lines = [
        f"{named} cannot be met{together}"
        if proven
        else f"no plan was found that meets {named}, though none is ruled out"
    ]
    automatic = automatic_limits_reached(scenario, problem.spans, best.plan.sizes)
    limits = list(automatic)
    if not on_every_step:
        lines[0] += " on these periods"
    else:
        plain = with_keys(scenario, "goal", objective="min_cost")
        result = make_result(plain, problem.profiles, best.plan, "full-year")
        limits = reached_limits(replace(result, scenario=scenario), problem.profiles.of_one_stage()) + limits
        if [requirement.key for requirement in problem.requirements] == [COVERAGE_KEY]:
            lines[0] += f": {_best_coverage(problem, best, bound, proven)}"
        else:
            missed = missed_terms(term for term in result.terms if term.key in keys)
            lines += [f"in the nearest plan, {text}" for text in missed]
    given = [size.key for size in problem.sizes.values() if size.setting.given is not None]
    if scenario.grid_supply and scenario.grid_supply.limit_mw is not None and ELECTRIC_DEMAND.key in keys:
        limits.append("grid_supply.limit_mw")
    limits = _limits_that_matter(replace(problem, requirements=tuple(conflict)), limits, bounds_of)
    if limits:
        lines.append(f"limits that bind: {', '.join(automatic.get(key, key) for key in limits)}")
    if given:
        lines.append(f"sizes that are given, and so cannot grow: {', '.join(given)}")
    lines += (worn_out := list(_worn_out_units(scenario)))
    if not (limits or given or worn_out):
        lines.append("no size limit binds: these components cannot deliver more at the times of the demand")
    return (InfeasibleError if proven and on_every_step else NoPlanError)("\n  ".join(lines))


def _worn_out_units(scenario: Scenario) -> Iterator[str]:
    """Those of which no purchase stands in some stage of the life."""
    for section, size in {size.unit.section: size for size in sizes_of(scenario).values()}.items():
        purchases = purchases_of(scenario, size)
        if gone := [end for end in stage_ends(scenario) if not any(each.stands(end) for each in purchases)]:
            years = purchases[0].lifetime_years
            remedy = "" if size.unit.keys.can_add else f"set {section}.can_add: true, and "
            yield (
                f"{section}.lifetime_years is {years}, so none of it is left in the stage that ends in year "
                f"{gone[0]}; to replace it, {remedy}give life.stage_ends at most {years} years apart"
            )


def _in_words(problem: Problem, requirement: Requirement) -> str:
    key, goal = requirement.key, problem.scenario.goal
    if requirement.measure in (Measure.SERVED_DEMAND, Measure.SERVED_HEAT):
        return f"all of {key} (it has no unserved_per_mwh)"
    if requirement.measure is Measure.NET_EXPORT:
        floor = problem.scenario.market.export_floor_mw
        return f"{key} of {floor:g}" if isinstance(floor, float) else key
    share = {COVERAGE_KEY: goal.coverage, "goal.max_curtailment": goal.max_curtailment}.get(
        key, requirement.share
    )
    return f"{key} of {share:.1%}"


def _best_coverage(problem: Problem, best: Incumbent, bound: float, proven: bool) -> str:
    price_of_all = problem.shortfall_price * problem.annual_demand_mwh
    reached = _rounded_down(1 - best.value / price_of_all)
    if not proven:
        return f"the best coverage found is {reached}"
    ceiling = math.ceil((1 - bound / price_of_all) * 1e4 - 1e-3) / 1e4 if math.isfinite(bound) else 0.0
    return f"the best reachable coverage is {reached} (proven: none is above {ceiling:.2%})"


def _rounded_down(share: float) -> str:
    return f"{max(math.floor(share * 1e4 + 1e-3), 0) / 1e4:.2%}"
