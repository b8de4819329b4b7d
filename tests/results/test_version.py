"""A result says which version computed it, wherever it is shown."""

import json
from importlib.metadata import version
from pathlib import Path

import openpyxl
import pytest

import sunfirm

RELEASED = Path(__file__).parents[1] / "released" / "format-1-7a4c8b8"


def test_the_package_has_the_version_of_its_metadata():
    assert sunfirm.__version__ == version("sunfirm")


@pytest.mark.parametrize("is_old", [False, True])
def test_summary_report_and_workbook_carry_the_version(tmp_path, is_old):
    result = sunfirm.load_result(RELEASED / "result")
    result, expected = (result, "0.1.0") if is_old else (sunfirm.dispatch(result, strategy="firm"), "0.3.0")
    sunfirm.save_result(result, tmp_path / "out")
    sunfirm.save_workbook(result, tmp_path / "out.xlsx")
    assert json.loads((tmp_path / "out/summary.json").read_text())["version"] == expected
    assert f">Sunfirm {expected}<" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    cells = [cell.value for cell in openpyxl.load_workbook(tmp_path / "out.xlsx")["Summary"]["A"]]
    assert f"Computed by Sunfirm {expected}" in cells
