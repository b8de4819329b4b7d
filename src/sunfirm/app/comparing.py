"""Runs side by side: what was changed, and what it did."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import sunfirm
from sunfirm.app.drafts import read_draft, schema_keys
from sunfirm.app.saved_runs import result_folder
from sunfirm.app.workspace import Workspace


def compare_runs(workspace: Workspace, names: Sequence[str]) -> dict[str, Any]:
    """Each row has one value for each run. A change `is_given` if the user set the key in any of them."""
    results = [sunfirm.load_result(result_folder(workspace, name)) for name in names]
    contents = [result.scenario.model_dump(mode="json") for result in results]
    given = [read_draft(workspace, name) for name in names]
    changes = list(_changes(workspace, schema_keys(), contents, given, ()))
    if len(set(methods := [result.method for result in results])) > 1:
        changes.insert(0, {"label": "Method", "unit": "", "values": methods, "is_given": True})
    tables = [sunfirm.result_figures(result).to_dict("index") for result in results]
    rows = {key: row for table in tables for key, row in table.items()}
    figures = [
        {"group": row["group"], "label": row["label"]}
        | {f"{part}s": [table.get(key, {}).get(part) for table in tables] for part in ("value", "unit")}
        for key, row in rows.items()
    ]
    return {"changes": changes, "figures": figures}


def _changes(
    workspace: Workspace,
    entries: Sequence[dict[str, Any]],
    groups: Sequence[Any],
    given: Sequence[Any],
    labels: tuple[str, ...],
) -> Iterator[dict[str, Any]]:
    for entry in entries:
        values, own = (
            [group.get(entry["name"]) if isinstance(group, dict) else None for group in side]
            for side in (groups, given)
        )
        if all(value == values[0] for value in values):
            continue
        path = (*labels, entry["label"])
        row = {"label": " · ".join(path), "unit": entry["unit"], "is_given": own.count(None) < len(own)}
        if entry["kind"] == "units":
            kinds = {kind["name"]: kind for kind in entry["keys"]}
            units = {name: kinds[keys["kind"]] for value in values for name, keys in (value or {}).items()}
            named = [
                kind | {"name": name, "label": f"{kind['label']}: {name}"} for name, kind in units.items()
            ]
            yield from _changes(workspace, named, values, own, labels)
        elif entry["kind"] not in ("group", "series"):
            words = entry["choice_labels"]
            shown = [words.get(value, value) if isinstance(value, str) else value for value in values]
            if "file" in entry["kind"]:
                shown = [_short_paths(workspace, value) for value in values]
            yield row | {"values": shown}
        elif all(isinstance(value, dict) for value in values):
            yield from _changes(workspace, entry["keys"], values, own, path)
        else:
            yield row | {"values": ["included" if isinstance(value, dict) else value for value in values]}
            # Of a section that some runs lack, the set's values would only hide what was changed.
            inner = _changes(workspace, entry["keys"], values, own, path)
            yield from (
                change for change in inner if change["is_given"] or _differ_where_set(change["values"])
            )


def _differ_where_set(values: Sequence[Any]) -> bool:
    return len({repr(value) for value in values if value is not None}) > 1


def _short_paths(workspace: Workspace, value: Any) -> Any:
    if isinstance(value, list):
        return [_short_paths(workspace, item) for item in value]
    is_inside = isinstance(value, str) and Path(value).is_relative_to(workspace.root)
    return workspace.name_of(Path(value)) if is_inside else value
