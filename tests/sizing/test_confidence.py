"""`goal.confidence`, on PV that serves a flat 10 MW by day, with a normal error of its output."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm
from short_plants import scenario_on

import sunfirm

PV = {"capex_per_kw": 1000, "output_uncertainty": 0.1, "ageing_per_year": 0.01}


@pytest.fixture
def plant(tmp_path):
    def with_keys(**keys):
        base = {"demand": {"constant_mw": 10}, "goal": {"coverage": 0.3, "confidence": 0.8}, "pv": PV}
        base |= {"operation": {"strategy": "firm", "start": {}}, "finance": {"lifetime_years": 20}}
        return scenario_on(tmp_path, {"pv_mw_per_mwp": np.repeat([0.0, 1.0, 0.0], [6, 12, 6])}, **base | keys)

    return with_keys


def test_the_margin_gives_the_confidence_that_the_normal_curve_gives(plant, tmp_path):
    result = sunfirm.design(plant(life={"stage_ends": [20]}), jobs=2)
    aged_mwp = result.sizes.pv_mwp * 0.99**19
    assert 0.75 < norm.sf(6 / aged_mwp, 1, 0.1) < 0.95
    assert 0.8 <= result.figures["confidence_share"] <= 0.92
    assert result.figures["margin_share"] == approx(aged_mwp / 20 - 0.3, abs=1e-5)
    assert result.figures["margin_annual_cost"] == approx((aged_mwp - 6) / 0.99**19 * 1e6 / 20, rel=1e-3)
    assert (result.bound, result.gap, result.status) == (None, None, "feasible")
    assert result.terms[0].asked == 0.3 and result.terms[0].text.endswith("a goal of 30.00%")
    sunfirm.save_result(result, tmp_path / "out")
    assert sunfirm.load_result(tmp_path / "out").scenario.goal.coverage == 0.3


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"pv": PV | {"size_mwp": {"max": 6.1}}},
            r"(?s)80.0% is not reached.*missed goal.coverage.*pv.size_mwp",
        ),
        (
            {"goal": {"confidence": 0.8, "objective": "max_npv"}, "market": {"price": 9}},
            "needs goal.coverage",
        ),
    ],
)
def test_a_refusal_says_what_stands_in_the_way(plant, keys, words):
    with pytest.raises(sunfirm.SunfirmError, match=words):
        sunfirm.design(plant(**keys), jobs=1)
