"""Says why a goal is out of reach, in the scenario's own keys."""

import math
from dataclasses import replace

from sunfirm.errors import NoPlanError, OutOfReachError
from sunfirm.optimise.branching import sizes_are_possible
from sunfirm.optimise.polish import Incumbent
from sunfirm.optimise.search import proof_of_shortfall
from sunfirm.plant.plan import SCENARIO_KEY_OF_SIZE, Sizes
from sunfirm.plant.problem import Problem
from sunfirm.plant.size_limits import size_setting
from sunfirm.results.assemble import make_result
from sunfirm.results.limits import reached_limits

# Each limit among the sizes, with the value that lifts it.
_LIFTED = {
    "goal.budget": None,
    "land.limit_m2": None,
    "solar_field.min_solar_multiple": 0.0,
    "solar_field.max_solar_multiple": None,
    "thermal_storage.min_hours": 0.0,
    "thermal_storage.max_hours": None,
    "battery.max_c_rate": None,
}


def explain_size_conflict(problem: Problem) -> str:
    in_force, culprits = [], []
    for key, lifted in _LIFTED.items():
        section_name, name = key.split(".")
        section = getattr(problem.scenario, section_name)
        if section is not None and getattr(section, name):
            in_force.append(f"{key} ({getattr(section, name):,.10g})")
            eased = problem.scenario.model_copy(
                update={section_name: section.model_copy(update={name: lifted})}
            )
            culprits += in_force[-1:] * sizes_are_possible(replace(problem, scenario=eased))
    return f"no plant of the sizes that the scenario allows can keep to {' and '.join(culprits or in_force)}"


def automatic_limits_reached(problem: Problem, sizes: Sizes) -> list[str]:
    """The sizes that have no `max` and stand at the limit set in its place."""
    return [
        f"{SCENARIO_KEY_OF_SIZE[name]}.max (not given, so set to {span.high:,.0f})"
        for name, span in problem.spans.items()
        if size_setting(problem.scenario, name).max is None and getattr(sizes, name) >= 0.999 * span.high
    ]


def shortfall_error(problem: Problem, best: Incumbent, bound: float) -> NoPlanError:
    """`best` and `bound` are those of the search that minimises the shortfall alone."""
    scenario, goal = problem.scenario, problem.scenario.goal
    proven = bound >= proof_of_shortfall(problem)
    verdict = "cannot be met" if proven else "was met by no plan found"
    limits = automatic_limits_reached(problem, best.plan.sizes)
    given = [
        SCENARIO_KEY_OF_SIZE[name] for name in problem.spans if size_setting(scenario, name).given is not None
    ]
    lines = [f"the goal {verdict} on these periods"]
    on_every_step = problem.timeline.period_steps == len(problem.timeline)
    if on_every_step:
        result = make_result(scenario, problem.profiles, best.plan, "full-year")
        limits = reached_limits(result, problem.profiles) + limits
        floor_mw = scenario.market.export_floor_mw
        if steps_below := int((best.plan.export_mw < floor_mw * (1 - 1e-4)).sum()):
            # The proof is about the two together.
            coverage = f"goal.coverage of {goal.coverage:.1%} with " if goal.coverage else ""
            lines = [
                f"{coverage}market.export_floor_mw of {floor_mw:g} {verdict}: "
                f"the best plan is below the floor in {steps_below} steps"
            ]
        elif goal.coverage is not None and result.coverage is not None:
            reached = 1 - best.value / (problem.shortfall_price * problem.annual_demand_mwh)
            lines = [
                f"goal.coverage of {goal.coverage:.1%} {verdict}: "
                f"the best {'reachable coverage' if proven else 'coverage found'} is {_rounded_down(reached)}"
            ]
            if math.isfinite(bound) and not floor_mw:
                ceiling = 1 - max(bound, 0.0) / (problem.shortfall_price * problem.annual_demand_mwh)
                lines[0] += f" (proven: none is above {math.ceil(ceiling * 1e4 - 1e-3) / 1e4:.2%})" * proven
    if limits:
        lines.append(f"limits that bind: {', '.join(limits)}")
    if given:
        lines.append(f"sizes that are given, and so cannot grow: {', '.join(given)}")
    if not limits and not given:
        lines.append("no size limit binds: these components cannot deliver more at the times of the demand")
    return (OutOfReachError if proven and on_every_step else NoPlanError)("\n  ".join(lines))


def _rounded_down(share: float) -> str:
    return f"{max(math.floor(share * 1e4 + 1e-3), 0) / 1e4:.2%}"
