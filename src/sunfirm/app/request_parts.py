"""What every route needs: the app's folder and runner, the request's values, and a file as the answer."""

import io
from pathlib import Path
from types import UnionType
from typing import Any

from flask import Response, abort, current_app, request, send_file

from sunfirm.app.runner import JobRunner
from sunfirm.app.workspace import Workspace


def current_workspace() -> Workspace:
    workspace: Workspace = current_app.config["WORKSPACE"]
    return workspace


def current_runner() -> JobRunner:
    runner: JobRunner = current_app.config["RUNNER"]
    return runner


def sent(name: str, kind: type[Any] | UnionType) -> Any:
    body = request.get_json()
    if not (isinstance(body, dict) and isinstance(body.get(name), kind)):
        abort(400, f"The request has no {name}.")
    return body.get(name)


def sent_texts(name: str) -> list[str]:
    return [str(item) for item in sent(name, list)]


def file_response(path: Path, mimetype: str | None, download_name: str | None = None) -> Response:
    """Read whole, so that no file stays open when a page is closed in the middle of it."""
    version = f"{path.stat().st_mtime_ns}-{path.stat().st_size}"
    content, name = io.BytesIO(path.read_bytes()), download_name or path.name
    return send_file(content, mimetype, download_name is not None, name, etag=version)
