"""Runs a sweep's tasks in child processes, so that one that crashes costs one point."""

import threading
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait

from sunfirm.solvers.child_process import ChildProcess
from sunfirm.studies.sweeps.task import InputFiles, PointOutcome, Task, run_task

_OF_THREAD = threading.local()


def run_locally(
    tasks: Mapping[str, Task], files: InputFiles, jobs: int, kept: Sequence[ChildProcess] = ()
) -> Generator[tuple[str, PointOutcome]]:
    """Yields each task's key and outcome as it ends. Closing the generator ends the processes.

    Processes that are `kept` from one call to the next are used instead, and are the caller's to end.
    """
    waiting = list(tasks)[::-1]
    cores_each = max(1, jobs // len(tasks))
    children = kept or [ChildProcess() for _ in range(min(jobs, len(tasks)))]
    running: dict[Future[PointOutcome], tuple[ChildProcess, str]] = {}

    def start_next(child: ChildProcess) -> None:
        if waiting:
            key = waiting.pop()
            running[child.submit(run_task, tasks[key], files.contents_for(tasks[key]), cores_each)] = (
                child,
                key,
            )

    try:
        for child in children:
            start_next(child)
        while running:
            # With a time-out, since an endless wait does not hear Ctrl-C on Windows.
            for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                child, key = running.pop(future)
                start_next(child)
                yield key, _outcome_of(future)
    finally:
        for child in () if kept else children:
            child.close()


def run_in_child(task: Task, contents: list[bytes]) -> PointOutcome:
    """On one core, in a process that this thread keeps, so that a crash costs one point."""
    if not hasattr(_OF_THREAD, "child"):
        _OF_THREAD.child = ChildProcess()
    return _outcome_of(_OF_THREAD.child.submit(run_task, task, contents, 1))


def _outcome_of(future: Future[PointOutcome]) -> PointOutcome:
    try:
        return future.result()
    except BrokenExecutor:
        return PointOutcome(reason="its process ended early; the machine may be out of memory")
