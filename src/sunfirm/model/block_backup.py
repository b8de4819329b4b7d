"""A backup that heats the power block, and the electricity that is credited to its fuel."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sunfirm.components.base.builder import Builder
from sunfirm.components.base.kind import Bus
from sunfirm.components.catalogue import flows_on
from sunfirm.components.power_block.performance import map_at, rated_output_per_heat
from sunfirm.core.arrays import Floats
from sunfirm.core.plan import FROM_FUEL, PlantSizes, State
from sunfirm.core.profiles import Profiles
from sunfirm.model.ledger import unit_cost_per_mwh
from sunfirm.scenario.schema import Scenario
from sunfirm.solvers.expression import ZERO

ALLOWANCE_VARIABLE = "backup_heat_allowed"
BACKUP_HEAT = "backup_heat_mw"
"""What the programme and the compiled step call the backup's column."""


@dataclass(frozen=True, kw_only=True)
class BlockBackup:
    """At given sizes. A plant without such a backup has one of no capacity and no column."""

    column: str | None = None
    capacity_mw: float = 0.0
    cost_per_mwh: Floats | float = 0.0
    max_share: float = 1.0
    output_per_heat: Floats | float = 0.0

    @classmethod
    def of(cls, scenario: Scenario, profiles: Profiles, sizes: PlantSizes) -> Self:
        for unit, flow, _ in flows_on(scenario, Bus.BLOCK_HEAT):
            block, spec = scenario.power_block, unit.kind.backup
            assert block is not None
            assert spec is not None
            share = spec.max_share(unit.keys)
            return cls(
                column=flow.column,
                capacity_mw=unit.capacity_mw(sizes),
                cost_per_mwh=unit_cost_per_mwh(scenario, profiles, unit),
                max_share=1.0 if share is None else share,
                output_per_heat=rated_output_per_heat(block, map_at(block, sizes.block_mw), profiles),
            )
        return cls()

    def series(self, heat_mw: Floats) -> dict[str, Floats]:
        """The plan's columns that follow from its heat."""
        return {self.column: heat_mw, FROM_FUEL: heat_mw * self.output_per_heat} if self.column else {}


def add_block_backup(builder: Builder, scenario: Scenario) -> None:
    """backup heat <= the power block's heat in each step, and <= max_share of it over all steps."""
    backup, flows = BlockBackup.of(scenario, builder.profiles, PlantSizes()), builder.flows
    if backup.column is None:
        return
    heat_mw = flows[BACKUP_HEAT] = flows[backup.column]
    parts_mw = [heat_mw]
    if len(builder.block_parts) != 1:  # its worth as electricity depends on the size range that is built
        parts_mw = [
            builder.series(f"backup_heat{n}", most_mw) for n, (most_mw, _) in enumerate(builder.block_parts)
        ]
        builder.require("backup_heat_parts", heat_mw.equals(sum(parts_mw, ZERO)))
    for number, (most_mw, output_per_heat) in enumerate(builder.block_parts):
        builder.require(f"backup_heat_used{number}", parts_mw[number] <= most_mw)
        flows[FROM_FUEL] += parts_mw[number] * output_per_heat
    if backup.max_share == 1:
        return
    timeline, spare_mw = builder.timeline, backup.max_share * flows["block_heat_mw"] - heat_mw
    if builder.problem.is_window:
        most_mwh = (
            builder.programme.largest(flows["block_heat_mw"]).max() * timeline.step_hours * len(timeline)
        )
        allowed_mwh = builder.series(ALLOWANCE_VARIABLE, np.full(len(timeline), most_mwh))
        before_mwh = timeline.previous(allowed_mwh, (timeline.start or State()).backup_heat_allowed_mwh)
        builder.require("backup_heat_share", allowed_mwh <= before_mwh + timeline.step_hours * spare_mw)
    else:
        builder.require(
            "backup_heat_share", (spare_mw * timeline.hours_a_year).sums(timeline.stage_of_step) >= 0.0
        )
