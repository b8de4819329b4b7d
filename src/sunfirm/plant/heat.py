"""The solar field and the heat store."""

from dataclasses import dataclass

from sunfirm.plant.block import BlockFlows
from sunfirm.plant.heat_losses import store_losses
from sunfirm.plant.investment import Investment
from sunfirm.plant.plan import State
from sunfirm.plant.prices import KW_PER_MW
from sunfirm.plant.workbench import Workbench
from sunfirm.solve.expression import ZERO, Expression


@dataclass(frozen=True)
class HeatFlows:
    field_mw: Expression
    direct_mw: Expression
    level_mwh: Expression
    trace_heating_mw: Expression
    field_electric_mw: Expression
    missing_mw: Expression
    """Heat that a given schedule needs and the plant does not have. A plan has none."""


def add_heat(bench: Workbench, investment: Investment, block: BlockFlows, heater_mw: Expression) -> HeatFlows:
    scenario, profiles, timeline = bench.scenario, bench.profiles, bench.timeline
    area_m2, size_mwh = investment.sizes["field_m2"], investment.sizes["storage_mwh"]
    losses, heat_mw = store_losses(scenario.thermal_storage), block.running.heat_mw

    field_mw = bench.limited_series(
        "field", area_m2 * (profiles.or_zeros(profiles.field_kw_per_m2) / KW_PER_MW)
    )
    direct_mw = ZERO
    if losses.charge_efficiency * losses.discharge_efficiency < 1:
        direct_mw = bench.limited_series("direct_heat", field_mw)
        bench.require("direct_heat_taken", direct_mw <= heat_mw)
    standing_loss_mw = (
        losses.mw_per_mwh_size * size_mwh
        + losses.constant_mw * investment.block_built
        + area_m2 * (profiles.or_zeros(profiles.field_warming_kw_per_m2) / KW_PER_MW)
        + block.warm_keeping_mw
    )
    trace_heating_mw = bench.limited_series("trace_heating", standing_loss_mw)
    bench.discourage(trace_heating_mw)
    missing_mw = ZERO
    if bench.schedule is not None:
        missing_mw = bench.series("missing_heat", heat_mw + block.start_heat_mwh / timeline.step_hours)
        bench.penalise(missing_mw, times_shortfall_price=10)

    gain_mw = (
        losses.charge_efficiency * (field_mw - direct_mw)
        + (scenario.heater.efficiency if scenario.heater else 0.0) * heater_mw
        + trace_heating_mw
        - (heat_mw - direct_mw - missing_mw) / losses.discharge_efficiency
        - standing_loss_mw
    )
    level_mwh = bench.limited_series("storage", size_mwh)
    before_mwh = timeline.previous(level_mwh, (timeline.start or State()).storage_mwh)
    kept_mwh = losses.kept_per_hour**timeline.step_hours * before_mwh
    bench.require(
        "storage_balance", level_mwh.equals(kept_mwh + timeline.step_hours * gain_mw - block.start_heat_mwh)
    )
    field_electric_mw = area_m2 * (profiles.or_zeros(profiles.field_electric_kw_per_m2) / KW_PER_MW)
    return HeatFlows(field_mw, direct_mw, level_mwh, trace_heating_mw, field_electric_mw, missing_mw)
