"""A unit's own site: on the scenario's clock, and of the same years."""

import numpy as np
import pandas as pd
import pytest

import sunfirm

GREENSBORO, SAND_POINT = "pvlib:723170TYA.CSV", "pvlib:703165TY.csv"


def table(folder, name, start, zone, hours=48):
    time = pd.date_range(start, periods=hours, freq="h", tz=zone, name="time")
    pd.DataFrame({"pv_mw_per_mwp": 1.0 * (time.hour == 12)}, time).to_csv(folder / name)
    return {"profiles": str(folder / name)}


def with_unit(site, own_site, **keys):
    return {
        "assumptions": "none",
        "site": site,
        "pv": {},
        "units": {"Far-west": {"kind": "pv", "site": own_site, **keys}},
    }


def test_noon_three_zones_west_is_at_fifteen(tmp_path):
    sites = [table(tmp_path, f"{hours}.csv", "2019-01-01", f"Etc/GMT+{hours}", 8760) for hours in (5, 8)]
    output = sunfirm.profiles(with_unit(*sites))["Far-west_mw_per_mwp"]
    assert (set(output.index.hour[output > 0]), output.sum()) == ({15}, 365)


@pytest.mark.parametrize(
    ("start", "hours", "message"),
    [
        ("2018-04-01", 48, r"units\.Far-west\.site: holds 2018, but the scenario's site holds 2019"),
        ("2019-04-01", 24, r"units\.Far-west\.site: b\.csv: runs from .* which does not cover"),
    ],
)
def test_other_dates_are_refused(tmp_path, start, hours, message):
    sites = table(tmp_path, "a.csv", "2019-04-01", "UTC"), table(tmp_path, "b.csv", start, "UTC", hours)
    with pytest.raises(sunfirm.InputError, match=message):
        sunfirm.profiles(with_unit(*sites))


def test_a_typical_year_beside_a_real_one_brings_a_warning(tmp_path):
    real = table(tmp_path, "a.csv", "2019-01-01", "Etc/GMT+5", 8760)
    (warning,) = sunfirm.profiles(with_unit(real, {"weather": GREENSBORO})).attrs["warnings"]
    assert warning.startswith("units.Far-west.site: holds a typical year, but the scenario's site holds 2019")


def test_each_unit_has_its_own_model_and_the_table_is_read_back(tmp_path):
    def alone(weather, **keys):
        return sunfirm.profiles({"assumptions": "none", "site": {"weather": weather}, "pv": keys})[
            "pv_mw_per_mwp"
        ]

    content = with_unit({"weather": GREENSBORO}, {"weather": SAND_POINT})
    content["units"]["tracker"] = {"kind": "pv", "mount": "tracker"}
    written = sunfirm.profiles(content)
    assert written["tracker_mw_per_mwp"].to_numpy() == pytest.approx(
        alone(GREENSBORO, mount="tracker").to_numpy()
    )
    assert written["Far-west_mw_per_mwp"].to_numpy() == pytest.approx(np.roll(alone(SAND_POINT), 4))

    written.to_csv(tmp_path / "all.csv")
    content["site"], content["units"]["Far-west"]["site"] = {"profiles": str(tmp_path / "all.csv")}, None
    assert sunfirm.profiles(content)[written.columns].to_numpy() == pytest.approx(written.to_numpy())


def test_messages_name_the_keys_of_the_unit(tmp_path):
    sites = [table(tmp_path, f"{name}.csv", "2019-04-01", zone) for name, zone in (("a", "UTC"), ("b", None))]
    content = with_unit(*sites, tilt_deg=20) | {"demand": {"constant_mw": 1}, "goal": {"coverage": 0.01}}
    result = sunfirm.design(content)
    assert "units.Far-west.tilt_deg has no effect, since units.Far-west.site.profiles" in " ".join(
        result.warnings
    )
    assert "unless you set units.Far-west.site.timezone" in " ".join(result.notes)
