"""Deletes a run: the files that Sunfirm wrote for it, and nothing that anything else needs."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import sunfirm
from sunfirm.app.drafts import read_draft
from sunfirm.app.saved_runs import MAIN_FILE, list_runs, listed_run
from sunfirm.app.workspace import Workspace, read_json_group

_FILE_LIST = ".sunfirm.json"
_ALWAYS_OWN = (_FILE_LIST, "report.html", "scenario.yaml", *MAIN_FILE.values(), "finished/years.jsonl")


def delete_run(workspace: Workspace, name: str) -> list[str]:
    """Returns the user's own files that stay in its folder."""
    listed_run(workspace, name)
    folder, records = workspace.root / name, workspace.run_records()
    if workspace.inside(name) != folder:
        raise sunfirm.InputError(f"{name} is a link to another folder. Remove the link in your file manager.")
    places = [*filter(Path.is_dir, folder.glob("points/*")), folder]
    files = [path for place in places for path in _own_files(place)]
    if "task" in records.get(name, {}):  # beside a run of the command line, such a file is the user's
        files.append(workspace.root / f"{name}.yaml")
    # Nothing is deleted through a link.
    files = [path for path in files if Path(os.path.realpath(path.parent)) == path.parent]
    if users := _scenarios_that_read(workspace, {workspace.name_of(path) for path in files}):
        raise sunfirm.InputError(
            f"A file of this run is an input of {', '.join(users)}. Change or delete that first."
        )
    for path in files:
        if not path.is_dir():
            path.unlink(missing_ok=True)
    for place in sorted({path.parent for path in files} | {folder / "points"}, reverse=True):
        if place.is_relative_to(folder):
            with suppress(OSError):  # it holds other files
                place.rmdir()
    workspace.remove_run_record(name)
    for other, record in records.items():
        if record.get("source") == name:
            workspace.update_run_record(other, {"source": None})
    return sorted(workspace.name_of(path) for path in folder.glob("*"))


def _own_files(folder: Path) -> Iterator[Path]:
    """A copy that was made without hidden files still names its tables in its summary."""
    listed = read_json_group(folder / _FILE_LIST).get("files")
    tables = read_json_group(folder / "summary.json").get("columns")
    names = [*(listed if isinstance(listed, dict) else ())]
    names += [f"{table}.csv" for table in (tables if isinstance(tables, dict) else ())]
    yield from (folder / name for name in names if name == Path(name).name and name.strip("."))
    yield from (folder / name for name in _ALWAYS_OWN)


def _scenarios_that_read(workspace: Workspace, files: set[str]) -> list[str]:
    names = workspace.find("*.yaml", "*.yml") + [
        f"{run['name']}/scenario.yaml" for run in list_runs(workspace, None)
    ]
    contents = {"the scenario in the form": workspace.read_record("draft").get("content")}
    for name in set(names) - files:
        with suppress(sunfirm.InputError):
            contents[name] = read_draft(workspace, name)
    return sorted(name for name, content in contents.items() if not files.isdisjoint(_texts_in(content)))


def _texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts_in(item)
