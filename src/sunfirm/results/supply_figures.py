"""The whole supply of the demands: its cost and CO2, beside those of the backups alone."""

import numpy as np

from sunfirm.components.base.kind import Bus
from sunfirm.components.base.timeline import Timeline
from sunfirm.components.catalogue import flows_on, units_of
from sunfirm.core.arrays import Floats
from sunfirm.core.plan import Plan
from sunfirm.core.profiles import Profiles
from sunfirm.model import economics
from sunfirm.model.backups import backups_of
from sunfirm.model.backups_alone import backups_alone
from sunfirm.model.net_delivery import Deduction
from sunfirm.model.pricing import Accounts
from sunfirm.scenario.demands import DEMAND_KINDS, HEAT_DEMAND, DemandKind, accounts_for_whole_demand
from sunfirm.scenario.schema import Scenario


def supply_figures(
    scenario: Scenario, profiles: Profiles, plan: Plan, accounts: Accounts
) -> dict[str, float | None]:
    """A cost per MWh is given only where there is one demand, since two would have to share the plant."""
    hours = Timeline.whole(profiles).hours_a_year
    figures: dict[str, float | None] = {}
    if accounts.tariff_per_mwh is not None:
        figures["tariff_per_mwh"] = accounts.tariff_per_mwh
    if profiles.heat_demand_mw is not None:
        heat_mwh = float(plan["heat_delivered_mw"] @ hours)
        figures["heat_coverage"] = coverage_of(scenario, profiles, plan, HEAT_DEMAND)
        if accounts.annual_export_mwh <= 0:
            figures["heat_cost_per_mwh"] = economics.lcoe_per_mwh(
                scenario.finance, accounts.own_annual_cost, heat_mwh
            )
    fired_co2_t = 0.0
    for unit, flow, _ in flows_on(scenario, Bus.BLOCK_HEAT):
        assert unit.kind.backup is not None
        heat_mwh, factor = float(plan[flow.column] @ hours), unit.kind.backup.co2_t_per_mwh(unit.keys)
        figures[f"{unit.name}_heat_share"] = heat_mwh / (float(plan["block_heat_mw"] @ hours) or 1.0)
        figures[f"annual_{unit.name}_fuel_mwh"] = heat_mwh / unit.keys.efficiency
        fired_co2_t += factor * heat_mwh
        if factor:
            figures["annual_co2_t"] = fired_co2_t
    kinds = [kind for kind in DEMAND_KINDS if kind.keys_in(scenario)]
    if not kinds or not all(accounts_for_whole_demand(scenario, kind) for kind in kinds):
        return figures

    demand_mwh = float(kinds[0].mw(profiles) @ hours)
    backups = [backup for kind in kinds for backup in backups_of(scenario, profiles, plan.sizes, kind)]
    # What the plant buys comes from the same grid; off the grid it is in the generator's column already.
    bought_co2_t = (
        scenario.grid_supply.co2_t_per_mwh * (plan["import_mw"] @ hours) if scenario.grid_supply else 0
    )
    figures["annual_co2_t"] = float(
        fired_co2_t + bought_co2_t + sum(each.co2_t_per_mwh * (plan[each.column] @ hours) for each in backups)
    )
    if len(kinds) == 1:
        figures["supply_cost_per_mwh"] = accounts.annual_cost / demand_mwh
    alone = [backups_alone(scenario, profiles, kind) for kind in kinds]
    if None not in alone:
        cost, co2_t = np.sum([pair for pair in alone if pair], axis=0).tolist()
        figures |= {"backups_alone_annual_cost": cost, "backups_alone_annual_co2_t": co2_t}
        if len(kinds) == 1:
            figures["backups_alone_cost_per_mwh"] = cost / demand_mwh
    factors = [unit.kind.backup.co2_t_per_mwh(unit.keys) for unit in units_of(scenario) if unit.kind.backup]
    if not all(factors or [0]):
        # A backup without an emission factor would pass for a clean one.
        figures = {key: value for key, value in figures.items() if "co2" not in key}
    return figures


def own_delivery_mw(scenario: Scenario, plan: Plan, kind: DemandKind) -> Floats:
    """The delivery, less power from fuel and what was bought to be stored."""
    deduction = Deduction.of(scenario, kind)
    taken_off_mw = deduction.mw(plan.__getitem__)
    if deduction.purchases:  # for the plant's own use, which `net_coverage` and the terms take off too
        taken_off_mw -= np.minimum(plan["import_mw"], plan["parasitic_mw"])
    return plan[kind.delivered] - taken_off_mw


def coverage_of(scenario: Scenario, profiles: Profiles, plan: Plan, kind: DemandKind) -> float:
    return max(float(own_delivery_mw(scenario, plan, kind).sum() / kind.mw(profiles).sum()), 0.0)
