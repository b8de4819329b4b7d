"""How much a strategy wants to export in each step, and how much of that goes to the demand."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from sunfirm.components.catalogue import source_rating_mw
from sunfirm.core.arrays import Floats
from sunfirm.core.plan import PlantSizes
from sunfirm.core.profiles import Profiles
from sunfirm.model.availability import Available
from sunfirm.model.backups import backups_of
from sunfirm.model.block_backup import BlockBackup
from sunfirm.model.connection import Connection
from sunfirm.model.economics import levelised_output_factor
from sunfirm.model.goal import Measure, requirements_of
from sunfirm.scenario.demands import accounts_for_whole_demand
from sunfirm.scenario.given_plant import runs_for_coverage, serves_demand
from sunfirm.scenario.schema import Scenario


@dataclass(frozen=True)
class ExportAims:
    ceiling_mw: Floats
    """The most export that is worth having."""
    target_mw: Floats
    """What a rule works towards."""
    most_delivered_mw: Floats
    backup_offer_mw: Floats
    """The heat that the power block's backup offers to a rule."""

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        profiles: Profiles,
        grid: Connection,
        sizes: PlantSizes,
        weather: Available,
        backup: BlockBackup,
    ) -> Self:
        if scenario.operation.strategy == "rolling":
            wanted_mw, delivered_mw = _deliveries_that_pay(scenario, profiles, grid, sizes, weather)
        else:
            wanted_mw, delivered_mw = _deliveries_of_a_rule(scenario, grid)
        floor_mw, share = grid.export_floor_mw, scenario.operation.set_output_share
        worth_selling_mw = _worth_making_mw(
            weather, lambda cost: np.where(grid.sale_price > cost, np.inf, 0.0)
        )
        ceiling_mw = np.minimum(np.max([worth_selling_mw, wanted_mw, floor_mw], axis=0), grid.export_limit_mw)
        held_mw: Floats | float = np.inf
        if scenario.operation.strategy == "firm":
            if share:
                held_mw = np.maximum(share * (source_rating_mw(scenario, sizes) + sizes.block_mw), floor_mw)
                if profiles.price is None:
                    ceiling_mw = np.minimum(grid.export_limit_mw, held_mw)
            elif profiles.demand_mw is not None or floor_mw.any():
                held_mw = np.maximum(profiles.or_zeros(profiles.demand_mw), floor_mw)
        offer_mw = np.zeros(len(profiles))
        if backup.capacity_mw and scenario.operation.strategy != "rolling":
            fuel_cost = backup.cost_per_mwh / backup.output_per_heat
            is_needed = (floor_mw > 0) | bool(share) | (_cost_of_a_gap(scenario, profiles, sizes) > fuel_cost)
            offer_mw += backup.capacity_mw * (is_needed | (grid.sale_price > fuel_cost))
        return cls(ceiling_mw, np.minimum(ceiling_mw, held_mw), delivered_mw, offer_mw)


def _cost_of_a_gap(scenario: Scenario, profiles: Profiles, sizes: PlantSizes) -> Floats:
    """Per MWh, of the cheapest backup that could serve a step's whole demand; infinite without one."""
    demand_mw, cost = profiles.or_zeros(profiles.demand_mw), np.full(len(profiles), np.inf)
    for each in backups_of(scenario, profiles, sizes):
        cost = np.where(each.capacity_mw >= demand_mw, np.minimum(cost, each.cost_per_mwh), cost)
    return np.where(demand_mw > 0, cost, 0.0)


def _worth_making_mw(weather: Available, wanted_at: Callable[[float], Floats]) -> Floats:
    """What is wanted at the dearest source's running cost, or at a lower cost if cheaper sources give it."""
    *cheaper, (dearest, _) = weather.supply_by_cost()
    return np.asarray(
        np.max([wanted_at(dearest), *(np.minimum(wanted_at(cost), mw) for cost, mw in cheaper)], axis=0)
    )


def _deliveries_of_a_rule(scenario: Scenario, grid: Connection) -> tuple[Floats, Floats]:
    """What goes out whatever a sale would earn, and the most that is delivered rather than sold."""
    has_terms = any(part.measure is Measure.NET_DELIVERY for part in requirements_of(scenario))
    for_demand = serves_demand(scenario) or has_terms or accounts_for_whole_demand(scenario)
    return (
        grid.delivery_limit_mw * (for_demand | (grid.delivery_price >= 0)),
        grid.delivery_limit_mw * (for_demand | (grid.delivery_price >= grid.sale_price)),
    )


def _deliveries_that_pay(
    scenario: Scenario, profiles: Profiles, grid: Connection, sizes: PlantSizes, weather: Available
) -> tuple[Floats, Floats]:
    """The same two, where a delivered MWh is worth its price and the cost of the backup that it spares."""
    if runs_for_coverage(scenario):
        return grid.delivery_limit_mw, grid.delivery_limit_mw.copy()
    kept = levelised_output_factor(scenario.finance)
    weight = kept if scenario.goal.objective == "max_npv" else 0.0
    backups = [(kept * each.cost_per_mwh, each.capacity_mw) for each in backups_of(scenario, profiles, sizes)]

    def worth_mw(least_per_mwh: Floats | float) -> Floats:
        left_mw = profiles.or_zeros(profiles.demand_mw)
        for cost, capacity_mw in backups or [(0 * left_mw, np.inf)]:
            left_mw = left_mw - np.where(
                weight * grid.delivery_price + cost < least_per_mwh, capacity_mw, 0.0
            )
        return np.asarray(np.clip(left_mw, 0.0, grid.delivery_limit_mw))

    wanted_mw = _worth_making_mw(weather, worth_mw)
    if profiles.price is None:  # there is no one else to take it
        return wanted_mw, grid.delivery_limit_mw.copy()
    return wanted_mw, worth_mw(weight * grid.sale_price)
