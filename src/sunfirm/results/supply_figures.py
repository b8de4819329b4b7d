"""The whole supply of the demands: its cost and CO2, beside those of the backups alone."""

import numpy as np

from sunfirm.components.base.timeline import Timeline
from sunfirm.components.catalogue import flows_on, size_settings
from sunfirm.core.plan import Plan, Sizes
from sunfirm.core.profiles import Profiles
from sunfirm.model import economics
from sunfirm.model.backups import backups_of, serve_rest
from sunfirm.model.pricing import Accounts, PriceList, annual_cost_of_capital
from sunfirm.scenario.demands import DEMAND_KINDS, DemandKind, accounts_for_whole_demand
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
        figures["heat_coverage"] = heat_mwh / float(profiles.heat_demand_mw @ hours)
        if accounts.annual_export_mwh <= 0:
            figures["heat_cost_per_mwh"] = economics.lcoe_per_mwh(
                scenario.finance, accounts.own_annual_cost, heat_mwh
            )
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
        bought_co2_t + sum(each.co2_t_per_mwh * (plan[each.column] @ hours) for each in backups)
    )
    if len(kinds) == 1:
        figures["supply_cost_per_mwh"] = accounts.annual_cost / demand_mwh
    alone = [_backups_alone(scenario, profiles, kind) for kind in kinds]
    if None not in alone:
        cost, co2_t = np.sum([pair for pair in alone if pair], axis=0).tolist()
        figures |= {"backups_alone_annual_cost": cost, "backups_alone_annual_co2_t": co2_t}
        if len(kinds) == 1:
            figures["backups_alone_cost_per_mwh"] = cost / demand_mwh
    unserved = [kind.unserved for kind in kinds]
    if not all([each.co2_t_per_mwh for each in backups if each.column not in unserved] or [0]):
        # A backup without an emission factor would pass for a clean one.
        figures = {key: value for key, value in figures.items() if "co2" not in key}
    return figures


def _backups_alone(scenario: Scenario, profiles: Profiles, kind: DemandKind) -> tuple[float, float] | None:
    """The least annual cost of serving all of the demand with no plant, and its CO2; None if that cannot be.

    A backup whose size is to be chosen is chosen again for this.
    """
    demand_mw, hours, prices = (
        kind.mw(profiles),
        Timeline.whole(profiles).hours_a_year,
        PriceList.of(scenario),
    )
    names = [spec.name for part, _, _ in flows_on(scenario, kind.bus) for spec in part.sizes]
    settings, capital = size_settings(scenario), annual_cost_of_capital(scenario)

    def cost_and_co2(sizes: Sizes) -> tuple[float, float]:
        backups = backups_of(scenario, profiles, sizes, kind)[:-1]
        if sum(backup.capacity_mw for backup in backups) < demand_mw.max() * (1 - 1e-9):
            return np.inf, np.inf
        power_mw, cost = serve_rest(backups, demand_mw), 0.0
        for name in names:
            spec, keys = prices.sizes[name]
            cost += capital * spec.direct_cost(keys, getattr(sizes, name)) + spec.fixed_om_per_unit(
                keys
            ) * getattr(sizes, name)
        cost += sum(float((power_mw[each.column] * each.cost_per_mwh) @ hours) for each in backups)
        return cost, sum(each.co2_t_per_mwh * float(power_mw[each.column] @ hours) for each in backups)

    # The cost is convex in the size, and bends only where that meets a step's demand or what others leave.
    unsized_mw = sum(backup.capacity_mw for backup in backups_of(scenario, profiles, Sizes(), kind)[:-1])
    candidates = [Sizes()]
    for name in names:  # a demand has at most one backup with a size
        setting = settings[name]
        corners_mw = np.concatenate([demand_mw, np.maximum(demand_mw - unsized_mw, 0), [0.0]])
        corners_mw = np.unique(
            np.clip(corners_mw, setting.min, np.inf if setting.max is None else setting.max)
        )
        corners_mw = corners_mw[corners_mw + unsized_mw >= demand_mw.max() * (1 - 1e-9)]
        while len(corners_mw) > 2:
            middle = len(corners_mw) // 2
            below, above = (
                cost_and_co2(Sizes(**{name: mw}))[0] for mw in corners_mw[middle - 1 : middle + 1]
            )
            corners_mw = corners_mw[:middle] if below <= above else corners_mw[middle:]
        candidates = [Sizes(**{name: mw}) for mw in corners_mw] + (candidates if setting.optional else [])
    best = min(map(cost_and_co2, candidates), default=(np.inf, np.inf))
    return best if np.isfinite(best[0]) else None
