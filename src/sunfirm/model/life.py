"""The stages of a plant's life, and what each purchase is worth in them.

A plan's sizes are its purchases: `pv_mwp` in year 0, with what exists, and `pv_mwp_year10` at the end of
year 10. A scenario without `life` has one stage, in which nothing ages.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from sunfirm.components.catalogue import UnitSize, sizes_of
from sunfirm.core.arrays import Floats
from sunfirm.core.plan import Plan, PlantSizes
from sunfirm.core.profiles import Profiles
from sunfirm.model import economics
from sunfirm.scenario.schema import Scenario


def stage_ends(scenario: Scenario) -> tuple[int, ...]:
    """Each stage is run in its last year."""
    years = scenario.finance.lifetime_years
    return scenario.life.ends(years) if scenario.life else (years,)


def stage_weights(scenario: Scenario) -> tuple[float, ...]:
    """Each stage's share of the present value of a constant yearly sum."""
    return tuple(
        economics.share_of_years(scenario.finance, *ends) for ends in pairwise((0, *stage_ends(scenario)))
    )


def over_the_life(scenario: Scenario, profiles: Profiles) -> Profiles:
    weights = stage_weights(scenario)
    return profiles if len(weights) == len(profiles.stage_weights) else profiles.in_stages(weights)


@dataclass(frozen=True)
class Purchase:
    """One size of one unit, bought in year 0 or at the end of a later year."""

    size: UnitSize
    year: int
    lifetime_years: float = np.inf
    ageing_per_year: float = 0.0

    @property
    def name(self) -> str:
        return f"{self.size.spec.name}_year{self.year}" if self.year else self.size.spec.name

    @property
    def direct_cost_per_unit(self) -> float:
        """Of a later purchase, in the money of its year."""
        keys = self.size.unit.keys
        return float(self.size.spec.cost_of_adding(keys, 1.0) * (1 + keys.price_change_per_year) ** self.year)

    def stands(self, stage_end: int) -> bool:
        """One that wears out within a stage is gone for that whole stage."""
        return 0 < stage_end - self.year <= self.lifetime_years

    def working_share(self, stage_end: int, year_of_life: int) -> float:
        """In its a-th year, a purchase gives (1 - ageing)^(a - 1) of its size."""
        return (1 - self.ageing_per_year) ** (year_of_life - self.year - 1) if self.stands(stage_end) else 0.0


def purchases_of(scenario: Scenario, size: UnitSize) -> list[Purchase]:
    """That of year 0 comes first. The power block has no other."""
    keys = size.unit.keys
    if scenario.life is None or not hasattr(keys, "can_add"):
        return [Purchase(size, 0)]
    years = (0, *stage_ends(scenario)[:-1]) if keys.can_add else (0,)
    ageing = keys.ageing_per_year if size.spec.ages else 0.0
    return [Purchase(size, year, keys.lifetime_years or np.inf, ageing) for year in years]


def later_purchases(scenario: Scenario) -> Iterator[Purchase]:
    for size in sizes_of(scenario).values() if scenario.life else ():
        yield from purchases_of(scenario, size)[1:]


def _stage_end_of(scenario: Scenario, year_of_life: int) -> int:
    return next(end for end in stage_ends(scenario) if end >= year_of_life)


def standing_sizes(scenario: Scenario, bought: PlantSizes, year_of_life: int) -> PlantSizes:
    """The nameplates, on which fixed O&M is paid and which the limits bind."""
    if scenario.life is None:
        return bought
    end = _stage_end_of(scenario, year_of_life)
    return PlantSizes(
        {
            name: sum(bought[each.name] * each.stands(end) for each in purchases_of(scenario, size))
            for name, size in sizes_of(scenario).items()
        }
    )


def standing_by_stage(scenario: Scenario, bought: PlantSizes) -> dict[int, PlantSizes]:
    """By each stage's last year."""
    return {end: standing_sizes(scenario, bought, end) for end in stage_ends(scenario)}


def working_sizes(scenario: Scenario, bought: PlantSizes, year_of_life: int) -> PlantSizes:
    """The sizes of a new plant that works as the aged one does."""
    if scenario.life is None:
        return bought
    end = _stage_end_of(scenario, year_of_life)
    return PlantSizes(
        {
            name: sum(
                bought[each.name] * each.working_share(end, year_of_life)
                for each in purchases_of(scenario, size)
            )
            for name, size in sizes_of(scenario).items()
        }
    )


def stage_plans(scenario: Scenario, plan: Plan) -> list[Plan]:
    """A plan for the life as one ordinary plan for each stage."""
    if scenario.life is None:
        return [plan]
    ends = stage_ends(scenario)
    parts = {name: np.split(values, len(ends)) for name, values in plan.series.items()}
    return [
        replace(
            plan,
            sizes=working_sizes(scenario, plan.sizes, end),
            block_on=on,
            series={name: values[stage] for name, values in parts.items()},
        )
        for stage, (end, on) in enumerate(zip(ends, np.split(plan.block_on, len(ends)), strict=True))
    ]


def joined_plan(bought: PlantSizes, stages: list[Plan]) -> Plan:
    series = {name: np.concatenate([stage.series[name] for stage in stages]) for name in stages[0].series}
    return replace(
        stages[0], sizes=bought, block_on=np.concatenate([each.block_on for each in stages]), series=series
    )


def drift_in_steps(
    scenario: Scenario, profiles: Profiles, kind: Literal["revenue", "fuel"]
) -> Floats | float:
    """The steps are weighted as O&M is. This corrects that for money which grows at another rate."""
    if (count := len(profiles.stage_weights)) == 1 or not scenario.finance.lender_keys:
        return 1.0
    shares = [
        economics.share_of_years(scenario.finance, *ends, kind)
        for ends in pairwise((0, *stage_ends(scenario)))
    ]
    return np.repeat(np.array(shares) / profiles.stage_weights, len(profiles) // count)
