"""Plans, once for each programme, how a sparse symmetric matrix is factored into L D L'.

The unknowns of the band are put in an order of minimum degree. Those of the border keep their order, come
last, and count as dense. Every operation's place is then known, and is listed here.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from sunfirm.core.arrays import Ints
from sunfirm.solvers.compiled import fast_kernel

Places = NDArray[np.uint64]  # unsigned, so that compiled code need not allow for counting from the end

_MOST_OPERATIONS = 20_000_000
_MOST_NEIGHBOURS = 1024


class Operations(NamedTuple):
    """The factors are stored column by column, each column's pivot first."""

    starts: Places
    rows: Places
    updates: Places
    """The place that each multiplication of the factorisation is subtracted from, in their order."""


@dataclass(frozen=True)
class Elimination:
    position: Ints
    """Of each unknown, in the order of elimination."""
    entries: Ints
    """`column * size + row` for each entry of the factors, ascending."""

    def places(self, first: Ints, second: Ints) -> Ints:
        """Where the factors hold the entries that link the unknowns at these positions."""
        keys = np.minimum(first, second) * len(self.position) + np.maximum(first, second)
        return np.asarray(np.searchsorted(self.entries, keys))

    def operations(self, pivots: int) -> Operations:
        """Those that eliminate so many unknowns, from the first."""
        columns, rows = np.divmod(self.entries, max(len(self.position), 1))
        below = (rows > columns) & (columns < pivots)
        left, right = pairs_within(columns[below])
        starts = np.searchsorted(columns, np.arange(pivots + 1))
        updates = self.places(rows[below][left], rows[below][right])
        return Operations(*(part.astype(np.uint64) for part in (starts, rows, updates)))


class TooDenseError(Exception):
    """The programme is no band with a border, and its factors would take too long."""


def pairs_within(groups: Ints) -> tuple[Ints, Ints]:
    """Every `left <= right` whose entries in this ascending array are equal."""
    members = np.arange(len(groups))
    counts = np.searchsorted(groups, groups, side="right") - members
    if counts.sum() > _MOST_OPERATIONS:
        raise TooDenseError
    left = np.repeat(members, counts)
    return left, np.arange(len(left)) - np.repeat(np.cumsum(counts) - counts - members, counts)


def plan_elimination(first: Ints, second: Ints, band: int, size: int) -> Elimination:
    """For a matrix with entries at these pairs of unknowns. Those from `band` on are the border."""
    order, neighbours, degrees = _by_minimum_degree(first, second, band, size)
    position = np.append(order, np.arange(band, size))
    columns = np.repeat(order, degrees)
    rows = position[neighbours[np.arange(neighbours.shape[1]) < degrees[:, None]]]
    left, right = (band + part for part in pairs_within(np.zeros(size - band, np.int64)))
    entries = [order * (size + 1), columns * size + rows, left * size + right]
    return Elimination(position, np.sort(np.concatenate(entries)))


def _by_minimum_degree(first: Ints, second: Ints, band: int, size: int) -> tuple[Ints, Ints, Ints]:
    """Each unknown's position, its neighbours when it is eliminated, and how many they are."""
    one, other = np.append(first, second), np.append(second, first)
    listed = (one < band) & (one != other)
    links = sparse.csr_array((np.ones(listed.sum(), bool), (one[listed], other[listed])), (band, size))
    counts = np.diff(links.indptr).astype(np.int64)
    room = int(counts.max(initial=0)) + 16
    while True:
        neighbours, degrees, order = np.zeros((band, room), np.int64), counts.copy(), np.full(band, -1)
        neighbours[np.arange(room) < counts[:, None]] = links.indices
        sequence = np.zeros(band, np.int64)
        _eliminate(neighbours, degrees, order, sequence, np.full(size, -1))
        if np.all(degrees <= room):
            _put_subtrees_together(neighbours, degrees, order, sequence, *np.ones((2, band + 1), np.int64))
            return order, neighbours, degrees
        if room > _MOST_NEIGHBOURS:
            raise TooDenseError
        room *= 2


@fast_kernel
def _eliminate(neighbours: Ints, degrees: Ints, order: Ints, sequence: Ints, marks: Ints) -> None:
    """Takes out the unknowns with the fewest neighbours, and links those. Stops if a list overflows."""
    band, room = neighbours.shape
    done = fewest = stamp = 0
    while done < band:
        for unknown in range(band):
            if order[unknown] >= 0 or degrees[unknown] > fewest:
                continue
            order[unknown], sequence[done], done = done, unknown, done + 1
            for place in range(degrees[unknown]):
                neighbour, kept, stamp = neighbours[unknown, place], 0, stamp + 1
                if neighbour >= band:
                    continue
                marks[neighbour] = marks[unknown] = stamp
                for side in range(2):
                    source = unknown if side else neighbour
                    for link in range(degrees[source]):
                        linked = neighbours[source, link]
                        if marks[linked] != stamp:
                            if kept == room:
                                degrees[neighbour] = room + 1
                                return
                            marks[linked], neighbours[neighbour, kept], kept = stamp, linked, kept + 1
                degrees[neighbour] = kept
        fewest = room
        for unknown in range(band):
            if order[unknown] < 0 and degrees[unknown] < fewest:
                fewest = degrees[unknown]


@fast_kernel
def _put_subtrees_together(
    neighbours: Ints, degrees: Ints, order: Ints, sequence: Ints, parents: Ints, counts: Ints
) -> None:
    """Renumbers `order` so that each unknown follows those that it waits for, while they are in the cache.

    The factors stay the same (Davis, Direct Methods for Sparse Linear Systems, section 4.3).
    """
    band = len(order)
    for position in range(band):
        unknown, parent = sequence[position], band
        for place in range(degrees[unknown]):
            neighbour = neighbours[unknown, place]
            if neighbour < band and order[neighbour] < parent:
                parent = order[neighbour]
        parents[position] = parent
        counts[parent] += counts[position]
    counts[band] = band  # from here on, a count that was used turns into the end of its children's room
    for position in range(band - 1, -1, -1):
        end = counts[parents[position]]
        counts[parents[position]] -= counts[position]
        order[sequence[position]] = counts[position] = end - 1
