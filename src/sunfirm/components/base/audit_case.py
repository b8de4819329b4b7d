"""What the audit gives to each unit's rules."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sunfirm.components.base.unit import Unit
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
    units: Sequence[Unit[Any]]

    def before(self, column: str) -> Floats:
        """Each step's predecessor. The last step precedes the first, unless the plan has a start."""
        plan = self.plan
        series = plan.block_on if column == "block_on" else plan[column]
        first = series[-1] if plan.start is None else getattr(plan.start, column)
        return np.concatenate([[first], series[:-1]]).astype(float)


@dataclass(frozen=True, kw_only=True)
class Exchange:
    """What a unit gives to the plant's balances and takes from them, in MW. Its audit writes this out."""

    power_given_mw: Floats | float = 0.0
    power_taken_mw: Floats | float = 0.0
    curtailed_mw: Floats | float = 0.0
    heat_given_mw: Floats | float = 0.0
    heat_taken_mw: Floats | float = 0.0
    stored_heat_mw: Floats | float = 0.0
    """Heat that goes straight into the thermal storage."""
    demand_served_mw: Floats | float = 0.0
    heat_demand_served_mw: Floats | float = 0.0

    def __add__(self, other: "Exchange") -> "Exchange":
        return Exchange(**{name: mw + getattr(other, name) for name, mw in vars(self).items()})
