"""The three fields give SAM's yearly heat on the weather that is installed with pvlib."""

import pytest
from resource_samples import SAMPLE_WEATHER

import sunfirm

# Each field's aperture in m2, and SAM's yearly heat in kWh per m2 at Greensboro. From PySAM 7.1.1, as
# validation/sam_runs.py runs it.
SAM = {
    "sam_tower": (1_348_316, 576.9),
    "sam_trough": (965_632, 599.6),
    "sam_fresnel": (1_279_216, 413.9),
}


@pytest.mark.parametrize("collector", SAM)
def test_the_yearly_heat_is_within_three_percent_of_sam(collector):
    area_m2, kwh_per_m2 = SAM[collector]
    field = {"collector": collector, "area_m2": area_m2}
    profiles = sunfirm.profiles({"site": {"weather": SAMPLE_WEATHER}, "solar_field": field})
    assert profiles["field_kw_per_m2"].sum() == pytest.approx(kwh_per_m2, rel=0.03)
