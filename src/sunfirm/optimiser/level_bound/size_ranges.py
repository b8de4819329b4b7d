"""Raises a node's bound by passes over the storage level, for ever narrower ranges of one open size.

Within a range, a pass lets each step choose a size of its own. So a narrower range has a higher bound.
"""

import heapq
import math
from collections.abc import Iterator

from sunfirm.core.arrays import Floats
from sunfirm.model.plant_model import PlantModel
from sunfirm.optimiser.level_bound.level_pass import LevelPass
from sunfirm.solvers.expression import ZERO

_HEAT_SIZES = ("storage_mwh", "heater_mw", "field_m2")
_MOST_DIVISIONS = 5
_FAIR_GAIN = 0.05  # of the gap that is left
_NEAR_SHARE = 0.25  # of the way from the relaxation's size to the range's further end


def rising_bounds(model: PlantModel, values: Floats, duals: Floats, best_value: float) -> Iterator[float]:
    """Each holds for all plans of the relaxation `model`. They end when little more can be gained."""
    level_pass = LevelPass(model, duals)
    form = level_pass.form

    def within(column: int, low: float, high: float) -> float:
        lower, upper = form.lower.copy(), form.upper.copy()
        lower[column], upper[column] = low, high
        return level_pass.bound(lower, upper)

    yield (bound := level_pass.bound(form.lower, form.upper))
    ceilings = {}  # no division gives more than the relaxation's own size does
    for column in (
        int(each) for name in _HEAT_SIZES for each in model.investment.bought.get(name, ZERO).columns.ravel()
    ):
        if form.upper[column] > form.lower[column]:
            size = min(max(values[column], form.lower[column]), form.upper[column])
            ceilings[column] = within(column, size, size), size
            yield bound
    if not ceilings:
        return
    column = max(ceilings, key=lambda column: ceilings[column])
    (ceiling, size), ranges = ceilings[column], [(bound, form.lower[column], form.upper[column])]
    for _ in range(_MOST_DIVISIONS):
        if not math.isfinite(bound) or ceiling - bound <= _FAIR_GAIN * (best_value - bound):
            return
        _, low, high = heapq.heappop(ranges)
        near = min(max(size, low), high)
        cut = near + _NEAR_SHARE * ((high if high - near > near - low else low) - near)
        for part in ((low, cut), (cut, high)):
            heapq.heappush(ranges, (max(bound, within(column, *part)), *part))
        yield (bound := ranges[0][0])
