"""What the page can ask of the server."""

import io
import math
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from flask import Blueprint, Flask, Response, abort, current_app, jsonify, request, send_file
from werkzeug.exceptions import HTTPException

import sunfirm
from sunfirm.app.comparing import compare_runs
from sunfirm.app.drafts import (
    errors_by_key,
    read_draft,
    replace_draft,
    review_draft,
    schema_keys,
    store_draft,
)
from sunfirm.app.guards import REPORT_POLICY, add_safety_headers, refuse_foreign_requests
from sunfirm.app.pictures import input_picture
from sunfirm.app.runner import JobRunner
from sunfirm.app.saved_runs import draft_of_run, list_runs, result_folder
from sunfirm.app.workspace import OutsideFolderError, Workspace

_STATIC = Path(__file__).parent / "static"
_NEW_SCENARIO = {
    "name": "My plant",
    "site": {},
    "demand": {"constant_mw": 50},
    "goal": {"coverage": 0.8},
    "life": {},
    **{name: {} for name in ("pv", "solar_field", "thermal_storage", "heater", "power_block", "battery")},
}
_routes = Blueprint("app", __name__)


def create_app(workspace: Workspace, runner: JobRunner, max_upload_bytes: int) -> Flask:
    flask = Flask(__name__, static_folder=None)
    flask.config.update(WORKSPACE=workspace, RUNNER=runner, MAX_UPLOAD_BYTES=max_upload_bytes)
    flask.config["MAX_CONTENT_LENGTH"] = max_upload_bytes + 1  # the least that is refused
    flask.json.sort_keys = False  # type: ignore[attr-defined]
    flask.before_request(refuse_foreign_requests)
    flask.after_request(add_safety_headers)
    flask.register_blueprint(_routes)
    return flask


def _workspace() -> Workspace:
    workspace: Workspace = current_app.config["WORKSPACE"]
    return workspace


def _runner() -> JobRunner:
    runner: JobRunner = current_app.config["RUNNER"]
    return runner


def _sent(name: str, kind: type[Any]) -> Any:
    body = request.get_json()
    if not (isinstance(body, dict) and isinstance(body.get(name), kind)):
        abort(400, f"The request has no {name}.")
    return body[name]


@_routes.app_errorhandler(sunfirm.SunfirmError)
def _wrong_input(error: sunfirm.SunfirmError) -> tuple[Response, int]:
    """A user's mistake is an ordinary answer, of which the browser need log nothing."""
    status = 403 if isinstance(error, OutsideFolderError) else 200 if request.path.startswith("/api") else 404
    return jsonify(problem=str(error), errors=errors_by_key(str(error))), status


@_routes.app_errorhandler(OSError)
def _file_fault(error: OSError) -> tuple[Response, int]:
    return jsonify(problem=f"{error.filename}: {error.strerror}"), 404 if request.method == "GET" else 500


@_routes.app_errorhandler(MemoryError)
def _out_of_memory(_: MemoryError) -> tuple[Response, int]:
    return jsonify(problem="This needs more memory than is free. Use a smaller file."), 500


@_routes.app_errorhandler(HTTPException)
def _refused(error: HTTPException) -> tuple[Response, int]:
    return jsonify(problem=error.description), error.code or 500


def _file_response(path: Path, mimetype: str | None, download_name: str | None = None) -> Response:
    """Read whole, so that no file stays open when a page is closed in the middle of it."""
    version = f"{path.stat().st_mtime_ns}-{path.stat().st_size}"
    content, name = io.BytesIO(path.read_bytes()), download_name or path.name
    return send_file(content, mimetype, download_name is not None, name, etag=version)


@_routes.get("/")
def _page() -> Response:
    return _file_response(_STATIC / "index.html", "text/html")


@_routes.get("/static/<name>")
def _asset(name: str) -> Response:
    """The type is stated, since Windows may call a script plain text, which a browser will not run."""
    plotly = find_spec("plotly")
    assert plotly and plotly.origin
    files = {path.name: path for path in _STATIC.iterdir()}
    files["plotly.js"] = Path(plotly.origin).parent / "package_data" / "plotly.min.js"
    if name not in files:
        abort(404)
    return _file_response(files[name], {".js": "text/javascript", ".css": "text/css"}.get(files[name].suffix))


@_routes.get("/api/start")
def _start() -> dict[str, Any]:
    examples = {name: sunfirm.Draft.example(name).content for name in sunfirm.example_names()}
    return {
        "folder": str(_workspace().root),
        "keys": schema_keys(),
        "examples": [
            {"name": name, "title": content.get("name", name), "sections": list(content)}
            for name, content in examples.items()
        ],
        "draft": _workspace().read_record("draft") or None,
        "max_upload_bytes": current_app.config["MAX_UPLOAD_BYTES"],
    }


@_routes.get("/api/runs")
def _runs() -> dict[str, Any]:
    job = _runner().job
    runs = list_runs(_workspace(), job.name if job else None)
    of_runs = {f"{run['name']}.yaml" for run in runs}
    scenarios = [name for name in _workspace().find("*.yaml", "*.yml") if name not in of_runs]
    return {"runs": runs, "scenarios": scenarios}


@_routes.post("/api/open")
def _open() -> dict[str, Any]:
    kind, name, workspace = _sent("kind", str), _sent("name", str), _workspace()
    if kind == "new":
        return replace_draft(workspace, _NEW_SCENARIO)
    if kind == "example":
        return replace_draft(workspace, sunfirm.Draft.example(name).content)
    return replace_draft(workspace, (draft_of_run if kind == "run" else read_draft)(workspace, name))


@_routes.put("/api/draft")
def _save_draft() -> dict[str, Any]:
    content = _sent("content", dict)
    stored = store_draft(_workspace(), content, _sent("options", dict), _sent("revision", int))
    return stored | review_draft(_workspace(), content)


@_routes.post("/api/picture")
def _picture() -> dict[str, Any]:
    return input_picture(_workspace(), _sent("content", dict), _sent("key", str))


@_routes.put("/api/file")
def _upload() -> dict[str, Any]:
    return {"name": _workspace().keep_file(request.args["name"], request.stream)}


def _solver_options(*names: str) -> dict[str, Any]:
    options = {name: value for name, value in _sent("options", dict).items() if name in names}
    for name, value in options.items():
        if name != "method" and not (isinstance(value, int | float) and math.isfinite(value)):
            raise sunfirm.InputError(f"{name.replace('_', ' ')}: must be a number, not {value!r}")
    return options


@_routes.post("/api/design")
def _design() -> dict[str, Any]:
    content = _sent("content", dict)
    name = _runner().design(content, _solver_options("method", "gap", "time_limit"))
    if (draft := _workspace().read_record("draft")).get("content") == content:
        _workspace().write_record("draft", draft | {"is_edited": False})
    return {"name": name}


@_routes.post("/api/dispatch")
def _dispatch() -> dict[str, Any]:
    options = _solver_options("gap", "time_limit")
    return {"name": _runner().dispatch(_sent("name", str), _sent("strategy", str), options)}


@_routes.post("/api/curve")
def _curve() -> dict[str, Any]:
    options = _solver_options("method", "gap", "time_limit")
    return {"name": _runner().cost_curve(_sent("name", str), _sent("coverages", str), options)}


@_routes.get("/api/job")
def _job() -> dict[str, Any]:
    job = _runner().job
    return {"job": job.state() if job else None}


@_routes.post("/api/stop")
def _stop() -> dict[str, Any]:
    if (job := _runner().job) and job.name == _sent("name", str):
        job.stop.set()
    return _job()


@_routes.post("/api/compare")
def _compare() -> dict[str, Any]:
    return compare_runs(_workspace(), [str(name) for name in _sent("names", list)])


@_routes.get("/report")
def _report() -> Response:
    name = request.args["run"]
    path = _workspace().inside(f"{name}/report.html")
    download_name = f"{Path(name).name}.html" if "download" in request.args else None
    response = _file_response(path, "text/html", download_name)
    response.headers["Content-Security-Policy"] = REPORT_POLICY
    return response


@_routes.get("/scenario")
def _scenario() -> Response:
    name = request.args["run"]
    text = sunfirm.Draft(draft_of_run(_workspace(), name)).to_yaml()
    return send_file(io.BytesIO(text.encode()), "application/yaml", True, f"{Path(name).name}.yaml")


@_routes.get("/workbook")
def _workbook() -> Response:
    name = request.args["run"]
    with _workspace().scratch_file(".xlsx") as path:
        sunfirm.save_workbook(sunfirm.load_result(result_folder(_workspace(), name)), path)
        return _file_response(path, None, f"{Path(name).name}.xlsx")
