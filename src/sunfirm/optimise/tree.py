"""The leaves of the search. They cover every allowed design, so their least bound is the proof."""

import math
from dataclasses import dataclass, field

from sunfirm.optimise import branching
from sunfirm.optimise.polish import Incumbent
from sunfirm.optimise.splits import Split
from sunfirm.optimise.step_choices import Guide
from sunfirm.plant.problem import Problem

# Relaxing on/off seldom leaves a wider gap than this, so beyond it any but a futile branching is tried.
_USUAL_RESIDUAL_GAP = 0.015
_GAIN_REALISED = 0.55  # the estimates are of first order; about half of each shows up in the bound
_FUTILE_GAIN = 0.01  # of the gap
_LIKE_BLOCK = 0.1  # of its size


@dataclass(eq=False)
class Leaf:
    problem: Problem
    bound: float
    accuracy: float = 0.0
    """Above zero for a leaf that looks far off, which a rough solve should rule out."""
    solved: bool = False
    guide: Guide | None = None
    split: Split | None = None
    falls_short: bool = False
    polished: bool = False


@dataclass
class Tree:
    leaves: list[Leaf] = field(default_factory=list)
    branched: list[Leaf] = field(default_factory=list)
    fine_branchings_left: float = 4
    """The last hundredths of a per cent can take minutes, so they are pursued only under a time limit."""
    coarse_branchings_left: float = 5
    """Near the edge of reach a wide gap comes from on/off too, and no number of branchings closes it."""

    @property
    def bound(self) -> float:
        return min((leaf.bound for leaf in self.leaves), default=-math.inf)

    def guiding(self) -> list[Leaf]:
        """The solved leaves, lowest bound first."""
        return sorted((leaf for leaf in self.leaves if leaf.guide), key=lambda leaf: leaf.bound)

    def relaxation_like(self, best: Incumbent) -> Guide | None:
        """The lowest relaxation that meets the goal with a block of about this plan's size."""
        size_mw = best.plan.sizes.block_mw
        for leaf in sorted([*self.branched, *self.leaves], key=lambda leaf: leaf.bound):
            usable = leaf.guide if leaf.problem.commits and not leaf.falls_short else None
            if usable and abs(usable.sizes.block_mw - size_mw) < _LIKE_BLOCK * size_mw:
                return usable
        return None

    def add(self, problem: Problem, bound: float, accuracy: float = 0.0) -> None:
        possible = branching.sizes_are_possible(problem)
        self.leaves.append(Leaf(problem, bound if possible else math.inf, accuracy, solved=not possible))

    def branch(self, leaf: Leaf, best: Incumbent | None) -> None:
        assert leaf.split is not None
        self.fine_branchings_left -= _is_fine(leaf, best)
        self.coarse_branchings_left -= not _is_fine(leaf, best)
        self.leaves.remove(leaf)
        self.branched.append(leaf)
        for part in leaf.split.parts:
            self.add(part, leaf.bound)

    def attainable(self, target: float, best: Incumbent | None) -> float:
        """No leaf needs a higher bound than one that can be raised no further."""
        stuck = [leaf.bound for leaf in self.leaves if leaf.solved and not self.can_rise(leaf, target, best)]
        return min([target, *stuck])

    def can_rise(self, leaf: Leaf, target: float, best: Incumbent | None) -> bool:
        """Whether branching could reach the target, or at least close a fair part of the gap."""
        if leaf.split is None or not leaf.split.parts:
            return False
        if best is None or not _is_fine(leaf, best):
            futile = best is not None and leaf.split.gain < _FUTILE_GAIN * (best.value - leaf.bound)
            return (self.coarse_branchings_left > 0 and not futile) or not leaf.problem.commits
        gain = _GAIN_REALISED * leaf.split.gain
        worthwhile = leaf.bound + gain >= target or gain > 0.25 * (best.value - leaf.bound)
        return worthwhile and self.fine_branchings_left > 0


def _is_fine(leaf: Leaf, best: Incumbent | None) -> bool:
    """Whether what is left of the gap at this leaf is mostly due to relaxing on/off."""
    return (
        best is not None
        and leaf.problem.commits
        and best.value - leaf.bound <= _USUAL_RESIDUAL_GAP * best.scale
    )
