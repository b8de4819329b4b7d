"""What is to be optimised: a scenario on a timeline, with the sizes still open."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from sunfirm.components.base.builder import ProblemFrame
from sunfirm.components.base.span import Span
from sunfirm.components.base.timeline import Timeline
from sunfirm.components.catalogue import UnitSize, sizes_of
from sunfirm.components.power_block.performance import needs_commitment
from sunfirm.core.arrays import Bools, Floats
from sunfirm.core.plan import PlantSizes
from sunfirm.core.profiles import Profiles
from sunfirm.model.backups import backups_of
from sunfirm.model.connection import Connection
from sunfirm.model.economics import levelising_factor, present_value_of_margin
from sunfirm.model.goal import (
    COVERAGE_KEY,
    Requirement,
    coverage_requirement,
    requirements_of,
)
from sunfirm.model.ledger import EnergyPrices
from sunfirm.model.life import later_purchases, over_the_life
from sunfirm.model.pricing import Accounts, PriceList, annual_cost_of_capital
from sunfirm.model.size_limits import design_limits, plant_scale_mw, size_spans
from sunfirm.scenario.demands import DEMAND_KINDS, ELECTRIC_DEMAND, DemandKind, accounts_for_whole_demand
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.contract import Period

_TYPICAL_FULL_LOAD_HOURS = 2000.0
_SHORTFALL_PRICE_RATIO = 100.0


@dataclass(frozen=True, kw_only=True)
class Problem(ProblemFrame):
    """Minimise the annual cost, less the revenue for `max_npv`, plus the price of any shortfall."""

    scenario: Scenario
    sizes: Mapping[str, UnitSize]
    """What each of `spans` is the span of."""
    most_standing: Mapping[str, float]
    """The limit on each size's nameplate in any stage of the life. Branching leaves it as it is."""
    requirements: tuple[Requirement, ...]
    limits: frozenset[str]
    """The keys of the design limits that apply. A plant that is built runs without them."""
    may_fall_short: bool = False
    """Whether a plan that pays for a shortfall is an answer."""
    tolerated_shortfall: float = 0.0
    """The share of the demand by which a plan may miss `coverage` and still count as meeting the goal."""
    export_value: float = 0.0
    """Taken off the objective for each exported MWh, in the search for the least LCOE."""
    chooses_directions: bool = False
    """Whether the mixed-integer programme has a binary in each step for each pair of `opposite_flows`."""
    barred: Mapping[str, Bools] = field(default_factory=dict)
    """By column, the steps in which a flow must be zero, so that two opposite flows cannot both run."""

    @classmethod
    def of(cls, scenario: Scenario, profiles: Profiles, timeline: Timeline | None = None) -> Self:
        scale_mw = plant_scale_mw(scenario, profiles)
        typical_price = _typical_price(scenario, profiles, scale_mw)
        sizes, spans = sizes_of(scenario), size_spans(scenario, profiles, scale_mw)
        for later in later_purchases(scenario):
            sizes[later.name] = later.size
            spans[later.name] = _span_of_addition(spans[later.size.spec.name], later.size)
        if scenario.life:
            profiles, timeline = over_the_life(scenario, profiles), None
        return cls(
            scenario=scenario,
            profiles=profiles,
            timeline=timeline or Timeline.whole(profiles),
            sizes=sizes,
            spans=spans,
            most_standing={name: span.high for name, span in spans.items()},
            scale_mw=scale_mw,
            typical_price=typical_price,
            requirements=requirements_of(scenario),
            limits=frozenset(design_limits(scenario)),
            # A late stage has little of the money, but its terms may cost a whole purchase.
            shortfall_price=_SHORTFALL_PRICE_RATIO * typical_price / min(profiles.stage_weights),
        )

    def on(self, profiles: Profiles) -> Self:
        return replace(self, profiles=profiles, timeline=Timeline.whole(profiles))

    def of_one_stage(self) -> Self:
        """For work that takes the stages one at a time, at their working sizes. It has no programme."""
        return self if self.timeline.stage_count == 1 else self.on(self.profiles.of_one_stage())

    def narrowed(self, **spans: Span) -> Self:
        return replace(self, spans={**self.spans, **spans})

    def typical_size(self, name: str) -> float:
        return self.sizes[name].spec.typical_per_mw * self.scale_mw

    @property
    def coverage(self) -> float | None:
        """The share of the demand that the requirement `goal.coverage` asks for."""
        return next((each.share for each in self.requirements if each.key == COVERAGE_KEY), None)

    def aiming_at_whole_demand(self, in_each: Period | None, kind: DemandKind = ELECTRIC_DEMAND) -> Self:
        """With a coverage of 1 in place of the goal's, so that the least shortfall is the most coverage."""
        whole = coverage_requirement(kind, 1.0, in_each)
        others = [requirement for requirement in self.requirements if requirement.key != whole.key]
        return replace(self, requirements=(whole, *others), may_fall_short=True)

    def export_values(self, connection: Connection) -> tuple[Floats, Floats]:
        """What the objective gives for a MWh that is delivered, and for one that is sold."""
        weight, bonus = self.revenue_weight, self.export_value if self.counts_money else 0.0
        return weight * connection.delivery_price + bonus, weight * connection.sale_price + bonus

    @property
    def opposite_flows(self) -> list[tuple[str, str]]:
        """Pairs of columns of which a step may have one alone, where having both could gain something."""
        scenario, pairs = self.scenario, []
        has_backups = accounts_for_whole_demand(scenario) and not scenario.market.off_grid
        if has_backups or scenario.market.import_limit_mw or self.export_value:
            pairs.append(("import_mw", "export_mw"))
        if scenario.battery and (
            scenario.goal.max_curtailment is not None or scenario.market.import_limit_mw
        ):
            pairs.append(("battery_charge_mw", "battery_discharge_mw"))
        return pairs

    @property
    def commits(self) -> bool:
        """Whether there are on/off decisions."""
        block = self.scenario.power_block
        return block is not None and self.spans["block_mw"].high > 0 and needs_commitment(block)

    @property
    def revenue_weight(self) -> float:
        """What a unit of first-year revenue counts for in the objective."""
        earns = self.counts_money and self.scenario.goal.objective == "max_npv"
        return levelising_factor(self.scenario.finance, "revenue", degrades=True) if earns else 0.0

    @property
    def steady_revenue_weight(self) -> float:
        """The same for revenue that does not degrade."""
        return self._share_of_revenue * levelising_factor(self.scenario.finance, "revenue")

    @property
    def _share_of_revenue(self) -> float:
        return self.revenue_weight / levelising_factor(self.scenario.finance, "revenue", degrades=True)

    def value_of(self, accounts: Accounts) -> float:
        """A plan's money as the objective counts it."""
        earned = self._share_of_revenue * accounts.levelised_revenue
        return accounts.annual_cost - earned - self.export_value * accounts.annual_export_mwh

    @property
    def noise(self) -> float:
        """Yearly money that is too little to tell from nothing."""
        return 1e-7 * self.typical_price * self.scale_mw * float(self.timeline.hours_a_year.sum())

    def in_users_terms(self, value: float) -> float:
        """The programme's objective as an annual cost, or as an NPV."""
        return -value * present_value_of_margin(self.scenario.finance) if self.revenue_weight else value

    @property
    def annual_demand_mwh(self) -> float:
        demand_mw = self.profiles.demand_mw
        return 0.0 if demand_mw is None else float(self.timeline.hours_a_year @ demand_mw)


def _span_of_addition(first: Span, size: UnitSize) -> Span:
    unit = size.whole_unit
    return Span(0.0, math.floor(first.high / unit + 1e-9) * unit if unit else first.high, unit=unit)


def _typical_price(scenario: Scenario, profiles: Profiles, scale_mw: float) -> float:
    """The order of magnitude of a MWh's cost or worth, in whatever the currency is."""
    price_list, capital = PriceList.of(scenario), annual_cost_of_capital(scenario)
    per_mw_year = [
        spec.cost_of_adding(keys, spec.typical_per_mw * scale_mw) / scale_mw * capital
        + spec.fixed_om_per_unit(keys) * spec.typical_per_mw
        for spec, keys in price_list.sizes.values()
    ]
    energy = EnergyPrices.of(scenario, profiles)
    prices = [
        float(np.abs(each).mean())
        for each in (energy.stated_purchase, energy.delivery, energy.served, energy.sale)
    ]
    if block := scenario.power_block:
        prices += [block.variable_om_per_mwh, block.start_cost_per_mw]
    for kind in DEMAND_KINDS:
        backups = backups_of(scenario, profiles, PlantSizes(), kind)
        prices += [
            float(np.abs(each.cost_per_mwh).mean()) for each in backups if each.column != kind.unserved
        ]
    return max(*prices, max(per_mw_year, default=0.0) / _TYPICAL_FULL_LOAD_HOURS) or 1.0
