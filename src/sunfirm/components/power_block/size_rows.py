"""The power block's size in the programme: its performance ranges and its price curve."""

from dataclasses import dataclass
from itertools import pairwise

from sunfirm.components.base.builder import Builder
from sunfirm.components.power_block.performance import SizeRange, size_ranges
from sunfirm.components.power_block.spec import BLOCK_SIZE, PowerBlock
from sunfirm.solvers.expression import ZERO, Expression


@dataclass(frozen=True)
class Candidate:
    """A block in one size range. At most one candidate is built."""

    name: str
    range: SizeRange
    built: Expression
    size_mw: Expression
    capex: Expression

    def heat_rating(self, size_mw: Expression, present: Expression) -> Expression:
        """In MW of heat, from size = (k1 + k2) * rating + k3."""
        return (size_mw - self.range.k3_mw * present) / self.range.full_load_slope


def add_candidates(builder: Builder, block: PowerBlock) -> tuple[Candidate, ...]:
    """One candidate for each size range that has its own performance (Pilotti et al. table 5)."""
    span = builder.problem.spans["block_mw"]
    if span.high == 0:
        return ()
    ranges = size_ranges(block, span.low, span.high)
    names = ["block"] if len(ranges) == 1 else [f"block{number + 1}" for number in range(len(ranges))]
    candidates = tuple(_add_candidate(builder, block, *pair) for pair in zip(names, ranges, strict=True))
    built = sum((candidate.built for candidate in candidates), ZERO)
    builder.require("one_block", built <= 1.0 if span.optional else built.equals(1.0))
    return candidates


def _add_candidate(builder: Builder, block: PowerBlock, name: str, sizes: SizeRange) -> Candidate:
    """One binary for each straight piece of the price curve. Relaxed, they give its convex hull."""
    inner = [mw for mw in BLOCK_SIZE.price_corners(block) if sizes.smallest_mw < mw < sizes.largest_mw]
    built = builder.choice(f"{name}_built")
    size_mw = builder.size(f"{name}_size_mw", 0.0, sizes.largest_mw, BLOCK_SIZE)
    capex = chosen_sum = size_sum = ZERO
    for number, (low, high) in enumerate(pairwise([sizes.smallest_mw, *inner, sizes.largest_mw])):
        piece = f"{name}_piece{number}"
        chosen = builder.choice(f"{piece}_chosen") if inner else built
        piece_mw = builder.size(f"{piece}_mw", 0.0, high, BLOCK_SIZE) if inner else size_mw
        builder.require(f"{piece}_min", piece_mw >= low * chosen)
        builder.require(f"{piece}_max", piece_mw <= high * chosen)
        slope = (
            (BLOCK_SIZE.direct_cost(block, high) - BLOCK_SIZE.direct_cost(block, low)) / (high - low)
            if high > low
            else 0.0
        )
        capex += BLOCK_SIZE.direct_cost(block, low) * chosen + slope * (piece_mw - low * chosen)
        chosen_sum, size_sum = chosen_sum + chosen, size_sum + piece_mw
    if inner:
        builder.require(f"{name}_one_piece", built.equals(chosen_sum))
        builder.require(f"{name}_size_of_piece", size_mw.equals(size_sum))
    return Candidate(name, sizes, built, size_mw, capex)
