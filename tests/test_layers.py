"""The source keeps the shape that docs/code.md describes."""

import ast
import re
from collections import defaultdict
from dataclasses import fields
from graphlib import TopologicalSorter
from pathlib import Path

import sunfirm
from sunfirm.components.catalogue import KIND_NAMES, KINDS
from sunfirm.core.plan import Sizes

PACKAGE = Path(sunfirm.__file__).parent
CODE_MAP = (Path(__file__).parents[1] / "docs" / "code.md").read_text(encoding="utf-8")
LAYERS = re.findall(r"^\| `(\w+)(?:/|\.py)` \|", CODE_MAP, re.MULTILINE)
TREES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): ast.parse(path.read_text(encoding="utf-8"))
    for path in PACKAGE.rglob("*.py")
    if path.stem not in ("__init__", "__main__")
}


def imports_of(module):
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.ImportFrom) and (node.module or "").split(".")[0] == "sunfirm":
            for name in (node.module, *(f"{node.module}.{alias.name}" for alias in node.names)):
                if name.removeprefix("sunfirm.") in TREES:
                    yield name.removeprefix("sunfirm.")


def test_no_module_imports_from_a_higher_layer():
    upward = [
        f"{module} imports {imported}"
        for module in TREES
        for imported in imports_of(module)
        if (layer := module.split(".")[0]) in LAYERS
        and imported.split(".")[0] in LAYERS[: LAYERS.index(layer)]
    ]
    assert upward == []


def test_no_two_packages_import_each_other():
    uses = defaultdict(set)
    for module in TREES:
        package = module.rpartition(".")[0] or module
        uses[package] |= {name.rpartition(".")[0] or name for name in imports_of(module)} - {package}
    assert set(TopologicalSorter(uses).static_order()) >= set(uses)  # a circle raises CycleError


def test_no_module_is_imported_by_name_but_the_parts_of_a_component():
    """That would hide a late import from the tests above."""
    by_name = [
        name for name, tree in TREES.items() if re.search(r"import_module.*sunfirm", ast.unparse(tree))
    ]
    assert by_name == ["components.catalogue"]


def test_the_audit_reaches_no_code_of_the_programme_builder():
    reached, waiting = set(), [name for name in TREES if "audit" in name.split(".")]
    while waiting:
        reached.add(module := waiting.pop())
        waiting += set(imports_of(module)) - reached
    builder = re.compile(
        r"^(model\.(?!audit)|solvers\.)|rows$|\.(builder|timeline|performance|losses|starts)$"
    )
    assert "components.battery.audit" in reached
    assert [name for name in reached if builder.search(name)] == []


def test_no_name_is_defined_twice():
    """But for the entry points that every command and every component has."""
    places = defaultdict(list)
    for module, tree in TREES.items():
        for node in tree.body:
            targets = getattr(node, "targets", None) or [getattr(node, "target", None)]
            name = getattr(node, "name", None) or getattr(targets[0], "id", "_")
            if isinstance(node, ast.ClassDef) or not name.startswith("_"):
                places[name.lstrip("_")].append(module)
    assert {name for name, modules in places.items() if len(modules) > 1} == {
        "command",
        "add_rows",
        "rules",
        "exchange",
    }


def test_each_component_has_its_section_and_its_sizes():
    assert set(KIND_NAMES) <= set(sunfirm.Scenario.model_fields)
    assert {path.parent.name for path in PACKAGE.glob("components/*/spec.py")} == set(KIND_NAMES)
    assert {size.name for size in fields(Sizes)} == {size.name for kind in KINDS for size in kind.sizes}


def test_the_map_names_every_package():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} <= set(LAYERS)


def test_the_tests_mirror_the_source():
    tests = Path(__file__).parent
    folders = {path.parent.relative_to(tests) for path in tests.rglob("test_*.py")}
    assert [folder for folder in folders if not (PACKAGE / folder).is_dir()] == [Path("released")]


def test_every_public_name_resolves():
    assert all(getattr(sunfirm, name).__doc__ for name in sunfirm.__all__)
