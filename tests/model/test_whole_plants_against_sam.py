"""SAM's default plants give SAM's yearly electricity on the weather that is installed with pvlib."""

import pytest
from pytest import approx
from resource_samples import SAMPLE_WEATHER

import sunfirm

# Aperture in m2, storage in MWh and rating in MW. Then SAM's efficiency after the fans, and its net GWh, at
# Greensboro. From PySAM 7.1.1, as validation/sam_runs.py --whole-plants runs it.
SAM = {
    "sam_tower": (1_348_316, 2791.3, 115, 0.4288, 281.2),
    "sam_trough": (965_632, 1870.8, 111, 0.3690, 174.1),
}


@pytest.mark.parametrize("collector", SAM)
def test_efficiency_and_net_electricity_are_within_two_percent_of_sam(collector):
    area_m2, storage_mwh, size_mw, efficiency, net_gwh = SAM[collector]
    plant = {
        "site": {"weather": SAMPLE_WEATHER},
        "market": {"price": 100},
        "solar_field": {"collector": collector, "area_m2": area_m2},
        "thermal_storage": {"size_mwh": storage_mwh},
        "power_block": {"size_mw": size_mw},
    }
    result = sunfirm.dispatch(plant, strategy="pv-first")
    output_mwh, heat_mwh = result.timeseries[["block_mw", "block_heat_mw"]].sum()
    assert output_mwh / heat_mwh / 0.96 == approx(efficiency, rel=0.02)  # SAM's is before availability
    assert result.annual_export_mwh - result.annual_import_mwh == approx(1000 * net_gwh, rel=0.02)
