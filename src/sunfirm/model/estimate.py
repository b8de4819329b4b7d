"""What a solved programme says about a plant: its sizes, its operation, and the worth of a MWh."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from sunfirm.components.base.kind import Bus
from sunfirm.components.catalogue import flows_on
from sunfirm.components.heater.spec import HEATER
from sunfirm.components.power_block.spec import POWER_BLOCK
from sunfirm.core.arrays import Floats
from sunfirm.core.plan import PlantSizes
from sunfirm.model.goal import Measure
from sunfirm.model.life import stage_ends, working_sizes
from sunfirm.model.plant_model import PlantModel
from sunfirm.model.problem import Problem


@dataclass(frozen=True, kw_only=True)
class LpEstimate:
    """The on/off schedule is chosen from this. In a relaxation, `on` may lie between 0 and 1."""

    sizes: PlantSizes
    delivery_value: Floats
    """What the goal makes one more delivered MWh worth, in each step."""
    held_net_mw: Floats
    """What the units that the commitment pass does not steer, such as the battery, give on balance."""
    storage_mwh: Floats
    on: Floats
    heat_value: Floats | float = 0.0
    """Like `delivery_value`, for the heat demand."""
    backup_heat_value: float = 0.0
    """What one more MWh under the `max_share` of the power block's backup is worth."""
    marginal_costs: Mapping[str, Floats] = field(default_factory=dict)
    """By a requirement's key: the cost of one more MWh that is asked, in each of its periods."""


def read_estimate(model: PlantModel, values: Floats, duals: Floats | None) -> LpEstimate:
    duals = np.zeros(max(rows.stop for rows in model.programme.rows.values())) if duals is None else duals
    marginal_costs = {
        part.sets.requirement.key: part.marginal_costs(values, duals) for part in model.requirements
    }
    share_row = model.programme.rows.get("backup_heat_share", slice(0))
    return LpEstimate(
        backup_heat_value=float(abs(duals[share_row]).sum()) / model.problem.timeline.stage_count,
        sizes=PlantSizes(model.sizes(values)),
        delivery_value=_value_of(Measure.NET_DELIVERY, model, marginal_costs),
        heat_value=_value_of(Measure.HEAT_DELIVERY, model, marginal_costs),
        marginal_costs=marginal_costs,
        held_net_mw=_held_net_mw(model, values),
        storage_mwh=model.series("storage_mwh", values),
        on=model.series("block_on", values),
    )


def stage_estimates(problem: Problem, estimate: LpEstimate) -> list[LpEstimate]:
    """One for each stage of the life, with the sizes as they work then."""
    if problem.scenario.life is None:
        return [estimate]
    ends, count = stage_ends(problem.scenario), problem.timeline.stage_count
    series = {name: values for name, values in vars(estimate).items() if isinstance(values, np.ndarray)}

    def of_stage(arrays: Mapping[str, Floats], stage: int) -> dict[str, Any]:
        return {name: np.array_split(values, count)[stage] for name, values in arrays.items()}

    return [
        replace(
            estimate,
            sizes=working_sizes(problem.scenario, estimate.sizes, end),
            marginal_costs=of_stage(estimate.marginal_costs, stage),
            **of_stage(series, stage),
        )
        for stage, end in enumerate(ends)
    ]


def _value_of(measure: Measure, model: PlantModel, marginal_costs: Mapping[str, Floats]) -> Floats:
    """Requirements on single steps are left out: the commitment pass sees those as they are."""
    value = np.zeros(len(model.problem.timeline))
    for part in model.requirements:
        requirement, periods = part.sets.requirement, part.sets.period_of_step
        if requirement.measure is measure and requirement.each != "step" and part.rows is not None:
            value += np.where(periods >= 0, marginal_costs[requirement.key][periods], 0.0) * part.sets.weight
    return value


def _held_net_mw(model: PlantModel, values: Floats) -> Floats:
    flows = [
        flow.sign * factor * model.series(flow.column, values)
        for unit, flow, factor in flows_on(model.problem.scenario, Bus.ELECTRICITY)
        if not (unit.kind.is_source or unit.kind in (POWER_BLOCK, HEATER))
    ]
    return sum(flows, np.zeros(len(model.problem.timeline)))
