"""Cuts a programme into stretches of time that share one pattern, so that they are solved side by side.

A slot is a row or column of that pattern, and holds one number for each stretch. A row that reaches into
several stretches is an outer row, and each of them sees it through a slot that is called a port. Where a
stretch has no use for a slot, the slot is idle. Any programme can be cut in this way, but only one whose
blocks repeat from step to step gains by it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse

from sunfirm.core.arrays import Bools, Ints
from sunfirm.solvers.form import Layout

_MOST_STRETCHES = 64  # enough for vector instructions, and few enough for the processor's first cache
_STEPS_THAT_REPEAT = 24
_VECTOR_LENGTH = 4
_MOST_ENTRIES_IN_SHORT_COLUMN = 20
_MOST_ENTRIES_IN_INNER_ROW = 100


@dataclass(frozen=True)
class Members:
    """Where the rows, or the columns, lie in time."""

    block: Ints
    stretch: Ints
    key: Ints
    """Equal for the members of a block that lie alike in their stretches."""


@dataclass(frozen=True)
class Stretches:
    count: int
    rows: Members
    columns: Members

    @classmethod
    def of(cls, layout: Layout, kept_rows: Bools, kept_columns: Bools) -> "Stretches":
        """The longest block of columns has one for each step. Every block is spread evenly over the steps."""
        steps = max((part.stop - part.start for part in layout.columns.values()), default=1)
        length = _STEPS_THAT_REPEAT * -(-steps // (_STEPS_THAT_REPEAT * _MOST_STRETCHES))
        count = -(-steps // length)
        return cls(
            count if count == 1 else count + -count % _VECTOR_LENGTH,
            _members(layout.rows, kept_rows, steps, length),
            _members(layout.columns, kept_columns, steps, length),
        )


def _members(blocks: Mapping[str, slice], kept: Bools, steps: int, length: int) -> Members:
    (block, stretch), key = np.zeros((2, len(kept)), np.int64), np.arange(len(kept))
    for number, part in enumerate(blocks.values()):
        block[part], (stretch[part], first) = number, _spread(part.stop - part.start, steps, length)
        key[part] -= first
    return Members(block[kept], stretch[kept], key[kept])


@lru_cache(maxsize=8)
def _spread(count: int, steps: int, length: int) -> tuple[Ints, Ints]:
    """Each member's stretch, and the first member in that stretch."""
    stretch = np.arange(count) * steps // (max(count, 1) * length)
    return stretch, np.searchsorted(stretch, stretch)


@dataclass(frozen=True, kw_only=True)
class Pattern:
    """The terms that the stretches share, ordered by column.

    Inner rows have the first row slots, and ports the rest. Short columns have the first column slots, and
    each long column, such as a size, has one of its own.
    """

    rows: Ints
    columns: Ints
    short_terms: int
    place_of_entry: Ints
    """`term * stretches + stretch`, for each entry of the matrix."""
    slot_of_row: Ints
    """Not used for an outer row."""
    inner_slots: int
    is_outer: Bools
    has_short_entry: Bools
    row_of_port: Ints
    """By port and stretch; -1 where the port is idle."""
    slot_of_column: Ints
    short_slots: int
    is_long: Bools

    @property
    def row_slots(self) -> int:
        return self.inner_slots + len(self.row_of_port)

    @property
    def long_count(self) -> int:
        return int(self.is_long.sum())


def shared_pattern(matrix: "sparse.csr_array[np.float64]", stretches: Stretches) -> Pattern:
    """An entry belongs to the stretch of its column, or in a long column to that of its row."""
    (row_count, column_count), lengths = matrix.shape, np.diff(matrix.indptr)
    rows, columns = np.repeat(np.arange(row_count), lengths), matrix.indices.astype(np.int64)
    is_long = np.bincount(columns, minlength=column_count) > _MOST_ENTRIES_IN_SHORT_COLUMN
    slot_of_column = np.empty(column_count, np.int64)
    slot_of_column[~is_long], short_slots = _numbered(stretches.columns.key[~is_long])
    slot_of_column[is_long] = short_slots + np.arange(is_long.sum())
    stretch, in_long = stretches.columns.stretch[columns], np.flatnonzero(is_long[columns])
    stretch[in_long] = stretches.rows.stretch[rows[in_long]]

    short_entries = lengths - np.bincount(rows[in_long], minlength=row_count)
    is_outer = (short_entries == 0) | (short_entries > _MOST_ENTRIES_IN_INNER_ROW)
    is_outer[rows[stretch != stretches.rows.stretch[rows]]] = True
    slot_of_row, in_outer = np.zeros(row_count, np.int64), np.flatnonzero(is_outer[rows])
    slot_of_row[~is_outer], inner_slots = _numbered(stretches.rows.key[~is_outer])
    ports, row_of_port = _ports(stretches, rows[in_outer], stretch[in_outer])
    row_slot, row_slots = slot_of_row[rows], inner_slots + len(row_of_port)
    row_slot[in_outer] = inner_slots + ports

    keys = slot_of_column[columns] * row_slots + row_slot
    keys = keys.astype(np.min_scalar_type(keys.max()))
    terms = np.sort(keys)  # np.unique takes five times as long
    terms = terms[np.append(True, terms[1:] > terms[:-1])]
    term_columns, term_rows = np.divmod(terms.astype(np.int64), row_slots)
    return Pattern(
        rows=term_rows,
        columns=term_columns,
        short_terms=int(np.searchsorted(term_columns, short_slots)),
        place_of_entry=np.searchsorted(terms, keys) * stretches.count + stretch,
        slot_of_row=slot_of_row,
        inner_slots=inner_slots,
        is_outer=is_outer,
        has_short_entry=short_entries > 0,
        row_of_port=row_of_port,
        slot_of_column=slot_of_column,
        short_slots=short_slots,
        is_long=is_long,
    )


def _ports(stretches: Stretches, rows: Ints, stretch: Ints) -> tuple[Ints, Ints]:
    """For entries of outer rows in these stretches: each entry's port, and the row at each port.

    The first row of a block that each stretch sees has the same port, and so have the second rows.
    """
    members, count = stretches.rows, stretches.count
    sightings, of_entry = np.unique(rows * count + stretch, return_inverse=True)
    row, seen_from = np.divmod(sightings, count)
    group = members.block[row] * count + seen_from
    order = np.lexsort(((members.stretch[row] - seen_from) % count, group))
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order)) - np.searchsorted(group[order], group[order])
    port, port_count = _numbered(members.block[row] * (rank.max(initial=0) + 1) + rank)
    row_of_port = np.full((port_count, count), -1)
    row_of_port[port, seen_from] = row
    return port[of_entry], row_of_port


def _numbered(keys: Ints) -> tuple[Ints, int]:
    """Numbers the different keys from zero, in their order. Also returns how many they are."""
    used = np.zeros(keys.max(initial=0) + 1, bool)
    used[keys] = True
    return (np.cumsum(used) - 1)[keys], int(used.sum())
