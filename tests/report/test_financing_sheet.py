"""LibreOffice recalculates the workbook's formulas. Without it, that test is skipped."""

import shutil
import subprocess

import openpyxl
import pytest
from lender_plants import random_financed_plant, steady_plant
from pytest import approx

import sunfirm

OFFICE = shutil.which("soffice")
KEYS = ("debt", "equity_irr", "equity_npv", "min_dscr")


@pytest.mark.skipif(OFFICE is None, reason="LibreOffice is not installed")
def test_the_sheet_gives_the_results_figures_and_follows_its_inputs(tmp_path):
    loan = {"dscr": 1.3, "max_share": 0.7, "interest_rate": 0.06, "years": 15}
    given = steady_plant(
        tmp_path, {"inflation": 0.02, "tax": {"rate": 0.2}, "loan": loan}, price=20, fixed_om_per_kw=30
    )
    results = [sunfirm.design(random_financed_plant(tmp_path, seed)) for seed in (0, 1, 2, 4, 7, 11, 103)]
    changes = {
        "D4": ("market.price", 14),
        "D5": ("finance.inflation", 0.04),
        "D6": ("finance.loan.interest_rate", 0.08),
    }
    for number, result in enumerate([*results, sunfirm.design(given)]):
        sunfirm.save_workbook(result, tmp_path / f"book{number}.xlsx")
    book = openpyxl.load_workbook(path := tmp_path / f"book{len(results)}.xlsx")
    for place, (_, value) in changes.items():
        book["Financing"][place] = value
    book.save(path)
    results.append(sunfirm.design(sunfirm.load_scenario(given, dict(changes.values()))))

    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [OFFICE, profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "calculated"]
    subprocess.run([*command, *tmp_path.glob("book*.xlsx")], check=True, capture_output=True)
    for number, result in enumerate(results):
        sheet = openpyxl.load_workbook(tmp_path / f"calculated/book{number}.xlsx", data_only=True)[
            "Financing"
        ]
        for row, key in enumerate(KEYS, start=4):
            figure = result.figures[key]
            expected = "none" if figure is None else approx(figure, rel=1e-5, abs=100 * (key == "equity_npv"))
            assert sheet[f"I{row}"].value == expected, (number, key)


def test_no_sheet_holds_a_path_of_the_machine(tmp_path):
    sunfirm.save_workbook(sunfirm.design(random_financed_plant(tmp_path, 0)), tmp_path / "book.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "book.xlsx")
    texts = [str(value) for sheet in sheets for row in sheet.values for value in row]
    assert ("series0.csv" in texts, any(tmp_path.name in text for text in texts)) == (True, False)


def test_wide_sheets_print_on_several_pages_and_long_text_has_room(tmp_path):
    sunfirm.save_workbook(sunfirm.design(random_financed_plant(tmp_path, 0)), tmp_path / "book.xlsx")
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert (book["Costs"].page_setup.fitToWidth, book["Hours"].page_setup.fitToWidth > 1) == (1, True)
    floors = next(cell for cell in book["Scenario"]["A"] if cell.value == "goal.floors")
    assert book["Scenario"].row_dimensions[floors.row].height >= 30
