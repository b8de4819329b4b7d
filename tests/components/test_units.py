"""Several units of one kind: in every method and strategy, and in all that a result gives."""

import json
import os
import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
from operation_plants import random_contract_case
from short_plants import hybrid, scenario_on, sunny_days

import sunfirm
from sunfirm.model.plant_model import build_model
from sunfirm.model.preparation import checked_profiles
from sunfirm.model.problem import Problem
from sunfirm.report.palette import COLOURS
from sunfirm.scenario.assumption_sets import built_in_set

HOURS = np.arange(48) % 24
DAY, NIGHT = 1.0 * (HOURS < 12), 1.0 * (HOURS >= 12)
STRATEGIES = ["optimal", "rolling", "pv-first", "firm"]


@pytest.fixture
def two_sites(tmp_path):
    """10 MW at all hours. PV at home shines in one half of the day, and PV in the west in the other."""
    west = scenario_on(tmp_path, {"pv_mw_per_mwp": NIGHT, "wind_mw_per_mw": 0 * DAY + 0.5})["site"]
    return scenario_on(
        tmp_path,
        {"pv_mw_per_mwp": DAY, "demand_mw": 0 * DAY + 10},
        finance={"lifetime_years": 1},
        pv={"size_mwp": {"max": 50}, "capex_per_kw": 100},
        units={
            "west": {
                "kind": "pv",
                "site": west,
                "line_loss": 0.2,
                "size_mwp": {"max": 5},
                "capex_per_kw": 100,
            },
            "gas": {"kind": "generator", "size_mw": {"max": 4}, "capex_per_kw": 50, "fuel_per_mwh": 40},
            "diesel": {"kind": "generator", "capex_per_kw": 10, "fuel_per_mwh": 90},
        },
    )


# The west gives 5 x 0.8 = 4 MW. Gas gives its 4 MW and diesel the last 2, each for 4,380 hours.
ANNUAL_COST = 15 * 100_000 + 4 * 50_000 + 2 * 10_000 + 4380 * (4 * 40 + 2 * 90)
SIZES = {"pv": {"size_mwp": 10}, "west": {"size_mwp": 5}, "gas": {"size_mw": 4}, "diesel": {"size_mw": 2}}


def test_each_unit_has_its_own_size_column_and_cost(two_sites):
    result = sunfirm.design(two_sites)
    assert result.annual_cost == pytest.approx(ANNUAL_COST)
    assert result.units == {name: pytest.approx(sizes) for name, sizes in SIZES.items()}
    assert (result.sizes.pv_mwp, result.sizes.generator_mw) == pytest.approx((15, 6))
    columns = {
        "pv_mw": 10 * DAY + 4 * NIGHT,
        "west_mw": 4 * NIGHT,
        "generator_mw": 6 * NIGHT,
        "gas_mw": 4 * NIGHT,
    }
    for name, mw in columns.items():
        assert result.timeseries[name].to_numpy() == pytest.approx(mw, abs=1e-5)
    costs = result.tables["costs"].set_index("item")["annual_cost"]
    assert (costs["west"], costs["diesel_fuel"]) == pytest.approx((500_000, 4380 * 180))
    assert result.lcoe_per_mwh == pytest.approx(1.5e6 / (14 * 4380))
    assert set(result.binding_limits) == {"units.west.size_mwp.max", "units.gas.size_mw.max"}
    alone = 4 * 50_000 + 6 * 10_000 + 8760 * (4 * 40 + 6 * 90)
    assert result.figures["backups_alone_annual_cost"] == pytest.approx(alone)


@pytest.mark.parametrize("method", ["typical-periods", "search"])
def test_the_other_methods_size_the_units(two_sites, method):
    keys = {"typical_periods": {"count": 1, "period_hours": 24, "extremes": []}, "search": {"plants": 2000}}
    section = method.replace("-", "_")
    result = sunfirm.design(two_sites | {section: keys[section]}, method=method)
    assert result.annual_cost == pytest.approx(ANNUAL_COST, rel=0.01)
    assert result.plots()


def test_a_saved_result_is_moved_and_run_by_every_strategy(two_sites, tmp_path, tmp_path_factory):
    sunfirm.save_result(sunfirm.design(two_sites), tmp_path / "out")
    assert json.loads((tmp_path / "out/summary.json").read_text())["units"]["gas"] == {"size_mw": 4}
    moved = shutil.move(tmp_path, tmp_path_factory.mktemp("moved") / "project")
    for strategy in STRATEGIES:
        assert sunfirm.dispatch(moved / "out", strategy=strategy).annual_cost == pytest.approx(ANNUAL_COST)
    without = sunfirm.dispatch(moved / "out", overrides={"units.west": None, "units.diesel.size_mw": 6})
    assert (list(without.units), without.coverage) == (["pv", "gas", "diesel"], pytest.approx(0.5))


def test_the_report_and_the_workbook_show_each_unit(two_sites, tmp_path):
    result = sunfirm.design(two_sites)
    bars = {bar.name: bar.y[0] for bar in result.plots()["Export by day"].data}
    expected = {"PV": 5, "PV: west": 2, "Backup generator: gas": 2, "Backup generator: diesel": 1}
    assert bars == pytest.approx(expected | {"Demand not met": 0}, abs=1e-5)
    sunfirm.save_result(result, tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert all(
        text in page for text in ("Generator fuel: diesel", "generator: gas, size, maximum: 4", "Line loss")
    )
    sunfirm.save_workbook(result, tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    summary = {row[0]: row[1] for row in book["Summary"].values if len(row) > 1}
    assert [summary[label] for label in ("PV, in all", "PV", "PV: west")] == pytest.approx([15, 10, 5])
    assert ("units.west.line_loss", 0.2, "you") in list(book["Scenario"].values)


def test_a_sweep_varies_a_unit_and_gives_its_size(two_sites, tmp_path):
    table = sunfirm.sweep(
        two_sites, {"units.west.line_loss": [0, "+100%"]}, output=tmp_path / "s", jobs=1
    ).table
    assert table[["west_mwp", "diesel_mw", "generator_mw"]].to_numpy() == pytest.approx(
        np.array([[5, 1, 5], [5, 3, 7]])
    )
    with pytest.raises(sunfirm.InputError, match="no unit east"):
        sunfirm.sweep(two_sites, {"units.east.line_loss": [0]})
    two_sites["units"]["farm"] = {"kind": "wind", "site": two_sites["units"]["west"]["site"], "size_mw": 2}
    table = sunfirm.sweep(two_sites, {"configuration": ["pv", "wind"]}, jobs=1).table
    assert table[["pv_mwp", "wind_mw"]].to_numpy() == pytest.approx(np.array([[15, 0], [0, 2]]))


def test_break_even_takes_a_name(two_sites):
    """The first MWp in the west spares 0.8 MW of diesel engines and their fuel."""
    found = sunfirm.break_even(two_sites, "west", jobs=1)
    assert found.pays_below == pytest.approx(0.8 * (10_000 + 4380 * 90) / 100_000, rel=0.02)


def test_a_control_step_needs_the_column_of_a_unit_with_its_own_site(two_sites):
    result, time = sunfirm.design(two_sites), pd.date_range("2019-04-01", periods=4, freq="h", tz="UTC")
    forecast = pd.DataFrame({"pv_mw_per_mwp": 0.1, "demand_mw": 10.0}, time)
    with pytest.raises(sunfirm.InputError, match="needs the column west_mw_per_mwp"):
        sunfirm.control_step(result, sunfirm.State(), forecast)
    points = sunfirm.control_step(result, sunfirm.State(), forecast.assign(west_mw_per_mwp=1.0))
    assert (points.pv_mw, points.unit_mw) == (
        pytest.approx(5),
        pytest.approx({"west": 4, "gas": 4, "diesel": 1}),
    )


def halved(content):
    """Each PV array, wind farm and generator as two equal units. The wind farm has no section left."""
    content, units = dict(content), {}
    for kind in {"pv", "wind", "generator"} & set(content):
        keys = content.pop(kind)
        half = keys | {key: keys[key] / 2 for key in ("size_mwp", "size_mw", "inverter_mw") if key in keys}
        units[f"{kind}_b"] = half | {"kind": kind}
        if kind == "wind":
            units["wind_a"] = units["wind_b"]
        else:
            content[kind] = half
    return content | {"units": units}


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("seed", range(int(os.environ.get("SUNFIRM_SEEDS", "9"))))
def test_splitting_a_unit_in_two_changes_no_total(tmp_path, seed, strategy):
    # On two days, HiGHS ends at its node limit with one of several plans within the gap.
    content = random_contract_case(seed, tmp_path, days=1 if strategy == "optimal" else 2)
    content.setdefault("wind", {"size_mw": 12, "variable_om_per_mwh": 4 * (seed % 2)})
    if strategy == "rolling":
        content["operation"] = {"forecast": ["perfect", "noisy", "persistence"][seed % 3]}
    whole, split = (sunfirm.dispatch(plant, strategy=strategy) for plant in (content, halved(content)))
    assert vars(split.sizes) == pytest.approx(vars(whole.sizes))
    for name in ("objective", "annual_cost", "annual_revenue", "annual_export_mwh", "coverage"):
        assert (getattr(split, name) or 0) == pytest.approx(getattr(whole, name) or 0, rel=1e-6, abs=1e-6), (
            name
        )
    columns = ["pv_mw", "wind_mw", "generator_mw", "curtailed_mw"]
    totals = [result.timeseries.filter(columns).mean().to_dict() for result in (whole, split)]
    assert totals[1] == pytest.approx(totals[0], abs=1e-4)


def test_no_unit_can_take_a_name_that_the_result_or_the_programme_uses(tmp_path):
    names = set()
    for seed in range(9):
        result = sunfirm.dispatch(random_contract_case(seed, tmp_path), strategy="firm")
        model = build_model(Problem.of(result.scenario, checked_profiles(result.scenario)))
        powers = [
            name for name in (*result.timeseries, *result.figures, *model.flows) if name.endswith("_mw")
        ]
        names |= {name.removesuffix("_mw") for name in powers} | set(result.tables["costs"]["item"])
    for name in sorted(names | set(COLOURS)):
        with pytest.raises(sunfirm.InputError, match=f"{name} needs another name"):
            sunfirm.load_scenario("example", {f"units.{name}": {"kind": "wind"}})


@pytest.mark.parametrize(
    ("units", "message"),
    [
        ({"b": {"kind": "battery"}}, r"units\.b: the kind 'battery' cannot stand under units"),
        ({"b": {"kind": ["pv"]}}, r"units\.b: the kind should be one of .*, not a list"),
        ({"b": {"size_mw": 1}}, r"units\.b: needs a kind"),
        ({"b": 5}, r"units\.b: should be a group"),
        ({"b": {"kind": "pv", "size_mw": 1}}, r"units\.b\.size_mw: unknown key; did you mean size_mwp"),
        ({"b": {"kind": "generator", "line_loss": 0.1}}, r"units\.b\.line_loss: unknown key"),
        ({"b": {"kind": "wind", "line_loss": 3}}, r"units\.b\.line_loss: .* write 0\.03"),
        (
            {"b": {"kind": "wind", "site": {"weather": "none.epw"}}},
            r"units\.b\.site\.weather: there is no file",
        ),
        (
            {"b": {"kind": "pv", "site": {"profiles": __file__, "step_minutes": 30}}},
            "step_minutes has no effect",
        ),
        ({"=b": {"kind": "pv"}}, "is no name for a unit"),
        ({"a": {"kind": "generator"}, "a_fuel": {"kind": "pv"}}, "a_fuel needs another name"),
        ({"a-b": {"kind": "pv"}, "A_b": {"kind": "pv"}}, "A_b needs another name"),
    ],
)
def test_a_wrong_unit_is_refused_by_name(units, message):
    with pytest.raises(sunfirm.InputError, match=message):
        sunfirm.load_scenario("example", {"units": units})


def test_a_unit_has_the_defaults_of_its_kind_and_keeps_them_when_saved(tmp_path, monkeypatch):
    plant = {"goal": {"coverage": 0.3}, "units": {"sun": {"kind": "pv", "fixed_om_per_kw": 1}}}
    content = scenario_on(tmp_path, sunny_days([1]), **plant, assumptions="default")
    result, usual = sunfirm.design(content), sunfirm.load_scenario("example").pv
    assert (result.scenario.units["sun"].capex_per_kw, result.scenario.pv) == (usual.capex_per_kw, None)
    sunfirm.save_result(result, tmp_path / "out")
    assert sunfirm.Draft.read(tmp_path / "out").content["units"] == plant["units"]
    world = sunfirm.load_scenario(tmp_path / "out", {"assumptions": "global-2025"}).units["sun"]
    assert (world.capex_per_kw < usual.capex_per_kw, world.fixed_om_per_kw) == (True, 1)
    monkeypatch.setitem(built_in_set("default")["pv"], "capex_per_kw", 5)
    assert sunfirm.load_scenario(tmp_path / "out").units["sun"].capex_per_kw == usual.capex_per_kw


def test_a_heater_on_the_dc_side_takes_nothing_from_a_far_array(tmp_path):
    plant = hybrid() | {
        "units": {"far": {"kind": "pv", "line_loss": 0.01}},
        "pv": None,
        "heater": {"side": "dc"},
    }
    with pytest.raises(sunfirm.InputError, match="dc needs pv at the plant itself"):
        sunfirm.design(scenario_on(tmp_path, sunny_days([1]), **plant))
