"""The scenario reference, generated from the schema.

`python -m sunfirm.scenario.reference docs/scenario.md` writes it.
"""

import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import yaml
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from sunfirm.components.catalogue import KIND_NAMES
from sunfirm.components.pv.spec import Pv
from sunfirm.components.solar_field.collectors import COLLECTORS
from sunfirm.components.solar_field.spec import SolarField
from sunfirm.core.clock_keys import SchedulePeriod, TariffPeriod, TimeWindow
from sunfirm.core.keys import FilePath, Fraction, Size
from sunfirm.core.series_keys import Power, Price, SeriesFile, TableKeys
from sunfirm.scenario.assumption_sets import fill_from_set, set_names
from sunfirm.scenario.key_tree import sections_in
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.site import GeneratorOutput
from sunfirm.scenario.sections.units import PvUnit

_INTRODUCTION = """\
# Scenario reference

A scenario is one YAML file. `sunfirm new FILE` writes one to start from, and `--set KEY=VALUE`
overrides any key by its dotted name, such as `--set goal.coverage=0.7`.

- Keys carry their unit, and fractions run from 0 to 1. Paths are relative to the scenario file.
- A component that is left out, or set to `null`, is not built.
- A key that is left out takes its value from the assumption set. The column "Default" gives it for the set
  `default`. Where the set has no value, as with `assumptions: none`, the column "Without a set" applies.
- An empty cell means that the key is unset; for `solar_field`, see [the last table](#defaults-by-collector).

`python -m sunfirm.scenario.reference docs/scenario.md` generates this page from the schema.
"""
_WORD_FOR_TYPE = {float: "number", int: "whole number", str: "text", bool: "`true` or `false`"}
_SHARED_TITLES: dict[type[BaseModel], str] = {
    Power: "Power series",
    Price: "Price series",
    GeneratorOutput: "Simulated output",
    SeriesFile: "Series file",
    TableKeys: "Table description",
    SchedulePeriod: "Schedule period",
    TariffPeriod: "Tariff period",
    TimeWindow: "Time window",
}
"""The groups that stand under several keys. Each is printed once, and comes before those it extends."""
_SIGNS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}


@dataclass(frozen=True)
class Key:
    name: str
    meaning: str
    choices: tuple[str, ...]
    group: type[BaseModel] | None
    """The keys that may stand under this one."""
    field: FieldInfo

    @property
    def default(self) -> Any:
        """As YAML holds it; None for a key that is unset or required."""
        if self.field.is_required():
            return None
        default = self.field.get_default(call_default_factory=True)
        if isinstance(default, Size) and default.given is None:
            return {"min": default.min} | default.model_dump(exclude_defaults=True)
        return default.model_dump(mode="json") if isinstance(default, BaseModel) else default


def keys_of(section: type[BaseModel]) -> list[Key]:
    keys = []
    for name, field in section.model_fields.items():
        inner = () if section is Scenario and name == "units" else sections_in(field.annotation)
        group = next((each for each in inner if each is not Size), None)
        meaning = field.description or (group and group.__doc__) or ""
        choices = tuple(map(str, _literals(field.annotation)))
        keys.append(Key(name, " ".join(meaning.split()), choices, group, field))
    return keys


def inline_yaml(value: Any) -> str:
    text = yaml.safe_dump(
        [value], default_flow_style=True, sort_keys=False, allow_unicode=True, width=math.inf
    )
    return text.strip()[1:-1]


def format_reference() -> str:
    from_set = fill_from_set({name: {} for name in KIND_NAMES}, "default")
    keys = keys_of(Scenario)
    sets = ", ".join(f"`{name}`" for name in set_names())
    parts = [
        _INTRODUCTION,
        "## Top level\n",
        _table([key for key in keys if key.group is None], {}),
        f"The assumption sets are {sets}.\n",
        "## Sizes\n",
        "A size is a number (given) or a range such as `{min: 10, max: 100}` (chosen by the design).\n"
        "[Sizes and their limits](sizes.md) has the rules.\n",
        _table(keys_of(Size), {}),
        *_group_sections(keys, from_set, ""),
        "## `units`\n",
        "Each unit stands under a name that you choose. Its `kind` is `pv`, `wind` or `generator`, "
        "and it takes all keys\nof the section of that name, with the same defaults. "
        "[Several units of one kind](units.md) has the rules.\n"
        "PV arrays and wind farms also take these keys.\n",
        _table([key for key in keys_of(PvUnit) if key.name not in (*Pv.model_fields, "kind")], {}),
        "## Shared groups\n",
        *(
            part
            for group, title in _SHARED_TITLES.items()
            for part in (f"### {title}\n", *_group_body(group, {}))
        ),
        "## Defaults by collector\n",
        "These keys of `solar_field` follow its `collector`. Only price and land come from the set.\n",
        _collector_table(),
    ]
    return "\n".join(parts)


def _group_sections(keys: Sequence[Key], from_set: Mapping[str, Any], prefix: str) -> Iterator[str]:
    for key in keys:
        if key.group is None or key.group in _SHARED_TITLES:
            continue
        values = from_set[key.name] if isinstance(from_set.get(key.name), dict) else {}
        yield f"{'###' if prefix else '##'} `{prefix}{key.name}`\n"
        yield from _group_body(key.group, values)
        yield from _group_sections(keys_of(key.group), values, f"{prefix}{key.name}.")


def _group_body(group: type[BaseModel], from_set: Mapping[str, Any]) -> Iterator[str]:
    """The keys that a group takes over from a shared group are a link to it."""
    text, keys = " ".join((group.__doc__ or "").split()), keys_of(group)
    bases = [shared for shared in _SHARED_TITLES if shared is not group and issubclass(group, shared)]
    if bases:
        text += f" It also takes the keys of a {_link(bases[0])}."
        keys = [key for key in keys if key.name not in bases[0].model_fields]
    yield text + "\n"
    yield _table(keys, from_set)


def _link(group: type[BaseModel]) -> str:
    title = _SHARED_TITLES[group].lower()
    return f"[{title}](#{title.replace(' ', '-')})"


def _table(keys: Sequence[Key], from_set: Mapping[str, Any]) -> str:
    """The last column of values is left out where the set changes nothing."""
    rows = [["Key", "Takes", "Default", "Without a set", "Meaning"], ["---"] * 5]
    for key in keys:
        plain = "required" if key.field.is_required() else _shown(key, key.default)
        usual = _shown(key, from_set[key.name]) if key.name in from_set else plain
        takes = " or ".join(dict.fromkeys(_kinds(key.field.annotation, key.field.metadata)))
        if key.group and key.group in _SHARED_TITLES:
            takes += f": {_link(key.group)}"
        if key.choices and key.choices[0] not in takes:
            takes += " of " + ", ".join(f"`{choice}`" for choice in dict.fromkeys(key.choices))
        rows.append([f"`{key.name}`", takes, usual, plain, key.meaning.replace("|", "\\|")])
    if all(row[2] == row[3] for row in rows[2:]):
        rows = [row[:3] + row[4:] for row in rows]
    return _markdown(rows)


def _collector_table() -> str:
    columns = [
        fill_from_set({"solar_field": {"collector": name}}, "default")["solar_field"] | asdict(figures)
        for name, figures in COLLECTORS.items()
    ]
    rows = [["Key", *(f"`{name}`" for name in COLLECTORS)], ["---"] * (1 + len(COLLECTORS))]
    for key in keys_of(SolarField):
        values = [_shown(key, column.get(key.name)) for column in columns]
        differs = key.name != "collector" and len(set(values)) > 1
        if differs or (key.default is None and any(values)):
            rows.append([f"`{key.name}`", *values])
    return _markdown(rows)


def _markdown(rows: Sequence[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _shown(key: Key, value: Any) -> str:
    if value is None or value in ("", ()):
        return ""
    if isinstance(value, float):
        value = int(value) if value.is_integer() else float(f"{value:.10g}")
    return "see below" if key.group and isinstance(value, dict) else f"`{inline_yaml(value)}`"


def _literals(annotation: Any) -> Iterator[Any]:
    for argument in get_args(annotation):
        yield from [argument] if get_origin(annotation) is Literal else _literals(argument)


def _kinds(annotation: Any, rules: Sequence[Any]) -> Iterator[str]:
    """In words, each kind of value that a type allows."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        inner = [rule for extra in arguments[1:] for rule in getattr(extra, "metadata", [extra])]
        yield from _kinds(arguments[0], [*inner, *rules])
    elif origin in (Union, UnionType):
        for argument in arguments:
            yield from _kinds(argument, rules)
    elif origin is Literal:
        yield from (f"`{inline_yaml(choice)}`" for choice in arguments)
    elif origin in (tuple, list):
        yield "list of groups" if next(sections_in(annotation), None) else "list"
    elif origin in (dict, Mapping):
        yield "mapping"
    elif annotation is Size:
        yield "size"
    elif next(sections_in(annotation), None):
        yield "group"
    elif get_args(FilePath)[-1] in rules:
        yield "path"
    elif annotation is not NoneType:
        yield _scalar_kind(annotation, rules)


def _scalar_kind(annotation: Any, rules: Sequence[Any]) -> str:
    limits = {name: getattr(rule, name) for rule in rules for name in _SIGNS if hasattr(rule, name)}
    word = "fraction" if get_args(Fraction)[-1] in rules else _WORD_FOR_TYPE.get(annotation, "value")
    bounds = " and ".join(f"{sign} {limits[name]:.10g}" for name, sign in _SIGNS.items() if name in limits)
    return f"{word} {bounds}".strip()


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(format_reference(), encoding="utf-8", newline="\n")
