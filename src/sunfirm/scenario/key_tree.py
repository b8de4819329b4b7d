"""A scenario's content as a tree of dotted keys, read with the help of the schema."""

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, get_args

from pydantic import BaseModel, TypeAdapter
from pydantic.fields import FieldInfo

from sunfirm.core.keys import FilePath, Size
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.units import UnitKeys

# A user's line or curve replaces the set's; half of each would describe no real machine.
REPLACED_WHOLE = {"performance", "ambient_correction"}

KeyPath = tuple[str | int, ...]
"""The names along a dotted key, and the numbers of items in lists."""

_ANY_UNIT = FieldInfo.from_annotation(UnitKeys)  # type: ignore[arg-type]


def path_of(key: str) -> KeyPath:
    """`goal.floors[0].coverage` and `goal.floors.0.coverage` are the same key."""
    first, *rest = re.sub(r"\[(-?[0-9]{1,9})\]", r".\1", key).split(".")
    return (first, *(int(part) if re.fullmatch(r"-?[0-9]{1,9}", part) else part for part in rest))


def key_of(path: KeyPath) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).removeprefix(".")


def without_indices(key: str) -> str:
    """The key as the schema knows it."""
    return ".".join(part for part in path_of(key) if isinstance(part, str))


def sections_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The sections that a key's type may hold."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from sections_in(argument)


@cache
def fields_under(key: str) -> Mapping[str, FieldInfo]:
    """The keys that may stand under a dotted key; under "" the sections."""
    if not key:
        return Scenario.model_fields
    field = field_at(key) if key != "units" else None  # the names there are the user's
    sections = sections_in(field.annotation) if field else ()
    return {name: inner for section in sections for name, inner in section.model_fields.items()}


def field_at(key: str) -> FieldInfo | None:
    parent, _, name = key.rpartition(".")
    return _ANY_UNIT if parent == "units" else fields_under(parent).get(name)


@cache
def adapter_of(key: str) -> TypeAdapter[Any]:
    """Checks a value of one key of the schema."""
    field = field_at(key)
    assert field is not None
    return TypeAdapter(field.rebuild_annotation())


@cache
def takes_path(key: str) -> bool:
    """Whether the key names a file, or a list of files."""

    def holds_path(annotation: Any) -> bool:
        return annotation is get_args(FilePath)[-1] or any(map(holds_path, get_args(annotation)))

    field = field_at(without_indices(key))
    return field is not None and holds_path(field.rebuild_annotation())


def is_group(key: str, value: Any) -> bool:
    """Whether the keys inside count one by one. A size, a list and a power block's line count as one."""
    if key == "units":
        return isinstance(value, dict)
    inner = fields_under(key) if isinstance(value, dict) else {}
    return bool(inner) and inner != Size.model_fields and key.rpartition(".")[2] not in REPLACED_WHOLE


def dotted_values(content: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, value in content.items():
        key = f"{prefix}{name}"
        values |= dotted_values(value, f"{key}.") if is_group(key, value) else {key: value}
    return values


def value_at(content: Any, key: str) -> Any:
    for part in path_of(key):
        if isinstance(part, int):
            content = content[part] if isinstance(content, list) and 0 <= part < len(content) else None
            continue
        if isinstance(content, list) and len(content) == 1:
            content = content[0]  # a lone `performance` line is saved as a list
        content = content.get(part) if isinstance(content, dict) else None
    return content
