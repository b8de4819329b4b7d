"""The sizes: their capital and fixed costs, and the rows that involve nothing else."""

from dataclasses import dataclass

from sunfirm.components.base.builder import Builder
from sunfirm.components.base.kind import HEAT_RATING
from sunfirm.components.base.span import Span
from sunfirm.components.catalogue import UnitSize, ratio_limits
from sunfirm.components.power_block.size_rows import Candidate, add_candidates
from sunfirm.components.power_block.spec import BLOCK_SIZE
from sunfirm.model import economics
from sunfirm.model.pricing import PriceList, annual_cost_of_capital
from sunfirm.model.problem import Problem
from sunfirm.model.size_limits import design_limits
from sunfirm.solvers.expression import ZERO, Expression


@dataclass(frozen=True)
class Investment:
    candidates: tuple[Candidate, ...]
    block_built: Expression
    capex: Expression


def add_investment(builder: Builder, problem: Problem) -> Investment:
    """capex = markups * (sum(price * size) + land price * land), and fixed O&M = sum(rate * size)."""
    scenario, sizes, prices = problem.scenario, builder.sizes, PriceList.of(problem.scenario)
    candidates = add_candidates(builder, scenario.power_block) if scenario.power_block else ()
    sizes[BLOCK_SIZE.name] = sum((candidate.size_mw for candidate in candidates), ZERO)
    sizes[HEAT_RATING] = sum((each.heat_rating(each.size_mw, each.built) for each in candidates), ZERO)
    sizes[HEAT_RATING] += problem.profiles.peak_heat_demand_mw
    direct_cost, fixed_om, land_m2 = sum((candidate.capex for candidate in candidates), ZERO), ZERO, ZERO
    for name, (spec, keys) in prices.sizes.items():
        if spec is not BLOCK_SIZE:
            sizes[name] = _add_size(builder, problem.sizes[name], problem.spans[name])
            direct_cost += (sizes[name] - spec.existing(keys)) * spec.cost_of_adding(keys, 1.0)
        fixed_om += sizes[name] * spec.fixed_om_per_unit(keys)
        land_m2 += sizes[name] * spec.land_m2_per_unit(keys)
    direct_cost += (land_m2 - prices.owned_land_m2) * scenario.land.cost_per_m2
    capex = direct_cost * economics.capex_factor(scenario.finance)
    builder.pay_yearly(direct_cost * annual_cost_of_capital(scenario) + fixed_om)

    values = design_limits(scenario)
    for key, used in (("goal.budget", capex), ("land.limit_m2", land_m2)):
        if key in problem.limits:
            builder.require(key, used <= values[key])
    for limit in ratio_limits(scenario):
        if limit.key in problem.limits:
            size = sizes[limit.ratio.size] * limit.ratio.factor(problem.profiles)
            allowed = limit.value * sizes[limit.ratio.base]
            builder.require(limit.key, size >= allowed if limit.is_minimum else size <= allowed)
    return Investment(candidates, sum((candidate.built for candidate in candidates), ZERO), capex)


def _add_size(builder: Builder, of_unit: UnitSize, span: Span) -> Expression:
    name, existing = of_unit.key if of_unit.unit.is_named else of_unit.spec.name, of_unit.setting.existing
    size = builder.size(name, span.least, span.high, of_unit.spec)
    if builder.exact and span.optional:
        built = builder.choice(f"{name}_built")
        builder.require(f"{name}_min", size >= span.low * built)
        builder.require(f"{name}_max", size <= span.high * built)
    if builder.exact and span.unit and span.least < span.high:
        units = builder.choice(f"{name}_units", round((span.high - existing) / span.unit))
        builder.require(f"{name}_whole", size.equals(existing + span.unit * units))
    return size
