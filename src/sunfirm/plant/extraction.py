"""From a programme's solution to a clean plan."""

import numpy as np

from sunfirm.arrays import Bools, Floats
from sunfirm.plant.block_map import ambient_factor, map_at
from sunfirm.plant.generators import heater_on_dc_side
from sunfirm.plant.model import PlantModel
from sunfirm.plant.plan import Plan, Sizes
from sunfirm.plant.problem import Grid, Problem
from sunfirm.solve.expression import Expression

_SIZE_NOISE = 2e-7  # of a size's usual magnitude
_FLOW_NOISE = 1e-7


def extract_plan(model: PlantModel, values: Floats, schedule: Bools) -> Plan:
    """Nets opposite flows, drops the solver's noise, and exports whatever is left over and wanted."""
    problem, scenario = model.problem, model.problem.scenario
    steps, sizes = len(problem.timeline), _clean_sizes(problem, model.sizes(values))

    def read(expression: Expression, most: Floats | float = np.inf, noise: float = _FLOW_NOISE) -> Floats:
        series = expression.repeated(steps).at(values)
        return np.minimum(np.where(series < noise * problem.scale_mw, 0.0, series), most)

    heat_mw, block_mw, on = read(model.block.running.heat_mw), np.zeros(steps), np.zeros(steps, bool)
    pump_mw = np.zeros(steps)
    if (block := scenario.power_block) and sizes.block_mw:
        block_map = map_at(block, sizes.block_mw)
        rating_mw = block_map.heat_rating_mw(sizes.block_mw)
        on = schedule if problem.commits else heat_mw > 0
        heat_mw = np.clip(heat_mw, block.min_load * rating_mw, rating_mw) * on
        block_mw = block_map.output_mw(heat_mw, sizes.block_mw) * ambient_factor(block, problem.profiles) * on
        pump_mw = block.pump_mw_per_mw_heat * heat_mw

    charge_mw, discharge_mw = read(model.battery.charge_mw), read(model.battery.discharge_mw)
    if battery := scenario.battery:
        gain_mw = battery.charge_efficiency * charge_mw - discharge_mw / battery.discharge_efficiency
        charge_mw = np.clip(gain_mw / battery.charge_efficiency, 0, sizes.battery_mw)
        discharge_mw = np.clip(-gain_mw * battery.discharge_efficiency, 0, sizes.battery_mw)

    heater_mw, trace_heating_mw = (
        read(model.generators.heater_mw, sizes.heater_mw),
        read(model.heat.trace_heating_mw),
    )
    dc_heater_mw = heater_mw * heater_on_dc_side(scenario)
    pv_mw = _pv_on_offer_mw(problem, sizes, dc_heater_mw)
    wind_mw = sizes.wind_mw * problem.profiles.or_zeros(problem.profiles.wind_mw_per_mw)
    if scenario.wind and scenario.wind.variable_om_per_mwh:  # then using more than planned is not free
        wind_mw = read(model.generators.wind_mw, wind_mw)
    own_use_mw = heater_mw - dc_heater_mw + charge_mw + trace_heating_mw + pump_mw
    own_use_mw += read(model.heat.field_electric_mw, noise=0.0)
    net_mw = pv_mw + wind_mw + block_mw + discharge_mw - own_use_mw
    net_mw[abs(net_mw) < _FLOW_NOISE * problem.scale_mw] = 0.0
    delivered_mw, sold_mw = _exports_mw(problem, np.maximum(net_mw, 0), read(model.grid.delivered_mw))

    # PV and wind give way in proportion; what is left over beyond them is spilled.
    unused_mw = np.maximum(net_mw, 0) - delivered_mw - sold_mw
    used_share = 1 - np.minimum(1, unused_mw / np.maximum(pv_mw + wind_mw, 1e-300))
    import_mw = np.maximum(-net_mw, 0)
    return Plan(
        sizes=sizes,
        start=problem.timeline.start,
        pv_mw=pv_mw * used_share + dc_heater_mw,
        wind_mw=wind_mw * used_share,
        field_mw=_field_used_mw(model, values, heat_mw, sizes),
        heater_mw=heater_mw,
        trace_heating_mw=trace_heating_mw,
        block_heat_mw=heat_mw,
        block_mw=block_mw + 0.0,
        block_on=on,
        storage_mwh=read(model.heat.level_mwh, sizes.storage_mwh),
        battery_charge_mw=charge_mw,
        battery_discharge_mw=discharge_mw,
        battery_mwh=read(model.battery.level_mwh, sizes.battery_mwh),
        export_mw=delivered_mw + sold_mw,
        delivered_mw=delivered_mw,
        import_mw=np.where(import_mw < 10 * _FLOW_NOISE * problem.scale_mw, 0.0, import_mw),
    )


def _clean_sizes(problem: Problem, solved: dict[str, float]) -> Sizes:
    sizes = {}
    for name, size in solved.items():
        span, noise = problem.spans[name], _SIZE_NOISE * problem.typical_size(name)
        at_a_limit = [limit for limit in (span.least, span.low, span.high) if abs(size - limit) <= noise]
        sizes[name] = at_a_limit[0] if at_a_limit else min(max(size, span.least), span.high)
    return Sizes(**sizes)


def _pv_on_offer_mw(problem: Problem, sizes: Sizes, dc_heater_mw: Floats) -> Floats:
    pv, profiles = problem.scenario.pv, problem.profiles
    ac_mw = sizes.pv_mwp * profiles.or_zeros(profiles.pv_mw_per_mwp)
    if pv is None or profiles.pv_dc_mw_per_mwp is None:
        return ac_mw
    if pv.inverter_mw is None and not heater_on_dc_side(problem.scenario):
        return ac_mw
    left_dc_mw = np.maximum(sizes.pv_mwp * profiles.pv_dc_mw_per_mwp - dc_heater_mw, 0)
    return np.minimum(
        left_dc_mw * pv.inverter_efficiency, ac_mw if pv.inverter_mw is None else sizes.inverter_mw
    )


def _field_used_mw(model: PlantModel, values: Floats, heat_mw: Floats, sizes: Sizes) -> Floats:
    """Heat that went through the store within one step only to be lost there is defocused instead."""
    store, steps = model.problem.scenario.thermal_storage, len(heat_mw)
    field_mw = model.heat.field_mw.repeated(steps).at(values) * (sizes.field_m2 > 0)
    round_trip = store.charge_efficiency * store.discharge_efficiency if store else 1.0
    direct_mw = model.heat.direct_mw.repeated(steps).at(values)
    shortcut_mw = np.clip(np.minimum(heat_mw - direct_mw, (field_mw - direct_mw) * round_trip), 0, None)
    return np.asarray(np.maximum(field_mw - shortcut_mw * (1 / round_trip - 1), 0))


def _exports_mw(problem: Problem, net_mw: Floats, planned_delivery_mw: Floats) -> tuple[Floats, Floats]:
    """What is delivered and what is sold. Nothing goes out at a loss unless the goal or floor needs it."""
    grid = Grid.of(problem.scenario, problem.profiles)
    most_mw = np.minimum(net_mw, grid.export_limit_mw)
    deliverable_mw = np.minimum(most_mw, grid.delivery_limit_mw)
    sale_is_better = (grid.sale_price > grid.delivery_price) & (problem.revenue_weight > 0)
    as_planned = sale_is_better | ((grid.delivery_price < 0) & (problem.revenue_weight > 0))
    delivered_mw = np.where(as_planned, np.minimum(planned_delivery_mw, deliverable_mw), deliverable_mw)
    floor_mw = np.minimum(problem.scenario.market.export_floor_mw, most_mw)
    export_mw = np.where(grid.sale_price > 0, most_mw, np.maximum(delivered_mw, floor_mw))
    delivered_mw = np.where(
        grid.sale_price > grid.delivery_price, delivered_mw, np.minimum(export_mw, deliverable_mw)
    )
    return delivered_mw, export_mw - delivered_mw
