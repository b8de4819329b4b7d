import json
import sys
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from study_samples import DAYLIGHT, THERMAL, least_cost, write_profiles, write_scenario

from sunfirm import InputError, design, load_result, load_scenario, save_result, sweep
from sunfirm.cli.main import main

pytestmark = pytest.mark.usefixtures("solved")

COVERAGES = {"goal.coverage": [0.4, 0.75, 0.95]}


def figures_of(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    start = page.index('{"figures":[')
    return json.JSONDecoder().raw_decode(page, start)[0]["figures"]


def test_rows_hold_the_optimum_and_an_unreachable_point_its_reason(tmp_path):
    path, out = write_scenario(tmp_path), tmp_path / "out"
    sweep(path, {"goal.coverage": [0.4, 0.95, 1.5, 0.75]}, output=out)
    table = pd.read_csv(out / "sweep.csv")
    assert list(table["status"]) == ["optimal", "unreachable", "failed", "optimal"]
    assert list(table["annual_cost"][[0, 3]]) == pytest.approx([least_cost(0.4), least_cost(0.75)], rel=1e-4)
    assert table["battery_mwh"][3] == pytest.approx(60, rel=1e-4)
    assert "90.00%" in table["reason"][1]
    assert "pv.size_mwp.max" in table["reason"][1]
    assert "goal.coverage" in table["reason"][2]
    result = load_result(out / table["folder"][3])
    assert result.scenario == load_scenario(path)
    assert result.lcoe_per_mwh == pytest.approx(table["lcoe_per_mwh"][3])
    curve = figures_of(out)[0]["data"][0]
    assert curve["x"] == [0.4, 0.75, 0.95, 1.5]
    assert curve["y"] == [*(pytest.approx(table["lcoe_per_mwh"][row]) for row in (0, 3)), None, None]


def test_the_table_has_every_number_of_the_summary(tmp_path):
    row = sweep(write_scenario(tmp_path), {"goal.coverage": [0.6]}, output=tmp_path / "out").table.iloc[0]
    summary = json.loads((tmp_path / "out" / row["folder"] / "summary.json").read_text())
    numbers = {key: value for key, value in summary.items() if isinstance(value, float)}
    numbers |= summary["sizes"] | summary["figures"]
    assert {key: row[key] for key in numbers} == numbers


def test_the_marginal_cost_is_the_slope_of_the_curve(tmp_path):
    table = sweep(write_scenario(tmp_path), COVERAGES).solved
    by_hand = [least_cost(share + 0.01) - least_cost(share) for share in table["goal.coverage"]]
    assert list(table["cost_per_coverage_point"]) == pytest.approx(by_hand, rel=1e-3)


@pytest.fixture
def cloudy(tmp_path):
    sun = np.tile(np.sin(np.pi * (np.arange(24) - 5.5) / 12).clip(0), 3)
    sun *= np.random.default_rng(7).uniform(0.3, 1, len(sun))
    return write_scenario(tmp_path, sun, **THERMAL, pv={"size_mwp": {"max": 100}, "capex_per_kw": 100})


def test_the_marginal_cost_lies_between_the_finite_differences(cloudy):
    table = sweep(cloudy, {"goal.coverage": "0.89:0.91:0.01"}, gap=1e-5).table
    below, above = np.diff(table["annual_cost"])
    assert below * 0.999 <= table["cost_per_coverage_point"][1] <= above * 1.001
    assert above < 1.2 * below


def test_cost_rises_with_coverage_and_falls_with_components(cloudy):
    table = sweep(cloudy, {"configuration": "all", "goal.coverage": "0.3:0.9:0.3"}, gap=1e-4).table
    cost = table.pivot(index="goal.coverage", columns="configuration", values="annual_cost")
    assert (cost.diff().iloc[1:] > 0).all(axis=None)
    for chain in (["pv-battery", "hybrid-no-heater", "hybrid", "hybrid-wind"], ["csp", "hybrid-no-heater"]):
        assert (cost[chain].pct_change(axis=1).iloc[:, 1:] <= 1e-4).all(axis=None)
    assert cost.loc[0.9, "hybrid"] < 0.9 * cost.loc[0.9, "pv-battery"]


@pytest.mark.parametrize(
    ("sections", "title", "value"),
    [
        ({"goal": {"objective": "min_tariff", "coverage": 0.5}}, "Tariff (per MWh)", 1e6 / 43_800),
        ({"goal": {}, "generator": {"size_mw": 10, "fuel_per_mwh": 40}}, "Cost of supply (per MWh)", 31.4155),
    ],
)
def test_the_first_curve_is_the_figure_that_the_goal_is_about(tmp_path, sections, title, value):
    sweep(
        write_scenario(tmp_path, battery=None, **sections),
        {"pv.capex_per_kw": [100]},
        output=tmp_path / "out",
    )
    first = figures_of(tmp_path / "out")[0]
    assert first["layout"]["yaxis"]["title"]["text"] == title
    assert first["data"][0]["y"] == pytest.approx([value], rel=1e-4)


def test_wasted_energy_is_drawn_for_each_single_source(tmp_path):
    """With full sun for 6 hours and half for 6, 39 % takes 11.2 MWp and wastes 7.2 MWh a day."""
    sun = np.tile(DAYLIGHT * np.resize([1, 0.5], 24), 2)
    path = write_scenario(tmp_path, sun, wind=THERMAL["wind"])
    result = sweep(path, {"configuration": "pv,wind", "goal.coverage": [0.39]}, output=tmp_path / "out")
    assert result.table[["pv_mwp", "wind_mw"]].gt(0).to_numpy().tolist() == [[True, False], [False, True]]
    wasted = next(
        f for f in figures_of(tmp_path / "out") if "Curtailed" in f["layout"]["yaxis"]["title"]["text"]
    )
    assert wasted["data"][0]["y"][0] == pytest.approx(7.2 * 365, rel=1e-4)


def test_a_limit_that_binds_is_named(tmp_path):
    path = write_scenario(tmp_path, wind={"size_mw": {"max": 5}, "capex_per_kw": 1})
    assert sweep(path, {"goal.coverage": [0.6]}).table["binding_limits"][0] == "wind.size_mw.max"


def test_one_at_a_time_draws_each_change_from_the_base_case(tmp_path):
    vary = {"pv.capex_per_kw": "-20%,+20%", "battery.capex_per_kwh": [25, 100], "land.cost_per_m2": [3]}
    result = sweep(write_scenario(tmp_path), vary, one_at_a_time=True, output=tmp_path / "out")
    prices = [(100, 50), (80, 50), (120, 50), (100, 25), (100, 100), (100, 50)]
    assert list(result.table["annual_cost"]) == pytest.approx(
        [least_cost(0.75, *p) for p in prices], rel=1e-4
    )
    assert [text for text in result.warnings if "changes no" in text] == [
        "land.cost_per_m2 changes no figure of any point."
    ]
    chart = figures_of(tmp_path / "out")[0]
    assert chart["layout"]["yaxis"]["categoryarray"] == [
        "Land, price of land",
        "PV, capital cost",
        "Battery, capital cost",
    ]
    bars = chart["data"][0]
    assert bars["base"] + max(bars["x"]) == pytest.approx(least_cost(0.75, 100, 100) / 65_700, rel=1e-4)


def test_a_design_is_dispatched_with_changed_sizes(tmp_path):
    save_result(design(write_scenario(tmp_path)), tmp_path / "design")
    result = sweep(
        tmp_path / "design", {"battery.size_mwh": [0, 24]}, strategy="optimal", output=tmp_path / "out"
    )
    assert list(result.table["coverage"]) == pytest.approx([0.5, 0.6], abs=1e-4)
    assert list(result.table["pv_mwp"]) == pytest.approx([15, 15], rel=1e-4)


def test_only_points_whose_inputs_changed_are_solved_again(tmp_path, solved):
    path, out = write_scenario(tmp_path), tmp_path / "out"

    def count_solved(vary=COVERAGES, **arguments):
        solved.clear()
        return sweep(path, vary, output=out, **arguments).table, len(solved)

    first, count = count_solved()
    assert count == 3
    again, count = count_solved()
    assert count == 0
    pd.testing.assert_frame_equal(again, first, check_exact=True)
    assert count_solved({"goal.coverage": [0.75, 0.5]})[1] == 1
    one = {"goal.coverage": [0.75]}
    assert count_solved(one, gap=0.01)[1] == 1
    assert count_solved(one, overrides={"pv.capex_per_kw": 90})[1] == 1

    (out / first["folder"][1] / "timeseries.csv").write_text("edited")
    assert count_solved()[1] == 1
    assert (out / first["folder"][1] / "timeseries.kept-1.csv").read_text() == "edited"

    write_profiles(tmp_path / "sun.csv", np.tile(0.9 * DAYLIGHT, 2))
    dimmer, count = count_solved()
    assert count == 3
    assert dimmer["pv_mwp"][0] == pytest.approx(8 / 0.9, rel=1e-4)


def test_points_that_come_to_the_same_plant_are_solved_once(tmp_path, solved):
    vary = {"configuration": ["pv-battery"], "heater.capex_per_kw": [1, 2]}
    assert list(sweep(write_scenario(tmp_path, **THERMAL), vary).table["status"]) == ["optimal"] * 2
    assert len(solved) == 1


def test_a_failed_point_is_tried_again(tmp_path, monkeypatch):
    path, out = write_scenario(tmp_path), tmp_path / "out"
    with monkeypatch.context() as patch:
        patch.setattr(import_module("sunfirm.studies.sweeps.task"), "design", lambda *_, **__: 1 / 0)
        row = sweep(path, {"goal.coverage": [0.6]}, output=out).table.iloc[0]
    assert (row["status"], row["reason"]) == ("failed", "ZeroDivisionError: division by zero")
    assert sweep(path, {"goal.coverage": [0.6]}, output=out).table["status"][0] == "optimal"


def test_running_out_of_time_is_no_proof_but_a_conflict_of_sizes_is(tmp_path):
    path = write_scenario(tmp_path)
    assert sweep(path, {"goal.coverage": [0.6]}, time_limit=1e-9).table["status"][0] == "failed"
    assert (
        sweep(path, {"goal.budget": [1]}, overrides={"pv.size_mwp": 15}).table["status"][0] == "unreachable"
    )


def test_a_file_that_no_point_can_read_is_bad_input_and_writes_nothing(tmp_path):
    path = write_scenario(tmp_path)
    (tmp_path / "sun.csv").write_text("time,pv_mw_per_mwp\n")
    with pytest.raises(InputError, match=r"sun\.csv") as error:
        sweep(path, COVERAGES, output=tmp_path / "out")
    assert "sunfirm-" not in str(error.value)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "search", "strategy": "firm"}, "method"),
        ({"method": "quick"}, "choose from"),
        ({"strategy": "optimal"}, r"pv\.size_mwp: must"),
        ({"each_year": True}, r"only site\.weather"),
        ({"jobs": 0}, "jobs"),
    ],
)
def test_options_that_do_not_fit_are_refused(tmp_path, arguments, message):
    with pytest.raises(InputError, match=message):
        sweep(write_scenario(tmp_path), COVERAGES, **arguments)


def test_a_folder_of_other_files_is_refused_before_solving(tmp_path, solved):
    with pytest.raises(InputError, match="holds other files"):
        sweep(write_scenario(tmp_path), COVERAGES, output=tmp_path)
    assert not solved


def test_users_text_stays_text(tmp_path):
    out = tmp_path / "out"
    result = sweep(write_scenario(tmp_path), {"name": ["=cmd()", "../</script><b>x"]}, output=out)
    assert "\n'=cmd()," in (out / "sweep.csv").read_text()
    assert "<b>x" not in (out / "report.html").read_text(encoding="utf-8")
    assert all(
        (out / folder).resolve().parent == (out / "points").resolve() for folder in result.table["folder"]
    )


def test_the_command_exits_3_when_no_point_has_a_plan(tmp_path, monkeypatch, capsys):
    arguments = [
        "sweep",
        str(write_scenario(tmp_path)),
        "--vary",
        "goal.coverage=0.95,1",
        "-o",
        str(tmp_path / "out"),
    ]
    monkeypatch.setattr(sys, "argv", ["sunfirm", *arguments])
    with pytest.raises(SystemExit) as end:
        main()
    assert end.value.code == 3
    assert "2 unreachable" in capsys.readouterr().out
    assert list(pd.read_csv(tmp_path / "out" / "sweep.csv")["status"]) == ["unreachable"] * 2


@pytest.mark.parametrize(
    ("vary", "one_at_a_time", "shown"),
    [
        ({"goal.coverage": [0.4]}, False, [0.4]),
        ({"battery": "null,{capex_per_kwh: 9}"}, False, ["null", "{capex_per_kwh: 9}"]),
        ({"site.profiles": "sun*.csv", "site.wind": "null"}, False, ["sun.csv"]),
        ({"goal.coverage_in": "average,every_year", "finance.lifetime_years": "20,10"}, False, [10, 20]),
        ({"configuration": "all", "goal.coverage": [0.45, 1]}, True, ["Configuration", "Coverage goal"]),
    ],
)
def test_any_kind_of_value_is_drawn(tmp_path, vary, one_at_a_time, shown):
    path = write_scenario(tmp_path, goal={"coverage": 0.4})
    sweep(path, vary, one_at_a_time=one_at_a_time, output=tmp_path / "out")
    first = figures_of(tmp_path / "out")[0]["data"][0]
    assert sorted(first["y"] if one_at_a_time else first["x"]) == shown
