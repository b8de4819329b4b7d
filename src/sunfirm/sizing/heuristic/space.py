"""The plants that a search may try: the limits on sizes, their ratios, land and budget."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from sunfirm.components.base.kind import HEAT_RATING
from sunfirm.components.base.span import Span
from sunfirm.components.catalogue import RatioLimit, ratio_limits
from sunfirm.components.power_block.performance import map_at
from sunfirm.core.plan import PlantSizes
from sunfirm.model.pricing import PriceList
from sunfirm.model.problem import Problem

Values = Mapping[str, float]
"""Sizes by name, allowed or not."""

_HEAT_SIZES = ("field_m2", "storage_mwh", "heater_mw")


@dataclass(frozen=True)
class Space:
    problem: Problem
    prices: PriceList
    ratios: tuple[RatioLimit, ...]
    free: tuple[str, ...]
    """The sizes that are to be chosen."""

    @classmethod
    def of(cls, problem: Problem) -> Self:
        free = tuple(name for name, span in problem.spans.items() if span.least < span.high)
        return cls(problem, PriceList.of(problem.scenario), tuple(ratio_limits(problem.scenario)), free)

    @property
    def spans(self) -> Mapping[str, Span]:
        return self.problem.spans

    def allowed(self, values: Values) -> PlantSizes:
        """The nearest plant within each size's range and, as far as those permit, within the proportions."""
        sizes = {name: self._nearest(name, values.get(name, span.low)) for name, span in self.spans.items()}
        for name, (low, high) in self._proportions(sizes).items():
            span = self.spans[name]
            if sizes[name] < low:
                sizes[name] = span.neighbours(low, 0.0)[1]
            elif sizes[name] > high:
                sizes[name] = span.neighbours(high, 0.0)[0]
        for name in sizes:
            if (needed := self.problem.sizes[name].spec.useless_without) and sizes[needed] == 0:
                sizes[name] = self.spans[name].least
        return PlantSizes(sizes)

    def excess(self, sizes: PlantSizes) -> float:
        """How far the plant is beyond the budget, the land and the proportions, as a sum of shares."""
        scenario = self.problem.scenario
        shares = [self.prices.capex(sizes) / scenario.goal.budget - 1] if scenario.goal.budget else []
        shares += [self.prices.land_m2(sizes) / scenario.land.limit_m2 - 1] if scenario.land.limit_m2 else []
        for name, (low, high) in self._proportions(sizes).items():
            shares.append(max(low - sizes[name], sizes[name] - high) / self.problem.typical_size(name))
        return sum(share for share in shares if share > 1e-12)

    def within_budget(self, values: Values, names: tuple[str, ...], spend_all: bool = False) -> PlantSizes:
        """Scales these sizes together, down to the budget or with `spend_all` up to it too."""
        sizes, budget = self.allowed(values), self.problem.scenario.goal.budget
        if budget is None or not (spend_all or self.prices.capex(sizes) > budget):
            return sizes
        ends = {name: self.spans[name].high if spend_all else sizes[name] for name in names}

        def scaled(share: float) -> PlantSizes:
            return self.allowed({**values, **{name: share * end for name, end in ends.items()}})

        low, high = 0.0, 1.0
        for _ in range(30 if spend_all else 12):
            middle = (low + high) / 2
            low, high = (middle, high) if self.prices.capex(scaled(middle)) <= budget else (low, middle)
        return scaled(1.0 if self.prices.capex(scaled(1.0)) <= budget else low)

    def _nearest(self, name: str, value: float) -> float:
        return float(min(self.spans[name].neighbours(value, 0.0), key=lambda size: abs(size - value)))

    def _proportions(self, sizes: Values) -> dict[str, tuple[float, float]]:
        """The least and the most of each size that is tied to another."""
        scenario = self.problem.scenario
        bases = {**sizes, HEAT_RATING: self.problem.profiles.peak_heat_demand_mw}
        limits: dict[str, tuple[float, float]] = {}
        if (block := scenario.power_block) and sizes["block_mw"]:
            bases[HEAT_RATING] += map_at(block, sizes["block_mw"]).heat_rating_mw(sizes["block_mw"])
        elif block and not scenario.heat_demand:  # heat has no use without it
            limits = {name: (0.0, 0.0) for name in _HEAT_SIZES if name in self.spans}
        for limit in self.ratios:
            name, factor = limit.ratio.size, limit.ratio.factor(self.problem.profiles)
            if factor:
                low, high = limits.get(name, (0.0, math.inf))
                size = limit.value * bases[limit.ratio.base] / factor
                limits[name] = (max(low, size), high) if limit.is_minimum else (low, min(high, size))
        return limits
