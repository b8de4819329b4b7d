"""The power block's performance at a size and in a climate."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from sunfirm.components.power_block.maintenance import in_service
from sunfirm.components.power_block.spec import Performance, PowerBlock
from sunfirm.core.arrays import Floats
from sunfirm.core.profiles import Profiles

_KELVIN = 273.15
# A size on the boundary belongs to the lower range; the next starts this much higher.
_RANGE_GAP = 1e-6


@dataclass(frozen=True)
class SizeRange:
    """Block sizes that share one map: output is the least of `lines`."""

    smallest_mw: float
    largest_mw: float
    lines: tuple[Performance, ...]

    @property
    def k3_mw(self) -> float:
        return self.lines[0].k3_mw

    @property
    def full_load_slope(self) -> float:
        """size_mw = full_load_slope * heat rating + k3_mw."""
        return min(line.k1 + line.k2 for line in self.lines)

    def heat_rating_mw(self, size_mw: float) -> float:
        return (size_mw - self.k3_mw) / self.full_load_slope if size_mw > 0 else 0.0

    def output_mw(self, heat_mw: Floats, size_mw: float) -> Floats:
        """k1 * heat + k2 * rating + k3 while on, before the ambient correction (Pilotti et al. eq. 6)."""
        rating_mw = self.heat_rating_mw(size_mw)
        return np.asarray(np.min([k.k1 * heat_mw + k.k2 * rating_mw + k.k3_mw for k in self.lines], axis=0))

    def corners(self, min_load: float) -> tuple[Floats, Floats]:
        """The loads at which the largest block's curve ends or bends, and its output per heat rating."""
        bends = [(b.k2 - a.k2) / (a.k1 - b.k1) for a, b in combinations(self.lines, 2) if a.k1 != b.k1]
        loads = np.unique(np.clip([min_load, *bends, 1.0], min_load, 1.0))
        outputs = np.min([line.k1 * loads + line.k2 for line in self.lines], axis=0)
        return loads, outputs + self.k3_mw / self.heat_rating_mw(self.largest_mw)


def size_ranges(block: PowerBlock, smallest_mw: float, largest_mw: float) -> list[SizeRange]:
    """The parts of this span of sizes, one for each map."""
    ranges, floor_mw = [], 0.0
    for top_mw in sorted({line.up_to_mw or np.inf for line in block.lines}):
        lines = tuple(line for line in block.lines if (line.up_to_mw or np.inf) == top_mw)
        if smallest_mw <= top_mw and (largest_mw > floor_mw or not floor_mw):
            high_mw = min(largest_mw, top_mw)
            ranges.append(
                SizeRange(min(max(smallest_mw, floor_mw * (1 + _RANGE_GAP)), high_mw), high_mw, lines)
            )
        floor_mw = top_mw
    return ranges


def map_at(block: PowerBlock, size_mw: float) -> SizeRange:
    return size_ranges(block, size_mw, size_mw)[0]


def ambient_factor(block: PowerBlock, profiles: Profiles) -> Floats:
    """All that scales the output in a step: the temperature, the availability, and 0 during maintenance."""
    return temperature_factor(block, profiles) * block.availability * in_service(block, profiles)


def rated_output_per_heat(block: PowerBlock, sizes: SizeRange, profiles: Profiles) -> Floats:
    """The rated efficiency k1 + k2, and more in air so cold that the power block exceeds it."""
    return sizes.full_load_slope * np.maximum(ambient_factor(block, profiles), 1.0)


def temperature_factor(block: PowerBlock, profiles: Profiles) -> Floats:
    """A polynomial in the temperature (Pilotti et al. eq. 7); 1 without a correction or a temperature."""
    correction = block.correction
    temperature = ambient_temperature_c(block, profiles)
    if correction is None or temperature is None:
        return np.ones(len(profiles))
    temperature = temperature + (_KELVIN if correction.unit == "kelvin" else 0.0)
    return np.asarray(np.polynomial.polynomial.polyval(temperature, correction.coefficients))


def ambient_temperature_c(block: PowerBlock, profiles: Profiles) -> Floats | None:
    wet = block.correction is not None and block.correction.bulb == "wet"
    return profiles.temp_wet_bulb_c if wet else profiles.temp_air_c


def edge_load(block: PowerBlock, step_hours: float) -> float:
    """The highest load in the first and the last step of a run: one ramp, or else the minimum load."""
    return min(1.0, max(block.min_load, (block.ramp_per_hour or np.inf) * step_hours))


def needs_commitment(block: PowerBlock) -> bool:
    """Whether being on differs from running at no load."""
    start_costs = [block.start_cost_per_mw, *(start.cost_per_mw for start in block.slow_starts)]
    return any(
        [
            block.min_load,
            block.start_heat_mwh_per_mw,
            block.warm_keeping_mw_per_mw,
            block.min_up_hours,
            block.min_down_hours,
            *start_costs,
            *(line.k2 or line.k3_mw for line in block.performance if len(block.performance) == 1),
            len(block.performance) > 1,
        ]
    )
