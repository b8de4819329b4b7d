"""Download a typical year or real years from PVGIS, once for each place."""

import json
import os
import re
import time
from calendar import isleap
from collections import Counter
from contextlib import suppress
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import urlopen

from sunfirm.core.errors import InputError
from sunfirm.core.file_io import write_whole_file
from sunfirm.scenario.sections.site import years_in
from sunfirm.site.files.log import quote

URL = "https://re.jrc.ec.europa.eu/api/v5_3/"
TIMEOUT_SECONDS = 60.0
RETRY_SECONDS = (1.0, 4.0)
_BUSY_OR_DOWN = (429, 500, 502, 503, 504, 529)
_MAX_REPLY_BYTES = 20_000_000
_BY_HAND = (
    "download the file by hand: at https://re.jrc.ec.europa.eu/pvg_tools/ enter the coordinates, choose TMY "
    "(or for real years, hourly data with a slope of 0 and radiation components), "
    "save it as CSV, and give that file as site.weather"
)


def cached_path(latitude: float, longitude: float, years: str | None = None) -> Path:
    """Where this place's weather is kept, whether or not it is there yet."""
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
    folder = Path(os.environ.get("SUNFIRM_CACHE_DIR") or Path(base) / "sunfirm")
    place = f"{latitude:.3f}_{longitude:.3f}"
    return folder / (f"pvgis_{years}_{place}.csv" if years else f"pvgis_tmy_{place}.json")


def _fetch(url: str) -> bytes:
    deadline = time.monotonic() + TIMEOUT_SECONDS
    content = bytearray()
    with urlopen(url, timeout=TIMEOUT_SECONDS) as reply:
        while chunk := reply.read1(65536):
            content += chunk
            if time.monotonic() > deadline:
                raise TimeoutError
            if len(content) > _MAX_REPLY_BYTES:
                break
    return bytes(content)


def _refusal(error: HTTPError) -> str:
    try:
        return quote(str(json.loads(error.read(10_000))["message"]))
    except (ValueError, LookupError, TypeError, OSError, HTTPException):
        return "no reason given"


def _download(url: str) -> bytes:
    waits = list(RETRY_SECONDS)
    while True:
        try:
            return _fetch(url)
        except HTTPError as error:
            with error:
                if error.code not in _BUSY_OR_DOWN:
                    raise InputError(f"PVGIS refused the request ({error.code}): {_refusal(error)}") from None
            if not waits:
                raise InputError(
                    f"PVGIS is busy or out of service ({error.code}); try again later, or {_BY_HAND}"
                ) from None
            time.sleep(waits.pop(0))
        except (OSError, HTTPException, ValueError) as error:
            reason = getattr(error, "reason", error)
            cause = f"no answer in {TIMEOUT_SECONDS:g} s" if isinstance(reason, TimeoutError) else reason
            raise InputError(f"PVGIS cannot be reached ({cause}); check the network, or {_BY_HAND}") from None


def _is_typical_year(content: bytes) -> bool:
    try:
        return len(json.loads(content)["outputs"]["tmy_hourly"]) >= 8760
    except (ValueError, LookupError, TypeError, RecursionError):
        return False


def _is_whole(content: bytes, years: str | None) -> bool:
    if years is None:
        return _is_typical_year(content)
    rows = Counter(map(int, re.findall(rb"^(\d{4})\d{4}:\d{4},", content, re.MULTILINE)))
    return all(rows[year] >= 24 * (365 + isleap(year)) for year in years_in(years))


def _request(latitude: float, longitude: float, years: str | None) -> str:
    place = {"lat": f"{latitude:.3f}", "lon": f"{longitude:.3f}"}
    if years is None:
        return f"tmy?{urlencode(place | {'outputformat': 'json'})}"
    # On a level plane, the beam and the diffuse part give GHI and DNI.
    span = {"startyear": years_in(years)[0], "endyear": years_in(years)[-1]}
    return f"seriescalc?{urlencode({**place, **span, 'angle': 0, 'components': 1, 'outputformat': 'csv'})}"


def downloaded_weather(latitude: float, longitude: float, years: str | None = None) -> Path:
    """The cached file, downloaded first if it is missing or damaged."""
    path = cached_path(latitude, longitude, years)
    with suppress(OSError):
        if path.is_file() and _is_whole(path.read_bytes(), years):
            return path
    try:
        request = _request(latitude, longitude, years)
        content = _download(f"{(os.environ.get('SUNFIRM_PVGIS_URL') or URL).rstrip('/')}/{request}")
        if not _is_whole(content, years):
            what = f"the whole of {years}" if years else "a whole typical year"
            raise InputError(f"the reply from PVGIS is not {what}; try again, or {_BY_HAND}")
    except InputError as error:
        raise InputError(f"site.weather: {error}") from None
    try:
        write_whole_file(path, content)  # the workers of a sweep may all be here at once
    except InputError as error:
        raise InputError(f"site.weather: cannot keep the download ({error}); set SUNFIRM_CACHE_DIR") from None
    return path
