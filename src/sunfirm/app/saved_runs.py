"""The runs in the app's folder, whether the app or the command line made them."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import Any

import sunfirm
from sunfirm.app.drafts import Content, confined_or_refused, read_draft
from sunfirm.app.workspace import Workspace, read_json_group

MAIN_FILE = {"assessment": "years.csv", "sweep": "sweep.csv", "design": "summary.json"}
"""By which a folder is known. A result may hold a table of the others' names, so it comes last, and wins."""

_LONGEST_TITLE = 200
_LISTED = ("status", "method", "gap", "lcoe_per_mwh", "coverage", "annual_cost", "currency")


def result_folder(workspace: Workspace, name: str) -> Path:
    """A run's folder, none of whose files is a link that leads out."""
    folder = workspace.inside(name)
    if not folder.is_dir():
        raise sunfirm.InputError(f"{name}: there is no such result folder")
    for path in folder.iterdir():
        workspace.inside(path)
    return folder


def list_runs(workspace: Workspace, running: str | None) -> list[dict[str, Any]]:
    """The newest first. `state` is `running`, `done` or `failed`; `source` names the plant it came from."""
    records = workspace.run_records()
    found = {
        str(PurePosixPath(name).parent): (task, workspace.inside(name))
        for task, file in MAIN_FILE.items()
        for name in workspace.find(f"*/{file}", f"*/*/{file}")
        if task == "design" or (workspace.root / name).with_name("report.html").exists()
    }
    runs = []
    for name in {*records, *found}:
        record = records.get(name, {})
        task, file = found.get(name, ("design", None))
        run: dict[str, Any] = {"name": name, "title": name, "task": task, "time": 0} | record
        if file and task == "design":
            if "format" not in (summary := read_json_group(file)):
                continue
            run |= _listed_figures(workspace, name, summary)
        elif file:
            run["task"] = task
        if name == running:
            run["state"] = "running"
        elif file:
            run |= {"state": "done", "time": run["time"] or file.stat().st_mtime}
        elif "task" in record and workspace.inside(f"{name}.yaml").is_file():
            reason = "This run has no result: the app ended during it, or its folder was removed."
            run |= {
                "state": "failed",
                "has_ended": bool(run.get("errors")),
                "errors": run.get("errors") or {"": reason},
            }
        else:
            continue
        runs.append(run | {"title": run.get("label") or run["title"]})
    return sorted(runs, key=lambda run: (run["time"], run["name"]), reverse=True)


def listed_run(workspace: Workspace, name: str) -> dict[str, Any]:
    workspace.inside(name)
    if run := next((run for run in list_runs(workspace, None) if run["name"] == name), None):
        return run
    raise sunfirm.InputError(f"There is no run called {name}.")


def rename_run(workspace: Workspace, name: str, title: str) -> None:
    """Its files keep their names, so that nothing that refers to them breaks."""
    if not 0 < len(title := " ".join(title.split())) <= _LONGEST_TITLE:
        raise sunfirm.InputError(f"Give a name of 1 to {_LONGEST_TITLE} characters.")
    workspace.update_run_record(listed_run(workspace, name)["name"], {"label": title})


def _listed_figures(workspace: Workspace, name: str, summary: dict[str, Any]) -> dict[str, Any]:
    listed = {key: summary.get(key) for key in _LISTED} | {"title": str(summary.get("name"))}
    if _partly_exists(workspace, name):  # its LCOE lacks the capital of that part
        listed["lcoe_per_mwh"] = None
    figures = summary.get("figures")
    listed["tariff_per_mwh"] = figures.get("tariff_per_mwh") if isinstance(figures, dict) else None
    return listed | {"misses_goal": _misses_goal(summary.get("terms"))}


def _partly_exists(workspace: Workspace, name: str) -> bool:
    with suppress(sunfirm.InputError, OSError):
        path = workspace.inside(f"{name}/scenario.yaml")
        return _states_existing(path, path.stat().st_mtime_ns)
    return False


@lru_cache(maxsize=4096)
def _states_existing(path: Path, _changed_ns: int) -> bool:
    """Cached, since the list of runs is asked for often."""

    def holds(keys: Any) -> bool:
        return isinstance(keys, dict) and (bool(keys.get("existing")) or any(map(holds, keys.values())))

    return holds(sunfirm.Draft.read(path).content)


def _misses_goal(terms: Any) -> bool:
    """A damaged summary must not take the whole list with it."""
    return isinstance(terms, list) and any(
        isinstance(term, dict) and not term.get("met") and term.get("annual_penalty") is None
        for term in terms
    )


def draft_of_run(workspace: Workspace, name: str) -> Content:
    """The scenario as the user wrote it, unless that no longer gives the values of the result folder."""
    if not workspace.inside(f"{name}/scenario.yaml").is_file():
        return read_draft(workspace, f"{name}.yaml")
    recorded = read_draft(workspace, name)
    with suppress(sunfirm.InputError):
        written = read_draft(workspace, f"{name}.yaml")
        then, now = (confined_or_refused(workspace, content).content for content in (recorded, written))
        if sunfirm.load_scenario(then) == sunfirm.load_scenario(now):
            return written
    return recorded
