"""What the starts of a given on/off schedule cost."""

import numpy as np

from sunfirm.components.base.timeline import Timeline
from sunfirm.components.power_block.spec import PowerBlock
from sunfirm.core.arrays import Bools, Floats


def start_cost_per_mw(block: PowerBlock, timeline: Timeline, steps_off: Floats) -> Floats:
    """The hot, warm or cold price, by the length of the stop (Pilotti et al. section 4.5)."""
    cost = np.full(len(steps_off), block.start_cost_per_mw)
    for slow in block.slow_starts:
        cost[steps_off >= timeline.steps_in(slow.after_hours)] = slow.cost_per_mw
    return cost


def steps_off_before(timeline: Timeline, schedule: Bools) -> Floats:
    """How long the block has been off when each step begins."""
    periods = schedule.reshape(-1, timeline.period_steps)
    steps = np.arange(timeline.period_steps, dtype=float)
    last_on = np.maximum.accumulate(np.where(periods, steps, -np.inf), axis=1)
    if (start := timeline.start) is None:
        before = last_on[:, -1:] - timeline.period_steps
    else:
        before = np.array([[-1.0 if start.block_on else -1 - start.hours_in_state / timeline.step_hours]])
    return np.asarray(steps - 1 - np.maximum(np.hstack([before, last_on[:, :-1]]), before) + 1e-9).ravel()


def start_costs_per_mw(block: PowerBlock, timeline: Timeline, schedule: Bools) -> tuple[Bools, Floats]:
    """The steps in which the power block starts, and what a start in each would cost per MW of size."""
    steps_off = steps_off_before(timeline, schedule)
    return schedule & (steps_off >= 1), start_cost_per_mw(block, timeline, steps_off)
