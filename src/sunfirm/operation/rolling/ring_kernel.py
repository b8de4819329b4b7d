"""Lays consecutive rows of the step tables on a ring of slots, as the arrays that HiGHS takes. Compiled."""

import numpy as np
from numpy.typing import NDArray

from sunfirm.core.arrays import Floats, Ints
from sunfirm.solvers.compiled import Kernel


@Kernel
def on_ring(table: Floats, shift: int) -> Floats:
    """The first row of the table goes to the slot `shift`."""
    length, width = table.shape
    laid = np.empty(length * width)
    for place in range(length):
        for column in range(width):
            laid[(place + shift) % length * width + column] = table[place, column]
    return laid


@Kernel
def rows_on_ring(
    terms: Ints,
    coefficients: Floats,
    past: Floats,
    shift: int,
    steps: int,
    row_lower: Floats,
    row_upper: Floats,
) -> tuple[NDArray[np.int32], NDArray[np.int32], Floats]:
    """The matrix by rows. Terms that reach into the `past` go to the limits, which are already on the ring.

    Places beyond `steps`, where the data has ended, are left free.
    """
    length, kinds = len(coefficients), past.shape[1]
    row_kinds = len(row_lower) // length
    starts = np.empty(len(row_lower), np.int32)
    indices, values = np.empty(coefficients.size, np.int32), np.empty(coefficients.size)
    count = 0
    for slot in range(length):
        place = (slot - shift) % length
        for term in range(len(terms)):
            row, kind, lag = slot * row_kinds + terms[term, 0], terms[term, 1], terms[term, 2]
            if term == 0 or terms[term, 0] != terms[term - 1, 0]:
                starts[row] = count
            value = coefficients[place, term]
            if place >= steps:
                row_lower[row], row_upper[row] = -np.inf, np.inf
            elif lag > place:
                row_lower[row] -= value * past[lag - place - 1, kind]
                row_upper[row] -= value * past[lag - place - 1, kind]
            elif value != 0:
                indices[count], values[count] = (slot - lag) % length * kinds + kind, value
                count += 1
    return starts, indices[:count], values[:count]
