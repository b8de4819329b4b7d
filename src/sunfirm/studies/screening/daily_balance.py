"""What a source with a store delivers in a year, from the energy balance of each day.

Power is in units of the outlet's rating (the block's heat input, or the PV's firm output), so energy is in
hours at that rating. The solar multiple is the source's design power in the same units.
"""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from sunfirm.core.arrays import Floats

StorageRule = Literal["mean-surplus", "design-surplus"]
STORAGE_RULES: tuple[StorageRule, ...] = ("mean-surplus", "design-surplus")

_HOURS_A_DAY = 24.0


@dataclass(frozen=True, kw_only=True)
class Yield:
    """One value for each solar multiple."""

    storage_hours: Floats
    """Usable size of the store."""
    direct_hours: Floats
    """A year's energy that passes the store by."""
    stored_hours: Floats
    """A year's energy out of the store."""
    lost_share: Floats
    """Of the energy on offer, what neither the outlet nor the store can take."""


@dataclass(frozen=True, kw_only=True)
class DailySource:
    output: Floats
    """Over the design power; one row a day."""
    step_hours: float
    years: float
    charge_efficiency: float
    discharge_efficiency: float

    @classmethod
    def of(cls, output: Floats, step_hours: float, years: float, efficiencies: tuple[float, float]) -> Self:
        """Days start at the source's own midnight, whatever the clock."""
        steps_a_day = max(1, round(_HOURS_A_DAY / step_hours))
        padded = np.pad(output, (0, -len(output) % steps_a_day))
        turns = np.arange(len(padded)) / steps_a_day
        noon = np.angle(padded @ np.exp(2j * np.pi * turns)) / (2 * np.pi)
        return cls(
            output=np.roll(padded, -round((noon + 0.5) * steps_a_day)).reshape(-1, steps_a_day),
            step_hours=step_hours,
            years=years,
            charge_efficiency=efficiencies[0],
            discharge_efficiency=efficiencies[1],
        )

    @property
    def full_load_hours(self) -> float:
        return float(self.output.sum()) * self.step_hours / self.years

    def delivered(self, solar_multiple: Floats, rule: StorageRule) -> Yield:
        multiples, position = np.unique(solar_multiple, return_inverse=True)
        direct = self.step_hours * np.array([np.minimum(m * self.output, 1).sum(axis=1) for m in multiples])
        full_load_by_day = self.step_hours * self.output.sum(axis=1)
        offered = np.outer(multiples, full_load_by_day)
        surplus = np.maximum(offered - direct, 0)
        if rule == "mean-surplus":  # eq. 21
            size = self.charge_efficiency * surplus.mean(axis=1)
        else:  # eq. 22
            size = self.charge_efficiency * (multiples - 1) * full_load_by_day.mean()
        # In place of eq. 24: a day's surplus must fit in the store, and then in the rest of the day.
        held = np.minimum(self.charge_efficiency * surplus, size[:, None])
        stored = np.minimum(self.discharge_efficiency * held, np.maximum(_HOURS_A_DAY - direct, 0)).sum(
            axis=1
        )
        taken = direct.sum(axis=1) + stored / (self.charge_efficiency * self.discharge_efficiency)
        return Yield(
            storage_hours=size[position],
            direct_hours=(direct.sum(axis=1) / self.years)[position],
            stored_hours=(stored / self.years)[position],
            lost_share=np.maximum(1 - taken / offered.sum(axis=1), 0).round(12)[position],
        )
