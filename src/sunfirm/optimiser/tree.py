"""The open nodes of the search. They cover every allowed design, so their least bound is the proof."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from sunfirm.model.estimate import LpEstimate
from sunfirm.model.plant_model import build_model
from sunfirm.model.problem import Problem
from sunfirm.optimiser import branching
from sunfirm.optimiser.branching import Split
from sunfirm.optimiser.incumbent import Incumbent
from sunfirm.optimiser.level_bound.level_pass import suits_level_pass
from sunfirm.optimiser.level_bound.size_ranges import rising_bounds
from sunfirm.solvers.form import Solution

# Relaxing on/off seldom leaves a wider gap than this, so beyond it any but a futile branching is tried.
_USUAL_RESIDUAL_GAP = 0.015
_GAIN_REALISED = 0.55  # the estimates are of first order; about half of each shows up in the bound
_FAIR_GAIN = 0.15  # of the gap
_FUTILE_GAIN = 0.01
_LIKE_BLOCK = 0.1  # of its size


@dataclass(eq=False)
class Node:
    problem: Problem
    bound: float
    accuracy: float = 0.0
    """Above zero for a node that looks far off, which a rough solve should rule out."""
    neighbour: "Node | None" = None
    """The node that this one waits for, to start from its solution."""
    cutoff: float = math.inf
    """While it is being solved: a bound that would rule it out."""
    solved: bool = False
    solution: Solution | None = None
    """None if the node was ruled out by its bound alone."""
    estimate: LpEstimate | None = None
    split: Split | None = None
    falls_short: bool = False
    planned: bool = False
    level_bounds: Iterator[float] | None = None
    """Once passes over the storage level raise its bound."""


@dataclass
class Tree:
    open_nodes: list[Node] = field(default_factory=list)
    branched: list[Node] = field(default_factory=list)
    fine_branchings_left: float = 4
    """The last hundredths of a per cent can take minutes, so they are pursued only under a time limit."""
    coarse_branchings_left: float = 5
    """Near the edge of reach a wide gap comes from on/off too, and no number of branchings closes it."""

    @property
    def bound(self) -> float:
        return min((node.bound for node in self.open_nodes), default=-math.inf)

    def solved_nodes(self) -> list[Node]:
        """The solved nodes, lowest bound first."""
        return sorted((node for node in self.open_nodes if node.estimate), key=lambda node: node.bound)

    def relaxation_like(self, best: Incumbent) -> LpEstimate | None:
        """The lowest relaxation that meets the goal with a block of about this plan's size."""
        size_mw = best.plan.sizes.block_mw
        for node in sorted([*self.branched, *self.open_nodes], key=lambda node: node.bound):
            usable = None if node.falls_short else node.estimate
            if usable and abs(usable.sizes.block_mw - size_mw) <= _LIKE_BLOCK * size_mw:
                return usable
        return None

    def add(
        self, problem: Problem, bound: float, accuracy: float = 0.0, neighbour: Node | None = None
    ) -> Node:
        possible = branching.sizes_are_possible(problem)
        self.open_nodes.append(
            Node(problem, bound if possible else math.inf, accuracy, neighbour, solved=not possible)
        )
        return self.open_nodes[-1]

    def branch(self, node: Node, best: Incumbent | None) -> None:
        assert node.split is not None
        self.fine_branchings_left -= _is_fine(node, best)
        self.coarse_branchings_left -= not _is_fine(node, best)
        self.open_nodes.remove(node)
        self.branched.append(node)
        for part in node.split.parts:
            self.add(part, node.bound, neighbour=node)

    def reopen(self, target: float) -> None:
        """For a higher target, the nodes that were only solved as far as the last one."""
        for node in self.open_nodes:
            if node.bound < target and node.estimate is None:
                node.solved = False

    def raise_by_level(self, best_value: float) -> bool:
        """One more step for the lowest node. False if it has none left."""
        node = min(self.open_nodes, key=lambda node: node.bound)
        if node.level_bounds is None:
            found = node.solution
            if not suits_level_pass(node.problem) or not found or found.values is None or found.duals is None:
                return False
            node.level_bounds = rising_bounds(
                build_model(node.problem), found.values, found.duals, best_value
            )
            node.split = None  # its parts would begin again from their relaxations
        if (bound := next(node.level_bounds, None)) is None:
            return False
        node.bound = max(node.bound, bound)
        return True

    def attainable(self, target: float, best: Incumbent | None) -> float:
        """No node needs a higher bound than one that can be raised no further."""
        stuck = [
            node.bound for node in self.open_nodes if node.solved and not self.can_rise(node, target, best)
        ]
        return min([target, *stuck])

    def can_rise(self, node: Node, target: float, best: Incumbent | None) -> bool:
        """Whether branching could reach the target, or at least close a fair part of the gap."""
        if node.split is None or not node.split.parts:
            return False
        if best is None or not _is_fine(node, best):
            futile = best is not None and node.split.gain < _FUTILE_GAIN * (best.value - node.bound)
            return (self.coarse_branchings_left > 0 and not futile) or not node.problem.commits
        gain = _GAIN_REALISED * node.split.gain
        worthwhile = node.bound + gain >= target or gain > _FAIR_GAIN * (best.value - node.bound)
        return worthwhile and self.fine_branchings_left > 0


def _is_fine(node: Node, best: Incumbent | None) -> bool:
    """Whether what is left of the gap at this node is mostly due to relaxing on/off."""
    return (
        best is not None
        and node.problem.commits
        and best.value - node.bound <= _USUAL_RESIDUAL_GAP * best.scale
    )
