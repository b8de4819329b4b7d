"""The page and the files of an assessment."""

from datetime import date
from typing import Any

import numpy as np

from sunfirm.report.assessment_answer import (
    asked_share,
    assessment_verdict,
    describe_assessment,
    figure_name,
    figure_text,
    hard_terms,
    lender_tables,
    levels_table,
)
from sunfirm.report.assumptions_section import note_blocks
from sunfirm.report.blocks import Block, Chapter, Figure
from sunfirm.report.first_page import warning_blocks
from sunfirm.report.formatting import heading_of
from sunfirm.report.page import render_page
from sunfirm.report.palette import SERIES_COLOURS, translucent
from sunfirm.results.chances import direction_of, term_keys
from sunfirm.results.csv_text import format_csv
from sunfirm.results.study_records import Assessment

_INK, _LOSS = "#1c2430", "#c8502a"


def assessment_files(assessment: Assessment) -> dict[str, str]:
    names = ("years", "chances", "exceedance", "steps", *["financing"] * (assessment.financing is not None))
    tables = {f"{name}.csv": format_csv(getattr(assessment, name)) for name in names}
    return tables | {"report.html": _page(assessment)}


def _page(assessment: Assessment) -> str:
    over_life, has_terms = len(assessment.chances) > 1, bool(term_keys(assessment.years))
    figures: list[Block] = [_steps_figure(assessment)] if len(assessment.steps) > 1 else []
    figures += [_chance_figure(assessment)] if has_terms and over_life else []
    opening, *others = [*figures, _spread_figure(assessment)]
    warnings = warning_blocks(assessment.scenario, assessment.warnings)
    levels: list[Block] = [levels_table(assessment)]
    if over_life:
        levels.append(levels_table(assessment, int(assessment.steps["life_year"].iloc[0])))
    sections = [
        Chapter("The answer", [assessment_verdict(assessment), *warnings, opening], has_margin=True),
        Chapter("Year by year", others),
        Chapter("P50, P90 and P99", levels),
        Chapter("Financing", [*lender_tables(assessment), *_dscr_figures(assessment)]),
        Chapter("Method", note_blocks(assessment.scenario, "How the plant was run", assessment.notes)),
    ]
    return render_page(assessment.scenario.name, describe_assessment(assessment), sections, date.today())


def _year_axis(title: str, count: int) -> dict[str, Any]:
    return {"title": {"text": title}, "tickformat": "d"} | ({"dtick": 1} if count <= 30 else {})


def _chance_figure(assessment: Assessment) -> Figure:
    chances, hard = assessment.chances, hard_terms(assessment)
    years, hover = chances["life_year"].to_numpy(), "%{y:.0%} in year %{x}"
    traces: list[dict[str, Any]] = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": figure_name(assessment, key) + ("" if key in hard else " (has a penalty)"),
            "x": years,
            "y": chances[key].to_numpy(),
            "line": {
                "color": SERIES_COLOURS[place % len(SERIES_COLOURS)],
                "dash": "solid" if key in hard else "dot",
            },
            "hovertemplate": hover,
        }
        for place, key in enumerate(term_keys(assessment.years))
    ]
    if len(hard) > 1:
        bars = {
            "type": "bar",
            "name": "All hard terms",
            "width": 0.8,
            "marker": {"color": translucent(_INK, 0.18)},
        }
        traces.insert(0, bars | {"x": years, "y": chances["chance"].to_numpy(), "hovertemplate": hover})
    layout = {
        "xaxis": _year_axis("Year of the life", int(years.max())) | {"range": [0, years.max() + 1]},
        "yaxis": {"title": {"text": "Chance"}, "tickformat": ".0%", "range": [-0.04, 1.04]},
        "showlegend": True,
    }
    return Figure("The chance of meeting each term", traces, layout, height_px=300)


def _dscr_figures(assessment: Assessment) -> list[Figure]:
    if (table := assessment.financing) is None or (table := table[table["payment"] != 0]).empty:
        return []
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": level.upper(),
            "x": table["year"].to_numpy(),
            "y": table[f"dscr_{level}"].to_numpy(),
            "line": {"color": colour},
            "hovertemplate": "%{y:.2f} in year %{x}",
        }
        for level, colour in (("p50", SERIES_COLOURS[0]), ("p90", _LOSS))
    ]
    layout = {"xaxis": _year_axis("Year of the life", len(table)), "yaxis": {"title": {"text": "DSCR"}}}
    return [Figure("The DSCR, with the loan held as it was sized", traces, layout, height_px=300)]


def _value_layout(assessment: Assessment, figure: str) -> dict[str, Any]:
    """The vertical axis, and a line at what the contract asks."""
    if (asked := asked_share(assessment, figure)) is None:
        return {"yaxis": {"title": {"text": heading_of(figure, assessment.scenario.finance.currency)}}}
    line = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": asked, "y1": asked}
    label = {
        "text": "Contract",
        "xref": "paper",
        "x": 0.9,
        "y": asked,
        "yanchor": "bottom",
        "showarrow": False,
    }
    return {
        "yaxis": {"title": {"text": "Reached"}, "tickformat": ".1%"},
        "shapes": [line | {"line": {"color": _INK, "dash": "dash", "width": 1.5}}],
        "annotations": [label],
    }


def _spread_figure(assessment: Assessment) -> Figure:
    years, figure = assessment.years, assessment.steps["figure"].iloc[0]
    across, title = (
        ("life_year", "Year of the life") if len(assessment.chances) > 1 else ("weather_year", "Weather year")
    )
    is_met = years.get(f"{figure}_met", years["terms_missed"] == 0)
    traces = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": rows[across].to_numpy(),
            "y": rows[figure].to_numpy(),
            "text": [f"weather year {year}" for year in rows["weather_year"]],
            "marker": {"color": translucent(colour, 0.65), "size": 8},
            "hovertemplate": "%{y}, %{text}",
        }
        for name, colour, rows in (
            ("Met", SERIES_COLOURS[0], years[is_met]),
            ("Missed", _LOSS, years[~is_met]),
        )
        if len(rows)
    ]
    layout = _value_layout(assessment, figure) | {"xaxis": _year_axis(title, int(np.ptp(years[across])))}
    return Figure(f"{figure_name(assessment, figure)}, in each operating year", traces, layout, height_px=300)


def _steps_figure(assessment: Assessment) -> Figure:
    steps = assessment.steps
    figure, values = steps["figure"].iloc[0], steps["value"].to_numpy()
    names, changes = [cause.capitalize() for cause in steps["cause"]], np.diff(values)
    bars = {
        "type": "bar",
        "x": names[1:],
        "base": values[:-1],
        "y": changes,
        "text": [figure_text(assessment, figure, change).replace("%", "points") for change in changes],
        "textposition": "outside",
        "cliponaxis": False,
        "marker": {
            "color": [_LOSS if direction_of(figure) * each < 0 else SERIES_COLOURS[2] for each in changes]
        },
        "hoverinfo": "skip",
    }
    ends = {
        "type": "scatter",
        "mode": "markers+text",
        "x": [names[0], "P90"],
        "y": values[[0, -1]],
        "text": [figure_text(assessment, figure, value) for value in values[[0, -1]]],
        "textposition": "top center",
        "cliponaxis": False,
        "marker": {"color": SERIES_COLOURS[0], "size": 12},
        "hoverinfo": "skip",
    }
    layout = _value_layout(assessment, figure)
    layout |= {"showlegend": False, "xaxis": {"categoryorder": "array", "categoryarray": [*names, "P90"]}}
    when = f", in year {steps['life_year'].iloc[0]}" if assessment.scenario.life else ""
    caption = (
        "Each step adds one cause to those before it, so its size depends on this order. "
        "The new plant has perfect foresight, and the steps before the weather are those of the middle "
        "weather year. Ageing is net of later purchases. Uncertainty is the error of data and models."
    )
    return Figure(
        f"{figure_name(assessment, figure)}: the steps down to P90{when}", [bars, ends], layout, caption
    )
