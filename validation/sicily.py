"""The case of the two Pilotti papers, on the nearest public data."""

SOLAR_TOTALS = {"dni_kwh_m2": 1730, "ghi_kwh_m2": 1847}  # the wind paper's table 1
# The wind paper's mean of 4.5 m/s at 30 m, taken to the weather file's 10 m by its shear exponent.
WIND_MEAN = {"wind_speed_m_s": 4.5 * (10 / 30) ** 0.2}


def sicily(data, coverage, scale):
    """Every component but wind, within the bounds of the first paper's table 10."""
    return {
        "assumptions": "pilotti",
        "site": {"weather": str(data / "weather" / "sicily_pvgis_tmy.csv"), "scale": scale},
        "demand": {"file": str(data / "load" / "italy_2019.csv"), "peak_mw": 50},
        "goal": {"coverage": coverage},
        "pv": {"size_mwp": {"max": 260}},
        "solar_field": {"area_m2": {"max": 1_500_000}},
        "thermal_storage": {},
        "heater": {"size_mw": {"max": 100}},
        "power_block": {"size_mw": {"min": 10, "max": 100, "optional": True}},
        "battery": {"size_mwh": {"max": 500}, "power_mw": {"max": 500}},
    }
