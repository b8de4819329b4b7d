"""What the weather makes available to a plant of given sizes, and what that plant loses in any case.

The commitment pass, the simulation and the reading of a solution all start from this.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sunfirm.components.base.kind import KW_PER_MW
from sunfirm.components.heater.spec import heater_on_dc_side
from sunfirm.components.pv.spec import needs_dc_profile
from sunfirm.components.thermal_storage.losses import storage_losses
from sunfirm.core.arrays import Floats
from sunfirm.core.plan import Sizes
from sunfirm.core.profiles import Profiles
from sunfirm.scenario.schema import Scenario


@dataclass(frozen=True, kw_only=True)
class Available:
    pv_mw: Floats
    """After the inverter."""
    clipped_dc_mw: Floats
    """DC power that only a heater on the DC side can take."""
    ac_per_heater_mw: float
    """The AC power that one more MW for the heater costs: below 1 on the DC side."""
    heater_feed_mw: Floats
    """The most that the heater can take beyond the clipped power."""
    wind_mw: Floats
    field_mw: Floats
    fixed_own_use_mw: Floats
    """Electricity that the plant needs however it is run."""
    standing_loss_mw: Floats
    """Heat lost by the tanks and the field, without the power block's warm-keeping."""

    @classmethod
    def of(cls, scenario: Scenario, profiles: Profiles, sizes: Sizes) -> Self:
        """Each is size * profile. The inverter limits PV as in Richter et al. eq. 1-3."""
        zeros, losses = np.zeros(len(profiles)), storage_losses(scenario.thermal_storage)
        pv_mw = sizes.pv_mwp * profiles.or_zeros(profiles.pv_mw_per_mwp)
        clipped_mw, feed_mw, ac_per_heater_mw = zeros, zeros + np.inf, 1.0
        if (pv := scenario.pv) and needs_dc_profile(scenario):
            dc_mw = sizes.pv_mwp * profiles.or_zeros(profiles.pv_dc_mw_per_mwp)
            pv_mw = np.minimum(
                dc_mw * pv.inverter_efficiency, pv_mw if pv.inverter_mw is None else sizes.inverter_mw
            )
            if heater_on_dc_side(scenario):
                feed_mw, ac_per_heater_mw = pv_mw / pv.inverter_efficiency, pv.inverter_efficiency
                clipped_mw = np.maximum(dc_mw - feed_mw, 0)
        area = sizes.field_m2 / KW_PER_MW
        tank_loss_mw = losses.mw_per_mwh_size * sizes.storage_mwh + losses.constant_mw * (sizes.block_mw > 0)
        block = scenario.power_block
        fixed_load_mw = block.fixed_load_mw_per_mw * sizes.block_mw if block else 0.0
        return cls(
            pv_mw=pv_mw,
            clipped_dc_mw=clipped_mw,
            ac_per_heater_mw=ac_per_heater_mw,
            heater_feed_mw=feed_mw,
            wind_mw=sizes.wind_mw * profiles.or_zeros(profiles.wind_mw_per_mw),
            field_mw=area * profiles.or_zeros(profiles.field_kw_per_m2),
            fixed_own_use_mw=fixed_load_mw + area * profiles.or_zeros(profiles.field_electric_kw_per_m2),
            standing_loss_mw=tank_loss_mw + area * profiles.or_zeros(profiles.field_warming_kw_per_m2),
        )

    def pv_left_mw(self, dc_heater_mw: Floats) -> Floats:
        """The AC power that remains once a heater on the DC side has taken this much."""
        diverted_mw = np.maximum(dc_heater_mw - self.clipped_dc_mw, 0) * self.ac_per_heater_mw
        return np.asarray(np.maximum(self.pv_mw - diverted_mw, 0))


def after_curtailing(pv_mw: Floats, wind_mw: Floats, unused_mw: Floats) -> tuple[Floats, Floats]:
    """PV and wind as used. They give way in proportion; what is left over beyond them is spilled."""
    used_share = 1 - np.minimum(1, unused_mw / np.maximum(pv_mw + wind_mw, 1e-200))
    return pv_mw * used_share, wind_mw * used_share
