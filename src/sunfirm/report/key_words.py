"""A scenario's keys and values in plain words, for a reader who has never seen the scenario's file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import PureWindowsPath
from typing import Any

from pydantic import BaseModel

from sunfirm.components.catalogue import units_of
from sunfirm.core.clock_keys import TimeWindow
from sunfirm.core.keys import Size
from sunfirm.report.formatting import in_currency, time_window
from sunfirm.scenario.key_guide import scenario_keys
from sunfirm.scenario.key_tree import path_of
from sunfirm.scenario.schema import Scenario

# With a dot or an underscore, and neither quoted, nor part of a path, nor a column of the user's file.
_KEY_IN_TEXT = re.compile(
    r"""(?<![\w./\\'"-])(?<!column )[a-z]+(?:_\w+|\.[A-Za-z_][\w-]*|\[\d+\])++(?![/\\])|^[a-z]+(?=: )"""
)
_FRACTION = re.compile(r"^(0 to 1|fraction)")
_NO_BREAK = "\N{NO-BREAK SPACE}"
_all_keys = cache(scenario_keys)


@dataclass(frozen=True)
class KeyWords:
    """What the key guide says of one dotted key."""

    scenario: Scenario
    key: str
    labels: tuple[str, ...]
    """From the section down to the key."""
    unit: str = ""
    """`%` where the value is a fraction."""
    choices: Mapping[str, str] | None = None
    columns: tuple[str, ...] = ()
    """For a key that takes pairs: the unit of each half."""

    def name(self, first: int = 0) -> str:
        """Such as `Power block, size, minimum`, from the label with this index."""
        head, *rest = self.labels[first:]
        return ", ".join([head, *map(in_lower_case, rest)])

    def text(self, value: Any) -> str:
        """The value with its unit."""
        if isinstance(value, Size):
            standing = f", of which {self.text(value.existing)} exists" if value.existing else ""
            return self._size_text(value) + standing
        if isinstance(value, BaseModel):
            return self._group_text(value)
        if isinstance(value, Mapping):
            return ", ".join(f"{name}: {_plain(item)}" for name, item in value.items())
        if isinstance(value, list | tuple):
            return self._list_text(value)
        if isinstance(value, bool) or not isinstance(value, int | float):
            return (self.choices or {}).get(str(value)) or _plain(value)
        return _with_unit(100 * value if self.unit.startswith("%") else value, self.unit)

    def _list_text(self, items: list[Any] | tuple[Any, ...]) -> str:
        if all(isinstance(item, int | float) for item in items):
            return f"{', '.join(map(_plain, items))} {self.unit}".strip()
        units = self.columns or ("", "")
        return "; ".join(
            ": ".join(map(_with_unit, item, units)) if isinstance(item, list | tuple) else self.text(item)
            for item in items
        )

    def _group_text(self, group: BaseModel) -> str:
        is_window = isinstance(group, TimeWindow)
        parts = [
            f"{in_lower_case(inner.labels[-1])} {in_lower_case(inner.text(value))}"
            for name, value in group.model_dump(exclude_defaults=True).items()
            if not (is_window and name in TimeWindow.model_fields)
            for inner in [key_words(self.scenario, f"{self.key}.{name}")]
        ]
        when = time_window(group) if isinstance(group, TimeWindow) else ""
        return ", ".join(filter(None, [*parts, when]))

    def _size_text(self, size: Size) -> str:
        if size.given is not None:
            return self.text(size.given)
        if size.max is None:
            span = f"{self.text(size.min)} or more" if size.min else "any"
        else:
            span = f"{_plain(size.min)} to " * (size.min != size.max) + self.text(size.max)
        return f"0, or {span}" if size.optional and size.min else span


def key_words(scenario: Scenario, key: str) -> KeyWords:
    """Text that is no key of this scenario is its own label."""
    entries, path, labels = _all_keys(), list(path_of(key)), list[str]()
    found: dict[str, Any] = {}
    for unit in units_of(scenario):
        if path[:2] == ["units", unit.name]:
            of_kinds = next(entry["keys"] for entry in entries if entry["name"] == "units")
            entries = next(entry["keys"] for entry in of_kinds if entry["name"] == unit.kind.name)
            path, labels = path[2:], [unit.label]
    for part in path:
        if isinstance(part, int):
            labels.append(f"number {part + 1}")
            continue
        if (entry := next((entry for entry in entries if entry["name"] == part), None)) is None:
            return KeyWords(scenario, key, (key,))
        # The limits of a size have the size's unit.
        found = entry | {"unit": found["unit"]} if found.get("kind") == "size" else entry
        entries = entry["keys"]
        labels.append(entry["label"])
    currency = scenario.finance.currency
    measure = in_currency(_FRACTION.sub("%", found.get("unit", "")), currency)
    columns = tuple(in_currency(column["unit"], currency) for column in found.get("columns", ()))
    return KeyWords(scenario, key, tuple(labels), measure, found.get("choice_labels"), columns)


def as_sentence(scenario: Scenario, message: str) -> str:
    """A warning or a note as a sentence, with plain names in place of its dotted keys."""

    def in_words(match: re.Match[str]) -> str:
        name = _last_labels().get(match[0]) or key_words(scenario, match[0]).name()
        return name if match.start() == 0 or name == match[0] else f"“{name}”"

    text = _KEY_IN_TEXT.sub(in_words, message)
    if re.match(r"[a-z]+ ", text):  # the name of a file or a run keeps its case
        text = text[0].upper() + text[1:]
    return text if text.endswith(".") else f"{text}."


@cache
def _last_labels() -> dict[str, str]:
    """For a key that a message gives without its section."""
    return {
        key["name"]: key["label"] for section in _all_keys() for key in section["keys"] if "_" in key["name"]
    }


def in_lower_case(label: str) -> str:
    return label[:1].lower() + label[1:] if label[1:2].islower() else label


def _with_unit(value: Any, unit: str) -> str:
    return f"{_plain(value)}{_NO_BREAK}{unit}" if unit else _plain(value)


def _plain(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        text = f"{value:,.10g}" if abs(value) >= 10_000 else f"{value:.10g}"
        return text.replace("-", "\N{MINUS SIGN}")  # a line may break after a hyphen
    # The report is handed on, so it names a file but not the folders above it. This reads both spellings.
    path = PureWindowsPath(str(value))
    return path.name if path.root else str(value)
