"""`weather: pvgis`, against a stand-in on loopback."""

import json
import socket
import threading
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlparse

import input_samples as samples
import pytest

from sunfirm import InputError, load_scenario
from sunfirm.site.build_profiles import build_profiles, input_files
from sunfirm.site.files.log import Log
from sunfirm.site.files.weather import pvgis
from sunfirm.site.files.weather.site_weather import read_weathers

SITE = {"site": {"weather": "pvgis", "latitude": 37, "longitude": 15}}
OVER_THE_SEA = json.dumps(
    {"message": "Location over the sea. Please, select another location", "status": 400}
)


@cache
def typical_year():
    return samples.pvgis_json(samples.sky(365, start="2019-01-01"))


class StandIn(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(urlparse(self.path))
        status, body = self.server.replies.pop(0)
        if status is None:
            self.server.released.wait(10)
            return
        self.send_response(status)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), StandIn) as server:
        server.asked, server.replies, server.released = [], [], threading.Event()
        monkeypatch.setenv("SUNFIRM_PVGIS_URL", f"http://127.0.0.1:{server.server_port}/api")
        monkeypatch.setenv("SUNFIRM_CACHE_DIR", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(pvgis, "URL", "unset:")  # so that no fault can reach the real service
        monkeypatch.setattr(pvgis, "RETRY_SECONDS", (0, 0))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.released.set()
        server.shutdown()


def test_a_year_is_downloaded_once_and_again_if_its_copy_is_damaged(server):
    server.replies += [(429, ""), (503, ""), (200, typical_year()), (200, typical_year())]
    scenario = load_scenario(SITE)
    assert input_files(scenario) == []
    for _ in range(2):
        assert (
            read_weathers(scenario.site, Log())[0].dni_w_m2.sum()
            == samples.sky(365, start="2019-01-01").dni.sum()
        )
    assert len(server.asked) == 3 and server.asked[0].path == "/api/tmy"
    assert parse_qs(server.asked[0].query) == {"lat": ["37.000"], "lon": ["15.000"], "outputformat": ["json"]}
    input_files(scenario)[0].write_text("{")
    assert len(read_weathers(scenario.site, Log())[0].time) == 8760 and len(server.asked) == 4


@pytest.mark.parametrize(
    ("replies", "message"),
    [
        ([(400, OVER_THE_SEA)], "Location over the sea"),
        ([(529, "")] * 3, "busy"),
        ([(503, "<html>")] * 3, r"out of service \(503\).*by hand.*choose TMY.*site\.weather"),
        ([(404, "<html>")], r"\(404\)"),
        ([(200, "<html>Sign in</html>")], "not a whole typical year"),
        ([(200, '{"outputs": {"tmy_hourly": [{}]}}')], "not a whole typical year"),
    ],
)
def test_errors_are_passed_on_and_nothing_is_kept(server, tmp_path, replies, message):
    server.replies += replies
    with pytest.raises(InputError, match=message):
        read_weathers(load_scenario(SITE).site, Log())
    assert not (tmp_path / "cache").exists()


def test_a_silent_server_times_out(server, monkeypatch):
    monkeypatch.setattr(pvgis, "TIMEOUT_SECONDS", 0.2)
    server.replies.append((None, ""))
    with pytest.raises(InputError, match=r"no answer in 0\.2 s"):
        read_weathers(load_scenario(SITE).site, Log())


def test_offline_says_what_to_do(monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("SUNFIRM_PVGIS_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(InputError, match=r"cannot be reached.*by hand"):
            read_weathers(load_scenario(SITE).site, Log())


def test_real_years_are_downloaded_once_and_keep_their_calendar(server):
    sky = samples.sky(731, start="2019-01-01")
    sky.index = sky.index.tz_localize(None).tz_localize("UTC")
    whole = samples.pvgis_hourly(sky)
    server.replies += [(200, whole[: len(whole) * 3 // 4]), (200, whole)]
    scenario = load_scenario(SITE, {"site.years": "2019-2020", "site.time_shift_minutes": 0})
    with pytest.raises(InputError, match="not the whole of 2019-2020"):
        read_weathers(scenario.site, Log())
    assert read_weathers(scenario.site, Log())[0].ghi_w_m2.sum() == pytest.approx(sky.ghi.sum(), rel=0.01)
    assert build_profiles(scenario).weather_years == (2019, 2020)
    assert [request.path for request in server.asked] == ["/api/seriescalc"] * 2
    query = {name: value for name, (value,) in parse_qs(server.asked[0].query).items()}
    assert query.items() >= {"startyear": "2019", "endyear": "2020", "angle": "0", "components": "1"}.items()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"site.years": "2023-2005"}, "such as 2005-2023"),
        ({"site.years": 2020, "site.weather": "pvlib:723170TYA.CSV"}, "no effect without weather: pvgis"),
    ],
)
def test_years_that_cannot_be_downloaded_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        load_scenario(SITE, keys)
