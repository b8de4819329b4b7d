"""Files written by a released version must always open. Add a folder for each release; never edit one."""

import json
import shutil
from pathlib import Path

import pytest

import sunfirm

FOLDERS = sorted(Path(__file__).parent.glob("format-*"))


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_released_result_opens_whole_and_runs_again(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    summary = json.loads((copy / "result" / "summary.json").read_text())
    result = sunfirm.load_result(copy / "result")
    assert (result.objective, result.bound) == (summary["objective"], summary["bound"])
    assert {name: getattr(result.sizes, name) for name in summary["sizes"]} == summary["sizes"]
    assert len(result.timeseries) == 24
    assert result.tables["costs"]["annual_cost"].sum() == pytest.approx(summary["annual_cost"])
    sunfirm.save_result(result, tmp_path / "saved again")
    assert sunfirm.design(copy / "result").objective == pytest.approx(summary["objective"], rel=0.005)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_released_scenario_runs(folder):
    assert sunfirm.design(folder / "plant.yaml").coverage >= 0.9 - 1e-6
