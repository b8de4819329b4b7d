"""Removes what is already decided and scales the rest, so that a plant of any size solves alike."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from sunfirm.core.arrays import Bools, Floats
from sunfirm.solvers.form import Layout, MatrixForm, Solution, inner_product

_TOLERANCE = 1e-9
_ROUNDING = 3e-7  # sizes that an earlier solve set right at a limit still count as within it
_FRACTION = 1e-3  # an integer variable's bound that is this near a whole number allows it


@dataclass(frozen=True, kw_only=True)
class Reduction:
    form: MatrixForm
    """What is left for a solver."""
    original: MatrixForm
    settled: Floats
    """Values of the columns that were removed."""
    free: Bools
    row_factor: Floats
    """Zero for the rows that were removed."""

    def scaled(self, values: Floats) -> Floats:
        """The original's values as the reduced form sees them."""
        return np.asarray(values / self.original.unit)[self.free]

    def scaled_start(self, like: Solution) -> tuple[Floats, Floats] | None:
        """The values and duals of a like programme, as the reduced form sees them."""
        if like.values is None or like.duals is None:
            return None
        layout, kept = self.original.layout, self.row_factor > 0
        values = _by_name(like.values, like.layout.columns, layout.columns, len(self.free))
        duals = _by_name(like.duals, like.layout.rows, layout.rows, len(kept))
        return self.scaled(values), duals[kept] / (self.row_factor[kept] * self.original.cost_unit)

    def restore(self, solution: Solution) -> Solution:
        original, values, duals = self.original, None, None
        if solution.values is not None:
            values = self.settled.copy()
            values[self.free] = solution.values
            values = np.clip(values * original.unit, original.lower, original.upper)
        if solution.duals is not None:
            duals = self.row_factor * original.cost_unit
            duals[self.row_factor > 0] *= solution.duals
        return Solution(
            values=values, bound=solution.bound * original.cost_unit, duals=duals, layout=original.layout
        )


def _by_name(numbers: Floats, blocks: Mapping[str, slice], wanted: Mapping[str, slice], count: int) -> Floats:
    """Zero for a block that is new, or of another length."""
    moved = np.zeros(count)
    for name in wanted.keys() & blocks.keys():
        if len(part := numbers[blocks[name]]) == len(moved[wanted[name]]):
            moved[wanted[name]] = part
    return moved


def presolve(original: MatrixForm) -> Reduction | None:
    """None if the bounds alone show the programme to be infeasible."""
    unit, given = original.unit, original.matrix
    entries = given.data * unit[given.indices]

    def with_entries(numbers: Floats) -> "sparse.csr_array[np.float64]":
        return sparse.csr_array((numbers, given.indices, given.indptr), given.shape)

    matrix = with_entries(entries)
    unsigned = with_entries(abs(entries))
    pattern = with_entries(1.0 * (entries != 0))
    lower, upper = original.lower / unit, original.upper / unit
    live = np.isfinite(original.row_lower) | np.isfinite(original.row_upper)
    whole = np.flatnonzero(original.integer)
    while True:
        lower[whole] = np.ceil(lower[whole] * unit[whole] - _FRACTION) / unit[whole]
        upper[whole] = np.floor(upper[whole] * unit[whole] + _FRACTION) / unit[whole]
        if np.any(lower[whole] > upper[whole]):
            return None
        free = upper - lower > _TOLERANCE
        settled = lower * ~free
        taken, magnitude = matrix @ settled, unsigned @ (1 + abs(settled))
        row_lower, row_upper = original.row_lower - taken, original.row_upper - taken
        middle, spread = matrix @ ((upper + lower) * free / 2), unsigned @ ((upper - lower) * free / 2)
        least, most = middle - spread, middle + spread
        if np.any(live & (np.maximum(least - row_upper, row_lower - most) > _ROUNDING * magnitude)):
            return None
        terms = pattern @ (1.0 * free)
        live &= (terms > 0) & (np.maximum(row_lower - least, most - row_upper) > _TOLERANCE * magnitude)
        single = np.flatnonzero(live & (terms == 1))
        if not len(single):
            break
        # A sum over a row's one free term is that term.
        columns = (pattern @ (np.arange(len(free)) * (1.0 * free)))[single].astype(np.int64)
        ends = np.stack([row_lower[single], row_upper[single]]) / (matrix @ (1.0 * free))[single]
        np.maximum.at(lower, columns, ends.min(axis=0))
        np.minimum.at(upper, columns, ends.max(axis=0))
        if np.any(lower > upper + 2 * _ROUNDING * (1 + abs(upper))):
            return None
        lower = np.minimum(lower, upper)
        live[single] = False

    kept = sparse.csr_array(matrix[live][:, free])
    kept.eliminate_zeros()
    row_factor = np.zeros(len(live))
    row_factor[live] = 1 / np.maximum.reduceat(abs(kept.data), kept.indptr[:-1])
    kept.data *= np.repeat(row_factor[live], np.diff(kept.indptr))
    cost = original.cost * unit / original.cost_unit
    form = replace(
        original,
        cost=cost[free],
        tie_cost=(original.tie_cost * unit / original.cost_unit)[free],
        offset=original.offset / original.cost_unit + inner_product(cost, settled),
        matrix=kept,
        row_lower=row_lower[live] * row_factor[live],
        row_upper=row_upper[live] * row_factor[live],
        lower=lower[free],
        upper=upper[free],
        integer=original.integer[free],
        unit=np.ones(int(free.sum())),
        cost_unit=1.0,
        layout=Layout(),
    )
    return Reduction(form=form, original=original, settled=settled, free=free, row_factor=row_factor)
