"""The exact plan of a window whose only store is a battery, by dynamic programming. Compiled.

The worth of the stored energy is concave in the level. So it is a list of slices of the battery, each with
its worth per MWh, the dearest at the bottom. Each step merges its own uses into that list.
"""

import numpy as np

from sunfirm.core.arrays import Floats
from sunfirm.operation.rules.correction_kernel import Outlook
from sunfirm.operation.rules.step_kernel import Machine
from sunfirm.solvers.compiled import Kernel, inner_function


@inner_function
def _next_use(outlook: Outlook, step: int, export_mw: float) -> tuple[int, float, float]:
    """The best use of more export: its number, its worth, and the export at which it ends."""
    best, worth, end_mw = -1, 0.0, np.inf
    for use in range(outlook.worth.shape[1]):
        if outlook.corners_mw[step, use] > export_mw and outlook.worth[step, use] > worth:
            best, worth, end_mw = use, outlook.worth[step, use], outlook.corners_mw[step, use]
    return best, worth, end_mw


@Kernel
def battery_plan(
    machine: Machine, outlook: Outlook, discounts: Floats, leftover_worth: float, level_mwh: float
) -> Floats:
    """By step: what is delivered, sold, charged and discharged. The level counts from the lowest allowed."""
    steps, uses = outlook.worth.shape
    hours, size_mwh = machine.step_hours, machine.battery_most_mwh - machine.battery_least_mwh
    per_charge = hours * machine.battery_charge_efficiency
    per_discharge = hours / machine.battery_discharge_efficiency
    # What each step may take off the level after charging all that it can, and down to which level that pays.
    draws_mwh, floors_mwh = np.zeros((steps, uses + 2)), np.zeros((steps, uses + 2))
    slices_mwh, worths = np.zeros(draws_mwh.size + 1), np.zeros(draws_mwh.size + 1)
    slices_mwh[0], worths[0], count = size_mwh, leftover_worth, 1
    draw_worths = np.zeros(uses + 2)
    for step in range(steps - 1, -1, -1):
        supply_mw = outlook.supply_mw[step]
        export_mw, draws = max(supply_mw - machine.battery_mw, 0.0), 0
        while export_mw < supply_mw + machine.battery_mw:
            _, worth, end_mw = _next_use(outlook, step, export_mw)
            if export_mw < supply_mw:
                end_mw, per_mw = min(end_mw, supply_mw), per_charge
            else:
                end_mw, per_mw = min(end_mw, supply_mw + machine.battery_mw), per_discharge
                worth -= outlook.battery_cost_per_mwh
                if worth <= 0:
                    break
            draws_mwh[step, draws] = (end_mw - export_mw) * per_mw
            draw_worths[draws] = worth * discounts[step] * hours / per_mw
            for each in range(count):
                floors_mwh[step, draws] += slices_mwh[each] * (worths[each] >= draw_worths[draws])
            export_mw, draws = end_mw, draws + 1
        for draw in range(draws):
            place, count = count, count + 1
            while place and worths[place - 1] < draw_worths[draw]:
                slices_mwh[place], worths[place] = slices_mwh[place - 1], worths[place - 1]
                place -= 1
            slices_mwh[place], worths[place] = draws_mwh[step, draw], draw_worths[draw]
        # The step's own charge fills the dearest slices, and the battery has no room for the cheapest.
        bottom_mwh, kept = -min(supply_mw, machine.battery_mw) * per_charge, 0
        for each in range(count):
            top_mwh = bottom_mwh + slices_mwh[each]
            inside_mwh = min(top_mwh, size_mwh) - max(bottom_mwh, 0.0)
            if inside_mwh > 0:
                slices_mwh[kept], worths[kept] = inside_mwh, worths[each]
                kept += 1
            bottom_mwh = top_mwh
        count = kept

    plan = np.zeros((steps, 4))
    for step in range(steps):
        after_mwh = level_mwh + min(outlook.supply_mw[step], machine.battery_mw) * per_charge
        for draw in range(uses + 2):
            after_mwh -= min(max(after_mwh - floors_mwh[step, draw], 0.0), draws_mwh[step, draw])
        plan[step, 2] = max(after_mwh - level_mwh, 0.0) / per_charge
        plan[step, 3] = max(level_mwh - after_mwh, 0.0) / per_discharge
        level_mwh, export_mw = after_mwh, 0.0
        net_mw = outlook.supply_mw[step] + plan[step, 3] - plan[step, 2]
        while export_mw < net_mw:
            use, _, end_mw = _next_use(outlook, step, export_mw)
            if use >= 0:
                plan[step, int(use == uses - 1)] += min(end_mw, net_mw) - export_mw
            export_mw = end_mw
    return plan
