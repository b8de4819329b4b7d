"""From a programme's solution to a clean plan."""

from collections.abc import Callable, Mapping
from functools import cache, partial

import numpy as np

from sunfirm.components.base.kind import Bus
from sunfirm.components.catalogue import KINDS, flows_on, units_of
from sunfirm.components.heater.spec import heater_on_dc_side
from sunfirm.components.power_block.performance import ambient_factor, map_at
from sunfirm.core.arrays import Bools, Floats
from sunfirm.core.errors import AuditError
from sunfirm.core.plan import Plan, PlantSizes, State
from sunfirm.model.availability import Available
from sunfirm.model.backups import backup_series, backups_of
from sunfirm.model.block_backup import BACKUP_HEAT, BlockBackup
from sunfirm.model.connection import Connection
from sunfirm.model.life import joined_plan, stage_ends, working_sizes
from sunfirm.model.plant_model import PlantModel
from sunfirm.model.problem import Problem
from sunfirm.scenario.demands import HEAT_DEMAND
from sunfirm.scenario.schema import Scenario

_SIZE_NOISE = 2e-7  # of a size's usual magnitude
_FLOW_NOISE = 1e-7


def extract_plan(model: PlantModel, values: Floats, schedule: Bools) -> Plan:
    problem, scenario, count = model.problem, model.problem.scenario, model.problem.timeline.stage_count
    bought, stage_problem = _clean_sizes(problem, model.sizes(values)), problem.of_one_stage()

    @cache
    def by_stage(column: str) -> list[Floats]:
        return np.split(model.series(column, values), count)

    def solved(stage: int, column: str) -> Floats:
        return by_stage(column)[stage]

    stages = [
        _stage_plan(stage_problem, working_sizes(scenario, bought, end), partial(solved, stage), on)
        for stage, (end, on) in enumerate(zip(stage_ends(scenario), np.split(schedule, count), strict=True))
    ]
    return joined_plan(bought, stages)


def _stage_plan(
    problem: Problem, sizes: PlantSizes, solved: Callable[[str], Floats], schedule: Bools
) -> Plan:
    """Nets opposite flows, drops the solver's noise, and exports whatever is left over and wanted."""
    scenario, profiles, noise_mw = problem.scenario, problem.profiles, _FLOW_NOISE * problem.scale_mw
    weather = Available.of(scenario, profiles, sizes)

    def read(column: str, most: Floats | float = np.inf) -> Floats:
        return np.minimum(np.where(solved(column) < noise_mw, 0.0, solved(column)), most)

    series = _idle_columns(scenario, len(profiles))
    for unit in units_of(scenario):
        limits = {column: sizes[size.name] for size in unit.sizes for column in unit.columns_limited_by(size)}
        series |= {column: read(column, limits.get(column, np.inf)) for column in unit.columns}
    on = _settle_block(problem, sizes, schedule, series)
    backup = BlockBackup.of(scenario, profiles, sizes)
    backup_mw = read(BACKUP_HEAT, np.minimum(series["block_heat_mw"], backup.capacity_mw))
    series |= backup.series(backup_mw)
    if battery := scenario.battery:
        gain_mw = battery.charge_efficiency * series["battery_charge_mw"]
        gain_mw -= series["battery_discharge_mw"] / battery.discharge_efficiency
        series["battery_charge_mw"] = np.maximum(gain_mw / battery.charge_efficiency, 0)
        series["battery_discharge_mw"] = np.maximum(-gain_mw * battery.discharge_efficiency, 0)

    dc_heater_mw = series["heater_mw"] * heater_on_dc_side(scenario)
    offered_mw, to_heater_mw = weather.beside_dc_heater(dc_heater_mw)
    for source in weather.sources:  # using more than was planned is free, unless it has a running cost
        most_mw = offered_mw[source.column]
        series[source.column] = np.minimum(series[source.column], most_mw) if source.cost_per_mwh else most_mw
    untaken_mw = sum(mw - series[column] for column, mw in offered_mw.items())

    series["trace_heating_mw"] = read("trace_heating_mw")
    pump_mw = series["block_heat_mw"] * (
        scenario.power_block.pump_mw_per_mw_heat if scenario.power_block else 0
    )
    series["parasitic_mw"] = series["trace_heating_mw"] + pump_mw + weather.fixed_own_use_mw
    used_mw = series["parasitic_mw"] - dc_heater_mw + _on_bus_mw(scenario, series, Bus.ELECTRICITY, -1)
    net_mw = _on_bus_mw(scenario, series, Bus.ELECTRICITY, 1) - used_mw
    net_mw[abs(net_mw) < noise_mw] = 0.0
    delivered_mw, sold_mw = _exports_mw(
        problem, sizes, np.maximum(net_mw, 0), read("delivered_mw"), read("export_mw")
    )
    import_mw = np.maximum(-net_mw, 0)
    if scenario.market.import_limit_mw:  # at a negative price it pays to buy, and to curtail instead
        pays = (Connection.of(scenario, profiles).import_price < 0) & (delivered_mw + sold_mw == 0)
        import_mw = np.where(pays, np.maximum(import_mw, read("import_mw", used_mw)), import_mw)
    unused_mw = net_mw + import_mw - delivered_mw - sold_mw
    for column, mw in weather.after_curtailing(series, unused_mw).items():
        series[column] = mw + to_heater_mw[column]
    series |= {
        "export_mw": delivered_mw + sold_mw,
        "delivered_mw": delivered_mw,
        "import_mw": np.where(import_mw < 10 * noise_mw, 0.0, import_mw),
        "heat_delivered_mw": read(HEAT_DEMAND.delivered, HEAT_DEMAND.mw(profiles)),
        "available_mw": sum(offered_mw.values(), dc_heater_mw),
        "wasted_mw": unused_mw + untaken_mw,
    }
    taken_mw = series["block_heat_mw"] - backup_mw + series[HEAT_DEMAND.delivered]
    series["field_mw"] = _field_used_mw(scenario, solved, taken_mw) * (sizes.field_m2 > 0)
    rest = backup_series(scenario, profiles, sizes, series)
    series |= {column: np.where(mw < 10 * noise_mw, 0.0, mw) for column, mw in rest.items()}
    return whole_plan(scenario, sizes, problem.timeline.start, on, series)


def whole_plan(
    scenario: Scenario, sizes: PlantSizes, start: State | None, block_on: Bools, series: Mapping[str, Floats]
) -> Plan:
    """With zeros for the kinds that are left out. A unit's own column is never filled in."""
    if missing := [name for unit in units_of(scenario) for name in unit.columns if name not in series]:
        raise AuditError(f"the plan lacks the column {missing[0]}, which is a fault in Sunfirm")
    series = _idle_columns(scenario, len(block_on)) | dict(series)
    return Plan(sizes=sizes, start=start, block_on=block_on, series=series)


def _idle_columns(scenario: Scenario, steps: int) -> dict[str, Floats]:
    left_out = [kind for kind in KINDS if kind.keys_in(scenario) is None]
    return {column: np.zeros(steps) for kind in left_out for column in kind.columns}


def _on_bus_mw(scenario: Scenario, series: Mapping[str, Floats], bus: Bus, sign: int) -> Floats:
    flows = [series[flow.column] * factor for _, flow, factor in flows_on(scenario, bus) if flow.sign == sign]
    return sum(flows, 0 * series["block_mw"])


def _settle_block(problem: Problem, sizes: PlantSizes, schedule: Bools, series: dict[str, Floats]) -> Bools:
    """Puts its heat within its limits and its output on its curve. Returns when it is on."""
    on, heat_mw = np.zeros(len(schedule), bool), series["block_heat_mw"]
    series["block_heat_mw"] = series["block_mw"] = np.zeros(len(schedule))
    if (block := problem.scenario.power_block) and sizes.block_mw:
        performance = map_at(block, sizes.block_mw)
        rating_mw = performance.heat_rating_mw(sizes.block_mw)
        on = schedule if problem.commits else heat_mw > 0
        series["block_heat_mw"] = heat_mw = np.clip(heat_mw, block.min_load * rating_mw, rating_mw) * on
        output_mw = performance.output_mw(heat_mw, sizes.block_mw) * ambient_factor(block, problem.profiles)
        series["block_mw"] = np.where(on, output_mw, 0.0)
    return on


def _clean_sizes(problem: Problem, solved: dict[str, float]) -> PlantSizes:
    sizes = {}
    for name, size in solved.items():
        span, noise = problem.spans[name], _SIZE_NOISE * problem.typical_size(name)
        at_a_limit = [limit for limit in (span.least, span.low, span.high) if abs(size - limit) <= noise]
        sizes[name] = at_a_limit[0] if at_a_limit else min(max(size, span.least), span.high)
    for name in sizes:  # a size without a price is left at some noise where its partner is not built
        needed = problem.sizes[name].spec.useless_without
        if needed and not any(
            size for each, size in sizes.items() if problem.sizes[each].spec.name == needed
        ):
            sizes[name] = problem.spans[name].least
    return PlantSizes(sizes)


def _field_used_mw(scenario: Scenario, solved: Callable[[str], Floats], heat_mw: Floats) -> Floats:
    """Heat that went through the store within one step only to be lost there is defocused instead."""
    store, field_mw = scenario.thermal_storage, solved("field_mw")
    round_trip = store.charge_efficiency * store.discharge_efficiency if store else 1.0
    direct_mw = solved("direct_heat_mw")
    shortcut_mw = np.clip(np.minimum(heat_mw - direct_mw, (field_mw - direct_mw) * round_trip), 0, None)
    return np.asarray(np.maximum(field_mw - shortcut_mw * (1 / round_trip - 1), 0))


def _exports_mw(
    problem: Problem,
    sizes: PlantSizes,
    net_mw: Floats,
    planned_delivery_mw: Floats,
    planned_export_mw: Floats,
) -> tuple[Floats, Floats]:
    """What is delivered and what is sold. Nothing goes out at a loss unless the goal needs it."""
    scenario, earns = problem.scenario, problem.revenue_weight > 0
    connection = Connection.of(scenario, problem.profiles)
    most_mw = np.minimum(net_mw, connection.export_limit_mw)
    deliverable_mw = np.minimum(most_mw, connection.delivery_limit_mw)
    backups = backups_of(scenario, problem.profiles, sizes)
    backup_pays = np.any([backup.cost_per_mwh < 0 for backup in backups], axis=0)  # at a negative price
    sale_is_better = connection.sale_price > connection.delivery_price
    as_planned = backup_pays | (earns & (sale_is_better | (connection.delivery_price < 0)))
    delivered_mw = np.where(as_planned, np.minimum(planned_delivery_mw, deliverable_mw), deliverable_mw)
    least_mw = connection.export_floor_mw
    if scenario.goal.max_curtailment is not None:
        least_mw = np.maximum(least_mw, planned_export_mw)
    sells_all = (connection.sale_price > 0) | (problem.export_value > 0)
    export_mw = np.where(sells_all, most_mw, np.maximum(delivered_mw, np.minimum(least_mw, most_mw)))
    delivered_mw = np.where(sale_is_better | backup_pays, delivered_mw, np.minimum(export_mw, deliverable_mw))
    if problem.profiles.price is None and problem.profiles.demand_mw is not None:
        export_mw = delivered_mw  # there is no one else to take it
    return delivered_mw, export_mw - delivered_mw
