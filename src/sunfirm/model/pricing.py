"""What a plant and its plan cost and earn. The programme, the result and the searches all price by it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sunfirm.components.base.kind import SizeSpec
from sunfirm.components.base.timeline import Timeline
from sunfirm.components.catalogue import flows_on, sizes_of, units_of
from sunfirm.components.power_block.spec import POWER_BLOCK
from sunfirm.components.power_block.starts import start_costs_per_mw
from sunfirm.core.arrays import Floats
from sunfirm.core.keys import Section
from sunfirm.core.plan import Plan, PlantSizes
from sunfirm.core.profiles import Profiles
from sunfirm.model import economics
from sunfirm.model.connection import Connection
from sunfirm.model.goal import Verdict, judge, step_sets_of
from sunfirm.scenario.demands import DEMAND_KINDS
from sunfirm.scenario.editing import at_tariff
from sunfirm.scenario.schema import Scenario

_MOST_SECANTS = 20


def annual_cost_of_capital(scenario: Scenario) -> float:
    """Per unit of direct cost: markups * capital recovery factor."""
    return economics.capex_factor(scenario.finance) * economics.capital_recovery_factor(scenario.finance)


@dataclass(frozen=True)
class PriceList:
    """The prices of the sizes that a scenario has."""

    scenario: Scenario
    sizes: Mapping[str, tuple[SizeSpec, Section]]
    """By the size's name: its declaration, and its unit's keys."""

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        return cls(scenario, {name: (size.spec, size.unit.keys) for name, size in sizes_of(scenario).items()})

    def direct_cost(self, name: str, size: float) -> float:
        spec, keys = self.sizes[name]
        return spec.direct_cost(keys, size)

    def land_m2(self, sizes: PlantSizes) -> float:
        """Pilotti et al. eq. 35."""
        return float(
            sum(sizes[name] * spec.land_m2_per_unit(keys) for name, (spec, keys) in self.sizes.items())
        )

    @property
    def owned_land_m2(self) -> float:
        """Under what already stands."""
        return float(
            sum(spec.existing(keys) * spec.land_m2_per_unit(keys) for spec, keys in self.sizes.values())
        )

    def land_cost(self, sizes: PlantSizes) -> float:
        return max(self.land_m2(sizes) - self.owned_land_m2, 0.0) * self.scenario.land.cost_per_m2

    def capex(self, sizes: PlantSizes) -> float:
        """Markups * (direct costs + land)."""
        direct = sum(self.direct_cost(name, sizes[name]) for name in self.sizes)
        return (direct + self.land_cost(sizes)) * economics.capex_factor(self.scenario.finance)


@dataclass
class CostLine:
    """One row of costs.csv. The O&M is for a year."""

    capex: float = 0.0
    fixed_om: float = 0.0
    variable_om: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Accounts:
    """A plan's yearly money. The names are those of the result."""

    lines: Mapping[str, CostLine]
    capex: float
    annual_om: float
    annual_cost: float
    annual_revenue: float | None
    annual_export_mwh: float
    lcoe_per_mwh: float | None
    npv: float | None
    own_annual_cost: float
    """Without backups, unserved demand and penalties."""
    tariff_per_mwh: float | None
    """For `min_tariff`: the demand's price at which the NPV is zero. The revenue is at that price."""


def items_outside_the_plant(scenario: Scenario) -> set[str]:
    """The cost lines that are no part of the plant's LCOE."""
    backups = [unit for unit, _, _ in flows_on(scenario, *(kind.bus for kind in DEMAND_KINDS))]
    running = {cost.item for unit in backups for cost in unit.running_costs if cost.item}
    return {"unserved", "unserved_heat", "penalties", *running, *(unit.name for unit in backups)}


def price_plan(
    prices: PriceList, profiles: Profiles, timeline: Timeline, plan: Plan, verdicts: Sequence[Verdict]
) -> Accounts:
    """annual cost = capital recovery factor * capex + O&M, and LCOE = the plant's own cost / its export."""
    scenario, finance, hours = prices.scenario, prices.scenario.finance, timeline.hours_a_year
    lines = _cost_lines(prices, profiles, replace(timeline, start=plan.start), plan)
    if penalties := [verdict.annual_penalty for verdict in verdicts if verdict.annual_penalty is not None]:
        lines["penalties"] = CostLine(variable_om=sum(penalties))

    def totals(chosen: Iterable[CostLine]) -> tuple[float, float]:
        table = np.array([(line.capex, line.fixed_om + line.variable_om) for line in chosen])
        return float(table[:, 0].sum()), float(table[:, 1].sum())

    tariff = None
    if scenario.goal.objective == "min_tariff":
        cost = economics.annual_cost(finance, *totals(lines.values()))
        if (tariff := _break_even_tariff(scenario, profiles, hours, plan, cost)) is not None:
            scenario = at_tariff(scenario, tariff)
    revenue, lines["purchases"].variable_om = _trade(scenario, profiles, hours, plan)
    has_price = scenario.market.price is not None or scenario.market.demand_price is not None
    (capex, om), outside = totals(lines.values()), items_outside_the_plant(scenario)
    own_cost = economics.annual_cost(finance, *totals(lines[item] for item in lines if item not in outside))
    export_mwh = float(plan["export_mw"] @ hours)
    return Accounts(
        lines=lines,
        capex=capex,
        annual_om=om,
        annual_cost=economics.annual_cost(finance, capex, om),
        annual_revenue=revenue if has_price else None,
        annual_export_mwh=export_mwh,
        lcoe_per_mwh=economics.lcoe_per_mwh(
            finance, own_cost, export_mwh + _slower_decline_mwh(scenario, plan, hours)
        ),
        npv=economics.net_present_value(finance, capex, om, revenue) if has_price else None,
        own_annual_cost=own_cost,
        tariff_per_mwh=tariff,
    )


def _slower_decline_mwh(scenario: Scenario, plan: Plan, hours: Floats) -> float:
    """What the power block's own rate of degradation adds to the export, in MWh that decline as the rest.

    Levelised export = E_block * L(its rate) + E_rest * L(the rate of finance), after Zhai et al. eq. 12.
    A step's export counts as the power block's up to its output.
    """
    block, finance = scenario.power_block, scenario.finance
    if block is None or block.degradation_per_year is None:
        return 0.0
    at_own_rate = finance.model_copy(update={"degradation_per_year": block.degradation_per_year})
    ratio = economics.levelised_output_factor(at_own_rate) / economics.levelised_output_factor(finance)
    return (ratio - 1) * float(np.clip(plan["block_mw"], 0, plan["export_mw"]) @ hours)


def assess(
    scenario: Scenario, profiles: Profiles, timeline: Timeline, plan: Plan
) -> tuple[Accounts, list[Verdict]]:
    """A plan's money and its verdicts."""
    verdicts = judge(step_sets_of(scenario, profiles, timeline), plan)
    return price_plan(PriceList.of(scenario), profiles, timeline, plan, verdicts), verdicts


def _trade(scenario: Scenario, profiles: Profiles, hours: Floats, plan: Plan) -> tuple[float, float]:
    """A year's revenue, and its purchases."""
    connection, sold_mw = Connection.of(scenario, profiles), plan["export_mw"] - plan["delivered_mw"]
    earned = plan["delivered_mw"] * connection.delivery_price + sold_mw * connection.sale_price
    return float(earned @ hours), float((plan["import_mw"] * connection.import_price) @ hours)


def _break_even_tariff(
    scenario: Scenario, profiles: Profiles, hours: Floats, plan: Plan, cost_before_purchases: float
) -> float | None:
    """The price at which levelised revenue = annual cost; None if the plant delivers nothing on balance.

    Purchases never cost less than the tariff, so the profit is piecewise linear in it: hence secants.
    """
    levelised = economics.levelised_output_factor(scenario.finance)

    def profit(tariff: float) -> float:
        revenue, purchases = _trade(at_tariff(scenario, tariff), profiles, hours, plan)
        return levelised * revenue - purchases - cost_before_purchases

    if (slope := levelised * float(plan["delivered_mw"] @ hours)) <= 0:
        return None
    tariff, value = 0.0, profit(0.0)
    for _ in range(_MOST_SECANTS):
        step = -value / slope
        if abs(step) <= 1e-12 * abs(tariff):
            break
        tariff, before, value = tariff + step, value, profit(tariff + step)
        if (slope := (value - before) / step) <= 0:
            return None
    return tariff


def _cost_lines(prices: PriceList, profiles: Profiles, timeline: Timeline, plan: Plan) -> dict[str, CostLine]:
    scenario, hours = prices.scenario, timeline.hours_a_year
    markups = economics.capex_factor(scenario.finance)
    lines: dict[str, CostLine] = defaultdict(CostLine)
    for unit in units_of(scenario):
        line, keys = lines[unit.name], unit.keys
        for spec in unit.sizes:
            size = plan.sizes[spec.name]
            line.capex += markups * spec.direct_cost(keys, size)
            line.fixed_om += size * spec.fixed_om_per_unit(keys)
        for cost in unit.running_costs:
            paid = (plan[cost.column] * cost.per_mwh(keys, profiles)) @ hours
            lines[cost.item or unit.name].variable_om += float(paid)
        if unit.kind is POWER_BLOCK:
            starts, cost_per_mw = start_costs_per_mw(keys, timeline, plan.block_on)
            per_mw = float(cost_per_mw[starts] @ hours[starts]) / timeline.step_hours
            lines["starts"].variable_om = per_mw * plan.sizes.block_mw
    lines["land"].capex = markups * prices.land_cost(plan.sizes)
    lines["purchases"] = CostLine()  # their price may follow the tariff, which follows the other costs
    for kind in DEMAND_KINDS:
        if (demand := kind.keys_in(scenario)) and demand.unserved_per_mwh is not None:
            lines[kind.unserved.removesuffix("_mw")].variable_om = demand.unserved_per_mwh * float(
                plan[kind.unserved] @ hours
            )
    return dict(lines)
