"""The page and the files of a sweep."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from sunfirm.model.goal import COVERAGE_KEY, requirements_of
from sunfirm.report.blocks import Block, Chapter, Notice, Table, Text, table_of
from sunfirm.report.first_page import warning_blocks
from sunfirm.report.formatting import cell, heading_of, label_of, percent
from sunfirm.report.key_words import as_sentence
from sunfirm.report.page import render_page
from sunfirm.report.sweep_figures import (
    MOST_LINES,
    curve,
    key_name,
    lines_of,
    main_figure,
    setting_text,
    shown,
    tornado,
    value_text,
    years_figure,
)
from sunfirm.report.terms_section import term_names
from sunfirm.results.csv_text import format_csv
from sunfirm.results.study_records import CHANGED, Sweep

_LEVELS = {
    "p50": "P50",
    "p90": "P90",
    "p90_normal": "P90, normal fit",
    "mean": "Mean",
    "worst": "Worst",
    "best": "Best",
}
_COVERAGES = ("coverage", "heat_coverage")
_MOST_LISTED = 30


def sweep_files(sweep: Sweep) -> dict[str, str]:
    files = {"sweep.csv": format_csv(sweep.table), "report.html": sweep_page(sweep)}
    return files if sweep.exceedance is None else files | {"exceedance.csv": format_csv(sweep.exceedance)}


def describe_sweep(sweep: Sweep) -> str:
    work = (
        f"dispatches by the strategy {sweep.method}"
        if sweep.dispatches
        else f"designs by the method {sweep.method}"
    )
    counts = ", ".join(f"{count} {status}" for status, count in sweep.table["status"].value_counts().items())
    return f"{len(sweep.table)} {work}: {counts}"


def sweep_page(sweep: Sweep) -> str:
    answer: list[Block] = []
    sizes: list[Block] = []
    if (levels := exceedance_page_table(sweep)) and sweep.exceedance is not None:
        answer = [levels, *(years_figure(sweep, row) for _, row in sweep.exceedance.iterrows())]
    elif CHANGED in sweep.keys:
        columns = [main_figure(sweep), *(_COVERAGES if sweep.dispatches else ())]
        answer = [chart for column in columns if column in sweep.table and (chart := tornado(sweep, column))]
    elif len(lines_of(sweep)) > MOST_LINES:
        answer = [Text(f"There are more than {MOST_LINES} curves, too many to draw; sweep.csv has them all.")]
    elif not sweep.solved.empty:
        answer, sizes = _answer_curves(sweep), _size_curves(sweep)
    answer = [*warning_blocks(sweep.scenario, sweep.warnings), *answer]
    answer += _listed(sweep, "Points without a plan", "reason")
    answer += _listed(sweep, "Limits that bind: easing one may give a better plant", "binding_limits")
    answer += _listed(sweep, "Warnings of single points", "warnings")
    sections = [
        Chapter("The answer", answer),
        Chapter("Sizes", sizes),
        Chapter("Every point", [points_table(sweep)]),
    ]
    return render_page(sweep.scenario.name, describe_sweep(sweep), sections, date.today())


def _listed(sweep: Sweep, title: str, column: str) -> list[Block]:
    """Each point's text in this column, less what is said of the whole sweep."""
    lines = []
    for row in sweep.table.to_dict("records"):
        if own := [text for text in row[column].split(" | ") if text and text not in sweep.warnings]:
            parts = own[0].split("; ") if column == "binding_limits" else own
            lines.append(
                " ".join([f"{_name_of(sweep, row)}.", *(as_sentence(sweep.scenario, p) for p in parts)])
            )
    more = [f"and {len(lines) - _MOST_LISTED} more, in sweep.csv"] if len(lines) > _MOST_LISTED else []
    return [Notice(title, [*lines[:_MOST_LISTED], *more])] if lines else []


def _name_of(sweep: Sweep, row: Mapping[Hashable, Any]) -> str:
    keys = sweep.keys if CHANGED not in row else [key for key in sweep.keys if key == row[CHANGED]]
    return "; ".join(setting_text(sweep, key, row[key]) for key in keys) or "Base case"


def _answer_curves(sweep: Sweep) -> list[Block]:
    main = main_figure(sweep)
    caption = "A point without a plan is left out. Curves closer than the gap cannot be told apart."
    names = ["annual_cost", "annual_co2_t", "annual_curtailed_mwh", "annual_defocused_mwh"]
    names += [name for name in _COVERAGES if sweep.dispatches or getattr(sweep.scenario.goal, name) is None]
    names += ["annual_revenue", "annual_export_mwh"] if sweep.dispatches else []
    figures = [curve(sweep, main, label_of(main), caption, half=False)]
    figures += [curve(sweep, name, label_of(name)) for name in names if name in sweep.table and name != main]
    caption = "The slope of the annual cost at each design, for 1 % more of the demand."
    figures.append(curve(sweep, "cost_per_coverage_point", "One more point of coverage", caption))
    return [figure for figure in figures if figure.data]


def _size_curves(sweep: Sweep) -> list[Block]:
    names = [*_size_columns(sweep), "solar_multiple", "storage_hours"]
    drawn = [name for name in names if sweep.table[name].nunique() > sweep.dispatches]
    figures = [curve(sweep, name, heading_of(name)) for name in drawn]
    return [figure for figure in figures if figure.data]


def points_table(sweep: Sweep, brief: bool = False) -> Table:
    table = sweep.table
    columns = [
        main_figure(sweep),
        *_COVERAGES,
        *(["annual_export_mwh", "annual_revenue"] if sweep.dispatches else []),
        "gap",
    ]
    if not brief:
        columns += [
            *_size_columns(sweep),
            "annual_cost",
            "lcoe_per_mwh",
            "annual_co2_t",
            "cost_per_coverage_point",
        ]
    columns = [name for name in dict.fromkeys([*columns, "missed_terms"]) if name in table]
    columns = [name for name in columns if not (table[name].isna() | table[name].isin([0, ""])).all()]
    if CHANGED in sweep.keys:
        keys = table[[]].assign(change=[_name_of(sweep, row) for row in table.to_dict("records")])
    elif brief:
        keys = table[list(sweep.keys)].map(shown)
    else:
        keys = table[[]].assign(
            **{key: [value_text(sweep, key, value) for value in table[key].tolist()] for key in sweep.keys}
        )
    caption = "" if brief else "sweep.csv has every figure, and names each point's own result folder."
    shown_table = keys.join(table[["status", *columns]])
    if "missed_terms" in columns and not brief:
        names = term_names(sweep.scenario)
        shown_table["missed_terms"] = [
            "; ".join(names.get(key, key) for key in text.split("; ")) for text in table["missed_terms"]
        ]
    points = table_of("Points", shown_table, sweep.scenario.finance.currency, caption)
    titles = [key_name(sweep, key) for key in keys.columns]
    return points if brief else replace(points, header=[*titles, *points.header[len(titles) :]])


def exceedance_page_table(sweep: Sweep) -> Table | None:
    if sweep.exceedance is None:
        return None
    currency, goal = sweep.scenario.finance.currency, sweep.scenario.goal.coverage
    rows = [
        [heading_of(row["figure"], currency), *(cell(row["figure"], row[level]) for level in _LEVELS)]
        for row in sweep.exceedance.to_dict("records")
    ]
    table = Table(f"Over {len(sweep.table)} weather years", ["", *_LEVELS.values()], rows)
    caption = (
        "P50 is exceeded in one year of two, and P90 in nine of ten; errors of the model are not counted."
    )
    if goal is not None:
        met = sum(COVERAGE_KEY not in keys.split("; ") for keys in sweep.table["missed_terms"])
        caption += f" The goal of {percent(goal)} is met in {met} of the years."
        if met < len(sweep.table) and sweep.scenario.goal.coverage_in == "every_year":
            caption += (
                " Here each year is alone; in a design it may use what the year before left in storage."
            )
    if any(term.key != COVERAGE_KEY for term in requirements_of(sweep.scenario)):
        caption += f" Every term is met in {sweep.solved['missed_terms'].eq('').sum()} of the years."
    return replace(table, caption=caption)


def _size_columns(sweep: Sweep) -> list[str]:
    """The totals by kind and the named units, which stand between `status` and `objective`."""
    columns = list(sweep.table.columns)
    return columns[columns.index("status") + 1 : columns.index("objective")]
