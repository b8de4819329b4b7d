"""What the plant can do in each step, as pairs of a change in stored heat and a reward."""

import numpy as np

from sunfirm.components.power_block.maintenance import in_service
from sunfirm.components.power_block.performance import ambient_factor, edge_load, map_at
from sunfirm.components.thermal_storage.losses import storage_losses
from sunfirm.core.arrays import Floats
from sunfirm.core.plan import PlantSizes
from sunfirm.model.availability import Available
from sunfirm.model.backups import backups_of, merit_order
from sunfirm.model.block_backup import BlockBackup
from sunfirm.model.connection import Connection
from sunfirm.model.economics import levelised_output_factor
from sunfirm.model.estimate import LpEstimate
from sunfirm.model.goal import Measure, StepSets
from sunfirm.model.goal_rows import shortfall_price_of
from sunfirm.model.problem import Problem
from sunfirm.scenario.demands import ELECTRIC_DEMAND, HEAT_DEMAND, DemandKind

OFF, ON, EDGE = range(3)  # at the edge of a run, ramps may limit the load
_MUST_PRICE_RATIO = 10.0  # to the shortfall price, for what every step must give
_BARRED_COST_RATIO = 1e12  # to a typical step's money, for running during maintenance


def _backup_steps(
    problem: Problem, sizes: PlantSizes, kind: DemandKind
) -> tuple[Floats | float, list[tuple[Floats, Floats]]]:
    """What any delivered MWh saves of the backups' cost, and the further savings up to lower corners.

    The less the plant delivers, the more expensive is the last backup that has to run.
    """
    if not (backups := backups_of(problem.scenario, problem.profiles, sizes, kind)):
        return 0.0, []
    _, costs, capacities_mw = merit_order(backups)
    costs = np.where(
        np.isfinite(costs),
        costs if problem.counts_money else 0.0,
        _MUST_PRICE_RATIO * problem.shortfall_price,
    )
    kept, demand_mw = levelised_output_factor(problem.scenario.finance), kind.mw(problem.profiles)
    costs, corners_mw = kept * costs, np.maximum(demand_mw - np.cumsum(capacities_mw, axis=0), 0)
    return costs[0], list(zip(corners_mw[:-1], np.maximum(np.diff(costs, axis=0), 0), strict=True))


class _Worth:
    """The worth of net output in each step. It is concave: a sum of bonuses, each paid up to its corner."""

    def __init__(self, problem: Problem, estimate: LpEstimate) -> None:
        connection, zeros = Connection.of(problem.scenario, problem.profiles), np.zeros(len(problem.timeline))
        delivery_value, sale_value = problem.export_values(connection)
        saving, steps = _backup_steps(problem, estimate.sizes, ELECTRIC_DEMAND)
        if not problem.scenario.market.off_grid:  # the plant's own use is bought, and needs no backup
            saving = np.where(connection.delivery_limit_mw > 0, saving, 0.0)
            steps = [(corner_mw, bonus * (corner_mw > 0)) for corner_mw, bonus in steps]
        sale_value = np.maximum(sale_value, 0)
        delivery_value = np.maximum(delivery_value + estimate.delivery_value + saving, sale_value)
        steps = [(np.minimum(corner_mw, connection.delivery_limit_mw), bonus) for corner_mw, bonus in steps]
        self._floors: list[tuple[Floats, Floats]] = []
        self._term_value = estimate.delivery_value
        for requirement in problem.requirements:
            if requirement.each == "step" and requirement.measure in (
                Measure.NET_EXPORT,
                Measure.NET_DELIVERY,
            ):
                sets = StepSets.of(requirement, problem.scenario, problem.profiles, problem.timeline)
                price = min(
                    shortfall_price_of(problem, requirement), _MUST_PRICE_RATIO * problem.shortfall_price
                )
                steps.append((requirement.share * sets.basis_mw * (sets.weight > 0), price * sets.weight))
                self._floors += steps[-1:] if requirement.is_floor else []
        import_cost = connection.import_price * problem.counts_money + estimate.delivery_value
        self.corners_mw, self._bonuses = zip(
            (connection.delivery_limit_mw, delivery_value - sale_value),
            (connection.export_limit_mw, sale_value),
            *steps,
            (zeros, np.maximum(import_cost - delivery_value, 0)),
            strict=True,
        )

    def of(self, net_mw: Floats) -> Floats:
        parts = zip(self._bonuses, self.corners_mw, strict=True)
        return np.asarray(sum(bonus * np.minimum(net_mw, corner_mw) for bonus, corner_mw in parts))

    def lost_to_fuel(self, net_mw: Floats, from_fuel_mw: Floats) -> Floats:
        """The part of that worth which power from fuel does not have, since it counts towards no term."""
        lost = self._term_value * from_fuel_mw
        for floor_mw, bonus in self._floors:
            lost = lost + bonus * (np.minimum(net_mw, floor_mw) - np.minimum(net_mw - from_fuel_mw, floor_mw))
        return lost


def _heat_deliveries(problem: Problem, estimate: LpEstimate) -> list[tuple[Floats, Floats]]:
    """The amounts of heat that it may be best to deliver in each step, each with its worth."""
    demand_mw = HEAT_DEMAND.mw(problem.profiles)
    if problem.scenario.heat_demand is None:
        return [(demand_mw, demand_mw)]
    saving, steps = _backup_steps(problem, estimate.sizes, HEAT_DEMAND)
    steps.append((demand_mw, 0 * demand_mw + estimate.heat_value + saving))
    amounts_mw = [0 * demand_mw, *(corner_mw for corner_mw, _ in steps)]
    return [
        (mw, sum((bonus * np.minimum(mw, corner_mw) for corner_mw, bonus in steps), 0 * mw))
        for mw in amounts_mw
    ]


def step_choices(problem: Problem, estimate: LpEstimate) -> Floats:
    """By mode, choice, change of level in MWh or reward in money, and step."""
    scenario, profiles, sizes = problem.scenario, problem.profiles, estimate.sizes
    block, hours, zeros = scenario.power_block, problem.timeline.step_hours, np.zeros(len(profiles))
    assert block is not None

    losses = storage_losses(scenario.thermal_storage)
    worth = _Worth(problem, estimate)
    performance = map_at(block, sizes.block_mw)
    rating_mw, factor = performance.heat_rating_mw(sizes.block_mw), ambient_factor(block, profiles)
    stopped = ~in_service(block, profiles)
    factor = np.where(stopped, 1.0, factor)  # those steps are barred below
    weather = Available.of(scenario, profiles, sizes)
    field_mw, standing_mw = weather.field_mw, weather.standing_loss_mw
    free_heater_mw = np.minimum(weather.clipped_dc_mw, sizes.heater_mw)
    heater_room_mw = np.minimum(
        sizes.heater_mw - free_heater_mw, weather.heater_feed_mw * weather.ac_per_heater_mw
    )
    heater_efficiency = scenario.heater.efficiency if scenario.heater else 0.0
    base_mw = weather.supply_mw + estimate.held_net_mw - weather.fixed_own_use_mw

    deliveries, import_limit_mw = _heat_deliveries(problem, estimate), scenario.market.import_limit_mw

    block_cost = block.variable_om_per_mwh * levelised_output_factor(scenario.finance)
    backup = BlockBackup.of(scenario, profiles, sizes)
    backup_cost = backup.cost_per_mwh * problem.counts_money + estimate.backup_heat_value

    def choices(heat_mw: Floats, on: bool) -> list[tuple[Floats, Floats]]:
        fired = [zeros, np.minimum(heat_mw, backup.capacity_mw)] if on and backup.capacity_mw else [zeros]
        return [
            choice
            for delivery in deliveries
            for fired_mw in fired
            for choice in beside_delivery(heat_mw, fired_mw, on, *delivery)
        ]

    def beside_delivery(
        heat_mw: Floats, fired_mw: Floats, on: bool, delivered_mw: Floats, delivery_worth: Floats
    ) -> list[tuple[Floats, Floats]]:
        output_mw = performance.output_mw(heat_mw, sizes.block_mw) * factor if on else zeros
        net_mw = base_mw + output_mw - block.pump_mw_per_mw_heat * heat_mw
        loss_mw = standing_mw + (0.0 if on else block.warm_keeping_mw_per_mw * sizes.block_mw)
        spare_mw = field_mw + fired_mw - heat_mw - delivered_mw
        gain_mw = np.minimum(spare_mw * losses.charge_efficiency, spare_mw / losses.discharge_efficiency)
        running_cost = block_cost * output_mw * problem.counts_money - delivery_worth
        if backup.capacity_mw:
            running_cost += backup_cost * fired_mw - estimate.backup_heat_value * backup.max_share * heat_mw
            running_cost += worth.lost_to_fuel(net_mw, fired_mw * backup.output_per_heat)
        # Electricity turns into heat by trace heating first, then by the heater, down to each corner.
        most_mw = loss_mw + heater_room_mw
        taken = [np.clip(net_mw - corner_mw, 0, most_mw) for corner_mw in worth.corners_mw]
        taken += [zeros, np.maximum(taken[-1], loss_mw)]
        if import_limit_mw:
            taken.append(np.clip(net_mw + import_limit_mw + loss_mw, 0, most_mw))
        return [
            (
                gain_mw
                - loss_mw
                + np.minimum(mw, loss_mw)
                + heater_efficiency * (free_heater_mw + np.maximum(mw - loss_mw, 0)),
                worth.of(net_mw - mw) - running_cost,
            )
            for mw in taken
        ]

    def running(most_load: float) -> list[tuple[Floats, Floats]]:
        ends_mw = np.array([block.min_load, most_load]) * rating_mw
        curve_heat_mw = np.linspace(ends_mw[0], ends_mw[1], 2 if len(performance.lines) == 1 else 5)
        curve_mw = (
            performance.output_mw(curve_heat_mw, sizes.block_mw) - block.pump_mw_per_mw_heat * curve_heat_mw
        )
        at_corners = [
            np.interp((mw - base_mw) / factor, curve_mw, curve_heat_mw) for mw in worth.corners_mw[:-1]
        ]
        loads = [*(zeros + mw for mw in curve_heat_mw), np.clip(field_mw, *ends_mw), *at_corners]
        return [choice for heat_mw in loads for choice in choices(heat_mw, on=True)]

    first_load = edge_load(block, hours)
    on, off = running(1.0), choices(zeros, on=False)
    modes = [off + off[-1:] * (len(on) - len(off)), on, on if first_load == 1 else running(first_load)]
    table = np.array(modes)
    table[ON:, :, 1, stopped] = -_BARRED_COST_RATIO * problem.typical_price * problem.scale_mw
    table *= hours
    return table
