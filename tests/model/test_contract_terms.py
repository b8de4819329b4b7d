"""Each term of a contract on a plant that is worked by hand, at 15 and 60 minutes and across a clock change.

The site is in Rome, on 30 and 31 March 2019. The sun gives 1 MW per MWp and 1 kW per m2 from 6 to 18 h
standard time. On the 31st the clocks go forward, so an hour of the local clock comes an hour earlier.
Capital is repaid in ten years without interest: PV costs 100,000 per MWp and year, a battery 10,000 per MWh.
"""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from short_plants import scenario_on

import sunfirm

YEAR = 365 / 2  # times the two days
PV = {"size_mwp": {"max": 500}, "capex_per_kw": 1000}
BATTERY = {"size_mwh": {"max": 1000}, "power_mw": 100, "capex_per_kwh": 100}
EVENING = {"from_hour": 18, "to_hour": 22}


@pytest.fixture(params=[15, 60], ids=lambda minutes: f"{minutes}min")
def plant(request, tmp_path):
    sun = np.repeat(np.tile(np.repeat([0.0, 1.0, 0.0], [6, 12, 6]), 2), 60 // request.param)

    def scenario(**sections):
        series = {"pv_mw_per_mwp": sun, "field_kw_per_m2": sun}
        content = scenario_on(
            tmp_path, series, request.param, "2019-03-29 23:00", finance={"lifetime_years": 10}, **sections
        )
        content["site"]["timezone"] = "Europe/Rome"
        return content

    return scenario


def design(content, **options):
    return sunfirm.design(content, gap=1e-5, **options)


def mwh(result, column):
    """Over the two days."""
    return result.timeseries[column].sum() * result.step_hours


def test_a_scheduled_demand_follows_the_local_clock(plant):
    """On the second day, the first of the four evening hours still has sun."""
    result = design(
        plant(demand={"schedule": [{"mw": 10, **EVENING}, {"mw": 0}]}, goal={"coverage": 1 / 8}, pv=PV)
    )
    wanted = result.timeseries.query("demand_mw > 0").index.tz_convert("Europe/Rome")
    assert set(wanted.hour) == {18, 19, 20, 21}
    assert (mwh(result, "demand_mw"), result.sizes.pv_mwp) == approx((80, 10))


def test_scheduled_limits_and_prices(plant):
    """6 MW go out at noon, else 10. The demand takes 4 MW, at 200 until noon and at 100 from then on.

    Local noon is 6 and then 5 hours after sunrise. So 4 * 11 MWh earn 200, and 4 * 13 earn 100.
    """
    market = {
        "price": 10,
        "demand_price": {"tariff": [{"per_mwh": 200, "to_hour": 12}, {"per_mwh": 100}]},
        "export_limit_mw": {"schedule": [{"mw": 6, "from_hour": 12, "to_hour": 14}, {"mw": 10}]},
    }
    result = design(
        plant(demand={"constant_mw": 4}, market=market, goal={"objective": "max_npv"}, pv={"size_mwp": 20})
    )
    assert result.annual_revenue == approx(YEAR * (44 * 200 + 52 * 100 + (20 * 6 + 4 * 2) * 10))


def test_a_scheduled_export_floor(plant):
    """5 MW for four dark hours take 20 MWh of battery. The two days' 35 dark MWh are charged in 24 hours."""
    market = {"export_floor_mw": {"schedule": [{"mw": 5, **EVENING}, {"mw": 0}]}}
    result = design(plant(market=market, pv=PV | {"size_mwp": {"min": 5, "max": 9}}, battery=BATTERY))
    assert (result.sizes.pv_mwp, result.sizes.battery_mwh) == approx((5, 20))


def test_grid_supply_comes_first_where_it_is_cheaper_and_a_generator_takes_the_rest(plant):
    """The night's 10 MW are 6 from the grid at 100 and 4 from the generator at 200; from 18 to 22 h the grid
    costs 300. That is 4 and 3 dark hours, in which the generator's 10 MW are cheaper, and 17 other ones."""
    tariff = [{"per_mwh": 300, **EVENING}, {"per_mwh": 100}]
    backups = {
        "grid_supply": {"price": {"tariff": tariff}, "limit_mw": 6, "co2_t_per_mwh": 0.5},
        "generator": {"size_mw": 10, "fuel_per_mwh": 50, "efficiency": 0.25, "fuel_co2_t_per_mwh": 0.25},
    }
    result = design(plant(demand={"constant_mw": 10}, pv=PV, **backups))
    assert (mwh(result, "grid_supply_mw"), mwh(result, "generator_mw")) == approx((102, 138))
    cost = 1e6 + YEAR * (102 * 100 + 138 * 200)
    assert result.annual_cost == approx(cost)
    assert result.figures["supply_cost_per_mwh"] == approx(cost / 87_600)
    assert result.figures["annual_co2_t"] == approx(YEAR * (51 + 138))
    assert result.figures["backups_alone_cost_per_mwh"] == approx((8 * 2000 + 40 * 1400) / 480)
    assert result.figures["backups_alone_annual_co2_t"] == approx(YEAR * (80 + 40 * 7))


def test_backups_alone_are_sized_again(plant):
    """Beside the sun the generator needs 4 MW, and without it 10. A MWh costs 100, and a MW 50,000 a year."""
    demand = {"schedule": [{"mw": 10, "from_hour": 9, "to_hour": 15}, {"mw": 4}]}
    result = design(
        plant(demand=demand, pv={"size_mwp": 10}, generator={"capex_per_kw": 500, "fuel_per_mwh": 100})
    )
    assert result.sizes.generator_mw == approx(4)
    assert result.figures["backups_alone_annual_cost"] == approx(500_000 + 365 * 132 * 100)
    assert "annual_co2_t" not in result.figures  # no emission factor was given


@pytest.mark.parametrize(("each", "battery_mwh"), [(None, 15), ("month", 15), ("day", 20), ("step", 20)])
def test_a_floor_for_the_evening(plant, each, battery_mwh):
    """Half of the evenings is 40 MWh, of which the sun gives 10 at once. The rest can be 15 on each day;
    but each day for itself needs 20 on the first, when all four hours are dark."""
    goal = {"floors": [{"coverage": 0.5, "each": each, **EVENING}]}
    result = design(plant(demand={"constant_mw": 10}, goal=goal, pv={"size_mwp": 30}, battery=BATTERY))
    assert result.sizes.battery_mwh == approx(battery_mwh)
    floors = result.tables["floors"]
    assert floors["demand_mwh"].sum() == approx(80)
    assert floors["reached"].min() == approx(0.5)
    if each == "day":  # one more MWh on the first day is one more of battery
        assert floors["period"].tolist() == ["2019-03-30", "2019-03-31"]
        assert floors["marginal_cost_per_mwh"].tolist() == approx([10_000 / YEAR, 0], abs=0.1)


@pytest.mark.parametrize(("penalty", "battery_mwh", "short_mwh"), [(20, 0, 30), (40, 10, 10), (60, 20, 0)])
def test_a_penalty_is_paid_where_that_is_cheaper(plant, penalty, battery_mwh, short_mwh):
    """The days lack 20 and 10 MWh. A battery's MWh costs 27.4 if it is used on both, and 54.8 if on one."""
    goal = {"floors": [{"coverage": 0.5, "each": "day", "penalty_per_mwh": penalty, **EVENING}]}
    result = design(plant(demand={"constant_mw": 10}, goal=goal, pv={"size_mwp": 30}, battery=BATTERY))
    assert result.sizes.battery_mwh == approx(battery_mwh, abs=1e-3)
    assert result.annual_cost == approx(10_000 * battery_mwh + YEAR * short_mwh * penalty, rel=1e-4)
    assert result.tables["floors"]["penalty"].sum() == approx(short_mwh * penalty, abs=0.01)
    assert result.terms[0].met == (short_mwh == 0)
    assert result.lcoe_per_mwh == approx(10_000 * battery_mwh / result.annual_export_mwh, abs=1e-3)


def test_a_window_that_cuts_a_step_counts_its_share(plant):
    """From 17:30 to 18:30 the first day has half an hour of sun, and the second a whole one."""
    goal = {"floors": [{"coverage": 0.75, "from_hour": 17.5, "to_hour": 18.5}]}
    result = design(plant(demand={"constant_mw": 10}, goal=goal, pv=PV))
    assert (result.sizes.pv_mwp, result.tables["floors"]["demand_mwh"][0]) == approx((10, 20))


def test_a_cap_on_curtailment_is_not_met_by_cycling_the_battery(plant, monkeypatch):
    """12.5 MWp would curtail a fifth, and need no storage. 15 MWp curtail 60 MWh a day, and may curtail 36.
    The other 24 go into the battery, which keeps half."""
    monkeypatch.setattr("sunfirm.optimiser.one_direction._BINARY_SECONDS", 1.0)
    battery = BATTERY | {"charge_efficiency": 0.5}
    content = plant(
        market={"price": 1, "export_limit_mw": 10},
        goal={"objective": "max_npv", "max_curtailment": 0.2},
        pv={"size_mwp": 15},
        battery=battery,
    )
    result = design(content)
    steps = result.timeseries
    assert mwh(result, "curtailed_mw") + mwh(result, "spilled_mw") <= 72 + 1e-3
    assert np.minimum(steps["battery_charge_mw"], steps["battery_discharge_mw"]).max() == 0
    assert 0 < result.sizes.battery_mwh <= 12 + 1e-3  # less, if it discharges at noon to charge again
    assert result.bound >= result.objective


def test_the_cap_limits_the_pv(plant):
    content = plant(
        market={
            "price": 100,
            "export_limit_mw": {"schedule": [{"mw": 4, "from_hour": 9, "to_hour": 15}, {"mw": 20}]},
        },
        goal={"objective": "max_npv", "max_curtailment": 0.25},
        pv=PV,
    )
    assert design(content).sizes.pv_mwp == approx(8)  # half of it is lost for half of the day


def test_the_least_tariff_counts_the_sales_of_the_surplus(plant):
    """20 MWp cost 2 million a year. Half of their 87,600 MWh is sold at 10, so the rest must bring 1.562."""
    content = plant(
        demand={"constant_mw": 10},
        market={"price": 10},
        goal={"objective": "min_tariff", "coverage": 0.5},
        pv=PV | {"size_mwp": {"min": 20, "max": 50}},
    )
    result = design(content)
    assert (result.status, result.objective, result.bound) == (
        "optimal",
        approx(1_562_000 / 43_800),
        approx(1_562_000 / 43_800, rel=1e-5),
    )
    assert result.npv == approx(0, abs=1)
    assert design(content, method="search").objective == approx(result.objective, rel=0.01)


def test_the_least_tariff_with_penalties_alone(plant):
    """PV makes a MWh for 22.83. Each day's evening lacks 40 or 30 MWh, at 10 each, spread over 120 MWh."""
    goal = {"objective": "min_tariff", "floors": [{"coverage": 1, "penalty_per_mwh": 10, **EVENING}]}
    result = sunfirm.design(plant(demand={"constant_mw": 10}, goal=goal, pv=PV))
    assert (result.status, result.objective) == ("optimal", approx(100_000 / 4380 + 700 / 240))


def test_the_least_lcoe_is_proven(plant):
    """A given battery costs 1 million a year. PV that fills it and the connection spreads that cost most."""
    content = plant(
        market={"price": 1, "export_limit_mw": 10},
        goal={"objective": "min_lcoe"},
        pv=PV,
        battery=BATTERY | {"size_mwh": 100},
    )
    result = design(content)
    lcoe = (1e6 + 1e5 * 220 / 12) / (220 * 365)
    assert (result.status, result.objective, result.lcoe_per_mwh) == ("optimal", approx(lcoe), approx(lcoe))


def test_an_existing_plant_pays_capital_on_the_rest_and_upkeep_on_all(plant):
    """4 MWp stand, and 6 are added on 6 ha at 10 per m2. Each MWp earns 438,000 a year, less 20,000."""
    pv = PV | {"size_mwp": {"existing": 4, "max": 50}, "fixed_om_per_kw": 20, "land_m2_per_mwp": 10_000}
    result = design(
        plant(
            market={"price": 100, "export_limit_mw": 10},
            goal={"objective": "max_npv"},
            pv=pv,
            land={"cost_per_m2": 10},
        )
    )
    assert (result.sizes.pv_mwp, result.capex, result.annual_om) == approx((10, 6.6e6, 200_000))
    assert result.npv == approx(10 * 4_180_000 - 6.6e6)
    assert result.figures["addition_npv"] == approx(6 * 4_180_000 - 6.6e6)
    assert result.figures["addition_payback_years"] == approx(6.6e6 / (6 * 418_000))
    assert sunfirm.dispatch(result).capex == approx(6.6e6)


def test_whole_loops_are_added_to_an_existing_field_of_any_size(plant):
    field = {"area_m2": {"existing": 2500, "max": 1e5}, "loop_m2": 1000, "capex_per_m2": 100}
    result = design(plant(heat_demand={"constant_mw": 10}, goal={"heat_coverage": 0.5}, solar_field=field))
    assert (result.sizes.field_m2, result.capex) == approx((10_500, 800_000))


def test_the_plant_buys_cheaply_to_store_and_never_sells_in_the_same_step(plant):
    """It buys 5 MW for the four cheap hours of each day at 10, and sells the 20 MWh at 100."""
    spot = {
        "tariff": [
            {"per_mwh": 10, "from_hour": 10, "to_hour": 14},
            {"per_mwh": 100, **EVENING},
            {"per_mwh": 95},
        ]
    }
    market = {"price": spot, "import_price": spot, "import_limit_mw": 5}
    battery = BATTERY | {"variable_om_per_mwh": 6}
    result = design(plant(market=market, goal={"objective": "max_npv"}, battery=battery))
    assert (result.sizes.battery_mwh, mwh(result, "import_mw")) == approx((20, 40))
    assert result.npv == approx(10 * (7300 * (100 - 10 - 6) - 200_000))
    assert np.minimum(result.timeseries["import_mw"], result.timeseries["export_mw"]).max() == 0


HEAT_PLANT = {
    "heat_demand": {"schedule": [{"mw": 10, "from_hour": 14, "to_hour": 22}, {"mw": 0}]},
    "solar_field": {"area_m2": {"min": 10_000, "max": 1e5}, "capex_per_m2": 100},
    "thermal_storage": {"size_mwh": {"max": 500}, "capex_per_kwh": 200},
    "boiler": {"size_mw": 10, "efficiency": 0.8, "fuel_per_mwh": 8},
}


def test_heat_comes_from_field_and_storage_and_the_rest_from_a_boiler(plant):
    """Of 160 MWh the sun meets 90 at once. For three quarters, the storage gives 15 more on each day."""
    result = design(plant(**HEAT_PLANT, goal={"heat_coverage": 0.75}))
    assert (result.sizes.storage_mwh, mwh(result, "heat_delivered_mw"), mwh(result, "boiler_mw")) == approx(
        (15, 120, 40)
    )
    assert result.annual_cost == approx(400_000 + YEAR * 40 * 10)
    assert (result.figures["heat_cost_per_mwh"], result.lcoe_per_mwh) == (
        approx(400_000 / (120 * YEAR)),
        None,
    )


def test_off_the_grid_the_generator_supplies_the_trace_heating(plant):
    """With no storage, the idle power block needs 1 MW of trace heating. At night that is diesel too."""
    block = {"size_mw": 10, "performance": {"k1": 0.4}, "min_load": 0.5, "warm_keeping_mw_per_mw": 0.1}
    content = plant(
        demand={"constant_mw": 10},
        market={"off_grid": True},
        solar_field={"area_m2": 25_000},
        power_block=block,
        generator={"capex_per_kw": 10, "fuel_per_mwh": 100},
    )
    result = design(content)
    assert (result.sizes.generator_mw, mwh(result, "generator_mw")) == approx((11, 264))
    assert result.annual_cost == approx(11_000 + YEAR * 264 * 100)


def test_terms_that_conflict_are_named_and_the_others_are_not(plant):
    """The coverage needs 8 MWp. Beyond 5 MWp, the noon limit curtails more than a tenth."""
    goal = {"coverage": 0.3, "max_curtailment": 0.1, "floors": [{"coverage": 0.1}]}
    market = {"export_limit_mw": {"schedule": [{"mw": 4, "from_hour": 9, "to_hour": 15}, {"mw": 20}]}}
    with pytest.raises(sunfirm.NoPlanError) as caught:
        design(plant(demand={"constant_mw": 10}, goal=goal, market=market, pv=PV))
    assert (
        str(caught.value).splitlines()[0]
        == "goal.coverage of 30.0% and goal.max_curtailment of 10.0% cannot be met together"
    )


def test_a_floor_above_the_demand_says_why_it_cannot_be_met(plant):
    with pytest.raises(sunfirm.NoPlanError, match=r"without market.price.*10 MW.*floor of 12 MW"):
        design(plant(demand={"constant_mw": 10}, market={"export_floor_mw": 12}, pv=PV, battery=BATTERY))


def test_the_exported_programme_has_the_same_optimum(plant, tmp_path):
    import highspy

    floors = [
        {"coverage": 0.5, "each": "day", "penalty_per_mwh": 40, **EVENING},
        {"coverage": 0.1, "each": "step"},
    ]
    content = plant(
        **HEAT_PLANT,
        demand={"constant_mw": 10},
        goal={"floors": floors, "heat_coverage": 0.75, "max_curtailment": 0.2},
        pv=PV | {"size_mwp": {"existing": 3, "max": 50}},
        battery=BATTERY,
        generator={"capex_per_kw": 100, "fuel_per_mwh": 20},
    )
    sunfirm.export_mps(content, tmp_path / "terms.mps")
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(tmp_path / "terms.mps"))
    solver.run()
    assert solver.getObjectiveValue() == approx(design(content).annual_cost, rel=1e-5)


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"goal": {"floors": [{"coverage": 75}]}}, r"goal.floors\[0\].coverage: .*0.75"),
        ({"goal": {"floors": [{"coverage": 0.5, "each": "week"}]}}, r"goal.floors\[0\].each"),
        ({"demand": {"schedule": [{"mw": 5, **EVENING}]}}, "demand.schedule: no period covers"),
        (
            {"market": {"export_limit_mw": {"schedul": []}}},
            "export_limit_mw.schedul: unknown key; did you mean schedule",
        ),
        ({"market": {"export_limit_mw": -1}}, "market.export_limit_mw: should be greater"),
        ({"pv": {"size_mwp": {"existing": 9, "max": 5}}}, r"existing \(9\) is above max"),
        ({"boiler": {}}, "boiler: needs a heat_demand"),
        ({"demand": None, "goal": {}, "grid_supply": {"price": 50}}, "grid_supply: needs a demand"),
        (HEAT_PLANT | {"market": {"off_grid": True}}, "market.off_grid: needs a generator"),
        ({"market": {"import_limit_mw": 5}}, "import_limit_mw: needs a battery.*grid_supply"),
        (
            {"goal": {"objective": "min_tariff"}, "market": {"demand_price": 5}},
            "demand_price: is what min_tariff finds",
        ),
        (
            HEAT_PLANT | {"heat_demand": {"constant_mw": 5, "temperature_c": 600}},
            "temperature_c: 600 is above",
        ),
    ],
)
def test_a_bad_term_is_named(plant, sections, message):
    with pytest.raises(sunfirm.InputError, match=message):
        design(plant(**{"demand": {"constant_mw": 10}, "goal": {"coverage": 0.3}, "pv": PV} | sections))


def test_typical_periods_refuse_a_monthly_floor(plant):
    content = plant(
        demand={"constant_mw": 10},
        goal={"floors": [{"coverage": 0.3, "each": "month"}]},
        pv=PV,
        typical_periods={"period_hours": 24},
    )
    with pytest.raises(sunfirm.InputError, match=r"goal.floors\[0\]: typical periods cannot"):
        design(content, method="typical-periods")


def test_monthly_floors_hold_in_each_month_of_each_weather_year(tmp_path):
    """Two years in steps of six hours, with half the sun in the second February."""
    time = pd.date_range("2021-01-01", "2023-01-01", freq="6h", inclusive="left")
    sun = np.where(time.hour.isin([6, 12]), np.where((time.year == 2022) & (time.month == 2), 0.5, 1.0), 0.0)
    goal = {"floors": [{"coverage": 0.4, "each": "month"}]}
    result = design(
        scenario_on(
            tmp_path, {"pv_mw_per_mwp": sun}, 360, "2021-01-01", demand={"constant_mw": 10}, goal=goal, pv=PV
        )
    )
    floors = result.tables["floors"]
    assert (len(floors), result.sizes.pv_mwp) == (24, approx(16))
    assert floors.loc[floors["reached"].idxmin(), ["period", "demand_mwh"]].tolist() == [
        "2022-02",
        approx(6720),
    ]


def test_at_least_cost_the_revenue_decides_among_equal_plans(plant):
    """The battery's 20 MWh a day cover as much in any dark hour, and earn most in the evening.

    On the second day, one of the four evening hours has sun.
    """
    market = {"demand_price": {"tariff": [{"per_mwh": 200, **EVENING}, {"per_mwh": 50}]}}
    result = design(
        plant(
            demand={"constant_mw": 10},
            market=market,
            goal={"coverage": 280 / 480},
            pv={"size_mwp": 30},
            battery=BATTERY,
        )
    )
    assert result.annual_revenue == approx(YEAR * (50 * 200 + 230 * 50), rel=1e-4)
