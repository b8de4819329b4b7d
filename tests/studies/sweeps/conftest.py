from importlib import import_module

import pytest

from sunfirm.studies.sweeps.task import run_task


@pytest.fixture
def solved(monkeypatch):
    """Runs a sweep's points in this process, which saves starting others, and lists them."""
    tasks_run = []

    def run_here(tasks, files, jobs):
        for key, task in tasks.items():
            tasks_run.append(task)
            yield key, run_task(task, files.contents_for(task), 1)

    monkeypatch.setattr(import_module("sunfirm.studies.sweeps.sweep"), "run_locally", run_here)
    return tasks_run
