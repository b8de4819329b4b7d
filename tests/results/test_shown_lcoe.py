import pytest
from study_samples import write_scenario

import sunfirm
from sunfirm.app.saved_runs import list_runs
from sunfirm.app.workspace import Workspace
from sunfirm.results.shown_lcoe import PARTIAL_LCOE_LABEL

PV = {"size_mwp": {"existing": 12, "max": 18}, "capex_per_kw": 100}


@pytest.mark.parametrize("existing", [0, 3])
def test_only_a_plant_that_is_all_new_shows_its_lcoe(tmp_path, existing):
    unit = {"kind": "wind", "size_mw": {"existing": existing, "max": 5}, "capex_per_kw": 150}
    path = write_scenario(tmp_path, units={"ridge": unit})
    result = sunfirm.design(path, jobs=1)
    sunfirm.save_result(result, tmp_path / "run")
    search = {"search.plants": 200, "search.days": [1], "goal.coverage": 0.5}
    searched = sunfirm.design(sunfirm.load_scenario(path, search), method="search", jobs=1)
    shown = [
        "lcoe_per_mwh" in sunfirm.result_figures(result).index,
        "LCOE" in result._repr_html_(),
        "lcoe_per_mwh" in sunfirm.dispatch(result, strategy="firm,pv-first").tables["strategies"],
        "lcoe_per_mwh" in searched.tables["search_path"],
        "lcoe_per_mwh" in list(searched.tables["promised_and_real"]["figure"]),
        list_runs(Workspace(tmp_path), None)[0]["lcoe_per_mwh"] is not None,
    ]
    assert shown == [not existing] * len(shown)
    assert sunfirm.load_result(tmp_path / "run").lcoe_per_mwh > 0
    assert not [text for text in searched.warnings if "no effect" in text]


def test_a_sweep_leaves_it_out_point_by_point_and_compares_by_cost(tmp_path):
    path, out = write_scenario(tmp_path), tmp_path / "out"
    table = sunfirm.sweep(path, {"pv.size_mwp.existing": [0, 12]}, output=out, jobs=1).table
    assert table["lcoe_per_mwh"].notna().tolist() == [True, False]
    assert '"text": "LCOE' not in (out / "report.html").read_text().replace('":"', '": "')


def test_as_the_objective_it_is_labelled(tmp_path):
    path = write_scenario(tmp_path, pv=PV, goal={"coverage": 0.75, "objective": "min_lcoe"})
    assert (
        sunfirm.result_figures(sunfirm.design(path, jobs=1)).loc["lcoe_per_mwh", "label"]
        == PARTIAL_LCOE_LABEL
    )
    swept = sunfirm.sweep(path, {"goal.coverage": [0.7]}, jobs=1)
    assert swept.table["lcoe_per_mwh"][0] > 0
    assert any(PARTIAL_LCOE_LABEL in text for text in swept.warnings)
