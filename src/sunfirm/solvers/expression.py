"""Vectors of linear expressions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sunfirm.core.arrays import Floats, Ints

Numbers = Floats | float


@dataclass(frozen=True, eq=False)
class Expression:
    """Entry i is `constant[i] + sum(coefficients[i] * x[columns[i]])`. A single entry broadcasts."""

    columns: Ints
    coefficients: Floats
    constant: Floats

    __array_ufunc__ = None  # so that `array * expression` comes here, not to numpy

    @staticmethod
    def of(value: Expression | Numbers) -> Expression:
        if isinstance(value, Expression):
            return value
        constant = np.atleast_1d(np.asarray(value, dtype=float))
        return Expression(np.zeros((len(constant), 0), np.int64), np.zeros((len(constant), 0)), constant)

    def __len__(self) -> int:
        return len(self.constant)

    def repeated(self, count: int) -> Expression:
        if count == len(self):
            return self
        shape = (count, self.columns.shape[1])
        return Expression(
            np.broadcast_to(self.columns, shape),
            np.broadcast_to(self.coefficients, shape),
            np.broadcast_to(self.constant, count),
        )

    def __getitem__(self, entries: Ints) -> Expression:
        return Expression(self.columns[entries], self.coefficients[entries], self.constant[entries])

    def __add__(self, other: Expression | Numbers) -> Expression:
        addend = Expression.of(other)
        count = max(len(self), len(addend))
        left, right = self.repeated(count), addend.repeated(count)
        if not (left.columns.size and right.columns.size):
            terms = left if left.columns.size else right
            return Expression(terms.columns, terms.coefficients, left.constant + right.constant)
        return Expression(
            np.concatenate([left.columns, right.columns], axis=1),
            np.concatenate([left.coefficients, right.coefficients], axis=1),
            left.constant + right.constant,
        )

    def __mul__(self, factor: Numbers) -> Expression:
        factors = np.atleast_1d(factor)
        whole = self.repeated(max(len(self), len(factors)))
        if not factors.any():
            return Expression.of(np.zeros(len(whole)))
        return Expression(whole.columns, whole.coefficients * factors[:, None], whole.constant * factors)

    def __radd__(self, other: Numbers) -> Expression:
        return self + other

    def __rmul__(self, factor: Numbers) -> Expression:
        return self * factor

    def __truediv__(self, divisor: Numbers) -> Expression:
        return self * (1 / divisor)

    def __neg__(self) -> Expression:
        return self * -1.0

    def __sub__(self, other: Expression | Numbers) -> Expression:
        return self + -Expression.of(other)

    def __rsub__(self, other: Numbers) -> Expression:
        return -self + other

    def __le__(self, other: Expression | Numbers) -> Relation:
        return Relation(self - other, -np.inf, 0.0)

    def __ge__(self, other: Expression | Numbers) -> Relation:
        return Relation(self - other, 0.0, np.inf)

    def equals(self, other: Expression | Numbers) -> Relation:
        return Relation(self - other, 0.0, 0.0)

    def total(self) -> Expression:
        return Expression(
            self.columns.reshape(1, -1), self.coefficients.reshape(1, -1), self.constant.sum(keepdims=True)
        )

    def sums(self, group_of_entry: Ints) -> Expression:
        """One entry for each group 0, 1, ...: the sum of its members. Entries of group -1 are left out."""
        members = np.flatnonzero(group_of_entry >= 0)
        members = members[np.argsort(group_of_entry[members], kind="stable")]
        groups = group_of_entry[members]
        counts = np.bincount(groups)
        places = np.arange(len(members)) - (np.cumsum(counts) - counts)[groups]
        shape = (len(counts), counts.max(), self.columns.shape[1])
        columns, coefficients = np.zeros(shape, np.int64), np.zeros(shape)
        columns[groups, places] = self.columns[members]
        coefficients[groups, places] = self.coefficients[members]
        constant = np.bincount(groups, self.constant[members]).astype(float)
        return Expression(columns.reshape(len(counts), -1), coefficients.reshape(len(counts), -1), constant)

    def at(self, values: Floats) -> Floats:
        """The entries, for these values of the variables."""
        return np.asarray(self.constant + (self.coefficients * values[self.columns]).sum(axis=1))


@dataclass(frozen=True)
class Relation:
    """`lower <= expression <= upper`."""

    expression: Expression
    lower: float
    upper: float


ZERO = Expression.of(0.0)
