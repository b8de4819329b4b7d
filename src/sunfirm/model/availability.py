"""What the weather makes available to a plant of given sizes, and what that plant loses in any case.

The commitment pass, the simulation and the reading of a solution all start from this.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from sunfirm.components.base.kind import KW_PER_MW
from sunfirm.components.base.unit import Unit
from sunfirm.components.catalogue import sources_of
from sunfirm.components.pv.spec import feeds_dc_heater, inverter_stands_apart
from sunfirm.components.thermal_storage.losses import storage_losses
from sunfirm.core.arrays import Floats
from sunfirm.core.plan import PlantSizes
from sunfirm.core.profiles import Profiles
from sunfirm.model.ledger import unit_cost_per_mwh
from sunfirm.scenario.schema import Scenario


@dataclass(frozen=True)
class SourcePower:
    """What one PV array or wind farm can give."""

    column: str
    cost_per_mwh: float
    power_mw: Floats
    """At the connection."""
    clipped_dc_mw: Floats | None = None
    """DC power that only a heater on the DC side can take. None for a source that feeds no such heater."""


@dataclass(frozen=True, kw_only=True)
class Available:
    sources: tuple[SourcePower, ...]
    supply_mw: Floats
    """Of all sources together."""
    clipped_dc_mw: Floats
    ac_per_heater_mw: float
    """The AC power that one more MW for the heater costs: below 1 on the DC side."""
    heater_feed_mw: Floats
    """The most that the heater can take beyond the clipped power."""
    field_mw: Floats
    fixed_own_use_mw: Floats
    """Electricity that the plant needs however it is run."""
    standing_loss_mw: Floats
    """Heat lost by the tanks and the field, without the power block's warm-keeping."""

    @classmethod
    def of(cls, scenario: Scenario, profiles: Profiles, sizes: PlantSizes) -> Self:
        zeros = np.zeros(len(profiles))
        losses = storage_losses(scenario.thermal_storage)
        units = sources_of(scenario)
        sources = tuple(_source_power(scenario, profiles, sizes, unit) for unit in units)
        efficiency = next((u.keys.inverter_efficiency for u in units if feeds_dc_heater(scenario, u)), 1.0)
        on_dc_mw = [source.power_mw for source in sources if source.clipped_dc_mw is not None]
        area = sizes.field_m2 / KW_PER_MW
        tank_loss_mw = losses.mw_per_mwh_size * sizes.storage_mwh + losses.constant_mw * (sizes.block_mw > 0)
        block = scenario.power_block
        fixed_load_mw = block.fixed_load_mw_per_mw * sizes.block_mw if block else 0.0
        return cls(
            sources=sources,
            supply_mw=sum((source.power_mw for source in sources), zeros),
            clipped_dc_mw=sum(
                (each.clipped_dc_mw for each in sources if each.clipped_dc_mw is not None), zeros
            ),
            ac_per_heater_mw=efficiency,
            heater_feed_mw=sum(on_dc_mw, zeros) / efficiency if on_dc_mw else zeros + np.inf,
            field_mw=area * profiles.or_zeros(profiles.field_kw_per_m2),
            fixed_own_use_mw=fixed_load_mw + area * profiles.or_zeros(profiles.field_electric_kw_per_m2),
            standing_loss_mw=tank_loss_mw + area * profiles.or_zeros(profiles.field_warming_kw_per_m2),
        )

    def supply_by_cost(self) -> list[tuple[float, Floats]]:
        """Each running cost from zero up, with the power of the sources that cost no more."""
        return [
            (
                cost,
                sum(
                    (each.power_mw for each in self.sources if each.cost_per_mwh <= cost), 0 * self.supply_mw
                ),
            )
            for cost in sorted({0.0, *(source.cost_per_mwh for source in self.sources)})
        ]

    def beside_dc_heater(self, heater_mw: Floats) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """By column: the AC power that is left, and what a heater on the DC side has taken.

        It takes what the inverters clip first.
        """
        clipped_share = _share_of(heater_mw, self.clipped_dc_mw)
        diverted_share = _share_of(heater_mw - self.clipped_dc_mw, self.heater_feed_mw)
        left_mw, taken_mw = {}, {}
        for source in self.sources:
            left_mw[source.column], taken_mw[source.column] = source.power_mw, 0 * heater_mw
            if source.clipped_dc_mw is not None:
                diverted_mw = diverted_share * source.power_mw
                left_mw[source.column] = source.power_mw - diverted_mw
                taken_mw[source.column] = (
                    clipped_share * source.clipped_dc_mw + diverted_mw / self.ac_per_heater_mw
                )
        return left_mw, taken_mw

    def after_curtailing(self, power_mw: Mapping[str, Floats], unused_mw: Floats) -> dict[str, Floats]:
        """The dearest sources give way first, and equal ones in proportion. What is then left is spilled."""
        used_mw: dict[str, Floats] = {}
        for cost in sorted({source.cost_per_mwh for source in self.sources}, reverse=True):
            group = {each.column: power_mw[each.column] for each in self.sources if each.cost_per_mwh == cost}
            group_mw = sum(group.values(), 0 * unused_mw)
            used_share = 1 - _share_of(unused_mw, group_mw)
            used_mw |= {column: mw * used_share for column, mw in group.items()}
            unused_mw = unused_mw - group_mw
        return used_mw


def _source_power(scenario: Scenario, profiles: Profiles, sizes: PlantSizes, unit: Unit[Any]) -> SourcePower:
    """size * profile. The inverter limits PV as in Richter et al. eq. 1-3."""
    size, clipped_mw = sizes[unit.sizes[0].name], None
    power_mw = size * profiles.output(unit.profiles[0])
    if inverter_stands_apart(scenario, unit):
        dc_mw, efficiency = size * profiles.output(unit.profiles[1]), unit.keys.inverter_efficiency
        inverter_mw = power_mw if unit.keys.inverter_mw is None else sizes[unit.own("inverter_mw")]
        power_mw = np.minimum(dc_mw * efficiency, inverter_mw)
        if feeds_dc_heater(scenario, unit):
            clipped_mw = np.maximum(dc_mw - power_mw / efficiency, 0)
    cost_per_mwh = float(unit_cost_per_mwh(scenario, profiles, unit))
    return SourcePower(unit.column, cost_per_mwh, power_mw * unit.share_after_line, clipped_mw)


def _share_of(part_mw: Floats, whole_mw: Floats) -> Floats:
    return np.asarray(np.clip(part_mw, 0, whole_mw) / np.maximum(whole_mw, 1e-200))
