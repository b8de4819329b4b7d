"""Runs `sunfirm design` as a whole process and measures it."""

import compileall
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import yaml

REPOSITORY = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Run:
    exit_status: int
    seconds: float
    peak_gb: float
    """Resident memory of the command and its child processes together."""
    summary: dict | None
    messages: str
    folder: Path

    @property
    def gap(self) -> float | None:
        return self.summary and self.summary["gap"]

    @property
    def outcome(self) -> str:
        if self.gap is not None:
            return f"{self.gap:.2%}"
        reason = self.messages.partition("sunfirm: ")[2] or self.messages[-300:]
        return f"exit {self.exit_status}: {' '.join(reason.split())[:100]}"


@dataclass(frozen=True)
class Version:
    """A copy of Sunfirm, with a cache of compiled code that is empty at first."""

    source: Path
    folder: Path

    @classmethod
    def of(cls, commit: str | None, scratch: Path) -> "Version":
        """Of a commit, or else of the working tree."""
        folder, source = Path(tempfile.mkdtemp(dir=scratch)), REPOSITORY / "src"
        if commit:
            archive = subprocess.check_output(["git", "archive", commit, "src"], cwd=REPOSITORY)
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(folder, filter="data")
            source = folder / "src"
        compileall.compile_dir(source, quiet=1)  # as pip does when it installs
        return cls(source, folder)

    def design(self, scenario: Path | str | dict, *options: str) -> Run:
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        if isinstance(scenario, dict):
            (folder / "scenario.yaml").write_text(yaml.safe_dump(scenario))
            scenario = folder / "scenario.yaml"
        command = [
            sys.executable,
            "-m",
            "sunfirm",
            "design",
            str(scenario),
            "-o",
            str(folder / "out"),
            *options,
        ]
        environment = os.environ | {
            "PYTHONPATH": str(self.source),
            "NUMBA_CACHE_DIR": str(self.folder / "cache"),
        }
        log, started, peak = folder / "log", time.perf_counter(), 0
        with (
            log.open("w") as errors,
            subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors, env=environment) as process,
        ):
            while process.poll() is None:
                with suppress(psutil.Error):
                    parent = psutil.Process(process.pid)
                    peak = max(peak, sum(part.memory_info().rss for part in [parent, *parent.children()]))
                with suppress(subprocess.TimeoutExpired):
                    process.wait(0.1)
        seconds, summary = time.perf_counter() - started, folder / "out" / "summary.json"
        figures = json.loads(summary.read_text()) if summary.exists() else None
        return Run(process.returncode, seconds, peak / 1e9, figures, log.read_text(), folder / "out")

    def median_design(self, repeats: int, scenario: Path | str | dict, *options: str) -> Run:
        return median_run([self.design(scenario, *options) for _ in range(repeats)])


def median_run(runs: list[Run]) -> Run:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def timed(function, *arguments, **keywords):
    started = time.perf_counter()
    return function(*arguments, **keywords), time.perf_counter() - started
