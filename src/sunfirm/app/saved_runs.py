"""The runs in the app's folder, whether the app or the command line made them."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import Any

import sunfirm
from sunfirm.app.drafts import Content, confined_or_refused, read_draft
from sunfirm.app.workspace import Workspace, read_json_group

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
    """The newest first. `state` is `running`, `done` or `failed`."""
    records = {path.stem.removeprefix("run-"): path.stem for path in workspace.private.glob("run-*.json")}
    summaries, curves = (
        {str(PurePosixPath(name).parent): name for name in workspace.find(f"*/{file}", f"*/*/{file}")}
        for file in ("summary.json", "sweep.csv")
    )
    runs = []
    for name in {*records, *summaries, *curves}:
        run: dict[str, Any] = {
            "name": name,
            "title": name,
            "task": "curve" if name in curves else "design",
            "time": 0,
        }
        run |= workspace.read_record(records[name]) if name in records else {}
        if name in summaries:
            summary = read_json_group(workspace.inside(summaries[name]))
            if "format" not in summary:
                continue
            run |= {key: summary.get(key) for key in _LISTED} | {"title": str(summary.get("name"))}
            if _partly_exists(workspace, name):  # its LCOE lacks the capital of that part
                run["lcoe_per_mwh"] = None
            run["misses_goal"] = _misses_goal(summary.get("terms"))
        if name == running:
            run["state"] = "running"
        elif file := summaries.get(name) or curves.get(name):
            run |= {"state": "done", "time": workspace.inside(file).stat().st_mtime}
        elif workspace.inside(f"{name}.yaml").is_file():
            reason = "This run has no result: the app ended during it, or its folder was removed."
            run |= {"state": "failed", "errors": run.get("errors") or {"": reason}}
        else:
            continue
        runs.append(run)
    return sorted(runs, key=lambda run: (run["time"], run["name"]), reverse=True)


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
