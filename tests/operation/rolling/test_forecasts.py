import numpy as np
import pandas as pd
import pytest
from operation_plants import as_folder, profiles_of, run, scenario_for, sun
from pytest import approx

from sunfirm import InputError, dispatch
from sunfirm.operation.rolling.forecasts import forecaster

PLANT = {"pv": {"size_mwp": 10}, "battery": {"size_mwh": 10, "power_mw": 10}}


def forecaster_of(profiles, forecast):
    return forecaster(
        scenario_for(profiles, **PLANT, operation={"strategy": "rolling", "forecast": forecast}), profiles
    )[0]


def test_persistence_repeats_the_last_day_that_was_seen():
    profiles = profiles_of(pv_mw_per_mwp=1 + np.arange(100), price=np.arange(100))
    steps = np.array([3, 30, 53, 54, 80])
    foreseen = forecaster_of(profiles, "persistence")(steps, np.array([0, 30, 30, 30, 30]))
    assert foreseen.pv_mw_per_mwp.tolist() == [0, 7, 30, 7, 9]
    assert foreseen.price.tolist() == steps.tolist()


def test_noise_is_seeded_correlated_and_grows_with_the_lead():
    profiles, steps = profiles_of(pv_mw_per_mwp=np.ones(40_000)), np.arange(100, 40_000)

    def error(lead, seed=0):
        forecast = {"kind": "noisy", "error": 0.1, "correlation_hours": 5, "seed": seed}
        return forecaster_of(profiles, forecast)(steps, steps - lead).pv_mw_per_mwp - 1

    far = error(100)
    assert (far.mean(), far.std()) == approx((0, 0.1), abs=0.005)
    assert np.corrcoef(far[5:], far[:-5])[0, 1] == approx(np.exp(-1), abs=0.03)
    assert error(0).std() == approx(0.1 * np.sqrt(1 - np.exp(-2 / 5)), rel=0.03)
    assert (error(100) == far).all()
    assert not (error(100, seed=1) == far).any()


def test_a_plan_made_on_a_wrong_file_is_carried_out_on_the_real_weather(tmp_path):
    """The forecast promises sun in a cheap hour, so the battery is emptied early. No sun comes."""
    price, wrong = np.full(24, 1.0), np.zeros(24)
    price[[2, 20]], wrong[12] = (50, 100), 1.0
    profiles = profiles_of(pv_mw_per_mwp=0.001 * sun([1]), price=price)
    scenario = as_folder(tmp_path, profiles) | PLANT | {"operation": {"start": {"battery": 1.0}}}
    pd.DataFrame({"pv_mw_per_mwp": wrong}, index=profiles.time.rename("time")).to_csv(
        tmp_path / "forecast.csv"
    )
    misled = dispatch(
        scenario, strategy="rolling", overrides={"operation.forecast.file": tmp_path / "forecast.csv"}
    )
    informed = dispatch(scenario, strategy="rolling")
    assert misled.timeseries["export_mw"].iloc[[2, 20]].to_numpy() == approx([10, 0], abs=0.02)
    assert informed.timeseries["export_mw"].iloc[[2, 20]].to_numpy() == approx([0, 10], abs=0.1)


def test_a_forecast_file_without_a_needed_column_is_refused(tmp_path):
    profiles = profiles_of(pv_mw_per_mwp=sun([1]), price=[50] * 24)
    pd.DataFrame({"wind_mw_per_mw": sun([1])}, index=profiles.time.rename("time")).to_csv(
        tmp_path / "wind.csv"
    )
    scenario = (
        as_folder(tmp_path, profiles)
        | PLANT
        | {"operation": {"forecast": {"file": str(tmp_path / "wind.csv")}}}
    )
    with pytest.raises(InputError, match="needs the column pv_mw_per_mwp"):
        dispatch(scenario, strategy="rolling")


def test_a_running_block_makes_up_for_sun_that_fails_and_gives_way_to_sun_that_comes():
    profiles = profiles_of(pv_mw_per_mwp=[0.5] * 24 + [0.2, 0.8] * 12, demand_mw=[10] * 48)
    plant = {
        "pv": {"size_mwp": 10},
        "solar_field": {"area_m2": 0},
        "thermal_storage": {"size_mwh": 2000},
        "power_block": {"size_mw": 10, "performance": {"k1": 0.5}, "min_load": 0.1},
    }
    table = run(
        plant, profiles, "rolling", commit_hours=24, forecast="persistence", start={"storage": 1.0}
    ).timeseries
    assert table["block_mw"].to_numpy() == approx(10 - 10 * profiles.pv_mw_per_mwp)


def test_keys_of_another_kind_of_forecast_are_refused():
    with pytest.raises(ValueError, match="kind: persistence has no use for seed"):
        forecaster_of(profiles_of(price=[1]), {"kind": "persistence", "seed": 3})
