"""The commented scenario of `sunfirm new`: a built-in example, with every other key at its default."""

import textwrap
from collections.abc import Iterator, Mapping
from itertools import takewhile
from pathlib import Path
from typing import Any

from sunfirm.components.catalogue import KIND_NAMES
from sunfirm.core.errors import InputError
from sunfirm.scenario.assumption_sets import fill_from_set, set_names
from sunfirm.scenario.loading import EXAMPLES, example_names
from sunfirm.scenario.reference import Key, inline_yaml, keys_of
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.life import WEAR_KEYS
from sunfirm.scenario.yaml_file import read_yaml

_INTRODUCTION = """\
# A Sunfirm scenario. It runs as it is: sunfirm design FILE -o result
#
# Begin with your own weather under `site`, your load under `demand`, and the `goal`.
# A line such as `# key: value` shows a key at its default. To change it, delete the `# ` in front.
# A size is a number (given), or a range such as {min: 10, max: 100} (chosen by the design);
# `optional: true` in a range also allows zero. Delete a component to leave it out.
# Fractions run from 0 to 1, paths are relative to this file, and `null` leaves a key unset.
"""
_COMMENT_COLUMN = 42
_COMMENT_WIDTH = 74


def write_starter(path: Path, like: str = "example") -> None:
    """Never replaces a file."""
    text = format_starter(like)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        if path.exists() or path.is_symlink():
            raise InputError(f"{path}: exists already and is left as it is; name a new file") from None
        raise InputError(f"{path}: cannot be written: {error}") from None


def format_starter(like: str = "example") -> str:
    names = example_names()
    if like not in names:
        raise InputError(f"--like: choose from {', '.join(names)}, not {like!r}")
    path = EXAMPLES / f"{like}.yaml"
    example = read_yaml(path)
    about = takewhile(lambda line: line.startswith("#"), path.read_text(encoding="utf-8").splitlines())
    every_component = {name: {} for name in KIND_NAMES} | example
    values = fill_from_set(every_component, example.get("assumptions", "default"))
    if values["pv"].get("ageing_per_year"):  # the papers' sets have none
        example = {"life": {"stage_ends": None}} | example
        values = {
            name: {key: value for key, value in keys.items() if key != WEAR_KEYS.get(name)}
            if isinstance(keys, dict)
            else keys
            for name, keys in values.items()
        }
    lines = [_INTRODUCTION, *about, ""]
    for key in keys_of(Scenario):
        given = dict(example)
        if key.name == "units":
            lines.append("")
        if key.group:
            hint = (
                " To offer it, uncomment its name and size."
                if key.name in set(KIND_NAMES) - set(example)
                else ""
            )
            lines += ["", *_comment(key.meaning + hint, 110)]
            if key.name not in example and isinstance(key.default, dict):
                given |= _placeholder(key)
        lines += _key_lines(key, given, values, depth=0)
    return "\n".join([*lines, ""])


def _placeholder(section: Key) -> dict[str, Any]:
    """One live key without effect, so that any other in the section works once uncommented."""
    assert section.group
    filled = {name for set_name in set_names() for name in fill_from_set({}, set_name).get(section.name, {})}
    free = [key for key in keys_of(section.group) if key.name not in filled and key.group is None]
    return {section.name: {free[0].name: free[0].default}} if free else {}


def _key_lines(key: Key, given: Mapping[str, Any], values: Mapping[str, Any], depth: int) -> Iterator[str]:
    """The keys in `given` are live, and come first in their group; the others are comments."""
    start = f"{'  ' * depth}{'' if key.name in given else '# '}{key.name}:"
    value = values.get(key.name, key.default)
    meaning = key.meaning + (f" Choices: {', '.join(key.choices)}." if key.choices else "")
    if key.group and (depth == 0 or isinstance(value, dict)):
        yield from _with_comment(start, meaning) if depth else [start]
        inner = given.get(key.name, {})
        for child in sorted(keys_of(key.group), key=lambda child: child.name not in inner):
            yield from _key_lines(child, inner, value or {}, depth + 1)
        return
    if key.group:
        meaning += f" Keys: {', '.join(key.group.model_fields)}."
    yield from _with_comment(f"{start} {inline_yaml(given.get(key.name, value))}", meaning)


def _comment(text: str, width: int) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(text, width, break_on_hyphens=False)]


def _with_comment(line: str, comment: str) -> Iterator[str]:
    if len(line) >= _COMMENT_COLUMN or not comment:
        yield line
        line = ""
    for part in _comment(comment, _COMMENT_WIDTH):
        yield f"{line:<{_COMMENT_COLUMN}}{part}"
        line = ""
