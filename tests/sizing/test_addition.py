"""The addition to an existing plant."""

from dataclasses import replace

import numpy as np
from pytest import approx
from short_plants import scenario_on

import sunfirm
from sunfirm.model.preparation import checked_profiles
from sunfirm.optimiser.controls import Controls
from sunfirm.sizing.addition import with_addition


def test_a_design_that_is_worse_than_adding_nothing_gives_way_to_the_existing_plant(tmp_path):
    """10 MWp fill the connection and earn 4.38 million a year. Five more only cost their 5 million."""
    content = scenario_on(
        tmp_path,
        {"pv_mw_per_mwp": np.repeat([0.0, 1.0], 12)},
        market={"price": 100, "export_limit_mw": 10},
        goal={"objective": "max_npv"},
        finance={"lifetime_years": 10},
        pv={"size_mwp": {"existing": 10, "max": 50}, "capex_per_kw": 1000},
    )
    scenario = sunfirm.load_scenario(content)
    too_large = sunfirm.design(sunfirm.load_scenario(content, {"pv.size_mwp.min": 15}))
    assert too_large.figures["addition_npv"] == approx(-5e6)  # it was asked for, and so it stays

    within_its_gap = replace(too_large, scenario=scenario, bound=43.8e6, status="feasible")
    result = with_addition(within_its_gap, checked_profiles(scenario), Controls.of())
    assert (result.sizes.pv_mwp, result.npv, result.status) == (10, approx(43.8e6), "optimal")
    assert result.figures["addition_npv"] == approx(0, abs=1)
