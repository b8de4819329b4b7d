"""What the pages of the runs can ask of the server."""

import io
import math
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, request, send_file

import sunfirm
from sunfirm.app.comparing import compare_runs
from sunfirm.app.guards import REPORT_POLICY
from sunfirm.app.next_steps import Plant
from sunfirm.app.request_parts import current_runner, current_workspace, file_response, sent, sent_texts
from sunfirm.app.run_removal import delete_run
from sunfirm.app.saved_runs import MAIN_FILE, draft_of_run, list_runs, listed_run, rename_run, result_folder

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
            label = name.replace("_", " ")
            raise sunfirm.InputError(
                f"The solver's {label} must be a number. Correct it on the page Scenario."
            )
    return options


@run_routes.post("/api/design")
def _design() -> dict[str, Any]:
    content = sent("content", dict)
    name = current_runner().design(content, _solver_options("method", "gap", "time_limit"))
    if (draft := current_workspace().read_record("draft")).get("content") == content:
        current_workspace().write_record("draft", draft | {"is_edited": False})
    return {"name": name}


def _limits() -> dict[str, Any]:
    return _solver_options("gap", "time_limit")


def _plant() -> Plant:
    return Plant(current_workspace(), current_runner(), sent("name", str))


@run_routes.post("/api/plant")
def _facts_of_plant() -> dict[str, Any]:
    return _plant().facts()


@run_routes.post("/api/life")
def _design_for_life() -> dict[str, Any]:
    return {"name": _plant().design_for_life(sent("stage_ends", list), _limits())}


@run_routes.post("/api/financing")
def _design_for_financing() -> dict[str, Any]:
    return {"name": _plant().design_for_financing(sent("terms", dict), _limits())}


@run_routes.post("/api/dispatch")
def _dispatch() -> dict[str, Any]:
    return {"name": _plant().run_by_strategy(sent("strategy", str), _limits())}


@run_routes.post("/api/weather")
def _test_on_weather() -> dict[str, Any]:
    return {"name": _plant().test_on_weather(sent_texts("files"), _limits())}


@run_routes.post("/api/assess")
def _assess() -> dict[str, Any]:
    asked = {"files": sent_texts("files"), "strategy": sent("strategy", str), "draws": sent("draws", int)}
    asked |= {"in_every_year": sent("in_every_year", bool), "dscr": sent("dscr", int | float | None)}
    return {"name": _plant().assess(asked | _solver_options("gap"))}


@run_routes.post("/api/resume")
def _resume() -> dict[str, Any]:
    run = listed_run(current_workspace(), sent("name", str))
    if not (run["state"] == "failed" and run.get("asked") and run.get("source")):
        raise sunfirm.InputError("Only an unfinished assessment whose plant is still here can go on.")
    return {"name": Plant(current_workspace(), current_runner(), run["source"]).assess(run["asked"], run)}


@run_routes.post("/api/vary")
def _vary() -> dict[str, Any]:
    return {"name": _plant().vary(sent("values", dict), sent("one_at_a_time", bool), _limits())}


@run_routes.post("/api/rename")
def _rename() -> dict[str, Any]:
    with current_runner().lock:
        rename_run(current_workspace(), _idle_run(), sent("title", str))
    return {}


@run_routes.post("/api/delete")
def _delete() -> dict[str, Any]:
    with current_runner().lock:
        name, job = _idle_run(), current_runner().job
        if job and job.record.get("source") == name:
            raise sunfirm.InputError("The run in progress uses this plant. Wait for it, or stop it.")
        return {"kept": delete_run(current_workspace(), name)}


def _idle_run() -> str:
    name: str = sent("name", str)
    if (job := current_runner().job) and job.name == name:
        raise sunfirm.InputError("This run is in progress. Wait for it, or stop it.")
    return name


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
    return compare_runs(current_workspace(), sent_texts("names"))


@run_routes.get("/report")
def _report() -> Response:
    name = request.args["run"]
    path = current_workspace().inside(f"{name}/report.html")
    download_name = f"{Path(name).name}.html" if "download" in request.args else None
    response = file_response(path, "text/html", download_name)
    response.headers["Content-Security-Policy"] = REPORT_POLICY
    if request.method == "HEAD" and b'id="print"' in path.read_bytes():  # the first releases' reports cannot
        response.headers["X-Sunfirm-Prints"] = "1"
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


@run_routes.get("/table")
def _table() -> Response:
    """The rows of a sweep or of an assessment."""
    run = listed_run(current_workspace(), request.args["run"])
    path = current_workspace().inside(f"{run['name']}/{MAIN_FILE.get(run['task'], '')}")
    return file_response(path, None, f"{Path(run['name']).name}{path.suffix}")
