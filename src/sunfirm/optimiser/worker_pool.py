"""The workers that solve one search's programmes."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from sunfirm.model.problem import Problem
from sunfirm.optimiser.commitment.kernel import best_path, compile_commitment
from sunfirm.optimiser.controls import Controls
from sunfirm.solvers.linear_system import compile_factoring
from sunfirm.solvers.workers import Workers

_MOST_STEPS_IN_ONE_THREAD = 400  # so short a programme spends its time in the interpreter
_MOST_STEPS_AT_ONCE = 200_000  # in all threads together; each step takes some 9 kB
_MOST_STEPS_IN_TWO_THREADS = 300_000  # so that they stay within 6 GB


@contextmanager
def workers_for(problem: Problem, controls: Controls) -> Iterator[Workers]:
    steps = len(problem.timeline)
    count = 1
    if _MOST_STEPS_IN_ONE_THREAD < steps <= _MOST_STEPS_IN_TWO_THREADS:
        count = min(controls.jobs, max(2, _MOST_STEPS_AT_ONCE // steps))
    with ExitStack() as stack:
        if problem.commits and controls.jobs > 1 and best_path.awaits_storing():
            # A process compiles one function at a time, so on a first run another one shares that work.
            from sunfirm.solvers.child_process import ChildProcess

            stack.enter_context(closing(ChildProcess())).submit(_compile_what_is_needed_later)
        yield stack.enter_context(Workers(count))


def _compile_what_is_needed_later() -> None:
    compile_factoring()
    compile_commitment()
