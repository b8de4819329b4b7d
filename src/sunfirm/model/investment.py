"""The sizes: their capital and fixed costs, and the rows that involve nothing else."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sunfirm.components.base.builder import Builder
from sunfirm.components.base.kind import HEAT_RATING
from sunfirm.components.base.span import Span
from sunfirm.components.catalogue import ratio_limits
from sunfirm.components.power_block.size_rows import Candidate, add_candidates
from sunfirm.components.power_block.spec import BLOCK_SIZE
from sunfirm.model import economics
from sunfirm.model.life import Purchase, purchases_of, stage_ends, stage_weights
from sunfirm.model.pricing import PriceList, annual_cost_of_capital
from sunfirm.model.problem import Problem
from sunfirm.model.size_limits import design_limits
from sunfirm.scenario.schema import Scenario
from sunfirm.solvers.expression import ZERO, Expression

_LAND_M2_PER_MW = 2000.0  # the solver's unit


@dataclass(frozen=True)
class Investment:
    candidates: tuple[Candidate, ...]
    block_built: Expression
    capex: Expression
    """Of year 0."""
    bought: Mapping[str, Expression]
    """By the name of each purchase."""


def add_investment(builder: Builder, problem: Problem) -> Investment:
    """capex = markups * (sum(price * size) + land price * land), and fixed O&M = sum(rate * size).

    `builder.sizes` gets the sizes as they work in each step. The limits bind the nameplates of each stage.
    """
    scenario, prices = problem.scenario, PriceList.of(problem.scenario)
    candidates = add_candidates(builder, scenario.power_block) if scenario.power_block else ()
    block_mw = sum((candidate.size_mw for candidate in candidates), ZERO)
    bought, standing = {BLOCK_SIZE.name: block_mw}, {BLOCK_SIZE.name: block_mw}
    standing[HEAT_RATING] = sum((each.heat_rating(each.size_mw, each.built) for each in candidates), ZERO)
    standing[HEAT_RATING] += problem.profiles.peak_heat_demand_mw
    builder.sizes.update(standing)
    direct_cost, fixed_om, land_m2 = sum((candidate.capex for candidate in candidates), ZERO), ZERO, ZERO
    for name, (spec, keys) in prices.sizes.items():
        if spec is not BLOCK_SIZE:
            purchases = purchases_of(scenario, problem.sizes[name])
            bought |= {
                each.name: _add_purchase(builder, scenario, each, problem.spans[each.name])
                for each in purchases
            }
            standing[name], builder.sizes[name] = _in_stages(builder, problem, purchases, bought)
            direct_cost += (bought[name] - spec.existing(keys)) * spec.cost_of_adding(keys, 1.0)
        fixed_om += standing[name] * spec.fixed_om_per_unit(keys)
        land_m2 += standing[name] * spec.land_m2_per_unit(keys)
    bought_m2 = _largest_of_stages(builder, problem, land_m2) if scenario.land.cost_per_m2 else ZERO
    land_cost, finance = (bought_m2 - prices.owned_land_m2) * scenario.land.cost_per_m2, scenario.finance
    direct_cost += land_cost
    builder.pay_yearly(
        land_cost * (economics.capex_factor(finance) * economics.extra_charge_on_land(finance))
        - economics.yearly_worth_of_grant(finance)
    )
    capex = direct_cost * economics.capex_factor(scenario.finance)
    fixed_om = (fixed_om * np.array(stage_weights(scenario))).total()
    builder.pay_yearly(direct_cost * annual_cost_of_capital(scenario) + fixed_om)

    values = design_limits(scenario)
    for key, used in (("goal.budget", capex), ("land.limit_m2", land_m2)):
        if key in problem.limits:
            builder.require(key, used <= values[key])
    for limit in ratio_limits(scenario):
        if limit.key in problem.limits:
            size = standing[limit.ratio.size] * limit.ratio.factor(problem.profiles)
            allowed = limit.value * standing.get(limit.ratio.base, ZERO)
            builder.require(limit.key, size >= allowed if limit.is_minimum else size <= allowed)
    return Investment(candidates, sum((candidate.built for candidate in candidates), ZERO), capex, bought)


def _in_stages(
    builder: Builder, problem: Problem, purchases: list[Purchase], bought: Mapping[str, Expression]
) -> tuple[Expression, Expression]:
    """A size's nameplate in each stage, and what it gives in each step."""
    first, ends = purchases[0], stage_ends(problem.scenario)
    if problem.scenario.life is None:
        return bought[first.name], bought[first.name]
    stands = [np.array([each.stands(end) for end in ends], float) for each in purchases]
    shares = [np.array([each.working_share(end, end) for end in ends]) for each in purchases]
    standing, working = (
        sum((bought[each.name] * factor for each, factor in zip(purchases, factors, strict=True)), ZERO)
        for factors in (stands, shares)
    )
    if len(purchases) > 1:  # a variable for each stage keeps one size in each step's rows
        label, most = _label(first), problem.most_standing[first.name]
        builder.require(f"{label}_standing", standing <= most)
        least, highest = -builder.programme.largest(-working), builder.programme.largest(working)
        unit = builder.size_unit(first.size.spec)
        whole = builder.programme.variables(
            f"{label}_working", len(ends), np.minimum(least, most), np.minimum(highest, most), unit
        )
        builder.require(f"{label}_ageing", whole.equals(working))
        working = whole
    return standing, working[problem.timeline.stage_of_step]


def _largest_of_stages(builder: Builder, problem: Problem, land_m2: Expression) -> Expression:
    if len(land_m2) == 1:
        return land_m2
    most_m2 = float(builder.programme.largest(land_m2).max())
    largest_m2 = builder.programme.variables("land", 1, 0.0, most_m2, _LAND_M2_PER_MW * problem.scale_mw)
    builder.require("land_of_each_stage", land_m2 <= largest_m2)
    return largest_m2


def _label(purchase: Purchase) -> str:
    size = purchase.size
    return (size.key if size.unit.is_named else size.spec.name) + purchase.name.removeprefix(size.spec.name)


def _add_purchase(builder: Builder, scenario: Scenario, purchase: Purchase, span: Span) -> Expression:
    name, existing = _label(purchase), 0.0 if purchase.year else purchase.size.setting.existing
    size = builder.size(name, span.least, span.high, purchase.size.spec)
    if purchase.year:
        builder.pay_yearly(
            size * (purchase.direct_cost_per_unit * annual_cost_of_capital(scenario, purchase.year))
        )
        if not purchase.direct_cost_per_unit:  # or the solver would buy any amount
            builder.discourage(size / purchase.size.spec.typical_per_mw)
    if builder.exact and span.optional:
        built = builder.choice(f"{name}_built")
        builder.require(f"{name}_min", size >= span.low * built)
        builder.require(f"{name}_max", size <= span.high * built)
    if builder.exact and span.unit and span.least < span.high:
        units = builder.choice(f"{name}_units", round((span.high - existing) / span.unit))
        builder.require(f"{name}_whole", size.equals(existing + span.unit * units))
    return size
