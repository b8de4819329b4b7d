"""The mixed-integer programme of a given plant, cut into windows of a few days that HiGHS solves quickly.

With everything outside a window held, its solution improves a schedule. With the rows between the windows
priced by duals (a Lagrangian relaxation), the windows' bounds add up to a bound on the whole.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Self

import highspy
import numpy as np
from scipy import sparse

from sunfirm.components.power_block.rows import ON_VARIABLE
from sunfirm.components.power_block.start_rows import STARTED_VARIABLE
from sunfirm.components.power_block.starts import steps_off_before
from sunfirm.core.arrays import Bools, Floats, Ints
from sunfirm.model.plant_model import PlantModel
from sunfirm.optimiser.controls import Controls
from sunfirm.solvers.form import MatrixForm, Solution
from sunfirm.solvers.highs import load, run_in_this_thread
from sunfirm.solvers.presolve import Reduction, presolve
from sunfirm.solvers.workers import Workers

# A window starts from a good schedule, so HiGHS's heuristics would take most of its time for little.
_PLAIN_BRANCHING: dict[str, float | bool] = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_rel_gap": 0.0,
}
_STATUS = highspy.HighsModelStatus
_STOPPED_WELL = (_STATUS.kOptimal, _STATUS.kSolutionLimit, _STATUS.kTimeLimit)


@dataclass(frozen=True, kw_only=True)
class WindowEffort:
    """Nodes, unlike seconds, give the same answer on every machine."""

    window_of_step: Ints
    nodes: int
    tolerance: float
    """The yearly money that all windows together may leave unproven."""


@dataclass(frozen=True)
class MilpWindows:
    model: PlantModel
    reduction: Reduction
    step_of_column: Ints
    """Of the reduced form; -1 for a variable of a whole period, such as a shortfall."""
    controls: Controls

    @classmethod
    def of(cls, model: PlantModel, controls: Controls) -> Self | None:
        """`model` is exact, and its sizes are given."""
        if (reduction := presolve(model.programme.matrix_form())) is None:
            return None
        steps, step_of_column = len(model.problem.timeline), np.full(len(reduction.free), -1)
        for block in model.programme.columns.values():
            if block.stop - block.start == steps:
                step_of_column[block] = np.arange(steps)
        return cls(model, reduction, step_of_column[reduction.free], controls)

    def bound(self, relaxation: Solution, schedule: Bools, effort: WindowEffort) -> float:
        """min cost @ x - duals @ (linking rows - their limits), window by window, from a good schedule.

        This holds for any duals, but each window's part is as HiGHS's branch and bound states it.
        """
        form, start = self.reduction.form, self.reduction.scaled_start(relaxation)
        if start is None:
            return -np.inf
        window_of_column = np.where(self.step_of_column < 0, -1, effort.window_of_step[self.step_of_column])
        windows_in_rows, firsts = window_of_column[form.matrix.indices], form.matrix.indptr[:-1]
        window_of_row = np.minimum.reduceat(windows_in_rows, firsts)
        links = (window_of_row != np.maximum.reduceat(windows_in_rows, firsts)) | (window_of_row < 0)
        side = np.where(start[1] > 0, form.row_lower, form.row_upper)
        duals = np.where(np.isfinite(side), start[1], 0.0)
        cost = form.cost - form.matrix.T @ (duals * links)
        constant = form.offset + float(np.sum(duals[links] * np.nan_to_num(side[links], posinf=0, neginf=0)))
        values = self.reduction.scaled(self._decisions(schedule))

        def solve(window: int) -> float:
            columns = np.flatnonzero(window_of_column == window)
            rows = np.flatnonzero((window_of_row == window) & ~links)
            part = replace(_part(form, rows, columns), cost=cost[columns])
            found = self._solve(part, values[columns], effort, window)
            return max(found.bound, part.bound_from(duals[rows]))

        with ThreadPoolExecutor(self.controls.jobs) as pool:
            bounds = list(pool.map(solve, np.unique(window_of_column).tolist()))
        return (constant + sum(bounds)) * self.reduction.original.cost_unit

    def improved(self, schedule: Bools, effort: WindowEffort, workers: Workers) -> Bools:
        """Each window in turn is solved between the states that the rest of the plan gives it."""
        form, original, decisions = self.reduction.form, self.reduction.original, self._decisions(schedule)
        if not effort.window_of_step.any():
            values = self.reduction.scaled(decisions)
            found = self._solve(replace(form, offset=0.0), values, effort, 0)
            return schedule if found.values is None else self._schedule(found.values)
        lower, upper = (
            np.where(np.isnan(decisions), end, decisions) for end in (original.lower, original.upper)
        )
        held = self.controls.wait_for(workers.submit(lambda: replace(original, lower=lower, upper=upper)))
        if held.values is None:
            return schedule
        values, by_column = self.reduction.scaled(held.values), sparse.csc_array(form.matrix)
        window_of_column = effort.window_of_step[self.step_of_column]
        for window in np.unique(effort.window_of_step).tolist():
            columns = np.flatnonzero((window_of_column == window) | (self.step_of_column < 0))
            rows = np.unique(by_column[:, columns].indices).astype(np.int64)
            part, before = _part(form, rows, columns), values[columns]
            inside: Floats = np.asarray(part.matrix @ before)
            outside = form.matrix[rows] @ values - inside
            # The limits take in the solver's noise, so that the present plan is always feasible.
            part = replace(
                part,
                row_lower=np.minimum(part.row_lower - outside, inside),
                row_upper=np.maximum(part.row_upper - outside, inside),
            )
            found = self._solve(part, before, effort, window)
            if found.values is not None and part.objective(found.values) < part.objective(before):
                values[columns] = found.values
        return self._schedule(values)

    def _solve(self, part: MatrixForm, start: Floats, effort: WindowEffort, window: int) -> Solution:
        if window < 0 or not part.integer.any() or self.controls.seconds_left <= 0:
            return Solution(values=None, bound=-np.inf)
        share = float(np.mean(effort.window_of_step == window))
        solver = load(
            part,
            mip_abs_gap=share * effort.tolerance / self.reduction.original.cost_unit,
            mip_max_nodes=effort.nodes,
            time_limit=self.controls.seconds_left,
            **_PLAIN_BRANCHING,
        )
        known = np.flatnonzero(~np.isnan(start) if np.isfinite(start).all() else part.integer)
        solver.setSolution(len(known), known.astype(np.int32), start[known])
        run_in_this_thread(solver)
        info = solver.getInfo()
        is_feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        return Solution(
            values=np.array(solver.getSolution().col_value) if is_feasible else None,
            bound=info.mip_dual_bound if solver.getModelStatus() in _STOPPED_WELL else -np.inf,
        )

    def _decisions(self, schedule: Bools) -> Floats:
        """The variables that a schedule settles, and NaN for the others."""
        problem, columns = self.model.problem, self.model.programme.columns
        values = np.full(len(self.reduction.free), np.nan)
        starts = steps_off_before(problem.timeline, schedule) >= 1
        values[columns[ON_VARIABLE]] = schedule
        values[columns[STARTED_VARIABLE]] = problem.spans["block_mw"].high * (schedule & starts)
        return values

    def _schedule(self, values: Floats) -> Bools:
        whole = self.reduction.restore(Solution(values=np.nan_to_num(values), bound=-np.inf)).values
        assert whole is not None
        return self.model.series("block_on", whole) > 0.5


def _part(form: MatrixForm, rows: Ints, columns: Ints) -> MatrixForm:
    return replace(
        form,
        cost=form.cost[columns],
        tie_cost=form.tie_cost[columns],
        offset=0.0,
        matrix=sparse.csr_array(form.matrix[rows][:, columns]),
        row_lower=form.row_lower[rows],
        row_upper=form.row_upper[rows],
        lower=form.lower[columns],
        upper=form.upper[columns],
        integer=form.integer[columns],
        unit=form.unit[columns],
    )
