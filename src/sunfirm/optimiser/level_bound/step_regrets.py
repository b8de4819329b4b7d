"""What each step of a plan must cost above the relaxation's bound.

For any duals y, the objective of a plan is

    the bound from y + sum(|reduced cost| * distance from the better limit) + sum(|y| * slack of the row).

No term of the two sums is negative. They are the *regrets*. Leaving some out, or rounding them down, keeps
the rest a bound. All of them are read from the programme's matrix, so nothing here knows a price.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from sunfirm.core.arrays import Floats
from sunfirm.solvers.form import MatrixForm


@dataclass(frozen=True, kw_only=True)
class StepRows:
    """A block with one row a step: lower <= own terms + other terms <= upper."""

    own: Mapping[str, Floats]
    """The coefficients of the step's own variables."""
    others: "sparse.csr_array[np.float64]"
    """Those of the sizes and of other steps. They may take any value within their limits, without regret."""
    lower: Floats
    upper: Floats
    duals: Floats

    @classmethod
    def of(cls, form: MatrixForm, duals: Floats, rows: slice, series: Mapping[str, slice]) -> Self:
        block = sparse.coo_array(form.matrix[rows])
        own, is_other = {}, np.ones(block.nnz, bool)
        for name, columns in series.items():
            if (mine := block.col - block.row == columns.start).any():
                own[name] = np.bincount(block.row[mine], block.data[mine], block.shape[0]).astype(float)
                is_other &= ~mine
        others = sparse.csr_array(
            (block.data[is_other], (block.row[is_other], block.col[is_other])), shape=block.shape
        )
        return cls(
            own=own, others=others, lower=form.row_lower[rows], upper=form.row_upper[rows], duals=duals[rows]
        )

    def range_of_others(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        middle, spread = self.others @ ((lower + upper) / 2), abs(self.others) @ ((upper - lower) / 2)
        return np.asarray(middle - spread), np.asarray(middle + spread)


@dataclass
class StepVariable:
    """Its regret is slope * (x - zero_at), and weight * max(0, sign * (x - at)) for each of its `bends`."""

    lower: Floats
    upper: Floats
    slope: Floats
    zero_at: Floats
    bends: list[tuple[Floats, Floats, Floats]] = field(default_factory=list)
    """Weight, sign and place."""

    def regret(self, values: Floats) -> Floats:
        bent = sum(weight * np.maximum(sign * (values - at), 0) for weight, sign, at in self.bends)
        return self.slope * (values - self.zero_at) + bent

    def pieces(self) -> list[tuple[Floats, Floats]]:
        """The length and the slope of each straight piece, from the lower limit up."""
        ends = np.sort(
            [self.lower, self.upper, *(np.clip(at, self.lower, self.upper) for *_, at in self.bends)], 0
        )
        pieces = []
        for low, high in pairwise(ends):
            middle = (low + high) / 2
            bent = sum(weight * sign * (sign * (middle - at) > 0) for weight, sign, at in self.bends)
            pieces += [(high - low, self.slope + bent)] if (high > low).any() else []
        return pieces


class Pieces(NamedTuple):
    """By piece and step: each piece adds from 0 to `lengths` to a sum that begins at `start`."""

    start: Floats
    regret: Floats
    """At `start`."""
    lengths: Floats
    """Of either sign."""
    regrets: Floats
    """Of each whole piece."""


def apply_as_limit(
    rows: StepRows, others: tuple[Floats, Floats], variables: Mapping[str, StepVariable]
) -> Floats:
    """In steps where one variable of the row is still open, the row limits it, and its slack is a regret.

    Returns the slack's regret in the steps where none is open.
    """
    is_open = {
        name: (a != 0) & (variables[name].upper > variables[name].lower) for name, a in rows.own.items()
    }
    count = sum(is_open.values(), np.zeros(len(rows.duals), int))
    settled = sum(a * variables[name].lower * ~is_open[name] for name, a in rows.own.items())
    # The slack is at least sign * (open term - edge).
    sign, weight = np.sign(rows.duals), abs(rows.duals)
    edge = np.where(sign > 0, rows.lower - others[0], np.where(sign < 0, rows.upper - others[1], 0)) - settled
    for name, a in rows.own.items():
        if (alone := is_open[name] & (count == 1)).any():
            variable, a = variables[name], np.where(alone, a, 1.0)
            ends = (rows.lower - others[1] - settled) / a, (rows.upper - others[0] - settled) / a
            least = np.where(alone, np.minimum(*ends), -np.inf)
            most = np.where(alone, np.maximum(*ends), np.inf)
            variable.lower = np.clip(least, variable.lower, variable.upper)
            variable.upper = np.clip(most, variable.lower, variable.upper)
            if (weight * alone).any():
                variable.bends.append((weight * abs(a) * alone, sign * np.sign(a), edge / a))
    return np.asarray(weight * np.maximum(-sign * edge, 0) * (count == 0))


def pieces_of_sum(
    variables: Mapping[str, StepVariable],
    terms: Mapping[str, Floats],
    balance: StepRows,
    others: tuple[Floats, Floats],
) -> Pieces:
    """The regret of these variables as a function of the sum of `terms`.

    `balance` is a row with an upper limit and several open variables. It holds whether the power block is on
    or off, so each of the two may have a dual of its own for it: the one that gives the highest regret.
    """
    nothing = np.zeros(len(balance.duals))
    start, regret, least_row = nothing, nothing, others[0]
    table = [(nothing, others[1] - others[0], nothing)]  # the change of the sum, of the row and of the regret
    for name, variable in variables.items():
        term, in_row = terms.get(name, nothing), balance.own.get(name, nothing)
        start, least_row = start + term * variable.lower, least_row + in_row * variable.lower
        regret = regret + variable.regret(variable.lower)
        table += [(term * length, in_row * length, slope * length) for length, slope in variable.pieces()]
    room = balance.upper - least_row
    most_slack = np.maximum(room - sum(np.minimum(in_row, 0) for _, in_row, _ in table), 0)
    table.append((nothing, most_slack, abs(balance.duals) * most_slack))
    lengths, row_changes, regrets = np.array(table).transpose(1, 0, 2)
    price = _clearing_price(row_changes, regrets, room)
    return Pieces(start, regret + price * room, lengths, regrets - price * row_changes)


def _clearing_price(changes: Floats, regrets: Floats, needed: Floats) -> Floats:
    """The regret per unit of the last piece that is taken, if the cheapest ones make up `needed`."""
    prices = np.divide(regrets, changes, out=np.full(changes.shape, np.inf), where=changes != 0)
    order = np.argsort(prices, axis=0)
    reached = np.minimum(changes, 0).sum(axis=0) + np.take_along_axis(abs(changes), order, 0).cumsum(axis=0)
    last = np.minimum((reached < needed).sum(axis=0), np.maximum((changes != 0).sum(axis=0) - 1, 0))
    price = np.take_along_axis(prices, np.take_along_axis(order, last[None], 0), 0)[0]
    return np.where(np.isfinite(price), price, 0.0)
