"""HiGHS: exact mixed-integer programmes, the fallback for linear ones, and MPS files."""

import math
import threading
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from sunfirm.core.arrays import Floats
from sunfirm.solvers.form import INFEASIBLE, UNSOLVED, MatrixForm, Solution
from sunfirm.solvers.presolve import presolve

_FEASIBLE = 2  # HiGHS's primal_solution_status
_POLL_SECONDS = 0.1
_GRACE_SECONDS = 1.0  # after Ctrl-C
_MOST_REFUTATIONS = 500
_INTEGRALITY = 1e-6
_LEAN: dict[str, str | bool] = {
    "presolve": "off",
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
}


def load(form: MatrixForm, **options: float | str | bool) -> Any:
    """A silent `highspy.Highs` object that holds the programme."""
    programme = highspy.HighsLp()
    programme.num_row_, programme.num_col_ = form.matrix.shape
    programme.col_cost_, programme.offset_ = form.cost, form.offset
    programme.col_lower_, programme.col_upper_ = form.lower, form.upper
    programme.row_lower_, programme.row_upper_ = form.row_lower, form.row_upper
    programme.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    programme.a_matrix_.start_, programme.a_matrix_.index_ = form.matrix.indptr, form.matrix.indices
    programme.a_matrix_.value_ = form.matrix.data
    if form.integer.any():
        programme.integrality_ = [highspy.HighsVarType(int(whole)) for whole in form.integer]
    solver = highspy.Highs()
    for name, value in ({"output_flag": False} | options).items():
        solver.setOptionValue(name, value)
    solver.passModel(programme)
    return solver


def _values(solver: Any) -> Floats | None:
    """At a time limit HiGHS may hand back zeros, so ask whether they are a solution."""
    feasible = solver.getInfo().primal_solution_status == _FEASIBLE
    return np.array(solver.getSolution().col_value) if feasible else None


def _has_refuting_ray(solver: Any, form: MatrixForm) -> bool:
    _, exists, ray = solver.getDualRay()
    return bool(exists) and (form.is_refuted_by(np.array(ray)) or form.is_refuted_by(-np.array(ray)))


def solve_relaxation(form: MatrixForm, **options: float | str | bool) -> Solution:
    solver = load(replace(form, cost=form.cost + form.tie_cost, integer=form.integer & False), **options)
    run_in_this_thread(solver)
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return INFEASIBLE if _has_refuting_ray(solver, form) else UNSOLVED
    if (values := _values(solver)) is None:
        return UNSOLVED
    duals = np.array(solver.getSolution().row_dual)
    return Solution(values=values, bound=form.bound_from(duals), duals=duals)


def is_proven_infeasible(form: MatrixForm) -> bool:
    """For a small programme: branches on the integer variables until a checked ray refutes every branch."""
    branches = [form]
    for _ in range(_MOST_REFUTATIONS):
        if not branches:
            return True
        if (reduction := presolve(branches.pop())) is None:
            continue
        branch = reduction.form
        solution = solve_relaxation(branch, presolve="off") if branch.matrix.shape[0] else UNSOLVED
        if solution is INFEASIBLE:
            continue
        if (values := solution.values) is None:
            return False
        fractions = abs(values - values.round()) * branch.integer
        if fractions.max() <= _INTEGRALITY:
            return False
        chosen = np.arange(len(values)) == fractions.argmax()
        branches.append(replace(branch, upper=np.where(chosen, np.floor(values), branch.upper)))
        branches.append(replace(branch, lower=np.where(chosen, np.ceil(values), branch.lower)))
    return False


def solve_mixed_integer(
    form: MatrixForm,
    *,
    relative_gap: float = 0.0,
    absolute_gap: float = 0.0,
    seconds: float = np.inf,
    start: Floats | None = None,
    on_bound: Callable[[float], None] | None = None,
    is_stopped: Callable[[], bool] = lambda: False,
    lean: bool = False,
) -> Solution:
    """Branch and bound. `start` may hold NaN for the values that HiGHS should find itself.

    The bound rests on HiGHS's own search. Its claim that there is no solution is not passed on as a bound.
    `lean` skips the preparations that ignore the time limit and take minutes on very many binaries.
    """
    reduction = presolve(form)
    if reduction is None:
        return INFEASIBLE
    reduced = reduction.form
    if not reduction.free.any():
        return reduction.restore(Solution(values=np.zeros(0), bound=reduced.offset))
    solver = load(
        reduced,
        mip_rel_gap=relative_gap,
        mip_abs_gap=absolute_gap / form.cost_unit,
        time_limit=max(seconds, 0.0),
        **(_LEAN if lean else {}),
    )
    if start is not None:
        scaled = reduction.scaled(start)
        known = np.flatnonzero(~np.isnan(scaled))
        solver.setSolution(len(known), known.astype(np.int32), scaled[known])
    bounds = deque([-math.inf], maxlen=1)
    solver.cbMipInterrupt.subscribe(lambda event: bounds.append(event.data_out.mip_dual_bound))

    def goes_on() -> bool:
        if on_bound is not None:
            on_bound(bounds[-1] * form.cost_unit)
        return not is_stopped()

    _run_while(solver, goes_on)
    if reduced.integer.any():
        status = highspy.HighsModelStatus
        stopped_well = solver.getModelStatus() in (status.kOptimal, status.kTimeLimit, status.kInterrupt)
        bound = solver.getInfo().mip_dual_bound if stopped_well else -np.inf
    else:
        bound = reduced.bound_from(np.array(solver.getSolution().row_dual))
    return reduction.restore(Solution(values=_values(solver), bound=bound))


def _run_while(solver: Any, goes_on: Callable[[], bool]) -> None:
    """Returns once HiGHS has ended. It looks for an interrupt only now and then."""
    if threading.current_thread() is not threading.main_thread() or solver.is_solver_running():
        # highspy has one thread for a whole process, and only the main thread has Ctrl-C to wait for.
        solver.cbMipInterrupt.subscribe(lambda event: goes_on() or event.interrupt())
        run_in_this_thread(solver)
        return
    solver.HandleUserInterrupt = True
    solver.startSolve()
    try:
        while not solver.wait(_POLL_SECONDS)[0]:
            if not goes_on():
                solver.cancelSolve()
    except BaseException:
        solver.cancelSolve()
        solver.wait(_GRACE_SECONDS)
        raise


def run_in_this_thread(solver: Any) -> None:
    """As highspy does in its own thread: one that ends beside HiGHS's workers may hang on Windows."""
    solver.run()
    if threading.current_thread() is not threading.main_thread():
        # Older versions have only the second, which there acts on this thread alone.
        (getattr(highspy.Highs, "resetThreadScheduler", None) or highspy.Highs.resetGlobalScheduler)(False)


def write_mps(form: MatrixForm, column_names: Sequence[str], row_names: Sequence[str], path: Path) -> None:
    solver = load(form)
    for index, name in enumerate(column_names):
        solver.passColName(index, name)
    for index, name in enumerate(row_names):
        solver.passRowName(index, name)
    idle = np.flatnonzero(np.isinf(form.row_lower) & np.isinf(form.row_upper))
    solver.deleteRows(len(idle), idle.astype(np.int32))
    if solver.writeModel(str(path)) == highspy.HighsStatus.kError:
        raise OSError(f"HiGHS could not write {path}")
