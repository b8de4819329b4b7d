"""Branch and bound over the sizes, with the on/off decisions relaxed in the bound and fixed in the plans.

Programmes are solved side by side but read in the order in which they were set, so a search that
ends by itself gives the same answer on any number of cores.
"""

import math
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial

from sunfirm.components.base.span import Span
from sunfirm.core.arrays import Bools
from sunfirm.core.plan import PlantSizes
from sunfirm.model.estimate import LpEstimate, read_estimate
from sunfirm.model.plant_model import PlantModel, build_model, relaxation_of
from sunfirm.model.problem import Problem
from sunfirm.optimiser import branching
from sunfirm.optimiser.branching import best_split
from sunfirm.optimiser.controls import STEERING_GAPS, Controls
from sunfirm.optimiser.fixed_schedule import (
    alike,
    propose_schedule,
    with_discrete_sizes_fixed,
    with_short_steps_on,
    without_missing_heat,
)
from sunfirm.optimiser.incumbent import Incumbent, audit_faults, falls_short, read_incumbent
from sunfirm.optimiser.initial_design import for_whole_timeline, thinned
from sunfirm.optimiser.tree import Node, Tree
from sunfirm.solvers.form import MatrixForm, Solution
from sunfirm.solvers.interior import Accuracy
from sunfirm.solvers.workers import PendingSolution, Workers

_MOST_IMPROVEMENTS = 3
_MOST_REPAIRS = 8
_INITIAL_ACCURACY = Accuracy(1e-4)
_ACCURACY_PER_GAP = 0.01  # a relaxation's last iterations add less to its bound than this share of the gap
_FAR_OFF = 0.04
_MARGIN = 0.998  # aim a little inside the gap, which the audited figures must meet too


@dataclass(frozen=True)
class PlanAndBound:
    best: Incumbent | None
    bound: float
    """Proven, in the programme's terms."""
    timed_out: bool
    relaxation: LpEstimate | None = None
    """Of a design like the best. Its duals let the schedule and whole units follow a change of the goal."""
    audit_faults: tuple[str, ...] = ()
    open_parts: tuple[tuple[Mapping[str, Span], float], ...] = ()
    """The spans and the bound of each node. Together they cover every allowed design."""


@dataclass(frozen=True)
class _Solve:
    future: PendingSolution
    absorb: Callable[[Solution], None]
    node: Node | None = None
    """None for a fixed-schedule LP."""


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
class BranchAndBound:
    problem: Problem
    controls: Controls
    workers: Workers
    best: Incumbent | None = None
    audit_faults: tuple[str, ...] = ()
    """The rules that were broken by the last plan which the audit rejected."""
    _nearest: Incumbent | None = None  # the best of those that fall short, to go on from
    _tree: Tree = field(default_factory=Tree)
    _tasks: deque[_Solve] = field(default_factory=deque)
    _tried: list[PlantSizes] = field(default_factory=list)
    _aim: float = STEERING_GAPS[0]
    _improvements: int = 0
    _value_at_last_try: float = math.inf

    def run(self, seed: Incumbent | None = None) -> PlanAndBound:
        """`seed` is a plan of a like problem, whose schedule is tried first."""
        timed_out = True
        if self.controls.deadline < math.inf:
            self._tree.fine_branchings_left = math.inf
            self._tree.coarse_branchings_left *= 4
        with suppress(TimeoutError):
            if seed:
                self.follow(
                    replace(self.problem, spans=seed.problem.spans), seed.estimate, seed.plan.block_on
                )
            self._add_first_nodes()
            while not self._is_within(self.controls.gap) and not self._goal_is_in_doubt():
                self._aim_lower_once_reached()
                self._queue_work()
                if self._tasks:
                    self._read_next()
                elif not self._raise_lowest_bound():
                    break
            timed_out = False
            self._drop_tasks()
            self._prefer_cheaper_plant_without_block()
        self._drop_tasks()
        relaxation = self._tree.relaxation_like(self.best) if self.best else None
        parts = tuple((node.problem.spans, node.bound) for node in self._tree.open_nodes)
        return PlanAndBound(self.best, self._tree.bound, timed_out, relaxation, self.audit_faults, parts)

    def follow(self, origin: Problem, estimate: LpEstimate, schedule: Bools) -> None:
        """Queue the programme that follows this schedule, near these sizes."""
        if problem := with_discrete_sizes_fixed(origin, estimate.sizes, drop_unused=False):
            self._submit_fixed_schedule(origin, problem, lambda: schedule, _MOST_REPAIRS)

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
        for node in [node for node in self._tree.open_nodes if not node.problem.commits and not node.planned]:
            while node.bound < value and not node.solved:
                self._submit_node(node)
                self.finish_tasks()
            if node.bound < value and node.estimate:
                self._plan_from(node.problem, node.estimate, effort=1, drop_unused=True, start=node.solution)
                self.finish_tasks()

    def _target(self) -> float:
        return target_bound(self.problem, self.best, self._aim) if self.best else math.inf

    def _is_within(self, gap: float) -> bool:
        return self._tree.bound >= (target_bound(self.problem, self.best, gap) if self.best else math.inf)

    def _aim_lower_once_reached(self) -> None:
        if self._is_within(self._aim):
            self._aim = next(gap for gap in STEERING_GAPS if not self._is_within(gap))
            for task in [task for task in self._tasks if task.node]:  # their cutoffs are too low now
                task.future.cancel()
                self._tasks.remove(task)
            self._tree.reopen(self._target())

    def _raise_lowest_bound(self) -> bool:
        """The last resort, once branching and planning have no more to give."""
        if self.best is None:
            return False
        if self.controls.seconds_left <= 0:
            raise TimeoutError
        tell_progress(self.problem, self.controls, self.best, self._tree.bound, "following the storage level")
        return self._tree.raise_by_level(self.best.value)

    def _goal_is_in_doubt(self) -> bool:
        """Even the best relaxation would rather pay for a shortfall."""
        lowest = min(self._tree.open_nodes, key=lambda node: node.bound)
        waiting = self.problem.may_fall_short or self.best or self._plan_is_queued
        return lowest.falls_short and not waiting

    def _wait_for(self, future: PendingSolution) -> Solution:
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

    def _add_first_nodes(self) -> None:
        roots = [root for root in branching.roots(self.problem) if branching.sizes_are_possible(root)]
        estimate, margins = self._initial_design(roots)
        for margin, root in sorted(zip(margins, roots, strict=True), key=lambda pair: pair[0]):
            parts = [root]
            if estimate and not self._tree.open_nodes:
                self._plan_from(root, estimate, effort=1, drop_unused=True)
                parts = branching.block_brackets(root, estimate.sizes.block_mw) or parts
            centre = self._tree.add(parts[0], -math.inf, min(margin / 4, 0.1) if margin > _FAR_OFF else 0.0)
            for part in parts[1:]:
                self._tree.add(part, -math.inf, neighbour=centre)

    def _initial_design(self, roots: list[Problem]) -> tuple[LpEstimate | None, list[float]]:
        """The best root's design on a thinned year, and the share by which each root is worse there."""
        no_design = None, [0.0] * len(roots)
        if (thin := thinned(self.problem)) is None:
            return no_design
        models = [build_model(replace(thin, spans=root.spans)) for root in roots]
        futures = [self.workers.submit(model.programme.matrix_form, _INITIAL_ACCURACY) for model in models]
        solutions = [self._wait_for(future) for future in futures]
        bounds = [solution.bound for solution in solutions]
        index = bounds.index(min(bounds))
        if (values := solutions[index].values) is None or falls_short(models[index], values, rough=True):
            return no_design
        estimate = read_estimate(models[index], values, solutions[index].duals)
        margins = [(bound - bounds[index]) / (abs(bound) + self.problem.noise) for bound in bounds]
        return for_whole_timeline(estimate, self.problem), margins

    def _queue_work(self) -> None:
        """One round of the search. Each part looks at what the parts before it have queued."""
        target = self._target()
        self._apply_best_plan_to_running_nodes(target)
        needed_bound = self._tree.attainable(target, self.best)
        is_planning = self._plan_is_queued or self._queue_plan()
        self._branch_solved_nodes(target, needed_bound, is_planning)
        self._queue_open_nodes(needed_bound, is_planning)
        if not self._tasks:
            self._improve()

    @property
    def _plan_is_queued(self) -> bool:
        return any(task.node is None for task in self._tasks)

    def _apply_best_plan_to_running_nodes(self, target: float) -> None:
        """A better plan rules some of them out, and lets the others stop sooner."""
        for task in list(self._tasks):
            if task.node and task.node.bound >= target:
                task.future.cancel()
                self._tasks.remove(task)
            elif task.node and not task.node.accuracy:
                task.node.cutoff = min(task.node.cutoff, self._cutoff(task.node))

    def _queue_plan(self) -> bool:
        """From a node without on/off decisions, whose bound is all but a plan's value, or else the lowest."""
        solved = self._tree.solved_nodes()
        has_plan_to_beat = self.problem.commits and self.best is not None
        without_block = [node for node in solved if has_plan_to_beat and not node.problem.commits]
        return any(self._plan_if_promising(node) for node in [*without_block, *solved[:1]])

    def _branch_solved_nodes(self, target: float, needed_bound: float, is_planning: bool) -> None:
        """While a better plan may be on its way, a node is divided only if a core would stand idle."""
        best_plan_is_settled = self.best is not None and not is_planning
        for rank, node in enumerate(self._tree.solved_nodes()):
            fills_idle_core = len(self._tasks) == 1 and rank == 0 and not node.falls_short
            is_timely = best_plan_is_settled or fills_idle_core or not self._tasks
            if is_timely and node.bound < needed_bound and self._tree.can_rise(node, target, self.best):
                self._tree.branch(node, self.best)

    def _queue_open_nodes(self, needed_bound: float, is_planning: bool) -> None:
        """A node waits for the first plan, which gives it a cutoff, and for its neighbour's warm start."""
        queued = [task.node for task in self._tasks]
        for rank, node in enumerate(self._tree.open_nodes):
            if node.solved or node in queued or node.bound >= needed_bound:
                continue
            awaits_first_plan = is_planning and self.best is None and rank > 0
            cores_are_busy = len(self._tasks) > (1 if self.best else 0)
            awaits_neighbour = node.neighbour is not None and not node.neighbour.solved and cores_are_busy
            if not (awaits_first_plan or awaits_neighbour):
                self._submit_node(node)

    def _cutoff(self, node: Node) -> float:
        """A bound that rules the node out, and leaves the gap as the solved nodes have it."""
        if self.best is None:
            return math.inf
        lowest = [other.bound for other in self._tree.solved_nodes()[:1] if node.problem.commits]
        return max(self._target(), min([self.best.value, *lowest]))

    def _submit_node(self, node: Node) -> None:
        share = node.accuracy or _ACCURACY_PER_GAP * self._aim * node.problem.commits
        a_cost = node.bound if node.bound > 0 and not self.problem.revenue_weight else None
        node.cutoff = self._cutoff(node)
        accuracy = Accuracy(share, self.best.scale if self.best else a_cost, node.cutoff, lambda: node.cutoff)

        def absorb(solution: Solution) -> None:
            if node.cutoff < accuracy.cutoff and solution.bound >= node.cutoff:
                # How much further the run had got by then depends on the cores, so it must not count.
                solution = Solution(values=None, bound=node.cutoff)
            node.bound = max(node.bound, solution.bound)
            node.solved, node.accuracy = not node.accuracy or node.bound >= accuracy.cutoff, 0.0
            if solution.values is None or solution.duals is None:
                return
            node.solution = solution
            if node.solved:
                model = build_model(node.problem)  # again: to keep it would add a quarter to the memory
                node.estimate = read_estimate(model, solution.values, solution.duals)
                node.split = best_split(model, solution.values, solution.duals, node.estimate)
                node.falls_short = falls_short(model, solution.values, rough=True)

        start = node.solution or (node.neighbour.solution if node.neighbour else None)
        future = self.workers.submit(partial(relaxation_of, node.problem), accuracy, start)
        self._tasks.append(_Solve(future, absorb, node))

    def _plan_if_promising(self, node: Node) -> bool:
        assert node.estimate is not None
        hopeless = node.falls_short and not self.problem.may_fall_short
        if node.planned or hopeless or node.bound >= self._target():
            return False
        node.planned = True
        if self.best and any(alike(node.problem, node.estimate.sizes, tried) for tried in self._tried):
            return False
        self._tried.append(node.estimate.sizes)
        return self._plan_from(
            node.problem, node.estimate, effort=2, drop_unused=self._nearest is None, start=node.solution
        )

    def _improve(self) -> None:
        """The bounds can rise no further: commit again at the best plan's sizes, while that pays."""
        start = self.best or self._nearest
        for node in self._tree.solved_nodes()[:3]:
            # Only a node near the least bound is likely to hold a better plan.
            hopeful = self.best is None or node.bound - self._tree.bound < 0.1 * (
                self.best.value - self._tree.bound
            )
            if hopeful and self._plan_if_promising(node):
                return
        if start is None or self._improvements == _MOST_IMPROVEMENTS:
            return
        missing = self._target() - self._tree.bound
        if self.best is None or self._value_at_last_try - self.best.value > missing / 4:
            self._improvements += 1
            self._value_at_last_try = self.best.value if self.best else math.inf
            self._plan_from(start.problem, start.estimate, effort=1 + self._improvements, drop_unused=False)

    def _plan_from(
        self,
        origin: Problem,
        estimate: LpEstimate,
        effort: int,
        drop_unused: bool,
        start: Solution | None = None,
    ) -> bool:
        # A plan may leave its node's bracket, as long as it keeps the block's map.
        block = origin.spans.get("block_mw", branching.NOT_BUILT)
        origin = branching.root_at(self.problem, block.high or None)
        problem = with_discrete_sizes_fixed(origin, estimate.sizes, drop_unused)
        if problem is not None:
            within = {
                name: min(max(estimate.sizes[name], s.low), s.high) for name, s in problem.spans.items()
            }
            estimate = replace(estimate, sizes=estimate.sizes | within)
            self._submit_fixed_schedule(
                origin, problem, lambda: propose_schedule(problem, estimate, effort), _MOST_REPAIRS, start
            )
        return problem is not None

    def _submit_fixed_schedule(
        self,
        origin: Problem,
        problem: Problem,
        propose: Callable[[], Bools],
        repairs_left: int,
        start: Solution | None = None,
    ) -> None:
        @cache
        def built() -> tuple[Bools, PlantModel, MatrixForm]:
            """First called by a worker, so that the search can be stopped meanwhile."""
            model = build_model(problem, schedule := propose())
            return schedule, model, model.programme.matrix_form()

        def absorb(solution: Solution) -> None:
            if (values := solution.values) is None:
                return
            schedule, model, form = built()
            if (repaired := without_missing_heat(model, values, schedule)) is not None:
                if repairs_left:
                    self._submit_fixed_schedule(origin, problem, lambda: repaired, repairs_left - 1, solution)
                return
            estimate = read_estimate(model, values, solution.duals)
            self._offer(read_incumbent(origin, model, values, form.objective(values), estimate, schedule))
            if repairs_left and (longer := with_short_steps_on(model, values, schedule)) is not None:
                self._submit_fixed_schedule(origin, problem, lambda: longer, repairs_left - 1, solution)

        self._tasks.append(_Solve(self.workers.submit(lambda: built()[2], start=start), absorb))

    def _offer(self, found: Incumbent) -> None:
        is_answer = self.problem.may_fall_short or not found.falls_short
        if faults := audit_faults(self.problem, found.plan):
            if is_answer:
                self.audit_faults = tuple(faults)
        elif not is_answer:
            del self._tried[-1:]  # like sizes may yet meet the goal, such as with one more turbine
            if self._nearest is None or found.value < self._nearest.value:
                self._nearest = found
        elif self.best is None or found.value < self.best.value:
            self.best = found
