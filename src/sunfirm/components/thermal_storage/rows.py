"""The thermal storage in the programme. Its balance is that of the plant's heat, with or without a tank."""

from dataclasses import dataclass

from sunfirm.components.base.builder import Builder
from sunfirm.components.thermal_storage.losses import storage_losses
from sunfirm.components.thermal_storage.spec import ThermalStorage
from sunfirm.core.plan import State
from sunfirm.solvers.expression import ZERO, Expression

STORAGE_VARIABLE = "storage"


@dataclass(frozen=True, kw_only=True)
class HeatBus:
    """What the other components give and take, in MW of heat."""

    given_mw: Expression
    taken_mw: Expression
    given_to_tank_mw: Expression


def add_heat_balance(
    builder: Builder, storage: ThermalStorage | None, bus: HeatBus, block_built: Expression
) -> None:
    """E[t] = kept^dt * E[t-1] + dt * (in - out - standing losses) - start heat, in MWh, and 0 <= E <= size.

    Heat that goes straight from the field to its user passes the charge and discharge losses by. Trace
    heating may make good the standing losses (Pilotti et al. eq. 21-22 and 29).
    """
    timeline, size_mwh, losses = builder.timeline, builder.sizes["storage_mwh"], storage_losses(storage)
    direct_mw = ZERO
    if losses.charge_efficiency * losses.discharge_efficiency < 1:
        direct_mw = builder.limited_series("direct_heat", bus.given_mw)
        builder.require("direct_heat_taken", direct_mw <= bus.taken_mw)
    standing_loss_mw = (
        builder.standing_loss_mw + losses.mw_per_mwh_size * size_mwh + losses.constant_mw * block_built
    )
    trace_heating_mw = builder.limited_series("trace_heating", standing_loss_mw)
    builder.discourage(trace_heating_mw)
    builder.own_use_mw += trace_heating_mw
    missing_mw = ZERO
    if builder.schedule is not None:  # it keeps the programme feasible; a plan has none
        needed_mw = builder.flows["block_heat_mw"] + builder.start_heat_mwh / timeline.step_hours
        missing_mw = builder.series("missing_heat", needed_mw)
        builder.penalise(missing_mw, builder.missing_heat_price)

    gain_mw = (
        losses.charge_efficiency * (bus.given_mw - direct_mw)
        + bus.given_to_tank_mw
        + trace_heating_mw
        - (bus.taken_mw - direct_mw - missing_mw) / losses.discharge_efficiency
        - standing_loss_mw
    )
    level_mwh = builder.limited_series(STORAGE_VARIABLE, size_mwh)
    before_mwh = timeline.previous(level_mwh, (timeline.start or State()).storage_mwh)
    kept_mwh = losses.kept_per_hour**timeline.step_hours * before_mwh
    builder.require(
        "storage_balance", level_mwh.equals(kept_mwh + timeline.step_hours * gain_mw - builder.start_heat_mwh)
    )
    builder.flows.update(
        storage_mwh=level_mwh,
        trace_heating_mw=trace_heating_mw,
        direct_heat_mw=direct_mw,
        missing_heat_mw=missing_mw,
    )
