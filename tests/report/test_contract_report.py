"""What a client reads, on plants that are worked by hand in study_samples and report_samples."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from report_samples import block, sample_result, visible_text
from study_samples import DAYLIGHT, write_scenario

import sunfirm
from sunfirm.cli.summary import print_summary
from sunfirm.report import answer
from sunfirm.report.blocks import Figure, Table
from sunfirm.report.result_page import result_sections

DIESEL = {"size_mw": 10, "efficiency": 0.5, "fuel_per_mwh": 20, "fuel_co2_t_per_mwh": 0.25}


def designed(folder, **sections):
    return sunfirm.design(write_scenario(folder, **sections), gap=1e-6, jobs=1)


def headline(result):
    return {fact.label: fact.value for fact in answer.headline_facts(result)}


@pytest.mark.parametrize("step_hours", [1.0, 0.25])
def test_shortfall_utilisation_and_waste(step_hours):
    third_of_a_year, result = 8 * 365, sample_result(step_hours=step_hours)
    assert result.figures == approx(
        {
            "delivered_cost_per_mwh": result.annual_cost / (8760 * result.timeseries["delivered_mw"].mean()),
            "annual_shortfall_mwh": 16 * third_of_a_year,
            "shortfall_hours": third_of_a_year,
            "peak_shortfall_mw": 16,
            "pv_capacity_factor": 35 / 40 / 3,
            "pv_utilisation_hours": 35 / 40 * third_of_a_year,
            "block_capacity_factor": 1 / 3,
            "block_utilisation_hours": third_of_a_year,
            "block_operating_hours": third_of_a_year,
            "heater_capacity_factor": 1 / 3,
            "heater_utilisation_hours": third_of_a_year,
            "annual_curtailed_mwh": 5 * third_of_a_year,
            "curtailed_share": 5 / 40,
            "annual_defocused_mwh": 10 * third_of_a_year,
            "defocused_share": 10 / 50,
            "capex_per_kw": 80e6 / 60e3,
        }
    )


def test_a_result_without_those_figures_shows_them_too():
    assert visible_text(replace(sample_result(), figures={})) == visible_text(sample_result())


def test_the_months_are_those_of_the_local_clock():
    """The steps are on UTC+1, so on Rome's summer time the first hour of July is June's last step."""
    result = sample_result(days=2, start="2019-06-30", overrides={"site.timezone": "Europe/Rome"})
    assert block(result, "Coverage of the demand by month", Table).rows == [
        ["June", "460", "332", "72.2 %", "8", "16.0"],
        ["July", "500", "372", "74.4 %", "8", "16.0"],
        ["All", "960", "704", "73.3 %", "16", "16.0"],
    ]


def test_each_term_is_met_or_missed_with_its_penalty(tmp_path, capsys):
    floors = [
        {"coverage": 1, "from_hour": 8, "to_hour": 16},
        {"coverage": 0.5, "from_hour": 18, "to_hour": 22, "each": "day", "penalty_per_mwh": 10},
    ]
    result = designed(tmp_path, goal={"floors": floors}, battery=None)
    noon, evening = block(result, "Terms", Table).rows
    assert noon[:2] == ["Floor from 8 to 16 h", "met"]
    assert evening[:2] == ["Floor from 18 to 22 h in each day", "missed"]
    assert "The penalty is 73,000 a year" in evening[2]  # 20 MWh a day
    assert block(result, "Floor of 50.0 %", Table).rows[0][:4] == ["2021-01-01", "0.0 %", "20.0", "200"]
    print_summary(result, "out")
    assert "missed  Floor from 18 to 22 h in each day" in capsys.readouterr().out


def test_the_supply_stands_beside_the_backups_alone(tmp_path):
    """10 MWp for 1 million a year halve the 87,600 MWh of diesel, at 40 and half a tonne each."""
    result = designed(tmp_path, goal={}, battery=None, generator=DIESEL)
    assert block(result, "The whole supply", Table).rows == [
        ["Annual cost", "2.752 million", "3.504 million", "-21.5 %"],
        ["Cost of supply", "31.42 per MWh", "40.00 per MWh", "-21.5 %"],
        ["CO2 a year", "21,900 t", "43,800 t", "-50.0 %"],
    ]
    unknown = designed(tmp_path, goal={}, battery=None, generator=DIESEL | {"fuel_co2_t_per_mwh": 0})
    table = block(unknown, "The whole supply", Table)
    assert (len(table.rows), "no emission factor" in table.caption) == (2, True)
    assert answer.brief_facts(unknown)[-1].value == "left out"


def test_off_the_grid_nothing_is_bought(tmp_path):
    result = designed(tmp_path, goal={}, battery=None, generator=DIESEL, market={"off_grid": True})
    steps, pumps_mw = result.timeseries, 1 - np.tile(DAYLIGHT, 2)
    steps = steps.assign(import_mw=pumps_mw, parasitic_mw=pumps_mw, generator_mw=11 * pumps_mw)
    result = replace(result, timeseries=steps)
    assert "Bought" not in visible_text(result)
    assert block(result, "Demand in MWh", Table).rows[-1][1:3] == ["91,980", "91,980"]
    assert sum(bar["y"] for bar in block(result, "Export on the mean day", Figure).data).tolist() == approx(
        [10] * 24
    )


def test_the_tariff_is_the_headline(tmp_path):
    result = designed(tmp_path, goal={"objective": "min_tariff", "coverage": 0.5}, battery=None)
    assert next(iter(headline(result).items())) == ("Tariff", "22.83")  # 1 million for 43,800 MWh
    assert "IRR" not in visible_text(result)


def test_an_existing_plant_is_judged_by_its_addition(tmp_path):
    """6 more MWp cost 600,000 and earn 6 * 4380 * 50 in their one year."""
    pv = {"size_mwp": {"existing": 4, "max": 18}, "capex_per_kw": 100}
    market = {"price": 50, "export_limit_mw": 10}
    result = designed(
        tmp_path, goal={"objective": "max_npv"}, demand=None, battery=None, pv=pv, market=market
    )
    assert list(headline(result).items())[:3] == [
        ("NPV of the addition", "714,000"),
        ("IRR of the addition", "119.0"),
        ("Payback of the addition", "0.457"),
    ]
    assert block(result, "Existing and added", Table).rows == [["PV (MWp)", "4.00", "6.00", "10.0"]]
    assert result.figures["irr"] is None


def test_a_heat_plant_is_shown_as_one(tmp_path):
    """20,000 m2 for 400,000 a year give the 10 MW by day."""
    result = designed(
        tmp_path,
        **dict.fromkeys(["demand", "pv", "battery"]),
        heat_demand={"constant_mw": 10},
        goal={"heat_coverage": 0.5},
        solar_field={"area_m2": {"max": 1e5}, "capex_per_m2": 20},
        boiler={"size_mw": 10, "fuel_per_mwh": 5},
    )
    facts = headline(result)
    assert (facts["Cost of heat"], facts["Heat coverage"], "LCOE" in facts) == ("9.132", "50.0 %", False)
    assert block(result, "Heat in MWh", Table).rows[-1][1:3] == ["43,800", "43,800"]
    assert [row[0] for row in block(result, "Heat demand in", Table).rows[:2]] == ["The plant", "Boiler"]
    titles = [getattr(part, "title", "") for chapter in result_sections(result) for part in chapter.blocks]
    assert "Heat supply by day" in titles
    assert [title for title in titles if title.startswith(("Electricity", "Export"))] == []


def test_strategies_lie_over_each_other_in_time(tmp_path):
    plant = write_scenario(tmp_path, pv={"size_mwp": 15}, battery={"size_mwh": 60, "power_mw": 10})
    result = sunfirm.dispatch(plant, strategy="optimal,firm", jobs=1)
    optimal, firm = block(result, "Export by strategy", Figure).data
    assert (optimal["name"], firm["name"]) == ("optimal", "firm")
    assert firm["steps"].tolist() == approx([0] * 6 + [10] * 18 + [0] * 6 + [10] * 18)
