"""A plant of given sizes as the compiled step sees it, and the plan that its steps add up to."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from sunfirm.components.base.timeline import Timeline
from sunfirm.components.battery.spec import Battery
from sunfirm.components.catalogue import source_rating_mw
from sunfirm.components.heater.spec import heater_on_dc_side
from sunfirm.components.power_block.maintenance import steps_to_maintenance
from sunfirm.components.power_block.performance import ambient_factor, map_at, needs_commitment
from sunfirm.components.power_block.spec import Performance, PowerBlock
from sunfirm.components.thermal_storage.losses import storage_losses
from sunfirm.core.arrays import Floats
from sunfirm.core.plan import FROM_FUEL, Plan, PlantSizes, State
from sunfirm.core.profiles import Profiles
from sunfirm.model.availability import Available
from sunfirm.model.backups import backup_series
from sunfirm.model.block_backup import BACKUP_HEAT, BlockBackup
from sunfirm.model.connection import Connection
from sunfirm.model.extraction import whole_plan
from sunfirm.operation.rules.correction_kernel import NO_OUTLOOK, Outlook
from sunfirm.operation.rules.export_aims import ExportAims
from sunfirm.operation.rules.step_kernel import Conditions, Flows, Machine
from sunfirm.operation.rules.strategy_kernels import PLANNED, follow_plan, follow_rule
from sunfirm.scenario.demands import HEAT_DEMAND
from sunfirm.scenario.schema import Scenario

_NOISE = 1e-10  # of the plant's largest flow
_NO_BLOCK = PowerBlock(performance=(Performance(k1=1.0),))
_COUNTERS = ("steps_in_state", "backup_heat_allowed_mwh")
_NO_BATTERY = Battery()
_DELIVERED, _SOLD = PLANNED.index("delivered_mw"), PLANNED.index("sold_mw")
_CEILING = Conditions._fields.index("ceiling_mw")


@dataclass(frozen=True, kw_only=True)
class OperatingContext:
    """What is the same for plants of every size."""

    scenario: Scenario
    profiles: Profiles
    timeline: Timeline
    grid: Connection
    ambient_factor: Floats
    steps_to_maintenance: Floats

    @classmethod
    def of(cls, scenario: Scenario, profiles: Profiles) -> Self:
        return cls(
            scenario=scenario,
            profiles=profiles,
            timeline=Timeline.whole(profiles),
            grid=Connection.of(scenario, profiles),
            ambient_factor=ambient_factor(scenario.power_block or _NO_BLOCK, profiles),
            steps_to_maintenance=steps_to_maintenance(scenario.power_block or _NO_BLOCK, profiles),
        )


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """`flows` is filled as the steps are carried out."""

    context: OperatingContext
    sizes: PlantSizes
    start: State
    machine: Machine
    lines: Floats
    conditions: Floats
    flows: Floats
    weather: Available
    backup: BlockBackup
    most_delivered_mw: Floats
    """The export that goes to the demand rather than being sold."""

    @classmethod
    def of(cls, context: OperatingContext, sizes: PlantSizes, start: State) -> Self:
        weather = Available.of(context.scenario, context.profiles, sizes)
        backup = BlockBackup.of(context.scenario, context.profiles, sizes)
        machine, lines = _machine(context, sizes, weather, backup)
        aims = ExportAims.of(context.scenario, context.profiles, context.grid, sizes, weather, backup)
        conditions = _conditions(context, weather, aims)
        flows = np.zeros((len(conditions) + 1, len(Flows._fields)))
        steps_in_state = start.hours_in_state / machine.step_hours + 1e-9
        flows[0] = Flows(*flows[0])._replace(
            storage_mwh=start.storage_mwh,
            battery_mwh=start.battery_mwh,
            block_on=start.block_on,
            steps_in_state=steps_in_state,
            block_heat_mw=start.block_heat_mw,
            backup_heat_allowed_mwh=start.backup_heat_allowed_mwh,
        )
        return cls(
            context=context,
            sizes=sizes,
            start=start,
            machine=machine,
            lines=lines,
            conditions=conditions,
            flows=flows,
            weather=weather,
            backup=backup,
            most_delivered_mw=aims.most_delivered_mw,
        )

    def under(self, scenario: Scenario) -> Self:
        """The same plant from the same start, for another strategy."""
        return self.of(replace(self.context, scenario=scenario), self.sizes, self.start)

    @property
    def output_per_stored_heat(self) -> float:
        """At full load."""
        rating_mw = self.machine.rating_mw
        return (
            float(self.sizes.block_mw / rating_mw * self.machine.discharge_efficiency) if rating_mw else 0.0
        )

    def stored_mwh(self, step: int) -> float:
        """The electricity that the stores could give, before this step."""
        before = self.state_before(step)
        from_battery_mwh = before.battery_mwh * self.machine.battery_discharge_efficiency
        return from_battery_mwh + before.storage_mwh * self.output_per_stored_heat

    def steps_off_before_starts(self, steps: slice) -> Floats:
        before, on = Flows(*self.flows[:-1][steps].T), self.series("block_on", steps)
        return np.asarray(before.steps_in_state)[on > before.block_on]

    def series(self, name: str, steps: slice = slice(None)) -> Floats:
        if name == FROM_FUEL:
            per_heat = np.broadcast_to(self.backup.output_per_heat, len(self.conditions))
            return np.asarray(self.series(BACKUP_HEAT, steps) * per_heat[steps])
        return self.flows[1:, Flows._fields.index(name)][steps]

    def delivered_mw(self, steps: slice = slice(None)) -> Floats:
        return np.asarray(np.clip(self.series("export_mw")[steps], 0.0, self.most_delivered_mw[steps]))

    def state_before(self, step: int) -> State:
        before = Flows(*self.flows[step].tolist())
        return State(
            storage_mwh=max(before.storage_mwh, 0.0),
            battery_mwh=before.battery_mwh,
            block_on=before.block_on > 0,
            hours_in_state=round(before.steps_in_state * self.machine.step_hours, 7),
            block_heat_mw=before.block_heat_mw,
            backup_heat_allowed_mwh=max(before.backup_heat_allowed_mwh, 0.0) * (self.backup.max_share < 1),
        )

    def follow_rule(self) -> Self:
        operation = self.context.scenario.operation
        gap_steps = int(operation.keep_on_hours / self.machine.step_hours + 1e-9)
        follow_rule(
            self.machine, self.lines, self.conditions, self.flows, operation.strategy == "firm", gap_steps
        )
        return self

    def follow_rule_of(self, other: Self, first: int, count: int) -> None:
        """Carries out some steps by the other's rule, which does not look ahead."""
        steps, is_firm = slice(first, first + count), other.context.scenario.operation.strategy == "firm"
        self.most_delivered_mw[steps] = other.most_delivered_mw[steps]
        follow_rule(self.machine, self.lines, other.conditions[steps], self.flows[first:], is_firm, 0)

    def follow_plan(
        self, first: int, planned: Floats, certain_field_mw: Floats, outlook: Outlook = NO_OUTLOOK
    ) -> None:
        """What a plan exports at a loss is for a term of the contract, and so is carried out too."""
        steps, grid = slice(first, first + len(planned)), self.context.grid
        delivered_mw = np.minimum(planned[:, _DELIVERED], grid.delivery_limit_mw[steps])
        export_mw = np.minimum(delivered_mw + planned[:, _SOLD], grid.export_limit_mw[steps])
        if len(outlook.worth):  # a term may make a delivery pay that the plan did not foresee
            worth, corners_mw = outlook.worth[: len(planned)], outlook.corners_mw[: len(planned), :-1]
            pays = (worth[:, :-1] > np.maximum(worth[:, -1:], 0.0)) * corners_mw
            delivered_mw = np.maximum(
                delivered_mw, np.minimum(pays.max(axis=1), grid.delivery_limit_mw[steps])
            )
        self.most_delivered_mw[steps] = np.maximum(self.most_delivered_mw[steps], delivered_mw)
        self.conditions[steps, _CEILING] = np.maximum(self.conditions[steps, _CEILING], export_mw)
        follow_plan(
            self.machine, self.lines, self.conditions, self.flows, first, planned, certain_field_mw, outlook
        )

    def plan(self) -> Plan:
        """The backups serve whatever is left of the demand."""
        scenario, profiles = self.context.scenario, self.context.profiles
        series = {name: np.maximum(self.series(name), 0.0) for name in Flows._fields if name not in _COUNTERS}
        on, unused_mw = series.pop("block_on") > 0, series.pop("unused_mw")
        series |= self.backup.series(series.pop(BACKUP_HEAT))
        series["import_mw"] *= series["import_mw"] > self.machine.noise_mw
        series |= {
            "wasted_mw": unused_mw,
            "available_mw": self.weather.supply_mw,
            "delivered_mw": self.delivered_mw(),
        }
        left_mw, to_heater_mw = self.weather.beside_dc_heater(
            series["heater_mw"] * heater_on_dc_side(scenario)
        )
        for column, mw in self.weather.after_curtailing(left_mw, unused_mw).items():
            series[column] = mw + to_heater_mw[column]
        series |= backup_series(scenario, profiles, self.sizes, series)
        return whole_plan(scenario, self.sizes, self.start, on, series)


def _machine(
    context: OperatingContext, sizes: PlantSizes, weather: Available, backup: BlockBackup
) -> tuple[Machine, Floats]:
    scenario, timeline = context.scenario, context.timeline
    block = scenario.power_block if scenario.power_block and sizes.block_mw > 0 else _NO_BLOCK
    battery, losses = scenario.battery or _NO_BATTERY, storage_losses(scenario.thermal_storage)
    performance = map_at(block, sizes.block_mw)
    rating_mw = performance.heat_rating_mw(sizes.block_mw)
    lines = np.array([(line.k1, line.k2 * rating_mw + line.k3_mw) for line in performance.lines])
    # The block is never run so low that it would draw power.
    least_mw = max(block.min_load * rating_mw, float(np.max(-lines[:, 1] / lines[:, 0])))
    ramp_mw = min((block.ramp_per_hour or np.inf) * timeline.step_hours, 1.0) * rating_mw
    machine = Machine(
        step_hours=float(timeline.step_hours),
        noise_mw=_NOISE
        * max(source_rating_mw(scenario, sizes), rating_mw, context.profiles.peak_heat_demand_mw, 1e-3),
        storage_mwh=float(sizes.storage_mwh),
        kept=losses.kept_per_hour**timeline.step_hours,
        charge_efficiency=losses.charge_efficiency,
        discharge_efficiency=losses.discharge_efficiency,
        heater_mw=float(sizes.heater_mw),
        heater_efficiency=scenario.heater.efficiency if scenario.heater else 1.0,
        ac_per_heater_mw=weather.ac_per_heater_mw,
        defocuses_for_heater=scenario.goal.max_curtailment is not None,
        commits=needs_commitment(block),
        rating_mw=rating_mw,
        minimum_heat_mw=least_mw,
        ramp_mw=ramp_mw,
        edge_mw=max(ramp_mw, block.min_load * rating_mw),
        up_steps=float(timeline.steps_in(block.min_up_hours)),
        down_steps=float(timeline.steps_in(block.min_down_hours)),
        start_heat_mwh=block.start_heat_mwh_per_mw * sizes.block_mw,
        warm_keeping_mw=block.warm_keeping_mw_per_mw * sizes.block_mw,
        pump_per_heat=block.pump_mw_per_mw_heat,
        backup_mw=float(backup.capacity_mw),
        backup_share=float(backup.max_share),
        import_limit_mw=float(scenario.market.import_limit_mw),
        battery_mw=float(sizes.battery_mw),
        battery_least_mwh=battery.min_charge * sizes.battery_mwh,
        battery_most_mwh=battery.max_charge * sizes.battery_mwh,
        battery_charge_efficiency=battery.charge_efficiency,
        battery_discharge_efficiency=battery.discharge_efficiency,
    )
    return machine, lines


def _conditions(context: OperatingContext, weather: Available, aims: ExportAims) -> Floats:
    """A row of `Conditions` for each step."""
    columns = {
        "supply_mw": weather.supply_mw,
        "clipped_mw": weather.clipped_dc_mw,
        "heater_feed_mw": weather.heater_feed_mw,
        "field_mw": weather.field_mw,
        "fixed_own_use_mw": weather.fixed_own_use_mw,
        "standing_loss_mw": weather.standing_loss_mw,
        "ambient_factor": context.ambient_factor,
        "steps_to_maintenance": context.steps_to_maintenance,
        "ceiling_mw": aims.ceiling_mw,
        "heat_demand_mw": HEAT_DEMAND.mw(context.profiles),
        "floor_mw": context.grid.export_floor_mw,
        "target_mw": aims.target_mw,
        "backup_offer_mw": aims.backup_offer_mw,
        "battery_in_service": 1.0 - context.profiles.in_outage("battery"),
    }
    return np.column_stack([columns[name] for name in Conditions._fields])
