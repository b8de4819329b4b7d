"""Sweeps on real processes, some of which are killed."""

import json
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import distributed
import pandas as pd
import psutil
import pytest
from study_samples import write_scenario

from sunfirm import InputError, load_scenario, sweep
from sunfirm.studies.sweeps import cluster, task

GRID = {"goal.coverage": "0.35:0.95:0.05"}
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


@pytest.fixture(scope="module")
def local_table(tmp_path_factory):
    return sweep(write_scenario(tmp_path_factory.mktemp("local")), GRID, jobs=2).table


def assert_same(table, local_table):
    assert list(table["status"]) == ["optimal"] * 12 + ["unreachable"]
    pd.testing.assert_frame_equal(
        table.drop(columns="folder"), local_table.drop(columns="folder"), check_exact=True
    )


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def point_processes(parent):
    """loky also keeps processes that track its semaphores."""
    return [
        child for child in parent.children() if not has_ended(child) and "--process-name" in child.cmdline()
    ]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@posix_only
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_a_killed_sweep_leaves_no_process_and_resumes(tmp_path, local_table, solved, how):
    path, out = write_scenario(tmp_path), tmp_path / "out"
    command = [
        sys.executable,
        "-m",
        "sunfirm",
        "sweep",
        path,
        "--vary",
        f"goal.coverage={GRID['goal.coverage']}",
    ]
    with subprocess.Popen([*command, "--jobs", "1", "-o", out], stderr=subprocess.PIPE, text=True) as running:
        next(line for line in running.stderr if "3 of 13" in line)
        children = psutil.Process(running.pid).children(recursive=True)
        running.send_signal(getattr(signal, how))
        assert "Traceback" not in running.stderr.read()
    assert children
    wait_until(lambda: all(map(has_ended, children)), 10)
    written = {file: file.stat().st_mtime_ns for file in out.glob("points/[!.]*/summary.json")}
    assert 3 <= len(written) < 12

    resumed = sweep(path, GRID, output=out)
    assert (resumed.reused, len(solved)) == (len(written), 13 - len(written))
    assert {file: file.stat().st_mtime_ns for file in written} == written
    assert_same(resumed.table, local_table)


def test_a_process_that_dies_costs_one_point(tmp_path):
    def kill_after_the_first(line):
        if line.startswith("1 of"):
            (child,) = point_processes(psutil.Process())
            child.kill()

    table = sweep(
        write_scenario(tmp_path), {"goal.coverage": "0.5:0.8:0.1"}, jobs=1, progress=kill_after_the_first
    ).table
    assert sorted(table["status"]) == ["failed", "optimal", "optimal", "optimal"]
    assert table["status"].iloc[-1] == "optimal"
    assert "ended early" in "".join(table["reason"])


def test_a_script_without_a_main_guard_may_sweep_even_in_a_daemon(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import multiprocessing, sunfirm\n"
        "multiprocessing.current_process().daemon = True  # as in a Dask worker\n"
        f"study = sunfirm.sweep({str(write_scenario(tmp_path))!r}, {{'goal.coverage': [0.5]}})\n"
        "print(*study.table['status'])\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=False)
    assert (done.stdout, done.stderr) == ("optimal\n", "")


@pytest.fixture
def two_workers(tmp_path):
    """A scheduler's address, and its workers' processes, each named for its number of threads."""
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK, "--scheduler-file", file]
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        file = tmp_path / "scheduler.json"
        start("scheduler", "--port", "0")
        options = ["--no-nanny", "--local-directory", tmp_path]
        workers = {name: start("worker", "--name", name, "--nthreads", name, *options) for name in ("1", "2")}
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        yield json.loads(file.read_text())["address"], workers


@posix_only
def test_a_cluster_that_loses_a_worker_gives_the_local_table(tmp_path, two_workers, local_table):
    address, workers = two_workers
    path, lines, victim = write_scenario(tmp_path), [], psutil.Process(workers["1"].pid)

    def note(line):
        (tmp_path / "sun.csv").unlink(missing_ok=True)  # so the workers cannot have read it from disk
        lines.append(line)

    with distributed.Client(address, set_as_default=False) as watcher, ThreadPoolExecutor() as threads:
        watcher.wait_for_workers(2, timeout=60)
        running = threads.submit(sweep, path, GRID, scheduler=address, output=tmp_path / "out", progress=note)
        # The victim's first point is held still, so that the sweep cannot end before the kill.
        wait_until(lambda: point_processes(victim))
        (point,) = point_processes(victim)
        point.suspend()
        try:
            wait_until(lambda: any(line.startswith("3 of") for line in lines))
            assert not running.done()
        finally:
            victim.kill()
            point.kill()
        result = running.result()
        assert len(watcher.nthreads()) == 1
    assert_same(result.table, local_table)
    assert len(list(tmp_path.glob("out/points/*/report.html"))) == 12


def test_an_address_without_a_scheduler_is_bad_input(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            sweep(write_scenario(tmp_path), GRID, scheduler=address, output=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_other_code_neither_runs_a_task_nor_reuses_its_result(tmp_path, monkeypatch):
    scenario, files = load_scenario(write_scenario(tmp_path)), task.InputFiles()
    options = task.Options(method="full-year", strategy=None, gap=0.005, time_limit=None)
    fingerprint, sent = files.task(scenario, options, None)
    monkeypatch.setattr(task, "code_fingerprint", lambda: "other")
    assert "another version" in task.run_task(sent, files.contents_for(sent), 1).reason
    assert files.task(scenario, options, None)[0] != fingerprint
