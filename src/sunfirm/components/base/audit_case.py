"""What the audit gives to each component's rules."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sunfirm.core.arrays import Floats
from sunfirm.core.keys import Section
from sunfirm.core.plan import Plan
from sunfirm.core.profiles import Profiles

Breaches = Iterator[tuple[str, Floats]]
"""Each rule's name, and the MW or MWh by which each step breaks it."""


@dataclass(frozen=True)
class AuditCase:
    scenario: Section
    profiles: Profiles
    plan: Plan

    def scaled(self, size: float, profile: Floats | None) -> Floats:
        return np.zeros(len(self.profiles)) if profile is None else size * profile

    def before(self, column: str) -> Floats:
        """Each step's predecessor. The last step precedes the first, unless the plan has a start."""
        plan = self.plan
        series = plan.block_on if column == "block_on" else plan[column]
        first = series[-1] if plan.start is None else getattr(plan.start, column)
        return np.concatenate([[first], series[:-1]]).astype(float)
