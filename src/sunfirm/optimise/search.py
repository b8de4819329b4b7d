"""Branch and bound over the sizes, with the on/off decisions relaxed in the bound and fixed in the plans.

Programmes are solved side by side but read in the order in which they were set, so a search that
ends by itself gives the same answer on any number of cores.
"""

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field, replace
from importlib import import_module

from sunfirm.arrays import Bools
from sunfirm.optimise import branching, polish
from sunfirm.optimise.controls import Controls
from sunfirm.optimise.first_guess import for_whole_timeline, thinned
from sunfirm.optimise.polish import Incumbent
from sunfirm.optimise.splits import best_split
from sunfirm.optimise.step_choices import Guide
from sunfirm.optimise.tree import Leaf, Tree
from sunfirm.plant.model import build_model
from sunfirm.plant.plan import Sizes
from sunfirm.plant.problem import Problem
from sunfirm.solve.form import Solution
from sunfirm.solve.interior import Accuracy
from sunfirm.solve.workers import Workers

_MOST_IMPROVEMENTS = 3
_MOST_REPAIRS = 8
_GUESS_ACCURACY = Accuracy(1e-4)
_ACCURACY_PER_GAP = 0.01  # a relaxation's last iterations add less to its bound than this share of the gap
_FAR_OFF = 0.04
_MARGIN = 0.998  # aim a little inside the gap, which the audited figures must meet too


@dataclass(frozen=True)
class Outcome:
    best: Incumbent | None
    bound: float
    """Proven, in the programme's terms."""
    timed_out: bool
    relaxation: Guide | None = None
    """Of a design like the best. Its duals let the schedule and whole units follow a change of the goal."""


@dataclass(frozen=True)
class _Task:
    future: "Future[Solution]"
    absorb: Callable[[Solution], None]
    leaf: Leaf | None = None
    """None for a polish."""


def tell_progress(
    problem: Problem, controls: Controls, best: Incumbent | None, bound: float, stage: str = "searching"
) -> None:
    gap = max(best.value - bound, 0.0) / best.scale if best and best.scale and math.isfinite(bound) else None
    if problem.may_fall_short:
        controls.tell("finding the best coverage", gap=gap)
    else:
        shown_bound = problem.in_users_terms(bound) if math.isfinite(bound) else None
        controls.tell(stage, problem.in_users_terms(best.value) if best else None, shown_bound, gap)


def target_bound(problem: Problem, best: Incumbent, gap: float) -> float:
    """A bound this high ends the search."""
    target = best.value - max(_MARGIN * gap * best.scale, problem.noise)
    if problem.counts_money:
        return target
    # Asked only whether a goal can be met, go on until that is settled one way or the other.
    return max(target, proof_of_shortfall(problem)) if best.falls_short else -math.inf


def proof_of_shortfall(problem: Problem) -> float:
    """Where money does not count, a bound this high shows that the goal cannot be met."""
    return problem.shortfall_price * problem.annual_demand_mwh * problem.tolerated_shortfall + problem.noise


@dataclass
class Search:
    problem: Problem
    controls: Controls
    workers: Workers
    best: Incumbent | None = None
    _nearest: Incumbent | None = None  # the best of those that fall short, to go on from
    _tree: Tree = field(default_factory=Tree)
    _tasks: deque[_Task] = field(default_factory=deque)
    _tried: list[Sizes] = field(default_factory=list)
    _improvements: int = 0
    _value_at_last_try: float = math.inf

    def run(self, seed: Incumbent | None = None) -> Outcome:
        """`seed` is a plan of a like problem, whose schedule is tried first."""
        timed_out = True
        if self.controls.deadline < math.inf:
            self._tree.fine_branchings_left = math.inf
            self._tree.coarse_branchings_left *= 4
        with suppress(TimeoutError):
            if seed:
                self.follow(replace(self.problem, spans=seed.problem.spans), seed.guide, seed.plan.block_on)
            self._plant_tree()
            while self._tree.bound < self._target() and not self._goal_is_in_doubt():
                self._set_tasks()
                if not self._tasks:
                    break
                self._read_next()
            timed_out = False
            self._drop_tasks()
            self._prefer_cheaper_plant_without_block()
        self._drop_tasks()
        relaxation = self._tree.relaxation_like(self.best) if self.best else None
        return Outcome(self.best, self._tree.bound, timed_out, relaxation)

    def follow(self, origin: Problem, guide: Guide, schedule: Bools) -> None:
        """Queue the programme that follows this schedule, near these sizes."""
        if problem := polish.settled(origin, guide.sizes, drop_unused=False):
            self._submit_polish(origin, problem, schedule, _MOST_REPAIRS)

    def finish_tasks(self) -> None:
        while self._tasks:
            self._read_next()

    def _drop_tasks(self) -> None:
        for task in self._tasks:
            task.future.cancel()
        self._tasks.clear()

    def _prefer_cheaper_plant_without_block(self) -> None:
        """Even within the gap: it is quickly found, and offering a block should never raise the cost."""
        if not (self.best and self.best.problem.commits and self.problem.counts_money):
            return
        value = self.best.value - self.problem.noise
        for leaf in [leaf for leaf in self._tree.leaves if not leaf.problem.commits and not leaf.polished]:
            while leaf.bound < value and not leaf.solved:
                self._submit_leaf(leaf)
                self.finish_tasks()
            if leaf.bound < value and leaf.guide:
                self._polish(leaf.problem, leaf.guide, effort=1, drop_unused=True)
                self.finish_tasks()

    def _target(self) -> float:
        return target_bound(self.problem, self.best, self.controls.gap) if self.best else math.inf

    def _goal_is_in_doubt(self) -> bool:
        """Even the best relaxation would rather pay for a shortfall."""
        lowest = min(self._tree.leaves, key=lambda leaf: leaf.bound)
        waiting = self.problem.may_fall_short or self.best or any(task.leaf is None for task in self._tasks)
        return lowest.falls_short and not waiting

    def _wait_for(self, future: "Future[Solution]") -> Solution:
        while self.controls.seconds_left > 0:
            with suppress(TimeoutError):
                return future.result(min(0.25, self.controls.seconds_left))
            tell_progress(self.problem, self.controls, self.best, self._tree.bound)
        raise TimeoutError

    def _read_next(self) -> None:
        task = self._tasks[0]
        solution = self._wait_for(task.future)
        self._tasks.popleft()
        task.absorb(solution)
        tell_progress(self.problem, self.controls, self.best, self._tree.bound)

    def _plant_tree(self) -> None:
        roots = [root for root in branching.roots(self.problem) if branching.sizes_are_possible(root)]
        guide, margins = self._first_guess(roots)
        for margin, root in sorted(zip(margins, roots, strict=True), key=lambda pair: pair[0]):
            parts = [root]
            if guide and not self._tree.leaves:
                self._polish(root, guide, effort=1, drop_unused=True)
                parts = branching.block_brackets(root, guide.sizes.block_mw) or parts
            for part in parts:
                self._tree.add(part, -math.inf, accuracy=min(margin / 4, 0.1) if margin > _FAR_OFF else 0.0)

    def _first_guess(self, roots: list[Problem]) -> tuple[Guide | None, list[float]]:
        """The best root's design on a thinned year, and the share by which each root is worse there."""
        no_guess = None, [0.0] * len(roots)
        if (thin := thinned(self.problem)) is None:
            return no_guess
        models = [build_model(replace(thin, spans=root.spans)) for root in roots]
        futures = [self.workers.submit(model.programme.matrix_form, _GUESS_ACCURACY) for model in models]
        import_module("sunfirm.optimise.commitment")  # slow, and the workers are busy meanwhile
        solutions = [self._wait_for(future) for future in futures]
        bounds = [solution.bound for solution in solutions]
        index = bounds.index(min(bounds))
        if (values := solutions[index].values) is None or polish.falls_short(
            models[index], values, rough=True
        ):
            return no_guess
        guide = polish.read_guide(models[index], values, solutions[index].duals)
        margins = [(bound - bounds[index]) / (abs(bound) + self.problem.noise) for bound in bounds]
        return for_whole_timeline(guide, self.problem), margins

    def _set_tasks(self) -> None:
        tree, target = self._tree, self._target()
        for task in [task for task in self._tasks if task.leaf and task.leaf.bound >= target]:
            task.future.cancel()
            self._tasks.remove(task)
        guiding, needed = tree.guiding(), tree.attainable(target, self.best)
        polishing = any(task.leaf is None for task in self._tasks)
        if guiding and not polishing:
            polishing = self._polish_if_promising(guiding[0])
        for leaf in guiding:
            # While a better plan may be on its way, branch only if a core would stand idle.
            idle = len(self._tasks) <= 1 and leaf is guiding[0] and not leaf.falls_short
            timely = not self._tasks or idle or (self.best and not polishing)
            if timely and leaf.bound < needed and tree.can_rise(leaf, target, self.best):
                tree.branch(leaf, self.best)
        queued = [task.leaf for task in self._tasks]
        for leaf in tree.leaves:
            if not leaf.solved and leaf.bound < needed and leaf not in queued:
                self._submit_leaf(leaf)
        if not self._tasks:
            self._improve()

    def _submit_leaf(self, leaf: Leaf) -> None:
        def absorb(solution: Solution) -> None:
            leaf.bound = max(leaf.bound, solution.bound)
            leaf.solved, leaf.accuracy = not leaf.accuracy, 0.0
            if leaf.solved and solution.values is not None and solution.duals is not None:
                model = build_model(leaf.problem)
                leaf.guide = polish.read_guide(model, solution.values, solution.duals)
                leaf.split = best_split(model, solution.values, solution.duals, leaf.guide)
                leaf.falls_short = polish.falls_short(model, solution.values, rough=True)

        share = leaf.accuracy or _ACCURACY_PER_GAP * self.controls.gap * leaf.problem.commits
        a_cost = leaf.bound if leaf.bound > 0 and not self.problem.revenue_weight else None
        accuracy = Accuracy(share, self.best.scale if self.best else a_cost)
        future = self.workers.submit(lambda: build_model(leaf.problem).programme.matrix_form(), accuracy)
        self._tasks.append(_Task(future, absorb, leaf))

    def _polish_if_promising(self, leaf: Leaf) -> bool:
        assert leaf.guide is not None
        hopeless = leaf.falls_short and not self.problem.may_fall_short
        if leaf.polished or hopeless or leaf.bound >= self._target():
            return False
        leaf.polished = True
        if self.best and any(polish.alike(self.problem, leaf.guide.sizes, tried) for tried in self._tried):
            return False
        self._tried.append(leaf.guide.sizes)
        return self._polish(leaf.problem, leaf.guide, effort=2, drop_unused=self._nearest is None)

    def _improve(self) -> None:
        """The bounds can rise no further: commit again at the best plan's sizes, while that pays."""
        start = self.best or self._nearest
        for leaf in self._tree.guiding()[:3]:
            # Only a leaf near the least bound is likely to hold a better plan.
            hopeful = self.best is None or leaf.bound - self._tree.bound < 0.1 * (
                self.best.value - self._tree.bound
            )
            if hopeful and self._polish_if_promising(leaf):
                return
        if start is None or self._improvements == _MOST_IMPROVEMENTS:
            return
        missing = self._target() - self._tree.bound
        if self.best is None or self._value_at_last_try - self.best.value > missing / 4:
            self._improvements += 1
            self._value_at_last_try = self.best.value if self.best else math.inf
            self._polish(start.problem, start.guide, effort=1 + self._improvements, drop_unused=False)

    def _polish(self, origin: Problem, guide: Guide, effort: int, drop_unused: bool) -> bool:
        # A plan may leave its leaf's bracket, as long as it keeps the block's map.
        block = origin.spans.get("block_mw", branching.NOT_BUILT)
        origin = branching.root_at(self.problem, block.high or None)
        problem = polish.settled(origin, guide.sizes, drop_unused)
        if problem is not None:
            within = {
                name: min(max(getattr(guide.sizes, name), s.low), s.high) for name, s in problem.spans.items()
            }
            guide = replace(guide, sizes=replace(guide.sizes, **within))
            self._submit_polish(
                origin, problem, polish.propose_schedule(problem, guide, effort), _MOST_REPAIRS
            )
        return problem is not None

    def _submit_polish(self, origin: Problem, problem: Problem, schedule: Bools, repairs_left: int) -> None:
        model = build_model(problem, schedule)
        form = model.programme.matrix_form()

        def absorb(solution: Solution) -> None:
            if (values := solution.values) is None:
                return
            if (repaired := polish.without_missing_heat(model, values, schedule)) is not None:
                if repairs_left:
                    self._submit_polish(origin, problem, repaired, repairs_left - 1)
                return
            guide = polish.read_guide(model, values, solution.duals)
            self._offer(polish.read_incumbent(origin, model, values, form.objective(values), guide, schedule))

        self._tasks.append(_Task(self.workers.submit(lambda: form), absorb))

    def _offer(self, found: Incumbent) -> None:
        if not polish.passes_audit(self.problem, found.plan):
            return
        if found.falls_short and not self.problem.may_fall_short:
            if self._nearest is None or found.value < self._nearest.value:
                self._nearest = found
        elif self.best is None or found.value < self.best.value:
            self.best = found
