"""Factors and solves Newton's equations, compiled. It allocates nothing.

The unknowns are the rows' duals and the few long columns. With the other columns S and their weights W,

    [ S W S' + diagonal    long columns ]
    [ long columns'        diagonal     ]  =  L D L'.

The inner rows of all stretches are eliminated side by side, so each innermost loop runs over the stretches.
That leaves a small system of the outer rows and the long columns. A vector of unknowns lies slot by slot,
with the ports last, and then come the outer unknowns. The factors lie in the same way.
"""

from typing import NamedTuple

import numpy as np

from sunfirm.core.arrays import Floats, Ints
from sunfirm.solvers.compiled import fast_inner_function, fast_kernel
from sunfirm.solvers.elimination import Operations, Places

_PIVOT_REGULARISATION = 1e-7


class Terms(NamedTuple):
    """A sparse matrix. Each entry has a value for each stretch, and gives the places for the first."""

    rows: Places
    columns: Places
    values: Floats

    @classmethod
    def of(cls, rows: Ints, columns: Ints, values: Floats) -> "Terms":
        return cls(rows.astype(np.uint64), columns.astype(np.uint64), values)


class Factoring(NamedTuple):
    stretches: int
    inner: Operations
    """Of one stretch. It leaves the entries among the ports to the outer system."""
    outer: Operations
    product_starts: Places
    """For each entry of one stretch's factors, where its products begin in the next two lists."""
    left_terms: Places
    right_terms: Places
    """The pairs of terms that share a short column."""
    long_places: Places
    """Where one stretch's factors hold each long term."""
    outer_of_port: Places
    outer_places: Places
    """Where the outer factors hold each entry among the ports."""
    long_unknowns: Places


@fast_inner_function
def add_product(
    total: Floats, rows: Places, columns: Places, values: Floats, by: Floats, width: np.uint64
) -> None:
    for term in range(np.uint64(len(rows))):
        row, column, first = rows[term], columns[term], term * width
        for k in range(width):
            total[row + k] += values[first + k] * by[column + k]


@fast_inner_function
def gather_outer(vector: Floats, places: Places, outer_count: int) -> None:
    """Moves what stands at the ports into the outer part of a vector."""
    outer = np.uint64(len(vector) - outer_count)
    first = outer - np.uint64(len(places))
    for k in range(np.uint64(len(places))):
        vector[outer + places[k]] += vector[first + k]
        vector[first + k] = 0.0


@fast_inner_function
def show_at_ports(plan: Factoring, vector: Floats) -> None:
    places, outer = plan.outer_of_port, np.uint64(len(vector) + 1 - len(plan.outer.starts))
    first = outer - np.uint64(len(places))
    for k in range(np.uint64(len(places))):
        vector[first + k] = vector[outer + places[k]]


@fast_kernel
def factor(
    plan: Factoring, short: Terms, long: Terms, weight: Floats, diagonal: Floats, factors: Floats
) -> None:
    """Leaves L in `factors`, with the inverse of D on its diagonal."""
    width, one, values = np.uint64(plan.stretches), np.uint64(1), short.values
    for entry in range(np.uint64(len(plan.inner.rows))):
        place = entry * width
        for k in range(width):
            factors[place + k] = 0.0
        for pair in range(plan.product_starts[entry], plan.product_starts[entry + one]):
            left, right = plan.left_terms[pair] * width, plan.right_terms[pair] * width
            column = short.columns[plan.left_terms[pair]]
            for k in range(width):
                factors[place + k] += values[left + k] * values[right + k] * weight[column + k]
    for term in range(np.uint64(len(long.rows))):
        place, first = plan.long_places[term] * width, term * width
        for k in range(width):
            factors[place + k] = long.values[first + k]
    _eliminate(plan.inner, diagonal, factors, width)

    outer = factors[len(factors) - len(plan.outer.rows) :]
    for entry in range(np.uint64(len(outer))):
        outer[entry] = 0.0
    gather_outer(factors, plan.outer_places, len(outer))
    _eliminate(plan.outer, diagonal[len(diagonal) + 1 - len(plan.outer.starts) :], outer, one)


@fast_inner_function
def _eliminate(plan: Operations, diagonal: Floats, factors: Floats, width: np.uint64) -> None:
    done, one = np.uint64(0), np.uint64(1)
    for column in range(np.uint64(len(plan.starts) - 1)):
        first, end = plan.starts[column], plan.starts[column + one]
        own, pivot = column * width, first * width
        for k in range(width):  # only rounding can give a pivot another sign than the diagonal has
            sign = -1.0 if diagonal[own + k] < 0 else 1.0
            factors[pivot + k] = sign / (abs(factors[pivot + k] + diagonal[own + k]) + _PIVOT_REGULARISATION)
        for left in range(first + one, end):
            place, entry = plan.updates[done] * width, left * width
            for k in range(width):
                multiplier = factors[entry + k] * factors[pivot + k]
                factors[place + k] -= multiplier * factors[entry + k]
                factors[entry + k] = multiplier
            done += one
            for right in range(left + one, end):
                place, other = plan.updates[done] * width, right * width
                for k in range(width):
                    factors[place + k] -= factors[entry + k] * factors[other + k]
                done += one


@fast_inner_function
def solve(plan: Factoring, factors: Floats, vector: Floats) -> None:
    """Solves L D L' x = vector in place."""
    width, one, outer_count = np.uint64(plan.stretches), np.uint64(1), len(plan.outer.starts) - 1
    outer_factors, outer = factors[len(factors) - len(plan.outer.rows) :], vector[len(vector) - outer_count :]
    _forward(plan.inner, factors, vector, width)
    gather_outer(vector, plan.outer_of_port, outer_count)
    _forward(plan.outer, outer_factors, outer, one)
    _backward(plan.outer, outer_factors, outer, one)
    show_at_ports(plan, vector)
    _backward(plan.inner, factors, vector, width)


@fast_inner_function
def _forward(plan: Operations, factors: Floats, vector: Floats, width: np.uint64) -> None:
    one = np.uint64(1)
    for column in range(np.uint64(len(plan.starts) - 1)):
        own = column * width
        for entry in range(plan.starts[column] + one, plan.starts[column + one]):
            row, place = plan.rows[entry] * width, entry * width
            for k in range(width):
                vector[row + k] -= factors[place + k] * vector[own + k]


@fast_inner_function
def _backward(plan: Operations, factors: Floats, vector: Floats, width: np.uint64) -> None:
    size, one = np.uint64(len(plan.starts) - 1), np.uint64(1)
    for back in range(size):
        column = size - one - back
        own, pivot = column * width, plan.starts[column] * width
        for k in range(width):
            vector[own + k] *= factors[pivot + k]
        for entry in range(plan.starts[column] + one, plan.starts[column + one]):
            row, place = plan.rows[entry] * width, entry * width
            for k in range(width):
                vector[own + k] -= factors[place + k] * vector[row + k]


def compile_factoring() -> None:
    """Runs the kernel on a system with no unknowns."""
    places, numbers = np.zeros(0, np.uint64), np.zeros(0)
    operations, terms = Operations(np.zeros(1, np.uint64), places, places), Terms(places, places, numbers)
    factor(Factoring(1, operations, operations, *[places] * 7), terms, terms, numbers, numbers, numbers)
