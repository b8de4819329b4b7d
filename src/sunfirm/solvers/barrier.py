"""An interior-point method for programmes that are a band with a border: its starts, and its iterations."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sunfirm.core.arrays import Floats
from sunfirm.solvers.form import MatrixForm
from sunfirm.solvers.linear_system import factor
from sunfirm.solvers.newton_step import (
    COLUMN_PARTS,
    DIAGONAL,
    DUAL,
    LOWER_DUAL,
    ROOM,
    ROW_PARTS,
    SLACK,
    UPPER_DUAL,
    WEIGHT,
    X,
    advance,
    find_direction,
    measure,
)
from sunfirm.solvers.standard_form import IDLE_UPPER, StandardForm, aligned_zeros

# For variables near 10 and costs near 1. These and the steps' figures were chosen by counting iterations.
_COLD_VALUE = 10.0
_COLD_CENTRE = 3.0
_MOST_COLD_COST = 30.0
_COLD_SHARE_OF_WARM_START = 0.003


@dataclass(frozen=True)
class Standing:
    """The method's own figures for a point, with tie costs. They steer it, and prove nothing."""

    objective: float
    bound: float
    magnitude: float
    """The sum of the objective's terms without their signs. Costs and revenues may cancel."""
    residual: float
    centre: float
    """The mean product of the gaps to the bounds and their duals."""


class Barrier:
    """One run, from a cold start or from values and duals that solve a programme like this one."""

    def __init__(self, standard: StandardForm, start: tuple[Floats, Floats] | None, bold: bool) -> None:
        self._standard, self._bold = standard, bold
        self.needed_gap = 0.0
        """The run aims at no smaller duality gap than this, and so spends its last steps on the residuals."""
        form, equations, plan = standard.form, standard.equations, standard.factoring
        self._has_slack = 1.0 * (form.row_lower < form.row_upper)
        self._columns = np.zeros((COLUMN_PARTS, len(equations.cost)))
        self._rows = np.zeros((ROW_PARTS, len(equations.limits)))
        self._factors = aligned_zeros(len(plan.inner.rows) * plan.stretches + len(plan.outer.rows))
        self._start_cold(form)
        if start is not None:
            self._start_warm(form, *start)

    @property
    def values(self) -> Floats:
        form, x = self._standard.form, self._columns[X].take(self._standard.place_of_column)
        return np.asarray(np.clip(form.lower + x, form.lower, form.upper))

    @property
    def duals(self) -> Floats:
        return np.asarray(self._standard.row_signs * self._rows[DUAL].take(self._standard.place_of_row))

    def __iter__(self) -> Iterator[Standing]:
        """The start, and then the point after each step, for as long as its figures are finite."""
        standard, figures, slacks = self._standard, np.zeros(5), float(self._has_slack.sum())
        while True:
            measure(standard.equations, standard.factoring, self._columns, self._rows, figures)
            objective, bound, unsigned, residual, products = figures.tolist()
            centre, offset = products / (2 * len(standard.equations.cost) + slacks), standard.offset
            if not (math.isfinite(objective + bound + centre) and centre > 0):
                return
            yield Standing(objective + offset, bound + offset, unsigned + abs(offset), residual, centre)
            self._step(products, centre, 0.8 * self.needed_gap / (2 * len(standard.form.cost) + slacks))

    def _step(self, products: float, centre: float, least_centre: float) -> None:
        """By Mehrotra's predictor and corrector (SIAM J. Optim. 2, 1992).

        Among 100,000 variables a few always stand in the way of a long step. A bold step goes on past them,
        and holds only those few back. The next steps make good the residuals that this leaves.
        """
        equations = self._standard.equations
        plan = self._standard.factoring
        columns = self._columns
        rows = self._rows
        factor(plan, equations.short, equations.long, columns[WEIGHT], rows[DIAGONAL], self._factors)

        def direction(target: float, second_order: float) -> list[float]:
            figures = np.zeros(3)
            find_direction(equations.short, plan, self._factors, columns, rows, target, second_order, figures)
            return list(figures.tolist())

        primal, dual, products_left = direction(0.0, 0.0)
        share = products_left / products
        target = max(centre * min(max(share * share, 1e-3), 0.5), min(least_centre, centre))
        primal, dual, _ = direction(target, min(1.0, 3 * abs(primal * dual) ** 0.5))
        if self._bold:  # but a direction that is blocked almost at once is too wild to follow far
            primal, dual = min(1.0, 2 * primal + 0.3, 100 * primal), min(1.0, 2 * dual + 0.7, 100 * dual)
            advance(columns, rows, primal, dual, 0.75)
        else:
            advance(columns, rows, 0.95 * primal, 0.95 * dual, 1.0)

    def _slacks(self, values: Floats) -> Floats:
        """Below zero for a broken row."""
        form, activity = self._standard.form, self._standard.form.matrix @ values
        from_above = self._standard.row_signs > 0
        return np.asarray(np.where(from_above, form.row_upper - activity, activity - form.row_lower))

    def _reduced_costs(self, duals: Floats) -> Floats:
        form = self._standard.form
        return self._standard.by_column(form.cost + form.tie_cost - form.matrix.T @ duals, 0.0)

    def _start_cold(self, form: MatrixForm) -> None:
        """Every product is alike, and an expensive short column starts so low that it costs little."""
        standard, columns, rows = self._standard, self._columns, self._rows
        with np.errstate(divide="ignore"):
            above = np.minimum(_MOST_COLD_COST / np.maximum(form.cost, 0), _COLD_VALUE)
        above[standard.is_long] = _COLD_VALUE
        above = np.minimum(above, (form.upper - form.lower) / 2)
        slacks = np.maximum(self._slacks(form.lower + above), _COLD_VALUE)
        rows[SLACK] = standard.by_row(self._has_slack * slacks)
        rows[DUAL] = standard.by_row(self._has_slack * -_COLD_CENTRE / slacks)
        x, reduced = standard.by_column(above, IDLE_UPPER / 2), self._reduced_costs(self.duals)
        columns[X], columns[ROOM] = x, standard.equations.upper - x
        columns[LOWER_DUAL] = _COLD_CENTRE / x + np.maximum(reduced, 0)
        columns[UPPER_DUAL] = _COLD_CENTRE / columns[ROOM] + np.maximum(-reduced, 0)

    def _start_warm(self, form: MatrixForm, values: Floats, duals: Floats) -> None:
        """Blends the cold start with the solution (Skajaa, Andersen and Ye, Math. Prog. Comp. 5, 2013)."""
        standard, columns, rows = self._standard, self._columns, self._rows
        values, turned = np.clip(values, form.lower, form.upper), standard.row_signs * duals
        x, reduced = standard.by_column(values - form.lower, IDLE_UPPER / 2), self._reduced_costs(duals)
        for part, solved in (
            (columns[X], x),
            (columns[ROOM], np.maximum(standard.equations.upper - x, 0)),
            (columns[LOWER_DUAL], np.maximum(reduced, 0)),
            (columns[UPPER_DUAL], np.maximum(-reduced, 0)),
            (rows[SLACK], standard.by_row(self._has_slack * np.maximum(self._slacks(values), 0))),
            (rows[DUAL], standard.by_row(np.where(self._has_slack, np.minimum(turned, 0), turned))),
        ):
            part *= _COLD_SHARE_OF_WARM_START
            part += (1 - _COLD_SHARE_OF_WARM_START) * solved
