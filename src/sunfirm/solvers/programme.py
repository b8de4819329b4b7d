"""Builds a linear or mixed-integer programme from named blocks of variables and rows."""

import numpy as np
from scipy import sparse

from sunfirm.core.arrays import Bools, Floats
from sunfirm.solvers.expression import Expression, Numbers, Relation
from sunfirm.solvers.form import Layout, MatrixForm


class Programme:
    """A minimisation. Every variable has finite bounds, so that any duals prove a bound."""

    def __init__(self, cost_unit: float) -> None:
        self.columns: dict[str, slice] = {}
        self.rows: dict[str, slice] = {}
        self._cost_unit = cost_unit
        self._variables = np.zeros((4, 0))  # lower, upper, unit, integer
        self._rows: list[tuple[sparse.csr_array[np.float64], Floats, Floats]] = []
        self._row_count = 0
        self._costs: list[Expression] = []
        self._tie_costs: list[Expression] = []

    def variables(
        self, name: str, count: int, lower: Numbers, upper: Numbers, unit: float, integer: bool = False
    ) -> Expression:
        """`unit` is a typical magnitude; solvers see the variable in that unit."""
        first = self._variables.shape[1]
        block = np.stack([np.broadcast_to(part, count) for part in (lower, upper, unit, float(integer))])
        if name in self.columns or not np.isfinite(block).all():
            raise ValueError(f"variables {name} need a new name and finite bounds")
        self._variables = np.hstack([self._variables, block])
        self.columns[name] = slice(first, first + count)
        return Expression(np.arange(first, first + count)[:, None], np.ones((count, 1)), np.zeros(count))

    def require(self, name: str, relation: Relation, where: Bools | bool = True) -> slice:
        """Add one row an entry. Outside `where` a row keeps its place but binds nothing.

        Returns the rows' places among the duals.
        """
        if name in self.rows:
            raise ValueError(f"there are already rows called {name}")
        expression = relation.expression
        lower = np.where(where, relation.lower - expression.constant, -np.inf)
        upper = np.where(where, relation.upper - expression.constant, np.inf)
        self._rows.append(
            (_as_matrix(expression.repeated(len(lower)), self._variables.shape[1]), lower, upper)
        )
        self.rows[name] = slice(self._row_count, self._row_count + len(lower))
        self._row_count += len(lower)
        return self.rows[name]

    def minimise(self, cost: Expression) -> None:
        self._costs.append(cost)

    def break_ties(self, cost: Expression) -> None:
        """A slight cost that chooses among equal optima. It is in neither objective nor bound."""
        self._tie_costs.append(cost)

    def largest(self, expression: Expression) -> Floats:
        """The most that each entry can be within the variables' bounds."""
        lower, upper = self._variables[:2, expression.columns]
        terms = expression.coefficients * np.where(expression.coefficients > 0, upper, lower)
        return np.asarray(expression.constant + terms.sum(axis=1))

    def matrix_form(self) -> MatrixForm:
        lower, upper, unit, integer = self._variables
        blocks = [
            sparse.csr_array((block.data, block.indices, block.indptr), shape=(len(limits), len(lower)))
            for block, limits, _ in self._rows
        ]
        return MatrixForm(
            cost=_summed(self._costs, len(lower)),
            tie_cost=_summed(self._tie_costs, len(lower)),
            offset=float(sum(cost.constant.sum() for cost in self._costs)),
            matrix=sparse.csr_array(
                sparse.vstack([sparse.csr_array((0, len(lower))), *blocks], format="csr")
            ),
            row_lower=np.concatenate([[], *(row[1] for row in self._rows)]),
            row_upper=np.concatenate([[], *(row[2] for row in self._rows)]),
            lower=lower,
            upper=upper,
            integer=integer > 0,
            unit=unit,
            cost_unit=self._cost_unit,
            layout=Layout(dict(self.columns), dict(self.rows)),
        )


def _as_matrix(expression: Expression, column_count: int) -> "sparse.csr_array[np.float64]":
    count, terms = expression.columns.shape
    columns = expression.columns.astype(np.int32).ravel()
    starts = np.arange(count + 1, dtype=np.int32) * terms
    parts = (expression.coefficients.flatten(), columns, starts)
    matrix = sparse.csr_array(parts, shape=(count, column_count))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix.copy()  # without the room that the removed entries took


def _summed(costs: list[Expression], column_count: int) -> Floats:
    total = np.zeros(column_count)
    for cost in costs:
        total += np.bincount(cost.columns.ravel(), cost.coefficients.ravel(), minlength=column_count)
    return total
