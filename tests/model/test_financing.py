"""The lender's case, by hand and on seeded plants."""

import os

import numpy as np
import pytest
from lender_plants import random_financed_plant, steady_plant
from pytest import approx

import sunfirm

MWH = 87_600


def test_losses_are_carried_forward(tmp_path):
    """Each year earns 400, and 1,000 are written off in year 1. So year 3 is taxed on 200."""
    finance = {"lifetime_years": 4, "tax": {"rate": 0.25, "depreciation": [1.0], "carry_losses": True}}
    content = steady_plant(tmp_path, finance, capex_per_kw=0.1, price=400 / MWH)
    assert sunfirm.design(content).tables["financing"]["tax"].tolist() == approx([0, 0, 0, 50, 100], abs=1e-3)
    refunded = sunfirm.design(sunfirm.load_scenario(content, {"finance.tax.carry_losses": False}))
    assert refunded.tables["financing"]["tax"].tolist() == approx([0, -150, 100, 100, 100], abs=1e-3)


def test_a_level_loan_and_a_flat_tariff_by_hand(tmp_path):
    """5 million are repaid in two years at 10 %. O&M of 1 million rises by 5 %, and revenue does not."""
    loan = {"share": 0.5, "interest_rate": 0.1, "years": 2}
    finance = {"lifetime_years": 3, "inflation": 0.05, "tariff_escalation": 0, "loan": loan}
    result = sunfirm.design(steady_plant(tmp_path, finance, price=6e6 / MWH, fixed_om_per_kw=100))
    payment, table = 5e6 * 1.21 / 2.1, result.tables["financing"]
    flows = np.array([-5e6, 5e6 - payment, 4.95e6 - payment, 4.8975e6])
    assert table["equity_cash_flow"].to_numpy() == approx(flows, rel=1e-6)
    assert table["interest"].tolist() == approx([0, 5e5, payment / 11, 0], rel=1e-6, abs=1e-3)
    assert (result.npv, result.figures["equity_npv"]) == approx([flows @ 1.05 ** -np.arange(4)] * 2, rel=1e-6)
    assert (result.figures["debt"], result.figures["min_dscr"]) == approx((5e6, 4.95e6 / payment), rel=1e-6)
    assert flows @ (1 + result.figures["equity_irr"]) ** -np.arange(4) == approx(0, abs=10)


def test_variable_om_follows_the_degrading_energy_and_land_is_not_written_off(tmp_path):
    finance = {"lifetime_years": 2, "degradation_per_year": 0.1, "tax": {"rate": 0.5}}
    content = steady_plant(tmp_path, finance, price=100, variable_om_per_mwh=10, land_m2_per_mw=1e5)
    result = sunfirm.design(content | {"land": {"cost_per_m2": 2}})
    cash = result.tables["cash_flow"]
    assert cash["om"].tolist() == approx([0, 10 * MWH, 9 * MWH], rel=1e-6)
    assert cash["tax"].tolist() == approx([0, (90 * MWH - 5e6) / 2, (81 * MWH - 5e6) / 2], rel=1e-6)
    assert (result.npv, result.gap) == approx((cash["net_cash"].sum(), 0), abs=1e-3)


@pytest.mark.parametrize("seed", range(int(os.environ.get("SUNFIRM_SEEDS", "12"))))
def test_the_design_chooses_by_the_money_that_it_reports(tmp_path, seed):
    content = random_financed_plant(tmp_path, seed)
    result, finance = sunfirm.design(content, gap=1e-4), content["finance"]
    rounding, flows = 2e-5 * result.capex, result.tables["financing"]["equity_cash_flow"].to_numpy()
    rate = finance.get("target_equity_irr", 1.06 * (1 + finance["inflation"]) - 1)
    assert flows @ (1 + rate) ** -np.arange(len(flows)) == approx(result.npv, abs=rounding)
    if "max_share" not in finance["loan"] and not finance["tax"]["carry_losses"]:
        assert result.gap <= 1e-4
    by_tariff, random = content["goal"]["objective"] == "min_tariff", np.random.default_rng(seed)
    assert result.npv == approx(0 if by_tariff else result.objective, abs=rounding)
    for _ in range(2):
        sizes = {
            key: size * random.uniform(0.9, 1.1)
            for key, size in (
                ("pv.size_mwp", result.sizes.pv_mwp),
                ("battery.size_mwh", result.sizes.battery_mwh),
            )
        }
        sizes["pv.size_mwp"] = min(max(sizes["pv.size_mwp"], 4), 60)
        nearby = sunfirm.design(sunfirm.load_scenario(content, sizes), gap=1e-4)
        if by_tariff:
            assert nearby.objective >= max(result.bound * (1 - 1e-6), 0.99 * result.objective)
        else:
            assert nearby.figures["equity_npv"] <= min(
                result.bound + rounding, result.npv + 0.01 * result.capex
            )


def test_a_loan_that_the_cash_cannot_serve_is_named(tmp_path):
    finance = {"loan": {"share": 0.9, "interest_rate": 0.1, "years": 5}}
    assert "THE CASH CANNOT SERVE THIS LOAN in 5 of its 5 years" in " ".join(
        sunfirm.design(steady_plant(tmp_path, finance, price=20)).warnings
    )


@pytest.mark.parametrize(
    ("finance", "message"),
    [
        (
            {
                "debt": {"share": 0.5, "interest_rate": 0.1},
                "loan": {"share": 0.5, "interest_rate": 0.1, "years": 5},
            },
            "debt cannot be given beside loan",
        ),
        (
            {"loan": {"share": 0.5, "dscr": 1.3, "interest_rate": 0.1, "years": 5}},
            "give either share or dscr",
        ),
        ({"loan": {"share": 0.5, "interest_rate": 0.1, "years": 26}}, "loan.years must not exceed"),
        (
            {"tax": {"rate": 0.2, "depreciation": "macrs_5", "depreciation_years": 9}},
            "depreciation_years has no effect",
        ),
        ({"tax": {"rate": 0.2, "depreciation": [0.6, 0.6]}}, "add up to 1.2"),
        ({"target_equity_irr": 0.1}, "needs goal.objective: min_tariff"),
    ],
)
def test_keys_that_contradict_each_other_are_refused(tmp_path, finance, message):
    with pytest.raises(sunfirm.InputError, match=message):
        sunfirm.design(steady_plant(tmp_path, finance, price=50))


def test_what_degradation_takes_is_paid_in_full_under_a_capped_loan(tmp_path):
    """Each MWh that the plant loses costs 40, whatever weights the plant was chosen by."""
    content = random_financed_plant(tmp_path, 107)
    content["demand"]["unserved_per_mwh"], content["battery"]["variable_om_per_mwh"] = 40, 0
    result = sunfirm.design(content)
    om = result.tables["financing_basis"]["om"]
    delivered_mwh = result.timeseries["delivered_mw"].mean() * 8760
    assert om[20] - om[1] == approx(40 * delivered_mwh * (1 - 0.99**19), rel=1e-6)


def test_a_capped_loan_on_a_negative_cash_flow_is_named_and_has_no_bound(tmp_path):
    loan = {"dscr": 1.3, "max_share": 0.7, "interest_rate": 0.06, "years": 15}
    content = steady_plant(tmp_path, {"loan": loan, "fuel_escalation": 0.01}, price=1, fixed_om_per_kw=40)
    result = sunfirm.design(content)
    assert result.bound is None
    for words in ("CANNOT SERVE THIS LOAN", "finance.fuel_escalation has no effect"):
        assert words in " ".join(result.warnings)
