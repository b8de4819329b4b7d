"""The direction and the step of the interior-point method, compiled. They allocate nothing.

For `min c x` with `A x + s = b` and `0 <= x <= u`, the room is `w = u - x`. An inequality has a slack s > 0
and a dual y < 0; an equation has s = 0. With the duals z and v of the bounds, a direction solves Newton's
equations for

    A x + s = b,    A' y + z - v = c,    x z = w v = -s y = target.
"""

from typing import NamedTuple

import numpy as np

from sunfirm.core.arrays import Floats
from sunfirm.solvers.compiled import fast_inner_function, fast_kernel
from sunfirm.solvers.linear_system import (
    Factoring,
    Terms,
    add_product,
    gather_outer,
    show_at_ports,
    solve,
)

# The greatest weight is the inverse of this, and its rounding must stay below the pivots' regularisation.
_COLUMN_REGULARISATION = 1e-8

# The parts of `columns`. The pull is the part of -dx that does not depend on dy.
X, ROOM, LOWER_DUAL, UPPER_DUAL, WEIGHT, _REDUCED_COST, _PULL, _DX, _DZ, _DV = range(10)
COLUMN_PARTS = 10
# The parts of `rows`. The residual is b - A x - s, and the diagonal is -s / y for a row.
SLACK, DUAL, DIAGONAL, _RESIDUAL, _DS, _DY = range(6)
ROW_PARTS = 6


class Equations(NamedTuple):
    """The variables lie slot by slot, and then come the long columns. The rows lie as the unknowns do."""

    cost: Floats
    upper: Floats
    limits: Floats
    short: Terms
    long: Terms


@fast_inner_function
def _aim(columns: Floats, rows: Floats, target: float, second_order: float) -> None:
    """Puts the targets in the place of dz and dv, and the known parts in the place of ds and dy."""
    x, room, dx, dz, dv = columns[X], columns[ROOM], columns[_DX], columns[_DZ], columns[_DV]
    for j in range(len(x)):
        dz[j], dv[j] = target - second_order * dx[j] * dz[j], target + second_order * dx[j] * dv[j]
        dx[j] = 0.0
    for j in range(len(x)):
        columns[_PULL, j] = columns[WEIGHT, j] * (columns[_REDUCED_COST, j] - dz[j] / x[j] + dv[j] / room[j])
    s, y, ds, dy = rows[SLACK], rows[DUAL], rows[_DS], rows[_DY]
    for i in range(len(s)):
        known = -(target + second_order * ds[i] * dy[i]) / y[i] - s[i]
        ds[i] = known = known if s[i] > 0 else 0.0
        dy[i] = rows[_RESIDUAL, i] - known


@fast_inner_function
def _rank(rate: float) -> np.int64:
    """Positive floats rank as their bits do, and only a maximum of integers gets vector instructions."""
    return np.float64(rate).view(np.int64)


@fast_inner_function
def _complete(columns: Floats, rows: Floats) -> tuple[float, float]:
    """Turns A' dy into dx, and gives every other change. Returns the longest primal and dual steps."""
    x, room, z, v = columns[X], columns[ROOM], columns[LOWER_DUAL], columns[UPPER_DUAL]
    dx, dz, dv = columns[_DX], columns[_DZ], columns[_DV]
    primal = dual = _rank(1.0)
    for j in range(len(x)):
        dx[j] = columns[WEIGHT, j] * dx[j] - columns[_PULL, j]
    for gap, bound_dual, change, sign in ((x, z, dz, 1.0), (room, v, dv, -1.0)):
        for j in range(len(x)):
            inverse = 1 / gap[j]
            share = sign * dx[j] * inverse
            change[j] = new = change[j] * inverse - bound_dual[j] * (1 + share)
            primal, dual = max(primal, _rank(-share)), max(dual, _rank(-new / bound_dual[j]))
    s, y, ds, dy = rows[SLACK], rows[DUAL], rows[_DS], rows[_DY]
    for i in range(len(s)):
        ds[i] = new = ds[i] + rows[DIAGONAL, i] * dy[i]
        inverse = -1 / (s[i] * y[i]) if s[i] > 0 else 0.0
        primal, dual = max(primal, _rank(new * y[i] * inverse)), max(dual, _rank(dy[i] * s[i] * inverse))
    return 1 / np.int64(primal).view(np.float64), 1 / np.int64(dual).view(np.float64)


@fast_inner_function
def _products_after(columns: Floats, rows: Floats, primal: float, dual: float) -> float:
    """The sum over all gaps times their duals, after steps of these lengths."""
    total = 0.0
    for j in range(columns.shape[1]):
        change = primal * columns[_DX, j]
        total += (columns[X, j] + change) * (columns[LOWER_DUAL, j] + dual * columns[_DZ, j])
        total += (columns[ROOM, j] - change) * (columns[UPPER_DUAL, j] + dual * columns[_DV, j])
    for i in range(rows.shape[1]):
        total -= (rows[SLACK, i] + primal * rows[_DS, i]) * (rows[DUAL, i] + dual * rows[_DY, i])
    return total


@fast_kernel
def find_direction(
    short: Terms,
    plan: Factoring,
    factors: Floats,
    columns: Floats,
    rows: Floats,
    target: float,
    second_order: float,
    figures: Floats,
) -> None:
    """Makes good the share `second_order` of the products of the last direction's changes.

    The figures are the longest primal and dual steps, and without a target the products' sum after them.
    """
    unknowns, weight, pull, dy = plan.long_unknowns, columns[WEIGHT], columns[_PULL], rows[_DY]
    first_long, width = len(pull) - len(unknowns), np.uint64(plan.stretches)
    _aim(columns, rows, target, second_order)
    add_product(dy, short.rows, short.columns, short.values, pull, width)
    for j in range(len(unknowns)):
        dy[unknowns[j]] = pull[first_long + j] / weight[first_long + j]
    solve(plan, factors, dy)
    for j in range(len(unknowns)):  # a long column's unknown is its own dx, and no dual
        pull[first_long + j], dy[unknowns[j]] = -dy[unknowns[j]], 0.0
    add_product(columns[_DX], short.columns, short.rows, short.values, dy, width)
    primal, dual = _complete(columns, rows)
    figures[0], figures[1] = primal, dual
    if not target:
        figures[2] = _products_after(columns, rows, primal, dual)


@fast_kernel
def advance(columns: Floats, rows: Floats, primal: float, dual: float, most: float) -> None:
    """No variable covers more than the share `most` of its way to a bound."""
    x, room, z, v = columns[X], columns[ROOM], columns[LOWER_DUAL], columns[UPPER_DUAL]
    for j in range(len(x)):
        change = min(max(primal * columns[_DX, j], -most * x[j]), most * room[j])
        x[j], room[j] = x[j] + change, room[j] - change
    for j in range(len(x)):
        z[j] += max(dual * columns[_DZ, j], -most * z[j])
        v[j] += max(dual * columns[_DV, j], -most * v[j])
    s, y = rows[SLACK], rows[DUAL]
    for i in range(len(s)):
        change = dual * rows[_DY, i]
        y[i] += min(change, -most * y[i]) if s[i] > 0 else change
        s[i] += max(primal * rows[_DS, i], -most * s[i])


@fast_inner_function
def _set_residuals(equations: Equations, plan: Factoring, columns: Floats, rows: Floats) -> None:
    short, long, width = equations.short, equations.long, np.uint64(plan.stretches)
    x, reduced_cost, residual, y = columns[X], columns[_REDUCED_COST], rows[_RESIDUAL], rows[DUAL]
    for i in range(len(residual)):
        residual[i] = equations.limits[i] - rows[SLACK, i]
    for j in range(len(x)):
        reduced_cost[j] = equations.cost[j]
    show_at_ports(plan, y)
    for term in range(np.uint64(len(short.rows))):
        row, column, first = short.rows[term], short.columns[term], term * width
        for k in range(width):
            residual[row + k] -= short.values[first + k] * x[column + k]
        for k in range(width):
            reduced_cost[column + k] -= short.values[first + k] * y[row + k]
    for term in range(np.uint64(len(long.rows))):
        row, value, first, total = long.rows[term], x[long.columns[term]], term * width, 0.0
        for k in range(width):
            residual[row + k] -= long.values[first + k] * value
            total += long.values[first + k] * y[row + k]
        reduced_cost[long.columns[term]] -= total
    gather_outer(residual, plan.outer_of_port, len(plan.outer.starts) - 1)


@fast_kernel
def measure(equations: Equations, plan: Factoring, columns: Floats, rows: Floats, figures: Floats) -> None:
    """Sets the residuals, weights and diagonal of a new point.

    The figures are its objective, bound, sum of unsigned costs, largest residual and sum of products.
    """
    _set_residuals(equations, plan, columns, rows)
    objective = bound = unsigned = products = 0.0
    cost, worst = equations.cost, _rank(0.0)
    for j in range(len(cost)):
        x, room, z, v = columns[X, j], columns[ROOM, j], columns[LOWER_DUAL, j], columns[UPPER_DUAL, j]
        columns[WEIGHT, j] = 1 / (z / x + v / room + _COLUMN_REGULARISATION)
        objective += cost[j] * x
        unsigned += abs(cost[j]) * x
        bound += min(columns[_REDUCED_COST, j], 0.0) * equations.upper[j]
        products += x * z + room * v
    for i in range(rows.shape[1]):
        s, y = rows[SLACK, i], rows[DUAL, i]
        rows[DIAGONAL, i] = -s / y if s > 0 else 0.0
        bound += equations.limits[i] * y
        products -= s * y
        worst = max(worst, _rank(abs(rows[_RESIDUAL, i])))
    for j in range(len(plan.long_unknowns)):
        rows[DIAGONAL, plan.long_unknowns[j]] = -1 / columns[WEIGHT, len(cost) - len(plan.long_unknowns) + j]
    figures[0], figures[1], figures[2], figures[4] = objective, bound, unsigned, products
    figures[3] = np.int64(worst).view(np.float64)
