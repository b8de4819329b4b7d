"""Who pays for each MWh, on plants that are worked by hand.

The demand is a flat 10 MW, and the sun shines fully from 6 to 18 h. Money is not discounted, and the life is
10 years. So 10 MWp at 1,000 per kW cost 1 million a year, and serve half of the 87,600 MWh.
"""

import numpy as np
import pytest
import yaml
from pytest import approx
from short_plants import scenario_on

import sunfirm
from sunfirm.report.answer import headline_facts

HALF_MWH = 43_800
SUN = np.tile(np.repeat([0.0, 1.0, 0.0], [6, 12, 6]), 2)
ENGINE = {"capex_per_kw": 200, "efficiency": 0.5, "fuel_per_mwh": 40, "fuel_co2_t_per_mwh": 0.2}
WITH_ENGINE = 1e6 + 2e5 + 80 * HALF_MWH
NIGHT = {"from_hour": 18, "to_hour": 6}
EVENING = {"from_hour": 18, "to_hour": 20}


@pytest.fixture
def plant(tmp_path):
    def with_keys(**keys):
        base = {
            "finance": {"lifetime_years": 10},
            "demand": {"constant_mw": 10},
            "pv": {"capex_per_kw": 1000},
        }
        return scenario_on(tmp_path, {"pv_mw_per_mwp": SUN, "field_kw_per_m2": SUN / 2}, **base | keys)

    return with_keys


def warned(result, text):
    return any(text in warning for warning in result.warnings)


@pytest.mark.parametrize(("paid_on", "paid_mwh"), [("served", 2 * HALF_MWH), ("plant", HALF_MWH)])
def test_the_demand_pays_for_what_the_backup_serves_unless_the_contract_says_otherwise(
    plant, paid_on, paid_mwh
):
    market = {"demand_price_on": paid_on}
    tariff = sunfirm.design(plant(generator=ENGINE, market=market, goal={"objective": "min_tariff"}))
    assert tariff.objective == approx(WITH_ENGINE / paid_mwh)
    priced = sunfirm.design(plant(generator=ENGINE, market=market | {"demand_price": 70}))
    assert priced.npv == approx(10 * (70 * paid_mwh - WITH_ENGINE))


@pytest.mark.parametrize("strategy", ["optimal", "rolling", "firm"])
def test_demand_that_is_shed_loses_its_revenue(plant, strategy):
    """Shedding costs 50 and loses 70, so the engine runs at 80."""
    content = plant(
        generator=ENGINE | {"size_mw": 6}, market={"demand_price": 70}, goal={"objective": "max_npv"}
    )
    content |= {"demand": {"constant_mw": 10, "unserved_per_mwh": 50}, "pv": {"size_mwp": 10}}
    result = sunfirm.dispatch(content, strategy=strategy)
    assert (result.annual_revenue, result.annual_om) == approx((70 * 1.6 * HALF_MWH, (48 + 20) * HALF_MWH))


def test_a_folder_from_before_that_key_keeps_its_payment_rule(plant, tmp_path):
    sunfirm.save_result(
        sunfirm.design(plant(generator=ENGINE, market={"demand_price": 70})), tmp_path / "out"
    )
    content = yaml.safe_load((saved := tmp_path / "out/scenario.yaml").read_text())
    del content["market"]["demand_price_on"], content["units"]
    saved.write_text(yaml.safe_dump(content))
    assert sunfirm.design(tmp_path / "out").annual_revenue == approx(70 * HALF_MWH)


@pytest.mark.parametrize(("grid_price", "pv_mwp"), [(20, 0), (25, 10)])
def test_own_use_saves_the_backup_and_earns_nothing(plant, grid_price, pv_mwp):
    """PV makes a MWh for 22.8."""
    content = plant(grid_supply={"price": grid_price}, market={"price": 15}, goal={"objective": "max_npv"})
    result = sunfirm.design(content)
    assert (result.sizes.pv_mwp, result.annual_revenue) == approx((pv_mwp, 0), abs=0.1)


def test_factors_and_a_fixed_payment_enter_the_tariff(plant):
    factors = {"factors": [{"times": 2, "from_hour": 6, "to_hour": 9}, {"times": 1}]}
    market = {"demand_price": factors, "fixed_payment_per_year": 300_000}
    result = sunfirm.design(plant(market=market, goal={"objective": "min_tariff", "coverage": 0.5}))
    assert result.objective == approx(700_000 / (1.25 * HALF_MWH))
    assert sunfirm.dispatch(result, strategy="firm").npv == approx(0, abs=1)


def test_a_penalty_follows_the_tariff(plant):
    """A tenth of the night's demand is missed, at 1.5 times the tariff."""
    goal = {"objective": "min_tariff", "floors": [{"coverage": 0.1, "penalty_times_tariff": 1.5} | NIGHT]}
    result = sunfirm.design(plant(goal=goal))
    assert result.objective == approx(tariff := 1e6 / (0.85 * HALF_MWH))
    penalties = (result.terms[0].annual_penalty, result.tables["floors"]["penalty"].sum() / result.years)
    assert penalties == approx([0.15 * HALF_MWH * tariff] * 2)
    assert result.npv == approx(0, abs=1)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"goal": {"floors": [{"coverage": 0.1, "penalty_times_tariff": 1}]}},
            "needs goal.objective: min_tariff",
        ),
        (
            {"goal": {"floors": [{"coverage": 0.1, "penalty_times_tariff": 1, "penalty_per_mwh": 5}]}},
            "give either",
        ),
        ({"market": {"demand_price": {"factors": [{"times": 1}]}}}, "factors: need goal.objective"),
        ({"market": {"demand_price": 5}, "goal": {"objective": "min_tariff"}}, "is what min_tariff finds"),
    ],
)
def test_keys_that_need_a_tariff_are_refused_without_one(plant, keys, message):
    with pytest.raises(sunfirm.InputError, match=message):
        sunfirm.design(plant(**keys))


def test_a_backup_supplies_what_degradation_takes(plant):
    finance = {"lifetime_years": 10, "degradation_per_year": 0.03}
    kept = np.mean(0.97 ** np.arange(10))
    content = plant(finance=finance, generator=ENGINE, market={"demand_price": 70}, pv={"size_mwp": 10})
    result = sunfirm.design(content)
    assert result.annual_cost == approx(2e5 + 80 * HALF_MWH * (2 - kept))
    cash = result.tables["cash_flow"].iloc[1:]
    assert cash["om"].to_numpy() == approx(80 * HALF_MWH * (2 - 0.97 ** np.arange(10)))
    assert cash["revenue"].to_numpy() == approx(70 * 2 * HALF_MWH)
    break_even_per_kw = 80 * 4380 * kept * 10 / 1000
    for share, pv_mwp in ((0.98, 10), (1.02, 0)):
        design = sunfirm.design(content | {"pv": {"capex_per_kw": share * break_even_per_kw}})
        assert design.sizes.pv_mwp == approx(pv_mwp, abs=1e-3)


def test_the_plant_buys_at_the_grids_price_and_with_its_co2(plant):
    """The battery moves 24 MWh a day from the cheap hours to the dear ones."""
    price = {"tariff": [{"per_mwh": 10, "from_hour": 0, "to_hour": 12}, {"per_mwh": 100}]}
    content = plant(
        pv=None, grid_supply={"price": price, "co2_t_per_mwh": 0.5}, market={"import_limit_mw": 5}
    )
    result = sunfirm.dispatch(content | {"battery": {"size_mwh": 24, "power_mw": 5}})
    assert result.annual_cost == approx(365 * (144 * 10 + 96 * 100))
    assert (result.figures["annual_co2_t"], result.coverage) == approx((HALF_MWH, 0), abs=1e-3)


def test_a_plant_that_may_buy_and_has_no_price_for_it_is_warned_of(plant):
    content = plant(market={"import_limit_mw": 5}, battery={"capex_per_kwh": 50}, goal={"coverage": 0.5})
    assert warned(sunfirm.design(content), "without a market.import_price")


@pytest.mark.parametrize("factor", [None, 0.4])
def test_heat_from_bought_power_has_its_co2_or_none_is_given(plant, factor):
    market = {"import_limit_mw": 20, "import_price": 5, "import_co2_t_per_mwh": factor}
    content = plant(pv=None, demand=None, heat_demand={"constant_mw": 10}, market=market, boiler=ENGINE)
    result = sunfirm.design(content | {"heater": {"capex_per_kw": 10}})
    assert result.figures.get("annual_co2_t") == (factor and approx(factor * 2 * HALF_MWH))
    assert (result.figures["heat_coverage"], warned(result, "CO2 is left out")) == (
        approx(0, abs=1e-6),
        not factor,
    )


@pytest.mark.parametrize("each", [None, "month", "day", "step"])
def test_bought_power_meets_no_floor(plant, each):
    """The floor takes 20 MWh a day. There is no demand by day, so PV of 20 / 12 MWp is needed."""
    content = plant(demand={"schedule": [{"mw": 10} | EVENING, {"mw": 0}]}, battery={"capex_per_kwh": 100})
    content |= {"market": {"import_limit_mw": 10, "import_price": 1}}
    result = sunfirm.design(content | {"goal": {"floors": [{"coverage": 1, "each": each} | EVENING]}})
    assert result.sizes.pv_mwp == approx(20 / 12, rel=1e-4)


def test_bought_power_meets_no_heat_goal_beside_an_electric_demand(plant):
    content = plant(pv=None, grid_supply={"price": 1}, market={"import_limit_mw": 20}, boiler=ENGINE)
    content |= {"heat_demand": {"constant_mw": 10}, "heater": {}, "solar_field": {"capex_per_m2": 500}}
    assert sunfirm.design(content | {"goal": {"heat_coverage": 0.4}}).sizes.field_m2 == approx(
        16_000, rel=1e-4
    )


def test_a_small_demand_at_night_does_not_raise_the_price_of_purchases(plant):
    def tariff(night_mw):
        content = plant(demand={"schedule": [{"mw": 10, "from_hour": 6, "to_hour": 22}, {"mw": night_mw}]})
        market = {
            "import_limit_mw": 5,
            "import_price": {"tariff": [{"per_mwh": 1} | {"from_hour": 0, "to_hour": 6}, {"per_mwh": 500}]},
        }
        content |= {
            "pv": {"size_mwp": 10, "capex_per_kw": 4000},
            "battery": {"capex_per_kwh": 50},
            "market": market,
        }
        return sunfirm.design(content | {"goal": {"objective": "min_tariff"}}).objective

    assert tariff(0) == approx((4e6 + 30 * 5000 + 30 * 365) / (150 * 365))
    assert tariff(0.01) == approx(tariff(0), rel=2e-3)


def test_the_backups_alone_may_shed_the_peak_too(plant):
    demand = {"schedule": [{"mw": 40} | EVENING, {"mw": 10}], "unserved_per_mwh": 100}
    figures = sunfirm.design(plant(demand=demand, generator=ENGINE, pv={"capex_per_kw": 1e6})).figures
    by_hand = (2e5 + 80 * 2 * HALF_MWH + 100 * 60 * 365) / (300 * 365)
    assert [figures["supply_cost_per_mwh"], figures["backups_alone_cost_per_mwh"]] == approx([by_hand] * 2)


def test_an_addition_has_no_npv_against_a_plant_that_cannot_serve_the_demand(plant):
    result = sunfirm.design(plant(generator=ENGINE | {"size_mw": {"existing": 4}}))
    assert ("addition_npv" in result.figures, warned(result, "cannot serve the whole demand")) == (
        False,
        True,
    )


@pytest.mark.parametrize("power_price", [0, 50])
def test_an_existing_battery_is_never_run_without_power(plant, power_price):
    """10 more MWh earn 90 on each day, and cost 1 million."""
    price = {"tariff": [{"per_mwh": 90} | EVENING, {"per_mwh": 0}]}
    battery = {"size_mwh": {"existing": 10, "max": 20}, "capex_per_kwh": 100, "capex_per_kw": power_price}
    content = plant(demand=None, market={"price": price}, goal={"objective": "max_npv"}, battery=battery)
    result = sunfirm.design(content | {"pv": {"size_mwp": {"existing": 5, "max": 5}}})
    assert result.figures.get("addition_npv") == (None if power_price else approx(900 * 3650 - 1e6))
    assert warned(result, "battery.power_mw.existing") == bool(power_price)


def test_a_backup_below_the_peak_is_warned_of_and_unserved_demand_has_no_cost_of_supply(plant):
    battery = {"size_mwh": 60, "power_mw": 10}
    result = sunfirm.design(plant(generator=ENGINE, battery=battery))
    assert warned(result, "set generator.size_mw.min to 10")
    by_rule = sunfirm.dispatch(result, strategy="firm")
    assert (by_rule.figures["annual_unserved_mwh"] > 0, "supply_cost_per_mwh" in by_rule.figures) == (
        True,
        False,
    )


def test_a_design_that_holds_energy_back_says_what_the_plant_can_deliver(plant):
    battery = {"size_mwh": 60, "power_mw": 10, "variable_om_per_mwh": 20}
    result = sunfirm.design(plant(pv={"size_mwp": 15}, battery=battery, goal={"coverage": 0.6}))
    assert (result.coverage, result.figures["possible_coverage"]) == approx((0.6, 0.75), abs=1e-4)
    assert warned(result, "can cover 75.0%")


def test_with_surplus_sales_the_headline_is_the_cost_of_the_delivered_energy(plant):
    content = plant(pv={"size_mwp": 20, "capex_per_kw": 1000}, market={"price": 5}, goal={"coverage": 0.5})
    first, second, *_ = headline_facts(sunfirm.design(content))
    assert (first.label, float(first.value)) == ("Cost per MWh delivered", approx(2e6 / HALF_MWH, rel=1e-3))
    assert (second.label, "surplus sales" in second.note) == ("LCOE", True)


def test_a_plant_without_pumps_needs_no_generator_off_the_grid(plant):
    assert sunfirm.design(plant(market={"off_grid": True}, goal={"coverage": 0.5})).sizes.pv_mwp == approx(10)
