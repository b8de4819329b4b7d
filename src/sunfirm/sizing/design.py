"""`design`: size a plant by one of the methods."""

import threading
from dataclasses import replace

from sunfirm.components.solar_field.spec import chosen_tower_warnings
from sunfirm.core.errors import AuditError, InputError
from sunfirm.core.profiles import Profiles
from sunfirm.model.preparation import checked_profiles
from sunfirm.optimiser.controls import Controls, ProgressListener
from sunfirm.results.binding_limits import broken_limits, reached_limits
from sunfirm.results.result import Result
from sunfirm.scenario.checks import goal_faults, idle_method_warnings
from sunfirm.scenario.loading import ScenarioSource, load_scenario
from sunfirm.scenario.schema import Scenario
from sunfirm.sizing.addition import with_addition
from sunfirm.sizing.design_cautions import foresight_warnings, with_possible_coverage
from sunfirm.sizing.full_year import design_full_year
from sunfirm.sizing.widening import sized_without_hidden_limits

_METHODS = ("full-year", "typical-periods", "search")


def design(
    scenario: ScenarioSource,
    *,
    method: str = "full-year",
    gap: float = 0.005,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: ProgressListener | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Choose the plant's sizes and its operation in every step.

    `method` is `full-year`, `typical-periods` or `search`. The search stops at a proven `gap`, or after
    `time_limit` seconds with the best checked plan. Setting the event `stop` acts like the time limit.
    `progress` is called a few times a second.
    Raises `InputError` for bad input, and `NoPlanError` if the goal cannot be met or time runs out.
    """
    controls = Controls.of(gap, time_limit, jobs, progress, stop)
    if method not in _METHODS:
        raise InputError(f"method: choose from {', '.join(_METHODS)}, not {method!r}")
    scenario = load_scenario(scenario)
    controls.tell("reading the site")
    profiles = checked_profiles(scenario, goal_faults(scenario, method))

    def sized(asking: Scenario, on: Profiles) -> Result:
        return sized_without_hidden_limits(asking, on, lambda wider: _sized_by(method, wider, on, controls))

    if scenario.goal.confidence is None:
        result = sized(scenario, profiles)
    else:
        from sunfirm.sizing.confidence import design_with_confidence

        result, profiles = design_with_confidence(scenario, profiles, controls, sized)
    if broken := broken_limits(result, profiles):
        raise AuditError(f"the design breaks a limit, which is a fault in Sunfirm: {broken[0]}")
    modelled_field = scenario.solar_field if scenario.site.weather else None
    tower_warnings = chosen_tower_warnings(modelled_field, result.sizes.field_m2)
    warnings = (*result.warnings, *tower_warnings, *idle_method_warnings(scenario, method))
    result = with_addition(replace(result, warnings=warnings), profiles, controls)
    result = replace(result, warnings=(*result.warnings, *foresight_warnings(result, profiles)))
    result = with_possible_coverage(result, profiles, controls)
    return replace(result, binding_limits=tuple(reached_limits(result, profiles)))


def _sized_by(method: str, scenario: Scenario, profiles: Profiles, controls: Controls) -> Result:
    """Only the chosen method is imported."""
    if method == "typical-periods":
        from sunfirm.sizing.periods.method import design_typical_periods

        return design_typical_periods(scenario, profiles, controls)
    if method == "search":
        from sunfirm.sizing.heuristic.search import design_search

        return design_search(scenario, profiles, controls)
    return design_full_year(scenario, profiles, controls)
