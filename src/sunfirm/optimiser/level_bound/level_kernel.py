"""The cheapest path over a grid of levels, compiled. Unlike the commitment pass, it never interpolates."""

from typing import NamedTuple

import numpy as np

from sunfirm.core.arrays import Floats, Ints
from sunfirm.solvers.compiled import fast_inner_function, fast_kernel

OFF, RUNNING, STARTING = 0, 1, 2
UNREACHABLE = 1e30


class CellCosts(NamedTuple):
    """By mode and step, a convex function of a whole number of cells.

    It is `base` at `first`, goes on in straight segments, and is infinite outside them.
    """

    first: Ints
    base: Floats
    lengths: Ints
    slopes: Floats

    def in_steps(self, steps: slice) -> "CellCosts":
        return CellCosts._make(part[:, steps].copy() for part in self)


class Stops(NamedTuple):
    """By the steps for which the power block has been off. The last entry stands for any longer stop."""

    surcharge: Floats
    """On the next start. It never falls."""
    grain: Ints
    """Stops within the same run of this many steps are followed as one, and count as the latest of them."""


@fast_inner_function
def _keep_lower(kept: Floats, other: Floats, surcharge: float) -> None:
    for cell in range(len(kept)):
        kept[cell] = min(kept[cell], other[cell] + surcharge)


@fast_inner_function
def _fill(values: Floats, value: float) -> None:
    for cell in range(len(values)):
        values[cell] = value


@fast_inner_function
def _lower_of(into: Floats, one: Floats, other: Floats, surcharge: float) -> None:
    for cell in range(len(into)):
        into[cell] = min(one[cell], other[cell] + surcharge)


@fast_inner_function
def _tabulate(into: Floats, costs: CellCosts, mode: int, step: int) -> None:
    _fill(into, UNREACHABLE)
    cell, cost = costs.first[mode, step], costs.base[mode, step]
    if 0 <= cell < len(into):
        into[cell] = cost
    for segment in range(costs.lengths.shape[2]):
        length, slope = costs.lengths[mode, step, segment], costs.slopes[mode, step, segment]
        for place in range(max(cell + 1, 0), min(cell + length + 1, len(into))):
            into[place] = cost + slope * (place - cell)
        cell, cost = cell + length, cost + slope * length


@fast_inner_function
def _advance(values: Floats, changes: CellCosts, mode: int, step: int, holding: Floats, work: Floats) -> None:
    """values[k] becomes holding[k] + the least of values[j] + change(k - j)."""
    first, count = changes.first[mode, step], len(values)
    width, side = max(count - first, 0), 0  # place i of the work stands for level i + first
    shared = min(width, count)
    _lower_of(work[0, :shared], values, values, 0.0)
    _fill(work[0, shared:width], UNREACHABLE)
    for segment in range(changes.lengths.shape[2]):
        left, shift = min(changes.lengths[mode, step, segment], width - 1), 1
        while left > 0:  # any part of a segment is a sum of 1, 2, 4, ... cells and the rest
            shift = min(shift, left)
            old, new = work[side], work[1 - side]
            _lower_of(new[:shift], old, old, 0.0)
            _lower_of(new[shift:width], old[shift:], old, shift * changes.slopes[mode, step, segment])
            left, shift, side = left - shift, 2 * shift, 1 - side
    lowest = min(max(first, 0), count)
    _fill(values[:lowest], UNREACHABLE)
    reached, source, held = values[lowest:], work[side, max(-first, 0) :], holding[lowest:]
    base = changes.base[mode, step]
    for cell in range(len(reached)):
        reached[cell] = min(source[cell] + held[cell] + base, UNREACHABLE)


@fast_kernel
def _sweep(
    changes: CellCosts, levels: CellCosts, stops: Stops, values: Floats, stopped: Ints, work: Floats
) -> None:
    """The rows of `values` are: on, starting, the level's cost, and then one for each group of stops.

    `stopped` has the first step off of each group, oldest first.
    """
    on, starting, holding, off = values[0], values[1], values[2], values[3:]
    longest, groups = len(stops.grain) - 1, 1
    for step in range(changes.first.shape[1]):
        _fill(starting, UNREACHABLE)
        for group in range(groups):
            _keep_lower(starting, off[group], stops.surcharge[min(step - stopped[group], longest)])
        _lower_of(off[groups], on, on, 0.0)
        stopped[groups], kept = step, 0
        for group in range(1, groups + 1):
            age = min(step + 1 - stopped[group], longest)
            if age == longest or stopped[kept] // stops.grain[age] == stopped[group] // stops.grain[age]:
                _keep_lower(off[kept], off[group], 0.0)
            else:
                kept += 1
                if kept < group:
                    _lower_of(off[kept], off[group], off[group], 0.0)
            stopped[kept] = stopped[group]
        groups = kept + 1
        for row in range(groups + 2):
            mode = OFF if row < groups else RUNNING if row == groups else STARTING
            if row == 0 or row >= groups:
                _tabulate(holding, levels, mode, step)
            _advance(values[row + 3 if row < groups else row - groups], changes, mode, step, holding, work)
        _keep_lower(on, starting, 0.0)
    for group in range(groups):
        _keep_lower(on, off[group], 0.0)


def cheapest_path(changes: CellCosts, levels: CellCosts, stops: Stops, before: Floats) -> float:
    """`before` is the cost of each level before the first step, whether the power block was on or off."""
    groups = len(stops.grain) + 2
    values = np.tile(before, (groups + 3, 1))
    work = np.empty((2, len(before) + max(0, -int(changes.first.min()))))
    _sweep(changes, levels, stops, values, np.zeros(groups, np.int64), work)
    return float(values[0].min())
