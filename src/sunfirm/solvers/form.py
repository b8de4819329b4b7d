"""A programme as matrices, and what can be checked about a solution without trusting its solver."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from sunfirm.core.arrays import Bools, Floats

_REFUTING_MARGIN = 1e-9  # of the terms that are summed, and far above their rounding


def inner_product(first: Floats, second: Floats) -> float:
    """Unlike BLAS, this sums in the same order on any number of cores."""
    return float(np.einsum("i,i", first, second))


@dataclass(frozen=True)
class Layout:
    """Where each named block of variables and of rows lies."""

    columns: Mapping[str, slice] = field(default_factory=dict)
    rows: Mapping[str, slice] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class MatrixForm:
    """Minimise `cost @ x + offset` with `row_lower <= matrix @ x <= row_upper`, `lower <= x <= upper`."""

    cost: Floats
    tie_cost: Floats
    offset: float
    matrix: "sparse.csr_array[np.float64]"
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    unit: Floats
    cost_unit: float
    layout: Layout = field(default_factory=Layout)

    def objective(self, values: Floats) -> float:
        return inner_product(self.cost, values) + self.offset

    def greatest_objective(self) -> float:
        """Within the variables' bounds."""
        return self.objective(np.where(self.cost > 0, self.upper, self.lower))

    def violation(self, values: Floats) -> float:
        """The most by which a row is broken, relative to its largest term where that is above 1."""
        activity: Floats = np.asarray(self.matrix @ values)
        excess = np.maximum(self.row_lower - activity, activity - self.row_upper)
        return float(
            np.max(excess / np.maximum(1, 1e-3 * np.asarray(abs(self.matrix) @ abs(values))), initial=0)
        )

    def bound_from(self, duals: Floats) -> float:
        """A lower bound by weak duality. It holds for any duals, whatever a solver claimed."""
        side = np.where(duals > 0, self.row_lower, self.row_upper)
        usable = np.isfinite(side) & np.isfinite(duals)
        duals, side = np.where(usable, duals, 0), np.where(usable, side, 0)
        reduced = self.cost - self.matrix.T @ duals
        worse = np.where(reduced > 0, self.lower, self.upper)
        return self.offset + inner_product(duals, side) + inner_product(reduced, worse)

    def is_refuted_by(self, ray: Floats) -> bool:
        """Whether this sum of rows can be met by no values within the bounds (Farkas's lemma)."""
        largest = abs(self.matrix) @ np.maximum(abs(self.lower), abs(self.upper))
        excess = replace(self, cost=0 * self.cost, offset=0.0).bound_from(ray)
        return excess > _REFUTING_MARGIN * inner_product(abs(ray), np.asarray(largest))


@dataclass(frozen=True, kw_only=True)
class Solution:
    values: Floats | None
    """None unless they satisfy the rows."""
    bound: float
    """Proven; infinite for a programme that is proven infeasible."""
    duals: Floats | None = None
    """The objective's rise per unit by which a row's limit rises."""
    layout: Layout = field(default_factory=Layout)


INFEASIBLE = Solution(values=None, bound=np.inf)
UNSOLVED = Solution(values=None, bound=-np.inf)
