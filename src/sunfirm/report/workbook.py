"""A result as an Excel workbook."""

import io
import json
import math
import os
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path, PureWindowsPath
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from sunfirm.core.errors import InputError
from sunfirm.core.file_io import write_whole_file
from sunfirm.core.plan import Plan
from sunfirm.model import economics
from sunfirm.report.answer import describe_run, proof
from sunfirm.report.figure_table import result_figures
from sunfirm.report.financing_sheet import add_financing_sheet, fit_to_paper
from sunfirm.report.formatting import heading_of, label_of, unit_of
from sunfirm.report.palette import names_of
from sunfirm.report.price_basis import price_basis_notice
from sunfirm.results.by_unit import plant_sizes
from sunfirm.results.result import Result
from sunfirm.results.returns import cash_flow_table
from sunfirm.results.supply_figures import own_delivery_mw
from sunfirm.scenario.demands import ELECTRIC_DEMAND
from sunfirm.scenario.key_tree import dotted_values, takes_path
from sunfirm.scenario.provenance import given_keys, set_values
from sunfirm.scenario.sections.provenance_record import PROVENANCE_KEY

ROWS_OF_A_SHEET = 1_048_575
"""Excel's limit, less the header."""
_TEXT_WIDTH, _PAGE_WIDTH, _NUMBER_WIDTH, _WIDEST_COLUMN = 130, 150, 16, 60  # in characters
_LINE_HEIGHT, _TALLEST_ROW = 15, 409  # in points; the latter is Excel's limit
_LONGEST_SHEET_NAME = 28  # Excel's 31, less room for a number
_PERCENT = "0.00%"


def save_workbook(result: Result, file: str | os.PathLike[str]) -> None:
    """Write a result as an .xlsx file: summary, costs, cash flow, months, hours, further tables, scenario.

    Only the lender's sheet has formulas. The file appears whole, or an earlier one stays as it was.
    """
    if Path(file).suffix.lower() != ".xlsx":
        raise InputError(f"{file}: the name of a workbook must end in .xlsx")
    content = io.BytesIO()
    _workbook_of(result).save(content)
    write_whole_file(file, content.getvalue())


def _workbook_of(result: Result) -> Workbook:
    book, currency = Workbook(write_only=True), result.scenario.finance.currency
    _add_summary(book, result)
    costs = result.tables["costs"]
    totals = pd.DataFrame([{"item": "Total", **costs.drop(columns="item").sum().to_dict()}])
    _add_table(
        book,
        "Costs",
        pd.concat([costs.assign(item=costs["item"].map(names_of(result.scenario))), totals]),
        currency,
    )
    if "financing" in result.tables:
        add_financing_sheet(book, result)
    else:
        _add_table(book, "Cash flow", _cash_flow(result), currency)
    _add_table(book, "Months", _months(result), currency)
    _add_table(book, "Hours", result.timeseries.round(6).reset_index(), currency, is_long=True)
    for name, table in result.tables.items():
        if name not in ("costs", "cash_flow", "financing", "financing_basis"):
            _add_table(book, label_of(name)[:_LONGEST_SHEET_NAME], table, currency)
    _add_table(book, "Scenario", _scenario_table(result), currency)
    return book


def _cash_flow(result: Result) -> pd.DataFrame:
    """A plant without a revenue has its costs alone."""
    if "cash_flow" in result.tables:
        return result.tables["cash_flow"]
    finance, money = result.scenario.finance, economics.YearlyMoney(capex=result.capex, om=result.annual_om)
    return cash_flow_table(finance, economics.project_years(finance, money))


def _months(result: Result) -> pd.DataFrame:
    """Each power's energy in each month of the local clock, in MWh: the sum of MW x step."""
    series = result.timeseries
    powers = [name for name in series.columns if name.endswith("_mw") and series[name].any()]
    energy = (series[powers] * result.step_hours).rename(columns=lambda name: f"{name}h")
    energy.insert(0, "hours", result.step_hours)
    month = pd.DatetimeIndex(series.index).tz_localize(None).to_period("M").rename("month")
    months = energy.groupby(month).sum().rename(index=str)
    if "demand_mwh" in months:
        columns = {name: series[name].to_numpy(float) for name in series.columns}
        plan = Plan(sizes=plant_sizes(result), block_on=columns["block_on"] > 0, series=columns)
        own_mwh = pd.Series(own_delivery_mw(result.scenario, plan, ELECTRIC_DEMAND) * result.step_hours)
        months.insert(1, "coverage", own_mwh.groupby(month).sum().clip(lower=0).array / months["demand_mwh"])
    return months.rename(columns={f"{name}h": f"{label_of(name)} (MWh)" for name in powers}).reset_index()


def _scenario_table(result: Result) -> pd.DataFrame:
    scenario = result.scenario
    content = scenario.model_dump(mode="json")
    content.pop(PROVENANCE_KEY, None)
    origin = dict.fromkeys(set_values(scenario), "assumption set") | dict.fromkeys(
        given_keys(scenario), "you"
    )
    rows = [
        (key, json.dumps(value) if isinstance(value, dict | list) else value, origin.get(key, "default"))
        for key, value in (
            (key, _without_folders(key, value)) for key, value in dotted_values(content).items()
        )
        if value not in (None, [], {})
    ]
    return pd.DataFrame(rows, columns=["key", "value", "given_by"], dtype=object)


def _without_folders(key: str, value: Any) -> Any:
    """A workbook is handed on, and a path tells of the machine that it was made on."""
    if isinstance(value, list):
        return [_without_folders(key, item) for item in value]
    is_path = isinstance(value, str) and (takes_path(key) or key == "assumptions")
    return PureWindowsPath(value).name if is_path and not value.startswith("pvlib:") else value


def _add_summary(book: Workbook, result: Result) -> None:
    sheet = _new_sheet(book, "Summary", [44, 20, 60])
    sheet.append([_cell(sheet, result.scenario.name, font=Font(name="Calibri", size=14, bold=True))])
    verdict = proof(result)
    for line in (
        describe_run(result),
        f"Computed by Sunfirm {result.version}",
        verdict.title,
        *verdict.lines,
    ):
        _add_text(sheet, line)
    figures = result_figures(result)
    for group, title in (("figure", "Figures"), ("size", "Sizes")):
        _add_heading(sheet, title)
        for row in figures[figures["group"] == group].to_dict("records"):
            style = _PERCENT if row["unit"] == "%" else _number_format(abs(row["value"]))
            unit = _cell(sheet, None if row["unit"] == "%" else row["unit"])
            unit.alignment = Alignment("left", indent=1)
            sheet.append([_cell(sheet, row["label"]), _cell(sheet, row["value"], style), unit])
    notes = [*price_basis_notice(result).lines, *result.notes]
    if result.annual_revenue is None:
        notes.append("The scenario has no revenue, so the cash flow holds the costs alone.")
    terms = [f"{term.key}: {term.text}" for term in result.terms]
    for title, lines in (("Goal", terms), ("Warnings", result.warnings), ("Notes", notes)):
        if lines:
            _add_heading(sheet, title)
        for line in lines:
            _add_text(sheet, line)


def _add_text(sheet: Any, text: str) -> None:
    """In lines that fit the printed page."""
    for line in textwrap.wrap(text, _TEXT_WIDTH, subsequent_indent="    ", break_on_hyphens=False):
        sheet.append([_cell(sheet, line)])


def _add_heading(sheet: Any, title: str) -> None:
    sheet.append([])
    sheet.append([_cell(sheet, title, font=Font(name="Calibri", size=11, bold=True))])


def _add_table(book: Workbook, title: str, table: pd.DataFrame, currency: str, is_long: bool = False) -> None:
    """A long table's numbers have no format, since a cell with one is several times slower to write."""
    table = _on_the_local_clock(table)
    styles = [None if is_long else _column_format(name, table[name]) for name in table.columns]
    headings = [heading_of(name, currency) for name in table.columns]
    widths = [_width_of(table[name]) for name in table.columns]
    sides = ["right" if table[name].dtype.kind in "fiubM" else "left" for name in table.columns]
    for number, first in enumerate(range(0, max(len(table), 1), ROWS_OF_A_SHEET), start=1):
        sheet = _new_sheet(book, title if number == 1 else f"{title} {number}", widths)
        sheet.freeze_panes, sheet.print_title_rows, sheet.print_title_cols = "B2", "1:1", "A:A"
        header = [_cell(sheet, text, font=Font(name="Calibri", size=11, bold=True)) for text in headings]
        _wrap(sheet, 1, header, widths, sides)
        sheet.append(header)
        rows = table.iloc[first : first + ROWS_OF_A_SHEET].itertuples(index=False, name=None)
        for place, row in enumerate(rows, start=2):
            cells = list(_cells(sheet, row, styles))
            if not is_long:
                _wrap(sheet, place, cells, widths, sides)
            sheet.append(cells)


def _width_of(values: "pd.Series[Any]") -> int:
    if values.dtype.kind in "fiub":
        return _NUMBER_WIDTH
    longest = max((len(str(value)) for value in values.iloc[:1000]), default=0)
    return min(max(longest + 4, _NUMBER_WIDTH), _WIDEST_COLUMN)


def _wrap(sheet: Any, place: int, cells: Sequence[Any], widths: Sequence[int], sides: Sequence[str]) -> None:
    """LibreOffice does not fit a row's height to its text."""
    lines = 1
    for cell, width, side in zip(cells, widths, sides, strict=True):
        if isinstance(cell, Cell):
            cell.alignment = Alignment(side, "top", wrap_text=True, indent=int(side == "left"))
            lines = max(lines, len(textwrap.wrap(str(cell.value), width - 3)) * (cell.data_type == "s"))
    if lines > 1:
        sheet.row_dimensions[place].height = min(_LINE_HEIGHT * lines, _TALLEST_ROW)


def _on_the_local_clock(table: pd.DataFrame) -> pd.DataFrame:
    """Excel knows no time zones, so each time is followed by its offset from UTC."""
    table = table.copy()
    for name in [name for name in table.columns if isinstance(table[name].dtype, pd.DatetimeTZDtype)]:
        clock, utc = table[name].dt.tz_localize(None), table[name].dt.tz_convert(None)
        table[name] = clock
        offset = "Offset from UTC (h)" if name == "time" else f"{label_of(name)}, offset from UTC (h)"
        table.insert(list(table.columns).index(name) + 1, offset, (clock - utc).dt.total_seconds() / 3600)
    return table


def _new_sheet(book: Workbook, title: str, widths: Sequence[int]) -> Any:
    sheet = book.create_sheet(title)
    fit_to_paper(sheet, math.ceil(sum(widths) / _PAGE_WIDTH))
    for column, width in enumerate(widths, start=1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    return sheet


def _column_format(name: str, values: "pd.Series[Any]") -> str | None:
    if values.dtype.kind != "f":
        return "General" if values.dtype.kind == "O" else None  # so that each is a cell, and can be aligned
    return _PERCENT if unit_of(name) == "%" else _number_format(values.abs().max())


def _number_format(largest: float) -> str:
    return "#,##0" if largest >= 1000 else "0.00"


def _cells(sheet: Any, row: Iterable[Any], styles: Sequence[str | None]) -> Iterator[Any]:
    for value, style in zip(row, styles, strict=True):
        if pd.isna(value) or (isinstance(value, float) and math.isinf(value)):
            yield None
        else:
            yield _cell(sheet, value, style) if style or isinstance(value, str) else value


def _cell(sheet: Any, value: Any, style: str | None = None, font: Font | None = None) -> Any:
    """Text stays text, also if it begins with `=`, and also once the cell is edited."""
    is_text = isinstance(value, str)
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value) if is_text else value)
    if is_text:
        cell.data_type = "s"
        cell.quotePrefix = value.startswith(("=", "+", "-", "@"))
    if style:
        cell.number_format = style
    if font:
        cell.font = font
    return cell
