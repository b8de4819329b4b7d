"""What a user should know of a design's own plan: that it holds energy back, or leans on foresight."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sunfirm.components.base.timeline import Timeline
from sunfirm.components.catalogue import flows_on, units_of
from sunfirm.core.errors import NoPlanError
from sunfirm.core.plan import Plan, PlantSizes
from sunfirm.core.profiles import Profiles
from sunfirm.model import economics
from sunfirm.model.life import joined_plan, over_the_life, stage_ends, standing_by_stage
from sunfirm.model.pricing import price_and_judge
from sunfirm.operation.aged_plant import aged_plant
from sunfirm.operation.optimal.best_plan import best_operation
from sunfirm.optimiser.controls import Controls
from sunfirm.results.by_unit import plant_sizes
from sunfirm.results.life_tables import purchases_in
from sunfirm.results.result import Result
from sunfirm.results.supply_figures import coverage_of
from sunfirm.scenario.demands import DEMAND_KINDS, ELECTRIC_DEMAND
from sunfirm.scenario.editing import with_sizes
from sunfirm.scenario.given_plant import runs_for_coverage
from sunfirm.scenario.schema import Scenario

_TELLING_SHARE = 0.005  # of the demand
_RUNNING_COST_MARGIN = 2.0


def foresight_warnings(result: Result, profiles: Profiles) -> Iterator[str]:
    """Backups below the peak are enough only if the storage is full at the right time."""
    stages = standing_by_stage(result.scenario, purchases_in(result))
    for kind in DEMAND_KINDS:
        demand = kind.keys_in(result.scenario)
        backups = [unit for unit, _, _ in flows_on(result.scenario, kind.bus)]
        if not (demand and backups) or demand.unserved_per_mwh is not None:
            continue
        peak_mw = float(kind.mw(profiles).max())
        for stage, (year, sizes) in enumerate(stages.items()):
            capacity_mw = sum(unit.capacity_mw(sizes) for unit in backups)
            if capacity_mw >= peak_mw * (1 - _TELLING_SHARE):
                continue
            unit = max(backups, key=lambda each: (bool(each.sizes), each.capacity_mw(sizes)))
            key = f"{unit.section}.size_mw.min" if unit.sizes else f"{unit.section}.limit_mw"
            when, remedy = "", f"set {key} to {unit.capacity_mw(sizes) + peak_mw - capacity_mw:,.4g}"
            if stage:
                when, remedy = (
                    f" in year {year}",
                    "replace in full each backup whose lifetime_years has ended",
                )
            yield (
                f"{kind.key}: its backups have {capacity_mw:,.4g} MW{when} for a peak of {peak_mw:,.4g} MW. "
                f"That is enough only with perfect foresight of this weather. For a firm supply, {remedy}"
            )
            break


def with_possible_coverage(result: Result, profiles: Profiles, controls: Controls) -> Result:
    """Where no term asks for a MWh and nothing pays for it, the cheapest plan does not deliver it."""
    scenario = result.scenario
    if not (scenario.goal.objective == "min_cost" and runs_for_coverage(scenario)):
        return result
    if result.method != "full-year" or _every_mwh_is_wanted(result, profiles) or controls.seconds_left <= 0:
        return result
    controls.tell("finding what the plant can deliver")
    plant = with_sizes(scenario, plant_sizes(result))
    try:
        plan = _best_plan(plant, purchases_in(result), profiles, replace(controls, listener=None))
    except NoPlanError:
        return result
    profiles = over_the_life(scenario, profiles)
    timeline = Timeline.whole(profiles)
    possible = coverage_of(plant, profiles, plan, ELECTRIC_DEMAND)
    if possible <= (result.coverage or 0.0) + _TELLING_SHARE:
        return result
    own_cost = price_and_judge(plant, profiles, timeline, plan)[0].own_annual_cost
    delivered_mwh = float(plan["delivered_mw"] @ timeline.hours_a_year)
    figures = {"possible_coverage": possible}
    if "delivered_cost_per_mwh" in result.figures:
        figures["possible_cost_per_mwh"] = (
            economics.lcoe_per_mwh(scenario.finance, own_cost, delivered_mwh) or 0.0
        )
    warning = (
        f"This plant can cover {possible:.1%} of the demand. The design's plan covers "
        f"{result.coverage:.1%}, because no term asks for more and nothing pays for it, so it saves the "
        "wear and the running costs. A dispatch runs the plant for the most coverage"
    )
    return replace(result, figures={**result.figures, **figures}, warnings=(*result.warnings, warning))


def _best_plan(plant: Scenario, bought: PlantSizes, profiles: Profiles, controls: Controls) -> Plan:
    if plant.life is None:
        return best_operation(plant, profiles, controls)[1].plan
    stages = (aged_plant(plant, bought, end) for end in stage_ends(plant))
    return joined_plan(bought, [best_operation(stage, profiles, controls)[1].plan for stage in stages])


def _every_mwh_is_wanted(result: Result, profiles: Profiles) -> bool:
    """Whether `goal.coverage` values a MWh well above the running costs of making it."""
    if (result.coverage or 0.0) >= 1 - _TELLING_SHARE:
        return True
    demand_mwh = float(ELECTRIC_DEMAND.mw(profiles) @ Timeline.whole(profiles).hours_a_year)
    worth = (result.figures.get("cost_per_coverage_point") or 0.0) / (0.01 * demand_mwh)
    units, block = units_of(result.scenario), result.scenario.power_block
    running = sum(
        float(np.max(cost.per_mwh(unit.keys, profiles))) for unit in units for cost in unit.running_costs
    )
    least = _RUNNING_COST_MARGIN * running + (block.start_cost_per_mw if block else 0.0)
    return worth > least + 1e-3 * result.annual_cost / demand_mwh
