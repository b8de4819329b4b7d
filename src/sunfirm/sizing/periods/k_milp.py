"""k-MILP (Zatti et al. 2019): chooses typical and extreme periods together."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from sunfirm.core.arrays import Floats, Ints
from sunfirm.sizing.periods.medoids import first_assignment
from sunfirm.solvers.expression import Expression
from sunfirm.solvers.highs import solve_mixed_integer
from sunfirm.solvers.programme import Programme


@dataclass(frozen=True, kw_only=True)
class Clustering:
    typical: Ints
    weights: Ints
    """How many periods each typical one stands for, itself included."""
    extreme: Ints
    distance: float
    distance_bound: float


def cluster(
    distances: Floats,
    totals: Floats,
    total_ranges: Floats,
    *,
    typical_count: int,
    extreme_count: int,
    must_keep: Collection[int],
    gap: float = 0.0,
    seconds: float = np.inf,
    is_stopped: Callable[[], bool] = lambda: False,
) -> Clustering | None:
    """Least summed distance from each period to its typical one; None if no choice was found.

    `totals` has a row for each profile and a column for each period. `total_ranges` gives each
    profile's least and greatest weighted total.
    """
    count = len(distances)
    pairs = np.arange(count * count).reshape(count, count)
    programme = Programme(cost_unit=float(distances.mean()) or 1.0)
    stands_for = programme.variables("stands_for", count * count, 0.0, 1.0, 1.0, integer=True)
    typical = stands_for[np.diag(pairs)]  # a period is typical when it stands for itself

    def row_sums(table: Ints) -> Expression:
        return Expression(stands_for.columns[table, 0], np.ones(table.shape), np.zeros(count))

    weight, left_out = row_sums(pairs), 1.0 - row_sums(pairs.T)
    programme.minimise(stands_for * distances.ravel())
    programme.require("typical_count", typical.total().equals(typical_count))
    programme.require("only_typical_stand_for_others", stands_for <= typical[pairs.ravel() // count])
    programme.require("assigned_at_most_once", left_out >= 0.0)
    programme.require("extreme_count", left_out.total().equals(extreme_count))
    programme.require(
        "named_extremes", (typical + left_out) >= 1.0, np.isin(np.arange(count), list(must_keep))
    )
    for number, (by_period, (least, most)) in enumerate(zip(totals, total_ranges, strict=True)):
        total = ((weight + left_out) * by_period).total()
        programme.require(f"total{number}_min", total >= least)
        programme.require(f"total{number}_max", total <= most)

    form = programme.matrix_form()
    assignment = first_assignment(distances, totals, total_ranges, typical_count, extreme_count, must_keep)
    start = (np.arange(count)[:, None] == assignment).astype(float)
    if form.violation(start.ravel()) > 0:  # keep the typical periods, and let HiGHS assign the rest
        start[np.diag(start) > 0] = np.nan
        np.fill_diagonal(start, assignment == np.arange(count))
    solution = solve_mixed_integer(
        form, relative_gap=gap, seconds=seconds, start=start.ravel(), is_stopped=is_stopped, lean=True
    )
    if solution.values is None:
        return None
    chosen = solution.values.reshape(count, count) > 0.5
    typical_periods = np.flatnonzero(np.diag(chosen))
    return Clustering(
        typical=typical_periods,
        weights=chosen.sum(axis=1)[typical_periods],
        extreme=np.flatnonzero(~chosen.any(axis=0)),
        distance=float(distances[chosen].sum()),
        distance_bound=solution.bound,
    )
