"""From a file, an example's name or a mapping to a checked scenario, and back to text."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from sunfirm.core.errors import InputError
from sunfirm.scenario.assumption_sets import fill_from_set
from sunfirm.scenario.key_tree import without_indices
from sunfirm.scenario.messages import describe_errors
from sunfirm.scenario.overrides import with_overrides
from sunfirm.scenario.provenance import filled_with_record, given_keys, provenance_of, split_record
from sunfirm.scenario.python_values import plain_value
from sunfirm.scenario.saved_paths import paths_from, with_files_found
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.provenance_record import PROVENANCE_KEY
from sunfirm.scenario.yaml_file import format_yaml, parse_yaml, read_yaml

EXAMPLES = Path(__file__).parent / "examples"
_RECORD_HEADING = """
# Sunfirm's record of which values you gave. Edit the values above, and leave this as it is.
"""

ScenarioSource = Scenario | Mapping[str, Any] | str | os.PathLike[str]


def load_scenario(source: ScenarioSource, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read and check a scenario.

    `source` is a YAML file, a result folder, a built-in example's name, a mapping or a scenario.
    `overrides` maps dotted keys to values, such as `{"goal.coverage": 0.7}`; None removes a component.
    `goal.floors[0].coverage` is a key of a list's first item. A new size keeps what is `existing`.
    A pandas Series or DataFrame may stand wherever a file does.
    Raises `InputError`, listing every wrong key.
    """
    if isinstance(source, Scenario):
        if not overrides:
            return source
        source = source.model_dump(mode="json")
    if isinstance(source, Mapping):
        return _check(plain_value(source), overrides or {}, Path.cwd(), "scenario")
    path = find_scenario_file(source)
    # An example's folder is no place for a user's files, so paths set on it start from where they work.
    folder = Path.cwd() if path.parent == EXAMPLES else path.parent
    return _check(read_yaml(path), overrides or {}, folder, str(source))


def load_saved_scenario(path: Path) -> Scenario:
    """Read a result folder's scenario, whose input files may be gone."""
    return _check(read_yaml(path), {}, path.parent, str(path), files_must_exist=False)


def scenario_files(scenario: Scenario, folder: Path | None) -> dict[str, str]:
    """The texts of scenario.yaml, with paths from `folder`, and of the tables that came from Python."""
    content, files, tables = paths_from(folder, scenario.model_dump(mode="json"))
    content.pop(PROVENANCE_KEY, None)
    record = provenance_of(scenario).model_copy(update={"given": tuple(given_keys(scenario)), "files": files})
    saved = {PROVENANCE_KEY: record.model_dump(mode="json", exclude_defaults=True)}
    text = format_yaml(content) + _RECORD_HEADING + format_yaml(saved, compact=True)
    return tables | {"scenario.yaml": text}


def parse_overrides(assignments: Iterable[str]) -> dict[str, Any]:
    """Read `KEY=VALUE` texts, each value as YAML."""
    overrides = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not (equals and key.strip() and value.strip()):
            raise InputError(f"--set {assignment}: write KEY=VALUE, such as goal.coverage=0.7")
        overrides[key.strip()] = parse_yaml(value, f"--set {key}")
    return overrides


def example_names() -> list[str]:
    """The names of the built-in examples."""
    return sorted(path.stem for path in EXAMPLES.glob("*.yaml"))


def find_scenario_file(source: str | os.PathLike[str]) -> Path:
    path = Path(source)
    examples = example_names()
    if path.is_file():
        return path
    if isinstance(source, str) and source in examples:
        return EXAMPLES / f"{source}.yaml"
    if (path / "scenario.yaml").is_file():
        return path / "scenario.yaml"
    raise InputError(
        f"{source}: no such scenario file or result folder. The built-in examples are: {', '.join(examples)}"
    )


def _check(
    content: Any, overrides: Mapping[str, Any], folder: Path, source: str, files_must_exist: bool = True
) -> Scenario:
    if not isinstance(content, dict):
        raise InputError(f"{source}: a scenario is a group of keys such as site, demand and goal")
    try:
        content, record = split_record(content)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    if record and record.files:
        content = with_files_found(content, record.files, folder)
    overridden = [without_indices(key) for key in overrides]
    try:
        content = with_overrides(
            content, overrides, lambda so_far: filled_with_record(so_far, record, overridden, folder)
        )
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    problems = []
    try:
        content = filled_with_record(content, record, overridden, folder)
    except InputError as error:
        problems.append(str(error))
        content = fill_from_set(content | {"assumptions": "default"}, "default")  # to find the other faults
    try:
        context = {"folder": folder, "files_must_exist": files_must_exist}
        scenario = Scenario.model_validate(content, context=context)
    except ValidationError as error:
        problems += describe_errors(error)
    if problems:
        raise InputError("\n  ".join([f"{source}:", *problems]))
    return scenario
