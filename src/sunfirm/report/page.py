"""The shell of every page: one offline file, with plotly.js, the style and the figures' data inside."""

import base64
import html
import json
import math
import zlib
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from sunfirm.core.version import VERSION
from sunfirm.report.blocks import Chapter, Figure

_ASSETS = Path(__file__).parent / "assets"
_MARKUP_KEYS = ("hovertemplate", "texttemplate")
_LARGEST_INT16 = 32767
_FOOTER_LETTERS = 100

_SeriesIndex = dict[tuple[str, float], int]


def render_page(
    title: str, subtitle: str, sections: Sequence[Chapter], day: date | None, version: str = VERSION
) -> str:
    """The page's HTML. A section without blocks is left out."""
    sections = [section for section in sections if section.blocks]
    series: _SeriesIndex = {}
    figures = [
        _for_browser(vars(block) | {"title": "", "caption": ""}, series)
        for section in sections
        for block in section.blocks
        if isinstance(block, Figure)
    ]
    packed = [{"deflated": text, "scale": scale} for text, scale in series]
    data = json.dumps({"figures": figures, "series": packed}, separators=(",", ":"), allow_nan=False)
    return _template().render(
        title=title,
        version=version,
        day=day and f"{day.day} {day:%B %Y}",
        footer="".join(f"\\{ord(letter):06x}" for letter in title[:_FOOTER_LETTERS]),  # escaped for CSS
        subtitle=subtitle,
        sections=sections,
        data=data.replace("<", "\\u003c"),
        style=_asset("page.css"),
        script=_asset("page.js"),
        plotly=_plotly_js(),
    )


def _for_browser(value: Any, series: _SeriesIndex) -> Any:
    """Plain JSON values. Text is escaped, because plotly.js reads tags in its labels."""
    if isinstance(value, Mapping):
        return {key: _entry_for_browser(key, item, series) for key, item in value.items()}
    if hasattr(value, "tolist"):
        return _for_browser(value.tolist(), series)
    if isinstance(value, list | tuple):
        return [_for_browser(item, series) for item in value]
    if isinstance(value, float):
        return (value if value.is_integer() else float(f"{value:.7g}")) if math.isfinite(value) else None
    return value if value is None or isinstance(value, int) else html.escape(str(value), quote=False)


def _entry_for_browser(key: str, value: Any, series: _SeriesIndex) -> Any:
    if key in _MARKUP_KEYS:
        return value
    return _packed(value, series) if key == "steps" else _for_browser(value, series)


def _packed(steps: Any, series: _SeriesIndex) -> int:
    """The index of a time series, stored once in 16 bits a step: finer than any screen."""
    values = np.asarray(steps, dtype=float)
    scale = float(np.abs(values).max()) / _LARGEST_INT16 or 1.0
    deflated = zlib.compress(np.rint(values / scale).astype("<i2").tobytes(), 1)
    return series.setdefault((base64.b64encode(deflated).decode(), scale), len(series))


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    return environment.from_string(_asset("page.html"))


@cache
def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


@cache
def _plotly_js() -> str:
    """Read as a file, since importing plotly takes longer than writing the page."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("the report needs the package plotly")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
