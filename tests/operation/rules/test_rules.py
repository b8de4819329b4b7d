import numpy as np
import pytest
from operation_plants import profiles_of, run, sun
from pytest import approx

BLOCK = {"size_mw": 10, "performance": {"k1": 0.5}, "min_load": 0.2}
FULL = {"storage": 1.0}


def richters_rule(pv_dc, field, efficiency):
    """Eq. 26-37 as printed, for his reference plant."""
    level, levels, exports = 0.0, [], []
    for dc, heat, eta in zip(pv_dc, field, efficiency, strict=True):
        kept = (1 - 0.0005) * level
        pv_grid = min(200, 0.978 * dc)
        pv_store = min(dc - pv_grid / 0.978, (1200 - kept) / 0.975)
        possible = min((200 - pv_grid) / eta, 125)
        direct = min(heat, possible)
        drawn = min(0.97 * (kept + 0.975 * pv_store), possible - direct)
        stored = min(heat - direct, (1200 - kept - 0.975 * pv_store + drawn / 0.97) / 0.97)
        level = kept + 0.97 * stored + 0.975 * pv_store - drawn / 0.97
        levels.append(level)
        exports.append(pv_grid + eta * (direct + drawn))
    return exports, levels


def test_pv_first_is_richters_rule():
    rng = np.random.default_rng(1)
    light = sun(rng.uniform(0.2, 1, 30)) * rng.uniform(0.6, 1, 720)
    air, heat = rng.uniform(0, 40, 720), light * rng.uniform(0, 0.7, 720)
    profiles = profiles_of(
        pv_mw_per_mwp=0.978 * light,
        pv_dc_mw_per_mwp=light,
        field_kw_per_m2=heat,
        temp_air_c=air,
        price=50 + air,
    )
    store = {
        "size_mwh": 1200,
        "loss_per_hour": 0.0005,
        "charge_efficiency": 0.97,
        "discharge_efficiency": 0.97,
    }
    correction = {"coefficients": [1, 0.0025, -0.0001]}
    plant = {
        "market": {"export_limit_mw": 200},
        "pv": {"size_mwp": 500, "inverter_efficiency": 0.978},
        "heater": {"size_mw": 500, "efficiency": 0.975, "side": "dc"},
        "solar_field": {"area_m2": 400_000},
        "thermal_storage": store,
        "power_block": {"size_mw": 50, "performance": {"k1": 0.4}, "ambient_correction": correction},
    }
    table = run(plant, profiles, "pv-first").timeseries
    exports, levels = richters_rule(500 * light, 400 * heat, 0.4 * (1 + 0.0025 * air - 0.0001 * air**2))
    assert max(levels) == approx(1200)
    assert table["export_mw"].to_numpy() == approx(exports, abs=1e-6)
    assert table["storage_mwh"].to_numpy() == approx(levels, abs=1e-6)


def hybrid(**more):
    heat = {"solar_field": {"area_m2": 0}, "thermal_storage": {"size_mwh": 500}, "power_block": BLOCK}
    return {"pv": {"size_mwp": 10}} | heat | more


@pytest.mark.parametrize(
    ("keep_on_hours", "on"),
    [
        (2, [1, 1, 1, 1, 0, 0, 0, 1]),
        (3, [1] * 8),
        (1, [1, 0, 0, 1, 0, 0, 0, 1]),
        (0, [1, 0, 0, 1, 0, 0, 0, 1]),
    ],
)
def test_firm_keeps_the_block_on_through_short_gaps_alone(keep_on_hours, on):
    profiles = profiles_of(pv_mw_per_mwp=[0, 1, 1, 0, 1, 1, 1, 0], demand_mw=[10] * 8)
    table = run(hybrid(), profiles, "firm", start=FULL, keep_on_hours=keep_on_hours).timeseries
    assert table["block_on"].tolist() == on
    assert table["block_mw"].to_numpy() == approx(np.multiply(on, [10, 2, 2, 10, 2, 2, 2, 10]))
    assert table["export_mw"].to_numpy() == approx([10] * 8)


@pytest.mark.parametrize(
    ("strategy", "battery_mw", "block_mw"),
    [("firm", [6, 4, 0], [0, 2, 6]), ("pv-first", [0, 0, 0], [6, 6, 6])],
)
def test_the_rules_differ_in_whether_battery_or_block_comes_first(strategy, battery_mw, block_mw):
    profiles = profiles_of(pv_mw_per_mwp=[0, 0, 0], demand_mw=[6, 6, 6])
    plant = hybrid(battery={"size_mwh": 10, "power_mw": 8})
    table = run(plant, profiles, strategy, start=FULL | {"battery": 1.0}).timeseries
    assert table["battery_discharge_mw"].to_numpy() == approx(battery_mw)
    assert table["block_mw"].to_numpy() == approx(block_mw)


def test_firm_holds_a_share_of_the_ratings_without_a_demand():
    profiles = profiles_of(pv_mw_per_mwp=[0, 0.5, 1, 1])
    table = run(hybrid(), profiles, "firm", start=FULL, set_output_share=0.8).timeseries
    assert table["export_mw"].to_numpy() == approx([10, 15, 16, 16])


@pytest.mark.parametrize(("level_mwh", "heat_mw"), [(15.9, [0] * 6), (17, [5, 4, 4, 4, 0, 0])])
def test_a_rule_starts_only_with_the_heat_for_the_least_run(level_mwh, heat_mw):
    profiles = profiles_of(pv_mw_per_mwp=[0] * 6, demand_mw=[10] * 6)
    plant = hybrid(power_block=BLOCK | {"min_up_hours": 4})
    table = run(plant, profiles, "firm", start={"storage": level_mwh / 500}).timeseries
    assert table["block_heat_mw"].to_numpy() == approx(heat_mw)


def test_a_store_too_small_for_the_least_run_is_warned_of():
    profiles = profiles_of(pv_mw_per_mwp=[0] * 6, demand_mw=[10] * 6)
    plant = hybrid(power_block=BLOCK | {"min_up_hours": 4}, thermal_storage={"size_mwh": 5})
    assert "power_block.min_up_hours" in run(plant, profiles, "firm").warnings[0]


def test_a_dc_heater_gets_what_the_inverter_clips():
    profiles = profiles_of(pv_mw_per_mwp=[0.8], pv_dc_mw_per_mwp=[1.0], price=[50])
    plant = hybrid(
        pv={"size_mwp": 100, "inverter_mw": 45, "inverter_efficiency": 0.9},
        heater={"size_mw": 80, "side": "dc"},
        market={"export_limit_mw": 45},
    )
    step = run(plant, profiles, "pv-first").timeseries.iloc[0]
    assert (step["export_mw"], step["heater_mw"], step["curtailed_mw"]) == approx((45, 50, 0))


@pytest.mark.parametrize("strategy", ["pv-first", "firm"])
@pytest.mark.parametrize("store", [{}, {"thermal_storage": {"size_mwh": 0, "charge_efficiency": 0.9}}])
def test_without_storage_the_block_follows_the_field(strategy, store):
    profiles = profiles_of(field_kw_per_m2=[3, 7, 13, 25, 9, 4], price=[50] * 6)
    plant = {"market": {"export_limit_mw": 50}, "solar_field": {"area_m2": 1000}, "power_block": BLOCK}
    table = run(plant | store, profiles, strategy).timeseries
    assert table["block_mw"].tolist() == approx([0, 3.5, 6.5, 10, 4.5, 2])
