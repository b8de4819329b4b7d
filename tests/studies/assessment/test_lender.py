"""The loan in poor years, on a wind farm of 10 million that earns 3 million a year in full wind."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from short_plants import scenario_on
from typer.testing import CliRunner

import sunfirm
from sunfirm.cli.main import app
from sunfirm.report.assessment_answer import assessment_verdict

OPTIONS = {"strategy": "pv-first", "draws": 0, "jobs": 1}
LEVEL_LOAN = {"share": 0.5, "interest_rate": 0.1, "years": 2}


def wind_farm(folder, finance, wind=(), **sections):
    """Its three years have 100, 80 and 90 % of the full wind, so P50 is 90 % and P90 is 80 %."""
    return scenario_on(
        folder,
        {"wind_mw_per_mw": np.repeat([1.0, 0.8, 0.9], 8760)},
        first_time="2021-01-01",
        finance={"lifetime_years": 4, "inflation": 0.05, "tariff_escalation": 0} | finance,
        market={"price": 3e6 / 87_600},
        wind={"size_mw": 10, "capex_per_kw": 1000, "fixed_om_per_kw": 10} | dict(wind),
        goal={"objective": "max_npv"},
        **sections,
    )


def test_a_level_loan_by_hand(tmp_path):
    content = wind_farm(tmp_path, {"loan": LEVEL_LOAN, "degradation_per_year": 0.02})
    assessment = sunfirm.assess(content, output=tmp_path / "out", dscr=1.25, **OPTIONS)
    years, payment = np.arange(4), 5e6 * 1.21 / 2.1
    table, figures = pd.read_csv(tmp_path / "out" / "financing.csv"), assessment.figures
    for level, wind in (("p50", 0.9), ("p90", 0.8)):
        cash = 3e6 * wind * 0.98**years - 1e5 * 1.05**years
        assert table[f"dscr_{level}"].tolist() == approx([0, *cash[:2] / payment, 0, 0])
        flows = np.append(-5e6, cash - payment * (years < 2))
        assert flows @ (1 + figures[f"equity_irr_{level}"]) ** -np.arange(5) == approx(0, abs=10)
    assert figures["largest_debt_p90"] == approx(cash[1] / 1.25 * 2.1 / 1.21)
    assert assessment.years["annual_om"].tolist() == approx([1e5] * 3)
    assert "cannot serve the loan" in assessment_verdict(assessment).lines[-1]


def test_the_designs_sculpted_loan_is_held_while_the_plant_ages(tmp_path):
    loan = {"dscr": 1.3, "interest_rate": 0.1, "years": 4}
    content = wind_farm(tmp_path, {"loan": loan}, {"ageing_per_year": 0.03}, life={"stage_ends": [2, 4]})
    design = sunfirm.design(content)
    assessment = sunfirm.assess(design, life_years=[1, 2, 4], **OPTIONS)
    om = 1e5 * 1.05 ** np.arange(4)
    payments = (2.7e6 * 0.97 ** np.array([1, 1, 3, 3]) - om) / 1.3
    poor = 2.4e6 * 0.97 ** np.array([0, 1, 3, 3]) - om
    assert assessment.figures["debt"] == approx(design.figures["debt"])
    assert assessment.financing["dscr_p90"].iloc[1:].tolist() == approx(poor / payments, rel=1e-5)
    assert assessment.figures["largest_debt_p90"] == approx(poor / 1.3 @ 1.1 ** -np.arange(1, 5))

    early = sunfirm.assess(design, life_years=[2], **OPTIONS)
    assert early.financing is None
    assert "Add 4 to --life-years" in early.warnings[-1]


def test_the_command_prints_the_loan(tmp_path):
    sunfirm.save_result(
        sunfirm.dispatch(wind_farm(tmp_path, {"loan": LEVEL_LOAN}), strategy="pv-first"), tmp_path / "plant"
    )
    flags = ["--strategy", "pv-first", "--draws", "0", "--jobs", "1", "--dscr", "1.1"]
    ran = CliRunner().invoke(app, ["assess", str(tmp_path / "plant"), "-o", str(tmp_path / "out"), *flags])
    assert "Largest loan with a DSCR of 1.1 at P90" in ran.output
    assert "Minimum DSCR" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("dscr", "message"), [(0, "must be above 0"), (1.2, "needs finance.loan")])
def test_a_dscr_without_a_meaning_is_refused(tmp_path, dscr, message):
    with pytest.raises(sunfirm.InputError, match=message):
        sunfirm.assess(wind_farm(tmp_path, {}), dscr=dscr, **OPTIONS)
