"""Every assumption behind a result, and where it comes from."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import asdict
from typing import Any

from pydantic import BaseModel

from sunfirm.core.keys import Size
from sunfirm.core.series_keys import SeriesFile
from sunfirm.report.blocks import Block, Columns, Notice, Table, Text
from sunfirm.report.key_words import as_sentence, key_words
from sunfirm.report.price_basis import set_in_words
from sunfirm.results.result import Result
from sunfirm.scenario.price_origin import sets_behind
from sunfirm.scenario.provenance import given_keys
from sunfirm.scenario.schema import Scenario

_ONLY_FOR_FILES = ("steps_across", "max_gap_hours")


def assumption_blocks(result: Result) -> list[Block]:
    scenario = result.scenario
    blocks = note_blocks(scenario, "How the inputs were read", result.notes)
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
        which = f'the assumption set "{name}"' if name else "the assumption set"
        titles = {"sources": f"Sources of {which}", "estimates": f"Estimates in {which}"}
        blocks += [
            Notice(title, list(map(str, about[key]))) for key, title in titles.items() if about.get(key)
        ]
    return blocks


def note_blocks(scenario: Scenario, title: str, notes: Sequence[str]) -> list[Block]:
    return [Notice(title, [as_sentence(scenario, note) for note in notes])] if notes else []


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
        values = [(key_words(scenario, key), value) for key, value in _values(section, f"{name}.")]
        if rows := [(words.name(1), words.text(value)) for words, value in values]:
            own = [index for index, (words, _) in enumerate(values) if _is_among(words.key, given)]
            yield Table(key_words(scenario, name).name(), (), rows, bold_rows=own)


def _is_among(key: str, keys: Collection[str]) -> bool:
    return key in keys or key.rpartition(".")[0] in keys


def _values(section: BaseModel, prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in section:
        is_simple = getattr(section, "model", None) == "simple"
        unused = (key == "salt" and is_simple) or (key == "kind" and prefix.startswith("units."))
        unused |= isinstance(section, SeriesFile) and not section.file and key in _ONLY_FOR_FILES
        if value is None or value in ((), "", {}) or unused:
            continue
        if isinstance(value, BaseModel) and not isinstance(value, Size):
            yield from _values(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
