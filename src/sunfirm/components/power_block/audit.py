"""The power block's rules on a finished plan, and what the plan implies for its starts and its own needs."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sunfirm.components.base.audit_case import AuditCase, Breaches, Exchange
from sunfirm.components.base.unit import Unit
from sunfirm.components.power_block.spec import POWER_BLOCK, Performance, PowerBlock
from sunfirm.core.arrays import Bools, Floats
from sunfirm.core.plan import FROM_FUEL


@dataclass(frozen=True)
class Switch:
    """The block turns on or off as `step` begins, after `hours_before` in the other state."""

    step: int
    turns_on: bool
    hours_before: float


def _built(case: AuditCase) -> PowerBlock | None:
    return POWER_BLOCK.keys_in(case.scenario) if case.plan.sizes.block_mw > 0 else None


def _lines_at(block: PowerBlock, size_mw: float) -> list[Performance]:
    def top_mw(line: Performance) -> float:
        return math.inf if line.up_to_mw is None else line.up_to_mw

    range_top_mw = min(top_mw(line) for line in block.lines if top_mw(line) >= size_mw)
    return [line for line in block.lines if top_mw(line) == range_top_mw]


def full_load_heat_mw(block: PowerBlock | None, size_mw: float) -> float:
    """The heat rating, from size = (k1 + k2) * rating + k3 (Pilotti et al. eq. 6)."""
    if block is None or size_mw <= 0:
        return 0.0
    return max((size_mw - line.k3_mw) / (line.k1 + line.k2) for line in _lines_at(block, size_mw))


def audited_heat_rating_mw(case: AuditCase) -> float:
    return full_load_heat_mw(_built(case), case.plan.sizes.block_mw)


def _curve_factor(case: AuditCase) -> Floats:
    """The availability and the ambient correction (Pilotti et al. eq. 7)."""
    profiles, block = case.profiles, _built(case)
    factor = np.full(len(profiles), block.availability if block else 0.0)
    if block and (correction := block.correction):
        air_c = {"dry": profiles.temp_air_c, "wet": profiles.temp_wet_bulb_c}[correction.bulb]
        if air_c is not None:
            air = air_c + {"celsius": 0.0, "kelvin": 273.15}[correction.unit]
            factor *= sum(value * air**power for power, value in enumerate(correction.coefficients))
    return factor


def _curve_output_mw(case: AuditCase) -> Floats:
    """The output that the performance lines give for the plan's heat input (Pilotti et al. eq. 6)."""
    plan, rating_mw = case.plan, audited_heat_rating_mw(case)
    if (block := _built(case)) is None:
        return np.zeros(len(case.profiles))
    lines = _lines_at(block, plan.sizes.block_mw)
    output_mw = np.min([k.k1 * plan["block_heat_mw"] + k.k2 * rating_mw + k.k3_mw for k in lines], axis=0)
    return np.where(plan.block_on, _curve_factor(case) * output_mw, 0.0)


def _in_maintenance(case: AuditCase, block: PowerBlock) -> Bools:
    """Whether a planned stop began on the step's day, or on one of the days just before it."""
    stopped = np.zeros(len(case.profiles), bool)
    for stop in block.maintenance:
        day_of_step, days = pd.factorize(case.profiles.time.normalize())
        for days_ago in range(stop.days):
            then = pd.DatetimeIndex(days) - pd.Timedelta(days=days_ago)
            stopped |= ((then.month == stop.month) & (then.day == stop.day))[day_of_step]
    return stopped


def switches(case: AuditCase) -> list[Switch]:
    plan, step_hours = case.plan, case.profiles.step_hours
    steps = np.flatnonzero(plan.block_on != case.before("block_on"))
    if len(steps) == 0:
        return []
    hours = steps * step_hours
    earliest = -plan.start.hours_in_state if plan.start else hours[-1] - len(plan.block_on) * step_hours
    lengths = np.diff(hours, prepend=earliest)
    return [
        Switch(int(s), bool(plan.block_on[s]), float(length))
        for s, length in zip(steps, lengths, strict=True)
    ]


def start_heat_mw(case: AuditCase) -> Floats:
    block, starts = _built(case), case.plan.block_on > case.before("block_on")
    per_start_mwh = block.start_heat_mwh_per_mw * case.plan.sizes.block_mw if block else 0.0
    return np.where(starts, per_start_mwh / case.profiles.step_hours, 0.0)


def warm_keeping_mw(case: AuditCase) -> Floats:
    block = _built(case)
    return np.where(
        case.plan.block_on, 0.0, block.warm_keeping_mw_per_mw * case.plan.sizes.block_mw if block else 0.0
    )


def salt_pump_mw(case: AuditCase) -> Floats:
    block = _built(case)
    return case.plan["block_heat_mw"] * (block.pump_mw_per_mw_heat if block else 0.0)


def fixed_load_mw(case: AuditCase) -> float:
    block = _built(case)
    return block.fixed_load_mw_per_mw * case.plan.sizes.block_mw if block else 0.0


def rules(case: AuditCase, unit: Unit[PowerBlock]) -> Breaches:
    block = unit.keys
    plan, rating_mw = case.plan, audited_heat_rating_mw(case)
    heat_mw, online_mw = plan["block_heat_mw"], rating_mw * plan.block_on
    yield "power block output follows its performance", abs(plan["block_mw"] - _curve_output_mw(case))
    yield "power block output within its heat input", plan["block_mw"] - heat_mw
    yield "power block off during maintenance", online_mw * _in_maintenance(case, block)
    yield "power block off in an outage", online_mw * case.profiles.in_outage("power_block")
    yield "power block within its heat rating", heat_mw - online_mw
    yield "power block at its minimum load", block.min_load * online_mw - heat_mw
    if block.ramp_per_hour is not None:
        ramp = block.ramp_per_hour * case.profiles.step_hours
        allowed = np.where(plan.block_on & (case.before("block_on") > 0), ramp, max(ramp, block.min_load))
        yield "power block ramp", abs(heat_mw - case.before("block_heat_mw")) - allowed * rating_mw
    hours_short = {key: np.zeros(len(heat_mw)) for key in ("min_up_hours", "min_down_hours")}
    for switch in switches(case):
        key = "min_down_hours" if switch.turns_on else "min_up_hours"
        hours_short[key][switch.step] = max(getattr(block, key) - switch.hours_before, 0.0)
    for key, hours in hours_short.items():
        yield f"power_block.{key}", hours * rating_mw


def exchange(case: AuditCase, unit: Unit[PowerBlock]) -> Exchange:
    return Exchange(power_given_mw=case.plan["block_mw"], heat_taken_mw=case.plan["block_heat_mw"])


def backup_heat_rules(case: AuditCase, heat_mw: Floats, max_share: float | None) -> Breaches:
    """For a unit that feeds `Bus.BLOCK_HEAT`."""
    plan, block = case.plan, _built(case)
    yield "backup heat within the power block's heat", heat_mw - plan["block_heat_mw"]
    if max_share is not None:
        yield "backup heat within max_share", np.array([np.mean(heat_mw - max_share * plan["block_heat_mw"])])
    efficiency = min(line.k1 + line.k2 for line in _lines_at(block, plan.sizes.block_mw)) if block else 0.0
    from_fuel_mw = efficiency * np.maximum(_curve_factor(case), 1) * heat_mw
    yield "power from fuel is counted in full", abs(from_fuel_mw - plan[FROM_FUEL])
