"""Keeps the limits that stand in for a missing `max` from deciding the answer."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

from sunfirm.components.catalogue import sizes_of
from sunfirm.core.errors import InfeasibleError, NoPlanError
from sunfirm.core.profiles import Profiles
from sunfirm.model.problem import Problem
from sunfirm.model.size_limits import NOT_GIVEN, automatic_limits
from sunfirm.optimiser.branching import sizes_are_possible
from sunfirm.optimiser.free_sizes import free_sizes
from sunfirm.results.by_unit import largest_standing, plant_sizes
from sunfirm.results.result import Result
from sunfirm.scenario.editing import with_values
from sunfirm.scenario.schema import Scenario

_WIDENING = 30.0


def sized_without_hidden_limits(
    scenario: Scenario, profiles: Profiles, size: Callable[[Scenario], Result]
) -> Result:
    """If the design reaches such a limit, or the goal is refused, all are widened for a second try."""
    problem = Problem.of(scenario, profiles)
    limits = automatic_limits(scenario, profiles, problem.scale_mw)
    if not limits:
        return _with_notes(size(scenario), problem, limits)
    wider = {name: _WIDENING * limit for name, limit in limits.items()}
    try:
        first = size(scenario)
    except InfeasibleError as refusal:
        if sizes_are_possible(problem) and NOT_GIVEN not in str(refusal):
            raise
        try:
            return _with_notes(
                replace(size(_with_limits(scenario, wider)), scenario=scenario), problem, wider
            )
        except InfeasibleError as second:
            raise InfeasibleError(f"{second}\n  {_searched_up_to(problem, wider)}") from None
    if not _reached(problem, first, limits):
        return _with_notes(first, problem, limits)
    with suppress(NoPlanError):  # such as the time limit
        second_try = replace(size(_with_limits(scenario, wider)), scenario=scenario)
        if not _reached(problem, second_try, wider):
            return _with_notes(second_try, problem, wider)
    warnings = [
        f"The design stands at {problem.sizes[name].key}.max ({NOT_GIVEN} {limits[name]:,.0f}). A larger "
        "plant would be better, so nothing is proven. Set a max, an export limit or a budget of your own"
        for name in _reached(problem, first, limits)
    ]
    return replace(first, status="feasible", bound=None, gap=None, warnings=(*warnings, *first.warnings))


def _with_limits(scenario: Scenario, limits: Mapping[str, float]) -> Scenario:
    sizes = sizes_of(scenario)
    return with_values(
        scenario,
        {sizes[name].key: sizes[name].setting.model_copy(update={"max": mw}) for name, mw in limits.items()},
    )


def _reached(problem: Problem, result: Result, limits: Mapping[str, float]) -> list[str]:
    """A size in whole units may stop one unit short of its limit."""
    return [
        name
        for name, limit in limits.items()
        if largest_standing(result, name) + (problem.spans[name].unit or 0.0) >= 0.999 * limit
    ]


def _searched_up_to(problem: Problem, limits: Mapping[str, float]) -> str:
    listed = ", ".join(f"{problem.sizes[name].key} {limit:,.0f}" for name, limit in limits.items())
    return f"Sizes without a max were searched up to these limits: {listed}."


def _with_notes(result: Result, problem: Problem, limits: Mapping[str, float]) -> Result:
    notes = [_searched_up_to(problem, limits)] if limits else []
    notes += [
        f"{problem.sizes[name].key} has no price, so a larger size would cost no more. Where the plan "
        "allows it, the size is cut to the most that is used."
        for name in free_sizes(problem)
        if plant_sizes(result)[name]
    ]
    return replace(result, notes=(*result.notes, *notes))
