"""Horizons and plants over each other in time."""

import pytest
from pytest import approx
from report_samples import block
from study_samples import write_scenario
from typer.testing import CliRunner

import sunfirm
from sunfirm.cli.main import app
from sunfirm.core.errors import InputError
from sunfirm.operation.comparison import compared
from sunfirm.report.blocks import Figure, Table

BATTERY = {"size_mwh": 60, "power_mw": 10}


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def plant(folder, pv_mwp=15, **sections):
    scenario = write_scenario(folder, pv={"size_mwp": pv_mwp}, battery=BATTERY, **sections)
    return sunfirm.dispatch(scenario, jobs=1)


def test_each_horizon_is_drawn_as_it_runs_alone(tmp_path):
    market = {"price": {"tariff": [{"per_mwh": 100, "from_hour": 20, "to_hour": 24}, {"per_mwh": 10}]}}
    sections = {"demand": None, "goal": {"objective": "max_npv"}, "market": market}
    scenario = write_scenario(tmp_path, pv={"size_mwp": 15}, battery=BATTERY, **sections)
    done = run("dispatch", scenario, "-o", tmp_path / "out", "--strategy=rolling", "--horizon-hours=24,1")
    assert "rolling, 24 h" in done.stdout
    result = sunfirm.load_result(tmp_path / "out")
    far, near = block(result, "Export by strategy", Figure).data
    assert (far["name"], near["name"], result.scenario.operation.horizon_hours) == (
        "rolling, 24 h",
        "rolling, 1 h",
        24,
    )
    alone = sunfirm.dispatch(scenario, strategy="rolling", horizon_hours=1)
    assert near["steps"].tolist() == approx(alone.timeseries["export_mw"].tolist(), abs=1e-4)
    assert far["steps"].iloc[20:24].tolist() == approx([10] * 4)
    assert result.tables["strategies"]["annual_revenue"].tolist() == approx(
        [result.annual_revenue, alone.annual_revenue]
    )
    assert result.annual_revenue > 1.5 * alone.annual_revenue


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--horizon-hours=1,24"], "need --strategy rolling alone"),
        (["--horizon-hours=a day"], "write hours such as 24"),
        (
            ["--strategy=rolling", "--horizon-hours=24,2", "--commit-hours=6"],
            "must not exceed horizon_hours",
        ),
    ],
)
def test_horizons_that_cannot_be_run_are_refused(tmp_path, flags, message):
    scenario = write_scenario(tmp_path, pv={"size_mwp": 15}, battery=BATTERY)
    with pytest.raises(InputError, match=message):
        run("dispatch", scenario, "-o", tmp_path / "out", *flags)
    assert not (tmp_path / "out").exists()


def test_two_plants_lie_over_each_other(tmp_path):
    both = compared({"large": plant(tmp_path), "small": plant(tmp_path, 5)}, "result")
    table = block(both, "Results compared", Table)
    assert table.header[1:] == ("large", "small")
    assert {("PV (MWp)", "15.0", "5.00"), ("Coverage", "75.0 %", "25.0 %")} <= set(table.rows)
    assert "Battery (MWh)" not in [row[0] for row in table.rows]
    large, small = block(both, "Export by result", Figure).data
    assert (large["steps"].sum(), small["steps"].sum()) == approx((360, 120), rel=1e-4)


def test_a_comparison_changes_the_report_alone(tmp_path):
    first, second = tmp_path / "a" / "out", tmp_path / "b" / "out"
    sunfirm.save_result(plant(tmp_path), first)
    sunfirm.save_result(plant(tmp_path, 5), second)
    before = {path: path.read_bytes() for path in first.glob("[!.]*")}
    assert run("report", first, "--compare", second).exit_code == 0
    assert [path.name for path, content in before.items() if path.read_bytes() != content] == ["report.html"]
    page = (first / "report.html").read_text(encoding="utf-8")
    assert ("out (2)" in page, str(tmp_path) in page) == (True, False)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"site.step_minutes": 120}, "other: cannot be laid over first"),
        ({"finance.currency": "INR"}, "'INR'"),
    ],
)
def test_results_of_other_times_or_another_currency_are_refused(tmp_path, changes, message):
    first = plant(tmp_path)
    with pytest.raises(InputError, match=message):
        compared({"first": first, "other": sunfirm.dispatch(first.scenario, overrides=changes)}, "result")
