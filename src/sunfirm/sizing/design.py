"""`design`: size a plant by one of the methods."""

from dataclasses import replace
from importlib import import_module

from sunfirm.errors import InputError
from sunfirm.optimise.controls import Controls, ProgressListener
from sunfirm.optimise.preparation import checked_profiles
from sunfirm.optimise.refusal import automatic_limits_reached
from sunfirm.plant.problem import Problem
from sunfirm.results.audit import AuditError
from sunfirm.results.limits import broken_limits, reached_limits
from sunfirm.results.record import Result
from sunfirm.scenario.collectors import TOWER_RANGE_M2
from sunfirm.scenario.loading import ScenarioSource, load_scenario
from sunfirm.scenario.operation import changed_keys
from sunfirm.scenario.schema import Scenario

# Each module has a function `design_<module>(scenario, profiles, controls)`; only the chosen one is imported.
_MODULE_OF_METHOD = {"full-year": "full_year", "typical-periods": "typical_periods", "search": "search"}
_METHOD_OF_SECTION = {"typical_periods": "typical-periods", "search": "search", "operation": "search"}


def design(
    scenario: ScenarioSource,
    *,
    method: str = "full-year",
    gap: float = 0.005,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: ProgressListener | None = None,
) -> Result:
    """Choose the plant's sizes and its operation in every step.

    `method` is `full-year`, `typical-periods` or `search`. The search stops at a proven `gap`, or after
    `time_limit` seconds with the best checked plan. `progress` is called a few times a second.
    Raises `InputError` for bad input, and `NoPlanError` if the goal cannot be met or time runs out.
    """
    controls = Controls.of(gap, time_limit, jobs, progress)
    if method not in _MODULE_OF_METHOD:
        raise InputError(f"method: choose from {', '.join(_MODULE_OF_METHOD)}, not {method!r}")
    scenario = load_scenario(scenario)
    controls.tell("reading the site")
    profiles = checked_profiles(scenario, goal_faults(scenario, method))
    module = _MODULE_OF_METHOD[method]
    result: Result = getattr(import_module(f"sunfirm.sizing.{module}"), f"design_{module}")(
        scenario, profiles, controls
    )
    if broken := broken_limits(result):
        raise AuditError(f"the design breaks a limit, which is a fault in Sunfirm: {broken[0]}")
    automatic = automatic_limits_reached(Problem.of(scenario, profiles), result.sizes)
    warnings = (
        *(f"The design stands at {limit}; set a max of your own" for limit in automatic),
        *result.warnings,
        *_tower_out_of_range(result),
        *_idle_sections(scenario, method),
    )
    return replace(result, binding_limits=tuple(reached_limits(result, profiles)), warnings=warnings)


def goal_faults(scenario: Scenario, method: str) -> list[str]:
    goal = scenario.goal
    if goal.objective == "min_lcoe" and method != "search":
        return ["goal.objective: min_lcoe needs --method search"]
    if goal.objective == "min_cost" and goal.coverage is None and not scenario.market.export_floor_mw:
        return ["goal.coverage: is required for min_cost, or the cheapest plant is none at all"]
    return []


def _tower_out_of_range(result: Result) -> list[str]:
    field, area_m2, (smallest, largest) = result.scenario.solar_field, result.sizes.field_m2, TOWER_RANGE_M2
    if not (
        field
        and field.collector == "sam_tower"
        and not field.efficiency_table
        and result.scenario.site.weather
    ):
        return []
    warning = (
        f"The chosen field of {area_m2:,.0f} m2 is outside the {smallest:,} to {largest:,} m2 for which the "
        "built-in tower's optics and price per m2 hold"
    )
    return [warning] if area_m2 and not smallest <= area_m2 <= largest else []


def _idle_sections(scenario: Scenario, method: str) -> list[str]:
    """Warnings of keys that were set for another method."""
    return [
        f"{section}: these keys have no effect on --method {method}"
        for section, reader in _METHOD_OF_SECTION.items()
        if reader != method and changed_keys(getattr(scenario, section))
    ]
