"""Solves a linear programme by our own interior-point method, or else by the fallback.

Nothing that a method says of itself is believed: values are checked against the rows, and every bound is
computed again from the duals.
"""

import ctypes
import logging
import math
import sys
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from sunfirm.core.arrays import Floats
from sunfirm.solvers.barrier import Barrier
from sunfirm.solvers.elimination import TooDenseError
from sunfirm.solvers.form import INFEASIBLE, MatrixForm, Solution
from sunfirm.solvers.presolve import Reduction, presolve
from sunfirm.solvers.standard_form import standard_form
from sunfirm.solvers.stretches import Stretches

SOLVER_LOG = logging.getLogger("sunfirm.solvers")
"""Tells of every run at level DEBUG. Its records have the attributes `method` and `iterations`."""

_FULL_GAP = 1e-8  # of the objective's terms
_ACCEPTED_GAP = 1e-5  # once a run gets no further
_FULL_RESIDUAL = 1e-7
_ROW_TOLERANCE = 2e-6
_ROUGH_ROW_TOLERANCE = 1e-2
_MOST_ITERATIONS = 400
_MOST_IDLE_ITERATIONS = 30
_MANY_COLUMNS = 300_000


@dataclass(frozen=True)
class Accuracy:
    """When to stop early. The bound is proven all the same, but the values are rough or absent."""

    share: float = 0.0
    """Half of the duality gap that may be left, as a share of the objective."""
    of_objective: float | None = None
    """The objective's magnitude, where it is known beforehand."""
    cutoff: float = math.inf
    """A bound this high is all that is needed. The solution then has no values."""
    latest_cutoff: Callable[[], float] = field(default=lambda: math.inf)
    """May fall below `cutoff` during the run. It ends the run sooner, but does not change its course."""

    @property
    def enough(self) -> float:
        return min(self.cutoff, self.latest_cutoff())

    @property
    def row_tolerance(self) -> float:
        return _ROUGH_ROW_TOLERANCE if self.share else _ROW_TOLERANCE

    def in_units_of(self, cost_unit: float) -> "Accuracy":
        magnitude = None if self.of_objective is None else self.of_objective / cost_unit
        return Accuracy(
            self.share, magnitude, self.cutoff / cost_unit, lambda: self.latest_cutoff() / cost_unit
        )


FULL_ACCURACY = Accuracy()


def solve_linear(
    form: MatrixForm,
    accuracy: Accuracy = FULL_ACCURACY,
    start: Solution | None = None,
    is_cancelled: Callable[[], bool] = lambda: False,
) -> Solution:
    """Ignores integrality. `start` solves a like programme; variables and rows are matched by their names."""
    if (reduction := presolve(form)) is None:
        return INFEASIBLE
    # Only the columns are needed from here on. Over many years, the rows take gigabytes.
    form = replace(form, matrix=form.matrix[:0], row_lower=np.zeros(0), row_upper=np.zeros(0))
    reduction = replace(reduction, original=form)
    warm = reduction.scaled_start(start) if start else None
    return reduction.restore(
        _solve_reduced(reduction, accuracy.in_units_of(form.cost_unit), warm, is_cancelled)
    )


def _solve_reduced(
    reduction: Reduction,
    accuracy: Accuracy,
    warm: tuple[Floats, Floats] | None,
    is_cancelled: Callable[[], bool],
) -> Solution:
    form, kept_rows = reduction.form, reduction.row_factor > 0
    if form.matrix.shape[0] == 0:
        values = np.where(form.cost + form.tie_cost >= 0, form.lower, form.upper)
        return Solution(values=values, bound=form.bound_from(np.zeros(0)), duals=np.zeros(0))
    bound, tries = -math.inf, {"warm": (warm, True), "cold": (None, True), "cautious": (None, False)}
    if warm is None:
        del tries["warm"]
    if is_cancelled():
        raise CancelledError
    with suppress(TooDenseError):
        _return_freed_memory(form)
        standard = standard_form(form, Stretches.of(reduction.original.layout, kept_rows, reduction.free))
        _return_freed_memory(form)
        for method, (start, bold) in tries.items():
            solution, iterations = _follow(Barrier(standard, start, bold), form, accuracy, is_cancelled)
            _log(form, method, iterations)
            bound = max(bound, solution.bound)
            if solution.values is not None or bound >= accuracy.enough:
                return replace(solution, bound=bound)

    from sunfirm.solvers.fallback import solve_by_fallback

    solution = solve_by_fallback(form, accuracy.share, accuracy.row_tolerance, is_cancelled)
    _log(form, "fallback", 0)
    return replace(solution, bound=max(bound, solution.bound))


def _follow(
    run: Barrier, form: MatrixForm, accuracy: Accuracy, is_cancelled: Callable[[], bool]
) -> tuple[Solution, int]:
    """Iterates until the programme is solved, ruled out or infeasible, or until the run gets no further."""
    ceiling = form.greatest_objective()
    residual_limit = accuracy.row_tolerance if accuracy.share else _FULL_RESIDUAL
    found, iteration = Solution(values=None, bound=-math.inf), 0
    least_error, least_centre, last_gain = math.inf, math.inf, 0
    for iteration, now in enumerate(run):
        if is_cancelled():
            raise CancelledError
        magnitude = 1 + now.magnitude
        rough_gap = 2 * accuracy.share * (accuracy.of_objective or abs(now.objective))
        allowed_gap, gap = max(rough_gap, _FULL_GAP * magnitude), abs(now.objective - now.bound)
        run.needed_gap = allowed_gap
        if now.bound > ceiling and form.is_refuted_by(run.duals):
            return INFEASIBLE, iteration
        if now.objective > accuracy.cutoff:
            run.needed_gap = max(allowed_gap, (now.objective - accuracy.cutoff) / 2)
        if now.bound >= (cutoff := accuracy.enough) and (bound := form.bound_from(run.duals)) >= cutoff:
            return Solution(values=None, bound=bound), iteration

        error = max(gap / allowed_gap, now.residual / residual_limit)
        near = gap <= max(allowed_gap, _ACCEPTED_GAP * magnitude) and now.residual <= 100 * residual_limit
        if near and form.violation(values := run.values) <= accuracy.row_tolerance:
            found = Solution(values=values, bound=form.bound_from(duals := run.duals), duals=duals)
            if error <= 1:
                break
        if error < 0.9 * least_error or now.centre < 0.7 * least_centre:
            least_error, least_centre, last_gain = error, min(now.centre, least_centre), iteration
        patience = _MOST_IDLE_ITERATIONS if found.values is None else 5
        if iteration - last_gain > patience or iteration == _MOST_ITERATIONS:
            break
    return found, iteration


def _return_freed_memory(form: MatrixForm) -> None:
    """glibc keeps the hundreds of MB that preparing a programme of many years has freed."""
    if len(form.cost) > _MANY_COLUMNS and sys.platform == "linux":
        with suppress(AttributeError):  # other C libraries have no such call
            ctypes.CDLL(None).malloc_trim(0)


def _log(form: MatrixForm, method: str, iterations: int) -> None:
    details = {"method": method, "iterations": iterations}
    SOLVER_LOG.debug(
        "%d rows, %d columns: %s, %d iterations", *form.matrix.shape, method, iterations, extra=details
    )
