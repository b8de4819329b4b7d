"""A result in a notebook: its answer as plain HTML, and the report's figures as plotly figures."""

import html
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from sunfirm.report import answer
from sunfirm.report.blocks import Diagram, Figure, Notice, Tiles
from sunfirm.report.result_page import result_sections
from sunfirm.results.result import Result

if TYPE_CHECKING:
    import plotly.graph_objects as go

_DAY_MS = 86_400_000
_DAYS_SHOWN = 7
_LEFT = ' style="text-align:left"'


def notebook_html(result: Result) -> str:
    """The report's answer. It has no script, so that it also shows in a notebook's preview."""
    parts = [f"<h3>{html.escape(result.scenario.name)}</h3><p>{html.escape(answer.describe_run(result))}</p>"]
    for block in [block for section in result_sections(result)[:2] for block in section.blocks]:
        if isinstance(block, Tiles | Diagram):
            rows = ((fact.label, f"{fact.value} {fact.unit}", fact.note) for fact in block.facts)
            cells = ("".join(f"<td{_LEFT}>{html.escape(text)}</td>" for text in row) for row in rows)
            parts.append(f"<table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>")
        elif isinstance(block, Notice):
            items = "".join(f"<li>{html.escape(line)}</li>" for line in block.lines)
            parts.append(f"<p><b>{html.escape(block.title)}</b></p><ul>{items}</ul>")
    return f"<div>{''.join(parts)}</div>"


def plotly_figures(result: Result) -> "dict[str, go.Figure]":
    """By their title in the report. A title that is repeated gets its section's in front."""
    figures = {}
    for section in result_sections(result):
        for block in section.blocks:
            if isinstance(block, Figure):
                title = f"{section.title}: {block.title}" if block.title in figures else block.title
                figures[title] = _plotly_figure(block)
    return figures


def _plotly_figure(block: Figure) -> "go.Figure":
    import plotly.graph_objects as go  # slow to import

    expand = {"days": _as_days, "week": _as_curve}.get(block.view)
    traces = [expand(dict(trace), block.clock) if expand else trace for trace in block.data]
    figure = go.Figure(_as_text(traces), _as_text(block.layout), skip_invalid=True)
    figure.update_layout(
        title=html.escape(block.title), height=block.height_px + 120, template="plotly_white"
    )
    if block.view == "week":
        first_ms = block.clock["start_ms"] + block.clock["first"] * block.clock["step_ms"]
        end_ms = block.clock["start_ms"] + block.clock["count"] * block.clock["step_ms"]
        shown = _clock_times([first_ms, min(first_ms + _DAYS_SHOWN * _DAY_MS, end_ms)])
        figure.update_xaxes(range=list(map(str, shown)))
    return figure


def _clock_times(milliseconds: Any) -> Any:
    return np.asarray(milliseconds).astype(np.int64).astype("datetime64[ms]")


def _as_curve(trace: dict[str, Any], clock: Mapping[str, float]) -> dict[str, Any]:
    """A flow holds from the start of its step; a level belongs to the step's end."""
    values = trace.pop("sign", 1) * np.asarray(trace.pop("steps"), dtype=float)
    steps = np.arange(len(values)) + (1 if trace.pop("at_end", False) else 0)
    return trace | {"x": _clock_times(clock["start_ms"] + steps * clock["step_ms"]), "y": values}


def _as_days(trace: dict[str, Any], clock: Mapping[str, float]) -> dict[str, Any]:
    """One column a day and one row a step. A cell shows the step that holds its middle."""
    values = np.asarray(trace.pop("steps"), dtype=float)
    start_ms, step_ms = clock["start_ms"], clock["step_ms"]
    days_ms = np.arange(start_ms // _DAY_MS * _DAY_MS, start_ms + len(values) * step_ms, _DAY_MS)
    rows = max(1, round(_DAY_MS / step_ms))
    shares = (np.arange(rows) + 0.5) / rows
    steps = ((days_ms + shares[:, None] * _DAY_MS - start_ms) // step_ms).astype(int)
    cells = np.where((steps >= 0) & (steps < len(values)), values.take(steps, mode="clip"), np.nan)
    trace.pop("hovertemplate", None)  # it needs texts that only the page makes
    return trace | {"x": _clock_times(days_ms), "y": 24 * shares, "z": cells}


def _as_text(value: Any, key: str = "") -> Any:
    """Users' text is escaped, because plotly reads tags in its labels."""
    if isinstance(value, Mapping):
        return {name: _as_text(item, name) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_text(item, key) for item in value]
    return (
        html.escape(value, quote=False) if isinstance(value, str) and not key.endswith("template") else value
    )
