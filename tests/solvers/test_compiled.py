"""No kernel runs stale or damaged code. Each run is a process of its own, on a copy of the package."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import sunfirm
from sunfirm.solvers.compiled import SOURCES

PACKAGE = Path(sunfirm.__file__).resolve().parent
LOOPS = """
from sunfirm.solvers.compiled import inner_function

@inner_function
def scaled(value):
    return value * 2
"""
KERNEL = """
from sunfirm.solvers.compiled import Kernel
from sunfirm.loops import scaled

@Kernel
def plus_one(value):
    return scaled(value) + 1
"""
RUN = """
from sunfirm.kernel import plus_one
print(plus_one.awaits_storing(), plus_one(5), plus_one._compiled.stats.cache_hits.total())
"""


@pytest.fixture
def run(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "sunfirm", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "sunfirm/kernel.py").write_text(KERNEL)
    (tmp_path / "sunfirm/loops.py").write_text(LOOPS)
    folders = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "home"))
    environment = os.environ | folders | {"PYTHONPATH": str(tmp_path)}
    return lambda before="": subprocess.check_output(
        [sys.executable, "-B", "-c", before + RUN], env=environment, text=True, cwd=tmp_path
    ).strip()


def test_an_edit_of_a_called_file_compiles_the_kernel_again(run, tmp_path):
    assert [run(), run()] == ["True 11 0", "False 11 1"]
    (tmp_path / "sunfirm/loops.py").write_text(LOOPS.replace("* 2", "* 3"))
    assert run() == "True 16 0"


def test_code_that_is_edited_during_a_run_is_not_stored_under_the_old_hash(run, tmp_path):
    edited = LOOPS.replace("* 2", "* 3")
    edit = f"import sunfirm.solvers.compiled; open('sunfirm/loops.py', 'w').write({edited!r})"
    assert run(edit) == "False 16 0"
    (tmp_path / "sunfirm/loops.py").write_text(LOOPS)
    assert run() == "True 11 0"


def test_a_damaged_cache_file_is_compiled_again(run, tmp_path):
    run()
    for ending, damage in (
        ("nbi", lambda data: data[:-20]),
        ("nbc", lambda data: data[:900] + data[:899:-1]),
    ):
        (path,) = (tmp_path / "home").rglob(f"*.{ending}")
        path.write_bytes(damage(path.read_bytes()))
        assert run() == "False 11 0"
    assert run() == "False 11 1"


def test_a_kernel_runs_where_no_folder_can_be_written(run, tmp_path):
    """Files stand where the folders would be, which stops even the superuser."""
    for name in ("sunfirm/__pycache__", "home"):
        (tmp_path / name).touch()
    assert run() == "False 11 0"


def test_compiled_files_take_nothing_from_files_outside_the_hash():
    imported = {
        PACKAGE.parent / f"{node.module.replace('.', '/')}.py"
        for text in SOURCES.values()
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("sunfirm")
    }
    assert PACKAGE / "solvers/compiled.py" in SOURCES
    assert imported - set(SOURCES) == {PACKAGE / "core/arrays.py"}  # names of types alone
