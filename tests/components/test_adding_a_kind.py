"""Follows the steps of docs/code.md on a copy of the package, for a kind that draws power."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from short_plants import scenario_on

import sunfirm

FILES = {
    "__init__.py": "",
    "spec.py": """
from sunfirm.components.base.kind import Bus, Flow, Kind, RunningCost, SizeSpec
from sunfirm.core.keys import Section, Size

class Electrolyser(Section):
    size_mw: Size = Size()
    capex_per_kw: float = 0.0
    earns_per_mwh: float = 0.0

ELECTROLYSER = Kind(
    name="electrolyser",
    label="Electrolyser",
    colour="#123456",
    sizes=(SizeSpec(name="electrolyser_mw", key="size_mw", unit="MW", capex_key="capex_per_kw"),),
    flows=(Flow(column="electrolyser_mw", bus=Bus.ELECTRICITY, sign=-1),),
    running_costs=(RunningCost(column="electrolyser_mw", per_mwh=lambda keys, _: -keys.earns_per_mwh),),
)
""",
    "rows.py": """
def add_rows(builder, unit):
    size_mw = builder.sizes["electrolyser_mw"]
    builder.flows["electrolyser_mw"] = builder.limited_series("electrolyser", size_mw)
""",
    "audit.py": """
from sunfirm.components.base.audit_case import Exchange

def rules(case, unit):
    yield "electrolyser within its size", case.plan["electrolyser_mw"] - case.plan.sizes["electrolyser_mw"]

def exchange(case, unit):
    return Exchange(power_taken_mw=case.plan["electrolyser_mw"])
""",
}
IMPORT = "from sunfirm.components.electrolyser.spec import ELECTROLYSER, Electrolyser\n"
EDITS = [
    ("components/catalogue.py", "    BATTERY,\n", "    BATTERY,\n    ELECTROLYSER,\n"),
    ("components/catalogue.py", "\nKINDS:", f"\n{IMPORT}KINDS:"),
    ("scenario/schema.py", "    battery:", "    electrolyser: Electrolyser | None = None\n    battery:"),
    ("scenario/schema.py", "\nclass Scenario", f"\n{IMPORT}class Scenario"),
    ("core/plan.py", "    boiler_mw:", "    electrolyser_mw: float = 0.0\n    boiler_mw:"),
]
SUN = 1.0 * (np.arange(24) < 12)


@pytest.fixture
def run(tmp_path):
    """PV gives 30 MW by day, and the demand takes 10. The other 20 pay for an electrolyser."""
    package = shutil.copytree(Path(sunfirm.__file__).parent, tmp_path / "sunfirm")
    (package / "components/electrolyser").mkdir()
    for name, text in FILES.items():
        (package / "components/electrolyser" / name).write_text(text)
    plant = {
        "goal": {"coverage": 0.5},
        "pv": {"size_mwp": 30, "capex_per_kw": 5000},
        "electrolyser": {"size_mw": {"max": 50}, "capex_per_kw": 500, "earns_per_mwh": 40},
    }
    content = scenario_on(tmp_path, {"pv_mw_per_mwp": SUN, "demand_mw": 10 + 0 * SUN}, **plant)
    (tmp_path / "plant.yaml").write_text(yaml.safe_dump(content))

    def edited(edits):
        for name, old, new in edits:
            text = (package / name).read_text(encoding="utf-8")
            assert text.count(old) == 1
            (package / name).write_text(text.replace(old, new), encoding="utf-8")

    def command(*arguments, edits=()):
        edited(edits)
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        line = [sys.executable, "-m", "sunfirm", *arguments, "-o", arguments[0]]
        return subprocess.run(
            line, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
        )

    edited(EDITS)
    return command


def test_its_flow_is_in_the_result_and_in_the_balance(run, tmp_path):
    assert run("design", "plant.yaml").returncode == 0
    summary, steps = (
        json.loads((tmp_path / "design/summary.json").read_text()),
        pd.read_csv(tmp_path / "design/timeseries.csv"),
    )
    assert summary["sizes"]["electrolyser_mw"] == pytest.approx(20)
    assert summary["annual_cost"] == pytest.approx((30 * 5e6 + 20 * 5e5) / 25 - 20 * 4380 * 40)
    assert steps["electrolyser_mw"].to_numpy() == pytest.approx(20 * SUN, abs=1e-5)
    assert (steps["pv_mw"].max(), steps["spilled_mw"].max()) == pytest.approx((30, 0), abs=1e-5)
    refused = run("dispatch", "design", "--strategy", "firm")
    assert (refused.returncode, "electrolyser: the strategy firm cannot run it" in refused.stderr) == (
        2,
        True,
    )


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (("components/electrolyser/spec.py", "sign=-1", "sign=1"), "electricity balance: off by"),
        (
            ("components/electrolyser/rows.py", 'flows["electrolyser_mw"]', 'flows["other"]'),
            "give no electrolyser_mw",
        ),
    ],
)
def test_a_wrong_declaration_gives_no_result(run, edit, message):
    failed = run("design", "plant.yaml", edits=[edit])
    assert (failed.returncode, message in failed.stderr) == (1, True)
