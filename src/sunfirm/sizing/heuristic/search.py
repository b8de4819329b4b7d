"""Sizing under a strategy: try plants, each run as it would really be run."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from sunfirm.core.errors import NoPlanError
from sunfirm.core.profiles import Profiles
from sunfirm.model.goal import requirements_of
from sunfirm.model.problem import Problem
from sunfirm.operation.dispatch import dispatch_on
from sunfirm.optimiser.controls import Controls
from sunfirm.optimiser.optimise import optimise, proven_result
from sunfirm.optimiser.worker_pool import workers_for
from sunfirm.results.bound import with_bound
from sunfirm.results.result import Result
from sunfirm.results.shown_lcoe import shown_figures
from sunfirm.scenario.checks import refuse, strategy_faults
from sunfirm.scenario.editing import with_keys, with_sizes
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.contract import RATIO_OBJECTIVES
from sunfirm.scenario.sections.methods import Start, Strategy
from sunfirm.sizing.heuristic.newton import search_by_newton
from sunfirm.sizing.heuristic.space import Space
from sunfirm.sizing.heuristic.trials import SearchOver, Trial, Trials

_RULES = ("pv-first", "firm")
_PLANTS_UNDER_A_RULE, _PLANTS_OTHERWISE = 5000, 150
_ON_THE_PATH = ("coverage", "annual_cost", "annual_revenue", "npv", "lcoe_per_mwh", "tariff_per_mwh")
_PROMISED = ("coverage", "annual_cost", "lcoe_per_mwh", "npv", "annual_export_mwh")


def design_search(scenario: Scenario, profiles: Profiles, controls: Controls) -> Result:
    strategy = scenario.operation.strategy or _usual_strategy(scenario)
    refuse([*strategy_faults(scenario, strategy), *_search_faults(scenario, profiles, strategy)])
    scenario = with_keys(scenario, "operation", strategy=strategy)
    problem = Problem.of(scenario, profiles)
    trials = try_plants(problem, controls)
    best = _best_that_meets_the_goal(trials)

    # The best plant is run to the end and audited, even if the time is up.
    run = dispatch_on(
        with_sizes(scenario, best.sizes), profiles, replace(controls, deadline=np.inf, stop=None)
    )
    warnings = []
    if controls.seconds_left <= 0:
        warnings.append(f"The time limit ended the search after {len(trials):,} plants")
    promise = {"promised_and_real": _promise(best, run)} if scenario.search.days else {}
    result = replace(
        run,
        scenario=scenario,
        method="search",
        status="feasible",
        objective=run.objective if scenario.goal.objective in ("max_npv", "min_tariff") else run.annual_cost,
        bound=None,
        gap=None,
        figures={**run.figures, "plants_tried": len(trials)},
        tables={**run.tables, **promise, "search_path": _path(trials)},
        notes=(
            *run.notes,
            f"Sized and run under the strategy {strategy}, by the {_algorithm(scenario)} search.",
        ),
        warnings=(*warnings, *run.warnings),
    )
    return _with_foresight_bound(result, profiles, controls) if _bound_applies(result) else result


def try_plants(problem: Problem, controls: Controls) -> Trials:
    scenario, space = problem.scenario, Space.of(problem)
    usual = _PLANTS_UNDER_A_RULE if scenario.operation.strategy in _RULES else _PLANTS_OTHERWISE
    trials = Trials(space, scenario.search.plants or usual, controls)
    with suppress(SearchOver):
        if not space.free:
            trials.of(space.allowed({}))
        elif _algorithm(scenario) == "newton":
            search_by_newton(trials)
        else:
            from sunfirm.sizing.heuristic.genetic import search_genetically  # pymoo is slow to import

            search_genetically(trials, scenario.search.seed)
    return trials


def _usual_strategy(scenario: Scenario) -> Strategy:
    return (
        "firm"
        if scenario.demand or scenario.heat_demand or scenario.operation.set_output_share
        else "pv-first"
    )


def _algorithm(scenario: Scenario) -> str:
    """Under the slower strategies there is no time for the thousands of plants that a population needs."""
    quick = scenario.operation.strategy in _RULES
    return scenario.search.algorithm or ("genetic" if quick else "newton")


def _search_faults(scenario: Scenario, profiles: Profiles, strategy: Strategy) -> list[str]:
    search, day_count = scenario.search, int(len(profiles) * profiles.step_hours / 24 + 1e-9)
    faults = []
    if search.days and max(search.days) > day_count:
        faults.append(f"search.days: the weather has {day_count} whole days, so no day {max(search.days)}")
    if search.seed and _algorithm(with_keys(scenario, "operation", strategy=strategy)) == "newton":
        faults.append("search.seed: has no effect without search.algorithm: genetic")
    return faults


def _best_that_meets_the_goal(trials: Trials) -> Trial:
    best, scenario = trials.best, trials.space.problem.scenario
    if best is None:
        raise NoPlanError("no plant was tried within the time limit")
    if not best.violation:
        return best
    if trials.space.excess(best.sizes):
        missed = "keeps goal.budget, land.limit_m2 and the limits on proportions together with the goal"
    elif (scenario.goal.coverage or 0.0) > (best.coverage or 0.0):
        missed = f"meets goal.coverage of {scenario.goal.coverage:.2%}; the best covers {best.coverage:.2%}"
    else:
        missed = f"meets the goal, starting from operation.start. In the best, {'; '.join(best.missed)}"
    raise NoPlanError(
        f"under the strategy {scenario.operation.strategy}, none of the {len(trials):,} plants tried "
        f"{missed}. A search proves nothing; the method full-year says what can be reached"
    )


def _promise(best: Trial, run: Result) -> pd.DataFrame:
    rows = [
        (name, getattr(best, name), getattr(run, name)) for name in shown_figures(run.scenario, _PROMISED)
    ]
    return pd.DataFrame([row for row in rows if None not in row], columns=["figure", "promised", "real"])


def _path(trials: Trials) -> pd.DataFrame:
    """With `search.days`, the figures are those of the chosen days."""
    rows = [
        {"plants_tried": count, "meets_goal": not trial.violation}
        | {name: trial.sizes[name] for name in trials.space.free}
        | {name: getattr(trial, name) for name in shown_figures(trials.space.problem.scenario, _ON_THE_PATH)}
        for count, trial in trials.path
    ]
    return pd.DataFrame(rows).dropna(axis="columns", how="all")


def _bound_applies(result: Result) -> bool:
    """The bound is for plants that meet the goal on every day, with empty stores at the start."""
    scenario = result.scenario
    if not scenario.search.bound or scenario.goal.objective in RATIO_OBJECTIVES:
        return False
    if scenario.operation.start not in (None, Start()):
        return False
    return not (scenario.search.days and requirements_of(scenario))


def _with_foresight_bound(result: Result, profiles: Profiles, controls: Controls) -> Result:
    """The proof leaves out ramps and least times: a plan from empty need not keep them round the year."""
    scenario = result.scenario
    if scenario.power_block:
        scenario = with_keys(
            scenario, "power_block", ramp_per_hour=None, min_up_hours=0.0, min_down_hours=0.0
        )
    controls.tell("proving the perfect-foresight bound")
    problem, controls = Problem.of(scenario, profiles), replace(controls, listener=None)
    try:
        with workers_for(problem, controls) as workers:
            proven = proven_result(problem, *optimise(problem, controls, workers), controls.gap, "full-year")
    except NoPlanError:
        proven = None
    if proven is None or proven.bound is None:
        return replace(result, warnings=(*result.warnings, "No perfect-foresight bound was proven in time"))
    note = "The bound is what perfect foresight could reach, so the gap includes what the strategy loses."
    return replace(with_bound(result, proven.bound, controls.gap), notes=(*result.notes, note))
