"""One step of the plant on the real weather, compiled. Every strategy but `optimal` acts through it.

A strategy states a request, and the step does what of it the plant can do. It never enters a state from
which the block could not keep its minimum up time and its ramp on the heat that is certain to be there,
or could not stop in time for its maintenance.
"""

from typing import NamedTuple

from sunfirm.core.arrays import Floats
from sunfirm.solvers.compiled import inner_function

_MOST_ITERATIONS = 80
_BACKUP_ROUNDS = 4


class Machine(NamedTuple):
    """What does not change from step to step. Ramps and times are per step and in steps."""

    step_hours: float
    noise_mw: float
    storage_mwh: float
    kept: float
    charge_efficiency: float
    discharge_efficiency: float
    heater_mw: float
    heater_efficiency: float
    ac_per_heater_mw: float
    """Below 1 on the DC side, where the heater's power has not passed the inverter."""
    defocuses_for_heater: bool
    """Under a cap on curtailment, heat from surplus electricity comes before the field's."""
    commits: bool
    rating_mw: float
    minimum_heat_mw: float
    ramp_mw: float
    edge_mw: float
    """The most heat in a run's first and last step."""
    up_steps: float
    down_steps: float
    start_heat_mwh: float
    warm_keeping_mw: float
    pump_per_heat: float
    backup_mw: float
    """The size of the power block's backup, in MW of heat."""
    backup_share: float
    import_limit_mw: float
    battery_mw: float
    battery_least_mwh: float
    battery_most_mwh: float
    battery_charge_efficiency: float
    battery_discharge_efficiency: float


class Conditions(NamedTuple):
    """What the weather and the market offer in a step."""

    supply_mw: float
    """PV after the inverter, and wind."""
    clipped_mw: float
    """DC power that only the heater can take."""
    heater_feed_mw: float
    """The most that the heater can take beyond that."""
    field_mw: float
    fixed_own_use_mw: float
    standing_loss_mw: float
    ambient_factor: float
    steps_to_maintenance: float
    """How many steps the block may still run, this one included."""
    ceiling_mw: float
    """The most export that is worth having."""
    heat_demand_mw: float
    floor_mw: float
    target_mw: float
    """The export that a rule works towards."""
    backup_offer_mw: float
    """The backup heat that a rule may use once the store is empty."""
    battery_in_service: float
    """1, or 0 in an outage."""


class Request(NamedTuple):
    block_on: bool
    block_heat_mw: float
    backed_mw: float
    """The battery makes net output up to this."""
    first_mw: float
    """Export that comes before storing."""
    charge_mw: float
    discharge_mw: float
    heater_mw: float
    trace_heating_mw: float
    import_mw: float
    """May be bought, so that more is left to store."""
    backup_heat_mw: float
    heat_delivery_mw: float


class Flows(NamedTuple):
    """What a step did, and the state that it leaves."""

    storage_mwh: float
    battery_mwh: float
    block_on: float
    steps_in_state: float
    block_heat_mw: float
    block_mw: float
    field_mw: float
    heater_mw: float
    trace_heating_mw: float
    battery_charge_mw: float
    battery_discharge_mw: float
    export_mw: float
    import_mw: float
    unused_mw: float
    heat_delivered_mw: float
    parasitic_mw: float
    backup_heat_mw: float
    backup_heat_allowed_mwh: float


@inner_function
def block_output_mw(lines: Floats, heat_mw: float) -> float:
    """Each row of `lines` is a slope and an intercept."""
    output_mw = lines[0, 0] * heat_mw + lines[0, 1]
    for line in range(1, len(lines)):
        output_mw = min(output_mw, lines[line, 0] * heat_mw + lines[line, 1])
    return float(output_mw)


@inner_function
def heat_for_mw(machine: Machine, lines: Floats, now: Conditions, net_mw: float) -> float:
    """The heat at which the block gives this much after its pump."""
    heat_mw = 0.0
    for line in range(len(lines)):
        slope = max(lines[line, 0] * now.ambient_factor - machine.pump_per_heat, 1e-9)
        heat_mw = max(heat_mw, (net_mw - lines[line, 1] * now.ambient_factor) / slope)
    return heat_mw


@inner_function
def most_discharge_mw(machine: Machine, battery_mwh: float) -> float:
    usable_mwh = max(battery_mwh - machine.battery_least_mwh, 0.0)
    return min(machine.battery_mw, usable_mwh * machine.battery_discharge_efficiency / machine.step_hours)


@inner_function
def most_charge_mw(machine: Machine, battery_mwh: float) -> float:
    room_mwh = max(machine.battery_most_mwh - battery_mwh, 0.0)
    return min(machine.battery_mw, room_mwh / machine.battery_charge_efficiency / machine.step_hours)


@inner_function
def _gain_mw(machine: Machine, spare_heat_mw: float) -> float:
    return min(spare_heat_mw * machine.charge_efficiency, spare_heat_mw / machine.discharge_efficiency)


@inner_function
def _level_after(machine: Machine, level_mwh: float, spare_heat_mw: float) -> float:
    return machine.kept * level_mwh + machine.step_hours * _gain_mw(machine, spare_heat_mw)


@inner_function
def _most_backup_mw(machine: Machine, allowed_mwh: float, heat_mw: float) -> float:
    """With this share of all heat so far, no run of any length exceeds `max_share`."""
    by_share_mw = allowed_mwh / machine.step_hours + machine.backup_share * heat_mw
    return max(min(machine.backup_mw, heat_mw, by_share_mw), 0.0)


@inner_function
def _settle(
    machine: Machine,
    lines: Floats,
    now: Conditions,
    before: Flows,
    request: Request,
    on: bool,
    heat_mw: float,
    trace_mw: float,
) -> Flows:
    """Shares out heat and electricity around a given load of the block. The level may end below zero."""
    hours, was_on = machine.step_hours, before.block_on > 0
    output_mw = block_output_mw(lines, heat_mw) * now.ambient_factor if on else 0.0
    standing_mw = now.standing_loss_mw + (0.0 if on else machine.warm_keeping_mw)
    backup_mw = min(request.backup_heat_mw, _most_backup_mw(machine, before.backup_heat_allowed_mwh, heat_mw))
    spare_heat_mw = now.field_mw + backup_mw - heat_mw - request.heat_delivery_mw
    level_mwh = _level_after(machine, before.storage_mwh, spare_heat_mw) - hours * standing_mw
    level_mwh -= machine.start_heat_mwh if on and not was_on else 0.0
    room_mw = (machine.storage_mwh - level_mwh) / hours
    if machine.defocuses_for_heater:
        room_mw += _gain_mw(machine, spare_heat_mw) - _gain_mw(machine, spare_heat_mw - now.field_mw)
    trace_mw = max(min(trace_mw, standing_mw, room_mw), 0.0)
    most_heater_mw = min(machine.heater_mw, max(room_mw - trace_mw, 0.0) / machine.heater_efficiency)
    free_heater_mw = min(now.clipped_mw, most_heater_mw)
    most_draw_mw = min(most_heater_mw - free_heater_mw, now.heater_feed_mw) * machine.ac_per_heater_mw
    requested_draw_mw = min(
        max(request.heater_mw - free_heater_mw, 0.0) * machine.ac_per_heater_mw, most_draw_mw
    )

    parasitic_mw = machine.pump_per_heat * heat_mw + now.fixed_own_use_mw + trace_mw
    left_mw = now.supply_mw + output_mw - parasitic_mw
    discharge_mw = min(request.discharge_mw, now.ceiling_mw + requested_draw_mw - left_mw)
    discharge_mw = max(discharge_mw, request.backed_mw - left_mw, 0.0)
    discharge_mw = min(discharge_mw, most_discharge_mw(machine, before.battery_mwh)) * now.battery_in_service
    charge_room_mw = 0.0 if discharge_mw > 0 else most_charge_mw(machine, before.battery_mwh)
    charge_room_mw *= now.battery_in_service
    left_mw += discharge_mw
    storing_mw = min(request.charge_mw, charge_room_mw) + requested_draw_mw
    import_mw = max(
        min(request.import_mw, parasitic_mw + machine.import_limit_mw, storing_mw - left_mw), -left_mw, 0.0
    )
    left_mw += import_mw

    # Each use takes what the ones before it leave.
    export_mw = min(left_mw, request.first_mw, now.ceiling_mw)
    left_mw -= export_mw
    charge_mw = min(left_mw, request.charge_mw, charge_room_mw)
    left_mw -= charge_mw
    draw_mw = min(left_mw, requested_draw_mw)
    left_mw -= draw_mw
    more_export_mw = min(left_mw, now.ceiling_mw - export_mw)
    left_mw -= more_export_mw
    more_charge_mw = min(left_mw, charge_room_mw - charge_mw)
    left_mw -= more_charge_mw
    more_draw_mw = min(left_mw, most_draw_mw - draw_mw)
    left_mw -= more_draw_mw
    heater_mw = free_heater_mw + (draw_mw + more_draw_mw) / machine.ac_per_heater_mw
    room_mw = max(room_mw - trace_mw - machine.heater_efficiency * heater_mw, 0.0)
    more_trace_mw = min(left_mw, standing_mw - trace_mw, room_mw)
    left_mw -= more_trace_mw

    charge_mw, trace_mw = charge_mw + more_charge_mw, trace_mw + more_trace_mw
    level_mwh += hours * (trace_mw + machine.heater_efficiency * heater_mw)
    # The field is defocused by as much as the store has no room for.
    stored_mw = _gain_mw(machine, spare_heat_mw) - max(level_mwh - machine.storage_mwh, 0.0) / hours
    used_spare_mw = max(stored_mw / machine.charge_efficiency, stored_mw * machine.discharge_efficiency)
    gain_mw = (
        charge_mw * machine.battery_charge_efficiency - discharge_mw / machine.battery_discharge_efficiency
    )
    steps_in_state = before.steps_in_state + 1 if on == was_on else 1.0
    return Flows(
        storage_mwh=min(level_mwh, machine.storage_mwh),
        battery_mwh=before.battery_mwh + hours * gain_mw,
        block_on=1.0 * on,
        steps_in_state=steps_in_state,
        block_heat_mw=heat_mw,
        block_mw=output_mw,
        field_mw=now.field_mw - max(spare_heat_mw - used_spare_mw, 0.0),
        heater_mw=heater_mw,
        trace_heating_mw=trace_mw,
        battery_charge_mw=charge_mw,
        battery_discharge_mw=discharge_mw,
        export_mw=export_mw + more_export_mw,
        import_mw=import_mw,
        unused_mw=left_mw,
        heat_delivered_mw=request.heat_delivery_mw,
        parasitic_mw=parasitic_mw + more_trace_mw,
        backup_heat_mw=backup_mw,
        backup_heat_allowed_mwh=before.backup_heat_allowed_mwh
        + hours * (machine.backup_share * heat_mw - backup_mw),
    )


@inner_function
def _must_run(machine: Machine, heat_mw: float, steps_on: float) -> bool:
    return steps_on < machine.up_steps or heat_mw > machine.edge_mw + machine.noise_mw


@inner_function
def _spare_mwh(machine: Machine, after: Flows, certain_field_mw: Floats) -> float:
    """The lowest level on the quickest way to a stop, with backup heat and trace heating at their most."""
    level_mwh, heat_mw, steps_on, ahead = after.storage_mwh, after.block_heat_mw, after.steps_in_state, 0
    lowest_mwh, allowed_mwh = level_mwh, after.backup_heat_allowed_mwh
    while after.block_on > 0 and _must_run(machine, heat_mw, steps_on):
        heat_mw = max(machine.minimum_heat_mw, heat_mw - machine.ramp_mw)
        field_mw = certain_field_mw[ahead] if ahead < len(certain_field_mw) else 0.0
        backup_mw = _most_backup_mw(machine, allowed_mwh, heat_mw)
        allowed_mwh += machine.step_hours * (machine.backup_share * heat_mw - backup_mw)
        level_mwh = min(_level_after(machine, level_mwh, field_mw + backup_mw - heat_mw), machine.storage_mwh)
        lowest_mwh, steps_on, ahead = min(lowest_mwh, level_mwh), steps_on + 1, ahead + 1
    return lowest_mwh


@inner_function
def _with_block_load(
    machine: Machine,
    lines: Floats,
    now: Conditions,
    before: Flows,
    request: Request,
    certain_field_mw: Floats,
) -> Flows:
    """The step at the requested load of the power block, or at the nearest one that is possible."""
    was_on, noise_mwh = before.block_on > 0, machine.noise_mw * machine.step_hours
    low_mw, high_mw = machine.minimum_heat_mw, min(machine.rating_mw, machine.edge_mw)
    if was_on:
        low_mw = max(low_mw, before.block_heat_mw - machine.ramp_mw)
        high_mw = min(machine.rating_mw, before.block_heat_mw + machine.ramp_mw)
    steps_left = now.steps_to_maintenance
    if steps_left < float("inf"):  # never above the load from which it can ramp down in time
        stoppable_mw = machine.edge_mw + (steps_left - 1) * machine.ramp_mw
        high_mw = min(high_mw, max(stoppable_mw, low_mw))
    must_run = was_on and steps_left > 0 and _must_run(machine, before.block_heat_mw, before.steps_in_state)
    may_start = before.steps_in_state >= machine.down_steps and steps_left >= machine.up_steps
    may_run = (was_on or may_start) and steps_left > 0 and low_mw <= high_mw and high_mw > 0

    on = must_run or (
        may_run and request.block_on and (machine.commits or request.block_heat_mw > machine.noise_mw)
    )
    if on:
        high_mw = max(min(request.block_heat_mw, high_mw), low_mw)
        flows = _settle(machine, lines, now, before, request, True, high_mw, request.trace_heating_mw)
        high_spare = _spare_mwh(machine, flows, certain_field_mw)
        if high_spare >= -noise_mwh:
            return flows
        flows = _settle(machine, lines, now, before, request, True, low_mw, request.trace_heating_mw)
        low_spare = _spare_mwh(machine, flows, certain_field_mw)
        if low_spare >= -noise_mwh:
            # The highest load that the heat allows. The spare is piecewise linear, with jumps where
            # a higher load needs one more step to ramp down: hence secants, and then halving.
            for iteration in range(_MOST_ITERATIONS):
                # Where heat overflows a store of no size, nothing is spare and yet the load can rise.
                overflows = flows.storage_mwh >= machine.storage_mwh - noise_mwh
                if (low_spare <= noise_mwh and not overflows) or high_mw - low_mw <= machine.noise_mw:
                    break
                by_secant = low_spare > noise_mwh and (iteration < 3 or iteration % 2)
                share = low_spare / (low_spare - high_spare) if by_secant else 0.5
                tried = _settle(
                    machine,
                    lines,
                    now,
                    before,
                    request,
                    True,
                    low_mw + share * (high_mw - low_mw),
                    request.trace_heating_mw,
                )
                spare = _spare_mwh(machine, tried, certain_field_mw)
                if spare >= -noise_mwh:
                    low_mw, low_spare, flows = tried.block_heat_mw, spare, tried
                else:
                    high_mw, high_spare = tried.block_heat_mw, spare
            if must_run or machine.commits or low_mw > machine.noise_mw:
                return flows

    # The block is off, or held at its minimum load. Trace heating makes good what the store lacks.
    heat_mw = low_mw if must_run else 0.0
    flows = _settle(machine, lines, now, before, request, must_run, heat_mw, request.trace_heating_mw)
    for attempt in range(2):
        spare = _spare_mwh(machine, flows, certain_field_mw)
        if spare >= -noise_mwh:
            break
        trace_mw = flows.trace_heating_mw - spare / machine.step_hours if attempt == 0 else float("inf")
        flows = _settle(machine, lines, now, before, request, must_run, heat_mw, trace_mw)
    return flows


@inner_function
def _changed(
    request: Request, block_heat_mw: float, backup_heat_mw: float, heat_delivery_mw: float
) -> Request:
    return Request(*((request.block_on, block_heat_mw) + request[2:-2] + (backup_heat_mw, heat_delivery_mw)))  # noqa: RUF005


@inner_function
def _with_backup_heat(
    machine: Machine,
    lines: Floats,
    now: Conditions,
    before: Flows,
    request: Request,
    certain_field_mw: Floats,
) -> Flows:
    """Finds the load with all backup heat on offer, then takes back what was not requested or needed."""
    heat_mw, delivery_mw = request.block_heat_mw, request.heat_delivery_mw
    offered = _changed(request, heat_mw, max(request.backup_heat_mw, now.backup_offer_mw), delivery_mw)
    flows = _with_block_load(machine, lines, now, before, offered, certain_field_mw)
    if machine.backup_mw <= 0:
        return flows
    if request.block_on and not flows.block_on and now.standing_loss_mw > 0:
        # Backup heat never reaches the tanks, so empty ones need trace heating while it runs.
        traced = Request(*(offered[:7] + (now.standing_loss_mw,) + offered[8:]))  # noqa: RUF005
        tried = _with_block_load(machine, lines, now, before, traced, certain_field_mw)
        flows = tried if tried.block_on else flows
    spare_mw = _spare_mwh(machine, flows, certain_field_mw) / machine.step_hours
    if spare_mw < -machine.noise_mw:  # it is bound to run, so it gets what its least load needs
        offered = _changed(request, 0.0, machine.backup_mw, delivery_mw)
        flows = _with_block_load(machine, lines, now, before, offered, certain_field_mw)
    for _ in range(_BACKUP_ROUNDS):
        spare_mw = _spare_mwh(machine, flows, certain_field_mw) / machine.step_hours
        needless_mw = now.field_mw - flows.field_mw + spare_mw * machine.discharge_efficiency
        backup_mw = max(flows.backup_heat_mw - needless_mw, request.backup_heat_mw)
        if backup_mw >= flows.backup_heat_mw - machine.noise_mw:
            break
        fewer = _changed(request, heat_mw, backup_mw, delivery_mw)
        trace_mw = flows.trace_heating_mw
        flows = _settle(machine, lines, now, before, fewer, True, flows.block_heat_mw, trace_mw)
    return flows


@inner_function
def carry_out(
    machine: Machine,
    lines: Floats,
    now: Conditions,
    before: Flows,
    request: Request,
    certain_field_mw: Floats,
) -> Flows:
    """`certain_field_mw` is the heat that is known to come in the steps after this one.

    The heat demand comes before the power block, but gets nothing of what that needs to stop properly.
    """
    for attempt in range(_MOST_ITERATIONS):
        flows = _with_backup_heat(machine, lines, now, before, request, certain_field_mw)
        if request.heat_delivery_mw <= 0:
            break
        lack_mw = -_spare_mwh(machine, flows, certain_field_mw) / machine.step_hours
        if lack_mw <= machine.noise_mw:
            break
        less_mw = request.heat_delivery_mw - lack_mw * machine.discharge_efficiency
        less_mw = max(less_mw, 0.0) if attempt < _MOST_ITERATIONS - 2 else 0.0
        request = _changed(request, request.block_heat_mw, request.backup_heat_mw, less_mw)
    return flows
