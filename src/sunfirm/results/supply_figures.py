"""The whole supply of the demands: its cost and CO2, beside those of the backups alone."""

from collections.abc import Iterator, Sequence

import numpy as np

from sunfirm.components.base.kind import Bus
from sunfirm.components.base.timeline import Timeline
from sunfirm.components.catalogue import flows_on, units_of
from sunfirm.core.arrays import Floats
from sunfirm.core.plan import Plan
from sunfirm.core.profiles import Profiles
from sunfirm.model import economics
from sunfirm.model.backups_alone import backups_alone
from sunfirm.model.goal import Verdict, leaves_demand_unserved
from sunfirm.model.ledger import EnergyPrices, purchase_co2_t_per_mwh, purchase_price_key
from sunfirm.model.net_delivery import Deduction
from sunfirm.model.pricing import Accounts
from sunfirm.results.client_figures import has_existing_plant
from sunfirm.scenario.demands import (
    DEMAND_KINDS,
    ELECTRIC_DEMAND,
    HEAT_DEMAND,
    DemandKind,
    accounts_for_whole_demand,
)
from sunfirm.scenario.editing import at_tariff
from sunfirm.scenario.schema import Scenario, has_own_import_price

_NOISE = 1e-4
_GIVE_FACTOR = "Give market.import_co2_t_per_mwh"


def supply_figures(
    scenario: Scenario, profiles: Profiles, plan: Plan, accounts: Accounts, verdicts: Sequence[Verdict]
) -> dict[str, float | None]:
    """A cost per MWh is given only where there is one demand, since two would have to share the plant."""
    hours, finance = Timeline.whole(profiles).hours_a_year, scenario.finance
    kinds = [kind for kind in DEMAND_KINDS if kind.keys_in(scenario)]
    figures: dict[str, float | None] = {}
    if accounts.tariff_per_mwh is not None:
        figures["tariff_per_mwh"] = accounts.tariff_per_mwh
        scenario = at_tariff(scenario, accounts.tariff_per_mwh)
    own_costs = {
        kind: economics.lcoe_per_mwh(finance, accounts.own_annual_cost, float(plan[kind.delivered] @ hours))
        for kind in kinds
    }
    if HEAT_DEMAND in kinds:
        figures["heat_coverage"] = coverage_of(scenario, profiles, plan, HEAT_DEMAND)
        if accounts.annual_export_mwh <= 0:
            figures["heat_cost_per_mwh"] = own_costs[HEAT_DEMAND]
    elif kinds and not has_existing_plant(scenario):
        figures["delivered_cost_per_mwh"] = own_costs[ELECTRIC_DEMAND]
    for unit, flow, _ in flows_on(scenario, Bus.BLOCK_HEAT):
        heat_mwh = float(plan[flow.column] @ hours)
        figures[f"{unit.name}_heat_share"] = heat_mwh / (float(plan["block_heat_mw"] @ hours) or 1.0)
        figures[f"annual_{unit.name}_fuel_mwh"] = heat_mwh / unit.keys.efficiency
    is_whole = bool(kinds) and all(accounts_for_whole_demand(scenario, kind) for kind in kinds)
    co2_t = _co2_t(scenario, plan, hours) if is_whole or flows_on(scenario, Bus.BLOCK_HEAT) else None
    if co2_t is not None:
        figures["annual_co2_t"] = co2_t
    if not is_whole or leaves_demand_unserved(verdicts):  # which would make the supply look cheaper
        return figures

    demand_mwh = float(kinds[0].mw(profiles) @ hours)
    if len(kinds) == 1:
        figures["supply_cost_per_mwh"] = accounts.annual_cost / demand_mwh
    alone = [backups_alone(scenario, profiles.of_one_stage(), kind) for kind in kinds]
    if None not in alone:
        cost, alone_co2_t = np.sum([pair for pair in alone if pair], axis=0).tolist()
        figures["backups_alone_annual_cost"] = cost
        if co2_t is not None:
            figures["backups_alone_annual_co2_t"] = alone_co2_t
        if len(kinds) == 1:
            figures["backups_alone_cost_per_mwh"] = cost / demand_mwh
    return figures


def _co2_t(scenario: Scenario, plan: Plan, hours: Floats) -> float | None:
    """Of the first year. None where fuel or stored purchases have no factor, and would pass for clean."""
    factors = {
        unit.column: unit.kind.backup.co2_t_per_mwh(unit.keys)
        for unit in units_of(scenario)
        if unit.kind.backup
    }
    bought_factor = purchase_co2_t_per_mwh(scenario)
    if not all(factors.values() or [0]) or (bought_factor is None and _buys_to_store(plan)):
        return None
    factors["import_mw"] = bought_factor or 0.0
    return sum(factor * float(plan[column] @ hours) for column, factor in factors.items())


def _buys_to_store(plan: Plan) -> bool:
    return bool(
        np.maximum(plan["import_mw"] - plan["parasitic_mw"], 0).sum() > _NOISE * plan["import_mw"].sum()
    )


def purchase_warnings(
    scenario: Scenario, profiles: Profiles, plan: Plan, accounts: Accounts
) -> Iterator[str]:
    """Where what the plant buys is not counted at the user's own price, or not with its CO2."""
    hours, market = Timeline.whole(profiles).hours_a_year, scenario.market
    bought_mwh = float(plan["import_mw"] @ hours)
    has_backups = any(unit.kind.backup for unit in units_of(scenario))
    if has_backups and purchase_co2_t_per_mwh(scenario) is None and bought_mwh:
        if _buys_to_store(plan):
            yield f"CO2 is left out, since the plant buys {bought_mwh:,.0f} MWh a year. {_GIVE_FACTOR}"
        elif _co2_t(scenario, plan, hours) is not None:
            yield (
                f"The CO2 lacks that of {bought_mwh:,.0f} MWh a year for the plant's own use. {_GIVE_FACTOR}"
            )
    if accounts.tariff_per_mwh is not None:
        scenario = at_tariff(scenario, accounts.tariff_per_mwh)
    prices = EnergyPrices.of(scenario, profiles)
    surcharge = float(plan["import_mw"] * (prices.purchase - prices.stated_purchase) @ hours)
    is_users_price = scenario.grid_supply or has_own_import_price(scenario)
    if is_users_price and not market.import_limit_mw and surcharge > _NOISE * accounts.annual_cost:
        yield (
            f"{purchase_price_key(scenario)}: the plant's own use is charged at what a MWh would earn in the "
            f"same step, where that is more. This adds {surcharge:,.0f} a year to its costs"
        )


def own_delivery_mw(scenario: Scenario, plan: Plan, kind: DemandKind) -> Floats:
    """The delivery, less power from fuel and what was bought to be stored."""
    deduction = Deduction.of(scenario, kind)
    taken_off_mw = deduction.mw(plan.__getitem__)
    if deduction.purchases:  # for the plant's own use, which `net_coverage` and the terms take off too
        taken_off_mw -= np.minimum(plan["import_mw"], plan["parasitic_mw"])
    return plan[kind.delivered] - taken_off_mw


def coverage_of(scenario: Scenario, profiles: Profiles, plan: Plan, kind: DemandKind) -> float:
    return max(in_worst_stage(profiles, own_delivery_mw(scenario, plan, kind), kind.mw(profiles)), 0.0)


def in_worst_stage(profiles: Profiles, part_mw: Floats, whole_mw: Floats) -> float:
    part, whole = (mw.reshape(len(profiles.stage_weights), -1).sum(axis=1) for mw in (part_mw, whole_mw))
    return float(np.min(part / whole))
