"""Corrects a planned step once the real weather is seen, and keeps a reserve for later steps. Compiled.

A MWh is kept if the chance that a later step needs it, times its worth then, is more than its worth now.
So the reserve is what the later steps would lack in weather that falls short with just that chance.
"""

from typing import NamedTuple

import numpy as np

from sunfirm.core.arrays import Floats
from sunfirm.operation.rules.step_kernel import (
    Conditions,
    Flows,
    Machine,
    Request,
    heat_for_mw,
    most_charge_mw,
    most_discharge_mw,
)
from sunfirm.solvers.compiled import inner_function

_CLEARLY_MORE = 1.001
_HOURS_TO_REPAY_START = 3.0


class Outlook(NamedTuple):
    """The steps of a window as they are foreseen. Worths and costs are the objective's."""

    supply_mw: Floats
    field_mw: Floats
    heat_demand_mw: Floats
    heat_worth: Floats
    corners_mw: Floats
    """By step and use: each MWh of export up to here has at least that use's `worth`. Sales are the last."""
    worth: Floats
    shares_that_came: Floats
    """Of the energy that was foreseen for each past day, in rising order."""
    steps_without_error: int
    """Until the forecast is wrong for the first time, the plan is carried out as it is."""
    output_per_heat: float
    start_cost: float
    block_cost_per_mwh: float
    battery_cost_per_mwh: float


@inner_function
def _highest_worth(outlook: Outlook, uses: int) -> float:
    highest = 0.0
    for step in range(len(outlook.worth)):
        for use in range(uses):
            if outlook.corners_mw[step, use] > 0:
                highest = max(highest, outlook.worth[step, use])
        if outlook.output_per_heat > 0 and outlook.heat_demand_mw[step] > 0:
            highest = max(highest, outlook.heat_worth[step] / outlook.output_per_heat)
    return highest


@inner_function
def _reserve_mwh(machine: Machine, outlook: Outlook, place: int, worth: float, uses: int) -> float:
    """The electricity to keep after this step for those of the first `uses` that are worth more."""
    highest, steps, per_heat = _highest_worth(outlook, uses), len(outlook.worth), outlook.output_per_heat
    if highest <= max(worth, 0.0) * _CLEARLY_MORE:
        return 0.0
    if worth <= 0:
        return np.inf
    rank = int(worth / highest * (len(outlook.shares_that_came) + 1))
    trusted = outlook.shares_that_came[rank - 1] if rank else 0.0
    round_trip = machine.battery_charge_efficiency * machine.battery_discharge_efficiency
    reserve_mwh, least = 0.0, worth * _CLEARLY_MORE
    most_mwh = (machine.battery_most_mwh - machine.battery_least_mwh) * machine.battery_discharge_efficiency
    most_mwh += machine.storage_mwh * per_heat
    for later in range(2 * steps - 1, place, -1):  # the window stands in for the time after it
        step, need_mw = later % steps, 0.0
        for use in range(uses):
            if outlook.worth[step, use] > least:
                need_mw = max(need_mw, outlook.corners_mw[step, use])
        lack_mw = need_mw - trusted * outlook.supply_mw[step]
        if lack_mw < 0:
            charge_mw = min(-lack_mw, machine.battery_mw)
            lack_mw = -charge_mw * round_trip - min(-lack_mw - charge_mw, machine.heater_mw) * per_heat
        lack_mw = min(lack_mw, machine.battery_mw + machine.rating_mw * per_heat)
        lack_mw -= trusted * outlook.field_mw[step] * per_heat
        if outlook.heat_worth[step] > least * per_heat:
            lack_mw += outlook.heat_demand_mw[step] * per_heat
        reserve_mwh = min(max(reserve_mwh + machine.step_hours * lack_mw, 0.0), most_mwh)
    return reserve_mwh


@inner_function
def corrected(
    machine: Machine,
    lines: Floats,
    now: Conditions,
    before: Flows,
    planned: Request,
    outlook: Outlook,
    place: int,
) -> Request:
    """Delivers what is not needed for a better use, and sells only what is beyond the reserve."""
    hours, per_heat, sale = machine.step_hours, outlook.output_per_heat, outlook.worth.shape[1] - 1
    stored_mwh = (before.battery_mwh - machine.battery_least_mwh) * machine.battery_discharge_efficiency
    stored_mwh += (before.storage_mwh + hours * now.field_mw) * per_heat
    own_mw = now.fixed_own_use_mw + planned.trace_heating_mw - now.supply_mw

    wanted_mw, sale_worth = planned.backed_mw, outlook.worth[place, sale]
    buys_to_store = min(machine.import_limit_mw, planned.import_mw, planned.charge_mw + planned.heater_mw) > 0
    may_sell_more = planned.block_on or machine.rating_mw == 0
    for use in range(0 if buys_to_store else sale + may_sell_more):
        worth, corner_mw = outlook.worth[place, use], min(outlook.corners_mw[place, use], now.ceiling_mw)
        cost = max(outlook.battery_cost_per_mwh, outlook.block_cost_per_mwh * (use == sale))
        if corner_mw > wanted_mw and worth > cost:
            spare_mwh = stored_mwh - _reserve_mwh(machine, outlook, place, worth, sale + 1)
            wanted_mw = max(wanted_mw, min(corner_mw, spare_mwh / hours - own_mw))
    heat_delivery_mw, heat_worth = planned.heat_delivery_mw, outlook.heat_worth[place]
    if heat_delivery_mw < now.heat_demand_mw and heat_worth > 0:
        kept_mwh = _reserve_mwh(machine, outlook, place, heat_worth / per_heat, sale + 1) if per_heat else 0.0
        heat_delivery_mw = now.heat_demand_mw if stored_mwh >= kept_mwh else heat_delivery_mw

    spare_mw = (stored_mwh - _reserve_mwh(machine, outlook, place, sale_worth, sale)) / hours
    most_export_mw = min(max(wanted_mw, spare_mw - own_mw), now.ceiling_mw)
    charge_mw = max(planned.charge_mw, -spare_mw / machine.battery_charge_efficiency)
    heater_mw = planned.heater_mw
    if spare_mw < 0 and per_heat * _highest_worth(outlook, sale) > max(sale_worth, 0.0):
        heater_mw = max(heater_mw, -spare_mw / per_heat)
    elif sale_worth <= 0 < heat_worth:
        heater_mw = np.inf
    battery_mw = most_discharge_mw(machine, before.battery_mwh)
    room_mw = most_charge_mw(machine, before.battery_mwh)
    battery_mw, room_mw = battery_mw * now.battery_in_service, room_mw * now.battery_in_service
    discharge_mw = min(planned.discharge_mw, battery_mw, max(most_export_mw + own_mw, 0.0))

    # The power block gives what the delivery lacks, and takes the heat for which the storage has no room.
    lack_mw = wanted_mw + own_mw - discharge_mw
    storing_mw = min(planned.charge_mw, room_mw)
    storing_mw += max(planned.heater_mw - now.clipped_mw, 0.0) * machine.ac_per_heater_mw
    useful_mw = most_export_mw + storing_mw + own_mw - discharge_mw
    outlet_mw = now.ceiling_mw + max(storing_mw, room_mw) + own_mw
    overflow_mw = now.field_mw - heat_delivery_mw - now.standing_loss_mw
    overflow_mw -= (machine.storage_mwh - before.storage_mwh) / hours
    overflow_mw = min(overflow_mw, heat_for_mw(machine, lines, now, outlet_mw)) if outlet_mw > 0 else 0.0
    heat_mw = min(planned.block_heat_mw, heat_for_mw(machine, lines, now, useful_mw))
    heat_mw = max(heat_mw, heat_for_mw(machine, lines, now, lack_mw), overflow_mw)

    unmet_mw = wanted_mw + own_mw - battery_mw if wanted_mw > 0 else 0.0
    if overflow_mw > machine.minimum_heat_mw:
        unmet_mw = max(unmet_mw, min(wanted_mw + own_mw, overflow_mw * per_heat))
    delivery_worth = 0.0
    for use in range(sale):
        if outlook.corners_mw[place, use] > max(wanted_mw - unmet_mw, 0.0):
            delivery_worth = max(delivery_worth, outlook.worth[place, use])
    gain = max(
        (delivery_worth - outlook.block_cost_per_mwh) * max(unmet_mw, 0.0),
        (sale_worth - outlook.block_cost_per_mwh)
        * max(min(overflow_mw * per_heat, now.ceiling_mw + own_mw), 0.0),
    )
    on = (
        gain * _HOURS_TO_REPAY_START > (0.0 if before.block_on > 0 else outlook.start_cost) + machine.noise_mw
    )
    if planned.block_on and not on:
        is_spared = useful_mw <= 0 and now.supply_mw > outlook.supply_mw[place] + machine.noise_mw
        idling_mwh = machine.minimum_heat_mw * hours - machine.start_heat_mwh  # a new start takes heat too
        idling_cost = idling_mwh * per_heat * _highest_worth(outlook, sale + 1)
        is_cheap_to_stop = before.block_on == 0 or outlook.start_cost <= idling_cost
        on = not (is_spared and is_cheap_to_stop)
    return Request(
        block_on=on,
        block_heat_mw=heat_mw,
        backed_mw=wanted_mw,
        first_mw=max(min(planned.first_mw, most_export_mw), wanted_mw, 0.0),
        charge_mw=charge_mw,
        discharge_mw=discharge_mw if most_export_mw > wanted_mw else 0.0,
        heater_mw=heater_mw,
        trace_heating_mw=planned.trace_heating_mw,
        import_mw=planned.import_mw * buys_to_store,
        backup_heat_mw=planned.backup_heat_mw,
        heat_delivery_mw=heat_delivery_mw,
    )


_NONE, _NO_USES = np.zeros(0), np.zeros((0, 0))
NO_OUTLOOK = Outlook(_NONE, _NONE, _NONE, _NONE, _NO_USES, _NO_USES, _NONE, 0, 0.0, 0.0, 0.0, 0.0)
"""For a plan that was made on the real weather."""
