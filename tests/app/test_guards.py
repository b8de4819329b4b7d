"""The app is one person's tool, and keeps to its folder."""

import ast
import http.client
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import yaml

import sunfirm
import sunfirm.app
from sunfirm.app.serving import listening_server

STEPS = ("plant", "life", "financing", "dispatch", "weather", "assess", "resume", "vary", "rename", "delete")
ANY_STEP = {"options": {}, "title": "a", "strategy": "firm", "draws": 0, "in_every_year": False, "files": []}


def test_the_app_uses_the_public_names_alone():
    imported, used = set(), set()
    for path in Path(sunfirm.app.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                imported.add("sunfirm" if node.level else node.module)
            elif isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names} - {"sunfirm"}
            elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "sunfirm":
                used.add(node.attr)
    assert [
        name for name in imported if name.startswith("sunfirm") and not name.startswith("sunfirm.app.")
    ] == []
    assert "design" in used
    assert used <= {*sunfirm.__all__, "__all__"}


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example:8750"},
        {"Host": "127.0.0.1.other.example:8750"},
        {"Host": "127.0.0.1:9999"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:9999"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
    ids=str,
)
def test_a_foreign_host_or_origin_is_refused(app, headers):
    assert app.send("GET", "/api/start", headers).status_code == 403
    assert app.send("GET", "/", headers).status_code == 403
    assert app.send("PUT", "/api/file?name=a.csv", headers, data=b"1").status_code == 403
    assert not (app.folder / "inputs").exists()
    assert {app.send("POST", f"/api/{path}", headers, json={}).status_code for path in STEPS} == {403}


def test_the_own_page_is_served_and_a_plain_form_is_not(app):
    own = {"Host": "localhost:8750", "Origin": "http://localhost:8750", "Sec-Fetch-Site": "same-origin"}
    page = app.send("GET", "/", own)
    assert page.status_code == 200
    assert "frame-ancestors 'none'" in page.headers["Content-Security-Policy"]
    form = app.client.post("/api/open", base_url="http://127.0.0.1:8750", json={"kind": "new", "name": ""})
    assert form.status_code == 403


def test_the_server_listens_on_loopback_alone_and_names_a_port_in_use(app, address):
    server = listening_server(app.flask, 0)
    assert server.socket.getsockname()[0] == "127.0.0.1"
    server.task_dispatcher.shutdown()
    server.close()
    with pytest.raises(sunfirm.InputError, match=r"--port \d+: cannot be used"):
        listening_server(app.flask, urlsplit(address).port)


def test_an_oversized_upload_is_refused_before_its_content_is_sent(app, address):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=60)
    limit = app.flask.config["MAX_UPLOAD_BYTES"]
    connection.request(
        "PUT", "/api/file?name=a.csv", headers={"X-Sunfirm": "1", "Content-Length": str(limit + 1)}
    )
    assert connection.getresponse().status == 413
    connection.request("PUT", "/api/file?name=b.csv", b"1" * limit, {"X-Sunfirm": "1"})
    assert connection.getresponse().status == 200
    connection.close()
    assert [path.name for path in (app.folder / "inputs").iterdir()] == ["b.csv"]


@pytest.mark.parametrize("name", ["../../a.csv", "..\\a.csv", "/a.csv", "..", "<b>a</b>.csv", "nul.csv", ""])
def test_an_upload_stays_in_the_folder_whatever_its_name(app, name):
    kept = app.upload(name, b"1")
    assert (app.folder / kept).parent == app.folder / "inputs"
    assert (app.folder / kept).read_bytes() == b"1"
    assert not set(kept) & set("<>\\")


def test_an_upload_replaces_no_file(app):
    names = [app.upload("a.csv", content) for content in (b"1", b"2", b"1")]
    assert names == ["inputs/a.csv", "inputs/a-2.csv", "inputs/a.csv"]
    assert (app.folder / "inputs/a.csv").read_bytes() == b"1"


@pytest.mark.parametrize("form", ["relative", "absolute", "link", "in a list"])
def test_a_scenario_cannot_name_a_file_outside(app, form):
    (app.folder / "link.epw").symlink_to(app.weather)
    forms = {"relative": "../town.epw", "absolute": str(app.weather), "link": "link.epw"}
    content = app.plant(site={"weather": forms.get(form, ["inputs/town.epw", "../town.epw"])})
    assert "outside the app's folder" in app.review(content)["errors"]["site.weather"]
    assert "outside the app's folder" in app.ask("picture", content=content, key="site")["error"]
    assert "outside the app's folder" in app.ask("design", content=content, options={})["problem"]
    assert app.ask("runs", "GET")["runs"] == []


def test_every_key_that_takes_a_file_is_confined(app):
    sections = {"wind": {"power_curve": "../load.csv"}, "market": {"import_price": {"file": "../load.csv"}}}
    content = app.plant(**sections, operation={"forecast": {"kind": "file", "file": "../load.csv"}})
    errors = app.review(content)["errors"]
    assert set(errors) == {"wind.power_curve", "market.import_price.file", "operation.forecast.file"}


def test_the_files_of_a_unit_are_confined(app):
    west = {"kind": "wind", "power_curve": "../load.csv", "site": {"weather": "../town.epw"}}
    errors = app.review(app.plant(units={"west": west}))["errors"]
    assert set(errors) == {"units.west.power_curve", "units.west.site.weather"}


def test_an_assumption_set_cannot_lead_outside(app):
    (app.folder.parent / "outer.yaml").write_text("pv: {capex_per_kw: 123}")
    app.upload("inner.yaml", b"based_on: ../outer.yaml")
    app.upload("own.yaml", b"based_on: default\npv: {capex_per_kw: 456}")
    for name in ("../outer.yaml", "inner.yaml"):
        review = app.review(app.plant(assumptions=name))
        assert "outside the app's folder" in review["errors"]["assumptions"]
        assert "capex_per_kw" not in review["filled"]["pv"]
    assert app.review(app.plant(assumptions="own.yaml"))["filled"]["pv"]["capex_per_kw"] == 456
    record = {"assumptions": "default", "own_set": {"based_on": str(app.folder.parent / "outer")}}
    assert app.review(app.plant(provenance=record))["filled"]["pv"].get("capex_per_kw") != 123
    record = {"assumptions": "default", "files": {"town.epw": {"path": str(app.weather)}}}
    assert "not as Sunfirm wrote it" in app.review(app.plant(provenance=record))["errors"]["provenance"]


def test_a_result_made_from_files_outside_is_shown_but_not_run_again(app):
    content = app.plant(site={"weather": str(app.weather)})
    sunfirm.save_result(sunfirm.design(content), app.folder / "copied")
    assert app.send("GET", "/report?run=copied").headers["Content-Security-Policy"].startswith("sandbox")
    answer = app.ask("dispatch", name="copied", strategy="firm", options={})
    assert "outside the app's folder" in answer["errors"]["site.weather"]
    body = ANY_STEP | {
        "name": "copied",
        "stage_ends": [25],
        "terms": {},
        "values": {},
        "one_at_a_time": False,
    }
    for step in ("life", "financing", "assess", "vary"):
        assert "outside the app's folder" in app.ask(step, **body)["errors"]["site.weather"]


def test_a_step_cannot_name_a_file_outside(app):
    app.run("design", content=app.plant())
    body = ANY_STEP | {"name": "001-town", "files": ["../town.epw"], "one_at_a_time": False}
    assert [app.send("POST", f"/api/{step}", json=body).status_code for step in ("weather", "assess")] == [
        403
    ] * 2
    assert "not a number" in app.ask("vary", **body, values={"site.weather": ["../town.epw"]})["problem"]
    assert (
        "give numbers"
        in app.ask("vary", **body, values={"market.import_price": [{"file": "../load.csv"}]})["problem"]
    )
    assert len(app.ask("runs", "GET")["runs"]) == 1


def test_deleting_follows_no_link_and_no_name_in_the_list_of_files(app):
    app.run("design", content=app.plant())
    outer = app.folder.parent / "outer"
    outer.mkdir()
    (outer / "report.html").write_text("mine")
    (app.folder / "001-town/points").mkdir()
    (app.folder / "001-town/points/link").symlink_to(outer)
    (app.folder / "001-town/.sunfirm.json").write_text(
        '{"files": {"../inputs/town.epw": "", "../../load.csv": ""}}'
    )
    (app.folder / "twin").symlink_to(app.folder / "001-town")
    assert "is a link" in app.ask("delete", name="twin")["problem"]
    for name in ("inputs", ".", ".sunfirm-app"):
        assert "no run" in app.ask("delete", name=name)["problem"]
    assert app.ask("delete", name="001-town") == {"kept": ["001-town/points"]}
    assert all(path.exists() for path in (outer / "report.html", app.load, app.folder / "inputs/town.epw"))


def test_a_run_or_a_scenario_outside_cannot_be_opened(app):
    outer = app.folder.parent / "outer"
    outer.mkdir()
    for name in ("report.html", "scenario.yaml", "summary.json"):
        (outer / name).write_text(yaml.safe_dump({"format": 1}))
    (app.folder / "link").symlink_to(outer)
    for name in ("../outer", str(outer), "link"):
        for path in ("/report", "/scenario", "/workbook", "/table"):
            assert app.send("GET", path, query_string={"run": name}).status_code == 403
        assert app.send("POST", "/api/open", json={"kind": "file", "name": name}).status_code == 403
        assert app.send("POST", "/api/compare", json={"names": [name]}).status_code == 403
        for path in STEPS:
            assert app.send("POST", f"/api/{path}", json=ANY_STEP | {"name": name}).status_code == 403
    assert len(list(outer.iterdir())) == 3
    assert app.ask("runs", "GET") == {"runs": [], "scenarios": []}
    assert app.send("GET", "/static/..%2Froutes.py").status_code == 404
