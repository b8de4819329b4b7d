"""Sets dotted keys in a scenario's content, as `--set`, `overrides` and sweeps do."""

from collections.abc import Callable, Mapping
from typing import Any

from sunfirm.core.errors import InputError
from sunfirm.scenario.key_tree import REPLACED_WHOLE, KeyPath, key_of, path_of, value_at
from sunfirm.scenario.python_values import plain_value


def with_overrides(
    content: dict[str, Any], overrides: Mapping[str, Any], filled: Callable[[dict[str, Any]], Any]
) -> dict[str, Any]:
    """A copy with these keys set. `filled` adds the set's values, whose lists may be changed item by item."""
    removed: set[KeyPath] = set()
    for key, given in overrides.items():
        path, value = path_of(key), plain_value(given, key)
        if places := [place for place, part in enumerate(path) if isinstance(part, int)]:
            whole = path[: places[0]]
            if value_at(content, key_of(whole)) is None:
                content = with_value(content, whole, value_at(filled(content), key_of(whole)))
        if value is None and isinstance(path[-1], int):
            removed.add(path)
        else:
            content = with_value(content, *_keeping_what_exists(content, path, value))
    # The last items go first, so that the others keep their numbers.
    for path in sorted(removed, key=lambda path: path[-1], reverse=True):
        items = with_value(value_at(content, key_of(path[:-1])), path, None, len(path) - 1)
        content = with_value(content, path[:-1], [item for item in items if item is not None])
    for key in overrides:
        _refuse_size_below_existing(key, value_at(content, key))
    return content


def with_value(content: Any, path: KeyPath, value: Any, depth: int = 0) -> Any:
    """A copy with one nested key set; a plain value on the way gives place to a group of keys."""
    if depth == len(path):
        return value
    part, parent = path[depth], key_of(path[:depth])
    if isinstance(part, int):
        is_lone_line = isinstance(content, dict) and path[depth - 1] in ("performance", "maintenance")
        items = [content] if is_lone_line else list(content) if isinstance(content, list) else []
        if not 0 <= part < len(items):
            has = {0: "is no list here, or an empty one", 1: "has one item, [0]"}
            numbered = has.get(len(items), f"has the items [0] to [{len(items) - 1}]")
            raise InputError(f"{key_of(path[: depth + 1])}: there is no such item; {parent} {numbered}")
        items[part] = with_value(items[part], path, value, depth + 1)
        return items
    if isinstance(content, list) and content and isinstance(content[0], dict):
        if len(content) == 1:
            return [with_value(content[0], path, value, depth)]
        if path[depth - 1] not in REPLACED_WHOLE:
            first = key_of((*path[:depth], 0, *path[depth:]))
            raise InputError(f"{parent}: is a list of {len(content)}; name one item, as in {first}")
    group = dict(content) if isinstance(content, dict) else {}
    return group | {part: with_value(group.get(part), path, value, depth + 1)}


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)


def _keeping_what_exists(content: dict[str, Any], path: KeyPath, value: Any) -> tuple[KeyPath, Any]:
    """A new size keeps `existing`, unless it is zero or states its own. A new `existing` keeps the size."""
    if path[-1] == "existing":
        size = value_at(content, key_of(path[:-1]))
        if _is_number(size):
            return path[:-1], {"min": size, "max": size, "existing": value}
        if isinstance(size, dict) and size.get("existing") == size.get("min") != size.get("max"):
            return path[:-1], size | {"min": 0, "existing": value}  # a saved range has its min from existing
    size = value_at(content, key_of(path))
    if isinstance(size, dict) and (existing := size.get("existing")):
        if _is_number(value) and value > 0:
            return path, {"min": value, "max": value, "existing": existing}
        if isinstance(value, dict):
            return path, {"existing": existing} | value
    return path, value


def _refuse_size_below_existing(key: str, size: Any) -> None:
    most, existing = value_at(size, "max"), value_at(size, "existing")
    if _is_number(most) and _is_number(existing) and most < existing:
        raise InputError(
            f"{key}: {most:,.10g} is below the {existing:,.10g} that exist. "
            f"Lower {key}.existing too, or give the size 0 to take all of it out"
        )
