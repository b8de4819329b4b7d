"""Where and how the span of a size is divided. The parts always cover every size that the whole allows.

The estimates of what a division gains steer the effort, and prove nothing.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from sunfirm.components.base.span import Span
from sunfirm.components.base.unit import Unit
from sunfirm.components.catalogue import units_of
from sunfirm.components.power_block.performance import map_at, size_ranges
from sunfirm.components.power_block.spec import BLOCK_SIZE
from sunfirm.components.pv.spec import PV, Pv, inverter_stands_apart
from sunfirm.core.arrays import Floats
from sunfirm.core.plan import PlantSizes
from sunfirm.model.connection import Connection
from sunfirm.model.estimate import LpEstimate
from sunfirm.model.plant_model import PlantModel, build_sizes_alone
from sunfirm.model.pricing import annual_cost_of_capital
from sunfirm.model.problem import Problem
from sunfirm.solvers.highs import is_proven_infeasible, solve_mixed_integer

# A bracket of +-13 % gives up about 0.1 % of the bound; below +-1 % there is nothing left to gain.
_FIRST_HALF_WIDTH = 1.13
_NARROWEST = 1.02
_SIZE_TOLERANCE = 1e-5  # of a size's usual magnitude

NOT_BUILT = Span(0.0, 0.0)


def sizes_are_possible(problem: Problem) -> bool:
    """Settled on the few rows among the sizes. False only with a proof, and never on a solver's status."""
    form = build_sizes_alone(problem).matrix_form()
    return solve_mixed_integer(form).values is not None or not is_proven_infeasible(form)


def roots(problem: Problem) -> list[Problem]:
    """One problem for each of the block's maps, and one without a block if that is allowed."""
    block = problem.scenario.power_block
    if block is None or (span := problem.spans["block_mw"]).high == 0:
        return [problem]
    spans = [Span(part.smallest_mw, part.largest_mw) for part in size_ranges(block, span.low, span.high)]
    if span.optional:
        spans.append(NOT_BUILT)
    return [problem.narrowed(block_mw=part) for part in spans]


def root_at(problem: Problem, block_mw: float | None) -> Problem:
    """The root that holds a block of this size, or no block."""
    candidates = roots(problem)
    if block_mw is None:
        return candidates[-1]
    return min(
        (root for root in candidates if root.spans["block_mw"].high > 0),
        key=lambda root: max(root.spans["block_mw"].low - block_mw, block_mw - root.spans["block_mw"].high),
    )


def straight_piece(problem: Problem, size_mw: float) -> Span:
    """The sizes around this one over which the block's price is linear."""
    block, span = problem.scenario.power_block, problem.spans["block_mw"]
    assert block is not None
    corners = [mw for mw in BLOCK_SIZE.price_corners(block) if span.low < mw < span.high]
    low = max([span.low, *(mw for mw in corners if mw <= size_mw)])
    return Span(low, min([span.high, *(mw for mw in corners if mw > size_mw)]))


def block_brackets(problem: Problem, size_mw: float) -> list[Problem]:
    """A narrow bracket around this size, then what lies on either side; none if nothing would be gained."""
    span = problem.spans.get("block_mw", NOT_BUILT)
    if span.high == span.low:
        return []
    size_mw = min(max(size_mw, span.low), span.high)
    piece = straight_piece(problem, size_mw)
    low, high = piece.low, piece.high
    smallest_mw = 1e-3 * problem.scale_mw
    if problem.commits and span.high > max(_NARROWEST * span.low, smallest_mw):
        half_width = min(_FIRST_HALF_WIDTH, (span.high / max(span.low, 1e-9 * span.high)) ** (1 / 6))
        # A size at the span's edge gets the whole width on its one side.
        centre_mw = min(max(size_mw, span.low * half_width), span.high / half_width)
        sliver = half_width**0.5
        if centre_mw > smallest_mw and centre_mw / half_width > low * sliver:
            low = centre_mw / half_width
        if max(centre_mw * half_width, smallest_mw) * sliver < high:
            high = max(centre_mw * half_width, smallest_mw)
    edges = sorted({span.low, low, high, span.high})
    parts = sorted((Span(*pair) for pair in pairwise(edges)), key=lambda part: part.low != low)
    return [problem.narrowed(block_mw=part) for part in parts] if len(parts) > 1 else []


def gaps_around(problem: Problem, sizes: PlantSizes) -> dict[str, tuple[float, float]]:
    """The allowed neighbours of each size that comes in whole units or has a least size."""
    return {
        name: span.neighbours(sizes[name], _SIZE_TOLERANCE * problem.typical_size(name))
        for name, span in problem.spans.items()
        if name != "block_mw" and span.least < span.high and (span.unit or span.optional)
    }


_SURE_SHARE_OF_PV = 0.8
_NEARER_SHARE_OF_PV = 0.94


@dataclass(frozen=True)
class Split:
    parts: list[Problem]
    """Together they allow all that the whole does. Empty if no branching is left."""
    gain: float
    """What all branching together might add to the bound."""


def best_split(model: PlantModel, values: Floats, duals: Floats, estimate: LpEstimate) -> Split:
    splits = [
        _by_block(model, values, duals, estimate),
        *(_by_pv(model, values, estimate, unit) for unit in units_of(model.problem.scenario, PV)),
        *_by_gaps(model, values, estimate),
    ]
    splits = [split for split in splits if split.parts]
    best = max(splits, key=lambda split: split.gain, default=Split([], 0.0))
    return Split(best.parts, sum(split.gain for split in splits))


def _by_block(model: PlantModel, values: Floats, duals: Floats, estimate: LpEstimate) -> Split:
    """A wide bracket undercharges the price and the loss that does not scale."""
    problem, hull, size_mw = model.problem, model.hull, estimate.sizes.block_mw
    if not (block := problem.scenario.power_block) or not model.investment.candidates:
        return Split([], 0.0)
    undercharged = BLOCK_SIZE.direct_cost(block, size_mw) - model.investment.candidates[0].capex.at(values)[0]
    gain = problem.counts_money * annual_cost_of_capital(problem.scenario) * undercharged
    if hull.on_too_low:
        excess_mw = model.series("block_online_mw", values) - size_mw * estimate.on
        too_little_on = sum(abs(duals[rows]) for rows in hull.on_too_low)
        too_much_on = sum(abs(duals[rows]) for rows in hull.on_too_high)
        gain += np.maximum(too_little_on * excess_mw, -too_much_on * excess_mw).sum()
    return Split(block_brackets(problem, size_mw), float(gain))


def _by_pv(model: PlantModel, values: Floats, estimate: LpEstimate, pv: Unit[Pv]) -> Split:
    """Once some PV is sure, a block that tops it up at dawn and dusk must be more nearly on."""
    problem, block, name = model.problem, model.problem.scenario.power_block, pv.own("pv_mwp")
    span, sure_mwp = problem.spans[name], _SURE_SHARE_OF_PV * estimate.sizes[name]
    if not (block and problem.commits) or inverter_stands_apart(problem.scenario, pv):
        return Split([], 0.0)
    if sure_mwp < 1.3 * span.low:  # some is sure already, so go nearer
        sure_mwp = _NEARER_SHARE_OF_PV * estimate.sizes[name]
    if sure_mwp < 1.1 * span.low + 0.01 * problem.scale_mw:
        return Split([], 0.0)
    grid = Connection.of(problem.scenario, problem.profiles)
    sure = {size: each.least for size, each in problem.spans.items()} | {name: sure_mwp}
    sure_mw = sum(
        sure[unit.sizes[0].name] * unit.share_after_line * problem.profiles.output(unit.profiles[0])
        for unit in units_of(problem.scenario, PV)
    )
    open_mw = grid.export_limit_mw - sure_mw
    needed_mw = model.series("export_mw", values) - model.series("other_supply_mw", values)
    more_on = np.clip(needed_mw / np.where(open_mw > 0, open_mw, np.inf) - estimate.on, 0, 1)
    no_load_mw = -map_at(block, estimate.sizes.block_mw).output_mw(np.zeros(1), estimate.sizes.block_mw)
    worth = estimate.delivery_value + problem.revenue_weight * np.maximum(grid.sale_price, 0)
    gain = 0.7 * float(problem.timeline.hours_a_year @ (more_on * no_load_mw * worth))
    parts = (replace(span, low=sure_mwp, optional=False), span.between(0.0, sure_mwp))
    return Split(
        [problem.narrowed(**{name: part}) for part in parts] if gain > 1e3 * problem.noise else [], gain
    )


def _by_gaps(model: PlantModel, values: Floats, estimate: LpEstimate) -> list[Split]:
    """A size between whole units, or below its least size."""
    problem, splits = model.problem, []
    capital_cost = annual_cost_of_capital(problem.scenario) * float(model.investment.capex.at(values)[0])
    for name, (below, above) in gaps_around(problem, estimate.sizes).items():
        if below < above:
            span = problem.spans[name]
            parts = (span.between(0.0, below), replace(span, low=above, optional=False))
            gain = 0.01 * ((above - below) / above) ** 2 * capital_cost
            splits.append(Split([problem.narrowed(**{name: part}) for part in parts], gain))
    return splits
