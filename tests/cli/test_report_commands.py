import io
import re
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from report_samples import sample_result
from study_samples import write_scenario
from typer.testing import CliRunner

import sunfirm
from sunfirm.cli import export, new
from sunfirm.cli.main import app
from sunfirm.cli.summary import print_summary
from sunfirm.core.errors import InputError
from sunfirm.core.keys import Size
from sunfirm.scenario.loading import EXAMPLES
from sunfirm.scenario.reference import format_reference, keys_of
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.starter import format_starter


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def all_keys(section=Scenario):
    for key in keys_of(section):
        yield key
        yield from all_keys(key.group) if key.group else ()


def test_the_summary_gives_the_answer_and_warns_apart(capsys):
    result = replace(
        sample_result(),
        status="optimal",
        bound=3.99e6,
        gap=0.0025,
        npv=5e6,
        annual_revenue=4.25e6,
        binding_limits=("pv.size_mwp.max",),
        warnings=("mind the gap",),
    )
    print_summary(result, "out", ["a file was kept"])
    out, err = capsys.readouterr()
    for words in (
        "PV 40.0 MWp",
        "solar multiple 1.20",
        "12.0 hours of storage",
        "Land 40.0 ha",
        "LCOE 31.13 EUR/MWh",
        "Coverage 73.3 %",
        "NPV 5.000 million EUR",
        "gap of 0.25 %",
        "3.990 million EUR (the bound)",
        "Limits that bind: pv.size_mwp.max = 40",
        "report.html",
    ):
        assert words in " ".join(out.split())
    assert err == "warning: mind the gap\nwarning: a file was kept\n"


def test_a_name_is_plain_text_on_any_terminal(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="ascii"))
    print_summary(sample_result(overrides={"name": "[/bold] \x1b[2J太"}), "out")
    assert sys.stdout.buffer.getvalue().splitlines()[0] == b"[/bold]  [2J?"


def test_report_draws_the_same_page_again_in_a_moved_folder(tmp_path):
    sunfirm.save_result(sample_result(), tmp_path / "first")
    folder = shutil.move(tmp_path / "first", tmp_path / "moved")
    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    (folder / "report.html").unlink()
    assert "LCOE" in run("report", folder).output
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before


def test_report_refuses_a_folder_without_a_result(tmp_path):
    with pytest.raises(InputError, match="not a result folder"):
        run("report", tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_new_writes_the_example_with_a_life(tmp_path):
    path = tmp_path / "study" / "plant.yaml"
    assert "sunfirm design" in run("new", path).output
    assert sunfirm.load_scenario(path) == sunfirm.load_scenario("example", {"life": {}})


@pytest.mark.parametrize("name", sorted(path.stem for path in EXAMPLES.glob("*.yaml")))
def test_new_starts_from_any_example(tmp_path, name):
    run("new", tmp_path / "plant.yaml", "--like", name)
    with_life = {"life": {}} if name in ("example", "hybrid") else {}
    assert sunfirm.load_scenario(tmp_path / "plant.yaml") == sunfirm.load_scenario(name, with_life)


def test_new_lists_the_examples_for_an_unknown_one(tmp_path):
    with pytest.raises(InputError, match=r"choose from .*data-centre.*not 'datacenter'"):
        run("new", tmp_path / "plant.yaml", "--like", "datacenter")
    assert list(tmp_path.iterdir()) == []


def test_new_and_export_name_any_path_on_a_windows_console(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    new.command(tmp_path / "Δ.yaml")
    export.command(str(write_scenario(tmp_path)), tmp_path / "Δ.mps")
    assert re.findall(rb"Wrote \S*\?\.(yaml|mps)", sys.stdout.buffer.getvalue()) == [b"yaml", b"mps"]
    assert {path.name for path in tmp_path.glob("Δ*")} == {"Δ.yaml", "Δ.mps"}


def test_new_never_overwrites(tmp_path):
    (tmp_path / "mine.yaml").write_text("mine")
    (tmp_path / "link.yaml").symlink_to(tmp_path / "nowhere")
    for name in ("mine.yaml", "link.yaml", "."):
        with pytest.raises(InputError, match="exists already"):
            run("new", tmp_path / name)
    with pytest.raises(InputError, match="cannot be written"):
        run("new", tmp_path / "mine.yaml" / "below.yaml")
    assert (tmp_path / "mine.yaml").read_text() == "mine"
    assert not (tmp_path / "nowhere").exists()


def test_the_starters_comments_hold_the_true_defaults(tmp_path):
    example = sunfirm.load_scenario("example")
    path = tmp_path / "uncommented.yaml"
    path.write_text(re.sub(r"(?m)^( {0,12})# (\w+:( |$))", r"\1\2", format_starter()), encoding="utf-8")
    absent = {name: {} for name, section in example if section is None}
    without_defaults = dict.fromkeys(["heat_demand", "grid_supply"])  # each needs a value of the user's
    assert sunfirm.load_scenario(path, without_defaults) == sunfirm.load_scenario(
        "example", absent | without_defaults
    )


def test_the_starter_lists_every_key_of_every_section():
    listed = set(re.findall(r"(?m)^  (?:# )?(\w+):", format_starter()))
    sections = [key.group for key in keys_of(Scenario) if key.group]
    assert {name for section in sections for name in section.model_fields} == listed


def test_every_key_is_described():
    assert [key.name for key in [*all_keys(), *keys_of(Size)] if not key.meaning] == []


def test_the_reference_is_up_to_date():
    page = Path(__file__).parents[2] / "docs" / "scenario.md"
    is_current = page.read_text(encoding="utf-8") == format_reference()
    assert is_current, "run: python -m sunfirm.scenario.reference docs/scenario.md"
