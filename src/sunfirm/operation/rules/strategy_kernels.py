"""The loops over time that turn a rule, or a plan made on a forecast, into requests. Compiled.

`conditions` has a row a step. `flows` has one row more: its first is the state before the first step.
"""

from typing import NamedTuple

import numpy as np
from numba.np.unsafe.ndarray import to_fixed_tuple

from sunfirm.core.arrays import Floats
from sunfirm.operation.rules.correction_kernel import Outlook, corrected
from sunfirm.operation.rules.step_kernel import (
    Conditions,
    Flows,
    Machine,
    Request,
    carry_out,
    heat_for_mw,
    most_charge_mw,
    most_discharge_mw,
)
from sunfirm.solvers.compiled import Kernel, inner_function


class Planned(NamedTuple):
    """One step of a window's plan. The names are those of the plant model's flows."""

    block_on: float
    block_heat_mw: float
    delivered_mw: float
    sold_mw: float
    import_mw: float
    battery_charge_mw: float
    battery_discharge_mw: float
    heater_mw: float
    trace_heating_mw: float
    heat_delivered_mw: float
    backup_heat_mw: float


PLANNED = Planned._fields
_PLANNED_WIDTH, _CONDITIONS_WIDTH, _FLOWS_WIDTH = len(PLANNED), len(Conditions._fields), len(Flows._fields)


@inner_function
def _conditions(table: Floats, step: int) -> Conditions:
    return Conditions(*to_fixed_tuple(table[step], _CONDITIONS_WIDTH))


@inner_function
def _flows(table: Floats, step: int) -> Flows:
    return Flows(*to_fixed_tuple(table[step], _FLOWS_WIDTH))


@inner_function
def _record(table: Floats, step: int, flows: Flows) -> None:
    for column in range(len(flows)):
        table[step, column] = flows[column]


@inner_function
def _lack_mw(now: Conditions) -> float:
    return now.target_mw + now.fixed_own_use_mw - now.supply_mw


@inner_function
def _needed_within(machine: Machine, conditions: Floats, step: int, ahead: int, battery_mwh: float) -> bool:
    """Whether PV, wind and battery alone will fall short, at most this many steps ahead."""
    for later in range(step, min(step + ahead + 1, len(conditions))):
        then = _conditions(conditions, later)
        lack_mw = _lack_mw(then)
        if lack_mw > most_discharge_mw(machine, battery_mwh) + machine.noise_mw and then.target_mw > 0:
            return True
        charge_mw = min(max(-lack_mw, 0.0), most_charge_mw(machine, battery_mwh))
        battery_mwh += machine.step_hours * charge_mw * machine.battery_charge_efficiency
        battery_mwh -= machine.step_hours * max(lack_mw, 0.0) / machine.battery_discharge_efficiency
    return False


@Kernel
def follow_rule(
    machine: Machine, lines: Floats, conditions: Floats, flows: Floats, firm: bool, gap_steps: int
) -> None:
    """Richter et al. eq. 26-37; or if `firm` Zhai et al. figure 3, with the battery ahead of the block."""
    state, nothing_certain, idle_steps = _flows(flows, 0), np.zeros(0), 0
    storing_mw = np.inf if firm else 0.0
    for step in range(len(conditions)):
        now = _conditions(conditions, step)
        battery_mw = most_discharge_mw(machine, state.battery_mwh) * now.battery_in_service
        lack_mw = _lack_mw(now) - (battery_mw if firm else 0.0)
        on = lack_mw > machine.noise_mw and now.target_mw > 0  # never for the pumps alone
        heat_mw = heat_for_mw(machine, lines, now, lack_mw) if on else 0.0
        idle_steps = 0 if on else idle_steps + 1
        if firm and not on and state.block_on > 0:
            on = _needed_within(machine, conditions, step, gap_steps - idle_steps + 1, state.battery_mwh)
        request = Request(
            block_on=on,
            block_heat_mw=heat_mw,
            backed_mw=now.target_mw,
            first_mw=now.target_mw,
            charge_mw=storing_mw,
            discharge_mw=0.0,
            heater_mw=storing_mw,
            trace_heating_mw=0.0,
            import_mw=0.0,
            backup_heat_mw=0.0,
            heat_delivery_mw=now.heat_demand_mw,
        )
        state = carry_out(machine, lines, now, state, request, nothing_certain)
        _record(flows, step + 1, state)


@inner_function
def _planned_request(machine: Machine, now: Conditions, row: Planned) -> Request:
    """A planned step, with opposite flows netted."""
    import_mw = row.import_mw
    export_mw = row.delivered_mw + row.sold_mw
    gain_mw = (
        row.battery_charge_mw * machine.battery_charge_efficiency
        - row.battery_discharge_mw / machine.battery_discharge_efficiency
    )
    # Storing comes before sales, unless the plan stored only what it could not export.
    firm_mw = min(max(row.delivered_mw, now.floor_mw), export_mw)
    first_mw = export_mw if export_mw >= now.ceiling_mw - 1e3 * machine.noise_mw else firm_mw
    return Request(
        block_on=row.block_on > 0.5,
        block_heat_mw=row.block_heat_mw,
        backed_mw=firm_mw - import_mw,
        first_mw=max(first_mw - import_mw, 0.0),
        charge_mw=max(gain_mw, 0.0) / machine.battery_charge_efficiency,
        discharge_mw=max(-gain_mw, 0.0) * machine.battery_discharge_efficiency,
        heater_mw=row.heater_mw,
        trace_heating_mw=row.trace_heating_mw,
        import_mw=max(import_mw - export_mw, 0.0),
        backup_heat_mw=max(row.backup_heat_mw, 0.0),
        heat_delivery_mw=min(max(row.heat_delivered_mw, 0.0), now.heat_demand_mw),
    )


@Kernel
def follow_plan(
    machine: Machine,
    lines: Floats,
    conditions: Floats,
    flows: Floats,
    first: int,
    planned: Floats,
    certain_field_mw: Floats,
    outlook: Outlook,
) -> None:
    """Carries out a window's first steps. Either the field's heat is certain, or there is an outlook."""
    state = _flows(flows, first)
    for ahead in range(len(planned)):
        now = _conditions(conditions, first + ahead)
        row = Planned(*to_fixed_tuple(planned[ahead], _PLANNED_WIDTH))
        request = _planned_request(machine, now, row)
        if outlook.steps_without_error <= ahead < len(outlook.worth):
            request = corrected(machine, lines, now, state, request, outlook, ahead)
        state = carry_out(machine, lines, now, state, request, certain_field_mw[ahead + 1 :])
        _record(flows, first + ahead + 1, state)
