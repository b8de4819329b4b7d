"""Runs a sweep's tasks on a Dask cluster. Input files travel with the tasks, and results come back."""

import pickle
import warnings
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import CancelledError
from dataclasses import replace
from importlib import import_module
from typing import Any

from sunfirm.core.errors import InputError
from sunfirm.studies.sweeps.local_pool import run_in_child
from sunfirm.studies.sweeps.task import InputFiles, PointOutcome, Task

CONNECT_SECONDS = 15.0


def run_on_cluster(
    tasks: Mapping[str, Task], files: InputFiles, address: str, tell: Callable[[str], None]
) -> Generator[tuple[str, PointOutcome]]:
    """Yields each task's key and outcome as it ends. Closing the generator cancels the rest."""
    try:
        distributed = import_module("distributed")
    except ImportError:
        raise InputError("scheduler: needs Dask; install Sunfirm with its extra `cluster`") from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler: no Dask scheduler answers at {address}: {error}") from None
    with client:
        if not client.nthreads():
            tell(f"waiting for workers to join {address}")
        key_of = _submit(client, tasks, files)
        for future in distributed.as_completed(list(key_of), loop=client.loop):
            key, outcome = key_of.pop(future), _outcome(future, distributed)
            future.release()
            yield key, outcome


def _submit(client: Any, tasks: Mapping[str, Task], files: InputFiles) -> dict[Any, str]:
    # Each file and year is sent once, as a task: unlike scattered data, the scheduler can give that to
    # another worker when the first dies.
    sent: dict[bytes, Any] = {}
    years: dict[int, Any] = {}
    key_of = {}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        for position, (key, task) in enumerate(tasks.items()):
            contents = files.contents_for(task)
            sent |= {content: client.submit(bytes, content) for content in contents if content not in sent}
            if id(task.year) not in years:
                years[id(task.year)] = client.submit(bytes, pickle.dumps(task.year))
            arguments = (replace(task, year=None), years[id(task.year)], [sent[each] for each in contents])
            key_of[client.submit(_run_with_year, *arguments, pure=False, priority=-position)] = key
    return key_of


def _run_with_year(task: Task, year: bytes, contents: list[bytes]) -> PointOutcome:
    return run_in_child(replace(task, year=pickle.loads(year)), contents)


def _outcome(future: Any, distributed: Any) -> PointOutcome:
    try:
        outcome: PointOutcome = future.result()
    except distributed.KilledWorker:
        return PointOutcome(reason="every worker that took it died; they may be out of memory")
    except (CancelledError, OSError) as error:
        return PointOutcome(reason=f"the cluster gave it up, or the scheduler was lost: {error}")
    except Exception as error:  # a worker without Sunfirm raises whatever its import does
        return PointOutcome(reason=f"the cluster could not run it: {type(error).__name__}: {error}")
    return outcome
