"""The workbook, read back as Excel would read it."""

import subprocess
import sys
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest
from report_samples import sample_result

import sunfirm
from sunfirm.report import workbook
from sunfirm.report.formatting import heading_of


def saved(result, tmp_path):
    sunfirm.save_workbook(result, tmp_path / "plant.xlsx")
    return openpyxl.load_workbook(tmp_path / "plant.xlsx")


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_the_sheets_hold_the_hand_worked_plant(tmp_path):
    """Each day 352 of 480 MWh are covered; two days lie in June and two in July."""
    result = sample_result(start="2019-06-29", step_hours=0.5)
    book = saved(result, tmp_path)
    assert book.sheetnames == ["Summary", "Costs", "Cash flow", "Months", "Hours", "Scenario"]
    summary = {row[0]: row[1:] for row in book["Summary"].values}
    assert summary["Coverage"][0] == pytest.approx(352 / 480)
    assert summary["Battery, power"] == (10, "MW")
    months = [(row["Month"], row["Demand (MWh)"], row["Delivered (MWh)"]) for row in records(book["Months"])]
    assert months == [("2019-06", 960, 704), ("2019-07", 960, 704)]
    costs = {row["Item"]: row["Capital (EUR)"] for row in records(book["Costs"])}
    assert (costs["PV"], costs["Total"]) == (40_000 * 500, pytest.approx(result.capex))
    # With no discounting and no O&M, the present value of the costs is the capital.
    assert records(book["Cash flow"])[-1]["NPV so far (EUR)"] == pytest.approx(-result.capex)
    hours = records(book["Hours"])
    assert len(hours) == 4 * 48
    assert (hours[17]["Time"], hours[17]["Offset from UTC (h)"]) == (datetime(2019, 6, 29, 8, 30), 1)
    assert hours[17]["Export (MW)"] == 20
    keys = {row["Key"]: (row["Value"], row["Given by"]) for row in records(book["Scenario"])}
    assert (keys["pv.capex_per_kw"], keys["pv.mount"]) == ((500, "you"), ("fixed", "default"))


def test_the_hour_that_the_clock_repeats_has_two_offsets_and_long_tables_go_on(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "ROWS_OF_A_SHEET", 40)
    book = saved(sample_result(days=2, start="2019-10-27", zone="Europe/Rome"), tmp_path)
    hours = records(book["Hours"]) + records(book["Hours 2"])
    assert len(hours) == 48
    assert [(row["Time"].hour, row["Offset from UTC (h)"]) for row in hours[2:4]] == [(2, 2), (2, 1)]


def test_text_stays_text(tmp_path):
    result = sample_result(days=1, overrides={"name": "=1+1\x07", "finance.currency": "=A1"})
    book = saved(replace(result, warnings=("=SUM(A1:A9)", "#N/A")), tmp_path)
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert [cell.value for cell in cells if cell.data_type in ("f", "e")] == []
    assert {"=1+1 ", "=A1", "=SUM(A1:A9)", "#N/A"} <= {cell.value for cell in cells}


def test_the_command_writes_it_and_replaces_no_other_kind_of_file(tmp_path):
    sunfirm.save_result(sample_result(days=1), tmp_path / "result")
    command = [sys.executable, "-m", "sunfirm", "workbook", "result", "-o", "plant.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert openpyxl.load_workbook(tmp_path / "plant.xlsx")["Summary"]["A1"].value == "Four plain days"
    with pytest.raises(sunfirm.InputError, match=r"must end in \.xlsx"):
        sunfirm.save_workbook(sample_result(days=1), tmp_path / "result" / "costs.csv")


def test_a_named_units_column_has_its_unit_once():
    assert [heading_of(name) for name in ("east-2_mw", "Roof_mw")] == ["east-2 (MW)", "Roof (MW)"]
