"""The schema as plain data, from which a form can be built."""

from collections.abc import Iterator, Mapping
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from sunfirm.components.catalogue import KINDS
from sunfirm.core.keys import Fraction, Size
from sunfirm.core.series_keys import Power, Price, SeriesFile
from sunfirm.scenario.assumption_sets import set_names
from sunfirm.scenario.currency import holds_money
from sunfirm.scenario.key_labels import COLUMNS, LABEL_AND_UNIT, LABEL_OF_CHOICE
from sunfirm.scenario.key_tree import takes_path
from sunfirm.scenario.reference import Key, keys_of
from sunfirm.scenario.schema import Scenario
from sunfirm.scenario.sections.units import KEYS_OF_KIND

_UNIT_OF_WORD = {
    **{unit.lower(): unit for unit in ("MW", "MWh", "MWp", "kW", "kWh", "kJ", "W", "K", "m", "t")},
    **{"m2": "m²", "c": "°C", "deg": "°", "hours": "h", "minutes": "min", "years": "years", "s": "s"},
}
_SPELLING_OF_WORD = {
    **{word.lower(): word for word in ("PV", "DC", "AC", "DNI", "GHI", "DHI", "EPC", "NOCT", "CO2", "CSP")},
    **{"om": "O&M", "capex": "capital cost", "min": "minimum", "max": "maximum", "timezone": "time zone"},
}
_KIND_OF_NAME = {kind.name: kind for kind in KINDS}
_NOT_OF_THE_WEATHER = ("weather", "wind", "profiles", "step_minutes")
_Found = TypeVar("_Found")


def scenario_keys() -> list[dict[str, Any]]:
    """Every key of a scenario, as a tree of plain values.

    Each entry has `name`, `label`, `unit` (`¤` stands for the currency), `help`, `kind`, `choices`,
    `default`, `required`, and under `keys` the entries inside it. A component also has its `colour`.
    `kind` is `number`, `text`, `choice`, `flag`, `file`, `files`, `list`, `mapping`, `size`, `group`,
    `groups` (a list of them), `units` (groups by the user's names, with an entry for each kind that they may
    have) or `series` (a file, periods or a constant).

    `choice_labels` has plain words for the choices, and a key that takes pairs has `columns`. A series has
    `takes_number`, and its keys have `steers_file` if they say how its file is read. A file has
    `described_by`: the keys beside it that hold for that file alone.
    """
    entries = _entries(Scenario, "")
    next(entry for entry in entries if entry["name"] == "assumptions")["choices"] = set_names()
    by_name = {entry["name"]: entry for entry in entries}
    by_name["units"]["kind"] = "units"
    by_name["units"]["keys"] = [
        by_name[kind] | {"keys": _entries(section, "units.NAME.")} for kind, section in KEYS_OF_KIND.items()
    ]
    return entries


def _entries(section: type[BaseModel], prefix: str) -> list[dict[str, Any]]:
    entries = []
    for key in keys_of(section):
        dotted, types = prefix + key.name, list(_alternatives(key.field.annotation))
        kind = _kind(dotted, key, types)
        label, unit = _label_and_unit(key.name, kind)
        unit = "0 to 1" if _is_fraction(key.field) else unit
        words = _by_ending(LABEL_AND_UNIT, dotted) or label
        label, unit = (words, unit) if isinstance(words, str) else words
        inner = Size if kind == "size" else key.group
        entry = {
            "name": key.name,
            "label": label,
            "unit": unit,
            "help": key.meaning,
            "kind": kind,
            "choices": list(dict.fromkeys(key.choices)),
            "choice_labels": {
                choice: LABEL_OF_CHOICE.get(choice) or _spelled(choice.split("_")) for choice in key.choices
            },
            "default": key.default,
            "required": key.field.is_required(),
            "keys": _entries(inner, f"{dotted}.") if inner else [],
        }
        if component := _KIND_OF_NAME.get(dotted):
            entry |= {"label": component.label, "colour": component.colour}
        if columns := _by_ending(COLUMNS, dotted):
            entry["columns"] = [{"label": title, "unit": measure} for title, measure in columns]
        if kind in ("file", "files"):
            entry["described_by"] = _keys_about_file(section, key.name)
        if kind == "series":
            entry["takes_number"] = float in types
        if issubclass(section, SeriesFile):
            entry["steers_file"] = key.name in SeriesFile.model_fields
        entries.append(entry)
    return entries


def _by_ending(table: Mapping[str, _Found], dotted: str) -> _Found | None:
    names = dotted.split(".")
    return table.get(".".join(names[-2:])) or table.get(names[-1])


def _keys_about_file(section: type[BaseModel], name: str) -> list[str]:
    if name == "weather":
        return [other for other in section.model_fields if other not in _NOT_OF_THE_WEATHER]
    if issubclass(section, SeriesFile):
        # The further keys of a load or a price say what is wanted, whatever the file.
        about = SeriesFile if issubclass(section, Power | Price) else section
        return [other for other in about.model_fields if other != name]
    return ["cut_out_m_s"] if name == "power_curve" else []


def _alternatives(annotation: Any) -> Iterator[Any]:
    """The types of a union, without their constraints."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        yield from _alternatives(arguments[0])
    elif origin in (Union, UnionType):
        for argument in arguments:
            yield from _alternatives(argument)
    elif annotation is not NoneType:
        yield origin or annotation


def _kind(dotted: str, key: Key, types: list[Any]) -> str:
    is_list = tuple in types or list in types
    if takes_path(dotted):
        return "files" if is_list else "file"
    if key.group:
        return "groups" if is_list else "series" if issubclass(key.group, SeriesFile) else "group"
    kinds = {Size: "size", float: "number", int: "number", bool: "flag", str: "text", Literal: "choice"}
    return next((kind for type_, kind in kinds.items() if type_ in types), "list" if is_list else "mapping")


def _is_fraction(field: FieldInfo) -> bool:
    def holds(annotation: Any) -> bool:
        return bool(annotation == get_args(Fraction)[-1]) or any(map(holds, get_args(annotation)))

    return holds(field.rebuild_annotation())


def _label_and_unit(name: str, kind: str) -> tuple[str, str]:
    """A key's name ends in its unit: `capex_per_kw` is the capital cost in ¤/kW."""
    words, tail = name.split("_"), list[str]()
    while kind != "group" and words and (words[-1] in _UNIT_OF_WORD or (tail and words[-1] == "per")):
        tail.insert(0, words.pop())
    unit = "/".join(_UNIT_OF_WORD[word] for word in tail if word != "per")
    if tail[:1] == ["per"]:
        unit = f"¤/{unit}" if holds_money(name) else f"per {unit}"
    elif not tail and holds_money(name):
        unit = "¤/MWh" if words[-1] == "price" else "¤"
    return _spelled(words or ["price" if holds_money(name) else "power"]), unit


def _spelled(words: list[str]) -> str:
    text = " ".join(_SPELLING_OF_WORD.get(word, word) for word in words)
    return text[0].upper() + text[1:]
