import numpy as np
import pytest
from pytest import approx

from sunfirm.model import economics
from sunfirm.scenario.sections.finance import Finance

FINANCED = Finance(
    discount_rate=0.10,
    lifetime_years=20,
    degradation_per_year=0.01,
    debt={"share": 0.6, "interest_rate": 0.05, "construction_years": 2, "fees": 0.03},
    tax={"rate": 0.25, "depreciation_years": 5},
)


def earning(revenue):
    return economics.YearlyMoney(capex=1000.0, om=20.0, revenue=revenue)


def test_richters_reference_plant_has_his_gain_rate_and_npv():
    finance, capex, revenue = Finance(discount_rate=0.035, lifetime_years=25), 531.1e6, 63.96e6
    money = economics.YearlyMoney(capex=capex, om=0.015 * capex, revenue=revenue)
    assert round(economics.gain_rate(finance, money), 2) == 0.59
    assert round(economics.net_present_value(finance, money) / 1e6, 1) == 391.8


@pytest.mark.parametrize(("rate", "years", "factor"), [(0.08, 25, 0.093679), (0.0, 20, 0.05), (0.1, 1, 1.1)])
def test_capital_recovery_matches_the_annuity_tables(rate, years, factor):
    finance = Finance(discount_rate=rate, lifetime_years=years)
    assert economics.capital_recovery_factor(finance) == approx(factor, rel=1e-5)


def test_debt_and_tax_follow_cheilytkos_equations():
    wacc = 0.4 * 0.10 + 0.6 * 0.75 * 0.05
    written_off = sum(1 / (5 * (1 + wacc) ** year) for year in range(1, 6))
    fixed_charge_rate = wacc / (1 - (1 + wacc) ** -20) * (1 - 0.25 * written_off) / 0.75
    assert economics.cost_of_capital(FINANCED) == approx(0.0625)
    assert economics.capital_recovery_factor(FINANCED) == approx(fixed_charge_rate)
    assert economics.capex_factor(FINANCED) == approx(1 + 0.6 * (0.03 + 0.05))


def test_npv_is_the_discounted_cash_flow_after_tax():
    years = economics.cash_flow(FINANCED, economics.project_years(FINANCED, earning(180.0)))
    assert [years[0].net, years[1].net] == approx([-1000, 160 - 0.25 * (160 - 200)])
    assert years[6].net == approx(0.75 * (180 * 0.99**5 - 20))
    present = sum(year.net / 1.0625**year.year for year in years)
    assert economics.net_present_value(FINANCED, earning(180.0)) == approx(present)


def test_selling_at_the_lcoe_breaks_even_in_every_measure():
    cost = economics.annual_cost(FINANCED, 1000.0, 20.0)
    revenue = 3.0 * economics.lcoe_per_mwh(FINANCED, cost, 3.0)
    flows = [
        year.net
        for year in economics.cash_flow(FINANCED, economics.project_years(FINANCED, earning(revenue)))
    ]
    assert economics.net_present_value(FINANCED, earning(revenue)) == approx(0, abs=1e-9)
    assert economics.internal_rate_of_return(flows) == approx(0.0625)
    assert economics.gain_rate(FINANCED, earning(revenue)) == approx(0, abs=1e-12)


def test_lcoe_with_degradation_is_discounted_cost_over_discounted_energy():
    finance = Finance(discount_rate=0.07, lifetime_years=2, degradation_per_year=0.1)
    expected = (100 + 5 / 1.07 + 5 / 1.07**2) / (10 / 1.07 + 9 / 1.07**2)
    assert economics.lcoe_per_mwh(finance, economics.annual_cost(finance, 100, 5), 10) == approx(expected)


@pytest.mark.parametrize(
    ("flows", "rate"),
    [
        ([-100, 110], 0.1),
        ([-100, 0, 121], 0.1),
        ([-100, 50], -0.5),
        ([-100, 230, -132], 0.2),
        ([-100, -5, -5], None),
        ([0, 10], None),
        ([-100] + [0.0] * 200, None),
    ],
)
def test_irr(flows, rate):
    assert economics.internal_rate_of_return(flows) == (None if rate is None else approx(rate))


def test_irr_is_a_root_of_the_polynomial():
    for flows in np.random.default_rng(0).uniform(2, 30, (20, 15)):
        flows[0] = -100
        root = max(root.real for root in np.roots(flows) if abs(root.imag) < 1e-9)
        assert economics.internal_rate_of_return(flows.tolist()) == approx(root - 1)


@pytest.mark.parametrize(
    ("flows", "years"),
    [([-100, 40, 40, 40], 2.5), ([-100, 40, 40], None), ([-10, 20, -30], None), ([0, 5], 0)],
)
def test_payback(flows, years):
    assert economics.payback_years(flows) == years


def test_depreciation_beyond_the_lifetime_is_refused():
    with pytest.raises(ValueError, match="depreciation_years"):
        Finance(lifetime_years=10, tax={"rate": 0.2, "depreciation_years": 11})
