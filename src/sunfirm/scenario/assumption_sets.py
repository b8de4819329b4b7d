"""Sets of costs and performance figures, built in or the user's own, and how they fill a scenario."""

from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from sunfirm.components.catalogue import KIND_NAMES
from sunfirm.components.solar_field.collectors import COLLECTORS
from sunfirm.core.errors import InputError
from sunfirm.core.keys import as_written
from sunfirm.scenario.currency import converted, exchange_rate
from sunfirm.scenario.key_tree import REPLACED_WHOLE, adapter_of, dotted_values, field_at, takes_path
from sunfirm.scenario.messages import describe_errors, unknown_key_text
from sunfirm.scenario.sections.units import KEYS_OF_KIND
from sunfirm.scenario.yaml_file import read_yaml

_FOLDER = Path(__file__).parent / "assumptions"
_BY_COLLECTOR = "solar_field_by_collector"
_SECTIONS = ("finance", "land", "market", *KIND_NAMES)
_ENTRIES = ("about", "based_on", _BY_COLLECTOR)

AssumptionSet = Mapping[str, Any]
"""A set's file as it was read. `based_on` is a built-in set's name, or the content of another file."""


def set_names() -> list[str]:
    return ["none", *sorted(path.stem for path in _FOLDER.glob("*.yaml"))]


@cache
def built_in_set(name: str) -> AssumptionSet:
    """Empty for `none`, and for any name that is not a built-in set's."""
    return dict(read_yaml(_FOLDER / f"{name}.yaml")) if name in set_names()[1:] else {}


def read_set(name: object, folder: Path, within: tuple[Path, ...] = ()) -> AssumptionSet:
    """A built-in set by its name, or the user's own by its path from `folder`."""
    if name in set_names():
        return built_in_set(str(name))
    if not (isinstance(name, str) and name.lower().endswith((".yaml", ".yml"))):
        raise InputError(
            f"no set is called {as_written(name)}; choose from {', '.join(set_names())}, or name a .yaml file"
        )
    path = (folder / Path(name).expanduser()).resolve()
    if path in within:
        raise InputError(f"{path.name} is based on itself")
    if not path.is_file():
        raise InputError(f"there is no file {path}")
    content = read_yaml(path)
    if not isinstance(content, dict):
        raise InputError(f"{path}: a set is a group of keys such as based_on, finance and pv")
    faults = list(_faults_of_set(content))
    if not faults and (base := content.get("based_on")) is not None:
        try:
            below = read_set(base, path.parent, (*within, path))
        except InputError as error:
            raise InputError(f"{path}: based_on: {error}") from None
        content["based_on"] = base if base in set_names() else below
        if exchange_rate(content.get("finance"), currency := _currency_of(below)) is None:
            faults.append(f"finance.exchange_rates: give the rate of {currency}, the currency of {base}")
    if faults:
        raise InputError("\n    ".join([f"{path}:", *faults]))
    return content


def _faults_of_set(content: Mapping[str, Any]) -> Iterator[str]:
    about = content.get("about", {})
    if not isinstance(about, dict) or not all(
        key in ("cost_year", "region") or (key in ("sources", "estimates") and isinstance(value, list))
        for key, value in about.items()
    ):
        yield "about: takes cost_year, region, and the lists sources and estimates"
    yield from _faults_of_figures({key: value for key, value in content.items() if key not in _ENTRIES})
    by_collector = content.get(_BY_COLLECTOR, {})
    for name, own in by_collector.items() if isinstance(by_collector, dict) else [("", None)]:
        if name in COLLECTORS and isinstance(own, dict) and isinstance(plant := own.get("plant", {}), dict):
            field = {key: value for key, value in own.items() if key != "plant"}
            faults = _faults_of_figures(plant | {"solar_field": field})
            yield from (f"{_BY_COLLECTOR}.{name}: {fault}" for fault in faults)
        else:
            yield f"{_BY_COLLECTOR}: takes a group of keys for each of {', '.join(COLLECTORS)}"


def _faults_of_figures(figures: Mapping[str, Any]) -> Iterator[str]:
    for section, keys in figures.items():
        if section not in _SECTIONS or not isinstance(keys, dict):
            yield f"{section}: a set takes based_on, about and groups of keys for {', '.join(_SECTIONS)}"
            continue
        for key, value in dotted_values({section: keys}).items():
            if field_at(key) is None:
                yield f"{key}: {unknown_key_text(key)}"
            elif takes_path(key) and value is not None:
                yield f"{key}: a set holds no files; give this key in the scenario"
            else:
                try:
                    adapter_of(key).validate_python(value)
                except ValidationError as error:
                    yield from describe_errors(error, tuple(key.split(".")))


def _base_of(figures: AssumptionSet) -> AssumptionSet | None:
    base = figures.get("based_on")
    return built_in_set(base) if isinstance(base, str) else base


def _inherited(figures: AssumptionSet | None, section: str, key: str) -> Any:
    if figures is None:
        return None
    return figures.get(section, {}).get(key) or _inherited(_base_of(figures), section, key)


def _currency_of(figures: AssumptionSet) -> str:
    return str(_inherited(figures, "finance", "currency") or "")


def overlay(below: Any, above: Any) -> Any:
    if not (isinstance(below, dict) and isinstance(above, dict)):
        return above
    return below | {
        key: value if key in REPLACED_WHOLE else overlay(below.get(key), value)
        for key, value in above.items()
    }


def collector_in(content: Mapping[str, Any], figures: AssumptionSet) -> str | None:
    """The collector of a scenario's solar field, which decides some of the set's figures."""
    if not isinstance(field := content.get("solar_field"), dict):
        return None
    usual = field_at("solar_field.collector")
    assert usual is not None
    return str(field.get("collector") or _inherited(figures, "solar_field", "collector") or usual.default)


def figures_of_set(
    figures: AssumptionSet, collector: str | None, *, with_built_in: bool = True
) -> dict[str, Any]:
    """By section. Each file is laid over the one that it is based on, with its figures for the collector."""
    own = {key: value for key, value in figures.items() if key not in _ENTRIES}
    if field := dict(figures.get(_BY_COLLECTOR, {}).get(collector, {})):
        own = overlay(own, field.pop("plant", {}))  # a cooler fluid means another storage and power block
        own = overlay(own, {"solar_field": field})
    base = _base_of(figures)
    if base is None or (not with_built_in and isinstance(figures["based_on"], str)):
        return own
    rate = exchange_rate(own.get("finance"), _currency_of(base)) or 1.0
    below = converted(figures_of_set(base, collector, with_built_in=with_built_in), rate)
    merged = dict(overlay(below, own))
    if "exchange_rates" in merged.get("finance", {}):  # they lead into the set's currency, and are used up
        merged["finance"] = {key: item for key, item in merged["finance"].items() if key != "exchange_rates"}
    return merged


def sections_for(content: Mapping[str, Any], figures: Mapping[str, Any]) -> dict[str, Any]:
    """A set's figures without the components that a scenario leaves out. A unit gets those of its kind."""
    sections = {key: value for key, value in figures.items() if key not in (*KIND_NAMES, "units")}
    sections |= {name: figures.get(name, {}) for name in KIND_NAMES if isinstance(content.get(name), dict)}
    units = content.get("units")
    for name, keys in units.items() if isinstance(units, dict) else ():
        if isinstance(keys, dict) and (kind := keys.get("kind")) in list(KEYS_OF_KIND):
            recorded = figures.get("units", {}).get(name, {})
            of_kind = recorded if recorded.get("kind") == kind else figures.get(kind, {}) | {"kind": kind}
            sections.setdefault("units", {})[str(name)] = of_kind
    return sections


def fill_from_set(content: dict[str, Any], name: str) -> dict[str, Any]:
    """Lay the user's keys over the set's. Only units that the user names are filled."""
    chosen = read_set(name, Path.cwd())
    return dict(
        overlay(sections_for(content, figures_of_set(chosen, collector_in(content, chosen))), content)
    )
