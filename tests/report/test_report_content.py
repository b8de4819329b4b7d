import re
from dataclasses import replace

import numpy as np
import pytest
from report_samples import block, sample_result, visible_text, with_every_table

from sunfirm.core.plan import Sizes
from sunfirm.report import answer, formatting
from sunfirm.report.blocks import Figure, Table
from sunfirm.report.palette import COLOURS
from sunfirm.report.result_page import result_page, result_sections
from sunfirm.scenario.assumption_sets import built_in_set
from sunfirm.scenario.loading import load_scenario


def test_the_answer_comes_first_and_the_assumptions_last():
    titles = [section.title for section in result_sections(sample_result(days=20)) if section.blocks]
    assert titles == ["The answer", "Coverage", "Money", "Energy", "Every step", "Day by day", "Assumptions"]
    text = visible_text(sample_result()).partition("LCOE by component")[0]
    for words in ("LCOE 31.13 EUR/MWh", "Coverage 73.3 %", "solar multiple 1.20", "12.0 hours", "40.0 ha"):
        assert words in text


def test_the_cost_bars_add_up_to_the_lcoe():
    result = sample_result(overrides={"pv.fixed_om_per_kw": 10, "finance.degradation_per_year": 0.01})
    capital, upkeep = block(result, "LCOE by component", Figure).data
    assert capital["x"].sum() + upkeep["x"].sum() == pytest.approx(result.lcoe_per_mwh)
    assert dict(zip(capital["y"], capital["marker"]["color"], strict=True))["PV"] == COLOURS["pv"]
    rows = {row[0]: row[1:] for row in block(result, "Costs (million EUR)", Table).rows}
    assert rows["PV"] == ["20.000", "1.000", "0.400", "1.400", "32 %"]
    assert rows["Total"] == ["80.000", "4.000", "0.400", "4.400", "100 %"]


@pytest.mark.parametrize("step_hours", [1.0, 0.25])
def test_the_energy_tables_hold_the_hand_worked_balances(step_hours):
    def a_year(mw):
        return f"{float(f'{mw * 8 * 365:.4g}'):,.0f}"

    result = sample_result(step_hours=step_hours)
    electricity, heat = block(result, "Electricity in", Table), block(result, "Heat in", Table)
    assert [row[:3] for row in electricity.rows] == [
        ["PV", a_year(35), ""],
        ["Power block", a_year(20), ""],
        ["Battery, discharging", a_year(4), ""],
        ["Exported to the demand", "", a_year(44)],
        ["Heater", "", a_year(10)],
        ["Battery, charging", "", a_year(5)],
        ["Total", a_year(59), a_year(59)],
    ]
    assert f"{a_year(5)} MWh are curtailed: 12.5 %" in electricity.caption
    assert heat.rows[-1][1:3] == [a_year(50), a_year(50)]
    assert "defocused: 20.0 %" in heat.caption


def test_the_mean_day_stacks_up_to_the_demand():
    bars = {bar["name"]: list(bar["y"]) for bar in block(sample_result(), "Export on the mean", Figure).data}
    assert bars == {
        "PV": [0] * 8 + [20] * 8 + [0] * 8,
        "Power block": [0] * 16 + [20] * 8,
        "Battery": [4] * 8 + [0] * 16,
        "Demand not met": [16] * 8 + [0] * 16,
    }


@pytest.mark.parametrize(
    ("status", "gap", "bound", "tone", "words"),
    [
        ("optimal", 0.0012, 3_995_900, "good", "within a gap of 0.12 %. This holds for a new plant"),
        ("feasible", 0.05, 3_800_000, "warning", "not proven optimal: the gap is 5.00 %"),
        ("feasible", None, 3_800_000, "warning", "A better plan may exist"),
        ("feasible", None, None, "warning", "Feasible, with no proof"),
    ],
)
def test_what_is_proven_is_said_plainly(status, gap, bound, tone, words):
    result = replace(sample_result(), status=status, gap=gap, bound=bound)
    assert answer.proof(result).tone == tone
    assert words in visible_text(result)


def test_a_bound_is_rounded_so_that_it_stays_true():
    assert "below 3.995 million EUR" in answer.proof(replace(sample_result(), bound=3_995_900)).lines[0]
    assert "below 399,500 EUR" in answer.proof(replace(sample_result(), bound=399_590)).lines[0]
    by_npv = sample_result(overrides={"goal.objective": "max_npv"})
    assert "NPV above 3.996 million EUR" in answer.proof(replace(by_npv, bound=3_995_100)).lines[0]
    assert "NPV above -3.995 million EUR" in answer.proof(replace(by_npv, bound=-3_995_900)).lines[0]


@pytest.mark.parametrize(("status", "tone"), [("optimal", "good"), ("feasible", "warning")])
def test_a_bound_on_the_coverage_counts_as_a_proof(status, tone):
    figures = {"net_coverage": 0.7333, "net_coverage_bound": 0.73501}
    proof = answer.proof(replace(sample_result(), method="optimal", status=status, figures=figures))
    assert proof.tone == tone
    assert "covers 73.33 %, and no plan for this plant more than 73.51 %" in proof.lines[0]


def test_a_missed_goal_is_marked():
    text = visible_text(sample_result(overrides={"goal.coverage": 0.9}))
    assert "short of the goal of 90.0 %" in text
    assert "Feasible" not in text


def test_everything_that_a_method_adds_is_shown():
    result = with_every_table(sample_result())
    text = visible_text(result)
    for words in (
        "Project IRR, real 8.1 %",
        "Payback none",
        "One more point of coverage 123,500 EUR/year",
        "PV, size, maximum: 40 MWp",
        "Note rolling.",
        "Warning rolling.",
        "Coverage 80.0 % 73.3 %",
        "Annual cost 3.900 million EUR 4.000 million EUR",
        "2019-06-01 01:00 rolling",
        "optimal rolling Coverage 75.0 % 70.0 %",
        "Size (MW) rolling 12.3",
        "-80,000,000",
        "limits, 275 and 300 °C",
    ):
        assert words in text
    curves = block(result, "Duration curve: Demand (MW)", Figure).data
    assert [curve["y"].iloc[-1] for curve in curves] == [-999, -500]
    assert list(block(result, "Cash flow", Figure).data[1]["y"]) == [-80, -30, 20]


def test_the_assumptions_name_their_sources_but_no_folder(tmp_path):
    (tmp_path / "load.csv").touch()
    overrides = {"pv.capex_per_kw": 123.5, "demand": {"file": str(tmp_path / "load.csv")}}
    result = replace(sample_result(), scenario=load_scenario("example", overrides))
    text, about = visible_text(result), built_in_set("default")["about"]
    assert all(" ".join(line.split()) in text for line in [*about["sources"], *about["estimates"]])
    assert "load.csv" in text
    assert str(tmp_path) not in text
    pv = block(result, "PV", Table)
    assert {pv.rows[index][0] for index in pv.bold_rows} == {"Size", "Capital cost"}


def test_a_plant_that_builds_nothing_has_a_page():
    result = sample_result()
    costs = result.tables["costs"]
    nothing = replace(
        result,
        sizes=Sizes(),
        timeseries=result.timeseries.drop(columns=["demand_mw", "delivered_mw"]) * 0,
        tables={"costs": costs.assign(**dict.fromkeys(costs.columns[1:], 0.0))},
        **dict.fromkeys(["capex", "annual_cost", "annual_export_mwh", "npv", "annual_revenue"], 0.0),
        **dict.fromkeys(["lcoe_per_mwh", "coverage", "solar_multiple", "storage_hours", "land_m2"]),
    )
    text = visible_text(nothing)
    assert "LCOE none nothing is exported" in text
    assert "Not built: PV, Solar field" in text
    assert not re.search(r"\b(nan|inf|None)\b", text)


def test_ten_years_of_noise_make_a_page_of_moderate_size():
    result = sample_result(days=3650)
    noise = np.random.default_rng(0).uniform(0.5, 1, result.timeseries.shape)
    decade = replace(result, timeseries=result.timeseries * noise)
    assert len(result_page(decade)) - len(result_page(sample_result())) < 3e6
    assert list(block(decade, "Export by year", Figure).data[0]["x"]) == list(range(1, 11))


@pytest.mark.parametrize(
    ("key", "value", "text"),
    [
        ("coverage", 0.9996, "99.96 %"),
        ("gap", 0.00004, "0.004 %"),
        ("gap", 0.0, "0.00 %"),
        ("block_mw", 9.996, "10.0 MW"),
        ("pv_mwp", 0.001234, "0.00123 MWp"),
        ("lcoe_per_mwh", 12345.6, "12,350 JPY/MWh"),
        ("field_m2", 1_441_748.3, "1,442,000 m²"),
        ("capex_per_kw", 1700.8, "1,701 JPY/kW"),
        ("annual_co2_t", 12.34, "12.3 t"),
        ("block_capacity_factor", 0.25, "25.0 %"),
        ("npv", -2.5e9, "-2.500 billion JPY"),
        ("distance_to_bound", 0.5, "0.500"),
        ("pv_mw_per_mwp", 0.5, "0.500 MW/MWp"),
        ("cost_per_m2", 0.5, "0.500"),
        ("plants_tried", 12.0, "12"),
        ("npv", float("nan"), formatting.MISSING),
    ],
)
def test_numbers_carry_their_units(key, value, text):
    assert formatting.quantity(key, value, "JPY") == text
