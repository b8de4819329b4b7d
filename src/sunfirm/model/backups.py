"""What serves the rest of the demand, and in which order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from sunfirm.components.catalogue import flows_on
from sunfirm.core.arrays import Floats, Ints
from sunfirm.core.plan import PlantSizes, levelised
from sunfirm.core.profiles import Profiles
from sunfirm.model.economics import levelised_output_factor
from sunfirm.model.ledger import EnergyPrices, unit_cost_per_mwh
from sunfirm.scenario.demands import DEMAND_KINDS, ELECTRIC_DEMAND, DemandKind, accounts_for_whole_demand
from sunfirm.scenario.schema import Scenario


@dataclass(frozen=True, kw_only=True)
class Backup:
    """One way to deal with demand that the plant does not meet. Leaving it unserved is one too."""

    column: str
    capacity_mw: float
    cost_per_mwh: Floats
    """What the objective pays. It is infinite for unserved demand that has no price."""
    lost_revenue_per_mwh: Floats | float = 0.0
    """The part of that which is no cost: demand that is not served pays nothing."""
    co2_t_per_mwh: float = 0.0


def backups_of(
    scenario: Scenario, profiles: Profiles, sizes: PlantSizes, kind: DemandKind = ELECTRIC_DEMAND
) -> list[Backup]:
    """The scenario's backups, and last the unserved demand. None where the rest of the demand is free."""
    if (demand := kind.keys_in(scenario)) is None or not accounts_for_whole_demand(scenario, kind):
        return []
    backups, zeros = [], np.zeros(len(profiles))
    for unit, flow, _ in flows_on(scenario, kind.bus):
        keys, spec = unit.keys, unit.kind.backup
        assert spec is not None
        backups.append(
            Backup(
                column=flow.column,
                capacity_mw=unit.capacity_mw(sizes),
                cost_per_mwh=zeros + unit_cost_per_mwh(scenario, profiles, unit),
                co2_t_per_mwh=spec.co2_t_per_mwh(keys),
            )
        )
    price, lost = demand.unserved_per_mwh, zeros
    if backups and kind is ELECTRIC_DEMAND and scenario.goal.objective == "max_npv":
        lost = EnergyPrices.of(scenario, profiles).served
    return [
        *backups,
        Backup(
            column=kind.unserved,
            capacity_mw=np.inf,
            cost_per_mwh=lost + (np.inf if price is None else price),
            lost_revenue_per_mwh=lost,
        ),
    ]


def merit_order(backups: Sequence[Backup]) -> tuple[Ints, Floats, Floats]:
    """By rank and step, the cheapest first: the backup's place in the list, its cost and its capacity."""
    costs = np.array([backup.cost_per_mwh for backup in backups])
    order = np.argsort(costs, axis=0, kind="stable")
    capacities_mw = np.array([backup.capacity_mw for backup in backups])
    return order, np.take_along_axis(costs, order, axis=0), capacities_mw[order]


def serve_rest(backups: Sequence[Backup], rest_mw: Floats) -> dict[str, Floats]:
    """Each backup's power, by its column. In every step the cheapest one is used first."""
    if not backups:
        return {}
    order, _, capacities_mw = merit_order(backups)
    power_mw, left_mw = np.zeros(order.shape), np.maximum(rest_mw, 0)
    for places, capacity_mw in zip(order, capacities_mw, strict=True):
        given_mw = power_mw[places, np.arange(len(rest_mw))] = np.minimum(left_mw, capacity_mw)
        left_mw = left_mw - given_mw
    return {backup.column: mw for backup, mw in zip(backups, power_mw, strict=True)}


def dearest_cost_per_mwh(backups: Sequence[Backup]) -> Floats:
    """The price of what degradation takes, where all demand must be served and every backup is at its limit.

    The terms are those of the first year, so this is no shortfall.
    """
    return np.asarray(np.max([backup.cost_per_mwh for backup in backups[:-1]], axis=0))


def backup_series(
    scenario: Scenario, profiles: Profiles, sizes: PlantSizes, plant: Mapping[str, Floats]
) -> dict[str, Floats]:
    """The columns that follow from what the plant delivers. Off the grid, its own use is demand too."""
    series: dict[str, Floats] = {}
    for kind in DEMAND_KINDS:
        if backups := backups_of(scenario, profiles, sizes, kind):
            rest_mw = kind.mw(profiles) - plant[kind.delivered]
            if scenario.market.off_grid and kind is ELECTRIC_DEMAND:
                rest_mw += plant["import_mw"]
            series |= serve_rest(backups, rest_mw)
            if lost_share := 1 - levelised_output_factor(scenario.finance):
                later = serve_rest(backups, rest_mw + lost_share * plant[kind.delivered])
                series |= {levelised(column): mw for column, mw in later.items()}
    return series
