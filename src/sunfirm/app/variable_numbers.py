"""The numbers of a scenario that a sweep can vary, under their plain labels."""

from collections.abc import Iterator, Sequence
from typing import Any

from sunfirm.app.drafts import Content, schema_keys

# These say how the plant is searched for or run, and change no full-year design.
_METHOD_SECTIONS = ("screening", "typical_periods", "search", "operation")
_OF_THE_SITE = ("scale",)


def variable_numbers(scenario: Content) -> list[dict[str, Any]]:
    """Each has its `key`, `section`, `label`, `unit` and `value`, and `scales` if per cent can change it."""
    numbers = []
    for entry in schema_keys():
        value = scenario[entry["name"]]
        if entry["kind"] == "units":
            kinds = {kind["name"]: kind for kind in entry["keys"]}
            parts = [(f"units.{name}", name, kinds[keys["kind"]], keys) for name, keys in value.items()]
        else:
            parts = [(entry["name"], entry["label"], entry, value)] * (entry["name"] not in _METHOD_SECTIONS)
        for key, section, shape, content in parts:
            numbers += [found | {"section": section} for found in _numbers(shape, content, key, ())]
    return numbers


def _numbers(entry: dict[str, Any], value: Any, key: str, labels: Sequence[str]) -> Iterator[dict[str, Any]]:
    def number(key: str, value: Any, *more: str, scales: bool = False) -> dict[str, Any]:
        label = ", ".join([*labels, *more]) or entry["label"]
        return {
            "key": key,
            "label": label,
            "unit": entry["unit"],
            "value": value,
            "scales": scales or bool(value),
        }

    kind = entry["kind"]
    if kind in ("number", "series", "size") and not isinstance(value, dict | list):
        if value is not None or kind == "number":
            yield number(key, value)
    elif kind == "number":  # a price that depends on the size
        yield number(key, None, "the whole curve", scales=True)
    elif kind == "size" and value["min"] == value["max"]:
        yield number(key, value["max"])
    elif kind == "size":
        yield number(key, None, "fixed")
        yield from (
            number(f"{key}.{end}", value[end], word) for end, word in (("min", "minimum"), ("max", "maximum"))
        )
    elif kind == "groups" and isinstance(value, list):
        if key.endswith((".tariff", ".schedule")):
            yield number(key, None, "all periods", scales=True)
        for index, item in enumerate(value):
            row = [*labels[:-1], f"{labels[-1]} {index + 1}"]
            yield from _numbers(entry | {"kind": "group"}, item, f"{key}[{index}]", row)
    elif isinstance(value, dict):
        for inner in entry["keys"]:
            name = inner["name"]
            reads_file = inner.get("steers_file") or (key.endswith("site") and name not in _OF_THE_SITE)
            # A load or a price has one form, so the numbers of its other forms cannot be set.
            if not (reads_file or (name.startswith("constant_") and value.get(name) is None)):
                yield from _numbers(inner, value.get(name), f"{key}.{name}", [*labels, inner["label"]])
