import pytest
from study_samples import write_scenario

from sunfirm import design, example_names, load_scenario
from sunfirm.scenario.price_origin import odd_price_warnings

PLANT = {
    "site": {"weather": "pvlib:723170TYA.CSV"},
    "demand": {"constant_mw": 5},
    **{kind: {} for kind in ("wind", "heater", "thermal_storage", "power_block")},
    "units": {"roof": {"kind": "pv"}},
}
USUAL = load_scenario(PLANT)
RUPEES = {"finance.currency": "INR", "finance.exchange_rates": {"USD": 85}}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"wind.capex_per_kw": USUAL.wind.capex_per_kw / 1000}, "1,000 times below"),
        ({"wind.fixed_om_per_kw": USUAL.wind.fixed_om_per_kw * 11}, "11 times above"),
        ({"units.roof.capex_per_kw": 0.9}, "times below"),
        ({"power_block.capex_per_kw": 1.4e6}, "times above"),
        ({"power_block.capex_per_kw": [[10, 2000], [90, 1.3]]}, "1.3 at 90 MW"),
        ({"wind.capex_per_kw": USUAL.wind.capex_per_kw} | RUPEES, "85 times below"),
    ],
)
def test_a_price_far_from_the_sets_is_named(changes, words):
    (warning,) = odd_price_warnings(load_scenario(PLANT, changes))
    assert warning.startswith(next(iter(changes))) and words in warning


@pytest.mark.parametrize(
    "changes",
    [
        {"wind.capex_per_kw": 0},
        {"wind.capex_per_kw": USUAL.wind.capex_per_kw / 9},
        {"wind.capex_per_kw": USUAL.wind.capex_per_kw * 85} | RUPEES,
        {"wind.capex_per_kw": USUAL.wind.capex_per_kw * 85, "finance.currency": "INR"},
    ],
)
def test_other_prices_bring_no_warning(changes):
    assert not odd_price_warnings(load_scenario(PLANT, changes))


def test_no_example_has_an_odd_price():
    assert not [text for name in example_names() for text in odd_price_warnings(load_scenario(name))]


def test_a_design_carries_the_warning(tmp_path):
    path = write_scenario(tmp_path, assumptions="default", pv={"capex_per_kw": 0.7}, battery={})
    assert any(text.startswith("pv.capex_per_kw: 0.7 is") for text in design(path, jobs=1).warnings)
