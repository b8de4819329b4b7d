"""Dynamic programming over the store's level and the block's state, compiled.

The kernel knows nothing of plants. In each step a *mode* (such as off or on) offers choices, each a
change of level and a reward, and any mix of them. An *arc* is a mode, a next state and a heat cost.
Levels are counted in cells of the grid.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sunfirm.core.arrays import Bools, Floats, Ints
from sunfirm.solvers.compiled import fast_inner_function, fast_kernel

Singles = NDArray[np.float32]

IMPOSSIBLE = -1e18
_ROUNDING = 1e-9


class Choices(NamedTuple):
    """Row `mode * steps + step` holds a step's choices, as a concave hull by rising change."""

    change: Floats
    reward: Floats
    lengths: Ints


class Moves(NamedTuple):
    """Mode 0 is off; any other costs the state's `state_costs`."""

    arcs: Ints
    """Rows that begin with mode and next state."""
    arc_heat: Floats
    state_arcs: Ints
    """Each state's arc by mode, or -1."""
    state_costs: Floats
    kept: float
    """The share of the level that is left after a step."""


@fast_kernel
def upper_hulls(table: Floats, steps: Ints, hulls: Choices) -> None:
    """From a table by mode, choice, change or reward, and step. The hulls follow the order of `steps`."""
    for row in range(len(hulls.lengths)):
        x, y, kept = hulls.change[row], hulls.reward[row], 0
        mode, step = row // len(steps), steps[row % len(steps)]
        for choice in range(len(x)):  # an insertion sort
            place, change = choice, table[mode, choice, 0, step]
            while place and change < x[place - 1]:
                x[place], y[place], place = x[place - 1], y[place - 1], place - 1
            x[place], y[place] = change, table[mode, choice, 1, step]
        for point in range(len(x)):
            if kept and x[point] - x[kept - 1] < _ROUNDING:
                if y[point] <= y[kept - 1]:
                    continue
                kept -= 1
            while kept >= 2:
                rise, run = y[kept - 1] - y[kept - 2], x[kept - 1] - x[kept - 2]
                if rise * (x[point] - x[kept - 2]) > (y[point] - y[kept - 2]) * run + _ROUNDING:
                    break
                kept -= 1
            x[kept], y[kept] = x[point], y[point]
            kept += 1
        hulls.lengths[row] = kept


@fast_inner_function
def _best_choice(level: float, change: Floats, reward: Floats, value: Singles) -> tuple[float, float]:
    """The best reward plus future value from this level, and the level that it leaves."""
    top, best, best_level = len(value) - 1, IMPOSSIBLE, 0.0
    for point in range(len(change)):
        after, gained = level + change[point], reward[point]
        if after < 0:  # mix with the next choice so as to end just empty
            if point + 1 == len(change) or level + change[point + 1] < -_ROUNDING:
                continue
            slope = (reward[point + 1] - gained) / (change[point + 1] - change[point])
            after, gained = 0.0, gained - slope * after
        elif after > top:  # or with the last one so as to end just full; beyond that, defocus
            if point > 0 and level + change[point - 1] < top:
                slope = (gained - reward[point - 1]) / (change[point] - change[point - 1])
                gained = max(gained, gained - slope * (after - top))
            after = float(top)
        cell = min(int(after), top - 1)
        share = after - cell
        gained += (1 - share) * value[cell] + share * value[cell + 1]
        if gained > best:
            best, best_level = gained, after
    return best, best_level


@fast_inner_function
def _first_place(cells_short: float, kept: float, count: int) -> int:
    """The first of `count` levels of which so many cells are kept."""
    return int(np.ceil(min(max(cells_short / kept, 0.0), count)))


@fast_inner_function
def _raise_to_line(worth: Singles, at_first: float, slope: float) -> None:
    for k in range(len(worth)):
        worth[k] = max(worth[k], np.float32(at_first) + np.float32(slope) * np.float32(np.int32(k)))


@fast_inner_function
def _best_at_all_levels(
    worth: Singles, first: float, kept: float, change: Floats, reward: Floats, value: Singles
) -> None:
    """`_best_choice` from the levels `first + place * kept`, a choice at a time, for vector instructions."""
    count, top, loss, zero, one = len(worth), len(worth) - 1, 1 - kept, np.float32(0), np.float32(1)
    for k in range(count):
        worth[k] = IMPOSSIBLE
    for point in range(len(change)):
        start, gained = first + change[point], reward[point]
        place, full = _first_place(-start, kept, count), _first_place(top - start, kept, count)
        if point + 1 < len(change):
            slope = (reward[point + 1] - gained) / (change[point + 1] - change[point])
            low = _first_place(-_ROUNDING - first - change[point + 1], kept, count)
            _raise_to_line(worth[low:place], gained - slope * (start + low * kept) + value[0], -slope * kept)
        if point > 0:
            slope = (gained - reward[point - 1]) / (change[point] - change[point - 1])
            high = _first_place(top - first - change[point - 1], kept, count)
            over = start + full * kept - top
            _raise_to_line(worth[full:high], gained - slope * over + value[top], -slope * kept)
        _raise_to_line(worth[full:], gained + value[top], 0.0)
        while place < full:  # in runs of levels that each end one cell further
            after = max(start + place * kept, 0.0)
            cell = min(int(after), top - 1)
            length = min(full - place, top - cell, 1 + int(min((after - cell) / max(loss, 1e-12), count)))
            run, ahead, first_share = worth[place : place + length], value[cell:], np.float32(after - cell)
            for k in range(length):
                share = min(max(first_share - np.float32(loss) * np.float32(np.int32(k)), zero), one)
                run[k] = max(run[k], np.float32(gained) + (one - share) * ahead[k] + share * ahead[k + 1])
            place += length


@fast_kernel
def best_path(
    hulls: Choices, moves: Moves, value: Singles, by_arc: Singles, state: int, level: float, on: Bools
) -> None:
    """Fills `on`, from this state and level. `value` is given for the last step, and `by_arc` is scratch.

    Row `step * states + state` of `value` is the worth of each level as that step begins.
    """
    steps, arcs, levels, (states, modes) = len(on), moves.arcs, value.shape[1], moves.state_arcs.shape
    for step in range(steps - 1, -1, -1):
        offset = np.float32(IMPOSSIBLE)  # keeps the values small enough for single precision
        for arc in range(len(arcs)):
            row, ahead = arcs[arc, 0] * steps + step, value[(step + 1) * states + arcs[arc, 1]]
            change, reward = hulls.change[row][: hulls.lengths[row]], hulls.reward[row]
            _best_at_all_levels(by_arc[arc], -moves.arc_heat[arc], moves.kept, change, reward, ahead)
            offset = max(offset, by_arc[arc, levels - 1])
        for each in range(states):
            worth = value[step * states + each]
            for cell in range(levels):
                worth[cell] = IMPOSSIBLE
            for mode in range(modes):
                arc = moves.state_arcs[each, mode]
                less = np.float32(offset + (mode > 0) * moves.state_costs[each])
                for cell in range(levels if arc >= 0 else 0):
                    worth[cell] = max(worth[cell], by_arc[arc, cell] - less)

    for step in range(steps):
        best, next_state, next_level = 4 * IMPOSSIBLE, state, level
        for mode in range(modes):
            arc = moves.state_arcs[state, mode]
            if arc < 0:
                continue
            row, ahead = arcs[arc, 0] * steps + step, value[(step + 1) * states + arcs[arc, 1]]
            change, reward = hulls.change[row][: hulls.lengths[row]], hulls.reward[row]
            gained, after = _best_choice(level * moves.kept - moves.arc_heat[arc], change, reward, ahead)
            gained -= (mode > 0) * moves.state_costs[state]
            if gained > best:
                best, next_state, next_level, on[step] = gained, arcs[arc, 1], after, mode > 0
        state, level = next_state, next_level


def compile_commitment() -> None:
    """Runs the kernels on one step that offers one choice."""
    hulls = Choices(np.zeros((1, 1)), np.zeros((1, 1)), np.zeros(1, np.int64))
    value = np.zeros((3, 2), np.float32)
    upper_hulls(np.zeros((1, 1, 2, 1)), np.zeros(1, np.int64), hulls)
    moves = Moves(np.zeros((1, 3), np.int64), np.zeros(1), np.zeros((1, 1), np.int64), np.zeros(1), 1.0)
    best_path(hulls, moves, value[:2], value[2:], 0, 0.0, np.zeros(1, bool))
