import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr
from study_samples import write_scenario

from sunfirm import InputError, design, load_result, load_scenario, sweep
from sunfirm.site.files.weather.site_weather import local_path
from sunfirm.studies.sweeps.weather_years import exceedance_table, too_few_years, year_points

pytestmark = pytest.mark.usefixtures("solved")


def steady_years(folder, strengths, extra_days=0, **sections):
    """PV that never sets, from 2023 on, in daily steps. The second year is a leap year."""
    days = [365, 366, 365, 365][: len(strengths)]
    output = np.repeat([*strengths, 1.0], [24 * count for count in (*days, extra_days)])
    path = write_scenario(
        folder, site={"profiles": "years.csv", "step_minutes": 1440}, battery=None, **sections
    )
    time = pd.date_range("2023-01-01", periods=len(output), freq="h", tz="UTC")
    pd.DataFrame({"time": time, "pv_mw_per_mwp": output}).to_csv(folder / "years.csv", index=False)
    return path


def test_one_design_meets_the_goal_on_average_or_in_every_year(tmp_path):
    path = steady_years(tmp_path, [0.5, 0.8])
    table = sweep(path, {"goal.coverage_in": "average,every_year"}).table
    mean = (0.5 * 365 + 0.8 * 366) / 731
    assert list(table["pv_mwp"]) == pytest.approx([7.5 / mean, 7.5 / 0.5], rel=1e-4)
    assert list(table["coverage_worst_year"]) == pytest.approx([0.75 * 0.5 / mean, 0.75], rel=1e-4)


def test_a_design_is_run_through_each_whole_year(tmp_path):
    strengths = np.array([0.5, 0.8, 0.6])
    plant = design(steady_years(tmp_path, strengths, 30, pv={"size_mwp": 10}, goal={"coverage": 0.55}))
    result = sweep(plant, each_year=True, overrides={"market.price": 50}, output=tmp_path / "out")
    energy = 10 * strengths * [8760, 8784, 8760]
    assert list(result.table["annual_export_mwh"]) == pytest.approx(energy, rel=1e-5)
    levels = pd.read_csv(tmp_path / "out" / "exceedance.csv", index_col="figure")
    assert list(levels["p50"]) == pytest.approx([energy[2], 0.6, 50 * energy[2]], rel=1e-5)
    assert list(levels["p90"]) == pytest.approx([energy[0], 0.5, 50 * energy[0]], rel=1e-5)
    assert any("3 years are too few" in text for text in result.warnings)
    assert any("last 30 days" in text for text in result.warnings)
    assert "is met in 2 of the years" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert len(load_result(tmp_path / "out" / result.table["folder"][1]).timeseries) == 366


def test_scaling_the_weather_keeps_the_difference_between_years(tmp_path):
    sample = local_path("pvlib:723170TYA.CSV")
    dim = pd.read_csv(sample, skiprows=1)
    dim[["GHI (W/m^2)", "DNI (W/m^2)", "DHI (W/m^2)"]] *= 0.8
    (tmp_path / "dim.csv").write_text(sample.read_text().partition("\n")[0] + "\n" + dim.to_csv(index=False))
    site = {
        "weather": [str(sample), str(tmp_path / "dim.csv")],
        "scale": {"dni_kwh_m2": 1400, "ghi_kwh_m2": 1500},
    }
    points, _ = year_points(
        load_scenario({"site": site, "demand": {"constant_mw": 1}, "pv": {"size_mwp": 1}}), None
    )
    assert [point.cells["site.weather"] for point in points] == [sample.name, "dim.csv"]
    assert points[1].year.pv_mw_per_mwp.sum() / points[0].year.pv_mw_per_mwp.sum() == pytest.approx(
        0.8, abs=0.03
    )
    sun = np.array([[point.year.dni_kwh_m2, point.year.ghi_kwh_m2] for point in points])
    assert sun == pytest.approx(np.outer([1 / 0.9, 0.8 / 0.9], [1400, 1500]), rel=2e-3)


def test_each_year_of_one_long_file_has_its_own_sun(tmp_path):
    time = pd.date_range("2022-01-01", "2024-01-01", freq="h", tz="UTC", inclusive="left")
    dni = np.where(time.year == 2022, 600, 400) * ((time.hour >= 9) & (time.hour < 15))
    table = pd.DataFrame({"time": time, "dni": dni, "ghi": 0.8 * dni, "temp_air": 20})
    table.to_csv(tmp_path / "long.csv", index=False)
    site = {"weather": str(tmp_path / "long.csv"), "latitude": 5, "longitude": 0}
    plant = {"site": site, "demand": {"constant_mw": 1}, "pv": {"size_mwp": 1}}
    years = sweep(plant, each_year=True, strategy="firm").table
    assert list(years["dni_kwh_m2"]) == pytest.approx([0.6 * 6 * 365, 0.4 * 6 * 365])


def test_one_year_is_refused(tmp_path):
    with pytest.raises(InputError, match="two whole years"):
        sweep(steady_years(tmp_path, [0.5], pv={"size_mwp": 10}), each_year=True)


def levels_of(values):
    return exceedance_table(
        pd.DataFrame({"annual_export_mwh": values, "coverage": None, "annual_revenue": None})
    ).iloc[0]


def test_levels_by_hand():
    # Of 19 years, a twentieth falls below the second lowest with a chance of 2 in 20. t(0.9, 18) is 1.3304.
    levels = levels_of(np.arange(101.0, 120.0))
    assert (levels["p50"], levels["p90"]) == (110, 102)
    assert levels["p90_normal"] == pytest.approx(110 - 1.3304 * np.sqrt(570 / 18 * 20 / 19), abs=1e-3)
    assert too_few_years(9)
    assert not too_few_years(10)


def test_one_more_year_exceeds_p90_nine_times_in_ten():
    samples = np.random.default_rng(1).normal(100, 5, (300, 10))
    levels = pd.DataFrame([levels_of(sample) for sample in samples])[["p90", "p90_normal"]].astype(float)
    assert list(ndtr((100 - levels) / 5).mean()) == pytest.approx([0.9, 0.9], abs=0.015)
