"""Runs one design, dispatch, sweep or assessment at a time, in a thread that outlives any page."""

import math
import re
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import sunfirm
from sunfirm.app.drafts import Content, confined_or_refused, errors_by_key
from sunfirm.app.workspace import Workspace

_BATCH = re.compile(r"(\d+) (?:operating years? to run|to solve)")
_FINISHED = re.compile(r"\d+ of \d+: (.*)")


@dataclass(kw_only=True)
class RunningJob:
    name: str
    record: dict[str, Any]
    """What is kept beside the result, such as `title` and `task`."""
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

    def hear_line(self, line: str) -> None:
        """From a sweep or an assessment. The latter works in batches, which are counted on."""
        done, total = self.progress.get("done", 0), self.progress.get("of", 0)
        if batch := _BATCH.search(line):
            self.progress = {"stage": "", "done": done, "of": total + int(batch[1])}
        elif finished := _FINISHED.match(line):
            self.progress = {"stage": f"Last finished: {finished[1]}", "done": done + 1, "of": total}

    def state(self) -> dict[str, Any]:
        live = {"seconds": time.monotonic() - self.started, "history": list(self.history)}
        return self.record | self.progress | live | {"name": self.name, "is_stopping": self.stop.is_set()}


Work = Callable[[RunningJob, Path], object]
"""Writes a run's result into the folder."""


class JobRunner:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.lock = threading.Lock()
        """Held while a run starts, so that whoever holds it can rely on `job`."""
        self._last: RunningJob | None = None

    @property
    def job(self) -> RunningJob | None:
        """The one that is running."""
        return self._last if self._last and not self._last.ended.is_set() else None

    def design(self, content: Content, options: dict[str, Any], **record: Any) -> str:
        scenario = sunfirm.load_scenario(confined_or_refused(self._workspace, content).content)

        def work(job: RunningJob, folder: Path) -> None:
            sunfirm.save_result(sunfirm.design(scenario, **options, progress=job.hear, stop=job.stop), folder)

        return self.start(scenario, content, work, record | {"task": "design"})

    def start(
        self,
        scenario: sunfirm.Scenario,
        content: Content,
        work: Work,
        record: dict[str, Any],
        name: str | None = None,
    ) -> str:
        """Returns the run's name at once. With `name`, that run is taken up again."""
        with self.lock:
            if self.job:
                raise sunfirm.InputError("Another run is in progress. Wait for it, or stop it.")
            name = name or self._workspace.new_run_name(scenario.name)
            record = {"title": scenario.name} | record | {"time": time.time()}
            record |= {"objective": scenario.goal.objective, "currency": scenario.finance.currency}
            self._workspace.write_scenario(name, content)
            self._workspace.update_run_record(name, record | {"errors": {}, "was_stopped": False})
            job = self._last = RunningJob(name=name, record=record)
            threading.Thread(target=self._run, args=(job, work), daemon=True).start()
        return name

    def _run(self, job: RunningJob, work: Work) -> None:
        errors = {}
        try:
            work(job, self._workspace.inside(job.name))
        except sunfirm.SunfirmError as error:
            errors = errors_by_key(str(error))
        except MemoryError:
            errors = {"": "The run needs more memory than is free. Use fewer years or a longer step."}
        except Exception as error:  # the page must hear of it, and the next run must be possible
            traceback.print_exc()
            errors = {"": f"A fault in Sunfirm ended the run ({type(error).__name__}). See the terminal."}
        try:
            self._workspace.update_run_record(job.name, {"errors": errors, "was_stopped": job.stop.is_set()})
        finally:
            job.ended.set()
