"""Starts in the programme: their costs, and the minimum up and down times."""

import numpy as np

from sunfirm.components.base.builder import Builder
from sunfirm.components.base.timeline import Timeline
from sunfirm.components.power_block.spec import PowerBlock
from sunfirm.components.power_block.starts import start_costs_per_mw
from sunfirm.core.arrays import Floats
from sunfirm.core.plan import State
from sunfirm.solvers.expression import ZERO, Expression

# A row that reaches far back widens the band that makes a year cheap. The relaxation shortens or
# drops such rows, which can only lower its bound.
_LONGEST_RELAXED_LAG = 4

STARTED_VARIABLE = "block_started_mw"


def add_starts(builder: Builder, block: PowerBlock, size_mw: Expression, online_mw: Expression) -> Expression:
    """started[t] >= online[t] - online[t-1], in MW of size (Pilotti et al. eq. 25-26). Returns `started`.

    What started within the minimum up time is still online, and what stopped within the minimum down time
    is still offline.
    """
    timeline = builder.timeline
    if builder.schedule is not None:
        starts, cost_per_mw = start_costs_per_mw(block, timeline, builder.schedule)
        started_mw = size_mw * starts.astype(float)
        builder.pay(started_mw, cost_per_mw / timeline.step_hours)
        return started_mw

    largest_mw = builder.problem.spans["block_mw"].high
    started_mw = builder.series(STARTED_VARIABLE, largest_mw)
    online_history, started_history, stopped_history = _history(block, timeline, largest_mw)
    stopped_mw = started_mw - online_mw + timeline.lagged(online_mw, 1, online_history)
    builder.require("block_start", stopped_mw >= 0.0)
    builder.pay(started_mw, block.start_cost_per_mw / timeline.step_hours)

    def within(series: Expression, lags: range, history: Floats) -> Expression:
        return sum((timeline.lagged(series, lag, history) for lag in lags), ZERO)

    longest = len(online_history) if timeline.start else timeline.period_steps
    longest = longest if builder.exact else min(longest, _LONGEST_RELAXED_LAG)
    up_steps = min(timeline.steps_in(block.min_up_hours), longest)
    down_steps = min(timeline.steps_in(block.min_down_hours), longest)
    slow_starts = block.slow_starts if builder.exact else []
    if builder.relaxed:  # two steps cost a third more time and hardly raise the bound
        up_steps, down_steps = (steps if steps > 2 else 1 for steps in (up_steps, down_steps))
    if up_steps > 1 or slow_starts:  # also rules out a sham start that would pass for a recent stop
        builder.require(
            "block_min_up", within(started_mw, range(max(up_steps, 1)), started_history) <= online_mw
        )
    if down_steps > 1:
        recent_stops = within(stopped_mw, range(down_steps), stopped_history)
        builder.require("block_min_down", recent_stops <= size_mw - online_mw)

    quicker_cost = block.start_cost_per_mw
    for number, slow in enumerate(slow_starts):
        slow_mw = builder.series(f"block_slow_start{number}_mw", largest_mw)
        lags = range(1, min(timeline.steps_in(slow.after_hours), longest))
        builder.require(
            f"block_slow_start{number}", slow_mw >= started_mw - within(stopped_mw, lags, stopped_history)
        )
        builder.pay(slow_mw, (slow.cost_per_mw - quicker_cost) / timeline.step_hours)
        quicker_cost = slow.cost_per_mw
    return started_mw


def _history(block: PowerBlock, timeline: Timeline, size_mw: float) -> tuple[Floats, Floats, Floats]:
    """MW online, started and stopped in the steps before the first, latest first."""
    start = timeline.start or State()
    hours = max(block.min_up_hours, block.min_down_hours, *(slow.after_hours for slow in block.slow_starts))
    hours_back = np.arange(1, timeline.steps_in(hours) + 3) * timeline.step_hours
    unchanged = hours_back <= max(start.hours_in_state, timeline.step_hours) + 1e-9
    online_mw = size_mw * (unchanged == start.block_on)
    change_mw = online_mw[:-1] - online_mw[1:]
    return online_mw[:-1], np.maximum(change_mw, 0), np.maximum(-change_mw, 0)
