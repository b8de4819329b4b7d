"""The least cost of a demand with no plant, by the same backups, rules and prices as beside the plant."""

from collections.abc import Mapping
from itertools import product

import numpy as np

from sunfirm.components.base.span import Span
from sunfirm.components.catalogue import flows_on, sizes_of
from sunfirm.core.keys import Size
from sunfirm.core.plan import PlantSizes
from sunfirm.core.profiles import Profiles
from sunfirm.model.backups import backups_of, serve_rest
from sunfirm.model.life import purchases_of, stage_ends
from sunfirm.model.pricing import PriceList, annual_cost_of_capital
from sunfirm.scenario.demands import DemandKind
from sunfirm.scenario.schema import Scenario
from sunfirm.solvers.expression import ZERO
from sunfirm.solvers.interior import solve_linear
from sunfirm.solvers.programme import Programme

_NOISE = 1e-6  # of the peak demand


def backups_alone(scenario: Scenario, profiles: Profiles, kind: DemandKind) -> tuple[float, float] | None:
    """The annual cost and the CO2; None if the demand cannot be served. Open sizes are chosen again."""
    units = [unit.name for unit, _, _ in flows_on(scenario, kind.bus)]
    sizes = {name: size for name, size in sizes_of(scenario).items() if size.unit.name in units}
    if not all(purchases_of(scenario, size)[0].stands(stage_ends(scenario)[-1]) for size in sizes.values()):
        return None  # their replacements would have to be planned too
    peak_mw = float(kind.mw(profiles).max())
    found = [
        _cost_and_co2(
            scenario,
            profiles,
            kind,
            _best_sizes(scenario, profiles, kind, dict(zip(sizes, spans, strict=True))),
        )
        for spans in product(*(_useful_spans(size.setting, peak_mw) for size in sizes.values()))
    ]
    objective, cost, co2_t = min(found)
    return (cost, co2_t) if np.isfinite(objective) else None


def _useful_spans(setting: Size, peak_mw: float) -> list[Span]:
    most_mw = peak_mw if setting.max is None else min(peak_mw, setting.max)
    built = Span(setting.min, max(setting.min, most_mw))
    return [built, Span(0.0, 0.0)] if setting.optional and setting.min else [built]


def _yearly_cost(scenario: Scenario, name: str, size_mw: float) -> float:
    spec, keys = PriceList.of(scenario).sizes[name]
    return (
        annual_cost_of_capital(scenario) * spec.direct_cost(keys, size_mw)
        + spec.fixed_om_per_unit(keys) * size_mw
    )


def _cost_and_co2(
    scenario: Scenario, profiles: Profiles, kind: DemandKind, sizes: PlantSizes
) -> tuple[float, float, float]:
    """First the cost with the revenue that unserved demand loses, which the objective counts too."""
    backups, hours = backups_of(scenario, profiles, sizes, kind), profiles.step_hours / profiles.years
    power_mw, noise_mw = serve_rest(backups, kind.mw(profiles)), _NOISE * kind.mw(profiles).max()
    cost, co2_t = sum(_yearly_cost(scenario, name, mw) for name, mw in sizes.items()), 0.0
    lost = hours * float(np.sum(power_mw[kind.unserved] * backups[-1].lost_revenue_per_mwh))
    for backup in backups:
        runs = power_mw[backup.column] > noise_mw  # unserved demand may have an infinite price
        cost += hours * float(power_mw[backup.column][runs] @ backup.cost_per_mwh[runs])
        co2_t += hours * backup.co2_t_per_mwh * float(power_mw[backup.column].sum())
    return cost, cost - lost, co2_t


def _best_sizes(
    scenario: Scenario, profiles: Profiles, kind: DemandKind, spans: Mapping[str, Span]
) -> PlantSizes:
    """By a linear programme. The largest sizes if there is no choice, or if even they are too small."""
    largest, demand_mw = PlantSizes({name: span.high for name, span in spans.items()}), kind.mw(profiles)
    backups = [
        each for each in backups_of(scenario, profiles, largest, kind) if np.isfinite(each.cost_per_mwh).all()
    ]
    peak_mw, hours = float(demand_mw.max()), profiles.step_hours / profiles.years
    has_room = sum(backup.capacity_mw for backup in backups) > peak_mw * (1 - _NOISE)
    if not has_room or all(span.low == span.high for span in spans.values()):
        return largest
    unit_mw, price = peak_mw / 10, min(float(abs(each.cost_per_mwh).mean()) for each in backups) or 1.0
    programme, sizes_mw, served_mw = Programme(cost_unit=price * unit_mw * hours), {}, ZERO
    for name, span in spans.items():
        sizes_mw[name] = programme.variables(f"size {name}", 1, span.low, span.high, unit_mw)
        per_mw = _yearly_cost(scenario, name, span.high + 1) - _yearly_cost(scenario, name, span.high)
        programme.minimise(sizes_mw[name] * per_mw)
    for backup in backups:
        most_mw = np.minimum(demand_mw, backup.capacity_mw)
        power_mw = programme.variables(backup.column, len(demand_mw), 0.0, most_mw, unit_mw)
        programme.minimise(power_mw * (backup.cost_per_mwh * hours))
        served_mw += power_mw
        if backup.column in sizes_mw:  # a backup's size has the name of its column
            programme.require(backup.column, power_mw <= sizes_mw[backup.column])
    programme.require("demand", served_mw.equals(demand_mw))
    if (values := solve_linear(programme.matrix_form()).values) is None:
        return largest
    return PlantSizes({name: float(size_mw.at(values)[0]) for name, size_mw in sizes_mw.items()})
