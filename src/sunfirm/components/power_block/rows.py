"""The power block: on/off state, load, output and ramps."""

from dataclasses import dataclass, field

import numpy as np

from sunfirm.components.base.builder import Builder
from sunfirm.components.power_block.maintenance import in_service
from sunfirm.components.power_block.performance import (
    ambient_factor,
    edge_load,
    needs_commitment,
    rated_output_per_heat,
)
from sunfirm.components.power_block.size_rows import Candidate
from sunfirm.components.power_block.spec import PowerBlock
from sunfirm.components.power_block.start_rows import add_starts
from sunfirm.core.arrays import Bools
from sunfirm.core.plan import State
from sunfirm.solvers.expression import ZERO, Expression

ON_VARIABLE, HEAT_VARIABLE = "block_on", "block_heat_above_min_mw"
"""The variables' names where there is one candidate, as there is for a given size."""


@dataclass
class HullRows:
    """The rows that tie `on` to the size that is online. Their duals show what a wide bracket gives away."""

    on_too_low: list[slice] = field(default_factory=list)
    on_too_high: list[slice] = field(default_factory=list)


def add_power_block(builder: Builder, block: PowerBlock, candidates: tuple[Candidate, ...]) -> HullRows:
    """The on/off state, starts, load and output, summed over the candidates.

    The hot salt pump goes with the heat, and warm-keeping with the size that is off (Pilotti et al. eq. 14).
    The fixed load goes with the size.
    """
    hull, size_mw = HullRows(), builder.sizes["block_mw"]
    states = [_add_state(builder, block, candidate, hull) for candidate in candidates]
    online_mw = sum((online_mw for _, online_mw in states), ZERO)
    started_mw = add_starts(builder, block, size_mw, online_mw) if needs_commitment(block) else ZERO
    held_back_mw = _held_back_by_ramps(builder, block, candidates, online_mw, started_mw)
    for candidate, (on, candidate_online_mw) in zip(candidates, states, strict=True):
        heat_mw, output_mw = _add_running(builder, block, candidate, on, candidate_online_mw, held_back_mw)
        builder.flows["block_on"] += on
        builder.flows["block_heat_mw"] += heat_mw
        builder.flows["block_mw"] += output_mw
        builder.block_parts.append((heat_mw, rated_output_per_heat(block, candidate.range, builder.profiles)))
    builder.flows["block_online_mw"] = online_mw
    builder.discourage(builder.flows["block_heat_mw"])
    builder.own_use_mw += block.pump_mw_per_mw_heat * builder.flows["block_heat_mw"]
    builder.own_use_mw += block.fixed_load_mw_per_mw * size_mw
    builder.standing_loss_mw += block.warm_keeping_mw_per_mw * (size_mw - online_mw)
    builder.start_heat_mwh = block.start_heat_mwh_per_mw * started_mw
    return hull


def _held_back_by_ramps(
    builder: Builder,
    block: PowerBlock,
    candidates: tuple[Candidate, ...],
    online_mw: Expression,
    started_mw: Expression,
) -> Expression:
    """Heat that a run's first and last step cannot take: a cut, stronger than the ramps when relaxed."""
    timeline = builder.timeline
    if not (builder.relaxed and needs_commitment(block) and timeline.start is None):
        return ZERO
    edge_mw = started_mw
    if min(timeline.steps_in(block.min_up_hours), timeline.period_steps) > 1:  # then no step is both
        edge_mw += (started_mw - online_mw)[timeline.earlier(-1)] + online_mw
    slope = max(candidate.range.full_load_slope for candidate in candidates)
    share = (1 - edge_load(block, timeline.step_hours)) * (len(candidates) == 1)
    return edge_mw * (share / slope)


def _add_running(
    builder: Builder,
    block: PowerBlock,
    candidate: Candidate,
    on: Expression,
    online_mw: Expression,
    held_back_mw: Expression,
) -> tuple[Expression, Expression]:
    """Heat input q and output P in MW, for a heat rating S (Pilotti et al. eq. 6-7).

    min_load * S * on <= q <= S * on, and P = ambient factor * (k1 * q + (k2 * S + k3) * on).
    """
    name, lines = candidate.name, candidate.range.lines
    rating_mw = candidate.heat_rating(online_mw, on)
    # Counting heat from the minimum load up saves a row a step.
    most_load = np.where(in_service(block, builder.profiles), 1 - block.min_load, 0.0)
    above_min_mw = builder.series(f"{name}_heat_above_min_mw", rating_mw * most_load)
    heat_mw = block.min_load * rating_mw + above_min_mw
    builder.require(f"{name}_heat_limit", heat_mw <= rating_mw - held_back_mw)
    outputs = [line.k1 * heat_mw + line.k2 * rating_mw + line.k3_mw * on for line in lines]
    output_mw = outputs[0]
    if len(lines) > 1:
        lowest_mw = candidate.range.output_mw(np.zeros(1), candidate.range.largest_mw)[0]
        lowest_mw = min(0.0, lowest_mw, candidate.range.k3_mw)
        output_mw = builder.series(f"{name}_output_mw", online_mw, lower=lowest_mw)
        for number, line_mw in enumerate(outputs):
            builder.require(f"{name}_curve{number}", output_mw <= line_mw)
        # Without the chord below it, output could sink under the curve just to save variable O&M.
        least, most = (min(k.k1 * load + k.k2 for k in lines) for load in (block.min_load, 1.0))
        chord_mw = least * rating_mw + above_min_mw * ((most - least) / max(1 - block.min_load, 1e-9))
        builder.require(f"{name}_chord", output_mw >= chord_mw + candidate.range.k3_mw * on)
    if block.ramp_per_hour is not None:
        _add_ramps(builder, block, candidate, heat_mw, rating_mw)
    return heat_mw, output_mw * ambient_factor(block, builder.profiles)


def _add_state(
    builder: Builder, block: PowerBlock, candidate: Candidate, hull: HullRows
) -> tuple[Expression, Expression]:
    """`on` and `size * on`."""
    name, built, size_mw = candidate.name, candidate.built, candidate.size_mw
    steps, low, high = len(builder.timeline), candidate.range.smallest_mw, candidate.range.largest_mw
    if not needs_commitment(block):
        return built.repeated(steps), size_mw.repeated(steps)
    if builder.schedule is not None:
        return built * builder.schedule.astype(float), size_mw * builder.schedule.astype(float)
    unit = 1.0 if builder.exact else builder.flow_unit / high
    may_run = in_service(block, builder.profiles).astype(float)
    on = builder.programme.variables(f"{name}_on", steps, 0.0, may_run, unit, integer=builder.exact)
    if low == high:
        builder.require(f"{name}_on_if_built", on <= built)
        return on, high * on
    # The convex hull of "on at some size in the range" and "off"; exact where `on` is 0 or 1.
    online_mw = builder.series(f"{name}_online_mw", high * may_run)
    hull.on_too_high.append(builder.require(f"{name}_online_min", online_mw >= low * on))
    hull.on_too_low.append(builder.require(f"{name}_online_max", online_mw <= high * on))
    hull.on_too_low.append(builder.require(f"{name}_offline_min", size_mw - online_mw >= low * (built - on)))
    hull.on_too_high.append(
        builder.require(f"{name}_offline_max", size_mw - online_mw <= high * (built - on))
    )
    return on, online_mw


def _add_ramps(
    builder: Builder, block: PowerBlock, candidate: Candidate, heat_mw: Expression, rating_mw: Expression
) -> None:
    """|q[t] - q[t-1]| <= ramp * dt * S, in MW of heat (Pilotti et al. eq. 27-28)."""
    timeline, start = builder.timeline, builder.timeline.start or State()
    ramp = (block.ramp_per_hour or 0.0) * timeline.step_hours
    edge = edge_load(block, timeline.step_hours)
    needed: Bools | bool = True
    if ramp >= 1 - block.min_load and timeline.start is None and not builder.exact:
        # Such a ramp restricts starts and stops alone, which the relaxation has as a cut.
        needed = builder.schedule is not None and builder.schedule != builder.schedule[timeline.earlier()]
    if ramp >= 1 or not np.any(needed):
        return
    was_on = start.block_on or not needs_commitment(block)
    heat_before = timeline.previous(heat_mw, start.block_heat_mw)
    rating_before = timeline.previous(
        rating_mw, was_on * candidate.range.heat_rating_mw(candidate.range.largest_mw)
    )
    rise_limit = ramp * rating_before + edge * (rating_mw - rating_before)
    fall_limit = ramp * rating_mw + edge * (rating_before - rating_mw)
    builder.require(f"{candidate.name}_ramp_up", heat_mw - heat_before <= rise_limit, needed)
    builder.require(f"{candidate.name}_ramp_down", heat_before - heat_mw <= fall_limit, needed)
