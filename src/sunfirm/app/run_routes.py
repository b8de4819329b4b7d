"""What the pages of the runs can ask of the server."""

import io
import math
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, request, send_file

import sunfirm
from sunfirm.app.comparing import compare_runs
from sunfirm.app.guards import REPORT_POLICY
from sunfirm.app.request_parts import current_runner, current_workspace, file_response, sent
from sunfirm.app.saved_runs import draft_of_run, list_runs, result_folder

run_routes = Blueprint("runs", __name__)


@run_routes.get("/api/runs")
def _runs() -> dict[str, Any]:
    job = current_runner().job
    runs = list_runs(current_workspace(), job.name if job else None)
    of_runs = {f"{run['name']}.yaml" for run in runs}
    scenarios = [name for name in current_workspace().find("*.yaml", "*.yml") if name not in of_runs]
    return {"runs": runs, "scenarios": scenarios}


def _solver_options(*names: str) -> dict[str, Any]:
    options = {name: value for name, value in sent("options", dict).items() if name in names}
    for name, value in options.items():
        if name != "method" and not (isinstance(value, int | float) and math.isfinite(value)):
            raise sunfirm.InputError(f"{name.replace('_', ' ')}: must be a number, not {value!r}")
    return options


@run_routes.post("/api/design")
def _design() -> dict[str, Any]:
    content = sent("content", dict)
    name = current_runner().design(content, _solver_options("method", "gap", "time_limit"))
    if (draft := current_workspace().read_record("draft")).get("content") == content:
        current_workspace().write_record("draft", draft | {"is_edited": False})
    return {"name": name}


@run_routes.post("/api/dispatch")
def _dispatch() -> dict[str, Any]:
    options = _solver_options("gap", "time_limit")
    return {"name": current_runner().dispatch(sent("name", str), sent("strategy", str), options)}


@run_routes.post("/api/curve")
def _curve() -> dict[str, Any]:
    options = _solver_options("method", "gap", "time_limit")
    return {"name": current_runner().cost_curve(sent("name", str), sent("coverages", str), options)}


@run_routes.get("/api/job")
def _job() -> dict[str, Any]:
    job = current_runner().job
    return {"job": job.state() if job else None}


@run_routes.post("/api/stop")
def _stop() -> dict[str, Any]:
    if (job := current_runner().job) and job.name == sent("name", str):
        job.stop.set()
    return _job()


@run_routes.post("/api/compare")
def _compare() -> dict[str, Any]:
    return compare_runs(current_workspace(), [str(name) for name in sent("names", list)])


@run_routes.get("/report")
def _report() -> Response:
    name = request.args["run"]
    path = current_workspace().inside(f"{name}/report.html")
    download_name = f"{Path(name).name}.html" if "download" in request.args else None
    response = file_response(path, "text/html", download_name)
    response.headers["Content-Security-Policy"] = REPORT_POLICY
    return response


@run_routes.get("/scenario")
def _scenario() -> Response:
    name = request.args["run"]
    text = sunfirm.Draft(draft_of_run(current_workspace(), name)).to_yaml()
    return send_file(io.BytesIO(text.encode()), "application/yaml", True, f"{Path(name).name}.yaml")


@run_routes.get("/workbook")
def _workbook() -> Response:
    name = request.args["run"]
    with current_workspace().scratch_file(".xlsx") as path:
        sunfirm.save_workbook(sunfirm.load_result(result_folder(current_workspace(), name)), path)
        return file_response(path, None, f"{Path(name).name}.xlsx")
