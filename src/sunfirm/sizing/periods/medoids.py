"""A good first choice of periods for k-MILP, by swapping one typical period at a time."""

from collections.abc import Collection

import numpy as np

from sunfirm.core.arrays import Floats, Ints

_PENALTY_ROUNDS = (0.0, 1.0, 10.0, 1000.0)


def first_assignment(
    distances: Floats,
    totals: Floats,
    total_ranges: Floats,
    typical_count: int,
    extreme_count: int,
    must_keep: Collection[int],
) -> Ints:
    """For each period the one that stands for it, or -1 for an extreme. It may miss the totals."""
    count = len(distances)
    named = sorted(must_keep)
    remotest = [period for period in np.argsort(-distances.sum(axis=1)) if period not in named]
    extreme, pinned = (named + remotest)[:extreme_count], named[extreme_count:][:typical_count]
    members = np.setdiff1d(np.arange(count), extreme)
    near, member_totals = distances[np.ix_(members, members)], totals[:, members]
    least, most = (total_ranges - totals[:, extreme].sum(axis=1, keepdims=True)).T[:, :, None]
    typical = [int(np.searchsorted(members, period)) for period in pinned]
    typical += [member for member in range(len(members)) if member not in typical][
        : typical_count - len(typical)
    ]

    def costs_of_swaps(slot: int, penalty: float) -> Floats:
        """The cost with each member in this slot."""
        others = np.delete(typical, slot)
        owner = others[near[others].argmin(axis=0)] if len(others) else np.zeros(len(members), int)
        held = near[owner, np.arange(len(members))] if len(others) else np.full(len(members), np.inf)
        taken = near < held
        weighted = member_totals * taken.sum(axis=1) + member_totals[:, owner] @ ~taken.T
        missed = np.maximum(np.maximum(least - weighted, weighted - most), 0) / (
            abs(totals).sum(axis=1, keepdims=True) + 1e-12
        )
        costs = np.minimum(near, held).sum(axis=1) * (1 + penalty * missed.sum(axis=0))
        costs[others] = np.inf
        return np.asarray(costs)

    for penalty in _PENALTY_ROUNDS:
        for _ in range(count):
            before = list(typical)
            for slot in range(len(pinned), typical_count):
                costs = costs_of_swaps(slot, penalty)
                if costs.min() < costs[typical[slot]] * (1 - 1e-9):
                    typical[slot] = int(costs.argmin())
            if typical == before:
                break
    assignment = np.full(count, -1)
    assignment[members] = members[np.array(typical)[near[typical].argmin(axis=0)]]
    assignment[members[typical]] = members[typical]
    return assignment
