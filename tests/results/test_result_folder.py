import csv
import json
import shutil
from dataclasses import fields, replace
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from report_samples import sample_result

import sunfirm
from sunfirm.core.errors import InputError
from sunfirm.report.saving import redraw_report
from sunfirm.results.csv_text import column_types, format_csv, read_csv

FORMULAS = ["=cmd()", "+1+1", "-2+3", "@SUM(A1)", " =1", "\t=1", "\r=1", '=HYPERLINK("x","y")']


@pytest.fixture
def folder(tmp_path):
    sunfirm.save_result(sample_result(), tmp_path / "out")
    return tmp_path / "out"


def read_rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


def edit_summary(folder, **changes):
    path = folder / "summary.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def test_summary_holds_the_hand_worked_figures(folder):
    summary = json.loads((folder / "summary.json").read_text())
    assert summary["format"] == 1
    assert summary["sizes"] == {
        "pv_mwp": 40,
        "wind_mw": 0,
        "field_m2": 100_000,
        "storage_mwh": 600,
        "heater_mw": 10,
        "block_mw": 20,
        "battery_mwh": 40,
        "battery_mw": 10,
        "generator_mw": 0,
        "boiler_mw": 0,
        "burner_mw": 0,
    }
    assert summary["capex"] == pytest.approx(80e6)
    assert summary["objective"] == summary["annual_cost"] == pytest.approx(4e6)
    assert summary["annual_export_mwh"] == pytest.approx(352 * 365)
    assert summary["coverage"] == pytest.approx(352 / 480)
    assert summary["lcoe_per_mwh"] == pytest.approx(4e6 / (352 * 365))
    assert [summary[key] for key in ("bound", "gap", "npv", "annual_revenue", "inverter_mw")] == [None] * 5
    assert (summary["status"], summary["warnings"]) == ("feasible", [])


def test_what_is_not_a_number_is_null(tmp_path):
    figures = {"irr": float("nan"), "payback_years": np.float64("inf"), "gain_rate": np.float32(0.5)}
    sunfirm.save_result(replace(sample_result(), figures=figures, bound=-np.inf), tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text(), parse_constant=pytest.fail)
    assert summary["figures"] == {"irr": None, "payback_years": None, "gain_rate": 0.5}
    assert summary["bound"] is None


@pytest.mark.parametrize(
    ("zone", "step_hours"), [("UTC", 1.0), ("UTC-03:30", 0.25), ("Europe/Rome", 1.0), ("UTC+05:45", 1 / 6)]
)
def test_a_result_comes_back_whole_without_its_inputs(tmp_path, zone, step_hours):
    profiles = tmp_path / "profiles.csv"
    profiles.touch()
    overrides = {"site.profiles": profiles, "name": "Çeşme 太陽"}
    result = sample_result(start="2019-10-25", zone=zone, step_hours=step_hours, overrides=overrides)
    extra = pd.DataFrame(
        {
            "start": result.timeseries.index[:3],
            "kind": ["typical", "NA", "007"],
            "weight": [1, 2, 3],
            "value": [1 / 3, np.nan, -1e-9],
            "chosen": [True, False, True],
        }
    )
    result = replace(
        result,
        sizes=replace(result.sizes, inverter_mw=33.0),
        tables={**result.tables, "extra": extra, "nothing": extra[["kind", "value"]].head(0)},
        figures={"irr": 0.1, "payback_years": None},
        binding_limits=("pv.size_mwp.max",),
        notes=("a note",),
        warnings=("a warning",),
    )
    sunfirm.save_result(result, tmp_path / "out")
    profiles.unlink()
    loaded = sunfirm.load_result(tmp_path / "out")

    for field in fields(result):
        if field.name not in ("timeseries", "tables"):
            assert getattr(loaded, field.name) == getattr(result, field.name), field.name
    assert list(loaded.tables) == list(result.tables)
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(loaded.tables[name], table, check_dtype=False, rtol=1e-11)
    stamps = [time.isoformat() for time in result.timeseries.index]
    assert [time.isoformat() for time in loaded.timeseries.index] == stamps
    assert [row[0] for row in read_rows(tmp_path / "out" / "timeseries.csv")] == ["time", *stamps]
    assert loaded.timeseries.dtypes.equals(result.timeseries.dtypes)
    np.testing.assert_allclose(loaded.timeseries, result.timeseries, rtol=1e-11)


def test_a_reader_can_check_the_balances_from_the_file(tmp_path):
    result = sample_result(step_hours=1 / 3)
    scale = 1000 / 7  # a plant of some GW, with no round figure
    steps = (result.timeseries * scale).assign(block_on=result.timeseries["block_on"])
    sunfirm.save_result(replace(result, timeseries=steps), tmp_path)
    header, *rows = read_rows(tmp_path / "timeseries.csv")
    assert datetime.fromisoformat(rows[1][0]).isoformat() == "2019-06-01T00:20:00+01:00"
    assert {row[header.index("block_on")] for row in rows} == {"0", "1"}
    read = pd.read_csv(tmp_path / "timeseries.csv")
    gain_mwh = (read["field_mw"] + read["heater_mw"] - read["block_heat_mw"]) / 3
    assert (read["storage_mwh"].diff() - gain_mwh).abs().max() < 1e-6


def test_the_saved_scenario_runs_again(folder):
    assert sunfirm.load_scenario(folder) == sample_result().scenario


def test_formulas_stay_text_in_a_table_and_come_back(tmp_path):
    texts = [*FORMULAS, "'quoted", "a,b", 'say "x"', "two\nlines", "</script>"]
    table = pd.DataFrame({"=cmd()": texts, "number": -1.5})
    path = tmp_path / "table.csv"
    path.write_bytes(format_csv(table).encode())
    header, *rows = read_rows(path)
    assert header == ["'=cmd()", "number"]
    assert [row[0] for row in rows[: len(FORMULAS)]] == ["'" + text for text in FORMULAS]
    assert {row[1] for row in rows} == {"-1.5"}
    pd.testing.assert_frame_equal(read_csv(path, column_types(table)), table, check_dtype=False)


def test_every_table_of_a_result_is_guarded(tmp_path):
    result = sample_result()
    tables = {**result.tables, "strategies": pd.DataFrame({"strategy": FORMULAS, "@x": 1.0})}
    steps = result.timeseries.assign(**{"=cmd()": 1.0})
    sunfirm.save_result(replace(result, tables=tables, timeseries=steps), tmp_path)
    cells = [cell for path in tmp_path.glob("*.csv") for row in read_rows(path) for cell in row]
    assert cells.count("'=cmd()") == 2
    assert not [cell for cell in cells if cell.lstrip().startswith(("=", "+", "@"))]


@pytest.mark.parametrize("name", ["../up", "timeseries", ".hidden", ""])
def test_a_table_needs_a_plain_name(tmp_path, name):
    result = sample_result()
    with pytest.raises(InputError, match="cannot be called"):
        sunfirm.save_result(replace(result, tables={**result.tables, name: pd.DataFrame()}), tmp_path / "out")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": 2}, "format 2, from a newer Sunfirm"),
        ({"format": None}, "states no format"),
        ({"capex": "much"}, r"summary\.json: capex"),
        ({"sizes": 5}, r"summary\.json: sizes"),
        ({"columns": {"../timeseries": {}}}, "columns"),
    ],
)
def test_a_wrong_summary_is_refused(folder, changes, message):
    edit_summary(folder, **changes)
    with pytest.raises(InputError, match=message):
        sunfirm.load_result(folder)


@pytest.mark.parametrize("name", ["summary.json", "timeseries.csv", "costs.csv", "scenario.yaml"])
@pytest.mark.parametrize("content", [None, b"", b"\xff\xfe\x00junk"])
def test_a_missing_or_damaged_file_is_named(folder, name, content):
    (folder / name).unlink() if content is None else (folder / name).write_bytes(content)
    with pytest.raises(InputError, match=name):
        sunfirm.load_result(folder)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: text.index("2019-06-03")], "has 48 steps, but the result has 96"),
        (lambda text: text.replace(",", ";"), "column time is missing"),
        (lambda text: text.replace("T01:00:00+01:00,0", "T01:00:00+01:00,", 1), "row 3: pv_mw is empty"),
        (lambda text: text.replace("2019-06-01T00:00:00+01:00", "01/06/2019 00:00"), "timeseries.csv"),
        (lambda text: text.replace("06-02T", "07-02T"), "row 26: the time"),
    ],
)
def test_a_time_series_that_was_saved_again_is_never_misread(folder, damage, message):
    path = folder / "timeseries.csv"
    path.write_text(damage(path.read_text()))
    with pytest.raises(InputError, match=message):
        sunfirm.load_result(folder)


def test_an_edited_scenario_is_warned_of_and_left_alone(folder):
    path = folder / "scenario.yaml"
    edited = path.read_text(encoding="utf-8").replace("coverage: 0.7", "coverage: 0.9")
    path.write_text(edited, encoding="utf-8")
    for _ in range(2):
        result = sunfirm.load_result(folder)
        redraw_report(folder, result)
        assert [warning.split()[:3] for warning in result.warnings] == [["scenario.yaml", "was", "changed"]]
    assert path.read_text(encoding="utf-8") == edited


def test_a_copy_without_hidden_files_is_still_a_result(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy", ignore=shutil.ignore_patterns(".*"))
    assert sunfirm.load_result(copy).warnings == ()
    assert sunfirm.save_result(sample_result(), copy) == []
