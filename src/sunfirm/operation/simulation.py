"""A plant of given sizes as the compiled step sees it, and the plan that its steps add up to."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from sunfirm.arrays import Floats
from sunfirm.operation.given_plant import serves_demand
from sunfirm.operation.step_kernel import Conditions, Flows, Machine
from sunfirm.operation.strategy_kernels import follow_plan, follow_rule
from sunfirm.plant.block_map import ambient_factor, map_at, needs_commitment
from sunfirm.plant.generators import heater_on_dc_side, needs_dc_profile
from sunfirm.plant.heat_losses import store_losses
from sunfirm.plant.plan import Plan, Sizes, State
from sunfirm.plant.prices import KW_PER_MW
from sunfirm.plant.problem import Grid
from sunfirm.plant.timeline import Timeline
from sunfirm.resource.record import Profiles
from sunfirm.scenario.block import Performance, PowerBlock
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.storage import Battery

_NOISE = 1e-10  # of the plant's largest flow
_NO_BLOCK = PowerBlock(performance=(Performance(k1=1.0),))
_NO_BATTERY = Battery()


@dataclass(frozen=True, kw_only=True)
class Surroundings:
    """What is the same for plants of every size."""

    scenario: Scenario
    profiles: Profiles
    timeline: Timeline
    grid: Grid
    ambient_factor: Floats
    delivers: Floats
    """The most that is delivered to the demand rather than sold."""
    wanted_mw: Floats
    """What goes out even at a loss: for the demand that is to be served, and for the floor."""

    @classmethod
    def of(cls, scenario: Scenario, profiles: Profiles) -> Self:
        grid, for_demand = Grid.of(scenario, profiles), serves_demand(scenario)
        wanted_mw = grid.delivery_limit_mw * (for_demand | (grid.delivery_price >= 0))
        floor_mw = np.minimum(scenario.market.export_floor_mw, grid.export_limit_mw)
        return cls(
            scenario=scenario,
            profiles=profiles,
            timeline=Timeline.whole(profiles),
            grid=grid,
            ambient_factor=ambient_factor(scenario.power_block or _NO_BLOCK, profiles),
            delivers=grid.delivery_limit_mw * (for_demand | (grid.delivery_price >= grid.sale_price)),
            wanted_mw=np.maximum(wanted_mw, floor_mw),
        )


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """`flows` is filled as the steps are carried out."""

    surroundings: Surroundings
    sizes: Sizes
    start: State
    machine: Machine
    lines: Floats
    conditions: Floats
    flows: Floats
    wind_mw: Floats

    @classmethod
    def of(cls, surroundings: Surroundings, sizes: Sizes, start: State) -> Self:
        machine, lines = _machine(surroundings, sizes)
        conditions, wind_mw = _conditions(surroundings, sizes)
        flows = np.zeros((len(conditions) + 1, len(Flows._fields)))
        steps_in_state = start.hours_in_state / machine.step_hours + 1e-9
        flows[0, :5] = (
            start.storage_mwh,
            start.battery_mwh,
            start.block_on,
            steps_in_state,
            start.block_heat_mw,
        )
        return cls(
            surroundings=surroundings,
            sizes=sizes,
            start=start,
            machine=machine,
            lines=lines,
            conditions=conditions,
            flows=flows,
            wind_mw=wind_mw,
        )

    def offer(self, name: str) -> Floats:
        return self.conditions[:, Conditions._fields.index(name)]

    def series(self, name: str) -> Floats:
        return self.flows[1:, Flows._fields.index(name)]

    def state_before(self, step: int) -> State:
        storage_mwh, battery_mwh, on, steps_in_state, heat_mw = self.flows[step, :5].tolist()
        return State(
            storage_mwh=max(storage_mwh, 0.0),
            battery_mwh=battery_mwh,
            block_on=on > 0,
            hours_in_state=round(steps_in_state * self.machine.step_hours, 7),
            block_heat_mw=heat_mw,
        )

    def follow_rule(self) -> Self:
        operation = self.surroundings.scenario.operation
        gap_steps = int(operation.keep_on_hours / self.machine.step_hours + 1e-9)
        follow_rule(
            self.machine, self.lines, self.conditions, self.flows, operation.strategy == "firm", gap_steps
        )
        return self

    def follow_plan(self, first: int, planned: Floats, certain_field_mw: Floats) -> None:
        floor_mw = self.surroundings.scenario.market.export_floor_mw
        follow_plan(
            self.machine, self.lines, self.conditions, self.flows, first, planned, floor_mw, certain_field_mw
        )

    def plan(self) -> Plan:
        """PV and wind give way in proportion, or wind first if using it costs; the rest is spilled."""
        named = {field.name for field in fields(Plan)}
        series = {name: np.maximum(self.series(name), 0.0) for name in Flows._fields if name in named}
        series["import_mw"] *= series["import_mw"] > self.machine.noise_mw
        dc_heater_mw = series["heater_mw"] * heater_on_dc_side(self.surroundings.scenario)
        diverted_mw = np.maximum(dc_heater_mw - self.offer("clipped_mw"), 0) * self.machine.ac_per_heater_mw
        pv_mw = np.maximum(self.offer("supply_mw") - self.wind_mw - diverted_mw, 0)
        unused_mw, wind_mw = self.series("unused_mw"), self.wind_mw
        if _wind_cost_per_mwh(self.surroundings.scenario):
            unused_mw, wind_mw = np.maximum(unused_mw - wind_mw, 0), np.maximum(wind_mw - unused_mw, 0)
        used_share = 1 - np.minimum(1, unused_mw / np.maximum(pv_mw + wind_mw, 1e-200))
        return Plan(
            sizes=self.sizes,
            start=self.start,
            pv_mw=pv_mw * used_share + dc_heater_mw,
            wind_mw=wind_mw * used_share,
            delivered_mw=np.minimum(series["export_mw"], self.surroundings.delivers),
            block_on=series.pop("block_on") > 0,
            **series,
        )


def _wind_cost_per_mwh(scenario: Scenario) -> float:
    return scenario.wind.variable_om_per_mwh if scenario.wind else 0.0


def _machine(surroundings: Surroundings, sizes: Sizes) -> tuple[Machine, Floats]:
    scenario, timeline = surroundings.scenario, surroundings.timeline
    block = scenario.power_block if scenario.power_block and sizes.block_mw > 0 else _NO_BLOCK
    battery, losses = scenario.battery or _NO_BATTERY, store_losses(scenario.thermal_storage)
    block_map = map_at(block, sizes.block_mw)
    rating_mw = block_map.heat_rating_mw(sizes.block_mw)
    lines = np.array([(line.k1, line.k2 * rating_mw + line.k3_mw) for line in block_map.lines])
    # The block is never run so low that it would draw power.
    least_mw = max(block.min_load * rating_mw, float(np.max(-lines[:, 1] / lines[:, 0])))
    ramp_mw = min((block.ramp_per_hour or np.inf) * timeline.step_hours, 1.0) * rating_mw
    machine = Machine(
        step_hours=float(timeline.step_hours),
        noise_mw=_NOISE * max(sizes.pv_mwp, sizes.wind_mw, rating_mw, 1e-3),
        storage_mwh=float(sizes.storage_mwh),
        kept=losses.kept_per_hour**timeline.step_hours,
        charge_efficiency=losses.charge_efficiency,
        discharge_efficiency=losses.discharge_efficiency,
        heater_mw=float(sizes.heater_mw),
        heater_efficiency=scenario.heater.efficiency if scenario.heater else 1.0,
        ac_per_heater_mw=scenario.pv.inverter_efficiency
        if scenario.pv and heater_on_dc_side(scenario)
        else 1.0,
        commits=needs_commitment(block),
        rating_mw=rating_mw,
        least_heat_mw=least_mw,
        ramp_mw=ramp_mw,
        edge_mw=max(ramp_mw, block.min_load * rating_mw),
        up_steps=float(timeline.steps_in(block.min_up_hours)),
        down_steps=float(timeline.steps_in(block.min_down_hours)),
        start_heat_mwh=block.start_heat_mwh_per_mw * sizes.block_mw,
        warm_keeping_mw=block.warm_keeping_mw_per_mw * sizes.block_mw,
        pump_per_heat=block.pump_mw_per_mw_heat,
        battery_mw=float(sizes.battery_mw),
        battery_least_mwh=battery.min_charge * sizes.battery_mwh,
        battery_most_mwh=battery.max_charge * sizes.battery_mwh,
        battery_charge_efficiency=battery.charge_efficiency,
        battery_discharge_efficiency=battery.discharge_efficiency,
    )
    return machine, lines


def _conditions(surroundings: Surroundings, sizes: Sizes) -> tuple[Floats, Floats]:
    """The table of `Conditions`, and the wind's part of the supply."""
    scenario, profiles = surroundings.scenario, surroundings.profiles
    zeros, losses = np.zeros(len(profiles)), store_losses(scenario.thermal_storage)

    pv_mw = sizes.pv_mwp * profiles.or_zeros(profiles.pv_mw_per_mwp)
    wind_mw = sizes.wind_mw * profiles.or_zeros(profiles.wind_mw_per_mw)
    clipped_mw, feed_mw = zeros, zeros + np.inf
    if (pv := scenario.pv) and needs_dc_profile(scenario):
        dc_mw = sizes.pv_mwp * profiles.or_zeros(profiles.pv_dc_mw_per_mwp)
        pv_mw = np.minimum(
            dc_mw * pv.inverter_efficiency, pv_mw if pv.inverter_mw is None else sizes.inverter_mw
        )
        if heater_on_dc_side(scenario):
            feed_mw = pv_mw / pv.inverter_efficiency
            clipped_mw = np.maximum(dc_mw - feed_mw, 0)
    area = sizes.field_m2 / KW_PER_MW
    tank_loss_mw = losses.mw_per_mwh_size * sizes.storage_mwh + losses.constant_mw * (sizes.block_mw > 0)
    columns = {
        "supply_mw": pv_mw + wind_mw,
        "clipped_mw": clipped_mw,
        "heater_feed_mw": feed_mw,
        "field_mw": area * profiles.or_zeros(profiles.field_kw_per_m2),
        "field_electric_mw": area * profiles.or_zeros(profiles.field_electric_kw_per_m2),
        "standing_loss_mw": tank_loss_mw + area * profiles.or_zeros(profiles.field_warming_kw_per_m2),
        "ambient_factor": surroundings.ambient_factor,
    }
    columns["ceiling_mw"], columns["target_mw"] = _export_aims_mw(surroundings, sizes, pv_mw)
    return np.array([columns[name] for name in Conditions._fields]).T, wind_mw


def _export_aims_mw(surroundings: Surroundings, sizes: Sizes, pv_mw: Floats) -> tuple[Floats, Floats]:
    """The ceiling, up to which nothing is sold at a loss, and the target of a rule."""
    scenario, grid, demand_mw = surroundings.scenario, surroundings.grid, surroundings.profiles.demand_mw
    floor_mw, share = scenario.market.export_floor_mw, scenario.operation.set_output_share
    worth_selling_mw = np.where(
        grid.sale_price > _wind_cost_per_mwh(scenario), np.inf, pv_mw * (grid.sale_price > 0)
    )
    ceiling_mw = np.minimum(np.maximum(worth_selling_mw, surroundings.wanted_mw), grid.export_limit_mw)
    if scenario.operation.strategy != "firm":
        return ceiling_mw, ceiling_mw
    if share:
        set_mw = max(share * (sizes.pv_mwp + sizes.wind_mw + sizes.block_mw), floor_mw)
        if surroundings.profiles.price is None:
            ceiling_mw = np.minimum(grid.export_limit_mw, set_mw)
        return ceiling_mw, np.minimum(ceiling_mw, set_mw)
    held_mw = (floor_mw or np.inf) if demand_mw is None else np.maximum(demand_mw, floor_mw)
    return ceiling_mw, np.minimum(ceiling_mw, held_mw)
