"""Checks of the power block's keys against the site."""

import math
from collections.abc import Iterator

import numpy as np

from sunfirm.components.power_block.maintenance import in_service
from sunfirm.components.power_block.performance import (
    SizeRange,
    ambient_temperature_c,
    size_ranges,
    temperature_factor,
)
from sunfirm.components.power_block.spec import PowerBlock
from sunfirm.core.plan import PlantSizes
from sunfirm.core.profiles import Profiles

_PLAUSIBLE_AMBIENT_FACTOR = (0.5, 1.5)
_ROUNDING = 1e-9
_HARMLESS_START_SHARE = 0.25  # of the most heat that the plant gets in a step


def _correction_key(block: PowerBlock) -> str:
    return "power_block.wet_cooling" if block.cooling == "wet" else "power_block.ambient_correction"


def _possible_ranges(block: PowerBlock) -> list[SizeRange]:
    size = block.size_mw
    return [] if size.max == 0 else size_ranges(block, size.min, size.max or math.inf)


def block_faults(block: PowerBlock, profiles: Profiles) -> Iterator[str]:
    factor, (low, high) = temperature_factor(block, profiles), _PLAUSIBLE_AMBIENT_FACTOR
    if factor.min() < low or factor.max() > high:
        yield (
            f"{_correction_key(block)}: gives factors from {factor.min():.2f} "
            f"to {factor.max():.2f} at this site; check the coefficients' order and the unit"
        )
    else:
        yield from _more_output_than_heat(block, float(factor.max()))


def _more_output_than_heat(block: PowerBlock, factor: float) -> Iterator[str]:
    """Output less heat is concave in the load, so it is greatest at a corner of the curve."""
    for sizes in _possible_ranges(block):
        loads, outputs = sizes.corners(block.min_load)
        worst = int(np.argmax(factor * outputs - loads))
        if factor * outputs[worst] > loads[worst] + _ROUNDING:
            corrected = f" with {_correction_key(block)}" if factor != 1 else ""
            yield (
                f"power_block.performance: gives more electricity than it takes heat{corrected}: "
                f"{100 * factor * outputs[worst]:.4g} MW from {100 * loads[worst]:.4g} MW, for a heat rating "
                "of 100 MW; k1 + k2 is the efficiency at full load, and k2 is negative for a part-load loss"
            )
            return


def block_warnings(block: PowerBlock, profiles: Profiles) -> Iterator[str]:
    if block.correction and ambient_temperature_c(block, profiles) is None:
        key = _correction_key(block) + (".coefficients" if block.cooling == "wet" else "")
        yield f"{key} is not applied: the site has no {block.correction.bulb}-bulb temperature"
    if block.maintenance and in_service(block, profiles).all():
        yield "power_block.maintenance: no step of this period lies within its days"
    curves = [sizes.corners(block.min_load) for sizes in _possible_ranges(block)]
    if any(outputs[0] > loads[0] * outputs[-1] + _ROUNDING for loads, outputs in curves):
        yield (
            "power_block.performance: is more efficient at the minimum load than at full load, "
            "which a steam turbine is not; check the sign of k2"
        )


def start_heat_warnings(block: PowerBlock | None, profiles: Profiles, sizes: PlantSizes) -> Iterator[str]:
    """A real start may collect its heat over several steps, but the model's start may not."""
    start_mwh = block.start_heat_mwh_per_mw * sizes.block_mw if block else 0.0
    most_heat_mw = sizes.field_m2 * profiles.or_zeros(profiles.field_kw_per_m2).max() / 1000 + sizes.heater_mw
    if start_mwh - sizes.storage_mwh > _HARMLESS_START_SHARE * most_heat_mw * profiles.step_hours:
        yield (
            f"power_block.start_heat_mwh_per_mw: a start takes its {start_mwh:,.0f} MWh of heat in one step, "
            "and the thermal storage holds less. The power block therefore starts too seldom, "
            "and the output can be far too low"
        )
