"""A plan's money year by year, and its accounts where the equity's NPV is not linear."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from sunfirm.components.base.timeline import Timeline
from sunfirm.components.catalogue import sizes_of
from sunfirm.core.arrays import Floats
from sunfirm.core.plan import Plan, PlantSizes
from sunfirm.core.profiles import Profiles
from sunfirm.model import economics
from sunfirm.model.financing import Project, finance_project
from sunfirm.model.goal import Verdict
from sunfirm.model.life import later_purchases, stage_ends, stage_plans, standing_sizes
from sunfirm.model.pricing import Accounts, CostLine, PriceList, break_even_tariff, price_and_judge
from sunfirm.scenario.editing import at_tariff
from sunfirm.scenario.schema import Scenario, without_life

LIMITS_ITEM = "financing_limits"
"""The row of costs.csv for what a loan's `max_share` and carried losses take from the equity."""

RUNNING_MONEY = ("revenue", "om", "fuel", "tariff_penalties")

_NOISE = 1e-9


def project_of(scenario: Scenario, profiles: Profiles, plan: Plan) -> Project:
    """For `min_tariff`, give the scenario at its tariff. A stage's last year stands for all its years."""
    finance, one_stage = scenario.finance, profiles.of_one_stage()
    years = np.arange(finance.lifetime_years + 1)
    series = {name: np.zeros(len(years)) for name in RUNNING_MONEY}
    for (after, end), stage in zip(
        pairwise((0, *stage_ends(scenario))), stage_plans(scenario, plan), strict=True
    ):
        money = price_and_judge(without_life(scenario), one_stage, Timeline.whole(one_stage), stage)[0].money
        standing = standing_sizes(scenario, plan.sizes, end)
        on_aged_part = sum(
            (standing[name] - stage.sizes[name]) * size.spec.fixed_om_per_unit(size.unit.keys)
            for name, size in sizes_of(scenario).items()
        )
        of_stage = economics.project_years(finance, replace(money, om=money.om + on_aged_part))
        for name, values in series.items():
            values += getattr(of_stage, name) * ((years > after) & (years <= end))
    return project_with(scenario, plan.sizes, series)


def project_with(scenario: Scenario, bought: PlantSizes, running: Mapping[str, Floats]) -> Project:
    """All purchases of the life, beside a series for each name in `RUNNING_MONEY`."""
    prices, markups = PriceList.of(scenario), economics.capex_factor(scenario.finance)
    purchases = np.zeros(scenario.finance.lifetime_years + 1)
    for later in later_purchases(scenario):
        purchases[later.year] += markups * later.direct_cost_per_unit * bought[later.name]
    land = markups * prices.land_cost(bought)
    return Project(capital=prices.capex(bought), land=land, later_purchases=purchases, **running)


def is_linear(scenario: Scenario) -> bool:
    loan, tax = scenario.finance.loan, scenario.finance.tax
    return not ((loan and loan.max_share is not None) or (tax and tax.carry_losses))


def reported_accounts(scenario: Scenario, profiles: Profiles, plan: Plan) -> tuple[Accounts, list[Verdict]]:
    """With the true NPV and tariff, where the programme's weights overstate the equity's gain."""
    finance, timeline = scenario.finance, Timeline.whole(profiles)
    accounts, verdicts = price_and_judge(scenario, profiles, timeline, plan)
    if is_linear(scenario):
        return accounts, verdicts

    def profit(contract: Scenario) -> float:
        flows = finance_project(finance, project_of(contract, profiles, plan)).equity_cash_flow.tolist()
        return sum(
            economics.discounted(flows, economics.deciding_rate(finance))
        ) / economics.present_value_of_margin(finance)

    paid, tariff = scenario, accounts.tariff_per_mwh
    if tariff is not None:
        tariff = break_even_tariff(lambda price: profit(at_tariff(scenario, price)), near=tariff)[0] or tariff
        accounts, verdicts = price_and_judge(paid := at_tariff(scenario, tariff), profiles, timeline, plan)
    lost = economics.yearly_profit(finance, accounts.money) - profit(paid)
    lost *= abs(lost) > _NOISE * abs(accounts.annual_cost)
    money = replace(
        accounts.money, om=accounts.money.om + lost, other_capital=accounts.money.other_capital + lost
    )
    own_cost, lcoe = accounts.own_annual_cost + lost, accounts.lcoe_per_mwh
    return replace(
        accounts,
        lines={**accounts.lines, LIMITS_ITEM: CostLine(other_capital=lost)},
        money=money,
        annual_cost=accounts.annual_cost + lost,
        own_annual_cost=own_cost,
        lcoe_per_mwh=lcoe and lcoe * own_cost / accounts.own_annual_cost,
        npv=None if accounts.npv is None else economics.net_present_value(finance, money),
        tariff_per_mwh=tariff,
    ), verdicts
