"""What a design for the life adds to a result: stages.csv and its cautions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from sunfirm.components.base.timeline import Timeline
from sunfirm.components.catalogue import sizes_of, units_of
from sunfirm.core.plan import Plan, PlantSizes
from sunfirm.core.profiles import Profiles
from sunfirm.model.financing import Project
from sunfirm.model.goal import Verdict
from sunfirm.model.life import later_purchases, purchases_of, stage_ends, stage_plans, standing_sizes
from sunfirm.model.whole_life_money import project_of
from sunfirm.results.by_unit import plant_sizes
from sunfirm.results.result import Result
from sunfirm.results.supply_figures import coverage_of
from sunfirm.scenario.demands import DEMAND_KINDS, ELECTRIC_DEMAND
from sunfirm.scenario.editing import at_tariff
from sunfirm.scenario.given_plant import runs_for_coverage
from sunfirm.scenario.schema import Scenario

_USUAL_CYCLES_A_YEAR = 365
_MANY_MORE_CYCLES = 1.5


def with_life(result: Result, one_stage: Profiles, plan: Plan, verdicts: Sequence[Verdict]) -> Result:
    scenario, tariff = result.scenario, result.figures.get("tariff_per_mwh")
    paid, stages = scenario if tariff is None else at_tariff(scenario, tariff), stage_plans(scenario, plan)
    spans, project = list(pairwise((0, *stage_ends(scenario)))), project_of(paid, one_stage, plan)
    table = pd.DataFrame(
        {"first_year": after + 1, "last_year": end}
        | _sizes(scenario, plan.sizes, stage.sizes, after, end)
        | _operation(paid, one_stage, stage, project, end)
        for (after, end), stage in zip(spans, stages, strict=True)
    )
    table.insert(
        2,
        "capex",
        [project.later_purchases[after] if after else result.capex for after, _ in spans],
    )
    for verdict in verdicts:
        table[verdict.sets.requirement.key] = [term.reached for term in verdict.terms_by_stage()]
    note = (
        f"The time series are those of year {spans[0][1]}, the last of the first stage. Coverage is that of "
        "the worst stage. Yearly energy and money are means over the life, weighted as the money is "
        "discounted."
    )
    if scenario.goal.objective == "min_cost" and any(
        runs_for_coverage(scenario, kind) for kind in DEMAND_KINDS
    ):
        note += (
            " The plan delivers no more than the terms ask, so a stage may be able to cover more than it "
            "shows. A dispatch of one year of the life runs the plant for the most coverage."
        )
    return replace(
        result,
        tables={**result.tables, "stages": table},
        figures={**result.figures, "later_capex": float(table["capex"].iloc[1:].sum())},
        notes=(*result.notes, note),
        warnings=(*result.warnings, *_cautions(scenario, one_stage, stages)),
    )


def purchases_in(result: Result) -> PlantSizes:
    """All that a design buys, by the names of its purchases."""
    if (table := result.tables.get("stages")) is None:
        return plant_sizes(result)
    rows = dict(zip(table["first_year"] - 1, table.to_dict("records"), strict=True))
    later = {
        each.name: rows[each.year][f"bought_{each.size.spec.name}"]
        for each in later_purchases(result.scenario)
    }
    return plant_sizes(result) | later


def _sizes(
    scenario: Scenario, bought: PlantSizes, working: PlantSizes, after: int, end: int
) -> dict[str, float]:
    """What is bought as the stage begins, the nameplate that stands, and what that gives at the end."""
    standing, columns = standing_sizes(scenario, bought, end), {}
    for name, size in sizes_of(scenario).items():
        new = sum(bought[each.name] for each in purchases_of(scenario, size) if each.year == after)
        columns[f"bought_{name}"] = float(new if after else max(new - size.setting.existing, 0.0))
        columns[f"standing_{name}"] = standing[name]
        if size.spec.ages:
            columns[f"aged_{name}"] = working[name]
    return columns


def _operation(
    scenario: Scenario, profiles: Profiles, stage: Plan, project: Project, year: int
) -> dict[str, Any]:
    columns = {
        "annual_export_mwh": float(stage["export_mw"] @ Timeline.whole(profiles).hours_a_year),
        "annual_om": (project.om + project.fuel + project.tariff_penalties)[year],
        "annual_revenue": project.revenue[year],
    }
    for kind in DEMAND_KINDS:
        if kind.keys_in(scenario):
            name = "coverage" if kind is ELECTRIC_DEMAND else "heat_coverage"
            columns[name] = coverage_of(scenario, profiles, stage, kind)
    return columns


def _cautions(scenario: Scenario, profiles: Profiles, stages: list[Plan]) -> Iterator[str]:
    ends, units = stage_ends(scenario), [unit for unit in units_of(scenario) if hasattr(unit.keys, "can_add")]
    if not any(getattr(unit.keys, "ageing_per_year", 0) or unit.keys.lifetime_years for unit in units):
        yield "life: no unit has ageing_per_year or lifetime_years, so the plant stays new for its whole life"
    for unit in units:
        years = unit.keys.lifetime_years or ends[-1]
        if years < ends[-1] and years not in ends:
            yield (
                f"{unit.section}.lifetime_years: {years} ends within a stage, so the first purchase is "
                f"counted as gone from year {max((end for end in ends if end < years), default=0) + 1}. Add "
                f"{years} to life.stage_ends to use it in full"
            )
    if battery := scenario.battery:
        hours = profiles.step_hours / profiles.years
        cycles = max(
            (
                float(np.sum(each["battery_discharge_mw"])) * hours / mwh
                for each in stages
                if (mwh := each.sizes.battery_mwh)
            ),
            default=0.0,
        )
        if battery.ageing_per_year and cycles > _MANY_MORE_CYCLES * _USUAL_CYCLES_A_YEAR:
            yield (
                f"battery.ageing_per_year: the plan makes up to {cycles:,.0f} full cycles a year, and usual "
                "figures for ageing assume one a day. Check that yours holds for so many"
            )
