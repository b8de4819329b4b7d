"""Every assumption behind a result, and where it comes from."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import asdict
from pathlib import PureWindowsPath
from typing import Any

from pydantic import BaseModel

from sunfirm.core.keys import Size
from sunfirm.report.blocks import Block, Columns, Notice, Table, Text
from sunfirm.report.formatting import label_of
from sunfirm.report.price_basis import set_in_words
from sunfirm.results.result import Result
from sunfirm.scenario.price_origin import sets_behind
from sunfirm.scenario.provenance import given_keys
from sunfirm.scenario.schema import Scenario


def assumption_blocks(result: Result) -> list[Block]:
    scenario = result.scenario
    blocks: list[Block] = [Notice("How the inputs were read", result.notes)] if result.notes else []
    if scenario.assumptions == "none":
        origin = "No assumption set applies, so costs and losses that the scenario leaves out are zero."
    else:
        origin = f"The others are defaults, and the assumption set is {set_in_words(scenario)}."
    if scenario.site.profiles:
        origin += " Where the profiles file gives a component's output, its physical keys do not shape it."
    blocks += [
        Text(f"Values in bold are the ones that the scenario gives. {origin}"),
        Columns(list(_tables(scenario, result.method))),
    ]
    for name, about in sets_behind(scenario):
        which = f'the assumption set "{name}"' if name else "your assumption set"
        titles = {"sources": f"Sources of {which}", "estimates": f"Estimates in {which}"}
        blocks += [
            Notice(title, list(map(str, about[key]))) for key, title in titles.items() if about.get(key)
        ]
    return blocks


def _tables(scenario: Scenario, method: str) -> Iterator[Table]:
    in_use = {
        "typical_periods": method == "typical-periods",
        "search": method == "search",
        "operation": method not in ("full-year", "typical-periods"),
        "screening": False,
    }
    sections = {
        name: keys for name, keys in scenario if isinstance(keys, BaseModel) and in_use.get(name, True)
    }
    sections |= {f"units.{name}": keys for name, keys in scenario.units.items()}
    if (field := scenario.solar_field) and not scenario.site.profiles:
        sections["solar_field"] = field.model_copy(update=asdict(field.figures()))
    given = set(given_keys(scenario))
    for name, section in sections.items():
        if rows := list(_rows(section)):
            own = [index for index, (key, _) in enumerate(rows) if _is_among(f"{name}.{key}", given)]
            yield Table(label_of(name), (), rows, bold_rows=own)


def _is_among(key: str, keys: Collection[str]) -> bool:
    return key in keys or key.rpartition(".")[0] in keys


def _rows(section: BaseModel, prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in section:
        unused = key == "salt" and getattr(section, "model", None) == "simple"
        if value is None or value in ((), "", {}) or unused:
            continue
        if isinstance(value, BaseModel) and not isinstance(value, Size):
            yield from _rows(value, f"{prefix}{key}.")
        else:
            yield prefix + key, _text(value)


def _text(value: Any) -> str:
    if isinstance(value, Size):
        standing = f", of which {_text(value.existing)} exists" if value.existing else ""
        return _size_text(value) + standing
    if isinstance(value, BaseModel):
        value = value.model_dump(exclude_defaults=True)
    if isinstance(value, Mapping):
        return ", ".join(f"{key}\N{NO-BREAK SPACE}{_text(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_item_text, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        text = f"{value:,.10g}" if abs(value) >= 10_000 else f"{value:.10g}"
        return text.replace("-", "\N{MINUS SIGN}")  # a line may break after a hyphen
    # The report is handed on, so it names a file but not the folders above it. This reads both spellings.
    path = PureWindowsPath(str(value))
    return path.name if path.root else str(value)


def _item_text(item: Any) -> str:
    if isinstance(item, list | tuple):
        return f"({_text(item)})".replace(" ", "\N{NO-BREAK SPACE}")
    return f"({_text(item)})" if isinstance(item, Mapping | BaseModel) else _text(item)


def _size_text(size: Size) -> str:
    if size.given is not None:
        return _text(size.given)
    if size.max is None:
        span = f"{_text(size.min)} or more" if size.min else "any"
    else:
        span = _text(size.min) if size.min == size.max else f"{_text(size.min)} to {_text(size.max)}"
    return f"0, or {span}" if size.optional and size.min else span
