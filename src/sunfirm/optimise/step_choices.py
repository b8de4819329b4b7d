"""What the plant can do in each step, as pairs of a change in stored heat and a reward."""

from dataclasses import dataclass

import numpy as np

from sunfirm.arrays import Floats
from sunfirm.plant.block_map import ambient_factor, edge_load, map_at
from sunfirm.plant.generators import heater_on_dc_side, needs_dc_profile
from sunfirm.plant.heat_losses import store_losses
from sunfirm.plant.plan import Sizes
from sunfirm.plant.prices import KW_PER_MW
from sunfirm.plant.problem import Grid, Problem

OFF, ON, EDGE = range(3)  # at the edge of a run, ramps may limit the load


@dataclass(frozen=True, kw_only=True)
class Guide:
    """What a solved programme says about a plant, for the commitment to start from."""

    sizes: Sizes
    delivery_value: Floats
    battery_net_mw: Floats
    """Discharge less charge."""
    storage_mwh: Floats
    on: Floats


class _Worth:
    """The worth of net output: concave, with corners at zero, the floor, the demand and the limit."""

    def __init__(self, problem: Problem, guide: Guide) -> None:
        grid, weight = Grid.of(problem.scenario, problem.profiles), problem.revenue_weight
        sale_value = np.maximum(weight * grid.sale_price, 0)
        delivery_value = np.maximum(guide.delivery_value + weight * grid.delivery_price, sale_value)
        floor_mw = np.full(len(sale_value), problem.scenario.market.export_floor_mw)
        self.corners_mw = [grid.delivery_limit_mw, grid.export_limit_mw]
        self._bonuses = [delivery_value - sale_value, sale_value]
        if floor_mw.any():
            self.corners_mw.append(floor_mw)
            self._bonuses.append(10 * problem.shortfall_price + 0 * floor_mw)
        self.corners_mw.append(0 * floor_mw)
        import_cost = grid.import_price * problem.counts_money + guide.delivery_value
        self._bonuses.append(np.maximum(import_cost - delivery_value, 0))

    def of(self, net_mw: Floats) -> Floats:
        parts = zip(self._bonuses, self.corners_mw, strict=True)
        return np.asarray(sum(bonus * np.minimum(net_mw, corner_mw) for bonus, corner_mw in parts))


def step_choices(problem: Problem, guide: Guide) -> tuple[Floats, Floats]:
    """Changes of level in MWh and rewards in money, by mode, step and choice."""
    scenario, profiles, sizes = problem.scenario, problem.profiles, guide.sizes
    block, hours, zeros = scenario.power_block, problem.timeline.step_hours, np.zeros(len(profiles))
    assert block is not None

    losses, worth, block_map = (
        store_losses(scenario.thermal_storage),
        _Worth(problem, guide),
        map_at(block, sizes.block_mw),
    )
    rating_mw, factor = block_map.heat_rating_mw(sizes.block_mw), ambient_factor(block, profiles)
    field_mw = sizes.field_m2 / KW_PER_MW * profiles.or_zeros(profiles.field_kw_per_m2)
    standing_mw = zeros + losses.mw_per_mwh_size * sizes.storage_mwh + losses.constant_mw
    standing_mw += sizes.field_m2 / KW_PER_MW * profiles.or_zeros(profiles.field_warming_kw_per_m2)
    pv_mw, clipped_mw = sizes.pv_mwp * profiles.or_zeros(profiles.pv_mw_per_mwp), zeros
    if scenario.pv and needs_dc_profile(scenario):
        unclipped_mw = (
            sizes.pv_mwp * scenario.pv.inverter_efficiency * profiles.or_zeros(profiles.pv_dc_mw_per_mwp)
        )
        pv_mw = np.minimum(unclipped_mw, pv_mw if scenario.pv.inverter_mw is None else sizes.inverter_mw)
        clipped_mw = (unclipped_mw - pv_mw) * heater_on_dc_side(scenario)
    free_heater_mw = np.minimum(clipped_mw, sizes.heater_mw)
    heater_room_mw = np.minimum(
        sizes.heater_mw - free_heater_mw, pv_mw if heater_on_dc_side(scenario) else np.inf
    )
    heater_efficiency = scenario.heater.efficiency if scenario.heater else 0.0
    base_mw = pv_mw + sizes.wind_mw * profiles.or_zeros(profiles.wind_mw_per_mw) + guide.battery_net_mw
    base_mw -= sizes.field_m2 / KW_PER_MW * profiles.or_zeros(profiles.field_electric_kw_per_m2)

    def choices(heat_mw: Floats, on: bool) -> list[tuple[Floats, Floats]]:
        output_mw = block_map.output_mw(heat_mw, sizes.block_mw) * factor if on else zeros
        net_mw = base_mw + output_mw - block.pump_mw_per_mw_heat * heat_mw
        loss_mw = standing_mw + (0.0 if on else block.warm_keeping_mw_per_mw * sizes.block_mw)
        spare_mw = field_mw - heat_mw
        gain_mw = np.minimum(spare_mw * losses.charge_efficiency, spare_mw / losses.discharge_efficiency)
        running_cost = block.variable_om_per_mwh * output_mw * problem.counts_money
        # Electricity turns into heat by trace heating first, then by the heater, down to each corner.
        most_mw = loss_mw + heater_room_mw
        taken = [np.clip(net_mw - corner_mw, 0, most_mw) for corner_mw in worth.corners_mw]
        taken += [zeros, np.maximum(taken[-1], loss_mw)]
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
        curve_heat_mw = np.linspace(ends_mw[0], ends_mw[1], 2 if len(block_map.lines) == 1 else 5)
        curve_mw = (
            block_map.output_mw(curve_heat_mw, sizes.block_mw) - block.pump_mw_per_mw_heat * curve_heat_mw
        )
        at_corners = [
            np.interp((mw - base_mw) / factor, curve_mw, curve_heat_mw) for mw in worth.corners_mw[:-1]
        ]
        loads = [*(zeros + mw for mw in curve_heat_mw), np.clip(field_mw, *ends_mw), *at_corners]
        return [choice for heat_mw in loads for choice in choices(heat_mw, on=True)]

    first_load = edge_load(block, hours)
    on, off = running(1.0), choices(zeros, on=False)
    modes = [off + off[-1:] * (len(on) - len(off)), on, on if first_load == 1 else running(first_load)]
    table = np.array(modes)  # mode, choice, change or reward, step
    table *= hours
    return table[:, :, 0].transpose(0, 2, 1), table[:, :, 1].transpose(0, 2, 1)
