import io
import re
import threading
from contextlib import suppress

import input_samples as samples
import pytest
from browsing import browser  # noqa: F401

from sunfirm.app.routes import create_app
from sunfirm.app.runner import JobRunner
from sunfirm.app.serving import listening_server
from sunfirm.app.workspace import Workspace

UPLOAD_LIMIT = 1_000_000
DAYS = 4
WAIT_MS = 180_000


class App:
    """An app on an empty folder, with files of a few days beside it, and a client that acts as its page."""

    def __init__(self, place):
        self.folder, self.weather, self.load = place / "work", place / "town.epw", place / "load.csv"
        sky = samples.sky(DAYS)
        self.weather.write_text(samples.epw(sky))
        # North: 40 MW for 12 hours and 20 MW for 12 hours, so 720 MWh a day.
        rows = (
            f"{time:%Y-%m-%d %H:%M},{40 if 8 <= time.hour < 20 else 20},{5 + time.hour}" for time in sky.index
        )
        self.load.write_text(samples.lines(["time,North,South"], rows))
        self.workspace = Workspace(self.folder)
        self.runner = JobRunner(self.workspace)
        self.flask = create_app(self.workspace, self.runner, UPLOAD_LIMIT)
        self.client = self.flask.test_client()

    def send(self, method, path, headers=None, **request):
        headers = {"X-Sunfirm": "1"} | (headers or {})
        return self.client.open(
            path, "http://127.0.0.1:8750", method=method, headers=headers, buffered=True, **request
        )

    def ask(self, path, method="POST", **body):
        return self.send(method, f"/api/{path}", json=body).json

    def review(self, content, revision=0):
        return self.ask("draft", "PUT", content=content, options={}, revision=revision)

    def upload(self, name, content):
        return self.send("PUT", "/api/file", query_string={"name": name}, data=content).json["name"]

    def plant(self, **sections):
        weather = self.workspace.keep_file("town.epw", io.BytesIO(self.weather.read_bytes()))
        basis = {"name": "Town", "site": {"weather": weather}, "demand": {"constant_mw": 10}}
        return basis | {"goal": {"coverage": 0.6}, "pv": {}, "battery": {}} | sections

    def run(self, task, options=None, **body):
        """The run as the list shows it, once it has ended."""
        name = self.ask(task, options=options or {}, **body)["name"]
        self.wait()
        return next(run for run in self.ask("runs", "GET")["runs"] if run["name"] == name)

    def wait(self):
        if job := self.runner.job:
            assert job.ended.wait(300)


@pytest.fixture
def app(tmp_path):
    app = App(tmp_path)
    yield app
    if job := app.runner.job:
        job.stop.set()
    app.wait()


@pytest.fixture
def address(app):
    """Of the app on a real socket."""
    server = listening_server(app.flask, 0)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    yield f"http://127.0.0.1:{server.effective_port}/"
    server.task_dispatcher.shutdown()
    with suppress(OSError):  # the server may close the trigger itself before it is pulled
        server.trigger.pull_trigger(lambda: server.asyncore.close_all(server._map))
    thread.join(60)


@pytest.fixture
def page(browser, address):  # noqa: F811
    """In a real Chromium. Any request but to the test's own server is blocked, and fails the test."""
    from playwright.sync_api import expect

    expect.set_options(timeout=WAIT_MS)
    faults = []

    def block(route):
        faults.append(f"request: {route.request.url}")
        route.abort()

    with browser.new_context(viewport={"width": 1240, "height": 900}) as context:
        context.route(re.compile(f"^(?!{re.escape(address)})"), block)
        context.set_default_timeout(WAIT_MS)
        page = context.new_page()
        page.on("console", lambda message: faults.append(f"console: {message.text}"))
        page.on("pageerror", lambda error: faults.append(f"error: {error}"))
        page.goto(address)
        yield page
    assert faults == []
