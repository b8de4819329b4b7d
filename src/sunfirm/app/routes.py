"""The app's server: its page, its static files, and its answers to errors."""

from importlib.util import find_spec
from pathlib import Path

from flask import Blueprint, Flask, Response, abort, jsonify, request
from werkzeug.exceptions import HTTPException

import sunfirm
from sunfirm.app.drafts import errors_by_key
from sunfirm.app.form_routes import form_routes
from sunfirm.app.guards import add_safety_headers, refuse_foreign_requests
from sunfirm.app.manual import manual_routes
from sunfirm.app.request_parts import file_response
from sunfirm.app.run_routes import run_routes
from sunfirm.app.runner import JobRunner
from sunfirm.app.workspace import OutsideFolderError, Workspace

_STATIC = Path(__file__).parent / "static"
_TYPE_OF_ASSET = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_routes = Blueprint("app", __name__)


def create_app(workspace: Workspace, runner: JobRunner, max_upload_bytes: int) -> Flask:
    flask = Flask(__name__, static_folder=None)
    flask.config.update(WORKSPACE=workspace, RUNNER=runner, MAX_UPLOAD_BYTES=max_upload_bytes)
    flask.config["MAX_CONTENT_LENGTH"] = max_upload_bytes + 1  # the least that is refused
    flask.json.sort_keys = False  # type: ignore[attr-defined]
    flask.before_request(refuse_foreign_requests)
    flask.after_request(add_safety_headers)
    for routes in (_routes, form_routes, run_routes, manual_routes):
        flask.register_blueprint(routes)
    return flask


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


@_routes.get("/")
def _page() -> Response:
    return file_response(_STATIC / "index.html", "text/html")


@_routes.get("/static/<name>")
def _asset(name: str) -> Response:
    """The type is stated, since Windows may call a script plain text, which a browser will not run."""
    plotly = find_spec("plotly")
    assert plotly and plotly.origin
    files = {path.name: path for path in _STATIC.iterdir()}
    files["plotly.js"] = Path(plotly.origin).parent / "package_data" / "plotly.min.js"
    if name not in files:
        abort(404)
    return file_response(files[name], _TYPE_OF_ASSET.get(files[name].suffix))
