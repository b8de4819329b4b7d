"""Design for the life, on plants that are worked by hand.

The demand is a flat 10 MW, and the sun shines fully from 6 to 18 h. Most tests do not discount.
"""

import numpy as np
import pytest
from pytest import approx
from short_plants import hybrid, scenario_on, sunny_days

import sunfirm
from sunfirm.report.answer import describe_run, headline_facts

SUN = np.repeat([0.0, 1.0, 0.0], [6, 12, 6])
BATTERY = {"capex_per_kwh": 100, "lifetime_years": 10, "can_add": True}


@pytest.fixture
def plant(tmp_path):
    def with_keys(ends=(10, 20), **keys):
        base = {
            "finance": {"lifetime_years": 20},
            "life": {"stage_ends": list(ends)},
            "demand": {"constant_mw": 10},
        }
        base |= {"goal": {"coverage": 0.5}, "pv": {"capex_per_kw": 1000}}
        return scenario_on(tmp_path, {"pv_mw_per_mwp": SUN}, **base | keys)

    return with_keys


def test_a_plant_that_cannot_grow_is_built_for_its_last_year(plant):
    result = sunfirm.design(plant(pv={"capex_per_kw": 1000, "ageing_per_year": 0.01}))
    assert result.sizes.pv_mwp == approx(10 / 0.99**19)
    assert result.tables["stages"]["aged_pv_mwp"].tolist() == approx([10 / 0.99**10, 10])


@pytest.mark.parametrize("tax", [None, {"rate": 0.3, "depreciation_years": 15}])
def test_an_addition_makes_good_the_ageing_at_the_price_of_its_year(plant, tax):
    pv = {"capex_per_kw": 1000, "fixed_om_per_kw": 10, "ageing_per_year": 0.02, "can_add": True}
    finance = {"lifetime_years": 20, "discount_rate": 0.05, "tax": tax}
    content = plant(pv=pv | {"price_change_per_year": -0.03}, finance=finance, market={"demand_price": 60})
    result, first = sunfirm.design(content), 10 / 0.98**9
    added = (10 - first * 0.98**19) / 0.98**9
    assert result.tables["stages"]["bought_pv_mwp"].tolist() == approx([first, added], rel=1e-5)
    assert (result.capex, result.figures["later_capex"]) == approx(
        (first * 1e6, added * 1e6 * 0.97**10), rel=1e-5
    )
    years = np.arange(21)
    capex = np.select([years == 0, years == 10], [result.capex, result.figures["later_capex"]])
    margin = (60 * 43_800 - 1e4 * (first + added * (years > 10))) * (years > 0)
    written_off = capex[0] / 15 * ((years > 0) & (years <= 15)) + capex[10] / 10 * (years > 10)
    cash = margin - capex - (0.3 if tax else 0) * (margin - written_off)
    assert result.tables["cash_flow"]["net_cash"].to_numpy() == approx(cash, rel=1e-4)
    assert result.npv == approx(cash @ 1.05**-years, rel=1e-5)
    assert result.tables["costs"]["annual_cost"].sum() == approx(result.annual_cost)


def test_a_battery_is_replaced_when_its_life_ends(plant):
    result = sunfirm.design(plant(battery=BATTERY, goal={"coverage": 1}))
    stages = result.tables["stages"]
    assert stages[["bought_battery_mwh", "standing_battery_mwh"]].to_numpy() == approx(120, rel=1e-5)
    assert result.annual_cost == approx((20e6 + 2 * 12e6) / 20)
    assert stages["goal.coverage"].tolist() == approx([1, 1])


def test_a_battery_that_wears_out_within_a_stage_is_gone_for_all_of_it(plant):
    battery = BATTERY | {"lifetime_years": 12}
    result = sunfirm.design(plant((10, 15, 20), battery=battery, goal={"coverage": 1}))
    assert result.tables["stages"]["bought_battery_mwh"].tolist() == approx([120, 120, 0], abs=1e-3)
    assert any("counted as gone from year 11" in warning for warning in result.warnings)
    reason = r"(?s)best reachable coverage is 50.*ends in year 15; to replace it, set battery\.can_add"
    with pytest.raises(sunfirm.NoPlanError, match=reason):
        sunfirm.design(plant((10, 15, 20), battery=battery | {"can_add": False}, goal={"coverage": 1}))


def test_max_limits_the_nameplate_that_stands(plant):
    pv = {"size_mwp": {"max": 13.5}, "capex_per_kw": 1000, "ageing_per_year": 0.02, "can_add": True}
    with pytest.raises(sunfirm.NoPlanError, match=r"limits that bind: pv\.size_mwp\.max"):
        sunfirm.design(plant(pv=pv))


@pytest.mark.parametrize("keys", [{"ageing_per_year": 0.02}, {"lifetime_years": 10}])
def test_a_goal_beyond_the_automatic_limit_is_met_by_later_purchases_too(plant, tmp_path, keys):
    """At 3.5 % of the usual sun, 10 MW take 286 MWp. The first limit of 300 leaves too little for ageing."""
    pv = {
        "capex_per_kw": 1000,
        "can_add": True,
        "price_change_per_year": -0.1,
        "ageing_per_year": 0.01,
    } | keys
    weak_sun = scenario_on(tmp_path, {"pv_mw_per_mwp": 0.035 * SUN})["site"]
    result = sunfirm.design(plant(pv=pv, site=weak_sun))
    assert result.tables["stages"]["aged_pv_mwp"].tolist() == approx([10 / 0.035] * 2, rel=1e-5)


def test_a_refusal_names_the_limit_on_a_replacement(plant):
    battery = BATTERY | {"size_mwh": {"max": 60}}
    with pytest.raises(sunfirm.NoPlanError, match=r"limits that bind: battery\.size_mwh\.max"):
        sunfirm.design(plant(battery=battery, goal={"coverage": 0.9}))


def test_a_design_that_holds_energy_back_says_what_its_worst_stage_can_deliver(plant):
    battery = {"size_mwh": 60, "power_mw": 10, "variable_om_per_mwh": 20, "ageing_per_year": 0.02}
    result = sunfirm.design(plant(pv={"size_mwp": 15}, battery=battery, goal={"coverage": 0.6}))
    stored_mwh = 60 * 0.98 ** np.array([9, 19])
    figures = [result.coverage, result.figures["possible_coverage"], result.figures["possible_cost_per_mwh"]]
    by_hand = [0.6, 0.5 + stored_mwh[1] / 240, 20 * stored_mwh.mean() / (120 + stored_mwh.mean())]
    assert figures == approx(by_hand, rel=1e-4)


def test_a_backup_that_wears_out_below_the_peak_is_warned_of(plant):
    battery = {"capex_per_kwh": 1000, "can_add": True, "price_change_per_year": -0.2}
    engine = {"size_mw": 10, "fuel_per_mwh": 20, "lifetime_years": 10}
    result = sunfirm.design(plant(battery=battery, generator=engine))
    assert any("backups have 0 MW in year 20 for a peak of 10 MW" in text for text in result.warnings)


def test_one_stage_without_ageing_gives_the_result_without_life(tmp_path):
    content = scenario_on(tmp_path, sunny_days([1, 0.6]), **hybrid(0.7))
    plain, for_life = (sunfirm.design(content | life) for life in ({}, {"life": {"stage_ends": [25]}}))
    assert (for_life.objective, for_life.bound) == approx((plain.objective, plain.bound), rel=1e-6)
    assert vars(for_life.sizes) == approx(vars(plain.sizes), rel=1e-4, abs=1e-3)
    assert "holds for a new plant, in this weather, with perfect foresight" in describe_run(plain)


@pytest.mark.parametrize("strategy", ["optimal", "rolling", "firm"])
def test_a_saved_design_is_run_as_it_stands_in_any_year(plant, tmp_path, strategy):
    pv = {"capex_per_kw": 1000, "fixed_om_per_kw": 10, "ageing_per_year": 0.02, "can_add": True}
    design = sunfirm.design(plant(pv=pv | {"price_change_per_year": -0.03}))
    sunfirm.save_result(design, tmp_path / "out")
    first, added = design.tables["stages"]["bought_pv_mwp"]
    for year, mwp, standing in (
        (None, first, first),
        (10, 10, first),
        (14, first * 0.98**13 + added * 0.98**3, first + added),
    ):
        run = sunfirm.dispatch(tmp_path / "out", strategy=strategy, life_year=year)
        assert (run.sizes.pv_mwp, run.annual_om) == approx((mwp, 1e4 * standing), rel=1e-5)
        assert run.annual_cost - run.annual_om == approx(design.annual_cost - design.annual_om)
    sunfirm.save_result(run, tmp_path / "run")
    assert sunfirm.dispatch(tmp_path / "run").annual_cost == approx(run.annual_cost)
    with pytest.raises(sunfirm.InputError, match="from 1 to 20, not 21"):
        sunfirm.dispatch(design, life_year=21)


def test_a_run_of_one_year_pays_for_the_land_of_the_life_and_keeps_the_later_purchases(plant):
    pv = {"capex_per_kw": 1000, "ageing_per_year": 0.02, "can_add": True, "land_m2_per_mwp": 1e4}
    design = sunfirm.design(plant(pv=pv | {"price_change_per_year": -0.03}, land={"cost_per_m2": 5}))
    first, added = design.tables["stages"]["bought_pv_mwp"]
    assert added > 1
    run = sunfirm.dispatch(design, life_year=1)
    assert (run.land_m2, run.annual_cost) == approx((1e4 * (first + added), design.annual_cost))
    sweep = sunfirm.sweep(design, {"demand.constant_mw": [9, 10]}, strategy="firm", jobs=1)
    assert sweep.table["annual_cost"].tolist() == approx([design.annual_cost] * 2)
    for run_it in (sunfirm.dispatch, sunfirm.assess):
        with pytest.raises(sunfirm.InputError, match=r"buys pv\.size_mwp after year 10, where no stage"):
            run_it(design, overrides={"life.stage_ends": [5, 20]})


def test_a_run_of_one_year_names_what_it_does_not_pay_for(plant):
    design = sunfirm.design(plant(battery=BATTERY, goal={"coverage": 1}))
    assert not any("leave out" in text for text in sunfirm.dispatch(design, life_year=15).warnings)
    worn_out = sunfirm.dispatch(design, life_year=15, overrides={"battery.can_add": False})
    assert "does not stand in year 15: Battery" in " ".join(worn_out.warnings)


def test_an_addition_to_an_ageing_plant_is_set_against_that_plant_alone(plant):
    """The connection takes 10 MW. Selling at 80, it pays to make good what the old 10 MWp lose."""
    pv = {"size_mwp": {"existing": 10}, "capex_per_kw": 1000, "lifetime_years": 10, "can_add": True}
    market = {"price": 80, "export_limit_mw": 10}
    result = sunfirm.design(plant(pv=pv, demand=None, goal={"objective": "max_npv"}, market=market))
    assert result.figures["addition_npv"] == approx(10 * 80 * 43_800 - 10e6, rel=1e-5)


def test_floors_backups_units_and_the_tariff_hold_in_each_stage(plant, tmp_path):
    """The penalised floor and the engine pay for what ageing takes from a plant that cannot grow."""
    east = {"kind": "pv", "size_mwp": 10, "capex_per_kw": 1000, "ageing_per_year": 0.01}
    floor = {"coverage": 1, "from_hour": 6, "to_hour": 18, "each": "day", "penalty_per_mwh": 30}
    content = plant(pv=None, units={"east": east}, generator={"size_mw": 10, "fuel_per_mwh": 50})
    result = sunfirm.design(content | {"goal": {"objective": "min_tariff", "floors": [floor]}})
    lost_mwh = 43_800 * (1 - 0.99 ** np.array([9, 19]))
    assert result.objective == approx((5e5 + 50 * 43_800 + 80 * lost_mwh.mean()) / 87_600, rel=1e-5)
    assert result.tables["floors"]["short_mwh"].to_numpy() == approx(lost_mwh / 365, rel=1e-4)
    assert (result.coverage, result.npv) == (approx(0.5 * 0.99**19), approx(0, abs=10))
    sunfirm.save_result(result, tmp_path / "out")
    assert "The plan of purchases" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert sunfirm.load_result(tmp_path / "out").tables["stages"].to_numpy() == approx(
        result.tables["stages"].to_numpy()
    )


def test_a_break_even_price_counts_the_replacement(plant):
    """Each MWh of battery saves 20 * 365 * 60 in its life and the next one's, and is bought twice."""
    content = plant(pv={"size_mwp": 20}, battery=BATTERY, grid_supply={"price": 60}, goal={})
    found = sunfirm.break_even(content, "battery")
    assert found.pays_below <= 20 * 365 * 60 / 2e5 <= found.no_gain_above <= 1.03 * found.pays_below


def test_a_break_even_table_shows_a_unit_that_is_bought_later(plant):
    east = {"kind": "pv", "capex_per_kw": 8000, "can_add": True, "price_change_per_year": -0.1}
    content = plant(pv=None, units={"east": east}, grid_supply={"price": 60}, goal={})
    found = sunfirm.break_even(content, "east", tolerance=0.2)
    assert found.pays_below <= 10 * 60 * 4380 / (8e6 * 0.9**10) <= found.no_gain_above
    assert found.table.set_index("price_factor").loc[found.pays_below, "east_mwp"] == approx(10, rel=1e-4)


def test_the_sets_wear_gives_way_to_life_and_comes_back_without_it():
    for_life = sunfirm.load_scenario("hybrid", {"life": {}})
    assert (for_life.battery.cycle_life, for_life.battery.ageing_per_year) == (None, 0.02)
    assert sunfirm.load_scenario(for_life, {"life": None}) == sunfirm.load_scenario("hybrid")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"life": {"stage_ends": [10, 10, 20]}}, "life.stage_ends: each year must be later"),
        ({"life": {"stage_ends": [10, 25]}}, "last stage ends in year 25, but finance.lifetime_years is 20"),
        ({"life": {"stage_ends": []}}, "life.stage_ends"),
        ({"battery": {"cycle_life": 5000}}, "battery.cycle_life: cannot stand beside life"),
        ({"finance": {"lifetime_years": 20, "degradation_per_year": 0.01}}, "count the wear twice"),
    ],
)
def test_bad_stages_and_double_wear_are_refused(plant, keys, message):
    with pytest.raises(sunfirm.InputError, match=message):
        sunfirm.design(plant(**keys))


@pytest.mark.parametrize("method", ["typical-periods", "search"])
def test_a_method_that_cannot_honour_life_refuses_it(plant, method):
    with pytest.raises(sunfirm.InputError, match=f"life: the method {method} cannot honour it"):
        sunfirm.design(plant(), method=method)


def test_a_plant_that_sells_no_surplus_shows_one_cost_although_its_stages_differ(plant):
    pv = {"capex_per_kw": 1000, "can_add": True, "price_change_per_year": -0.2}
    content = plant(pv=pv, goal={}, demand={"constant_mw": 10, "unserved_per_mwh": 15})
    later = sunfirm.design(content)
    assert later.tables["stages"]["annual_export_mwh"].tolist() == approx([0, 43_800], abs=1)
    assert "Cost per MWh delivered" not in [fact.label for fact in headline_facts(later)]
