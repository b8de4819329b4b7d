"""Every built-in example runs, here on two days of its weather."""

import re

import numpy as np
import pytest

import sunfirm
from sunfirm.model.preparation import checked_profiles
from sunfirm.report.result_page import result_page
from sunfirm.scenario.loading import EXAMPLES
from sunfirm.sizing import design as design_module

FIRST_STEP = 24 * 120


@pytest.mark.parametrize("name", sorted(path.stem for path in EXAMPLES.glob("*.yaml")))
def test_an_example_meets_its_terms_and_has_a_report(name, monkeypatch):
    def two_days(scenario, faults):
        return checked_profiles(scenario, faults).take(np.arange(FIRST_STEP, FIRST_STEP + 48))

    monkeypatch.setattr(design_module, "checked_profiles", two_days)
    result = sunfirm.design(name, gap=0.1, jobs=1)
    assert result.status == "optimal"
    assert all(term.met or term.annual_penalty for term in result.terms)
    assert [text for text in result.warnings if "no effect" in text and "the method" not in text] == []
    text = result_page(result).partition("<body>")[2].partition("</main>")[0]
    assert not re.search(r"\b(nan|inf|None)\b", text)
