"""The paths in a saved scenario: relative to its folder, so that a project can be moved."""

import hashlib
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from sunfirm.scenario.key_tree import takes_path
from sunfirm.scenario.python_values import holds_python_table
from sunfirm.scenario.sections.provenance_record import SavedFile


def with_paths(content: Any, change: Callable[[str], str], key: str = "") -> Any:
    """A copy of a scenario's content in which each path is `change(path)`."""
    if isinstance(content, dict):
        return {name: with_paths(item, change, f"{key}.{name}".lstrip(".")) for name, item in content.items()}
    if isinstance(content, list):
        return [with_paths(item, change, key) for item in content]
    return change(content) if isinstance(content, str) and takes_path(key) else content


def paths_from(
    folder: Path | None, content: dict[str, Any]
) -> tuple[Any, dict[str, SavedFile], dict[str, str]]:
    """The content as it is saved in `folder`, the record of its files, and the texts to save with it.

    Those texts are the tables that came from Python. Without a folder, the other paths stay absolute.
    """
    files, tables = {}, {}

    def relative(name: str) -> str:
        path = Path(name)
        if not path.is_absolute():  # `pvgis` and pvlib's samples
            return name
        checksum = _file_checksum(path)
        if holds_python_table(name) and checksum:
            tables[path.name] = path.read_text(encoding="utf-8")
            path = (folder or Path()) / path.name
        if folder is None:
            return str(path)
        try:
            saved = Path(os.path.relpath(path, folder)).as_posix()
        except ValueError:  # another drive
            return name
        saved = f"./{saved}" if saved == "pvgis" else saved
        files[saved] = SavedFile(path=str(path), sha256=checksum)
        return saved

    return with_paths(content, relative), files, tables


def with_files_found(content: dict[str, Any], files: Mapping[str, SavedFile], folder: Path) -> Any:
    """A folder that was moved without its inputs finds them where they were.

    If both places hold a file, the one that the result was made with is taken.
    """

    def found(name: str) -> str:
        if name not in files:
            return name
        near, original = (folder / name).resolve(), Path(files[name].path)
        if near == original or not original.is_absolute() or (there := _file_checksum(original)) is None:
            return name
        here = _file_checksum(near)
        return str(original) if here is None or here != files[name].sha256 == there else name

    return with_paths(content, found)


def _file_checksum(path: Path) -> str | None:
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None
