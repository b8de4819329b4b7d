"""The app's folder. Every path that comes from the page or from a scenario passes through here."""

import filecmp
import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import IO, Any

import sunfirm

_LONGEST_FILE_NAME = 100
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_SLASH = "%2F"  # the command line may have put a run into a subfolder
SCENARIO_SUFFIXES = (".yaml", ".yml")


class OutsideFolderError(sunfirm.InputError):
    """A path leads out of the app's folder."""


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.root = Path(os.path.realpath(folder))
        try:
            self.private = self.inside(".sunfirm-app")
            self.private.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise sunfirm.InputError(f"{folder}: cannot be used as a folder: {error.strerror}") from None

    def inside(self, name: str | Path) -> Path:
        """The real path of a name that is relative to the folder. Links are followed before the check."""
        # A network path is refused by its text, since resolving it would reach that machine.
        is_remote = str(name).startswith(("\\\\", "//")) and not Path(name).is_relative_to(self.root)
        if not (is_remote or "\0" in str(name)):
            path = Path(os.path.realpath(self.root / os.path.expanduser(name)))  # noqa: PTH111
            if path.is_relative_to(self.root):
                return path
        raise OutsideFolderError(f"{name} is outside the app's folder; drop the file here, or copy it there")

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def find(self, *patterns: str) -> list[str]:
        """The names that match, without hidden ones and without links that lead out."""
        paths = (path for pattern in patterns for path in self.root.glob(pattern))
        names = (
            self.name_of(path) for path in paths if Path(os.path.realpath(path)).is_relative_to(self.root)
        )
        return sorted(name for name in names if "/." not in f"/{name}")

    def read_record(self, name: str) -> dict[str, Any]:
        """One of the app's own JSON files; empty if it is missing or damaged."""
        return read_json_group(self.inside(self.private / f"{name}.json"))

    def write_record(self, name: str, record: dict[str, Any]) -> None:
        with self.scratch_file() as partial:
            partial.write_text(json.dumps(record), encoding="utf-8")
            partial.replace(self.private / f"{name}.json")

    def run_records(self) -> dict[str, dict[str, Any]]:
        """What the app knows of each run beyond its files, by the run's name."""
        names = (path.stem for path in self.private.glob("run-*.json"))
        return {name.removeprefix("run-").replace(_SLASH, "/"): self.read_record(name) for name in names}

    def update_run_record(self, run: str, changes: dict[str, Any]) -> None:
        self.write_record(_record_name(run), self.read_record(_record_name(run)) | changes)

    def remove_run_record(self, run: str) -> None:
        (self.private / f"{_record_name(run)}.json").unlink(missing_ok=True)

    def write_scenario(self, run: str, content: dict[str, Any]) -> None:
        self.inside(f"{run}.yaml").write_text(sunfirm.Draft(content).to_yaml(), encoding="utf-8")

    @contextmanager
    def scratch_file(self, suffix: str = "") -> Iterator[Path]:
        self.private.mkdir(parents=True, exist_ok=True)
        path = self.private / f"writing-{os.urandom(6).hex()}{suffix}"
        try:
            yield path
        finally:
            path.unlink(missing_ok=True)

    def keep_file(self, name: str, content: IO[bytes]) -> str:
        """Store a file without replacing any. Scenarios go to the top, and other files to `inputs`."""
        plain = Path(_plain_file_name(name))
        folder = self.inside("." if plain.suffix.lower() in SCENARIO_SUFFIXES else "inputs")
        folder.mkdir(exist_ok=True)
        with self.scratch_file() as partial:
            with partial.open("wb") as file:
                shutil.copyfileobj(content, file)
            for number in count(1):
                path = folder / (plain if number == 1 else plain.with_stem(f"{plain.stem}-{number}"))
                if not os.path.lexists(path):
                    partial.rename(path)
                if not path.is_symlink() and (not partial.exists() or filecmp.cmp(partial, path, False)):
                    break
        return self.name_of(path)

    def new_run_name(self, title: str) -> str:
        """Such as `003-firm-solar`: free both for a folder and for a scenario file."""
        taken = [path.name for place in (self.root, self.private) for path in place.iterdir()]
        numbers = [int(found[1]) for name in taken if (found := re.match(r"(?:run-)?(\d{3,6})-", name))]
        words = "-".join(re.findall(r"[^\W_]+", title.lower()))[:40].strip("-")
        return f"{max(numbers, default=0) + 1:03d}-{words or 'run'}"


def _record_name(run: str) -> str:
    return f"run-{run.replace('/', _SLASH)}"


def read_json_group(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}


def _plain_file_name(name: str) -> str:
    """The last part of the name, in characters that every file system takes."""
    plain = re.sub(r"[^\w .()+-]", "_", re.split(r"[/\\]", name)[-1])[-_LONGEST_FILE_NAME:].strip(" .")
    return f"file-{plain}" if not plain or _RESERVED_ON_WINDOWS.match(plain) else plain
