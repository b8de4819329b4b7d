"""A plan holds each unit's own sizes and columns. A result gives totals by kind, and the named units."""

from collections import defaultdict
from collections.abc import Mapping

import pandas as pd

from sunfirm.components.catalogue import sizes_of, units_of
from sunfirm.core.arrays import Floats
from sunfirm.core.plan import PlantSizes, Sizes
from sunfirm.results.result import Result
from sunfirm.scenario.schema import Scenario


def total_sizes(scenario: Scenario, sizes: PlantSizes) -> Sizes:
    totals: dict[str, float] = defaultdict(float)
    for unit in units_of(scenario):
        for of_kind in unit.kind.sizes:
            totals[of_kind.name] += sizes[unit.own(of_kind.name)]
    return Sizes(**totals)


def sizes_by_unit(scenario: Scenario, sizes: PlantSizes) -> dict[str, dict[str, float]]:
    """By the unit's name, and then by the size's key."""
    units: dict[str, dict[str, float]] = {}
    for name, size in sizes_of(scenario).items():
        units.setdefault(size.unit.name, {})[size.spec.key] = sizes[name]
    return units


def plant_sizes(result: Result) -> PlantSizes:
    """The total is taken for a kind that has no named unit, so that `units` may be missing there."""
    shared = {keys.kind for keys in result.scenario.units.values()}
    return PlantSizes(
        {
            name: result.units[size.unit.name][size.spec.key]
            if size.unit.kind.name in shared
            else getattr(result.sizes, name)
            for name, size in sizes_of(result.scenario).items()
        }
    )


def with_totals_by_kind(scenario: Scenario, series: Mapping[str, Floats]) -> dict[str, Floats]:
    totals = dict(series)
    for of_kind, own in _named_columns(scenario):
        totals[of_kind] = totals[of_kind] + series[own]
    return totals


def steps_by_unit(result: Result) -> pd.DataFrame:
    """The time series, with a column such as `wind_mw` for the unit `wind` alone."""
    steps = result.timeseries
    for of_kind, own in _named_columns(result.scenario):
        steps = steps.assign(**{of_kind: (steps[of_kind] - steps[own]).clip(lower=0)})
    return steps


def _named_columns(scenario: Scenario) -> list[tuple[str, str]]:
    named = [unit for unit in units_of(scenario) if unit.is_named]
    return [(column, unit.own(column)) for unit in named for column in unit.kind.columns]


def largest_standing(result: Result, name: str) -> float:
    """The greatest nameplate of a size in any stage of the life."""
    stages = result.tables.get("stages")
    return max(plant_sizes(result)[name], 0.0 if stages is None else float(stages[f"standing_{name}"].max()))
