"""What the addition to an existing plant earns, against that plant run at its best."""

from dataclasses import replace

from sunfirm.components.base.timeline import Timeline
from sunfirm.components.catalogue import UnitSize, size_settings, sizes_of
from sunfirm.core.errors import NoPlanError
from sunfirm.core.plan import Plan, PlantSizes, missed_terms
from sunfirm.core.profiles import Profiles
from sunfirm.model import economics
from sunfirm.model.goal import leaves_demand_unserved
from sunfirm.model.life import later_purchases, over_the_life
from sunfirm.model.pricing import price_and_judge
from sunfirm.operation.optimal.best_plan import best_operation
from sunfirm.optimiser.controls import Controls
from sunfirm.optimiser.optimise import NOT_PROVEN, with_unproven_warning
from sunfirm.optimiser.search import PlanAndBound
from sunfirm.results.binding_limits import broken_limits
from sunfirm.results.bound import objective_sign, with_bound
from sunfirm.results.by_unit import plant_sizes
from sunfirm.results.make_result import make_result
from sunfirm.results.result import Result
from sunfirm.scenario.editing import at_tariff, with_sizes, with_values
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.contract import RATIO_OBJECTIVES


def with_addition(result: Result, profiles: Profiles, controls: Controls) -> Result:
    """The addition's cash flow is the whole plant's less the existing plant's."""
    scenario = result.scenario
    existing = PlantSizes({name: setting.existing for name, setting in size_settings(scenario).items()})
    if not any(existing.values()):
        return result
    if scenario.goal.objective == "min_tariff":
        scenario = at_tariff(scenario, result.objective)
    for name, size in _sizes_left_unstated(scenario).items():
        if size.spec.cost_of_adding(size.unit.keys, 1.0):
            return _without_figures(
                result, f"{size.unit.section} exists, but {size.key}.existing is not given"
            )
        existing |= {name: plant_sizes(result)[name]}  # it costs nothing, so the existing plant has it too
    controls.tell("running the existing plant")
    nothing_later: dict[str, bool | None] = {
        f"{each.size.unit.section}.can_add": False for each in later_purchases(scenario)
    }
    nothing_later["finance.grant"] = None
    standing = with_values(with_sizes(scenario, existing), nothing_later)
    profiles = over_the_life(scenario, profiles)
    try:
        plan = best_operation(standing, profiles, replace(controls, listener=None))[1].plan
    except NoPlanError as error:
        return _without_figures(result, f"the existing plant was not run: {error}")
    verdicts = price_and_judge(standing, profiles, Timeline.whole(profiles), plan)[1]
    if leaves_demand_unserved(verdicts):
        return _without_figures(
            result,
            "the existing plant cannot serve the whole demand. To price what it leaves, give "
            "unserved_per_mwh",
        )
    if result.method == "full-year" and not any(verdict.is_broken for verdict in verdicts):
        result = _no_worse_than_adding_nothing(result, profiles, plan, controls.gap)
    alone = make_result(standing, profiles, plan, result.method)
    table, column = (
        ("financing", "equity_cash_flow") if scenario.finance.lender_keys else ("cash_flow", "net_cash")
    )
    flows = (result.tables[table][column] - alone.tables[table][column]).tolist()
    rate = economics.equity_discount_rate if scenario.finance.lender_keys else economics.cost_of_capital
    figures = {
        "existing_npv": alone.figures.get("equity_npv", alone.npv),
        "addition_npv": sum(economics.discounted(flows, rate(scenario.finance))),
        "addition_irr": economics.internal_rate_of_return(flows),
        "addition_payback_years": economics.payback_years(flows) if result.capex else None,
    }
    notes = [
        f"The existing plant alone misses {text}"
        for text in missed_terms(verdict.term for verdict in verdicts)
    ]
    return replace(result, figures={**result.figures, **figures}, notes=(*result.notes, *notes))


def _sizes_left_unstated(scenario: Scenario) -> dict[str, UnitSize]:
    """The sizes without `existing` of a unit that exists, such as the power of a battery."""
    sizes = sizes_of(scenario)
    standing = {size.unit.name for size in sizes.values() if size.setting.existing}
    return {
        name: size for name, size in sizes.items() if size.unit.name in standing and not size.setting.existing
    }


def _without_figures(result: Result, reason: str) -> Result:
    return replace(result, warnings=(*result.warnings, f"The addition has no NPV of its own, since {reason}"))


def _no_worse_than_adding_nothing(result: Result, profiles: Profiles, standing: Plan, gap: float) -> Result:
    """A design is only within its gap of the best, so the existing plant's own best plan may beat it."""
    scenario = result.scenario
    if scenario.goal.objective in RATIO_OBJECTIVES:
        return result
    unchanged = make_result(scenario, profiles, standing, result.method)
    sign = objective_sign(scenario)
    if sign * unchanged.objective >= sign * result.objective or broken_limits(unchanged, profiles):
        return result
    if result.bound is not None:
        unchanged = with_bound(unchanged, result.bound, gap)
    unproven = with_unproven_warning(unchanged, PlanAndBound(None, 0.0, timed_out=False), gap)
    others = [
        text for text in result.warnings if not text.startswith(NOT_PROVEN) and text not in unproven.warnings
    ]
    return replace(unproven, notes=result.notes, warnings=(*unproven.warnings, *others))
