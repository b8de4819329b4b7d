"""Keys of the plant's life."""

from itertools import pairwise
from typing import Annotated

from pydantic import Field, field_validator

from sunfirm.core.keys import Count, Section

_USUAL_STAGE_YEARS = 5
WEAR_KEYS = {
    "battery": "cycle_life",
    "finance": "degradation_per_year",
    "power_block": "degradation_per_year",
}
"""By section: the keys that stand in for ageing in a scenario without `life`."""


class Life(Section):
    """Design for the whole life: units age and are bought again, and every term holds in every stage."""

    stage_ends: Annotated[tuple[Count, ...], Field(min_length=1)] | None = None
    """The last year of each stage, up to `finance.lifetime_years`. Left out, every fifth year."""

    @field_validator("stage_ends")
    @classmethod
    def _check_order(cls, ends: tuple[int, ...] | None) -> tuple[int, ...] | None:
        if ends and any(later <= earlier for earlier, later in pairwise(ends)):
            raise ValueError(
                f"each year must be later than the one before it, as in [10, 20, 25], not {list(ends)}"
            )
        return ends

    def ends(self, lifetime_years: int) -> tuple[int, ...]:
        return self.stage_ends or (
            *range(_USUAL_STAGE_YEARS, lifetime_years, _USUAL_STAGE_YEARS),
            lifetime_years,
        )
