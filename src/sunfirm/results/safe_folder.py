"""Writing an output folder whole or not at all, without losing anything of the user's.

A hidden list in the folder names the files that Sunfirm wrote, with their checksums. Only a file
that still matches it is ever deleted; any other file in the way is kept under a new name.
"""

import errno
import hashlib
import json
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from sunfirm.core.errors import InputError

FolderPath = str | os.PathLike[str]

_FILE_LIST = ".sunfirm.json"
_SYSTEM_FILES = {"Thumbs.db", "desktop.ini"}


class FolderInUseError(InputError):
    """Earlier output cannot be replaced, as on Windows while a spreadsheet has one of its files open."""


def check_output_folder(folder: FolderPath, kind: str = "result") -> None:
    """Raise `InputError` unless the folder is new, is empty or holds earlier output of this kind."""
    with _os_errors_named(folder):
        path = Path(os.path.realpath(folder))
        nearest = next(place for place in (path, *path.parents) if os.path.lexists(place))
        if not nearest.is_dir():
            what = "this" if nearest == path else str(nearest)
            raise InputError(f"{folder}: {what} is a file, not a folder; name a new folder")
        if not os.access(nearest, os.W_OK | os.X_OK):
            raise InputError(f"{folder}: no permission to write in {nearest}")
        if not path.exists():
            return
        found = _kind_of(path)
        if found is not None and found != kind:
            raise InputError(f"{folder}: holds a {found}, which a {kind} may not replace; name a new folder")
        names = sorted(name.name for name in path.iterdir())
        others = [name for name in names if not name.startswith(".") and name not in _SYSTEM_FILES]
        if found is None and others:
            raise InputError(
                f"{folder}: holds other files (such as {others[0]}) and no earlier {kind}; "
                f"name a new or empty folder, such as {Path(folder) / kind}"
            )


def write_folder(
    folder: FolderPath, files: Mapping[str, str], kind: str = "result", *, keep_earlier: bool = False
) -> list[str]:
    """Write texts by file name, as UTF-8. Returns a message for each file of the user's that was renamed.

    Earlier output that is not among `files` is removed, unless `keep_earlier`. Subfolders are left alone.
    """
    check_output_folder(folder, kind)
    path = Path(os.path.realpath(folder))
    contents = {name: text.encode(errors="replace") for name, text in files.items()}
    with _os_errors_named(folder):
        exists = path.exists()
        earlier = _read_file_list(path).get("files", {})
        checksums = (earlier if keep_earlier else {}) | {
            name: _checksum(content) for name, content in contents.items()
        }
        contents[_FILE_LIST] = json.dumps({"kind": kind, "files": checksums}, indent=1).encode()
        # An existing folder is never swapped: it may be a mount point, or where the user's shell is.
        staging = (path if exists else path.parent) / f".sunfirm-writing-{os.urandom(6).hex()}"
        try:
            staging.mkdir(parents=True)
            for name, content in contents.items():
                (staging / name).write_bytes(content)
            if not exists:
                staging.rename(path)
                return []
            outdated = set() if keep_earlier else set(earlier)
            with _open_files_named(folder):
                return _move_in(staging, path, list(contents), outdated, earlier)
        finally:
            shutil.rmtree(staging, ignore_errors=True)


def changed_files(folder: Path) -> list[str]:
    """The files that are no longer as Sunfirm wrote them."""
    checksums = _read_file_list(folder).get("files", {})
    return [name for name, checksum in checksums.items() if not _matches(folder / name, checksum)]


def _move_in(
    staging: Path, folder: Path, names: list[str], outdated: set[str], checksums: Mapping[str, str]
) -> list[str]:
    """Exchange the files by renames alone, and undo them all if one fails or Ctrl-C comes between."""
    replaced = staging.with_name(staging.name.replace("writing", "replaced"))
    moves, messages = [], []
    for name in sorted({*names, *outdated & {entry.name for entry in folder.iterdir()}}):
        old = folder / name
        if not os.path.lexists(old):
            continue
        if name == _FILE_LIST or _matches(old, checksums.get(name)):
            moves.append((old, replaced / name))
        elif name in names and not _matches(old, _checksum((staging / name).read_bytes())):
            candidates = (old.with_stem(f"{old.stem}.kept-{number}") for number in count(1))
            kept = next(candidate for candidate in candidates if not os.path.lexists(candidate))
            moves.append((old, kept))
            messages.append(f"{name} was not as Sunfirm wrote it, and is kept as {kept}")
        elif name in names:
            moves.append((old, replaced / name))
    moves += [(staging / name, folder / name) for name in names]
    try:
        replaced.mkdir()
        for source, target in moves:
            source.rename(target)
    except BaseException:
        for source, target in reversed(moves):
            if os.path.lexists(target) and not os.path.lexists(source):
                target.rename(source)
        shutil.rmtree(replaced, ignore_errors=True)
        raise
    shutil.rmtree(replaced, ignore_errors=True)
    return messages


def _kind_of(folder: Path) -> str | None:
    if kind := _read_file_list(folder).get("kind"):
        return str(kind)
    # A copy made without hidden files is still a result.
    return (
        "result" if {"format", "sizes", "lcoe_per_mwh"} <= set(_read_json(folder / "summary.json")) else None
    )


def _read_file_list(folder: Path) -> dict[str, Any]:
    content = _read_json(folder / _FILE_LIST)
    return content if isinstance(content.get("files"), dict) else {}


def _read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}


def _checksum(content: bytes) -> str:
    # Git on Windows changes line ends, which is no edit of the user's.
    return hashlib.sha256(content.replace(b"\r\n", b"\n") if b"\r" in content else content).hexdigest()


def _matches(path: Path, checksum: str | None) -> bool:
    return path.is_file() and not path.is_symlink() and _checksum(path.read_bytes()) == checksum


@contextmanager
def _open_files_named(folder: FolderPath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if not (isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY)):
            raise
        name = Path(error.filename).name if error.filename else "a file in it"
        raise FolderInUseError(
            f"{folder}: cannot be replaced, because {name} is open in another program or is protected"
        ) from None


@contextmanager
def _os_errors_named(folder: FolderPath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error}") from None
