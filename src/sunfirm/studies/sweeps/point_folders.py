"""The finished points of a sweep on disk, each found again by the fingerprint of its inputs."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sunfirm.report.saving import save_in
from sunfirm.results.folder import summary_of
from sunfirm.results.safe_folder import FolderPath, changed_files, check_output_folder, write_folder
from sunfirm.studies.sweeps.task import PointOutcome

FOLDER_KIND = "sweep"

_SUBFOLDER = "points"
_REFUSAL = "unreachable.txt"
_LONGEST_LABEL = 48


@dataclass(frozen=True, kw_only=True)
class Finished:
    """What a point's row is made from."""

    summary: dict[str, Any]
    """As summary.json; for a point without a plan, `status` and `reason` alone."""
    folder: str | None = None


class PointFolders:
    """Nothing is written before the first point ends, and nothing is ever deleted."""

    def __init__(self, folder: FolderPath | None) -> None:
        self._folder = None if folder is None else Path(folder)
        self._earlier: dict[str, Path] = {}
        self._claimed = False
        self.messages: list[str] = []
        if self._folder:
            check_output_folder(self._folder, FOLDER_KIND)
            for path in sorted((self._folder / _SUBFOLDER).glob("[!.]*-*")):
                self._earlier[path.name.rpartition("-")[2]] = path

    def find(self, fingerprint: str) -> Finished | None:
        """The point, if an earlier run finished it and its files are as they were written."""
        path = self._earlier.get(fingerprint)
        if path is None or set(changed_files(path)) - {"report.html"}:
            return None
        try:
            if (path / _REFUSAL).is_file():
                reason = (path / _REFUSAL).read_text(encoding="utf-8")
                return Finished(summary={"status": "unreachable", "reason": reason})
            summary = json.loads((path / "summary.json").read_bytes())
        except (OSError, ValueError):
            return None
        return Finished(summary=summary, folder=f"{_SUBFOLDER}/{path.name}")

    def keep(self, fingerprint: str, label: str, outcome: PointOutcome) -> Finished:
        """Save a point. One that failed is not saved, so that the next run tries it again."""
        result = outcome.result
        summary = summary_of(result) if result else {"status": outcome.status, "reason": outcome.reason}
        if self._folder is None or outcome.status == "failed":
            return Finished(summary=summary)
        if not self._claimed:
            write_folder(self._folder, {}, FOLDER_KIND, keep_earlier=True)
            self._claimed = True
        name = f"{_file_name(label)}-{fingerprint}"
        path = self._earlier.get(fingerprint, self._folder / _SUBFOLDER / name)
        if result is None:
            self.messages += write_folder(path, {_REFUSAL: outcome.reason}, "refusal")
            return Finished(summary=summary)
        self.messages += save_in(result, path)
        return Finished(summary=summary, folder=f"{_SUBFOLDER}/{path.name}")


def _file_name(label: str) -> str:
    """The values alone, in characters that every file system takes."""
    values = re.sub(r"[\w.\[\]-]+=", "", label)
    return re.sub(r"[^A-Za-z0-9.-]+", "_", values)[-_LONGEST_LABEL:].strip("_.-") or "point"
