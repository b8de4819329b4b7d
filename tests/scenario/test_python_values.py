"""numpy numbers, paths and pandas tables, wherever a scenario takes a number, a path or a file."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

import sunfirm
from sunfirm import InputError, load_scenario
from sunfirm.site.files.log import Log
from sunfirm.site.files.weather.site_weather import read_weathers

TIME = pd.date_range("2022-03-01", periods=48, freq="h", tz="Asia/Dubai")
SUN = pd.DataFrame({"pv_mw_per_mwp": (TIME.hour // 6 == 2) * 0.5}, index=TIME)  # 3 MWh a day and MWp
PLANT = {"assumptions": "none", "site": {"profiles": SUN}, "market": {"price": 50}, "pv": {"size_mwp": 20}}
TMY3 = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"


def run(**sections):
    return sunfirm.dispatch(PLANT | sections, strategy="pv-first")


def test_numpy_numbers_and_paths_are_plain_values(tmp_path):
    (tmp_path / "sun.csv").touch()
    typed = {
        "site": {"profiles": tmp_path / "sun.csv"},
        "market": {"price": {"tariff": [{"per_mwh": np.int32(5), "months": np.arange(1, 4)}]}},
        "finance": {"lifetime_years": np.int64(20), "discount_rate": np.float32(0.1)},
        "pv": {"size_mwp": {"max": np.array(7), "optional": np.True_}, "mount": np.str_("tracker")},
        "power_block": {"capex_per_kw": np.array([[10, 2000], [50, 1500]])},
    }
    plain = {
        "site": {"profiles": str(tmp_path / "sun.csv")},
        "market": {"price": {"tariff": [{"per_mwh": 5, "months": [1, 2, 3]}]}},
        "finance": {"lifetime_years": 20, "discount_rate": 0.1},
        "pv": {"size_mwp": {"max": 7, "optional": True}, "mount": "tracker"},
        "power_block": {"capex_per_kw": [[10, 2000], [50, 1500]]},
    }
    assert load_scenario(typed) == load_scenario(plain) == load_scenario({}, typed)
    with pytest.raises(InputError, match=r"pv\.size_mwp"):
        load_scenario(plain, {"pv.size_mwp": np.True_})


@pytest.mark.parametrize("table", [SUN, SUN["pv_mw_per_mwp"], SUN.rename_axis("time").reset_index()])
def test_a_table_stands_for_the_profiles(table):
    result = run(site={"profiles": table})
    assert result.annual_export_mwh == pytest.approx(20 * 3 * 365)
    assert list(result.timeseries.index) == list(TIME)


def test_a_series_stands_for_the_output_of_another_program():
    output = (8 * SUN["pv_mw_per_mwp"]).rename("power (MW)")
    result = run(site={"profiles": {"pv": {"file": output, "rating_mw": 8}}})
    assert result.annual_export_mwh == pytest.approx(20 * 3 * 365)


@pytest.mark.parametrize("name", [None, 0, "load"])
def test_a_series_stands_for_a_demand_or_a_price_on_any_clock(name):
    rising = pd.Series(np.arange(48) / 7 + 1, index=TIME.tz_convert("UTC"), name=name)
    steps = run(
        demand={"file": rising, "unit": "MW"}, market={"price": (10 * rising).rename(None)}
    ).timeseries
    np.testing.assert_allclose(steps[["demand_mw", "price"]], np.outer(rising, [1, 10]), rtol=1e-14)


def test_a_series_stands_for_a_power_curve():
    curve = pd.Series([0, 0, 1000, 2000, 2000], index=[0, 3, 8, 12, 25])
    table = pd.DataFrame({"wind speed (m/s)": curve.index, "power (kW)": curve.to_numpy()})
    site = {"site": {"weather": TMY3}}
    one, other = (sunfirm.profiles(site | {"wind": {"power_curve": given}}) for given in (curve, table))
    pd.testing.assert_frame_equal(one, other)
    assert 0 < one["wind_mw_per_mw"].mean() < 1


@pytest.mark.parametrize("form", ["metadata", "keys", "pvgis csv", "pvgis json"])
def test_a_weather_frame_of_pvlib_reads_as_its_file_does(form):
    frame, metadata = pvlib.iotools.read_tmy3(TMY3, coerce_year=1990)
    place = {"latitude": 36.1, "longitude": -79.95}
    metadata = {"pvgis csv": {"inputs": place}, "pvgis json": {"inputs": {"location": place}}}.get(
        form, metadata
    )
    site = {"weather": frame, **place} if form == "keys" else {"weather": (frame, metadata)}
    (ours,), (files,) = (
        read_weathers(load_scenario({"site": keys}).site, Log()) for keys in (site, {"weather": TMY3})
    )
    assert (ours.latitude, ours.longitude) == (36.1, -79.95)
    assert ours.time[12].strftime("%m-%d %H:%M%z") == files.time[12].strftime("%m-%d %H:%M%z")
    np.testing.assert_allclose(ours.dni_w_m2, files.dni_w_m2)
    np.testing.assert_allclose(ours.temp_air_c, files.temp_air_c)


def test_a_result_keeps_its_tables_and_runs_again_anywhere(tmp_path):
    result = run(demand=pd.Series(4.0 + TIME.day, index=TIME, name="load_mw"))
    sunfirm.save_result(result, tmp_path / "first")
    Path(result.scenario.site.profiles).unlink()
    Path(result.scenario.demand.file).unlink()
    sunfirm.save_result(sunfirm.dispatch(tmp_path / "first"), tmp_path / "second")
    sunfirm.save_result(sunfirm.dispatch(tmp_path / "second"), tmp_path / "second")
    shutil.rmtree(tmp_path / "first")
    again = sunfirm.dispatch((tmp_path / "second").rename(tmp_path / "sent"))
    assert again.coverage == result.coverage == pytest.approx(0.25)


def test_a_sweep_takes_tables_and_its_points_keep_them(tmp_path):
    prices = [pd.Series(price + TIME.day, index=TIME) for price in (9.0, 19.0)]
    sweep = sunfirm.sweep(PLANT, {"market.price": prices}, strategy="pv-first", jobs=1, output=tmp_path)
    assert list(sweep.table["annual_revenue"]) == pytest.approx([21_900 * 10.5, 21_900 * 20.5])
    assert [len(list(point.glob("input-*.csv"))) for point in (tmp_path / "points").iterdir()] == [2, 2]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"pv.size_mwp": SUN}, "pv.size_mwp: takes no file"),
        ({"demand": SUN.head(0)}, "demand.file: .* empty"),
    ],
)
def test_a_table_in_the_wrong_place_is_refused_by_its_key(keys, message):
    with pytest.raises(InputError, match=message):
        load_scenario(PLANT, keys)
