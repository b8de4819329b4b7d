"""What the form can ask of the server."""

from typing import Any

from flask import Blueprint, current_app, request

import sunfirm
from sunfirm.app.drafts import (
    read_draft,
    replace_draft,
    review_draft,
    schema_keys,
    store_draft,
)
from sunfirm.app.pictures import input_picture
from sunfirm.app.request_parts import current_workspace, sent
from sunfirm.app.saved_runs import draft_of_run

_NEW_SCENARIO = {
    "name": "My plant",
    "site": {},
    "demand": {"constant_mw": 50},
    "goal": {"coverage": 0.8},
    "life": {},
    **{name: {} for name in ("pv", "solar_field", "thermal_storage", "heater", "power_block", "battery")},
}
form_routes = Blueprint("form", __name__)


@form_routes.get("/api/start")
def _start() -> dict[str, Any]:
    examples = {name: sunfirm.Draft.example(name).content for name in sunfirm.example_names()}
    return {
        "folder": str(current_workspace().root),
        "keys": schema_keys(),
        "examples": [
            {"name": name, "title": content.get("name", name), "sections": list(content)}
            for name, content in examples.items()
        ],
        "draft": current_workspace().read_record("draft") or None,
        "max_upload_bytes": current_app.config["MAX_UPLOAD_BYTES"],
    }


@form_routes.post("/api/open")
def _open() -> dict[str, Any]:
    kind, name, workspace = sent("kind", str), sent("name", str), current_workspace()
    if kind == "new":
        return replace_draft(workspace, _NEW_SCENARIO)
    if kind == "example":
        return replace_draft(workspace, sunfirm.Draft.example(name).content)
    return replace_draft(workspace, (draft_of_run if kind == "run" else read_draft)(workspace, name))


@form_routes.put("/api/draft")
def _save_draft() -> dict[str, Any]:
    content = sent("content", dict)
    stored = store_draft(current_workspace(), content, sent("options", dict), sent("revision", int))
    return stored | review_draft(current_workspace(), content)


@form_routes.post("/api/picture")
def _picture() -> dict[str, Any]:
    return input_picture(current_workspace(), sent("content", dict), sent("key", str))


@form_routes.put("/api/file")
def _upload() -> dict[str, Any]:
    return {"name": current_workspace().keep_file(request.args["name"], request.stream)}
