"""`break_even`: the capital price at which a component begins to pay."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sunfirm.components.base.timeline import Timeline
from sunfirm.components.catalogue import KIND_NAMES, KINDS, UnitSize, sizes_of, units_of
from sunfirm.core.errors import InfeasibleError, InputError, NoPlanError
from sunfirm.core.keys import Size
from sunfirm.core.profiles import Profiles
from sunfirm.model.idle_keys import idle_key_warnings
from sunfirm.model.pricing import price_and_judge
from sunfirm.model.problem import Problem
from sunfirm.operation.optimal.known_plans import plans_of
from sunfirm.report.formatting import OBJECTIVE_FIGURES
from sunfirm.results.bound import gap_denominator, objective_sign
from sunfirm.results.by_unit import largest_standing, plant_sizes
from sunfirm.results.result import Result
from sunfirm.results.shown_lcoe import partial_lcoe_warnings
from sunfirm.results.study_records import BreakEven
from sunfirm.scenario.editing import with_sizes, with_values
from sunfirm.scenario.loading import ScenarioSource, load_scenario
from sunfirm.scenario.price_origin import odd_price_warnings
from sunfirm.scenario.schema import Scenario
from sunfirm.site.build_profiles import build_profiles
from sunfirm.sizing.design import design

_GROUPS = {"csp": ("solar_field", "thermal_storage", "power_block")}
_MOST_DESIGNS = 12
_NOISE = 1e-6  # of the objective: the solvers are not more exact


def break_even(
    scenario: ScenarioSource,
    component: str | Sequence[str],
    *,
    tolerance: float = 0.02,
    gap: float = 0.005,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Callable[[str], None] | None = None,
) -> BreakEven:
    """Find the factor on a component's capital prices below which the best plant includes it.

    `component` is a section such as `battery`, a unit's name, several of them, or `csp` for field, storage
    and power block.
    The plant is designed without it, and then at several factors, until two that enclose the answer are
    within `tolerance` of each other. `gap` and `time_limit` hold for each design.
    Raises `InputError` for bad input, and `NoPlanError` if the goal cannot be met without the component.
    """
    if not 0 < tolerance < 1:
        raise InputError(f"tolerance: must lie between 0 and 1, such as 0.02, not {tolerance}")
    scenario = load_scenario(scenario)
    names = _components_named(component, scenario)
    added = [name for name in names if name in KIND_NAMES and getattr(scenario, name) is None]
    offer = _Offer.of(load_scenario(scenario, {name: {} for name in added}), names)

    def designed(stage: str, variant: Scenario) -> Result:
        if progress:
            progress(stage)
        return design(variant, gap=gap, time_limit=time_limit, jobs=jobs)

    def designed_without(factor: float) -> Result:
        try:
            result = designed("designing the plant without it", offer.withdrawn(factor))
        except InfeasibleError as error:
            raise NoPlanError(
                f"the goal cannot be met without {', '.join(names)}, so there is no price at which the "
                f"design leaves it out: {error}"
            ) from None
        if result.bound is None:
            raise NoPlanError("no bound was proven for the plant without it; raise the time limit")
        return result

    without = given = designed_without(1.0)
    profiles, sign = build_profiles(offer.scenario), objective_sign(scenario)
    rows, warnings = [_row(None, given, offer)], [*given.warnings, *partial_lcoe_warnings([scenario])]
    low = high = saving_above = None
    factor = 1.0
    for _ in range(_MOST_DESIGNS):
        result = designed(f"designing at {factor:.1%} of the price", offer.priced_at(factor))
        if factor != 1 and offer.prices_what_exists(profiles):
            without = designed_without(factor)
        assert without.bound is not None
        rows.append(_row(factor, result, offer))
        # A trial price may be odd, or zero, on purpose.
        of_price = (*odd_price_warnings(result.scenario), *idle_key_warnings(result.scenario, profiles))
        known = (*given.warnings, *of_price)
        warnings += [f"At {factor:.1%} of the price: {text}" for text in result.warnings if text not in known]
        scale = max(gap_denominator(without), gap_denominator(result))
        proven_saving = sign * (without.bound - result.objective)
        if proven_saving > _NOISE * scale:
            low = max(low or 0.0, offer.last_factor_proven(factor, result, without.bound, profiles))
        else:
            high, saving_above = factor, None
            if result.bound is not None:
                saving_above = max(sign * (without.objective - result.bound), 0.0) / (scale or 1.0)
        if high is not None and high - (low or 0.0) <= tolerance * max(high, 1.0):
            break
        factor = _next_factor(low, high)
    else:
        warnings.append(f"The search ended after {_MOST_DESIGNS} designs, before it reached the tolerance.")
    warnings += [f"{name}: is not in the scenario, so it has the assumption set's figures" for name in added]
    return BreakEven(
        scenario=offer.scenario,
        components=names,
        pays_below=low,
        no_gain_above=None if high is None else max(high, low or 0.0),
        largest_gain_above=saving_above,
        prices=offer.prices(),
        table=pd.DataFrame(rows),
        warnings=tuple(warnings),
    )


def _next_factor(low: float | None, high: float | None) -> float:
    """Bisection. If half the price does not pay, a price of zero shows whether any does."""
    if high is None:
        return 2 * (low or 1.0)
    if low is None:
        return high / 2 if high > 0.5 else 0.0
    return (low + high) / 2


def _components_named(component: str | Sequence[str], scenario: Scenario) -> tuple[str, ...]:
    texts = component.split(",") if isinstance(component, str) else component
    names = [
        name for text in texts for name in _GROUPS.get(text.strip(), [text.strip().removeprefix("units.")])
    ]
    known = [*(kind.name for kind in KINDS if kind.sizes), *scenario.units]
    if not names or set(names) - set(known):
        raise InputError(f"component: choose from {', '.join([*known, *_GROUPS])}, not {component!r}")
    return tuple(dict.fromkeys(names))


def _row(factor: float | None, result: Result, offer: "_Offer") -> dict[str, float | None]:
    sizes = {name: largest_standing(result, name) for name in offer.sizes}
    return {"price_factor": factor, "objective": result.objective, "bound": result.bound, **sizes}


@dataclass(frozen=True)
class _Offer:
    """The sizes in question, as the scenario allows them."""

    scenario: Scenario
    sizes: dict[str, UnitSize]

    @classmethod
    def of(cls, scenario: Scenario, components: Sequence[str]) -> "_Offer":
        sizes = {name: size for name, size in sizes_of(scenario).items() if size.unit.name in components}
        offer, listed = cls(scenario, sizes), ", ".join(components)
        if not any(offer.prices().values()):
            raise InputError(f"{listed}: has no capital price that could be varied")
        if all(size.setting.max == size.setting.existing for size in sizes.values()):
            raise InputError(f"{listed}: its largest size leaves nothing to build; raise the max")
        return offer

    def prices(self) -> dict[str, float | tuple[tuple[float, float], ...]]:
        """By scenario key."""
        keys = [(size.unit, size.spec.capex_key) for size in self.sizes.values()]
        return {f"{unit.section}.{key}": getattr(unit.keys, key) for unit, key in keys}

    @property
    def _settings(self) -> dict[str, Size]:
        return {size.key: size.setting for size in self.sizes.values()}

    def withdrawn(self, factor: float = 1.0) -> Scenario:
        """Nothing of it is added to what exists. A unit that exists keeps those sizes that have no price."""
        standing = {size.unit.name for size in self.sizes.values() if size.setting.existing}
        changes = {}
        for size in self.sizes.values():
            existing, is_free = size.setting.existing, not getattr(size.unit.keys, size.spec.capex_key)
            is_kept = size.unit.name in standing and is_free and not existing
            changes[size.key] = (
                size.setting if is_kept else Size(min=existing, max=existing, existing=existing)
            )
        return with_values(self.priced_at(factor), changes)

    def priced_at(self, factor: float) -> Scenario:
        """It may also be left out, whatever its smallest size."""
        changes: dict[str, object] = {
            key: size.model_copy(
                update={"min": size.existing} if size.existing else {"optional": size.min > 0}
            )
            for key, size in self._settings.items()
        }
        for key, price in self.prices().items():
            if isinstance(price, tuple):
                changes[key] = tuple((mw, factor * each) for mw, each in price)
            else:
                changes[key] = factor * price
        return with_values(self.scenario, changes)

    def prices_what_exists(self, profiles: Profiles) -> bool:
        """Whether the factor also changes the plant without it, as by the wear of an existing battery."""
        standing = {size.unit.name for size in self.sizes.values() if size.setting.existing}
        free, full = (
            [
                np.sum(cost.per_mwh(unit.keys, profiles))
                for unit in units_of(self.priced_at(factor))
                if unit.name in standing
                for cost in unit.running_costs
            ]
            for factor in (0.0, 1.0)
        )
        return free != full or bool(standing and self.scenario.life)  # there it is replaced at the price

    def last_factor_proven(self, factor: float, result: Result, bound: float, profiles: Profiles) -> float:
        """Up to which factor this very plan still beats the `bound`, with all costs that follow it."""
        # A budget may forbid the plant at a higher price, and a result holds only one stage of a life.
        if self.scenario.goal.budget is not None or self.scenario.life:
            return factor
        timeline, sizes = Timeline.whole(profiles), plant_sizes(result)
        (plan,) = plans_of(Problem.of(with_sizes(result.scenario, sizes), profiles, timeline), [result])

        def saving_at(trial: float) -> float:
            accounts = price_and_judge(self.priced_at(trial), profiles, timeline, plan)[0]
            objective = getattr(accounts, OBJECTIVE_FIGURES[self.scenario.goal.objective])
            return float(objective_sign(self.scenario) * (bound - objective))

        saving = saving_at(factor)
        if saving <= 0 or (slope := saving - saving_at(factor + 1)) <= _NOISE * saving:
            return factor
        last = factor + saving / slope
        return last if saving_at(last) >= -_NOISE * saving else factor  # a tariff is not quite linear in it
