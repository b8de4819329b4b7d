"""`dispatch`: run a plant of given sizes by one strategy, or by several side by side."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, get_args

from sunfirm.core.errors import InputError
from sunfirm.core.plan import PlantSizes
from sunfirm.core.profiles import Profiles
from sunfirm.model.life import later_purchases
from sunfirm.model.preparation import checked_profiles
from sunfirm.model.pricing import PriceList
from sunfirm.operation.aged_plant import aged_plant, unpaid_units
from sunfirm.operation.comparison import comparison_tables
from sunfirm.operation.optimal.best_plan import dispatch_optimally
from sunfirm.operation.plant_source import PlantSource, load_plant, planned_purchases, result_in
from sunfirm.optimiser.controls import Controls, ProgressListener
from sunfirm.results.binding_limits import broken_limits
from sunfirm.results.result import Result
from sunfirm.scenario.checks import (
    idle_method_warnings,
    idle_strategy_warnings,
    open_size_faults,
    strategy_faults,
)
from sunfirm.scenario.editing import with_keys
from sunfirm.scenario.given_plant import given_sizes, with_purpose
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.methods import Start, Strategy

_STRATEGIES: tuple[Strategy, ...] = get_args(Strategy)
_BREAKS_LIMIT = "The given sizes break a limit on the design"


def dispatch(
    scenario: PlantSource,
    *,
    strategy: str | Sequence[str] | None = None,
    horizon_hours: float | None = None,
    commit_hours: float | None = None,
    overrides: Mapping[str, Any] | None = None,
    gap: float = 0.005,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: ProgressListener | None = None,
    stop: threading.Event | None = None,
    life_year: int | None = None,
) -> Result:
    """Run a plant whose sizes are given by a scenario, a result or a result folder.

    `strategy` is `optimal`, `rolling`, `pv-first` or `firm`; left out, it is the scenario's
    `operation.strategy`, or `optimal`. A list of them, or `all`, runs each from the same start:
    the result is the first one's, with the comparison in the tables `strategies` and `strategies_in_time`.
    `overrides` maps dotted keys to values. `gap` and `jobs` are for `optimal`. Setting the event
    `stop` acts like the time limit.
    With `life`, the plant is run as it stands in `life_year`, or else in year 1.
    Raises `InputError` for bad input, and `NoPlanError` if time runs out. A missed goal is a warning.
    """
    controls = Controls.of(gap, time_limit, jobs, progress, stop)
    hours = {"operation.horizon_hours": horizon_hours, "operation.commit_hours": commit_hours}
    changes = {**(overrides or {}), **{key: value for key, value in hours.items() if value is not None}}
    earlier = result_in(scenario)
    plant = load_plant(earlier or scenario, changes)
    faults = dispatch_faults(plant, strategy)
    controls.tell("reading the site")
    profiles = checked_profiles(plant, faults)
    result = dispatch_on(plant, profiles, controls, strategy, earlier, life_year, planned_purchases(earlier))
    idle = [] if earlier else idle_method_warnings(plant, None)  # a design has used them
    return replace(result, warnings=(*result.warnings, *idle))


def dispatch_faults(scenario: Scenario, strategy: str | Sequence[str] | None = None) -> list[str]:
    faults = [fault for name in _chosen(scenario, strategy) for fault in strategy_faults(scenario, name)]
    return [*open_size_faults(scenario), *faults]


def dispatch_on(
    scenario: Scenario,
    profiles: Profiles,
    controls: Controls,
    strategy: str | Sequence[str] | None = None,
    earlier: Result | None = None,
    life_year: int | None = None,
    planned: PlantSizes | None = None,
) -> Result:
    """`dispatch` for a scenario that has no faults, on profiles that are already read.

    `optimal` tries the plan of the `earlier` result too. `planned` holds the purchases of a life.
    """
    if scenario.life or life_year is not None:
        year = 1 if life_year is None else life_year
        bought = (planned or PlantSizes()) | given_sizes(scenario)
        result = dispatch_on(aged_plant(scenario, bought, year), profiles, controls, strategy, earlier)
        return _as_year_of_life(result, scenario, bought, year, has_plan=planned is not None)
    plant, strategies = with_purpose(scenario), _chosen(scenario, strategy)
    if len(strategies) > 1:
        plant = with_keys(plant, "operation", start=plant.operation.start or Start())
    done: dict[str, Result] = {}
    # `optimal` goes last: it starts from the others' plans, and can make do with whatever time is left.
    for name in sorted(strategies, key=lambda name: name == "optimal"):
        known = [*filter(None, [earlier]), *done.values()]
        done[name] = _run(with_keys(plant, "operation", strategy=name), profiles, controls, known)
    results = [done[name] for name in strategies]

    first = results[0]
    warnings = [
        *first.warnings,
        *(f"{r.method}: {text}" for r in results[1:] for text in r.warnings if text not in first.warnings),
        *idle_strategy_warnings(plant, strategies),
        *(f"{_BREAKS_LIMIT}: {limit}" for limit in broken_limits(first, profiles)),
    ]
    comparison = comparison_tables(results) if len(results) > 1 else {}
    return replace(first, tables={**first.tables, **comparison}, warnings=tuple(warnings))


def _as_year_of_life(
    result: Result, scenario: Scenario, bought: PlantSizes, year: int, *, has_plan: bool
) -> Result:
    note = (
        f"This is year {year} of the life alone. The sizes are those of a new plant that works as the aged "
        "one does. Its prices are raised to match, so the capital is the present value of all purchases."
    )
    # The limits bind the nameplates, and the design has kept them.
    warnings = [text for text in result.warnings if not text.startswith(_BREAKS_LIMIT)]
    if any(later_purchases(scenario)) and not has_plan:
        warnings.append(
            "life: this plant has no plan of later purchases, so nothing is added or replaced, or paid for. "
            "Run `sunfirm design` on it, and then dispatch its result folder"
        )
    if unpaid := unpaid_units(scenario, bought, year):
        warnings.append(
            f"The costs leave out what is bought for other years and does not stand in year {year}: "
            f"{', '.join(unpaid)}. The design gives the costs of the whole life"
        )
    return replace(
        result,
        life_year=year,
        land_m2=PriceList.of(scenario).land_m2(bought) or None,
        notes=(*result.notes, note),
        warnings=tuple(warnings),
    )


def _chosen(scenario: Scenario, strategy: str | Sequence[str] | None) -> list[Strategy]:
    if strategy is None:
        return [scenario.operation.strategy or "optimal"]
    names = [name.strip() for name in (strategy.split(",") if isinstance(strategy, str) else strategy)]
    if names == ["all"]:
        return [name for name in _STRATEGIES if not strategy_faults(scenario, name)] or ["optimal"]
    if not names or set(names) - set(_STRATEGIES):
        raise InputError(f"strategy: choose from {', '.join(_STRATEGIES)} and all, not {strategy!r}")
    return sorted((name for name in _STRATEGIES if name in names), key=names.index)


def _run(scenario: Scenario, profiles: Profiles, controls: Controls, known: Sequence[Result]) -> Result:
    if scenario.operation.strategy == "optimal":
        return dispatch_optimally(scenario, profiles, controls, known)
    from sunfirm.operation.strategies import dispatch_forwards  # numba is slow to import

    return dispatch_forwards(scenario, profiles, controls)
