"""From a programme's solution to a clean plan."""

import numpy as np

from sunfirm.components.catalogue import SIZE_SPECS
from sunfirm.components.heater.spec import heater_on_dc_side
from sunfirm.components.power_block.performance import ambient_factor, map_at
from sunfirm.core.arrays import Bools, Floats
from sunfirm.core.plan import Plan, Sizes
from sunfirm.model.availability import Available, after_curtailing
from sunfirm.model.backups import backup_series, backups_of
from sunfirm.model.connection import Connection
from sunfirm.model.plant_model import PlantModel
from sunfirm.model.problem import Problem
from sunfirm.scenario.demands import HEAT_DEMAND

_SIZE_NOISE = 2e-7  # of a size's usual magnitude
_FLOW_NOISE = 1e-7


def extract_plan(model: PlantModel, values: Floats, schedule: Bools) -> Plan:
    """Nets opposite flows, drops the solver's noise, and exports whatever is left over and wanted."""
    problem, scenario, profiles = model.problem, model.problem.scenario, model.problem.profiles
    steps, sizes = len(problem.timeline), _clean_sizes(problem, model.sizes(values))
    weather, noise_mw = Available.of(scenario, profiles, sizes), _FLOW_NOISE * problem.scale_mw

    def read(column: str, most: Floats | float = np.inf) -> Floats:
        series = model.series(column, values)
        return np.minimum(np.where(series < noise_mw, 0.0, series), most)

    heat_mw, block_mw, on = read("block_heat_mw"), np.zeros(steps), np.zeros(steps, bool)
    pump_mw = np.zeros(steps)
    if (block := scenario.power_block) and sizes.block_mw:
        performance = map_at(block, sizes.block_mw)
        rating_mw = performance.heat_rating_mw(sizes.block_mw)
        on = schedule if problem.commits else heat_mw > 0
        heat_mw = np.clip(heat_mw, block.min_load * rating_mw, rating_mw) * on
        block_mw = performance.output_mw(heat_mw, sizes.block_mw) * ambient_factor(block, profiles) * on
        pump_mw = block.pump_mw_per_mw_heat * heat_mw

    charge_mw, discharge_mw = read("battery_charge_mw"), read("battery_discharge_mw")
    if battery := scenario.battery:
        gain_mw = battery.charge_efficiency * charge_mw - discharge_mw / battery.discharge_efficiency
        charge_mw = np.clip(gain_mw / battery.charge_efficiency, 0, sizes.battery_mw)
        discharge_mw = np.clip(-gain_mw * battery.discharge_efficiency, 0, sizes.battery_mw)

    heater_mw, trace_heating_mw = read("heater_mw", sizes.heater_mw), read("trace_heating_mw")
    dc_heater_mw = heater_mw * heater_on_dc_side(scenario)
    pv_mw, wind_mw = weather.pv_left_mw(dc_heater_mw), weather.wind_mw
    if scenario.wind and scenario.wind.variable_om_per_mwh:  # then using more than planned is not free
        wind_mw = read("wind_mw", wind_mw)
    used_mw = heater_mw - dc_heater_mw + charge_mw + trace_heating_mw + pump_mw + weather.fixed_own_use_mw
    net_mw = pv_mw + wind_mw + block_mw + discharge_mw - used_mw
    net_mw[abs(net_mw) < noise_mw] = 0.0
    delivered_mw, sold_mw = _exports_mw(
        problem, sizes, np.maximum(net_mw, 0), read("delivered_mw"), read("export_mw")
    )
    import_mw = np.maximum(-net_mw, 0)
    if scenario.market.import_limit_mw:  # at a negative price it pays to buy, and to curtail instead
        pays = (Connection.of(scenario, profiles).import_price < 0) & (delivered_mw + sold_mw == 0)
        import_mw = np.where(pays, np.maximum(import_mw, read("import_mw", used_mw)), import_mw)
    unused_mw = net_mw + import_mw - delivered_mw - sold_mw
    wasted_mw = unused_mw + weather.wind_mw - wind_mw
    pv_mw, wind_mw = after_curtailing(pv_mw, wind_mw, unused_mw)
    heat_delivered_mw = read(HEAT_DEMAND.delivered, HEAT_DEMAND.mw(profiles))
    series = {
        "pv_mw": pv_mw + dc_heater_mw,
        "wind_mw": wind_mw,
        "field_mw": _field_used_mw(model, values, heat_mw + heat_delivered_mw, sizes),
        "heater_mw": heater_mw,
        "trace_heating_mw": trace_heating_mw,
        "block_heat_mw": heat_mw,
        "block_mw": block_mw + 0.0,
        "storage_mwh": read("storage_mwh", sizes.storage_mwh),
        "battery_charge_mw": charge_mw,
        "battery_discharge_mw": discharge_mw,
        "battery_mwh": read("battery_mwh", sizes.battery_mwh),
        "export_mw": delivered_mw + sold_mw,
        "delivered_mw": delivered_mw,
        "import_mw": np.where(import_mw < 10 * noise_mw, 0.0, import_mw),
        "heat_delivered_mw": heat_delivered_mw,
        "available_mw": weather.pv_left_mw(dc_heater_mw) + dc_heater_mw + weather.wind_mw,
        "wasted_mw": wasted_mw,
    }
    rest = backup_series(scenario, profiles, sizes, series)
    series |= {column: np.where(mw < 10 * noise_mw, 0.0, mw) for column, mw in rest.items()}
    return Plan(sizes=sizes, start=problem.timeline.start, block_on=on, series=series)


def _clean_sizes(problem: Problem, solved: dict[str, float]) -> Sizes:
    sizes = {}
    for name, size in solved.items():
        span, noise = problem.spans[name], _SIZE_NOISE * problem.typical_size(name)
        at_a_limit = [limit for limit in (span.least, span.low, span.high) if abs(size - limit) <= noise]
        sizes[name] = at_a_limit[0] if at_a_limit else min(max(size, span.least), span.high)
    for name in sizes:  # a size without a price is left at some noise where its partner is not built
        if (needed := SIZE_SPECS[name].useless_without) and sizes[needed] == 0:
            sizes[name] = problem.spans[name].least
    return Sizes(**sizes)


def _field_used_mw(model: PlantModel, values: Floats, heat_mw: Floats, sizes: Sizes) -> Floats:
    """Heat that went through the store within one step only to be lost there is defocused instead."""
    store = model.problem.scenario.thermal_storage
    field_mw = model.series("field_mw", values) * (sizes.field_m2 > 0)
    round_trip = store.charge_efficiency * store.discharge_efficiency if store else 1.0
    direct_mw = model.series("direct_heat_mw", values)
    shortcut_mw = np.clip(np.minimum(heat_mw - direct_mw, (field_mw - direct_mw) * round_trip), 0, None)
    return np.asarray(np.maximum(field_mw - shortcut_mw * (1 / round_trip - 1), 0))


def _exports_mw(
    problem: Problem, sizes: Sizes, net_mw: Floats, planned_delivery_mw: Floats, planned_export_mw: Floats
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
