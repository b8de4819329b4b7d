"""The scenario in the form. Its paths are relative to the app's folder, and may not leave it."""

import io
import json
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import sunfirm
from sunfirm.app.workspace import SCENARIO_SUFFIXES, OutsideFolderError, Workspace

Content = dict[str, Any]
_KEY_AND_TEXT = re.compile(r" {0,2}([a-z_]\w*(?:\.[\w-]+|\[\d+\])*): (.*)")


@cache
def schema_keys() -> list[dict[str, Any]]:
    return sunfirm.scenario_keys()


def _names_a_file(value: Any) -> bool:
    return isinstance(value, str) and value != "pvgis" and not value.startswith("pvlib:")


def _names_a_set_file(value: Any) -> bool:
    return isinstance(value, str) and value.lower().endswith(SCENARIO_SUFFIXES)


def _with_paths(value: Any, entry: dict[str, Any], key: str, change: Callable[[str, str], str | None]) -> Any:
    """A copy in which `change(key, path)` has replaced every path."""
    if isinstance(value, list):
        return [_with_paths(item, entry, key, change) for item in value]
    if isinstance(value, dict) and entry["kind"] == "units":
        # Whatever kind a unit claims, no key that some kind takes for a path gets by.
        any_kind = {"kind": "group", "keys": [inner for kind in entry["keys"] for inner in kind["keys"]]}
        return {name: _with_paths(item, any_kind, f"{key}.{name}", change) for name, item in value.items()}
    if isinstance(value, dict):
        inner = {child["name"]: child for child in entry["keys"]}
        return {
            name: _with_paths(item, inner[name], f"{key}.{name}".lstrip("."), change)
            if name in inner
            else item
            for name, item in value.items()
        }
    if entry["kind"] in ("file", "files") and isinstance(value, int | float):
        value = str(value)  # the schema takes a number for a file's name
    is_path = entry["kind"] in ("file", "files") or (key == "assumptions" and _names_a_set_file(value))
    return change(key, value) if is_path and _names_a_file(value) else value


def _each_path(content: Content, change: Callable[[str, str], str | None]) -> Content:
    """The path of a set whose values the scenario has recorded is only a name."""
    is_recorded = _record_of(content).get("assumptions") == content.get("assumptions")
    keys = [entry for entry in schema_keys() if not (is_recorded and entry["name"] == "assumptions")]
    return dict(_with_paths(content, {"kind": "group", "keys": keys}, "", change))


def _record_of(content: Content) -> Content:
    record = content.get("provenance")
    return record if isinstance(record, dict) else {}


def _beside(file: Path, written: str) -> str:
    """The path that `file` means by what is written in it."""
    return written if written.startswith("~") else str(file.parent / written)


def _check_set_chain(workspace: Workspace, path: Path) -> None:
    """An assumption set may be based on another file, and so on."""
    seen = set()
    while path.is_file() and path not in seen:
        seen.add(path)
        if not _names_a_set_file(base := sunfirm.Draft.read(path).content.get("based_on")):
            return
        path = workspace.inside(_beside(path, str(base)))


def confine(workspace: Workspace, content: Content) -> tuple[sunfirm.Draft, dict[str, str]]:
    """The draft with full paths, and an error by key for each path that was taken out of it."""
    errors = {}
    if "files" in _record_of(content):  # other places to look; `Draft.read` leaves them out
        errors["provenance"] = "is not as Sunfirm wrote it; delete this section of the file"
        content = {name: value for name, value in content.items() if name != "provenance"}

    def full_path(key: str, name: str) -> str | None:
        try:
            path = workspace.inside(name)
            if key == "assumptions":
                _check_set_chain(workspace, path)
        except sunfirm.InputError as error:
            errors[key] = str(error)
            return "none" if key == "assumptions" else None
        return str(path)

    return sunfirm.Draft(_each_path(content, full_path)), errors


def confined_or_refused(workspace: Workspace, content: Content) -> sunfirm.Draft:
    draft, outside = confine(workspace, content)
    if outside:
        raise sunfirm.InputError("\n".join(f"{key}: {text}" for key, text in outside.items()))
    return draft


def errors_by_key(message: str) -> dict[str, str]:
    """Splits an `InputError` into its keys' parts. What names no key stands under ""."""
    sections = {entry["name"] for entry in schema_keys()}
    errors, key = dict[str, str](), ""
    first, *rest = message.splitlines() or [""]
    for line in rest if rest and first.endswith(":") else [first, *rest]:
        found = _KEY_AND_TEXT.fullmatch(line)
        if found and (re.split(r"[.\[]", found[1])[0] in sections or found[2].startswith("unknown key")):
            key, line = found[1], found[2]
        errors[key] = f"{errors.get(key, '')} {line.strip()}".strip()
    return errors


def review_draft(workspace: Workspace, content: Content) -> dict[str, Any]:
    """What the form shows beside the user's values: those of the set, their sources, and the errors."""
    draft, outside = confine(workspace, content)
    try:
        sunfirm.load_scenario(draft.content)
        errors = {}
    except sunfirm.InputError as error:
        errors = errors_by_key(str(error))
    # A section that lost its path would complain of that too.
    errors = {key: text for key, text in errors.items() if not any(o.startswith(f"{key}.") for o in outside)}
    sources = draft.sources()
    # The library only warns of this, since saved scenarios must go on running.
    for source in sources.values():
        if "rate" in source and source["rate"] is None:
            theirs = source["currency"]
            text = f"the assumption set's prices are in {theirs}; give the rate at which to convert them"
            errors.setdefault(f"finance.exchange_rates.{theirs}", text)
    return {"filled": draft.filled(), "sources": sources, "errors": errors | outside}


def read_draft(workspace: Workspace, name: str) -> Content:
    """A scenario file or a result folder of the workspace."""
    path = workspace.inside(name)
    file = workspace.inside(path / "scenario.yaml") if path.is_dir() else path

    def from_the_top(_: str, written: str) -> str:
        try:
            return workspace.name_of(workspace.inside(_beside(file, written)))
        except OutsideFolderError:
            return _beside(file, written)

    return _as_json(_each_path(sunfirm.Draft.read(file).content, from_the_top), name)


def _as_json(content: Content, name: str) -> Content:
    try:
        return dict(json.loads(json.dumps(content, allow_nan=False)))
    except (TypeError, ValueError):
        raise sunfirm.InputError(f"{name}: holds a value that is no text and no finite number") from None


def _keep_edits(workspace: Workspace, draft: dict[str, Any]) -> str | None:
    """Edits that were never run become a scenario file, whose name is returned."""
    if not draft.get("is_edited"):
        return None
    return workspace.keep_file("draft.yaml", io.BytesIO(sunfirm.Draft(draft["content"]).to_yaml().encode()))


def replace_draft(workspace: Workspace, content: Content) -> dict[str, Any]:
    """Put another scenario in the form."""
    earlier = workspace.read_record("draft")
    kept = _keep_edits(workspace, earlier)
    draft = {"content": content, "options": earlier.get("options", {}), "is_edited": False}
    draft["revision"] = earlier.get("revision", 0) + 1
    workspace.write_record("draft", draft)
    return {"draft": draft, "kept": kept}


def store_draft(workspace: Workspace, content: Content, options: Content, revision: int) -> dict[str, Any]:
    """`revision` is the last one that the page saw. If there is a later one, another tab made it."""
    earlier = workspace.read_record("draft")
    draft, kept = earlier | {"content": content, "options": options}, None
    if content != earlier.get("content"):
        kept = None if revision == earlier.get("revision") else _keep_edits(workspace, earlier)
        draft |= {"is_edited": True, "revision": earlier.get("revision", 0) + 1}
    workspace.write_record("draft", draft)
    return {"revision": draft["revision"], "kept": kept}
