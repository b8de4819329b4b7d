"""The values that one size may take."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self


@dataclass(frozen=True)
class Span:
    """From `low` to `high`, in steps of whole units if there is a `unit`; and zero if it is `optional`."""

    low: float
    high: float
    optional: bool = False
    unit: float | None = None

    @classmethod
    def at(cls, size: float) -> Self:
        return cls(size, size)

    @property
    def least(self) -> float:
        return 0.0 if self.optional else self.low

    def neighbours(self, value: float, tolerance: float) -> tuple[float, float]:
        """The allowed sizes next below and next above; equal if `value` is as good as allowed."""
        value = min(max(value, self.least), self.high)
        below = above = value
        if value < self.low:
            below, above = 0.0, self.low
        elif self.unit:
            below = self.low + math.floor((value - self.low) / self.unit) * self.unit
            above = min(below + self.unit, self.high)
        if value - below <= tolerance:
            return below, below
        return (above, above) if above - value <= tolerance else (below, above)

    @classmethod
    def around(cls, spans: Sequence[Self]) -> Self:
        """The narrowest that allows all that these do."""
        if not (built := [span for span in spans if span.high > 0]):
            return spans[0]
        low, high = min(span.low for span in built), max(span.high for span in built)
        optional = len(built) < len(spans) or any(span.optional for span in built)
        return replace(built[0], low=low, high=high, optional=optional)

    def between(self, low: float, high: float) -> Self:
        if high < self.low:
            return replace(self, low=0.0, high=0.0, optional=False)
        return replace(self, low=max(low, self.low), high=high, optional=self.optional and low <= 0)
