"""Runs the docs' commands and snippets, page by page, and follows their links."""

import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import sunfirm

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
# What each page says of its assessments, in their order.
VERDICTS = {"README.md": ["does not hold"], "tutorial.md": ["does not hold", "holds"]}


def blocks(page, *languages):
    found = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    return [(language, code) for language, code in found if language in languages]


def commands(page):
    """Installing is left to .ci/run."""
    for language, code in blocks(page, "sh", "python"):
        if language == "python":
            yield ["-c", code]
        else:
            for arguments in re.findall(r"(?:^|/)sunfirm (.*)", code, re.MULTILINE):
                yield ["-m", "sunfirm", *shlex.split(arguments, comments=True)]


@pytest.mark.parametrize("page", [page for page in PAGES if list(commands(page))], ids=lambda page: page.name)
def test_commands_and_snippets_run(page, tmp_path):
    for _, code in blocks(page, "yaml"):
        if named := re.match(r"# (\S+\.yaml)\n", code):
            (tmp_path / named[1]).write_text(code, encoding="utf-8")
    printed = []
    for arguments in commands(page):
        done = subprocess.run([sys.executable, *arguments], cwd=tmp_path, capture_output=True, check=False)
        assert done.returncode == 0, f"{arguments}\n{done.stderr.decode(errors='replace')}"
        printed.append(done.stdout.decode(errors="replace"))
    verdicts = re.findall(r"The contract (holds|does not hold)", "".join(printed))
    assert verdicts == VERDICTS.get(page.name, [])
    if page.name == "tutorial.md":
        check_the_tariffs(page, tmp_path)
    if page.name == "reading-a-result.md":
        check_the_reading(page, tmp_path / "result")


def check_the_tariffs(page, folder):
    quoted = re.findall(r"about (\d+) USD/MWh", page.read_text(encoding="utf-8"))
    found = [sunfirm.load_result(folder / name).figures["tariff_per_mwh"] for name in ("design", "bid")]
    assert found == pytest.approx([float(tariff) for tariff in quoted], rel=0.01)


def check_the_reading(page, folder):
    """The page says what is built, and quotes the LCOE."""
    result = sunfirm.load_result(folder)
    sizes = result.sizes
    assert (result.status, result.gap <= 0.005) == ("optimal", True)
    built = (
        sizes.pv_mwp,
        sizes.wind_mw,
        sizes.battery_mwh,
        sizes.heater_mw,
        sizes.storage_mwh,
        sizes.block_mw,
    )
    assert (min(built) > 1, sizes.field_m2) == (True, 0)
    reading = page.read_text(encoding="utf-8")
    assert result.lcoe_per_mwh == pytest.approx(float(re.search(r"\| LCOE \| (\d+)", reading)[1]), rel=0.01)


@pytest.mark.parametrize("name", ["commands.md", "api.md"])
def test_the_generated_pages_are_up_to_date(name):
    format_page = runpy.run_path(str(ROOT / "docs" / "write_reference.py"))["PAGES"][name]
    is_current = (ROOT / "docs" / name).read_text(encoding="utf-8") == format_page()
    assert is_current, "run: python docs/write_reference.py"


def test_the_index_and_the_readme_list_every_page():
    for listing in (ROOT / "README.md", ROOT / "docs" / "index.md"):
        linked = re.findall(r"([\w-]+\.md)[)#]", listing.read_text(encoding="utf-8"))
        assert {page.name for page in PAGES} - {"README.md", "CONTRIBUTING.md", "index.md", *linked} == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_yaml_parses(page):
    for _, code in blocks(page, "yaml"):
        assert isinstance(yaml.safe_load(code), dict)
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]
