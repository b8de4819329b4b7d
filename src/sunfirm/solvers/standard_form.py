"""A programme for the interior-point method: `A x + s = b`, with x from zero to an upper bound."""

from dataclasses import dataclass

import numpy as np

from sunfirm.core.arrays import Bools, Floats, Ints
from sunfirm.solvers.elimination import Elimination, Places, pairs_within, plan_elimination
from sunfirm.solvers.form import MatrixForm, inner_product
from sunfirm.solvers.linear_system import Factoring, Terms
from sunfirm.solvers.newton_step import Equations
from sunfirm.solvers.stretches import Pattern, Stretches, shared_pattern

_NUMBERS_IN_CACHE_LINE = 8
IDLE_UPPER = 20.0  # of an idle slot's variable, which has no entries and no cost


@dataclass(frozen=True, kw_only=True)
class StandardForm:
    form: MatrixForm
    equations: Equations
    factoring: Factoring
    offset: float
    place_of_row: Ints
    place_of_column: Ints
    row_signs: Floats
    """-1 for a row that was turned round, because its limit was from below."""
    is_long: Bools

    def by_column(self, numbers: Floats, idle: float) -> Floats:
        return _placed(numbers, self.place_of_column, len(self.equations.cost), idle)

    def by_row(self, numbers: Floats) -> Floats:
        return _placed(numbers, self.place_of_row, len(self.equations.limits), 0.0)


def standard_form(form: MatrixForm, stretches: Stretches) -> StandardForm:
    """Of a presolved programme, in which every variable has room to move.

    Every row is an equation or has one limit. A second limit would be left to the check of the values.
    """
    count, pattern = stretches.count, shared_pattern(form.matrix, stretches)
    short, long = slice(0, pattern.short_terms), slice(pattern.short_terms, None)
    left, right = pairs_within(pattern.columns[short])
    long_numbers = pattern.columns[long] - pattern.short_slots
    first = np.append(pattern.rows[left], pattern.rows[long])
    second = np.append(pattern.rows[right], pattern.row_slots + long_numbers)
    inner = plan_elimination(first, second, pattern.inner_slots, pattern.row_slots + pattern.long_count)
    outer = _Outer.of(pattern)
    outer_start, outer_count = len(inner.position) * count, len(outer.elimination.position)

    places = inner.places(inner.position[first], inner.position[second])
    by_place = np.argsort(places[: len(left)], kind="stable")
    product_starts = np.searchsorted(places[by_place], np.arange(len(inner.entries) + 1))
    factoring = Factoring(
        count,
        inner.operations(pattern.inner_slots),
        outer.elimination.operations(outer_count),
        *_unsigned(product_starts, left[by_place], right[by_place], places[len(left) :]),
        *_unsigned(outer.position_of_port.ravel(), outer.places, outer_start + outer.long_positions),
    )

    place_of_row = inner.position[pattern.slot_of_row] * count + stretches.rows.stretch
    place_of_row[pattern.is_outer] = outer_start + outer.position_of_row[pattern.is_outer]
    long_start, row_places = pattern.short_slots * count, inner.position[pattern.rows] * count
    place_of_column = pattern.slot_of_column * count + stretches.columns.stretch
    place_of_column[pattern.is_long] = long_start + np.arange(pattern.long_count)

    row_signs, cost = np.where(np.isfinite(form.row_upper), 1.0, -1.0), form.cost + form.tie_cost
    limits = row_signs * (np.where(row_signs > 0, form.row_upper, form.row_lower) - form.matrix @ form.lower)
    entries = form.matrix.data * np.repeat(row_signs, np.diff(form.matrix.indptr))
    values = _placed(entries, pattern.place_of_entry, len(pattern.rows) * count, 0.0)
    equations = Equations(
        _placed(cost, place_of_column, long_start + pattern.long_count, 0.0),
        _placed(form.upper - form.lower, place_of_column, long_start + pattern.long_count, IDLE_UPPER),
        _placed(limits, place_of_row, outer_start + outer_count, 0.0),
        Terms.of(row_places[short], pattern.columns[short] * count, values[: short.stop * count]),
        Terms.of(row_places[long], long_start + long_numbers, values[short.stop * count :]),
    )
    return StandardForm(
        form=form,
        equations=equations,
        factoring=factoring,
        offset=form.offset + inner_product(cost, form.lower),
        place_of_row=place_of_row,
        place_of_column=place_of_column,
        row_signs=row_signs,
        is_long=pattern.is_long,
    )


@dataclass(frozen=True)
class _Outer:
    """The system of the outer rows and the long columns. An idle port adds its zeros to the first unknown."""

    elimination: Elimination
    position_of_row: Ints
    position_of_port: Ints
    """By port and stretch. Each long column has a port, after those of the rows."""
    places: Ints
    """Of the entry that each pair of ports adds to, by pair and stretch."""
    long_positions: Ints

    @classmethod
    def of(cls, pattern: Pattern) -> "_Outer":
        has_pivot, long_count = pattern.has_short_entry, pattern.long_count
        # A row of long columns alone has no pivot until they are eliminated, so it follows them.
        early, late = (np.flatnonzero(pattern.is_outer & which) for which in (has_pivot, ~has_pivot))
        long, size = len(early) + np.arange(long_count), len(early) + long_count + len(late)
        unknown_of_row = np.zeros(len(has_pivot), np.int64)
        unknown_of_row[early], unknown_of_row[late] = np.arange(len(early)), np.arange(size - len(late), size)
        of_rows = np.where(pattern.row_of_port < 0, -1, unknown_of_row[pattern.row_of_port])
        unknowns = np.vstack([of_rows, np.repeat(long[:, None], of_rows.shape[1], axis=1)])
        first, second = (unknowns[ports].ravel() for ports in pairs_within(np.zeros(len(unknowns), np.int64)))
        used = (first >= 0) & (second >= 0)
        elimination = plan_elimination(first[used], second[used], len(early), size)
        position = np.append(elimination.position, 0)
        places = used * elimination.places(position[first], position[second])
        return cls(elimination, position[unknown_of_row], position[unknowns], places, long)


def aligned_zeros(count: int) -> Floats:
    """Begins at a line of the processor's cache, so that no vector instruction straddles two."""
    room = np.zeros(count + _NUMBERS_IN_CACHE_LINE)
    first = -(room.ctypes.data // room.itemsize) % _NUMBERS_IN_CACHE_LINE
    return room[first : first + count]


def _placed(numbers: Floats, places: Ints, count: int, idle: float) -> Floats:
    placed = aligned_zeros(count)
    if idle:
        placed += idle
    placed[places] = numbers
    return placed


def _unsigned(*arrays: Ints) -> list[Places]:
    return [array.astype(np.uint64) for array in arrays]
