"""Runs one design, dispatch or cost curve at a time, in a thread that outlives any page."""

import math
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import sunfirm
from sunfirm.app.drafts import Content, confined_or_refused, errors_by_key, read_draft
from sunfirm.app.saved_runs import draft_of_run, result_folder
from sunfirm.app.workspace import Workspace

_COVERAGE = "goal.coverage"


class _CurveStoppedError(Exception):
    pass


@dataclass(kw_only=True)
class RunningJob:
    name: str
    record: dict[str, Any]
    """What is kept beside the result, such as `title` and `task`; in the end also `errors`."""
    started: float = field(default_factory=time.monotonic)
    stop: threading.Event = field(default_factory=threading.Event)
    ended: threading.Event = field(default_factory=threading.Event)
    progress: dict[str, Any] = field(default_factory=lambda: {"stage": "starting"})
    history: list[tuple[float, float | None, float | None]] = field(default_factory=list)
    """Seconds, best and bound, at each change."""

    def hear(self, progress: sunfirm.Progress) -> None:
        # JSON has no infinity.
        self.progress = {
            name: None if isinstance(value, float) and not math.isfinite(value) else value
            for name, value in asdict(progress).items()
        }
        figures = (self.progress["best"], self.progress["bound"])
        if figures != (self.history[-1][1:] if self.history else (None, None)):
            self.history.append((progress.seconds, *figures))

    def state(self) -> dict[str, Any]:
        live = {"seconds": time.monotonic() - self.started, "history": list(self.history)}
        return self.record | self.progress | live | {"name": self.name, "is_stopping": self.stop.is_set()}


class JobRunner:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._lock = threading.Lock()
        self._last: RunningJob | None = None

    @property
    def job(self) -> RunningJob | None:
        """The one that is running."""
        return self._last if self._last and not self._last.ended.is_set() else None

    def design(self, content: Content, options: dict[str, Any]) -> str:
        """Each of the three returns the run's name at once."""

        def work(job: RunningJob, scenario: sunfirm.Scenario, folder: Path) -> None:
            sunfirm.save_result(sunfirm.design(scenario, **options, progress=job.hear, stop=job.stop), folder)

        return self._start("design", content, work)

    def dispatch(self, source: str, strategy: str, options: dict[str, Any]) -> str:
        design = sunfirm.load_result(result_folder(self._workspace, source))
        # A folder that was copied here may have found its inputs where they were.
        inputs = design.scenario.model_dump(
            mode="json", include=set(sunfirm.Scenario.model_fields) - {"assumptions"}
        )
        confined_or_refused(self._workspace, inputs)

        def work(job: RunningJob, _: sunfirm.Scenario, folder: Path) -> None:
            result = sunfirm.dispatch(design, strategy=strategy, **options, progress=job.hear, stop=job.stop)
            sunfirm.save_result(result, folder)
            self._write_scenario(job.name, read_draft(self._workspace, job.name))  # now with its sizes

        return self._start("dispatch", read_draft(self._workspace, source), work)

    def cost_curve(self, source: str, coverages: str, options: dict[str, Any]) -> str:
        def work(job: RunningJob, scenario: sunfirm.Scenario, folder: Path) -> None:
            def hear(line: str) -> None:
                job.progress = {"stage": line}
                if job.stop.is_set():
                    raise _CurveStoppedError

            try:
                sunfirm.sweep(scenario, {_COVERAGE: coverages}, output=folder, **options, progress=hear)
            except _CurveStoppedError:
                if not (finished := _finished_coverages(folder)):
                    raise sunfirm.NoPlanError("The run was stopped before any point had a plan.") from None
                sunfirm.sweep(scenario, {_COVERAGE: finished}, output=folder, **options)  # only draws

        return self._start("curve", draft_of_run(self._workspace, source), work)

    def _start(
        self, task: str, content: Content, work: Callable[[RunningJob, sunfirm.Scenario, Path], None]
    ) -> str:
        scenario = sunfirm.load_scenario(confined_or_refused(self._workspace, content).content)
        with self._lock:
            if self.job:
                raise sunfirm.InputError("Another run is in progress. Wait for it, or stop it.")
            name = self._workspace.new_run_name(scenario.name)
            record = {"title": scenario.name, "task": task, "time": time.time()}
            record |= {"objective": scenario.goal.objective, "currency": scenario.finance.currency}
            self._write_scenario(name, content)
            self._workspace.write_record(f"run-{name}", record)  # the page asks for the run at once
            job = self._last = RunningJob(name=name, record=record)
            arguments = (job, lambda: work(job, scenario, self._workspace.inside(name)))
            threading.Thread(target=self._run, args=arguments, daemon=True).start()
        return name

    def _write_scenario(self, name: str, content: Content) -> None:
        self._workspace.inside(f"{name}.yaml").write_text(sunfirm.Draft(content).to_yaml(), encoding="utf-8")

    def _run(self, job: RunningJob, work: Callable[[], None]) -> None:
        errors = {}
        try:
            work()
        except sunfirm.SunfirmError as error:
            errors = errors_by_key(str(error))
        except MemoryError:
            errors = {"": "The run needs more memory than is free. Use fewer years or a longer step."}
        except Exception as error:  # the page must hear of it, and the next run must be possible
            traceback.print_exc()
            errors = {"": f"A fault in Sunfirm ended the run: {error!r}. The terminal has the details."}
        try:
            ending = {"errors": errors, "was_stopped": job.stop.is_set()}
            self._workspace.write_record(f"run-{job.name}", job.record | ending)
        finally:
            job.ended.set()


def _finished_coverages(folder: Path) -> Sequence[float]:
    points = [sunfirm.load_result(path.parent) for path in folder.glob("points/*/summary.json")]
    return sorted(point.scenario.goal.coverage or 0.0 for point in points)
