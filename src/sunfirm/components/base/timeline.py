"""How the steps of a programme follow one another, and how much of a year each stands for."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from sunfirm.core.arrays import Floats, Ints
from sunfirm.core.plan import State
from sunfirm.core.profiles import Profiles
from sunfirm.solvers.expression import Expression


@dataclass(frozen=True, kw_only=True)
class Timeline:
    step_hours: float
    hours_a_year: Floats
    """The hours of an average year that each step stands for."""
    period_steps: int
    """Each run of this many steps is a cycle of its own."""
    start: State | None = None
    """The state before the first step, for one period that is not a cycle."""
    stage_count: int = 1
    """The stages of the life follow one another, with equally many steps."""

    @classmethod
    def whole(cls, profiles: Profiles, start: State | None = None) -> Self:
        count, step_hours = len(profiles.stage_weights), profiles.step_hours
        hours = np.repeat(profiles.stage_weights, steps := len(profiles) // count) * (
            step_hours / profiles.years
        )
        return cls(
            step_hours=step_hours, hours_a_year=hours, period_steps=steps, start=start, stage_count=count
        )

    @property
    def is_sampled(self) -> bool:
        """Whether typical periods stand for the year."""
        return self.period_steps * self.stage_count < len(self)

    @property
    def stage_of_step(self) -> Ints:
        return np.arange(len(self)) * self.stage_count // len(self)

    def __len__(self) -> int:
        return len(self.hours_a_year)

    def steps_in(self, hours: float) -> int:
        """The fewest steps that last this long."""
        return math.ceil(hours / self.step_hours - 1e-9)

    def earlier(self, lag: int = 1) -> Ints:
        """The step that comes `lag` steps before each one in its cycle."""
        steps = np.arange(len(self))
        within = steps % self.period_steps
        return steps - within + (within - lag) % self.period_steps

    def lagged(self, series: Expression, lag: int, history: Floats) -> Expression:
        """`series`, `lag` steps earlier. `history` runs backwards from the start; a cycle needs none."""
        shifted = series.repeated(len(self))[self.earlier(lag)]
        if self.start is None or lag == 0:
            return shifted
        steps_back = lag - np.arange(len(self))
        before = np.where(steps_back > 0, history[np.clip(steps_back - 1, 0, len(history) - 1)], 0.0)
        return shifted * (steps_back <= 0).astype(float) + before

    def previous(self, series: Expression, at_start: float) -> Expression:
        return self.lagged(series, 1, np.array([at_start]))
