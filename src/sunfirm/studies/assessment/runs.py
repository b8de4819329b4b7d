"""Runs operating years in a sweep's pools, and keeps each finished one for a later run."""

import hashlib
import json
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from sunfirm.core.errors import InputError, NoPlanError
from sunfirm.core.plan import PlantSizes
from sunfirm.core.profiles import Profiles
from sunfirm.operation.operating_year import OperatingYear, YearRow
from sunfirm.results.safe_folder import FolderPath, write_folder
from sunfirm.scenario.schema import Scenario
from sunfirm.solvers.child_process import ChildProcess
from sunfirm.solvers.workers import available_cores
from sunfirm.studies.sweeps.cluster import run_on_cluster
from sunfirm.studies.sweeps.local_pool import run_locally
from sunfirm.studies.sweeps.task import InputFiles, Options, PointOutcome, Task, run_task

ASSESSMENT_KIND = "assessment"

_JOURNAL = Path("finished", "years.jsonl")


@dataclass(frozen=True)
class YearCase:
    life_year: int
    weather_year: int
    draw: int
    """From 1, or 0 for none."""
    strategy: str
    has_output_errors: bool = True

    def __str__(self) -> str:
        return f"year {self.life_year} of the life, weather {self.weather_year}, draw {self.draw}"


class YearRuns:
    """A row depends on its own case alone, so neither the order nor the other cases can change it."""

    def __init__(
        self,
        scenario: Scenario,
        bought: PlantSizes,
        weather: Mapping[int, Profiles],
        *,
        seed: int,
        gap: float,
        folder: FolderPath | None,
        jobs: int | None,
        scheduler: str | None,
        tell: Callable[[str], None],
    ) -> None:
        self._bought, self._seed, self._files = dict(bought), seed, InputFiles()
        self._folder = None if folder is None else Path(folder)
        self._jobs, self._scheduler, self._tell = jobs or available_cores(), scheduler, tell
        options = Options(method=None, strategy=None, gap=gap, time_limit=None)
        self._tasks = {label: self._files.task(scenario, options, year) for label, year in weather.items()}
        self._forecast_file = scenario.operation.forecast.file
        self._rows = dict(self._journal())
        self._unused = set(self._rows)
        self._children: list[ChildProcess] = []
        self.reused = 0

    def close(self) -> None:
        for child in self._children:
            child.close()

    def table(self, cases: Sequence[YearCase]) -> pd.DataFrame:
        tasks = dict(map(self._task, cases))
        case_of = dict(zip(tasks, cases, strict=True))
        found = self._unused & tasks.keys()
        self._unused -= found
        self.reused += len(found)
        if todo := {key: task for key, task in tasks.items() if key not in self._rows}:
            earlier = f", {len(found)} finished earlier" if found else ""
            self._tell(f"{len(todo)} operating year{'s' * (len(todo) != 1)} to run{earlier}")
            self._run(todo, case_of)
        return pd.DataFrame(
            {"life_year": case.life_year, "weather_year": case.weather_year, "draw": case.draw}
            | self._rows[key]
            for key, case in case_of.items()
        )

    def _task(self, case: YearCase) -> tuple[str, Task]:
        fingerprint, task = self._tasks[case.weather_year]
        year = OperatingYear(
            life_year=case.life_year,
            strategy=case.strategy,
            bought=self._bought,
            seed=(self._seed, case.life_year, case.weather_year, case.draw) if case.draw else (),
            has_output_errors=case.has_output_errors,
        )
        # The profiles travel with the task, so of all its files it needs the forecast alone.
        files = {name: file for name, file in task.files.items() if name == self._forecast_file}
        key = hashlib.sha256(f"{fingerprint} {case.weather_year} {year}".encode()).hexdigest()[:24]
        return key, replace(task, files=files, operating_year=year)

    def _outcomes(self, tasks: Mapping[str, Task]) -> Generator[tuple[str, PointOutcome]]:
        if self._scheduler is not None:
            return run_on_cluster(tasks, self._files, self._scheduler, self._tell)
        if self._jobs == 1:
            return ((key, run_task(task, self._files.contents_for(task), 1)) for key, task in tasks.items())
        self._children += [ChildProcess() for _ in range(len(self._children), min(self._jobs, len(tasks)))]
        return run_locally(tasks, self._files, self._jobs, self._children)

    def _run(self, tasks: Mapping[str, Task], case_of: Mapping[str, YearCase]) -> None:
        with closing(self._outcomes(tasks)) as running:
            for done, (key, outcome) in enumerate(running, start=1):
                if outcome.is_bad_input:
                    raise InputError(outcome.reason)
                if outcome.row is None:
                    raise NoPlanError(
                        f"{case_of[key]}: {outcome.reason}\n"
                        "  No chance is given, since a year without a plan may be the worst."
                    )
                self._keep(key, outcome.row)
                self._tell(f"{done} of {len(tasks)}: {case_of[key]}")

    def _journal(self) -> Iterator[tuple[str, YearRow]]:
        if self._folder and (self._folder / _JOURNAL).is_file():
            for line in (self._folder / _JOURNAL).read_bytes().splitlines():
                with suppress(ValueError, LookupError, TypeError):  # an interruption may have cut it short
                    entry = json.loads(line)
                    yield entry["inputs"], entry["row"]

    def _keep(self, key: str, row: YearRow) -> None:
        self._rows[key] = row
        if self._folder is None:
            return
        if not (journal := self._folder / _JOURNAL).is_file():
            write_folder(self._folder, {}, ASSESSMENT_KIND, keep_earlier=True)
        try:
            journal.parent.mkdir(exist_ok=True)
            with journal.open("a", encoding="utf-8") as file:
                file.write("\n" + json.dumps({"inputs": key, "row": row}))
        except OSError as error:
            raise InputError(f"{self._folder}: cannot be written: {error}") from None
