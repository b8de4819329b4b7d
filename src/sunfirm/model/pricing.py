"""What a plant and its plan cost and earn. The programme, the result and the searches all price by it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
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
from sunfirm.core.plan import Plan, PlantSizes, levelised
from sunfirm.core.profiles import Profiles
from sunfirm.model import economics
from sunfirm.model.backups import backups_of, dearest_cost_per_mwh
from sunfirm.model.goal import Verdict, judge, penalties_of, step_sets_of
from sunfirm.model.ledger import EnergyPrices, running_cost_per_mwh
from sunfirm.model.life import later_purchases, stage_weights, standing_by_stage
from sunfirm.scenario.demands import DEMAND_KINDS, ELECTRIC_DEMAND, UNSERVED, DemandKind, has_revenue
from sunfirm.scenario.editing import at_tariff
from sunfirm.scenario.schema import Scenario

_MOST_SECANTS = 20


def annual_cost_of_capital(scenario: Scenario, bought_in_year: int = 0) -> float:
    """Per unit of direct cost: markups * capital recovery factor."""
    return economics.capex_factor(scenario.finance) * economics.capital_recovery_factor(
        scenario.finance, bought_in_year
    )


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
        """Pilotti et al. eq. 35. Over a life, the land of its largest stage is bought in year 0."""
        return max(
            float(
                sum(standing[name] * spec.land_m2_per_unit(keys) for name, (spec, keys) in self.sizes.items())
            )
            for standing in standing_by_stage(self.scenario, sizes).values()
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
    other_capital: float = 0.0
    """The yearly charge on later purchases, on land beyond the usual rate, and so on."""


@dataclass(frozen=True, kw_only=True)
class Accounts:
    """A plan's yearly money. The names are those of the result."""

    lines: Mapping[str, CostLine]
    money: economics.YearlyMoney
    capex: float
    annual_om: float
    annual_cost: float
    annual_revenue: float | None
    levelised_revenue: float
    annual_export_mwh: float
    lcoe_per_mwh: float | None
    npv: float | None
    own_annual_cost: float
    """Without backups, unserved demand and penalties."""
    tariff_per_mwh: float | None
    """For `min_tariff`: the demand's price at which the NPV is zero. The revenue is at that price."""
    tariff_mwh: float = 0.0
    """For `min_tariff`: the rise of this plan's yearly profit for each unit of tariff."""


def items_outside_the_plant(scenario: Scenario) -> set[str]:
    """The cost lines that are no part of the plant's LCOE."""
    backups = [unit for unit, _, _ in flows_on(scenario, *(kind.bus for kind in DEMAND_KINDS))]
    running = {cost.item for unit in backups for cost in unit.running_costs if cost.item}
    return {
        "unserved",
        "unserved_heat",
        "penalties",
        "degradation",
        *running,
        *(unit.name for unit in backups),
    }


def price_plan(
    prices: PriceList, profiles: Profiles, timeline: Timeline, plan: Plan, verdicts: Sequence[Verdict]
) -> Accounts:
    """annual cost = capital recovery factor * capex + O&M, and LCOE = the plant's own cost / its export."""
    scenario, finance, hours = prices.scenario, prices.scenario.finance, timeline.hours_a_year
    lines, running = _cost_lines(prices, profiles, replace(timeline, start=plan.start), plan)

    def totals(chosen: Iterable[CostLine]) -> tuple[float, float]:
        table = np.array(
            [(line.capex, line.fixed_om + line.variable_om + line.other_capital) for line in chosen]
        )
        return float(table[:, 0].sum()), float(table[:, 1].sum())

    def settled(contract: Scenario) -> economics.YearlyMoney:
        """Writes the lines that may follow the tariff."""
        trade = _trade(contract, profiles, hours, plan)
        lines["purchases"] = CostLine(variable_om=trade.om)
        if penalties := penalties_of(contract, verdicts):
            lines["penalties"] = CostLine(variable_om=sum(penalty for penalty, _ in penalties))
        (capex, om), make_up = totals(lines.values()), lines.get("degradation", CostLine()).variable_om
        return replace(
            trade,
            capex=capex,
            land=lines["land"].capex,
            om=om,
            other_capital=sum(line.other_capital for line in lines.values()),
            falling_om=running["output"],
            fuel=running["fuel"],
            tariff_penalties=sum(penalty for penalty, is_tied in penalties if is_tied),
            make_up=make_up,
        )

    tariff, tariff_mwh = None, 0.0
    if scenario.goal.objective == "min_tariff":
        tariff, tariff_mwh = break_even_tariff(
            lambda price: economics.yearly_profit(finance, settled(at_tariff(prices.scenario, price)))
        )
        scenario = scenario if tariff is None else at_tariff(scenario, tariff)
    money, outside = settled(scenario), items_outside_the_plant(scenario)
    own_cost = economics.annual_cost(finance, *totals(lines[item] for item in lines if item not in outside))
    export_mwh = float(plan["export_mw"] @ hours)
    return Accounts(
        lines=lines,
        money=money,
        capex=money.capex,
        annual_om=money.om - money.other_capital,
        annual_cost=economics.annual_cost(finance, money.capex, money.om),
        annual_revenue=money.revenue if has_revenue(scenario) else None,
        levelised_revenue=economics.levelised_revenue(finance, money),
        annual_export_mwh=export_mwh,
        lcoe_per_mwh=economics.lcoe_per_mwh(
            finance, own_cost, export_mwh + _slower_decline_mwh(scenario, plan, hours)
        ),
        npv=economics.net_present_value(finance, money) if has_revenue(scenario) else None,
        own_annual_cost=own_cost,
        tariff_per_mwh=tariff,
        tariff_mwh=tariff_mwh,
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


def price_and_judge(
    scenario: Scenario, profiles: Profiles, timeline: Timeline, plan: Plan
) -> tuple[Accounts, list[Verdict]]:
    """A plan's money and its verdicts."""
    verdicts = judge(step_sets_of(scenario, profiles, timeline), plan)
    accounts = price_plan(PriceList.of(scenario), profiles, timeline, plan, verdicts)
    if accounts.tariff_per_mwh is not None:  # a penalty may be a multiple of it
        verdicts = judge(step_sets_of(at_tariff(scenario, accounts.tariff_per_mwh), profiles, timeline), plan)
    return accounts, verdicts


def _trade(scenario: Scenario, profiles: Profiles, hours: Floats, plan: Plan) -> economics.YearlyMoney:
    """A year's revenue, with its purchases as `om`."""
    prices, sold_mw = EnergyPrices.of(scenario, profiles), plan["export_mw"] - plan["delivered_mw"]
    falling = float((plan["delivered_mw"] * prices.delivery + sold_mw * prices.sale) @ hours)
    steady = scenario.market.fixed_payment_per_year
    if prices.served.any():
        steady += float((ELECTRIC_DEMAND.mw(profiles) - plan[UNSERVED]) * prices.served @ hours)
        if (
            scenario.demand
            and scenario.demand.unserved_per_mwh is not None
            and levelised(UNSERVED) in plan.series
        ):
            lost = float((plan[levelised(UNSERVED)] - plan[UNSERVED]) * prices.served @ hours)
            steadily, fading = (
                economics.levelising_factor(scenario.finance, "revenue", each) for each in (False, True)
            )
            at_risk = lost * steadily / (steadily - fading)
            falling, steady = falling + at_risk, steady - at_risk
    purchases = float((plan["import_mw"] * prices.purchase) @ hours)
    return economics.YearlyMoney(om=purchases, revenue=falling + steady, steady_revenue=steady)


def _make_up_cost(scenario: Scenario, profiles: Profiles, plan: Plan, kind: DemandKind) -> Floats:
    """Per hour: what the rest of the demand costs in the levelised year, beyond its cost in the first."""
    backups, demand = backups_of(scenario, profiles, plan.sizes, kind), kind.keys_in(scenario)
    assert demand is not None
    unserved_price = (
        dearest_cost_per_mwh(backups) if demand.unserved_per_mwh is None else demand.unserved_per_mwh
    )
    prices = [*(backup.cost_per_mwh for backup in backups[:-1]), unserved_price]
    more_mw = [plan[levelised(backup.column)] - plan[backup.column] for backup in backups]
    return np.asarray(sum(mw * price for mw, price in zip(more_mw, prices, strict=True)))


def break_even_tariff(profit: Callable[[float], float], near: float = 0.0) -> tuple[float | None, float]:
    """The tariff at which the profit is zero, and the profit's slope. None if that is not positive.

    Purchases for the plant's own use never cost less than the tariff, so the profit is piecewise linear.
    """
    tariff, value, step, slope = near, profit(near), 1.0, 0.0
    for _ in range(_MOST_SECANTS):
        tariff, before, value = tariff + step, value, profit(tariff + step)
        if (slope := (value - before) / step) <= 0:
            return None, 0.0
        if abs(step := -value / slope) <= 1e-9 * abs(tariff):
            break
    return tariff + step, slope


def _cost_lines(
    prices: PriceList, profiles: Profiles, timeline: Timeline, plan: Plan
) -> tuple[dict[str, CostLine], dict[str, float]]:
    """Also returns the units' running costs by what they follow."""
    scenario, hours = prices.scenario, timeline.hours_a_year
    markups = economics.capex_factor(scenario.finance)
    lines: dict[str, CostLine] = defaultdict(CostLine)
    running: dict[str, float] = defaultdict(float)
    standing = list(
        zip(stage_weights(scenario), standing_by_stage(scenario, plan.sizes).values(), strict=True)
    )
    for unit in units_of(scenario):
        line, keys = lines[unit.name], unit.keys
        for spec in unit.sizes:
            line.capex += markups * spec.direct_cost(keys, plan.sizes[spec.name])
            line.fixed_om += spec.fixed_om_per_unit(keys) * sum(
                weight * sizes[spec.name] for weight, sizes in standing
            )
        for cost in unit.running_costs:
            paid = float(plan[cost.column] * running_cost_per_mwh(scenario, profiles, unit, cost) @ hours)
            lines[cost.item or unit.name].variable_om += paid
            running[cost.follows] += paid
        if unit.kind is POWER_BLOCK:
            starts, cost_per_mw = start_costs_per_mw(keys, timeline, plan.block_on)
            per_mw = float(cost_per_mw[starts] @ hours[starts]) / timeline.step_hours
            lines["starts"].variable_om = per_mw * plan.sizes.block_mw
    for later in later_purchases(scenario):
        charge = later.direct_cost_per_unit * annual_cost_of_capital(scenario, later.year)
        lines[later.size.unit.name].other_capital += charge * plan.sizes[later.name]
    lines["land"].capex = markups * prices.land_cost(plan.sizes)
    lines["land"].other_capital = lines["land"].capex * economics.extra_charge_on_land(scenario.finance)
    if scenario.finance.grant:
        lines["grant"].other_capital = -economics.yearly_worth_of_grant(scenario.finance)
    lines["purchases"] = CostLine()  # their price may follow the tariff, which follows the other costs
    for kind in DEMAND_KINDS:
        if (demand := kind.keys_in(scenario)) and demand.unserved_per_mwh is not None:
            lines[kind.unserved.removesuffix("_mw")].variable_om = demand.unserved_per_mwh * float(
                plan[kind.unserved] @ hours
            )
        if levelised(kind.unserved) in plan.series:
            lines["degradation"].variable_om += float(_make_up_cost(scenario, profiles, plan, kind) @ hours)
    return dict(lines), running
