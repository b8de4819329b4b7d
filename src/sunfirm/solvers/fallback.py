"""PIQP and then HiGHS, for a programme on which our own interior-point method stalls."""

from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import suppress
from dataclasses import replace

import numpy as np
import piqp
from scipy import sparse

from sunfirm.core.arrays import Floats
from sunfirm.core.errors import SunfirmError
from sunfirm.solvers.child_process import ChildProcess
from sunfirm.solvers.form import MatrixForm, Solution
from sunfirm.solvers.highs import solve_relaxation
from sunfirm.solvers.subtotals import with_subtotals

_OPTIMALITY_TOLERANCE = 1e-4
_LAST_TRY_TOLERANCE = 3e-3  # a weaker bound is still a bound, and HiGHS needs minutes for a year
_HIGHS_SECONDS = 300.0
_COLUMNS_PER_ITERATION = 1000
_MOST_COLUMNS_IN_PROCESS = 5000  # these take less time than starting a process

# Tried in turn until one gives a feasible point whose duals prove it optimal.
_SETTINGS: tuple[dict[str, float | bool], ...] = (
    {},
    {"preconditioner_scale_cost": True},
    {"iterative_refinement_always_enabled": True, "rho_init": 1e-8, "delta_init": 1e-6},
)


def solve_by_fallback(
    form: MatrixForm, gap_share: float, row_tolerance: float, is_cancelled: Callable[[], bool]
) -> Solution:
    """PIQP can be neither interrupted nor given a time limit, so a long programme gets its own process."""
    if len(form.cost) <= _MOST_COLUMNS_IN_PROCESS:
        return _try_in_turn(form, gap_share, row_tolerance)
    child = ChildProcess()
    try:
        answer = child.submit(_try_in_turn, form, gap_share, row_tolerance)
        while not is_cancelled():
            with suppress(TimeoutError):
                return answer.result(0.1)
        raise CancelledError
    except BrokenExecutor:
        raise SunfirmError("a solver process ended early; the machine may be out of memory") from None
    finally:
        child.close()


def _try_in_turn(form: MatrixForm, gap_share: float, row_tolerance: float) -> Solution:
    bound, tie_broken = -np.inf, replace(form, cost=form.cost + form.tie_cost)
    for settings in _SETTINGS:
        values, duals = _run_piqp(tie_broken, settings)
        bound = max(bound, form.bound_from(duals))
        magnitude = 1 + abs(form.cost) @ abs(values) + abs(form.offset)
        gap = (tie_broken.objective(values) - tie_broken.bound_from(duals)) / magnitude
        tolerance = _LAST_TRY_TOLERANCE if settings is _SETTINGS[-1] else _OPTIMALITY_TOLERANCE
        if form.violation(values) <= row_tolerance and gap <= tolerance + 2 * gap_share:
            return Solution(values=values, bound=bound, duals=duals)
    by_highs = solve_relaxation(form, time_limit=_HIGHS_SECONDS)
    return replace(by_highs, bound=max(bound, by_highs.bound))


def _run_piqp(form: MatrixForm, settings: dict[str, float | bool]) -> tuple[Floats, Floats]:
    rows, columns = form.matrix.shape
    form, solver = with_subtotals(form), piqp.SparseSolver()
    # At its default PIQP calls some feasible programmes infeasible.
    never_infeasible = {"eps_primal_inf": 1e-14, "eps_dual_inf": 1e-14}
    for name, value in (never_infeasible | settings).items():
        setattr(solver.settings, name, value)
    # Ten years with a goal for each need some 400 iterations, and the next try would start afresh.
    solver.settings.max_iter = max(solver.settings.max_iter, columns // _COLUMNS_PER_ITERATION)
    equal = form.row_lower == form.row_upper
    solver.setup(
        P=sparse.csc_matrix((len(form.cost), len(form.cost))),
        c=form.cost,
        A=sparse.csc_matrix(form.matrix[equal]),
        b=form.row_lower[equal],
        G=sparse.csc_matrix(form.matrix[~equal]),
        h_l=form.row_lower[~equal],
        h_u=form.row_upper[~equal],
        x_l=form.lower,
        x_u=form.upper,
    )
    solver.solve()
    duals = np.zeros(len(equal))
    duals[equal] = -solver.result.y
    duals[~equal] = solver.result.z_l - solver.result.z_u
    return np.clip(np.nan_to_num(solver.result.x), form.lower, form.upper)[:columns], duals[:rows]
