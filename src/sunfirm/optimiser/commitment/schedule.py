"""Chooses the block's on/off schedule for given sizes, by dynamic programming.

The battery's schedule is held, and a delivered MWh is worth the coverage row's dual. The schedule
is only a proposal: a programme then follows it and finds its true cost.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sunfirm.components.power_block.performance import edge_load
from sunfirm.components.power_block.spec import PowerBlock
from sunfirm.components.power_block.starts import start_cost_per_mw, steps_off_before
from sunfirm.components.thermal_storage.losses import storage_losses
from sunfirm.core.arrays import Bools, Floats, Ints
from sunfirm.core.plan import PlantSizes
from sunfirm.model.estimate import LpEstimate
from sunfirm.model.problem import Problem
from sunfirm.optimiser.commitment.kernel import IMPOSSIBLE, Choices, Moves, best_path, upper_hulls
from sunfirm.optimiser.commitment.step_choices import EDGE, OFF, ON, step_choices

_LEVELS = 81
_FEWEST_LEVELS = 41
_MOST_VALUES = 40_000_000  # 160 MB; it limits the levels over many years or short steps
_MOST_OFF_STATES = 24  # beyond this, slower starts are priced as the quicker kind


@dataclass(frozen=True)
class _BlockStates:
    """Off for 1, 2, ... steps, then on for 1, 2, ... steps; the last of each kind stands for longer.

    Where ramps limit a run's last step, one more state means "on, and low enough to stop".
    """

    off_count: int
    up_steps: int
    arcs: Ints
    """Rows of mode, next state, and 1 for a start."""
    state_arcs: Ints
    """For each state, its arc in each mode, or -1."""
    start_costs: Floats

    def index(self, on: bool, steps_in_state: float) -> int:
        if on and steps_in_state >= self.up_steps:
            return len(self.state_arcs) - 1
        return (
            self.off_count * on
            + int(min(max(steps_in_state, 1), self.up_steps if on else self.off_count))
            - 1
        )


def _states(problem: Problem, block: PowerBlock, size_mw: float) -> _BlockStates:
    timeline = problem.timeline
    up_steps = max(timeline.steps_in(block.min_up_hours), 1)
    down_steps = max(timeline.steps_in(block.min_down_hours), 1)
    slow_steps = [timeline.steps_in(start.after_hours) for start in block.slow_starts]
    off_count = max([down_steps, *(steps for steps in slow_steps if steps <= _MOST_OFF_STATES)])
    limited = edge_load(block, timeline.step_hours) < 1
    may_stop = off_count + up_steps - 1 + limited
    arcs: dict[tuple[int, int, bool], int] = {}

    def arc(mode: int, next_state: int, allowed: bool = True, starts: bool = False) -> int:
        return arcs.setdefault((mode, next_state, starts), len(arcs)) if allowed else -1

    state_arcs = []
    for age in range(1, off_count + 1):
        start = arc(EDGE, off_count if up_steps > 1 else may_stop, age >= down_steps, starts=True)
        state_arcs.append((arc(OFF, min(age, off_count - 1)), -1, start))
    for state in range(off_count, may_stop + 1):
        age = state - off_count + 1
        going_on = arc(ON, off_count + min(age, up_steps - 1))
        state_arcs.append(
            (arc(OFF, 0, state == may_stop), going_on, arc(EDGE, may_stop, limited and age + 1 >= up_steps))
        )
    costs = np.zeros(len(state_arcs))
    costs[:off_count] = start_cost_per_mw(block, timeline, np.arange(1.0, off_count + 1)) * size_mw
    # Starts are few in any good plan, even where money does not count.
    costs *= 1.0 if problem.counts_money else 1e-3
    return _BlockStates(off_count, up_steps, np.array(list(arcs)), np.array(state_arcs), costs)


@dataclass(frozen=True)
class StorageGrid:
    """The plant as the kernel counts it: heat in cells, and money in that of a typical step."""

    states: _BlockStates
    moves: Moves
    cell_mwh: float
    money_unit: float

    @classmethod
    def of(cls, problem: Problem, sizes: PlantSizes, level_count: int) -> Self:
        block, hours = problem.scenario.power_block, problem.timeline.step_hours
        assert block is not None
        states = _states(problem, block, sizes.block_mw)
        cell_mwh = max(sizes.storage_mwh, 1e-6 * problem.scale_mw) / (level_count - 1)
        money_unit = problem.typical_price * problem.scale_mw * hours
        arc_heat = states.arcs[:, 2] * block.start_heat_mwh_per_mw * sizes.block_mw / cell_mwh
        kept = max(storage_losses(problem.scenario.thermal_storage).kept_per_hour ** hours, 1e-9)
        moves = Moves(states.arcs, arc_heat, states.state_arcs, states.start_costs / money_unit, kept)
        return cls(states, moves, cell_mwh, money_unit)

    def choices(self, problem: Problem, estimate: LpEstimate) -> Floats:
        table = step_choices(problem, estimate)
        table[:, :, 0] /= self.cell_mwh
        table[:, :, 1] /= self.money_unit
        return table


def commit(problem: Problem, estimate: LpEstimate, level_count: int = _LEVELS) -> Bools:
    """The schedule of greatest worth for the estimate's sizes, on a grid of `level_count` storage levels."""
    block, timeline, sizes = problem.scenario.power_block, problem.timeline, estimate.sizes
    assert block is not None
    states = _states(problem, block, sizes.block_mw)
    level_count = min(
        level_count, max(_FEWEST_LEVELS, _MOST_VALUES // (len(timeline) * len(states.state_arcs)))
    )
    grid = StorageGrid.of(problem, sizes, level_count)
    table, moves = grid.choices(problem, estimate), grid.moves
    cell_mwh, money_unit = grid.cell_mwh, grid.money_unit
    closing_price = 3 * max(estimate.delivery_value.max(), problem.typical_price) * cell_mwh / money_unit

    schedule = np.zeros(len(timeline), bool)
    for period in np.arange(len(timeline)).reshape(-1, timeline.period_steps):
        value = np.zeros(((len(period) + 1) * len(states.state_arcs), level_count), np.float32)
        final_value = value[-len(states.state_arcs) :]
        if start := timeline.start:
            steps, level = period, start.storage_mwh / cell_mwh
            state = states.index(start.block_on, start.hours_in_state / timeline.step_hours + 1e-9)
        else:
            steps, level, state = _open_cycle(period, estimate, states, cell_mwh)
            final_value[:] = IMPOSSIBLE
            final_value[_closing_states(states, state)] = closing_price * np.minimum(
                np.arange(level_count) - level, 0
            )
        shape, on = (len(table) * len(steps), table.shape[1]), np.zeros(len(steps), bool)
        hulls = Choices(np.empty(shape), np.empty(shape), np.zeros(shape[0], np.int64))
        upper_hulls(table, steps, hulls)
        by_arc = np.empty((len(states.arcs), level_count), np.float32)
        best_path(hulls, moves, value, by_arc, int(state), float(level), on)
        schedule[steps] = on
    return respecting_minimum_times(problem, schedule)


def _open_cycle(
    period: Ints, estimate: LpEstimate, states: _BlockStates, cell_mwh: float
) -> tuple[Ints, float, int]:
    """Cut the cycle where least is at stake: with the block off and the store low, if that ever happens."""
    on, level_mwh = estimate.on[period], estimate.storage_mwh[period]
    last = int(np.argmin(on + np.roll(on, -1) + np.roll(on, 1) + level_mwh / max(level_mwh.max(), 1e-12)))
    return np.roll(period, -last - 1), level_mwh[last] / cell_mwh, states.index(bool(on[last] > 0.5), np.inf)


def _closing_states(states: _BlockStates, first_state: int) -> Bools:
    """Those that may do what the first state may: the same mode, and free to leave it."""
    is_on = np.arange(len(states.state_arcs)) >= states.off_count
    return np.asarray(
        (is_on == is_on[first_state])
        & (states.state_arcs[:, OFF] >= 0)
        & (states.state_arcs[:, ON:] >= 0).any(axis=1)
    )


def respecting_minimum_times(problem: Problem, schedule: Bools) -> Bools:
    """Switch off whatever starts too soon or runs too briefly. Being off is always possible."""
    block, timeline = problem.scenario.power_block, problem.timeline
    assert block is not None
    up_steps, down_steps = timeline.steps_in(block.min_up_hours), timeline.steps_in(block.min_down_hours)
    while True:
        steps_off = steps_off_before(timeline, schedule)
        wrong = schedule & (steps_off >= 1) & (steps_off < down_steps)
        if timeline.start is None:
            steps_on = steps_off_before(timeline, ~schedule)
            wrong[timeline.earlier()[~schedule & (steps_on >= 1) & (steps_on < up_steps)]] = True
        if not wrong.any():
            return schedule
        schedule = schedule & ~wrong
