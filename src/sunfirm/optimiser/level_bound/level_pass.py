"""One pass over the storage level: a bound on a node whose power block has a given size.

The pass keeps the heat balance, the storage's limits, the starts and the rows within a step. All else has
the price that the relaxation's duals give it.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from sunfirm.components.power_block.rows import HEAT_VARIABLE, ON_VARIABLE
from sunfirm.components.power_block.start_rows import STARTED_VARIABLE
from sunfirm.components.power_block.starts import start_cost_per_mw
from sunfirm.components.thermal_storage.rows import STORAGE_VARIABLE
from sunfirm.core.arrays import Floats
from sunfirm.model.plant_model import PlantModel
from sunfirm.model.problem import Problem
from sunfirm.optimiser.level_bound.level_kernel import (
    OFF,
    RUNNING,
    STARTING,
    UNREACHABLE,
    CellCosts,
    Stops,
    cheapest_path,
)
from sunfirm.optimiser.level_bound.step_regrets import (
    Pieces,
    StepRows,
    StepVariable,
    apply_as_limit,
    pieces_of_sum,
)
from sunfirm.solvers.presolve import presolve

_CELLS_IN_A_FULL_STEP = 64  # of the power block's heat
_MOST_CELLS = 1500
_GROUPS_OF_HOT_STOPS = 8
_GROUPS_OF_SLOWER_STOPS = 3


def suits_level_pass(problem: Problem) -> bool:
    """It needs a power block of one size, and steps that follow each other."""
    if not problem.commits:
        return False
    span, timeline = problem.spans["block_mw"], problem.timeline
    return span.least == span.high and not timeline.is_sampled and timeline.period_steps > 1


class LevelPass:
    def __init__(self, model: PlantModel, duals: Floats) -> None:
        """`model` is a relaxation. The bound holds for any duals, and is highest near the best ones."""
        form, problem = model.programme.matrix_form(), model.problem
        steps, layout = len(problem.timeline), form.layout
        if reduction := presolve(form):  # the duals leave out the rows that it turned into limits
            lower, upper = reduction.settled.copy(), reduction.settled.copy()
            lower[reduction.free], upper[reduction.free] = reduction.form.lower, reduction.form.upper
            form = replace(form, lower=lower * form.unit, upper=upper * form.unit)
        usable = np.isfinite(duals) & np.isfinite(np.where(duals > 0, form.row_lower, form.row_upper))
        duals = np.where(usable, duals, 0.0)
        duals[layout.rows["block_start"]] = 0.0  # the pass follows the starts itself
        self.form, self._duals, self._problem = form, duals, problem
        self._reduced_costs = form.cost - form.matrix.T @ duals
        self._series = {name: at for name, at in layout.columns.items() if at.stop - at.start == steps}
        self._rows = {
            name: StepRows.of(form, duals, at, self._series)
            for name, at in layout.rows.items()
            if at.stop - at.start == steps and name != "block_start"
        }
        self._electricity = self._rows.pop("electricity_balance")
        # The pass follows the level before each step too. What is lost of it stays among the other terms.
        heat = self._rows.pop("storage_balance")
        later = np.arange(int(problem.timeline.start is not None), steps)
        before = self._series[STORAGE_VARIABLE].start + problem.timeline.earlier()[later]
        followed = sparse.csr_array((np.ones(len(later)), (later, before)), shape=heat.others.shape)
        self._heat = replace(heat, others=sparse.csr_array(heat.others + followed))
        size_mw = problem.spans["block_mw"].high
        self._step_mwh = (
            model.investment.candidates[0].range.heat_rating_mw(size_mw) * problem.timeline.step_hours
        )

    def bound(self, lower: Floats, upper: Floats) -> float:
        """On the plans within these limits, which lie within those of `form`."""
        others = {name: rows.range_of_others(lower, upper) for name, rows in self._rows.items()}
        changes, levels = zip(
            *(self._regrets(mode, lower, upper, others) for mode in (OFF, RUNNING, STARTING)), strict=True
        )
        most_mwh = max(float((level.start + level.lengths.sum(axis=0)).max()) for level in levels)
        cell_mwh = max(self._step_mwh / _CELLS_IN_A_FULL_STEP, most_mwh / _MOST_CELLS)
        before = np.zeros(math.ceil(most_mwh / cell_mwh) + 2)
        if self._problem.timeline.start is not None:  # its level is a constant of the first row
            before[1:] = UNREACHABLE
        tables, timeline = (_in_cells(changes, cell_mwh), _in_cells(levels, cell_mwh)), self._problem.timeline
        regret = 0.0
        for first in range(0, len(timeline), timeline.period_steps):  # each stage of the life is a cycle
            stage = slice(first, first + timeline.period_steps)
            of_changes, of_levels = (table.in_steps(stage) for table in tables)
            regret += cheapest_path(of_changes, of_levels, _stops(self._problem, stage), before)
        # Rounding may close the only path where the limits leave no room, so that proves nothing.
        if regret > UNREACHABLE / 2:
            return -math.inf
        return replace(self.form, lower=lower, upper=upper).bound_from(self._duals) + regret

    def _regrets(
        self, mode: int, lower: Floats, upper: Floats, others: dict[str, tuple[Floats, Floats]]
    ) -> tuple[Pieces, Pieces]:
        """Of the level's change in each step, and of the level after it."""
        variables = {}
        for name, at in self._series.items():
            slope = self._reduced_costs[at]
            variables[name] = StepVariable(
                lower[at], upper[at], slope, np.where(slope > 0, lower[at], upper[at])
            )
        nothing, on = np.zeros(len(self._problem.timeline)), variables[ON_VARIABLE]
        regret = np.where((on.upper < 0.5) if mode != OFF else (on.lower > 0.5), UNREACHABLE, 0.0)
        given = {
            ON_VARIABLE: float(mode != OFF),
            STARTED_VARIABLE: self._problem.spans["block_mw"].high * (mode == STARTING),
        }
        for name, value in (given | {HEAT_VARIABLE: 0.0} if mode == OFF else given).items():
            variables[name].lower = variables[name].upper = nothing + value
        for name, rows in self._rows.items():
            regret = regret + apply_as_limit(rows, others[name], variables)

        level = variables.pop(STORAGE_VARIABLE)
        pieces = [(nothing, nothing), *level.pieces()]
        lengths, slopes = np.array(pieces).transpose(1, 0, 2)
        of_level = Pieces(level.lower, level.regret(level.lower), lengths, slopes * lengths)

        gains = {name: -coefficients for name, coefficients in self._heat.own.items()}
        change = pieces_of_sum(
            variables, gains, self._electricity, self._electricity.range_of_others(lower, upper)
        )
        least, most = self._heat.range_of_others(lower, upper)
        of_change = Pieces(
            self._heat.lower - most + change.start,
            regret + change.regret,
            np.vstack([change.lengths, most - least]),
            np.vstack([change.regrets, nothing]),
        )
        return of_change, of_level


def _in_cells(by_mode: tuple[Pieces, ...], cell_mwh: float) -> CellCosts:
    """Convex functions that bend at whole cells only, and lie nowhere above the true ones.

    Each bend moves away from the function's lowest point. For a given schedule the cheapest levels are then
    whole cells too, as in any flow through a network. So the grid loses no plan.
    """
    parts = [_rounded_outwards(pieces, cell_mwh) for pieces in by_mode]
    width = max(part.lengths.shape[1] for part in parts)

    def padded(table: NDArray[Any]) -> NDArray[Any]:
        return np.pad(table, ((0, 0), (0, width - table.shape[1])))

    return CellCosts(
        np.array([part.first for part in parts]),
        np.array([part.base for part in parts]),
        np.array([padded(part.lengths) for part in parts]),
        np.array([padded(part.slopes) for part in parts]),
    )


def _rounded_outwards(pieces: Pieces, cell_mwh: float) -> CellCosts:
    """For one mode."""
    taken = pieces.regrets < 0
    lowest_at = (pieces.start + (pieces.lengths * taken).sum(axis=0)) / cell_mwh
    lowest = pieces.regret + (pieces.regrets * taken).sum(axis=0)
    moving = pieces.lengths.any(axis=1)
    moves = (np.where(taken, -pieces.lengths, pieces.lengths)[moving] / cell_mwh).T
    slopes = np.divide(abs(pieces.regrets[moving].T), abs(moves), out=np.zeros(moves.shape), where=moves != 0)
    order = np.argsort(slopes, axis=1)
    moves, slopes = np.take_along_axis(moves, order, 1), np.take_along_axis(slopes, order, 1)
    middle = lowest_at[:, None]
    above = np.ceil(np.hstack([middle, middle + np.maximum(moves, 0).cumsum(axis=1)]))
    below = np.floor(np.hstack([middle, middle + np.minimum(moves, 0).cumsum(axis=1)]))
    return CellCosts(
        below[:, -1].astype(np.int64),
        lowest - (np.diff(below, axis=1) * slopes).sum(axis=1),
        np.diff(np.hstack([below[:, ::-1], above]), axis=1).astype(np.int64),
        np.hstack([-slopes[:, ::-1], 0 * middle, slopes]),
    )


def _stops(problem: Problem, stage: slice) -> Stops:
    """What a slow start costs above the hot one, which is all that the relaxation charges."""
    block, timeline = problem.scenario.power_block, problem.timeline
    assert block is not None
    edges = sorted(min(timeline.steps_in(slow.after_hours), len(timeline)) for slow in block.slow_starts)
    steps_off = np.arange(max([1, *edges]) + 1)
    per_mw = start_cost_per_mw(block, timeline, steps_off.astype(float)) - block.start_cost_per_mw
    per_mw = np.minimum.accumulate(per_mw[::-1])[::-1]
    weight = problem.counts_money * float(timeline.hours_a_year[stage].min()) / timeline.step_hours
    grain = np.ones(len(steps_off), np.int64)
    for low, high in zip([0, *edges], edges, strict=False):
        grain[low:] = max(1, (high - low) // (_GROUPS_OF_SLOWER_STOPS if low else _GROUPS_OF_HOT_STOPS))
    return Stops(per_mw * weight * problem.spans["block_mw"].high, grain)
