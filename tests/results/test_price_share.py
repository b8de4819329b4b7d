"""The share of the annual cost that rests on the set's prices, on a plant that is priced by hand."""

from dataclasses import replace

import pytest
import yaml
from report_samples import sample_result, visible_text

from sunfirm import load_scenario
from sunfirm.cli.summary import print_summary
from sunfirm.report.assumptions_section import assumption_blocks
from sunfirm.report.blocks import Columns
from sunfirm.report.price_basis import price_basis_notice
from sunfirm.results.price_share import assumed_cost_share
from sunfirm.scenario import assumption_sets

# The sample's own prices make 4,000,000 a year. Each of these adds the amount beside it.
ADDED = {
    "land": {"cost_per_m2": 10},  # 400,000 m2 over 20 years: 200,000
    "pv": {"fixed_om_per_kw": 10},  # 400,000
    "battery": {"capex_per_kw": 200, "variable_om_per_mwh": 10},  # 100,000, and 32 MWh a day: 116,800
    "power_block": {"start_cost_per_mw": 5, "warm_start": {"after_hours": 10, "cost_per_mw": 10}},  # 73,000
}
ADDED_COST = 889_800


@pytest.fixture(autouse=True)
def small_built_in_set(monkeypatch):
    figures = assumption_sets.built_in_set("zhai")
    for name in set(figures) - {"about"}:
        monkeypatch.delitem(figures, name)
    for name, keys in ADDED.items():
        monkeypatch.setitem(figures, name, keys)


@pytest.mark.parametrize(
    ("given", "given_cost"),
    [
        ({}, 0),
        ({"pv.fixed_om_per_kw": 10}, 400_000),
        ({"battery.capex_per_kw": 200, "land.cost_per_m2": 10}, 300_000),
        ({"power_block.start_cost_per_mw": 5}, 0),  # every start is a warm one
        ({"power_block.warm_start.cost_per_mw": 10}, 73_000),
        ({f"{part}.{key}": value for part, keys in ADDED.items() for key, value in keys.items()}, ADDED_COST),
    ],
)
def test_the_share_is_that_of_the_prices_that_were_not_given(given, given_cost):
    result = sample_result(overrides={"assumptions": "zhai"} | given)
    assert result.annual_cost == pytest.approx(4e6 + ADDED_COST)
    assert assumed_cost_share(result) == pytest.approx((ADDED_COST - given_cost) / result.annual_cost)


def test_prices_in_an_own_set_count_as_given(tmp_path):
    (tmp_path / "ours.yaml").write_text(yaml.safe_dump({"based_on": "zhai", "pv": {"fixed_om_per_kw": 10}}))
    result = sample_result(overrides={"assumptions": tmp_path / "ours.yaml"})
    assert assumed_cost_share(result) == pytest.approx(489_800 / 4_889_800)
    assert 'the file ours.yaml, based on "zhai"' in price_basis_notice(result).lines[0]


def test_the_summary_and_the_first_section_name_the_set_and_the_share(capsys):
    result = sample_result(overrides={"assumptions": "zhai"})
    notice = price_basis_notice(result)
    assert list(notice.lines) == [
        'The assumption set is "zhai" (prices of 2018).',
        "18 % of the annual cost rests on assumed prices.",
    ]
    assert " ".join(notice.lines) in visible_text(result)
    print_summary(result, "out")
    assert "\n".join(notice.lines) in capsys.readouterr().out


def test_the_report_shows_what_exists_of_a_size():
    result = sample_result()
    scenario = load_scenario(result.scenario, {"pv.size_mwp": {"existing": 15, "max": 40}})
    (columns,) = [b for b in assumption_blocks(replace(result, scenario=scenario)) if isinstance(b, Columns)]
    assert ("Size", "15 to 40\xa0MWp, of which 15\xa0MWp exists") in [
        row for t in columns.tables for row in t.rows
    ]
