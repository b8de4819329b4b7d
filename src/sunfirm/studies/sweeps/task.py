"""One point's work, with all that it needs to run on a machine that has none of the user's files."""

import hashlib
import json
import os
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sunfirm.core.errors import InfeasibleError, InputError, SunfirmError
from sunfirm.core.file_io import read_bytes
from sunfirm.core.plan import PlantSizes
from sunfirm.core.profiles import Profiles
from sunfirm.model.preparation import checked_profiles
from sunfirm.operation.dispatch import dispatch, dispatch_faults, dispatch_on
from sunfirm.operation.operating_year import OperatingYear, YearRow, run_operating_year
from sunfirm.optimiser.controls import Controls
from sunfirm.results.result import Result
from sunfirm.scenario.key_tree import takes_path, value_at
from sunfirm.scenario.schema import Scenario
from sunfirm.site.build_profiles import input_files
from sunfirm.site.files.log import MAX_FILE_BYTES
from sunfirm.site.files.weather import pvgis
from sunfirm.site.files.weather.site_weather import local_path
from sunfirm.sizing.design import design

_PACKAGE = Path(__file__).parents[2]
_DOWNLOAD = "pvgis for "  # and the key, since each site has its own


@dataclass(frozen=True, kw_only=True)
class Options:
    """How every point is solved: by a sizing `method`, or else by a dispatch `strategy`."""

    method: str | None
    strategy: str | None
    gap: float
    time_limit: float | None
    purchases: dict[str, float] | None = None
    """Of the design for the life that is dispatched."""


@dataclass(frozen=True, kw_only=True)
class Task:
    scenario: dict[str, Any]
    options: Options
    files: Mapping[str, tuple[str, str]]
    """For each name in the scenario: the file's own name, and its path at the sender's."""
    year: Profiles | None
    code: str
    operating_year: OperatingYear | None = None
    """For an assessment, which takes back one row in place of a result."""


@dataclass(frozen=True, kw_only=True)
class PointOutcome:
    result: Result | None = None
    row: YearRow | None = None
    reason: str = ""
    is_unreachable: bool = False
    is_bad_input: bool = False

    @property
    def status(self) -> str:
        return self.result.status if self.result else "unreachable" if self.is_unreachable else "failed"


class InputFiles:
    """Reads each file once, so a point runs on the very bytes that its fingerprint was made from."""

    def __init__(self) -> None:
        self._packed: dict[str, bytes] = {}
        self._checksums: dict[str, str] = {}

    def task(self, scenario: Scenario, options: Options, year: Profiles | None) -> tuple[str, Task]:
        """The task, after the fingerprint of everything that its result depends on."""
        content, listed = scenario.model_dump(mode="json"), set(map(str, input_files(scenario)))
        files: dict[str, tuple[str, str]] = {}

        def take_in(key: str, name: str) -> str:
            if takes_path(key) or name in listed:
                path = self._read(name, value_at(content, key.rpartition(".")[0]))
                name = f"{_DOWNLOAD}{key}" if name == "pvgis" else name
                files[name] = (path.name, str(path))
            return name

        content = _with_texts(content, take_in)
        checksums = [self._checksums[path] for _, path in files.values()]
        inputs = [content, asdict(options), checksums, year and str(year.time[0]), code_fingerprint()]
        fingerprint = hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()[:16]
        return fingerprint, Task(
            scenario=content, options=options, files=files, year=year, code=code_fingerprint()
        )

    def contents_for(self, task: Task) -> list[bytes]:
        return [self._packed[path] for _, path in task.files.values()]

    def _read(self, name: str, section: Any) -> Path:
        """`section` holds the name, and for `pvgis` the place and the years."""
        place = (value_at(section, "latitude") or 0.0, value_at(section, "longitude") or 0.0)
        years = value_at(section, "years")
        path = pvgis.cached_path(*place, years) if name == "pvgis" else local_path(name)
        if str(path) not in self._packed:
            content = read_bytes(
                pvgis.downloaded_weather(*place, years) if name == "pvgis" else path, MAX_FILE_BYTES
            )
            self._packed[str(path)] = zlib.compress(content, 1)
            self._checksums[str(path)] = hashlib.sha256(content).hexdigest()
        return path


@cache
def code_fingerprint() -> str:
    """Of this installation's source: two with one version number may still differ."""
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(_PACKAGE).as_posix() for path in _PACKAGE.rglob("*.py")):
        digest.update((_PACKAGE / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def run_task(task: Task, contents: Sequence[bytes], jobs: int) -> PointOutcome:
    """Never raises: whatever stops a point becomes its reason. Paths in the answer are the sender's."""
    if task.code != code_fingerprint():
        return PointOutcome(
            reason="the worker has another version of Sunfirm; install the same one everywhere"
        )
    copies: dict[str, str] = {}

    def as_sent(text: str) -> str:
        for name, copy in copies.items():
            text = text.replace(copy, task.files[name][1])
        return text

    try:
        with TemporaryDirectory(prefix="sunfirm-", ignore_cleanup_errors=True) as folder:
            for number, (name, content) in enumerate(zip(task.files, contents, strict=True)):
                path = Path(folder, str(number), task.files[name][0])
                path.parent.mkdir()
                path.write_bytes(zlib.decompress(content))
                copies[name] = os.fspath(path)
            scenario = _relocated(task.scenario, copies)
            if task.operating_year and task.year is not None:
                # On one core, so that the row does not depend on the machine.
                controls = Controls.of(task.options.gap, task.options.time_limit, 1)
                return PointOutcome(
                    row=run_operating_year(scenario, task.year, task.operating_year, controls)
                )
            result = _solve(scenario, task, jobs)
    except SunfirmError as error:
        return PointOutcome(
            reason=as_sent(str(error)),
            is_unreachable=isinstance(error, InfeasibleError),
            is_bad_input=isinstance(error, InputError),
        )
    except Exception as error:
        return PointOutcome(reason=as_sent(f"{type(error).__name__}: {error}"))
    originals = {copy: "pvgis" if name.startswith(_DOWNLOAD) else name for name, copy in copies.items()}
    return PointOutcome(
        result=replace(
            result,
            scenario=_relocated(result.scenario.model_dump(mode="json"), originals),
            notes=tuple(map(as_sent, result.notes)),
            warnings=tuple(map(as_sent, result.warnings)),
        )
    )


def _solve(scenario: Scenario, task: Task, jobs: int) -> Result:
    gap, time_limit, strategy = task.options.gap, task.options.time_limit, task.options.strategy
    planned = None if task.options.purchases is None else PlantSizes(task.options.purchases)
    year = task.year
    if year is None and planned is not None:
        year = checked_profiles(scenario, dispatch_faults(scenario, strategy))
    if year is not None:
        return dispatch_on(scenario, year, Controls.of(gap, time_limit, jobs), strategy, planned=planned)
    if task.options.method is None:
        return dispatch(scenario, strategy=strategy, gap=gap, time_limit=time_limit, jobs=jobs)
    return design(scenario, method=task.options.method, gap=gap, time_limit=time_limit, jobs=jobs)


def _relocated(content: dict[str, Any], new_names: Mapping[str, str]) -> Scenario:
    return Scenario.model_validate(_with_texts(content, lambda _, text: new_names.get(text, text)))


def _with_texts(content: Any, change: Callable[[str, str], str], key: str = "") -> Any:
    """A copy in which each text is `change(dotted key, text)`."""
    if isinstance(content, dict):
        return {
            name: _with_texts(item, change, f"{key}.{name}".lstrip(".")) for name, item in content.items()
        }
    if isinstance(content, list):
        return [_with_texts(item, change, key) for item in content]
    return change(key, content) if isinstance(content, str) else content
